//! Chooses the operation for each instruction, by where its operands are.
//!
//! An operation is a generic struct, and each choice of its type parameters is a handler of its own. So `Int<Add, Top,
//! Word>` adds a constant to the register, and decides nothing as it runs. Each arm here takes the same three steps:
//!
//! 1. Ask `operands` where the inputs are. The answer is an enum such as `Any`, known only as the linker runs.
//! 2. Pass those through `specialise!`, which expands to a `match` with the same body in every arm. In each, the
//!    variable has a different type, so the body names a different operation.
//! 3. `emit` it.
//!
//! A rare instruction takes plain slots, since every combination is compiled whether it is used or not.
//!
//! An instruction may be given no operation, as `Drop` is, or may take the next one with it: a result goes straight to
//! where a `Store` would move it. Only the last of such a group may have an effect, because the native tier goes back
//! to the group's start when it leaves something to the interpreter.

mod branches;
mod casts;
mod primitives;

use super::link::{Destination, Linker, closure_header};
use super::ops::arithmetic::{self, AnyArithmetic};
use super::ops::bits::{self, with_bit_operator};
use super::ops::calls::{self, ReturnWord, Saturated};
use super::ops::{control, gate, memory, variables};
use super::source::{Any, AnyFloat, Stored, specialise};
use crate::bytecode::*;
use crate::casts::TaggedCode;
use crate::frames::{Address, StaticCell};
use crate::heap::{Header, ObjectKind};
use crate::primitive::Operator;

/// Stands for an address until the linker patches it.
const LATER: Address = Address::NOWHERE;

/// Evaluates `$body` with `$parts` as an array of slots if there are few, and else as a row of them.
macro_rules! with_parts {
    ($linker:expr, $parts:ident => $body:expr) => {
        with_parts!($linker, $parts [1 2 3 4 5 6] => $body)
    };
    ($linker:expr, $parts:ident [$($count:literal)+] => $body:expr) => {
        match $parts.len() {
            $($count => {
                let $parts = <[Slot; $count]>::try_from($linker.part_slots($parts)).expect("the length was matched");
                $body
            })+
            _ => {
                let $parts = $linker.in_a_row($parts);
                $body
            }
        }
    };
}

