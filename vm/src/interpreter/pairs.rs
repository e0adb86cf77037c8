//! Fused pairs: one handler that runs two common operations, and so saves a dispatch.
//!
//! Fusing only replaces the first operation's handler. The second keeps its own, so a jump may still land on it, and
//! the first one's slow path simply goes on to it.

use std::any::TypeId;

use super::dispatch::{Handler, pair_handler};
use super::ops::arithmetic::{Add, BoxFloat, Dynamic, Float, Int, Multiply, Remainder, Subtract};
use super::ops::calls::{CallKnown, CallUnknown, Return, TailCallKnown};
use super::ops::casts::{Check, IsInt};
use super::ops::control::*;
use super::ops::memory::{Build, Field, Index, SetIndex};
use super::ops::variables::{GetStatic, Move};
use super::source::{Tagged, Top};
use crate::bytecode::Slot;
use crate::heap::ObjectKind;
use crate::value::Word;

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

// Every pair of these is compiled, so the lists are kept to what loops and calls are mostly made of.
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
        BranchUnless<Slot>, Check<IsInt, Top>, Check<IsInt, Slot>, Check<ObjectKind, Slot>;
    second:
        Int<Remainder, Top, Word>, Dynamic<Add, Slot, Top>, Dynamic<Multiply, Slot, Top>,
        BranchWords<Equal, Top, Word>, BranchWords<NotEqual, Top, Word>, BranchWords<NotEqual, Top, Slot>,
        BranchWords<Less, Top, Slot>, BranchWords<LessEqual, Top, Slot>, BranchWords<Greater, Top, Slot>,
        BranchWords<GreaterEqual, Top, Slot>,
        Jump, Loop, CallKnown, CallUnknown, Return<Top>, Return<Slot>, Return<Word>,
        TailCallKnown<[Slot; 2]>, TailCallKnown<[Slot; 3]>, Build<false, [Slot; 2]>;
}

/// Where an operation stands in the list of second operations, which starts with the first ones.
#[derive(Clone, Copy)]
pub(super) struct Rank(Option<usize>);

impl Rank {
    #[inline]
    pub fn of<O: 'static>() -> Rank {
        Rank(SECONDS.iter().position(|&id| id == TypeId::of::<O>()))
    }

    pub fn fused_with(self, next: Rank) -> Option<Handler> {
        Some(HANDLERS.get(self.0?)?[next.0?])
    }
}
