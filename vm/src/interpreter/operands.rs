//! Finds, at link time, where an instruction's operands and its result are.

use super::link::Linker;
use super::ops::{calls, variables};
use super::source::{Any, AnyFloat, Stored, Tagged, Top, specialise};
use crate::bytecode::{Constant, Content, Instruction, Operand, Slot};
use crate::value::Word;

/// An operand whose pop has been turned into a slot.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Location {
    Slot(Slot),
    Constant(Constant),
}

fn immediate(constant: Constant) -> Word {
    constant.value().expect("the compiler boxes a float that needs it")
}

impl Linker<'_> {
    /// `next_popped` is the lowest slot that the instruction pops and that no earlier operand has claimed.
    fn place(&self, operand: Operand, next_popped: &mut Slot) -> Location {
        match operand {
            Operand::Stack => Location::Slot(std::mem::replace(next_popped, next_popped.above(1))),
            Operand::Local(slot) => Location::Slot(slot),
            Operand::Constant(id) => Location::Constant(self.unit.constants[id.index()]),
        }
    }

    fn first_popped(&self, operands: &[Operand]) -> Slot {
        self.below_top(operands.iter().filter(|&&operand| operand == Operand::Stack).count())
    }

    /// The lowest of the top `count` slots.
    pub fn below_top(&self, count: usize) -> Slot {
        Slot((self.shape.height() - count) as u32)
    }

    /// Where all of an instruction's operands are. They must be given together, since they share out the popped slots.
    pub fn places<const N: usize>(&self, operands: [Operand; N]) -> [Location; N] {
        let mut next_popped = self.first_popped(&operands);
        operands.map(|operand| self.place(operand, &mut next_popped))
    }

    /// A constant is first copied above the stack. That changes `top`, so call this before `any` or `float_source`.
    pub fn slot(&mut self, place: Location) -> Slot {
        match place {
            Location::Slot(slot) => slot,
            Location::Constant(constant) => {
                let to = self.scratch;
                self.scratch = to.above(1);
                self.emit(variables::Move { value: immediate(constant), to });
                self.wrote(to, Content::Value);
                to
            }
        }
    }

    /// Reads the register if it mirrors the slot. The slot is always written too, so either would do.
    pub fn stored(&self, slot: Slot) -> Stored {
        if self.top == Some(slot) { Stored::Top(Top) } else { Stored::Slot(slot) }
    }

    /// For an instruction with one operand.
    pub fn only_stored(&mut self, operand: Operand) -> Stored {
        let [place] = self.places([operand]);
        let slot = self.slot(place);
        self.stored(slot)
    }

    pub fn any(&self, place: Location) -> Any {
        match place {
            Location::Slot(slot) if self.top == Some(slot) => Any::Top(Top),
            Location::Slot(slot) => Any::Slot(slot),
            Location::Constant(constant) => Any::Constant(immediate(constant)),
        }
    }

    /// A bare float is read as it is, and a `Float` value is untagged by the operation that reads it.
    pub fn float_source(&self, place: Location) -> AnyFloat {
        match place {
            Location::Slot(slot) if self.float == Some(slot) => AnyFloat::Top(Top),
            Location::Slot(slot) if self.shape.slots()[slot.index()] == Content::Float => AnyFloat::Slot(slot),
            Location::Slot(slot) => AnyFloat::Tagged(Tagged(slot)),
            Location::Constant(Constant::Float(bits)) => AnyFloat::Constant(f64::from_bits(bits)),
            // This is dead code, after a cast of the constant to `Float`.
            Location::Constant(_) => AnyFloat::Constant(f64::NAN),
        }
    }

    pub fn only_any(&self, operand: Operand) -> Any {
        self.any(self.places([operand])[0])
    }

    pub fn only_float(&self, operand: Operand) -> AnyFloat {
        self.float_source(self.places([operand])[0])
    }

    /// Two operands, with any constant second. Also says whether they were swapped for that.
    pub fn pair(&mut self, left: Operand, right: Operand, may_swap: bool) -> (Stored, Any, bool) {
        let [left, right] = self.places([left, right]);
        let swapped =
            may_swap && (matches!(left, Location::Constant(_)) || self.top.map(Location::Slot) == Some(right));
        let (left, right) = if swapped { (right, left) } else { (left, right) };
        let left = self.slot(left);
        (self.stored(left), self.any(right), swapped)
    }

    /// The slots of any number of parts.
    pub fn part_slots(&mut self, parts: &[Operand]) -> Vec<Slot> {
        let mut next_popped = self.first_popped(parts);
        parts.iter().map(|&part| self.slot(self.place(part, &mut next_popped))).collect()
    }

    /// Copies the parts into a row above the stack, unless they are in one already.
    pub fn in_a_row(&mut self, parts: &[Operand]) -> calls::Run {
        let mut next_popped = self.first_popped(parts);
        let count = parts.len() as u32;
        if self.shape.next().0 - next_popped.0 == count {
            return calls::Run { first: next_popped, count };
        }
        for (index, &part) in parts.iter().enumerate() {
            self.copy(self.place(part, &mut next_popped), self.shape.next().above(index));
            self.bound_run();
        }
        calls::Run { first: self.shape.next(), count }
    }

    /// Where the result of an instruction goes. If the next instruction only moves it, that one is fused in.
    pub fn result(&mut self, instruction: &Instruction) -> Slot {
        let pushed = self.below_top(instruction.effect(&self.machine.tables.descriptors).0);
        let moved = match self.function.code.get(self.next) {
            Some(&Instruction::Store { slot, value: Operand::Stack }) => slot,
            Some(&Instruction::Slide { count, value: Operand::Stack }) => Slot(pushed.0 - count),
            _ => return pushed,
        };
        self.next += 1;
        moved
    }

    /// Notes that an operation has written a slot, and with it a register.
    pub fn wrote(&mut self, slot: Slot, content: Content) {
        let (mirror, other) = match content {
            Content::Float => (&mut self.float, &mut self.top),
            _ => (&mut self.top, &mut self.float),
        };
        *mirror = Some(slot);
        other.take_if(|stale| *stale == slot);
    }

    pub fn copy(&mut self, from: Location, to: Slot) {
        let content = if let Location::Slot(slot) = from { self.shape.slots()[slot.index()] } else { Content::Value };
        if from == Location::Slot(to) {
            return;
        } else if content == Content::Float {
            let value = self.float_source(from);
            specialise!(value: AnyFloat => self.emit(variables::MoveFloat { value, to }));
        } else {
            let value = self.any(from);
            specialise!(value: Any => self.emit(variables::Move { value, to }));
        }
        self.wrote(to, content);
    }
}
