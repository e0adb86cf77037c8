//! The built-ins on the bits of an `Int`.

use crate::builtin::numbers::bits;
use crate::bytecode::{BitOperator, Slot};
use crate::failure::Fault;
use crate::frames::{Flow, Registers};
use crate::interpreter::dispatch::Operation;
use crate::interpreter::source::Source;
use crate::machine::{Machine, Trapped};
use crate::value::Word;

/// A `BitOperator` as a type, so that each has handlers of its own.
pub trait Bitwise: Copy + 'static {
    const OPERATOR: BitOperator;
}

macro_rules! bit_operators {
    ($($name:ident),+) => {
        $(#[derive(Clone, Copy)]
        pub struct $name;

        impl Bitwise for $name {
            const OPERATOR: BitOperator = BitOperator::$name;
        })+

        /// Evaluates `$body` with `$marker` as a value of the operator's own type.
        macro_rules! with_bit_operator {
            ($marker:ident = $operator:expr => $body:expr) => {
                match $operator {
                    $(BitOperator::$name => {
                        let $marker = bits::$name;
                        $body
                    })+
                }
            };
        }
        pub(in crate::interpreter) use with_bit_operator;
    };
}

bit_operators!(And, Or, Xor, ShiftLeft, ShiftRight, WrappingAdd, WrappingMultiply);

#[derive(Clone, Copy)]
pub struct Bits<B, L, R> {
    pub _operator: B,
    pub left: L,
    pub right: R,
    pub to: Slot,
}

impl<B: Bitwise, L: Source, R: Source> Operation for Bits<B, L, R> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        r.put(self.to, Word::int(bits(B::OPERATOR, self.left.read(r).as_int(), self.right.read(r).as_int())?));
        Some(Flow::Next)
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        Err(Fault::Shift(self.right.read(&machine.registers).as_int()).into())
    }
}
