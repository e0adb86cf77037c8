//! The choice between the interpreter and machine code.

/// When bytecode is compiled to machine code. A program does the same whichever is chosen.
///
/// Machine code needs the `native` feature, and an x86-64 Unix system that grants executable memory. Without them,
/// every choice means [`Off`](Native::Off).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Native {
    /// Compile the functions and loops that run long enough to repay it.
    Auto,
    /// Only interpret.
    Off,
    /// Compile each function as it is first entered, which is slow, and for tests.
    Always,
    /// Compile after two or three rounds of a loop, to test the VM.
    #[doc(hidden)]
    Eager,
}

impl Default for Native {
    /// [`Auto`](Native::Auto) on x86-64 Linux, and [`Off`](Native::Off) elsewhere.
    fn default() -> Native {
        if lariat_vm::Native::default() == lariat_vm::Native::Auto { Native::Auto } else { Native::Off }
    }
}

impl Native {
    pub(crate) fn for_the_vm(self) -> lariat_vm::Native {
        match self {
            Native::Auto => lariat_vm::Native::Auto,
            Native::Off => lariat_vm::Native::Off,
            Native::Always => lariat_vm::Native::Always,
            Native::Eager => lariat_vm::Native::Eager,
        }
    }
}
