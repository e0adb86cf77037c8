//! Chooses the operation for each instruction, by where its operands are.

use super::link::{Destination, Linker, closure_header};
use super::operands::Place;
use super::ops::arithmetic::{self, AnyArithmetic};
use super::ops::calls::{self, ReturnWord, Saturated};
use super::ops::control::{self, AnyComparison};
use super::ops::{casts, memory, variables};
use super::registers::{Address, StaticCell};
use super::source::{Any, AnyFloat, Stored, specialise};
use crate::bytecode::*;
use crate::coercion::{Descriptor, Ground, Shape};
use crate::heap::{Header, Kind};
use crate::primitive::{Base, Operator};
use crate::value::TagTest;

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
                    _ => self.emit(arithmetic::LibraryFunction { function: arithmetic::library_function(function), value, to }),
                });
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
                specialise!(array: Stored, index: Any => self.emit(memory::Index { array, index, to }));
            }
            I::Length { array } => {
                let array = self.only_stored(array);
                specialise!(array: Stored => self.emit(memory::Length { array, to }));
            }
            _ => unreachable!("{instruction:?} computes no slot"),
        }
    }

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
            I::Switch { value, first, ref targets } => {
                let (value, first) = (self.only_stored(value), first.index() as u32);
                specialise!(value: Stored => self.emit(control::Switch { value, first }));
                targets.iter().for_each(|&target| self.emit_address(target));
            }
            I::Loop { counter, target } => {
                self.emit_to(Destination::Target(target), control::Loop { target: LATER, counter });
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
                self.emit(control::RunPrimitive { primitive, first, count });
                self.wrote(first, Content::Value);
            }

            I::Cast { slot, coercion } => self.cast(slot, coercion),
            I::CastOnReturn { coercion } => self.emit(casts::CastOnReturn { coercion: self.coercion(coercion) }),
            I::CastPart { slot, innermost, coercion } => {
                self.emit(casts::CastPart { coercion: self.code_coercion(coercion), slot, innermost });
                self.wrote(slot, Content::Value);
            }
            _ => unreachable!("{instruction:?} computes a slot"),
        }
    }

    fn cell(&self, variable: StaticId) -> StaticCell {
        StaticCell(self.statics[variable.index()].as_ptr())
    }

    fn only_any(&self, operand: Operand) -> Any {
        self.any(self.places([operand])[0])
    }

    fn only_float(&self, operand: Operand) -> AnyFloat {
        self.float_source(self.places([operand])[0])
    }

    /// Two operands, with any constant second. Also says whether they were swapped for that.
    fn pair(&mut self, left: Operand, right: Operand, may_swap: bool) -> (Stored, Any, bool) {
        let [left, right] = self.places([left, right]);
        let swapped = may_swap && (matches!(left, Place::Constant(_)) || self.top.map(Place::Slot) == Some(right));
        let (left, right) = if swapped { (right, left) } else { (left, right) };
        let left = self.slot(left);
        (self.stored(left), self.any(right), swapped)
    }

    fn branch(
        &mut self,
        compared: Compared,
        written: Operator,
        [left, right]: [Operand; 2],
        when: bool,
        to: Destination,
    ) {
        let (target, taken) = (LATER, if when { written } else { negated(written) });
        match compared {
            Compared::Words => {
                let (left, right, swapped) = self.pair(left, right, true);
                let _operator = AnyComparison::of(if swapped { mirrored(taken) } else { taken });
                specialise!(_operator: AnyComparison, left: Stored, right: Any =>
                    self.emit_to(to, control::BranchWords { target, _operator, left, right }));
            }
            Compared::Strings | Compared::Dynamic => {
                let ((left, right, _), _operator) = (self.pair(left, right, false), AnyComparison::of(taken));
                specialise!(_operator: AnyComparison, left: Stored, right: Any =>
                    self.emit_to(to, control::BranchDynamic { target, _operator, left, right, written, when }));
            }
            Compared::Floats => {
                let [left, right] = self.places([left, right]).map(|place| self.float_source(place));
                match written {
                    Operator::Less => self.branch_floats(control::Less, [left, right], when, to),
                    Operator::Greater => self.branch_floats(control::Less, [right, left], when, to),
                    Operator::LessEqual => self.branch_floats(control::LessEqual, [left, right], when, to),
                    Operator::GreaterEqual => self.branch_floats(control::LessEqual, [right, left], when, to),
                    _ => self.branch_floats(control::Equal, [left, right], taken == Operator::Equal, to),
                }
            }
        }
    }

    fn branch_floats(
        &mut self,
        _operator: impl control::Comparison,
        [left, right]: [AnyFloat; 2],
        when: bool,
        to: Destination,
    ) {
        specialise!(left: AnyFloat, right: AnyFloat => match when {
            true => self.emit_to(to, control::BranchFloats::<true, _, _, _> { target: LATER, _operator, left, right }),
            false => self.emit_to(to, control::BranchFloats::<false, _, _, _> { target: LATER, _operator, left, right }),
        });
    }

    fn build(&mut self, aggregate: Aggregate, parts: &[Operand], to: Slot) {
        let (kind, detail) = match aggregate {
            Aggregate::Tuple => (Kind::Tuple, 0),
            Aggregate::Variant(tag) => (Kind::Variant, tag.index()),
            Aggregate::Ref => (Kind::Ref, 0),
            Aggregate::Array => (Kind::Array, 0),
            Aggregate::Code(template) => (Kind::Code, template.index()),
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

    fn coercion(&self, descriptor: Descriptor) -> casts::Coercion {
        let scopes = self.machine.tables.descriptors.slots(descriptor);
        casts::Coercion { descriptor, first_scope: self.below_top(scopes), scopes: scopes as u32 }
    }

    fn code_coercion(&self, descriptor: Descriptor) -> casts::CodeCoercion {
        let (ty, check, tag) = match self.machine.tables.descriptors.shape(descriptor) {
            _ if self.machine.mode.count_casts => (None, None, None),
            Some(&Shape::Code { ty, check, tag }) => (Some(ty), check.map(|(scope, _)| scope), tag),
            other => (other.is_none().then_some(Descriptor::IDENTITY), None, None),
        };
        casts::CodeCoercion { whole: self.coercion(descriptor), ty, check, tag }
    }

    fn cast(&mut self, slot: Slot, coercion: Descriptor) {
        let only_projects = self.machine.only_projects(coercion);
        match self.machine.tables.descriptors.ground(coercion).filter(|_| only_projects) {
            Some(Ground::Base(Base::Int)) => self.check(slot, coercion, casts::IsInt),
            Some(Ground::Base(Base::Float)) => self.check(slot, coercion, TagTest::INLINE_FLOAT),
            Some(Ground::Base(Base::Bool)) => self.check(slot, coercion, TagTest::BOOL),
            Some(Ground::Base(Base::Unit)) => self.check(slot, coercion, TagTest::UNIT),
            Some(Ground::Base(Base::String)) => self.check(slot, coercion, Kind::String),
            Some(Ground::Function) => self.check(slot, coercion, Kind::Function),
            Some(Ground::Ref) => self.check(slot, coercion, Kind::Ref),
            Some(Ground::Array) => self.check(slot, coercion, Kind::Array),
            Some(Ground::Code) => self.check(slot, coercion, Kind::Code),
            Some(Ground::Forall) => self.check(slot, coercion, Kind::Forall),
            Some(Ground::Tuple(width)) => self.check(slot, coercion, Header::new(Kind::Tuple, 0, width as usize)),
            Some(Ground::Variant(variant)) => self.check(slot, coercion, variant),
            Some(Ground::Constraint(..)) | None => {
                match self.machine.tables.descriptors.shape(coercion) {
                    Some(Shape::Code { .. }) => {
                        self.emit(casts::CastCode { coercion: self.code_coercion(coercion), slot })
                    }
                    _ => self.emit(casts::Cast { coercion: self.coercion(coercion), slot }),
                }
                self.wrote(slot, Content::Value);
            }
        }
    }

    fn check(&mut self, slot: Slot, coercion: Descriptor, test: impl casts::GroundTest) {
        let value = self.stored(slot);
        specialise!(value: Stored => self.emit(casts::Check { coercion, test, value }));
    }
}

/// The comparison that holds when this one does not, NaN aside.
fn negated(operator: Operator) -> Operator {
    match operator {
        Operator::Equal => Operator::NotEqual,
        Operator::Less => Operator::GreaterEqual,
        Operator::LessEqual => Operator::Greater,
        Operator::Greater => Operator::LessEqual,
        Operator::GreaterEqual => Operator::Less,
        _ => Operator::Equal,
    }
}

/// The comparison that holds of the operands in the other order.
fn mirrored(operator: Operator) -> Operator {
    match operator {
        Operator::Less => Operator::Greater,
        Operator::LessEqual => Operator::GreaterEqual,
        Operator::Greater => Operator::Less,
        Operator::GreaterEqual => Operator::LessEqual,
        symmetric => symmetric,
    }
}
