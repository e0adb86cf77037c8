//! Where an operation reads its inputs. Each choice is a type, so each combination gets a handler of its own.

use crate::bytecode::Slot;
use crate::frames::Registers;
use crate::value::Word;

pub(super) trait Source: Copy + 'static {
    fn read(&self, registers: &Registers) -> Word;
}

pub(super) trait FloatSource: Copy + 'static {
    fn read_float(&self, registers: &Registers) -> f64;
}

/// The slot that a register has a copy of.
#[derive(Clone, Copy)]
pub(super) struct Top;

/// A slot that holds a `Float` value, where a bare float is wanted.
#[derive(Clone, Copy)]
pub(super) struct Tagged(pub Slot);

impl Source for Top {
    #[inline(always)]
    fn read(&self, registers: &Registers) -> Word {
        registers.top
    }
}

impl Source for Slot {
    #[inline(always)]
    fn read(&self, registers: &Registers) -> Word {
        registers.frame.get(*self)
    }
}

impl Source for Word {
    #[inline(always)]
    fn read(&self, _: &Registers) -> Word {
        *self
    }
}

impl FloatSource for Top {
    #[inline(always)]
    fn read_float(&self, registers: &Registers) -> f64 {
        registers.float
    }
}

impl FloatSource for Slot {
    #[inline(always)]
    fn read_float(&self, registers: &Registers) -> f64 {
        f64::from_bits(registers.frame.get(*self).bits())
    }
}

impl FloatSource for Tagged {
    #[inline(always)]
    fn read_float(&self, registers: &Registers) -> f64 {
        registers.frame.get(self.0).assume_float()
    }
}

impl FloatSource for f64 {
    #[inline(always)]
    fn read_float(&self, _: &Registers) -> f64 {
        *self
    }
}

/// A `Source` that is not a constant, chosen at link time.
#[derive(Clone, Copy)]
pub(super) enum Stored {
    Top(Top),
    Slot(Slot),
}

/// Any `Source`, chosen at link time.
#[derive(Clone, Copy)]
pub(super) enum Any {
    Top(Top),
    Slot(Slot),
    Constant(Word),
}

/// Any `FloatSource`, chosen at link time.
#[derive(Clone, Copy)]
pub(super) enum AnyFloat {
    Top(Top),
    Slot(Slot),
    Tagged(Tagged),
    Constant(f64),
}

/// Turns choices into types: evaluates `$body` with each named variable rebound to its variant's contents.
macro_rules! specialise {
    (=> $body:expr) => { $body };
    ($name:ident: $choice:ident $(, $rest:ident: $more:ident)* => $body:expr) => {
        specialise!(@variants $choice $name, specialise!($($rest: $more),* => $body))
    };
    (@variants Stored $name:ident, $body:expr) => { specialise!(@match Stored [Top Slot] $name, $body) };
    (@variants Any $name:ident, $body:expr) => { specialise!(@match Any [Top Slot Constant] $name, $body) };
    (@variants AnyFloat $name:ident, $body:expr) => {
        specialise!(@match AnyFloat [Top Slot Tagged Constant] $name, $body)
    };
    (@variants AnyArithmetic $name:ident, $body:expr) => {
        specialise!(@match AnyArithmetic [Add Subtract Multiply Divide Remainder] $name, $body)
    };
    (@variants AnyComparison $name:ident, $body:expr) => {
        specialise!(@match AnyComparison [Equal NotEqual Less LessEqual Greater GreaterEqual] $name, $body)
    };
    (@match $choice:ident [$($variant:ident)+] $name:ident, $body:expr) => {
        match $name {
            $($choice::$variant($name) => $body),+
        }
    };
}
pub(super) use specialise;
