//! What casts did before, so that they can do it again without a table, a composition or a way to fail.
//!
//! When a coercion mentions no scope, what it does to a value depends only on the value's *signature*: the kind and
//! detail in its header, which for a proxy include the coercion that it holds already. So the full cast runs once for
//! each pair, and leaves a `Shortcut`. Every method here gives `None` when it does not know, or when the cast might
//! fail, and has then changed nothing. The full cast runs next, so it alone decides blame.
//!
//! Nothing is recorded in a mode that counts casts or stacks proxies.

use super::cache::Cache;
use super::rows::{RowPlace, Rows};
use super::tuples::{TupleShortcut, Tuples};
use crate::Mode;
use crate::bytecode::Slot;
use crate::coercion::{Descriptor, Descriptors, Shape};
use crate::frames::{CastFrame, Frame, Stubs};
use crate::heap::{Header, Heap, Object, ObjectKind};
use crate::value::{TagTest, Word};

/// Its target and its tests, for a proxy that holds no scope.
const PROXY_FIELDS: usize = 2;
/// Tuples that nest deeper are left to the full cast, which can grow the native stack.
const DEEPEST_TUPLE: u32 = 8;

/// Names a coercion as far as it bears on values that pass it, so casts that differ only in their head's label share
/// their shortcuts. The low byte says what the rest is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Route(pub(super) u32);

impl Route {
    /// Of no coercion.
    pub(super) const NOWHERE: Route = Route(u32::MAX);

    #[inline(always)]
    pub fn of(coercion: Descriptor) -> Route {
        match coercion.keeps_value() {
            true => Route(coercion.ground().0 << 8),
            false => Route(coercion.shape().0 << 8 | 1),
        }
    }

    /// Of the coercion on what is read through a proxy. This is the proxy's own signature, as it needs no work.
    #[inline(always)]
    pub(super) fn out_of(proxy: Object) -> Route {
        Route(proxy.header().signature())
    }

    /// Of the coercion on what is written through a proxy. A kind is even, so this is no signature.
    #[inline(always)]
    pub(super) fn into(proxy: Object) -> Route {
        Route(proxy.header().signature() + 1)
    }

    #[inline(always)]
    fn key(self, signature: u32) -> u64 {
        u64::from(self.0) << 32 | u64::from(signature)
    }
}

/// The two quick ways through a coercion: by the value's tag alone, or else by a shortcut.
#[derive(Clone, Copy)]
pub(crate) struct Guard {
    pub test: TagTest,
    pub route: Route,
}

impl Guard {
    #[inline(always)]
    pub fn pack(self) -> Word {
        TagTest::pack(TagTest::NEVER, self.test, self.route.0)
    }

    #[inline(always)]
    pub fn unpack(packed: Word) -> Guard {
        Guard { test: TagTest::unpack(packed).1, route: Route(TagTest::packed_count(packed)) }
    }
}

/// What a coercion does to the values of one signature.
#[derive(Clone, Copy)]
enum Shortcut {
    /// Keeps the value, or takes its proxy off because the two coercions cancel.
    Bare { unwraps: bool },
    /// Puts this proxy on the value, in the place of any that it has.
    Proxy { header: Header, tests: Word },
}

impl Shortcut {
    const KEEP: Shortcut = Shortcut::Bare { unwraps: false };

    /// What a middle coercion did to a value, if it would do the same to any of that signature.
    fn between(value: Object, result: Word) -> Option<Shortcut> {
        match value.kind() {
            // Neither the coercion that code holds nor a tuple's contents are in the header.
            ObjectKind::Code | ObjectKind::CastCode | ObjectKind::Tuple => None,
            kind if kind.is_proxy() && value.len() != PROXY_FIELDS => None,
            _ if result == value.value() => Some(Shortcut::KEEP),
            _ => Some(match result.object().filter(|after| after.kind().is_proxy()) {
                Some(proxy) => Shortcut::Proxy { header: proxy.header(), tests: proxy.field(1) },
                None => Shortcut::Bare { unwraps: true },
            }),
        }
    }
}

/// A cast that waits for a function's result.
#[derive(Clone, Copy)]
pub(crate) struct ReturnCast {
    pub coercion: Descriptor,
    pub guard: Guard,
}

impl ReturnCast {
    /// Whether it needs no frame, since it can neither fail nor change the result.
    #[inline(always)]
    pub fn is_inert(self) -> bool {
        self.guard.test == TagTest::ALWAYS
    }

