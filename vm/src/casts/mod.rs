//! Casts at run time: applying coercions to values, and the proxies that this makes.

mod apply;
mod cache;
mod code;
mod ground;
mod proxy;
mod rows;
mod shortcuts;
mod tuples;

use hashbrown::HashMap;

pub(crate) use self::apply::{constraint_of, scope_values};
pub(crate) use self::code::{Tag, TaggedCode};
pub(crate) use self::shortcuts::{CallShortcut, Guard, ReturnCast, Route, Shortcuts};
use crate::code::FreeVariables;
use crate::coercion::{Descriptor, Plans};
use crate::frames::CallStack;
use crate::heap::Heap;
use crate::scopes::Scopes;
use crate::{Mode, Span, Tables};

/// A naive chain of function proxies has a frame for each, and searching them all for each cast would be quadratic.
/// A cast that is deeper in than this is counted with the one before it.
const FRAMES_SEARCHED: usize = 8;

/// What a machine remembers from one cast to the next. None of it keeps an object alive.
#[derive(Default)]
pub(crate) struct Casts {
    pub plans: Plans,
    pub shortcuts: Shortcuts,
    pub counts: CastCounts,
}

/// The casts' share of `Stats`.
#[derive(Default)]
pub(crate) struct CastCounts {
    pub compositions: u64,
    pub proxies: u64,
    pub longest_proxy_chain: u64,
    /// Kept only under `Mode::count_casts`.
    pub by_place: HashMap<Span, u64>,
    latest_place: Span,
}

/// The parts of a machine that a cast needs. It may allocate, but can neither collect nor touch a frame.
pub(crate) struct Caster<'m> {
    pub state: &'m mut Casts,
    pub heap: &'m mut Heap,
    pub scopes: &'m mut Scopes,
    pub free: &'m mut FreeVariables,
    pub tables: &'m mut Tables,
    pub mode: Mode,
    pub calls: CallStack<'m>,
}

impl Caster<'_> {
    /// Counts a cast under its label or, if it has none, under the place where it runs.
    #[inline]
    pub fn count_cast(&mut self, coercion: Descriptor) {
        if self.mode.count_casts && coercion != Descriptor::IDENTITY {
            let span = match coercion.head() {
                Some(label) => self.tables.descriptors.span(label),
                None => self.calls.span_within(FRAMES_SEARCHED).unwrap_or(self.state.counts.latest_place),
            };
            self.state.counts.latest_place = span;
            *self.state.counts.by_place.entry(span).or_default() += 1;
        }
    }
}