impl Linker<'_> {
    /// Emits the operations for one instruction. `next` is past it already, and is moved on if another is taken too.
    pub(super) fn select(&mut self, instruction: &Instruction) {
        match instruction.effect(&self.machine.tables.descriptors).1 {
            // These leave their result in the slot where their frame or their arguments began.
            _ if matches!(instruction, Instruction::Call { .. } | Instruction::Primitive { .. }) => {
                self.select_other(instruction)
            }
            Outcome::Pushes(content) => {
                let to = self.result(instruction);
                self.select_producer(instruction, to);
                self.wrote(to, content);
            }
            _ => self.select_other(instruction),
        }
    }

    /// An instruction that computes one slot.
    fn select_producer(&mut self, instruction: &Instruction, to: Slot) {
        use Instruction as I;
        match *instruction {
            I::Static { variable } => self.emit(variables::GetStatic { cell: self.cell(variable), to }),
            I::Global { variable } => self.emit(variables::GetGlobal { variable, to }),
            I::Here {} => self.emit(variables::GetHere { to }),
            I::Int { operator, left, right } => {
                let commutes = matches!(operator, Operator::Add | Operator::Multiply);
                let ((left, right, _), _operator) = (self.pair(left, right, commutes), AnyArithmetic::of(operator));
                specialise!(_operator: AnyArithmetic, left: Stored, right: Any =>
                    self.emit(arithmetic::Int { _operator, left, right, to }));
            }
            I::Dynamic { operator, left, right } => {
                let ((left, right, _), _operator) = (self.pair(left, right, false), AnyArithmetic::of(operator));
                specialise!(_operator: AnyArithmetic, left: Stored, right: Any =>
                    self.emit(arithmetic::Dynamic { _operator, left, right, to }));
            }
            I::Float { operator, left, right } => {
                let [left, right] = self.places([left, right]).map(|place| self.float_source(place));
                let _operator = AnyArithmetic::of(operator);
                specialise!(_operator: AnyArithmetic, left: AnyFloat, right: AnyFloat =>
                    self.emit(arithmetic::Float { _operator, left, right, to }));
            }
            I::FloatFunction { function, value } => {
                let value = self.only_float(value);
                specialise!(value: AnyFloat => match function {
                    FloatFunction::Negate => self.emit(arithmetic::CheapFunction::<false, _> { value, to }),
                    FloatFunction::Sqrt => self.emit(arithmetic::CheapFunction::<true, _> { value, to }),
                    FloatFunction::Exp => self.emit(arithmetic::LibraryFunction { function: f64::exp, value, to }),
                    FloatFunction::Log => self.emit(arithmetic::LibraryFunction { function: f64::ln, value, to }),
                    FloatFunction::Sin => self.emit(arithmetic::LibraryFunction { function: f64::sin, value, to }),
                    FloatFunction::Cos => self.emit(arithmetic::LibraryFunction { function: f64::cos, value, to }),
                    FloatFunction::Tan => self.emit(arithmetic::LibraryFunction { function: f64::tan, value, to }),
                    FloatFunction::Abs => self.emit(arithmetic::LibraryFunction { function: f64::abs, value, to }),
                    FloatFunction::Floor => self.emit(arithmetic::LibraryFunction { function: f64::floor, value, to }),
                    FloatFunction::Ceil => self.emit(arithmetic::LibraryFunction { function: f64::ceil, value, to }),
                    FloatFunction::Round => self.emit(arithmetic::LibraryFunction { function: f64::round, value, to }),
                });
            }
            I::Bits { operator, left, right } => {
                let commutes = !matches!(operator, BitOperator::ShiftLeft | BitOperator::ShiftRight);
                let (left, right, _) = self.pair(left, right, commutes);
                specialise!(left: Stored, right: Any => with_bit_operator!(_operator = operator =>
                    self.emit(bits::Bits { _operator, left, right, to })));
            }
            I::Truncate { value } => {
                let value = self.only_float(value);
                specialise!(value: AnyFloat => self.emit(arithmetic::Truncate { value, to }));
            }
            I::IntToFloat { value } => {
                let value = self.only_stored(value);
                specialise!(value: Stored => self.emit(arithmetic::IntToFloat { value, to }));
            }
            I::Box { value } => {
                let value = self.only_float(value);
                specialise!(value: AnyFloat => self.emit(arithmetic::BoxFloat { value, to }));
            }
            I::Unbox { value } => {
                let value = self.only_float(value);
                specialise!(value: AnyFloat => self.emit(variables::MoveFloat { value, to }));
            }
            I::Build { aggregate, ref parts } => self.build(aggregate, parts, to),
            I::Field { object, index } => {
                let object = self.only_stored(object);
                specialise!(object: Stored => self.emit(memory::Field { object, index, to }));
            }
            I::Deref { cell } => {
                let cell = self.only_stored(cell);
                specialise!(cell: Stored => self.emit(memory::Deref { cell, to }));
            }
            I::Index { array, index } => {
                let (array, index, _) = self.pair(array, index, false);
                match self.take_check_of_element(instruction, to) {
                    Some((check, kind)) => specialise!(array: Stored, index: Any =>
                        self.emit(memory::IndexAndCheck { check, read: memory::Index { array, index, to }, kind })),
                    None => specialise!(array: Stored, index: Any => self.emit(memory::Index { array, index, to })),
                }
            }
            I::Length { array } => {
                let array = self.only_stored(array);
                specialise!(array: Stored => self.emit(memory::Length { array, to }));
            }
            _ => unreachable!("{instruction:?} computes no slot"),
        }
    }

    /// An instruction that is done for its effect, moves a slot, or transfers control.
    fn select_other(&mut self, instruction: &Instruction) {
        use Instruction as I;
        match *instruction {
            I::Drop { .. } | I::Frame { .. } | I::Label { .. } => {}
            I::Push { value } | I::Slide { value, .. } => {
                let ([from], to) = (self.places([value]), self.result(instruction));
                self.copy(from, to);
            }
            I::Store { slot, value } => self.copy(self.places([value])[0], slot),
            I::SetStatic { variable, value } => {
                let (cell, value) = (self.cell(variable), self.only_any(value));
                specialise!(value: Any => self.emit(variables::SetStatic { cell, value }));
            }
            I::SetGlobal { variable, value } => {
                let value = self.slot(self.places([value])[0]);
                self.emit(variables::SetGlobal { variable, value });
            }
            I::SetHere { scope } => {
                let scope = self.only_any(scope);
                specialise!(scope: Any => self.emit(variables::SetHere { scope }));
            }
            I::CloseScope {} => self.emit(variables::CloseScope {}),

            I::Jump { target } => self.emit_to(Destination::Target(target), control::Jump { target: LATER }),
            I::Branch { operands, operator, left, right, when, target } => {
                self.branch(operands, operator, [left, right], when, Destination::Target(target));
            }
            I::BranchUnless { value, constructor, target } => {
                let (value, tag, to) =
                    (self.only_stored(value), constructor.index() as u32, Destination::Target(target));
                specialise!(value: Stored => self.emit_to(to, control::BranchUnless { target: LATER, value, tag }));
            }
            I::BranchRecord { value, constructor, when, target } => {
                let (value, to, target) = (self.only_stored(value), Destination::Target(target), LATER);
                let signature = Header::new(ObjectKind::Variant, constructor.index(), 0).signature();
                specialise!(value: Stored => match when {
                    true => self.emit_to(to, control::BranchRecord::<true, _> { target, value, signature }),
                    false => self.emit_to(to, control::BranchRecord::<false, _> { target, value, signature }),
                });
            }
            I::Switch { value, first, ref targets } => {
                let (value, first) = (self.only_stored(value), first.index() as u32);
                specialise!(value: Stored => self.emit(control::Switch { value, first }));
                targets.iter().for_each(|&target| self.emit_address(target));
            }
            I::Loop { counter, target } => {
                let (to, end) = (Destination::Target(target), control::Loop { target: LATER, counter });
                match self.gate_at(target) {
                    Some(gate) => self.emit_to(to, gate::GatedLoop { end, gate }),
                    None => self.emit_to(to, end),
                }
            }

            I::Call { arguments, function } => {
                let frame = self.below_top(arguments as usize + 2);
                let (base, saturated) = (ReturnWord::new(frame), Saturated::by(arguments as usize));
                match function {
                    Some(function) => {
                        self.emit_to(Destination::Entry(function), calls::CallKnown { entry: LATER, base })
                    }
                    None => self.emit(calls::CallUnknown { callee: frame.above(1), saturated, base }),
                }
            }
            I::Supply { arguments, check } => {
                let callee = self.below_top(arguments as usize + 1);
                self.emit(calls::Supply { callee, arguments, base: ReturnWord::new(self.shape.next()) });
                self.safe_point_with(1);
                self.emit(calls::Resume { check, callee, arguments });
            }
            I::TailCall { function: Some(function), ref parts } => {
                let has_closure = self.unit.functions[function.index()].captures > 0;
                let (first, to) =
                    (if has_closure { Slot::CALLEE } else { Slot::FIRST_ARGUMENT }, Destination::Entry(function));
                with_parts!(self, parts => self.emit_to(to, calls::TailCallKnown { entry: LATER, first, parts }));
            }
            I::TailCall { function: None, ref parts } => {
                let saturated = Saturated::by(parts.len() - 1);
                with_parts!(self, parts [2 3 4 5] => self.emit(calls::TailCallUnknown { saturated, parts }));
            }
            I::Return { value } => {
                let value = self.only_any(value);
                specialise!(value: Any => self.emit(calls::Return { value }));
            }

            I::SetField { object, index, value } => {
                let [object, value] = self.places([object, value]).map(|place| self.slot(place));
                self.emit(memory::SetField { object, index, value });
            }
            I::Assign { cell, value } => {
                let (cell, value, _) = self.pair(cell, value, false);
                specialise!(cell: Stored, value: Any => self.emit(memory::Assign { cell, value }));
            }
            I::SetIndex { array, index, value } => {
                let [array, index, value] = self.places([array, index, value]);
                let (array, index, value) = (self.slot(array), self.any(index), self.any(value));
                specialise!(index: Any, value: Any => self.emit(memory::SetIndex { array, index, value }));
            }
            I::Primitive { primitive, arguments: count } => {
                let first = self.below_top(count as usize);
                self.safe_point();
                self.primitive(control::RunPrimitive { primitive, first, count });
                self.wrote(first, Content::Value);
            }

            I::Cast { slot, coercion } => self.cast(slot, coercion),
            I::CastOnReturn { coercion } => self.cast_on_return(coercion),
            _ => unreachable!("{instruction:?} computes a slot"),
        }
    }

    fn cell(&self, variable: StaticId) -> StaticCell {
        StaticCell(self.statics[variable.index()].as_ptr())
    }

    fn build(&mut self, aggregate: Aggregate, parts: &[Operand], to: Slot) {
        let (kind, detail) = match aggregate {
            Aggregate::Tuple => (ObjectKind::Tuple, 0),
            Aggregate::Variant(tag) => (ObjectKind::Variant, tag.index()),
            Aggregate::Ref => (ObjectKind::Ref, 0),
            Aggregate::Array => (ObjectKind::Array, 0),
            Aggregate::Code(template) => (ObjectKind::Code, template.index()),
            Aggregate::TaggedCode => (ObjectKind::CastCode, TaggedCode::AT_MOST),
            Aggregate::Closure(function) => {
                let (header, entry) =
                    (closure_header(&self.unit.functions[function.index()]), Destination::Entry(function));
                return with_parts!(self, parts [1 2 3 4] =>
                    self.emit_to(entry, memory::Build::<true, _> { entry: LATER, header, to, parts }));
            }
        };
        let header = Header::new(kind, detail, parts.len());
        with_parts!(self, parts => self.emit(memory::Build::<false, _> { entry: LATER, header, to, parts }));
    }
}
