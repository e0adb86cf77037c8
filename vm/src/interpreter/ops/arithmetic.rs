//! Arithmetic on `Int`, `Float` and ★.

use crate::arithmetic::{int_fault, on_floats, on_ints};
use crate::builtin::numbers::truncate;
use crate::bytecode::Slot;
use crate::failure::Fault;
use crate::frames::{Flow, Registers};
use crate::interpreter::dispatch::Operation;
use crate::interpreter::source::{FloatSource, Source};
use crate::machine::{Machine, Trapped};
use crate::primitive::Operator;
use crate::value::Word;

/// An arithmetic operator as a type.
pub trait Arithmetic: Copy + 'static {
    const OPERATOR: Operator;
}

macro_rules! operators {
    ($trait:ident, $choice:ident: $($name:ident),+) => {
        $(#[derive(Clone, Copy)]
        pub struct $name;

        impl $trait for $name {
            const OPERATOR: Operator = Operator::$name;
        })+

        #[derive(Clone, Copy)]
        pub enum $choice {
            $($name($name)),+
        }

        impl $choice {
            pub fn of(operator: Operator) -> $choice {
                match operator {
                    $(Operator::$name => $choice::$name($name),)+
                    other => unreachable!("{other:?} in the wrong instruction"),
                }
            }
        }
    };
}
pub(super) use operators;

operators!(Arithmetic, AnyArithmetic: Add, Subtract, Multiply, Divide, Remainder);

#[derive(Clone, Copy)]
pub struct Int<A, L, R> {
    pub _operator: A,
    pub left: L,
    pub right: R,
    pub to: Slot,
}

impl<A: Arithmetic, L: Source, R: Source> Operation for Int<A, L, R> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        r.put(self.to, on_ints(A::OPERATOR, self.left.read(r), self.right.read(r))?);
        Some(Flow::Next)
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        Err(int_fault(A::OPERATOR, self.right.read(&machine.registers)).into())
    }
}

#[derive(Clone, Copy)]
pub struct Float<A, L, R> {
    pub _operator: A,
    pub left: L,
    pub right: R,
    pub to: Slot,
}

impl<A: Arithmetic, L: FloatSource, R: FloatSource> Operation for Float<A, L, R> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        r.put_float(self.to, on_floats(A::OPERATOR, self.left.read_float(r), self.right.read_float(r))?);
        Some(Flow::Next)
    }
}

#[derive(Clone, Copy)]
pub struct Dynamic<A, L, R> {
    pub _operator: A,
    pub left: L,
    pub right: R,
    pub to: Slot,
}

impl<A: Arithmetic, L: Source, R: Source> Operation for Dynamic<A, L, R> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        let (left, right) = (self.left.read(r), self.right.read(r));
        let result = if Word::from_bits(left.bits() | right.bits()).is_int() {
            on_ints(A::OPERATOR, left, right)?
        } else if Word::from_bits(left.bits() & right.bits()).is_inline_float() {
            Word::inline_float(on_floats(A::OPERATOR, left.as_inline_float(), right.as_inline_float())?)?
        } else {
            return None;
        };
        r.put(self.to, result);
        Some(Flow::Next)
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        let (left, right) = (self.left.read(&machine.registers), self.right.read(&machine.registers));
        let result = machine.dynamic_arithmetic(A::OPERATOR, left, right)?;
        machine.put(self.to, result)
    }
}

/// Negation if `ROOT` is false, and else the square root: the two that are one machine instruction.
#[derive(Clone, Copy)]
pub struct CheapFunction<const ROOT: bool, S> {
    pub value: S,
    pub to: Slot,
}

impl<const ROOT: bool, S: FloatSource> Operation for CheapFunction<ROOT, S> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        let number = self.value.read_float(r);
        r.put_float(self.to, if ROOT { number.sqrt() } else { -number });
        Some(Flow::Next)
    }
}

#[derive(Clone, Copy)]
pub struct LibraryFunction<S> {
    pub function: fn(f64) -> f64,
    pub value: S,
    pub to: Slot,
}

impl<S: FloatSource> Operation for LibraryFunction<S> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        r.put_float(self.to, (self.function)(self.value.read_float(r)));
        Some(Flow::Next)
    }
}

#[derive(Clone, Copy)]
pub struct IntToFloat<S> {
    pub value: S,
    pub to: Slot,
}

impl<S: Source> Operation for IntToFloat<S> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        r.put_float(self.to, self.value.read(r).as_int() as f64);
        Some(Flow::Next)
    }
}

#[derive(Clone, Copy)]
pub struct Truncate<S> {
    pub value: S,
    pub to: Slot,
}

impl<S: FloatSource> Operation for Truncate<S> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        r.put(self.to, Word::int(truncate(self.value.read_float(r))?));
        Some(Flow::Next)
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        Err(Fault::Truncate(self.value.read_float(&machine.registers)).into())
    }
}

#[derive(Clone, Copy)]
pub struct BoxFloat<S> {
    pub value: S,
    pub to: Slot,
}

impl<S: FloatSource> Operation for BoxFloat<S> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        r.put(self.to, Word::inline_float(self.value.read_float(r))?);
        Some(Flow::Next)
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        let boxed = machine.heap.float(self.value.read_float(&machine.registers));
        machine.put(self.to, boxed)
    }
}
