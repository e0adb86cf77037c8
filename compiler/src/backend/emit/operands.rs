//! Values on their way to the instruction that uses them.
//!
//! An instruction can name a local or a constant directly, so only computed values need to be pushed. The emitter
//! therefore keeps a stack of its own, at compile time, which says where each pending operand is. For `x * 2 + y`:
//!
//! ```text
//! step          held operands       emitted
//! x             local 2
//! 2             local 2, constant
//! *             stack               Int * local 2, constant
//! y             stack, local 3
//! +             stack               Int + stack, local 3
//! ```

use lariat_vm::bytecode::{ConstantId, Operand, Slot};
use lariat_vm::coercion::GroundId;

use crate::backend::usage::Local;

/// Where a value is at run time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Storage {
    /// A temporary, which its user pops.
    Stack(Slot),
    /// A slot that keeps its value until its scope ends.
    Local(Slot),
    /// A slot that stands for a `ref` that never escapes, and so may be assigned.
    Cell(Slot),
    /// An entry in the unit's table of constants.
    Constant(ConstantId),
}

impl Storage {
    pub fn operand(self) -> Operand {
        match self {
            Storage::Stack(_) => Operand::Stack,
            Storage::Local(slot) | Storage::Cell(slot) => Operand::Local(slot),
            Storage::Constant(id) => Operand::Constant(id),
        }
    }
}

/// A value that has been computed, with what is known of it.
#[derive(Clone, Copy, Debug)]
pub struct Held {
    pub place: Storage,
    /// Its ground type, if that is known. A cast that would only check for that type is left out.
    pub ground: Option<GroundId>,
    /// The variable that it is the value of. A check on the value then holds for the variable's later uses too.
    pub variable: Option<Local>,
}

impl Held {
    pub fn at(place: Storage) -> Held {
        Held { place, ground: None, variable: None }
    }

    /// The same value, but if it is a temporary, as a local. Whoever asks must drop it.
    pub fn kept(self) -> Held {
        if let Storage::Stack(slot) = self.place { Held { place: Storage::Local(slot), ..self } } else { self }
    }

    pub fn slot(self) -> Option<Slot> {
        match self.place {
            Storage::Stack(slot) | Storage::Local(slot) | Storage::Cell(slot) => Some(slot),
            Storage::Constant(_) => None,
        }
    }
}

/// The operands that have been evaluated and not yet used, oldest first.
#[derive(Default)]
pub struct Operands(Vec<Held>);

impl Operands {
    pub fn push(&mut self, held: Held) {
        self.0.push(held);
    }

    pub fn pop(&mut self) -> Held {
        self.0.pop().expect("an operand was evaluated")
    }

    pub fn last_two(&self) -> [Held; 2] {
        *self.0.last_chunk().expect("two operands were evaluated")
    }

    /// Removes the last `count`, in order.
    pub fn split_off(&mut self, count: usize) -> Vec<Held> {
        self.0.split_off(self.0.len() - count)
    }

    /// Removes the last `N`, in order, as an instruction names them.
    pub fn take<const N: usize>(&mut self) -> [Operand; N] {
        let start = self.0.len() - N;
        let operands = std::array::from_fn(|index| self.0[start + index].place.operand());
        self.0.truncate(start);
        operands
    }

    pub fn take_many(&mut self, count: usize) -> Box<[Operand]> {
        self.0.drain(self.0.len() - count..).map(|held| held.place.operand()).collect()
    }
}
