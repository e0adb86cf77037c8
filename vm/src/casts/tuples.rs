//! The shortcuts for tuples, whose casts are eager and so look at each component.

use hashbrown::HashMap;

use super::cache::{Cache, Key};
use super::{Guard, Route};
use crate::Mode;
use crate::coercion::Descriptor;
use crate::heap::{LARGE_WORDS, Object};
use crate::value::{TagTest, Word};

/// How many components are tested without a call.
const WIDEST_QUICK: usize = 4;
/// A kind is even, so no object has this.
const NO_SIGNATURE: u32 = u32::MAX;

/// A tuple's signature does not show its width, which a cast checks, so this has its whole header.
#[derive(Clone, Copy, PartialEq, Eq)]
struct TupleKey {
    route: Route,
    header: u64,
}

impl TupleKey {
    #[inline(always)]
    fn of(route: Route, tuple: Object) -> TupleKey {
        TupleKey { route, header: tuple.header().bits() }
    }
}

impl Key for TupleKey {
    const VACANT: TupleKey = TupleKey { route: Route::NOWHERE, header: u64::MAX };

    /// A route lets only one width through. So its entry can be fetched while the tuple is.
    #[inline(always)]
    fn bits(self) -> u64 {
        self.route.0.into()
    }
}

/// Some of the values that a component's cast leaves as they are: those with a tag, and the objects of one signature.
#[derive(Clone, Copy)]
struct Kept {
    test: TagTest,
    signature: u32,
}

impl Kept {
    const ALL: Kept = Kept { test: TagTest::ALWAYS, signature: NO_SIGNATURE };
    const NONE: Kept = Kept { test: TagTest::NEVER, signature: NO_SIGNATURE };

    #[inline(always)]
    fn includes(&self, value: Word) -> bool {
        self.test.passes(value) || (value.is_object() && value.assume_object().header().signature() == self.signature)
    }
}

/// What a coercion does to the tuples of one width.
#[derive(Clone, Copy)]
pub(super) struct TupleShortcut {
    kept: [Kept; WIDEST_QUICK],
    /// Where its components' guards start in `Tuples::guards`.
    first_guard: usize,
}

impl TupleShortcut {
    const KEEP: TupleShortcut = TupleShortcut { kept: [Kept::ALL; WIDEST_QUICK], first_guard: 0 };

    /// Whether it is quick to see that the tuple passes unchanged. If not, its guards decide.
    #[inline(always)]
    pub fn keeps(&self, tuple: Object) -> bool {
        let width = tuple.len();
        self.kept[0].includes(tuple.field(0))
            && self.kept[1].includes(tuple.field(1))
            && (width == 2
                || self.kept[2].includes(tuple.field(2)) && (width == 3 || self.kept[3].includes(tuple.field(3))))
    }
}

pub(super) struct Tuples {
    shortcuts: Cache<TupleKey, TupleShortcut>,
    guards: Vec<Guard>,
    /// Where each middle coercion's guards start.
    first_guards: HashMap<Descriptor, usize>,
}

impl Default for Tuples {
    fn default() -> Tuples {
        Tuples { shortcuts: Cache::new(TupleShortcut::KEEP), guards: Vec::new(), first_guards: HashMap::new() }
    }
}

impl Tuples {
    #[inline(always)]
    pub fn get(&self, route: Route, tuple: Object) -> Option<&TupleShortcut> {
        self.shortcuts.get(TupleKey::of(route, tuple))
    }

    /// One for each component.
    #[inline(always)]
    pub fn guards(&self, shortcut: &TupleShortcut, tuple: Object) -> Option<&[Guard]> {
        self.guards.get(shortcut.first_guard..shortcut.first_guard + tuple.len())
    }

    /// Notes that `tuple` passed a coercion. `parts` are those of its `middle`, or none if that keeps every value.
    /// `is_always_kept` says whether a component is an object that stands for all of its signature, and was kept.
    pub fn insert(
        &mut self,
        route: Route,
        tuple: Object,
        middle: Descriptor,
        parts: &[Descriptor],
        is_always_kept: impl Fn(usize) -> bool,
    ) {
        // `keeps` reads two components unchecked, and a copy must fit in a block.
        if !(2..LARGE_WORDS - 1).contains(&tuple.len()) {
            return;
        }
        let mut shortcut = TupleShortcut::KEEP;
        if !parts.is_empty() {
            shortcut.first_guard = *self.first_guards.entry(middle).or_insert_with(|| {
                self.guards.extend(parts.iter().map(|&part| Mode::default().guard(part)));
                self.guards.len() - parts.len()
            });
        }
        for (index, (kept, &part)) in shortcut.kept.iter_mut().zip(parts).enumerate() {
            kept.test = Mode::default().guard(part).test;
            if is_always_kept(index) {
                kept.signature = tuple.field(index).assume_object().header().signature();
            }
        }
        if parts.len() > WIDEST_QUICK {
            shortcut.kept[0] = Kept::NONE;
        }
        self.shortcuts.insert(TupleKey::of(route, tuple), shortcut);
    }
}
