//! The way into the native tier.

use super::control::Loop;
use crate::frames::{Flow, Registers};
use crate::interpreter::dispatch::{Operation, addressed};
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

/// The end of a `for` whose label has a gate. It counts the passage itself and jumps over the gate, which would cost a
/// short loop a fifth of its time.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct GatedLoop {
    pub end: Loop,
    pub gate: GateRef,
}

addressed! {
    [] GatedLoop => end.target;
}

impl Operation for GatedLoop {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, machine: &mut Machine) -> Option<Flow> {
        let flow = self.end.fast(r, machine)?;
        if matches!(flow, Flow::Jump) && self.gate.count() {
            r.ip = r.ip.after(Gate::WORDS);
        }
        Some(flow)
    }
}
