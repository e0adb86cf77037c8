//! Built-in and registered functions.

use lariat_vm::bytecode::{Constant, FloatFunction, Function, Instruction, Primitive, Slot};
use lariat_vm::{Builtin, HostFunction};

use super::assembler::Assembler;
use super::control::Outcome;
use super::operands::{Held, Storage};
use super::{Bare, Emitter, Hold, Want};
use crate::cc::TermId;

/// A function that has no body in the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Foreign {
    Builtin(Builtin),
    Host(HostFunction),
}

impl Foreign {
    fn float_function(self) -> Option<FloatFunction> {
        Some(match self {
            Foreign::Builtin(Builtin::Sqrt) => FloatFunction::Sqrt,
            Foreign::Builtin(Builtin::Exp) => FloatFunction::Exp,
            Foreign::Builtin(Builtin::Log) => FloatFunction::Log,
            Foreign::Builtin(Builtin::Sin) => FloatFunction::Sin,
            Foreign::Builtin(Builtin::Cos) => FloatFunction::Cos,
            _ => return None,
        })
    }

    /// How its arguments must come.
    fn wants(self) -> Want {
        match self {
            Foreign::Builtin(Builtin::Float | Builtin::Not) => Want::OPERAND,
            _ if self.float_function().is_some() => Want::Operand(Hold { bare: Bare::Preferred, lasting: false }),
            _ => Want::Value,
        }
    }
}

impl Emitter<'_> {
    pub(super) fn arity(&self, foreign: Foreign) -> usize {
        match foreign {
            Foreign::Builtin(builtin) => builtin.parameters().len(),
            Foreign::Host(function) => self.symbols.host_functions[function.index()].parameters.len(),
        }
    }

    /// A call with all the arguments.
    pub(super) fn call_foreign(&mut self, foreign: Foreign, arguments: &[TermId], want: Want) {
        match (foreign, want) {
            (Foreign::Builtin(Builtin::Not), Want::Branch { when, target }) => {
                self.evaluate(arguments[0], Want::Branch { when: !when, target });
            }
            (Foreign::Builtin(Builtin::Not), _) => {
                self.choose(arguments[0], Outcome::Truth(false), Outcome::Truth(true), want)
            }
            (Foreign::Builtin(Builtin::Assert), _) => {
                let (base, holds) = (self.next_slot(), self.new_target());
                self.evaluate(arguments[0], Want::Branch { when: true, target: holds });
                self.then(move |this| {
                    this.deliver_constant(Constant::Bool(false), Want::Value);
                    this.finish_foreign(foreign, Want::Nothing);
                    this.label(holds, base);
                    this.deliver_constant(Constant::Unit, want);
                });
            }
            _ => {
                arguments.iter().for_each(|&argument| self.evaluate(argument, foreign.wants()));
                self.then(move |this| this.finish_foreign(foreign, want));
            }
        }
    }

    fn finish_foreign(&mut self, foreign: Foreign, want: Want) {
        let arguments = self.arity(foreign) as u32;
        let instruction = match (foreign, foreign.float_function()) {
            (_, Some(function)) => Instruction::FloatFunction { function, value: self.take::<1>()[0] },
            (Foreign::Builtin(Builtin::Float), _) => Instruction::IntToFloat { value: self.take::<1>()[0] },
            (Foreign::Builtin(builtin), _) => {
                Instruction::Primitive { primitive: Primitive::Builtin(builtin), arguments }
            }
            (Foreign::Host(function), _) => Instruction::Primitive { primitive: Primitive::Host(function), arguments },
        };
        self.produce(instruction, want);
    }

    /// The body of the function that stands for it as a value.
    pub(super) fn start_foreign(&mut self, foreign: Foreign) {
        let arity = self.arity(foreign);
        self.assembler = Assembler::new(Function { arity: arity as u32, ..Function::default() });
        let name = match foreign {
            Foreign::Builtin(builtin) => builtin.name(),
            Foreign::Host(function) => self.symbols.names.text(self.symbols.host_functions[function.index()].name),
        };
        self.activate(Some(name), None);
        let parameter = |index: usize| Held::at(Storage::Local(Slot::FIRST_ARGUMENT.above(index)));
        if foreign == Foreign::Builtin(Builtin::Not) {
            let target = self.new_target();
            self.deliver(parameter(0), Want::Branch { when: false, target });
            self.deliver_constant(Constant::Bool(false), Want::Return(None));
            self.label(target, self.next_slot());
            return self.deliver_constant(Constant::Bool(true), Want::Return(None));
        }
        (0..arity).for_each(|index| self.deliver(parameter(index), foreign.wants()));
        self.finish_foreign(foreign, Want::Return(None));
    }
}