    /// Makes this the cast of a `CastFrame`. `scopes` is a tuple of them, or `()`.
    #[inline(always)]
    pub fn write(self, frame: Frame, scopes: Word) {
        frame.set(CastFrame::COERCION, Word::from_bits(self.coercion.bits()));
        frame.set(CastFrame::TEST, self.guard.pack());
        frame.set(CastFrame::SCOPES, scopes);
    }

    /// Turns a frame whose contents have been moved up into a `CastFrame`, and gives the frame that now holds them.
    #[inline(always)]
    pub fn push_frame(self, frame: Frame, scopes: Word, stubs: &Stubs) -> Frame {
        self.write(frame, scopes);
        let above = frame.at(CastFrame::ABOVE);
        above.set(Slot::RETURN, stubs.through_cast.value());
        above
    }
}

/// What a function proxy does when it is given some number of arguments, the earlier of which are cast already.
#[derive(Clone, Copy)]
pub(crate) struct CallShortcut {
    /// For the last of the arguments.
    pub argument: Guard,
    pub result: ReturnCast,
    /// Whether `result` lets every function through, so that a further argument may be gathered.
    pub passes_functions: bool,
}

pub(crate) struct Shortcuts {
    values: Cache<u64, Shortcut>,
    tuples: Tuples,
    rows: Rows,
    calls: Cache<u64, CallShortcut>,
    /// Compositions of a tail call's cast with the one that is pending.
    merges: Cache<(u64, u64), ReturnCast>,
}

impl Default for Shortcuts {
    fn default() -> Self {
        let result = Mode::default().return_cast(Descriptor::IDENTITY);
        Shortcuts {
            values: Cache::new(Shortcut::KEEP),
            tuples: Tuples::default(),
            rows: Rows::default(),
            calls: Cache::new(CallShortcut { argument: result.guard, result, passes_functions: false }),
            merges: Cache::new(result),
        }
    }
}

#[inline(always)]
fn call_key(proxy: Object, arguments: usize) -> u64 {
    (arguments as u64) << 32 | u64::from(proxy.header().signature())
}

impl Shortcuts {
    /// The value under the guard's coercion.
    #[inline(always)]
    pub fn pass(&self, guard: Guard, value: Word, heap: &mut Heap) -> Option<Word> {
        if guard.test.passes(value) { Some(value) } else { self.follow(guard.route, value, heap) }
    }

    /// What reading through a proxy gives, if the element fails the proxy's own test. `index` must be within `target`.
    #[inline(always)]
    pub fn read(&mut self, proxy: Object, target: Object, index: usize, heap: &mut Heap) -> Option<Word> {
        let Some(tuple) = target.field(index).object_of(ObjectKind::Tuple) else {
            return self.read_row(proxy, target, index, heap);
        };
        let (place, route) = (RowPlace::of(target, index), Route::out_of(proxy));
        let shortcut = self.tuples.get(route, tuple)?;
        if shortcut.keeps(tuple) {
            return Some(tuple.value());
        }
        if let Some(known) = self.rows.get(place, route, tuple.value()) {
            return Some(known);
        }
        let cast = self.follow_components(shortcut, tuple, heap, DEEPEST_TUPLE)?;
        self.rows.insert(place, route, tuple.value(), cast);
        Some(cast)
    }

    /// As `read`, but it gives `None` for a tuple.
    #[inline(always)]
    pub fn read_row(&mut self, proxy: Object, target: Object, index: usize, heap: &mut Heap) -> Option<Word> {
        let (place, route, element) = (RowPlace::of(target, index), Route::out_of(proxy), target.field(index));
        if let Some(row) = self.rows.get(place, route, element) {
            return Some(row);
        }
        let row = self.follow_other(route, element, heap)?;
        if row != element {
            self.rows.insert(place, route, element, row);
        }
        Some(row)
    }

    /// Must be called whenever objects move or die.
    pub fn forget_objects(&mut self) {
        self.rows.clear();
    }

    /// What writing `value` through a proxy stores, if it fails the proxy's own test.
    #[inline(always)]
    pub fn write(&self, proxy: Object, value: Word, heap: &mut Heap) -> Option<Word> {
        self.follow(Route::into(proxy), value, heap)
    }

    /// `None` unless the object is a function proxy.
    #[inline(always)]
    pub fn call(&self, proxy: Object, arguments: usize) -> Option<&CallShortcut> {
        self.calls.get(call_key(proxy, arguments))
    }

    /// `coercion ⨟ pending`.
    #[inline(always)]
    pub fn merge(&self, coercion: Descriptor, pending: Descriptor) -> Option<ReturnCast> {
        self.merges.get((coercion.bits(), pending.bits())).copied()
    }

