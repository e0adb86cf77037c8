//! Fused pairs: one handler that runs two common operations, and so saves a dispatch.
//!
//! An indirect jump costs about as much as a simple operation, so loops spend half their time between handlers. When
//! `Writer` puts one operation directly after another, it asks this table whether the two have a handler together.
//!
//! ```text
//! [ handler of A     | A's operands | handler of B | B's operands ]    as first written
//! [ handler of (A,B) | A's operands | handler of B | B's operands ]    fused
//! ```
//!
//! Only that one word changes. So a jump may still land on B, and when A leaves its fast way it simply goes on to B's
//! own handler. Pairs overlap for the same reason: if B is fused with a C, that is used whenever B is entered alone.

use std::any::TypeId;

use super::dispatch::{Handler, pair_handler};
use super::ops::arithmetic::{Add, BoxFloat, Dynamic, Float, Int, Multiply, Remainder, Subtract};
use super::ops::calls::{CallKnown, CallUnknown, Return, TailCallKnown};
use super::ops::casts::{Check, IsInt};
use super::ops::control::*;
use super::ops::gate::{Gate, GatedLoop};
use super::ops::memory::{Build, Field, Index, IndexAndCheck, SetIndex};
use super::ops::variables::{GetStatic, Move};
use super::source::{Tagged, Top};
use crate::bytecode::Slot;
use crate::heap::ObjectKind;
use crate::value::Word;

/// Makes `SECONDS`, the types that may come second, and `HANDLERS`, with a row for each that may come first and a
/// column for each of `SECONDS`. The `either` list starts both, so one number is an operation's row and its column.
macro_rules! pairs {
    (either: $($either:ty),+; second: $($second:ty),+;) => {
        pairs!(@table [$($either),+] [$($either),+, $($second),+]);
    };
    (@table [$($first:ty),+] $seconds:tt) => {
        const SECONDS: &[TypeId] = pairs!(@ids $seconds);
        static HANDLERS: &[[Handler; SECONDS.len()]] = &[$(pairs!(@row $first, $seconds)),+];
    };
    (@ids [$($second:ty),+]) => { &[$(TypeId::of::<$second>()),+] };
    (@row $first:ty, [$($second:ty),+]) => { [$(pair_handler::<$first, $second>),+] };
}

// Every pair of these is compiled, so the lists are kept to what loops and calls are mostly made of. An operation that
// usually jumps is only a `second`, since what follows it in memory is not what runs next.
pairs! {
    either:
        Move<Top>, Move<Slot>, Move<Word>, GetStatic, Field<Top>, Field<Slot>,
        Int<Add, Top, Slot>, Int<Add, Top, Word>, Int<Add, Slot, Slot>, Int<Add, Slot, Word>,
        Int<Subtract, Top, Word>, Int<Subtract, Slot, Slot>, Int<Subtract, Slot, Word>,
        Int<Multiply, Top, Word>, Int<Multiply, Slot, Slot>, Int<Multiply, Slot, Word>,
        Index<Slot, Top>, Index<Slot, Slot>, Index<Top, Slot>,
        SetIndex<Slot, Slot, Top>, SetIndex<Slot, Slot, Slot>, SetIndex<Slot, Slot, Word>, SetIndex<Slot, Top, Word>,
        Float<Multiply, Slot, Slot>, Float<Multiply, Tagged, Tagged>, Float<Multiply, Top, Slot>,
        Float<Add, Slot, Top>, Float<Add, Top, Slot>, Float<Subtract, Slot, Top>, BoxFloat<Top>,
        BranchWords<Equal, Slot, Word>, BranchWords<NotEqual, Slot, Word>, BranchWords<GreaterEqual, Slot, Word>,
        BranchUnless<Slot>, Check<IsInt, Top>, Check<IsInt, Slot>, Check<ObjectKind, Slot>, Gate;
    second:
        Int<Remainder, Top, Word>, Dynamic<Add, Slot, Top>, Dynamic<Multiply, Slot, Top>,
        BranchWords<Equal, Top, Word>, BranchWords<NotEqual, Top, Word>, BranchWords<NotEqual, Top, Slot>,
        BranchWords<Less, Top, Slot>, BranchWords<LessEqual, Top, Slot>, BranchWords<Greater, Top, Slot>,
        BranchWords<GreaterEqual, Top, Slot>,
        Jump, Loop, GatedLoop, CallKnown, CallUnknown, Return<Top>, Return<Slot>, Return<Word>,
        TailCallKnown<[Slot; 2]>, TailCallKnown<[Slot; 3]>, Build<false, [Slot; 2]>, IndexAndCheck<Slot, Slot>;
}

/// Where an operation stands in `SECONDS`, if it is there at all.
#[derive(Clone, Copy)]
pub(super) struct Rank(Option<usize>);

impl Rank {
    #[inline]
    pub fn of<O: 'static>() -> Rank {
        Rank(SECONDS.iter().position(|&id| id == TypeId::of::<O>()))
    }

    /// `None` if either is unranked, or this one's rank is past the rows because it may only come second.
    pub fn fused_with(self, next: Rank) -> Option<Handler> {
        Some(HANDLERS.get(self.0?)?[next.0?])
    }
}
