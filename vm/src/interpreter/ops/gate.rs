//! The way into the native tier.

use crate::frames::{Flow, Registers};
use crate::interpreter::dispatch::Operation;
use crate::machine::{Machine, Trapped};
use crate::native::{self, GateRef};

/// Counts towards compiling a function or a loop, and then runs its machine code.
#[derive(Clone, Copy)]
pub struct Gate {
    pub gate: GateRef,
}

impl Operation for Gate {
    #[inline(always)]
    fn fast(&self, _: &mut Registers, _: &mut Machine) -> Option<Flow> {
        self.gate.count().then_some(Flow::Next)
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        native::pass(machine, self.gate)
    }
}
