//! Getting a value from where it is to where it is wanted.
//!
//! A form that has computed its value calls `deliver`, or `produce` if one instruction pushes it. Only here is a `Want`
//! turned into instructions, so no form needs to know whether its value is returned, tested, boxed or dropped.

use lariat_vm::bytecode::{Aggregate, Compared, Constant, Instruction, Operand, Primitive, Slot};
use lariat_vm::coercion::GroundId;
use lariat_vm::{Base, Operator};

use super::operands::{Held, Storage};
use super::want::{Bare, Hold, Want};
use super::{Emitter, casts};
use crate::cc::TermId;

impl Emitter<'_> {
    pub(super) fn constant(&mut self, constant: Constant) -> Operand {
        Operand::Constant(self.unit.constant(constant))
    }

    pub(super) fn top(&self) -> Held {
        Held::at(Storage::Stack(Slot(self.next_slot().0 - 1)))
    }

    pub(super) fn is_bare(&self, place: Storage) -> bool {
        match place {
            Storage::Constant(id) => !self.unit[id].is_immediate(),
            Storage::Stack(slot) | Storage::Local(slot) | Storage::Cell(slot) => self.assembler.holds_float(slot),
        }
    }

    /// Emits an instruction that pushes a term's value.
    pub(super) fn produce(&mut self, instruction: Instruction, want: Want) {
        self.emit(instruction);
        self.deliver(self.top(), want);
    }

    pub(super) fn deliver_constant(&mut self, constant: Constant, want: Want) {
        let base = match constant {
            _ if want == Want::Nothing => return,
            Constant::Int(_) => Some(Base::Int),
            Constant::Float(_) => Some(Base::Float),
            Constant::Bool(_) => Some(Base::Bool),
            Constant::Unit => Some(Base::Unit),
            Constant::Constructor(_) | Constant::EmptyScope => None,
        };
        let place = Storage::Constant(self.unit.constant(constant));
        self.deliver(Held { place, ground: base.map(GroundId::base), variable: None }, want);
    }

    /// Emits an instruction that pushes nothing, for a term whose value is `()`.
    pub(super) fn perform(&mut self, instruction: Instruction, want: Want) {
        self.emit(instruction);
        self.deliver_constant(Constant::Unit, want);
    }

    /// The same value as a temporary, and in the same form.
    pub(super) fn pushed(&mut self, held: Held) -> Held {
        if matches!(held.place, Storage::Stack(_)) {
            return held;
        }
        let value = held.place.operand();
        let needs_form = matches!(held.place, Storage::Constant(_)) && self.is_bare(held.place);
        self.emit(if needs_form { Instruction::Unbox { value } } else { Instruction::Push { value } });
        Held { place: self.top().place, ..held }
    }

    /// The same value, but not as a bare float. A temporary must be the top of the stack.
    pub(super) fn boxed(&mut self, held: Held) -> Held {
        if !self.is_bare(held.place) {
            return held;
        }
        let value = held.place.operand();
        self.emit(Instruction::Box { value });
        Held { place: self.top().place, ground: Some(GroundId::base(Base::Float)), ..held }
    }

    /// Does with a value what is wanted. This emits at once, and plans nothing.
    #[inline]
    pub(super) fn deliver(&mut self, held: Held, want: Want) {
        let is_ready = matches!(held.place, Storage::Stack(_) | Storage::Local(_)) && !self.is_bare(held.place);
        if is_ready && matches!(want, Want::Operand(_)) { self.operands.push(held) } else { self.convert(held, want) }
    }

    fn convert(&mut self, held: Held, want: Want) {
        match want {
            Want::Nothing => {
                if let Storage::Stack(slot) = held.place {
                    self.drop_from(slot);
                }
            }
            Want::Value => {
                let held = self.boxed(held);
                self.pushed(held);
            }
            Want::Float if self.is_bare(held.place) => _ = self.pushed(held),
            Want::Float => {
                let value = held.place.operand();
                self.emit(Instruction::Unbox { value });
            }
            Want::Operand(Hold { bare, lasting }) => {
                let held = if bare == Bare::Never { self.boxed(held) } else { held };
                let held = if lasting && matches!(held.place, Storage::Cell(_)) { self.pushed(held) } else { held };
                self.operands.push(held);
            }
            Want::Return(cast) => {
                let held = cast.map_or(held, |cast| casts::coerced(self, held, cast));
                let held = self.boxed(held);
                let value = held.place.operand();
                self.emit(Instruction::Return { value });
            }
            Want::Branch { when, target } => match self.boxed(held).place {
                Storage::Constant(id) if self.unit[id] == Constant::Bool(when) => {
                    self.emit(Instruction::Jump { target })
                }
                Storage::Constant(_) => {}
                place => {
                    let (left, right) = (place.operand(), self.constant(Constant::Bool(true)));
                    self.emit(Instruction::Branch {
                        operands: Compared::Words,
                        operator: Operator::Equal,
                        left,
                        right,
                        when,
                        target,
                    });
                }
            },
        }
    }

    pub(super) fn primitive(&mut self, primitive: Primitive, arguments: &[TermId], want: Want) {
        arguments.iter().for_each(|&argument| self.evaluate(argument, Want::Value));
        let arguments = arguments.len() as u32;
        self.then(move |this| this.produce(Instruction::Primitive { primitive, arguments }, want));
    }

    /// Builds an object of the last `count` held operands.
    pub(super) fn build(&mut self, aggregate: Aggregate, count: usize, want: Want) {
        let parts = self.operands.take_many(count);
        self.produce(Instruction::Build { aggregate, parts }, want);
    }

    pub(super) fn hold_fields(&mut self, object: Operand, count: usize) {
        (0..count as u32).for_each(|index| self.produce(Instruction::Field { object, index }, Want::OPERAND));
    }
}
