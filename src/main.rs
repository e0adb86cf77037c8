//! The `lariat` command.

#[cfg(feature = "dhat-heap")]
#[global_allocator]
static ALLOCATOR: dhat::Alloc = dhat::Alloc;

#[cfg(not(feature = "dhat-heap"))]
#[global_allocator]
static ALLOCATOR: lariat_vm::memory::Watched = lariat_vm::memory::Watched;

fn main() -> std::process::ExitCode {
    lariat::cli::main()
}
