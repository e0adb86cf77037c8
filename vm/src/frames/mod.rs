//! The frames of running functions, and the linked code that they point into.

mod backtrace;
mod image;
mod registers;

pub(crate) use backtrace::CallStack;
pub(crate) use image::{Gap, GapId, Image, Images, SafePoint, Stubs, ThreadedCode};
pub(crate) use registers::{Address, CastFrame, Frame, Registers, Stack, StaticCell};

/// Why the handlers returned. `Machine::registers` says where to go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    /// At a safe point, with the signal raised or a stack running low.
    Poll,
    /// Only to drop the native frames of the handlers so far. This is not a safe point.
    Unwind,
    /// `Machine::request` needs the host, or a collection first.
    Serve,
    /// With `Machine::trap` set.
    Trap,
    /// With the program's value in `top`.
    Halt,
}

/// How an operation ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flow {
    Next,
    /// `ip` was moved a little further on.
    Skip,
    /// `ip` was set to a safe point. **May collect.**
    Jump,
    /// `ip` was set to a function's entry. **May collect, and may move the stack.**
    Enter,
    Exit(Exit),
}
