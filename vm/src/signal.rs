//! The one word that the interpreter polls.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize};

/// At each safe point the interpreter returns to its driver if the native stack pointer is below `floor`. That bounds
/// the native stack when handlers call each other in place of jumping. Raising `floor` to the top makes the same test
/// serve for collections and interrupts.
#[derive(Debug, Default)]
pub(crate) struct Signal {
    floor: AtomicUsize,
    /// The same for machine code, which may use more of the native stack.
    native_floor: AtomicUsize,
    interrupted: AtomicBool,
}

impl Signal {
    #[inline(always)]
    pub fn floor(&self) -> usize {
        self.floor.load(Relaxed)
    }

    #[cfg(feature = "native")]
    #[inline(always)]
    pub fn native_floor(&self) -> &AtomicUsize {
        &self.native_floor
    }

    pub fn raise(&self) {
        // In this order, and `lower` in the other, the interpreter's floor is up whenever this one stays up.
        self.native_floor.store(usize::MAX, SeqCst);
        self.raise_for_interpreter();
    }

    pub fn raise_for_interpreter(&self) {
        self.floor.store(usize::MAX, SeqCst);
    }

    /// Must come before `take_interrupt`, so that an interrupt between the two leaves the signal raised.
    pub fn lower(&self, floor: usize, native_floor: usize) {
        // Each call from Rust asks for the floors that the last one left, and such a store costs far more than a load.
        for (word, wanted) in [(&self.floor, floor), (&self.native_floor, native_floor)] {
            if word.load(SeqCst) != wanted {
                word.store(wanted, SeqCst);
            }
        }
    }

    #[inline(always)]
    pub fn take_interrupt(&self) -> bool {
        self.interrupted.load(SeqCst) && self.interrupted.swap(false, SeqCst)
    }
}

/// Stops a machine from another thread.
#[derive(Clone, Debug)]
pub struct Interrupter(pub(crate) Arc<Signal>);

impl Interrupter {
    /// Makes the current run, or else the next one, end in `Cause::Interrupted`.
    pub fn interrupt(&self) {
        self.0.interrupted.store(true, SeqCst);
        self.0.raise();
    }

    /// Withdraws an interrupt that no run has met yet.
    pub fn clear(&self) {
        self.0.interrupted.store(false, SeqCst);
    }
}
