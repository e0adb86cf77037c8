//! Built-in and registered functions.

use lariat_vm::bytecode::{Constant, FloatFunction, Function, Instruction, Primitive, Slot};
use lariat_vm::{Builtin, HostFunction};

use super::assembler::Assembler;
use super::control::Outcome;
use super::operands::{Held, Storage};
use super::want::{Bare, Hold, Want};
use super::{Emitter, control};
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

pub fn arity(emitter: &Emitter<'_>, foreign: Foreign) -> usize {
    match foreign {
        Foreign::Builtin(builtin) => builtin.parameters().len(),
        Foreign::Host(function) => emitter.symbols.host_functions[function.index()].parameters.len(),
    }
}

/// A call with all the arguments.
pub fn call_foreign(emitter: &mut Emitter<'_>, foreign: Foreign, arguments: &[TermId], want: Want) {
    match (foreign, want) {
        (Foreign::Builtin(Builtin::Not), Want::Branch { when, target }) => {
            emitter.evaluate(arguments[0], Want::Branch { when: !when, target });
        }
        (Foreign::Builtin(Builtin::Not), _) => {
            control::choose(emitter, arguments[0], Outcome::Truth(false), Outcome::Truth(true), want)
        }
        (Foreign::Builtin(Builtin::Assert), _) => {
            let (base, holds) = (emitter.next_slot(), emitter.assembler.new_target());
            emitter.evaluate(arguments[0], Want::Branch { when: true, target: holds });
            emitter.then(move |emitter| {
                emitter.deliver_constant(Constant::Bool(false), Want::Value);
                finish_foreign(emitter, foreign, Want::Nothing);
                emitter.label(holds, base);
                emitter.deliver_constant(Constant::Unit, want);
            });
        }
        _ => {
            arguments.iter().for_each(|&argument| emitter.evaluate(argument, foreign.wants()));
            emitter.then(move |emitter| finish_foreign(emitter, foreign, want));
        }
    }
}

fn finish_foreign(emitter: &mut Emitter<'_>, foreign: Foreign, want: Want) {
    let arguments = arity(emitter, foreign) as u32;
    let instruction = match (foreign, foreign.float_function()) {
        (_, Some(function)) => Instruction::FloatFunction { function, value: emitter.operands.take::<1>()[0] },
        (Foreign::Builtin(Builtin::Float), _) => Instruction::IntToFloat { value: emitter.operands.take::<1>()[0] },
        (Foreign::Builtin(builtin), _) => Instruction::Primitive { primitive: Primitive::Builtin(builtin), arguments },
        (Foreign::Host(function), _) => Instruction::Primitive { primitive: Primitive::Host(function), arguments },
    };
    emitter.produce(instruction, want);
}

/// The body of the function that stands for it as a value.
pub fn start_foreign(emitter: &mut Emitter<'_>, foreign: Foreign) {
    let arity = arity(emitter, foreign);
    emitter.assembler = Assembler::new(Function { arity: arity as u32, ..Function::default() });
    let name = match foreign {
        Foreign::Builtin(builtin) => builtin.name(),
        Foreign::Host(function) => emitter.symbols.names.text(emitter.symbols.host_functions[function.index()].name),
    };
    emitter.activation = emitter.unit.activation(Some(name), None);
    let parameter = |index: usize| Held::at(Storage::Local(Slot::FIRST_ARGUMENT.above(index)));
    if foreign == Foreign::Builtin(Builtin::Not) {
        let target = emitter.assembler.new_target();
        emitter.deliver(parameter(0), Want::Branch { when: false, target });
        emitter.deliver_constant(Constant::Bool(false), Want::Return(None));
        emitter.label(target, emitter.next_slot());
        return emitter.deliver_constant(Constant::Bool(true), Want::Return(None));
    }
    (0..arity).for_each(|index| emitter.deliver(parameter(index), foreign.wants()));
    finish_foreign(emitter, foreign, Want::Return(None));
}
