//! The instructions of the function being emitted.

use lariat_vm::bytecode::{Function, Instruction, Operand, Origin, Slot, StackShape, Target};

use lariat_vm::pages;

use super::Emitter;

#[derive(Default)]
pub struct Assembler {
    pub function: Function,
    pub shape: StackShape,
}

impl Assembler {
    pub fn new(function: Function) -> Assembler {
        Assembler { shape: StackShape::on_entry(&function), function }
    }
}

impl Emitter<'_> {
    pub(super) fn origin(&self) -> Origin {
        Origin { span: self.span, activation: self.activation }
    }

    pub(super) fn emit(&mut self, instruction: Instruction) {
        debug_assert!(self.planned.is_empty(), "{instruction:?} would come before the work that is planned");
        let origin = self.origin();
        let Assembler { function, shape } = &mut self.assembler;
        shape.step(&instruction, self.table);
        // The ends of nested scopes become one.
        match (function.code.last_mut(), &instruction) {
            (Some(Instruction::Drop { count }), Instruction::Drop { count: more })
            | (Some(Instruction::Slide { count, .. }), Instruction::Slide { count: more, value: Operand::Stack }) => {
                *count += more
            }
            _ => {
                pages::push(&mut function.code, instruction);
                pages::push(&mut function.origins, origin);
            }
        }
    }

    pub(super) fn new_target(&mut self) -> Target {
        self.assembler.function.targets += 1;
        Target::new(self.assembler.function.targets as usize - 1)
    }

    /// `height` is the first slot that is free at the label.
    pub(super) fn label(&mut self, target: Target, height: Slot) {
        self.emit(Instruction::Label { target, height: height.0 });
    }

    /// Pops `from` and all above it.
    pub(super) fn drop_from(&mut self, from: Slot) {
        let count = self.next_slot().0 - from.0;
        if count > 0 {
            self.emit(Instruction::Drop { count });
        }
    }

    /// Moves the top of the stack down to `to`.
    pub(super) fn slide_to(&mut self, to: Slot) {
        let count = self.next_slot().0 - 1 - to.0;
        if count > 0 {
            self.emit(Instruction::Slide { count, value: Operand::Stack });
        }
    }
}
