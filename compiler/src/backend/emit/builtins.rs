//! Built-in and registered functions.

use lariat_vm::Builtin;
use lariat_vm::bytecode::{BitOperator, Constant, FloatFunction, Function, Instruction, Primitive, Slot};

use super::assembler::Assembler;
use super::control::Outcome;
use super::operands::{Held, Storage};
use super::want::{Bare, Hold, Want};
use super::{Emitter, control};
use crate::cc::TermId;
use crate::foreign::Foreign;

/// How a call is made. The hot numeric built-ins are instructions, and mean what their entries in the table do.
#[derive(Clone, Copy)]
enum Lowering {
    Float(FloatFunction),
    Bits(BitOperator),
    IntToFloat,
    Truncate,
    Primitive(Primitive),
}

impl Lowering {
    fn of(foreign: Foreign) -> Lowering {
        let builtin = match foreign {
            Foreign::Builtin(builtin) => builtin,
            Foreign::Host(function) => return Lowering::Primitive(Primitive::Host(function)),
        };
        match builtin {
            Builtin::Sqrt => Lowering::Float(FloatFunction::Sqrt),
            Builtin::Exp => Lowering::Float(FloatFunction::Exp),
            Builtin::Log => Lowering::Float(FloatFunction::Log),
            Builtin::Sin => Lowering::Float(FloatFunction::Sin),
            Builtin::Cos => Lowering::Float(FloatFunction::Cos),
            Builtin::Tan => Lowering::Float(FloatFunction::Tan),
            Builtin::Floor => Lowering::Float(FloatFunction::Floor),
            Builtin::Ceil => Lowering::Float(FloatFunction::Ceil),
            Builtin::Round => Lowering::Float(FloatFunction::Round),
            Builtin::BitAnd => Lowering::Bits(BitOperator::And),
            Builtin::BitOr => Lowering::Bits(BitOperator::Or),
            Builtin::BitXor => Lowering::Bits(BitOperator::Xor),
            Builtin::ShiftLeft => Lowering::Bits(BitOperator::ShiftLeft),
            Builtin::ShiftRight => Lowering::Bits(BitOperator::ShiftRight),
            Builtin::WrappingAdd => Lowering::Bits(BitOperator::WrappingAdd),
            Builtin::WrappingMul => Lowering::Bits(BitOperator::WrappingMultiply),
            Builtin::Float => Lowering::IntToFloat,
            Builtin::Truncate => Lowering::Truncate,
            // The table's own function serves for any other.
            _ => Lowering::Primitive(Primitive::Builtin(builtin)),
        }
    }

    /// How its arguments must come.
    fn wants(self) -> Want {
        match self {
            Lowering::Float(_) | Lowering::Truncate => Want::Operand(Hold { bare: Bare::Preferred, lasting: false }),
            Lowering::Bits(_) | Lowering::IntToFloat => Want::OPERAND,
            Lowering::Primitive(_) => Want::Value,
        }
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
            match Lowering::of(foreign) {
                Lowering::Bits(_) => emitter.evaluate_operands(arguments, Bare::Never),
                lowering => arguments.iter().for_each(|&argument| emitter.evaluate(argument, lowering.wants())),
            }
            emitter.then(move |emitter| finish_foreign(emitter, foreign, want));
        }
    }
}

fn finish_foreign(emitter: &mut Emitter<'_>, foreign: Foreign, want: Want) {
    let instruction = match Lowering::of(foreign) {
        Lowering::Float(function) => Instruction::FloatFunction { function, value: emitter.operands.take::<1>()[0] },
        Lowering::IntToFloat => Instruction::IntToFloat { value: emitter.operands.take::<1>()[0] },
        Lowering::Truncate => Instruction::Truncate { value: emitter.operands.take::<1>()[0] },
        Lowering::Bits(operator) => {
            let [left, right] = emitter.operands.take();
            Instruction::Bits { operator, left, right }
        }
        Lowering::Primitive(primitive) => {
            Instruction::Primitive { primitive, arguments: foreign.arity(emitter.symbols) as u32 }
        }
    };
    emitter.produce(instruction, want);
}

/// The body of the function that stands for it as a value.
pub fn start_foreign(emitter: &mut Emitter<'_>, foreign: Foreign) {
    let arity = foreign.arity(emitter.symbols);
    emitter.assembler = Assembler::new(Function { arity: arity as u32, ..Function::default() });
    emitter.activation = emitter.unit.activation(Some(foreign.name(emitter.symbols)), None);
    let parameter = |index: usize| Held::at(Storage::Local(Slot::FIRST_ARGUMENT.above(index)));
    if foreign == Foreign::Builtin(Builtin::Not) {
        let target = emitter.assembler.new_target();
        emitter.deliver(parameter(0), Want::Branch { when: false, target });
        emitter.deliver_constant(Constant::Bool(false), Want::Return(None));
        emitter.label(target, emitter.next_slot());
        return emitter.deliver_constant(Constant::Bool(true), Want::Return(None));
    }
    (0..arity).for_each(|index| emitter.deliver(parameter(index), Lowering::of(foreign).wants()));
    finish_foreign(emitter, foreign, Want::Return(None));
}
