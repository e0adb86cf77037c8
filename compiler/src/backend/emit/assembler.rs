//! The instructions of the function being emitted.

use lariat_vm::bytecode::{Content, Function, Instruction, Operand, Origin, Slot, StackShape, Target};
use lariat_vm::coercion::Descriptors;
use lariat_vm::pages;

#[derive(Default)]
pub struct Assembler {
    function: Function,
    /// What the frame holds after the last instruction. The verifier steps the same model, so the two cannot disagree.
    shape: StackShape,
}

impl Assembler {
    pub fn new(function: Function) -> Assembler {
        Assembler { shape: StackShape::on_entry(&function), function }
    }

    pub fn finish(&mut self) -> Function {
        std::mem::take(&mut self.function)
    }

    /// The slot that the next push fills.
    pub fn next_slot(&self) -> Slot {
        self.shape.next()
    }

    pub fn holds_float(&self, slot: Slot) -> bool {
        self.shape.slots()[slot.index()] == Content::Float
    }

    pub fn new_target(&mut self) -> Target {
        self.function.targets += 1;
        Target::new(self.function.targets as usize - 1)
    }

    #[inline]
    pub fn append(&mut self, instruction: Instruction, origin: Origin, table: &Descriptors) {
        self.shape.step(&instruction, table);
        // The ends of nested scopes become one.
        match (self.function.code.last_mut(), &instruction) {
            (Some(Instruction::Drop { count }), Instruction::Drop { count: more })
            | (Some(Instruction::Slide { count, .. }), Instruction::Slide { count: more, value: Operand::Stack }) => {
                *count += more
            }
            _ => {
                pages::push(&mut self.function.code, instruction);
                pages::push(&mut self.function.origins, origin);
            }
        }
    }
}
