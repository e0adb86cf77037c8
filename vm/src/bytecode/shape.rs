//! The stack of one frame, followed instruction by instruction. Its height and contents are the same on every path.

use super::{Content, Function, Instruction, Operand, Outcome, Slot};
use crate::coercion::Descriptors;

#[derive(Clone, Debug, Default)]
pub struct StackShape {
    slots: Vec<Content>,
}

impl StackShape {
    /// The frame as a function is entered.
    pub fn on_entry(function: &Function) -> StackShape {
        let callee = if function.captures > 0 { Content::Value } else { Content::Reserved };
        let mut slots = vec![Content::Reserved, callee];
        slots.resize(2 + function.arity as usize, Content::Value);
        StackShape { slots }
    }

    #[inline]
    pub fn height(&self) -> usize {
        self.slots.len()
    }

    /// The slot that the next push fills.
    #[inline]
    pub fn next(&self) -> Slot {
        Slot(self.slots.len() as u32)
    }

    #[inline]
    pub fn slots(&self) -> &[Content] {
        &self.slots
    }

    /// The content of an instruction's last operand.
    pub fn content(&self, operand: Operand) -> Content {
        match operand {
            Operand::Stack => self.slots[self.slots.len() - 1],
            Operand::Local(slot) => self.slots[slot.index()],
            Operand::Constant(_) => Content::Value,
        }
    }

    /// Steps over an instruction. Returns the height after its pops: the slots below that are as they were.
    pub fn step(&mut self, instruction: &Instruction, table: &Descriptors) -> usize {
        let (pops, outcome) = instruction.effect(table);
        let (kept, copied) = match *instruction {
            Instruction::Label { height, .. } => (height as usize, Content::Value),
            Instruction::Push { value } | Instruction::Slide { value, .. } => {
                (self.height() - pops, self.content(value))
            }
            _ => (self.height() - pops, Content::Value),
        };
        self.slots.truncate(kept);
        match outcome {
            Outcome::Nothing | Outcome::Leaves => {}
            Outcome::Pushes(content) => self.slots.push(content),
            Outcome::Copies => self.slots.push(copied),
            Outcome::Reserves(count) => self.slots.resize(kept + count as usize, Content::Reserved),
        }
        kept
    }
}
