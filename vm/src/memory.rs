//! What happens when the system has no more memory.
//!
//! The heap and the VM's stack ask for theirs in ways that can fail, and end the run with `Limit::Memory`. Rust's own
//! collections cannot fail, and abort the process. A program that would rather end in its own words makes `Watched` its
//! global allocator, and calls `watch`.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::{Mutex, OnceLock};

/// What the report of a refusal may allocate.
const BALLAST_BYTES: usize = 2 << 20;

static LAST_WORDS: OnceLock<fn() -> !> = OnceLock::new();
static BALLAST: Mutex<Vec<u8>> = Mutex::new(Vec::new());

thread_local! {
    static MAY_FAIL: Cell<bool> = const { Cell::new(false) };
}

/// Runs `main`. If an allocation that cannot fail is refused meanwhile, a little memory is freed and `last_words` is
/// called, on the thread that asked and with whatever locks that holds. It may be called again while it runs.
pub fn watch<T>(last_words: fn() -> !, main: impl FnOnce() -> T) -> T {
    LAST_WORDS.get_or_init(|| last_words);
    spare_address_space();
    let ballast = Vec::with_capacity(BALLAST_BYTES);
    if let Ok(mut kept) = BALLAST.lock() {
        *kept = ballast;
    }
    // The first thread's stack is mapped as it grows, and a refusal of that would be a crash.
    crate::stack::on_new_segment(main)
}

/// glibc claims 64 MiB of address space for each thread that allocates. Under a limit on that, they share one claim.
fn spare_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the first call only writes to `limit`, and the second only changes how later allocations are placed.
        unsafe {
            libc::getrlimit(libc::RLIMIT_AS, &raw mut limit);
            if limit.rlim_cur != libc::RLIM_INFINITY {
                libc::mallopt(libc::M_ARENA_MAX, 1);
            }
        }
    }
}

/// Runs an allocation whose caller copes with a refusal.
pub(crate) fn may_fail<T>(attempt: impl FnOnce() -> T) -> T {
    let before = MAY_FAIL.replace(true);
    let result = attempt();
    MAY_FAIL.set(before);
    result
}

/// Returns only if nobody is watching.
#[cold]
pub(crate) fn report_refusal() {
    if let Some(last_words) = LAST_WORDS.get() {
        drop_ballast();
        last_words();
    }
}

/// Frees a little memory, so that a refusal can be reported.
#[cold]
pub(crate) fn drop_ballast() {
    if let Ok(mut ballast) = BALLAST.try_lock() {
        *ballast = Vec::new();
    }
}

/// For a refusal of `bytes` bytes that there is no way to return.
#[cold]
pub(crate) fn exhausted(bytes: usize) -> ! {
    report_refusal();
    std::alloc::handle_alloc_error(Layout::array::<u8>(bytes).unwrap_or(Layout::new::<u8>()))
}

/// The system's allocator, with its refusals reported as `watch` says.
pub struct Watched;

#[inline(always)]
fn watched(memory: *mut u8) -> *mut u8 {
    if memory.is_null() && !MAY_FAIL.get() {
        report_refusal();
    }
    memory
}

// SAFETY: every request goes to `System` as it is, and its answer comes back as it is. The last words never return.
unsafe impl GlobalAlloc for Watched {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        watched(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        watched(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        watched(unsafe { System.realloc(memory, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(memory, layout) }
    }
}