    /// The value under the coercion that `route` names.
    #[inline(always)]
    pub fn follow(&self, route: Route, value: Word, heap: &mut Heap) -> Option<Word> {
        match value.object_of(ObjectKind::Tuple) {
            Some(tuple) => self.follow_tuple(route, tuple, heap, DEEPEST_TUPLE),
            None => self.follow_other(route, value, heap),
        }
    }

    #[inline(always)]
    fn follow_other(&self, route: Route, value: Word, heap: &mut Heap) -> Option<Word> {
        let Some(object) = value.object() else {
            return self.values.get(route.key(value.constant_signature()?)).map(|_| value);
        };
        match *self.values.get(route.key(object.header().signature()))? {
            Shortcut::Bare { unwraps } => Some(if unwraps { object.field(0) } else { value }),
            Shortcut::Proxy { header, tests } => {
                let target = if object.kind().is_proxy() { object.field(0) } else { value };
                let proxy = heap.try_allocate(header, PROXY_FIELDS)?;
                Some(proxy.fill(PROXY_FIELDS, |index| if index == 0 { target } else { tests }).value())
            }
        }
    }

    /// `depth` is how many more levels of tuples may be taken apart.
    #[inline(always)]
    fn follow_tuple(&self, route: Route, tuple: Object, heap: &mut Heap, depth: u32) -> Option<Word> {
        let shortcut = self.tuples.get(route, tuple)?;
        if shortcut.keeps(tuple) { Some(tuple.value()) } else { self.follow_components(shortcut, tuple, heap, depth) }
    }

    #[inline(never)]
    fn follow_components(&self, shortcut: &TupleShortcut, tuple: Object, heap: &mut Heap, depth: u32) -> Option<Word> {
        let (mut result, depth) = (tuple, depth.checked_sub(1)?);
        for (index, guard) in self.tuples.guards(shortcut, tuple)?.iter().enumerate() {
            let component = tuple.field(index);
            if guard.test.passes(component) {
                continue;
            }
            let cast = match component.object_of(ObjectKind::Tuple) {
                Some(inner) => self.follow_tuple(guard.route, inner, heap, depth)?,
                None => self.follow_other(guard.route, component, heap)?,
            };
            if cast != component {
                result = if result == tuple { copy_of(tuple, heap)? } else { result };
                result.set_field(index, cast);
            }
        }
        Some(result.value())
    }

    /// The signatures of the objects that this route has lately been followed for.
    #[cfg(feature = "native")]
    pub fn signatures_met(&self, route: Route) -> impl Iterator<Item = u32> {
        self.values.keys().filter(move |&key| key == route.key(key as u32)).map(|key| key as u32)
    }

    /// Notes that `coercion`, which `route` names, turned `value` into `result`.
    pub(super) fn remember(
        &mut self,
        route: Route,
        coercion: Descriptor,
        table: &Descriptors,
        value: Word,
        result: Word,
    ) {
        if coercion.is_open() {
            return;
        }
        let middle = table.shape(coercion).filter(|_| !coercion.keeps_value());
        if let Some(tuple) = value.object_of(ObjectKind::Tuple) {
            let parts = if let Some(Shape::Tuple(parts)) = middle { &parts[..] } else { &[] };
            let is_always_kept = |index: usize| {
                let (before, after) = (tuple.field(index), result.assume_object().field(index));
                before == after && before.object().is_some_and(|it| Shortcut::between(it, after).is_some())
            };
            return self.tuples.insert(route, tuple, table.without_ends(coercion), parts, is_always_kept);
        }
        let found = match value.object() {
            Some(object) if middle.is_some() => Shortcut::between(object, result),
            _ => Some(Shortcut::KEEP),
        };
        let signature = value.object().map(|object| object.header().signature()).or(value.constant_signature());
        if let Some((signature, shortcut)) = signature.zip(found) {
            self.values.insert(route.key(signature), shortcut);
        }
    }

    /// The proxy must hold no scope.
    pub fn remember_call(&mut self, proxy: Object, arguments: usize, shortcut: CallShortcut) {
        self.calls.insert(call_key(proxy, arguments), shortcut);
    }

    /// Neither coercion may be open.
    pub fn remember_merge(&mut self, coercion: Descriptor, pending: Descriptor, merged: ReturnCast) {
        self.merges.insert((coercion.bits(), pending.bits()), merged);
    }
}

#[inline(never)]
fn copy_of(tuple: Object, heap: &mut Heap) -> Option<Object> {
    Some(heap.try_allocate(tuple.header(), tuple.len())?.fill(tuple.len(), |index| tuple.field(index)))
}
