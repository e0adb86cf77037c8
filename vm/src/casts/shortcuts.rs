//! What casts did before, so that they can do it again without a table, a composition or a way to fail.
//!
//! When a coercion mentions no scope, what it does to a value depends only on the value's *signature*: the kind and
//! detail in its header, which for a proxy include the coercion that it holds already. So the full cast runs once for
//! each pair, and leaves a `Shortcut`. Every method here gives `None` when it does not know, or when the cast might
//! fail, and has then changed nothing. The full cast runs next, so it alone decides blame.
//!
//! Nothing is recorded in a mode that counts casts or stacks proxies.

use smallvec::SmallVec;

use super::cache::{Cache, Key};
use super::rows::{RowPlace, Rows};
use crate::Mode;
use crate::bytecode::Slot;
use crate::coercion::{Descriptor, Descriptors, Shape};
use crate::frames::{CastFrame, Frame, Stubs};
use crate::heap::{Header, Heap, Object, ObjectKind};
use crate::value::{TagTest, Word};

/// Its target and its tests, for a proxy that holds no scope.
const PROXY_FIELDS: usize = 2;
/// How many components' tags a `TupleShortcut::Flat` tests.
const WIDEST_FLAT_TUPLE: usize = 4;
/// Tuples that nest deeper are left to the full cast, which can grow the native stack.
const DEEPEST_TUPLE: u32 = 8;

/// Names a coercion as far as it bears on values that pass it, so casts that differ only in their head's label share
/// their shortcuts. The low byte says what the rest is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Route(u32);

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

    #[inline(always)]
    fn tuple_key(self, tuple: Object) -> TupleKey {
        TupleKey { route: self, header: tuple.header().bits() }
    }
}

/// A tuple's signature does not show its width, which a cast checks, so this has its whole header.
#[derive(Clone, Copy, PartialEq, Eq)]
struct TupleKey {
    route: Route,
    header: u64,
}

impl Key for TupleKey {
    const VACANT: TupleKey = TupleKey { route: Route::NOWHERE, header: u64::MAX };

    /// A route lets only one width through. So its entry can be fetched while the tuple is.
    #[inline(always)]
    fn bits(self) -> u64 {
        self.route.0.into()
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

    /// What a middle coercion did to a value that is no tuple, if it would do the same to any of that signature.
    fn between(value: Object, result: Word) -> Option<Shortcut> {
        match value.kind() {
            // The coercion that code holds is not in its header.
            ObjectKind::Code | ObjectKind::CastCode => None,
            kind if kind.is_proxy() && value.len() != PROXY_FIELDS => None,
            _ if result == value.value() => Some(Shortcut::KEEP),
            _ => Some(match result.object().filter(|after| after.kind().is_proxy()) {
                Some(proxy) => Shortcut::Proxy { header: proxy.header(), tests: proxy.field(1) },
                None => Shortcut::Bare { unwraps: true },
            }),
        }
    }
}

/// What a coercion does to the tuples of one width.
#[derive(Clone, Copy)]
enum TupleShortcut {
    /// Keeps the tuple, if its components pass these tests.
    Flat([TagTest; WIDEST_FLAT_TUPLE]),
    /// Casts the components by the guards from `first` on in `Shortcuts::components`.
    Nested { first: usize },
}

impl TupleShortcut {
    const KEEP: TupleShortcut = TupleShortcut::Flat([TagTest::ALWAYS; WIDEST_FLAT_TUPLE]);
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
    tuples: Cache<TupleKey, TupleShortcut>,
    rows: Rows,
    calls: Cache<u64, CallShortcut>,
    /// Compositions of a tail call's cast with the one that is pending.
    merges: Cache<(u64, u64), ReturnCast>,
    components: Vec<Guard>,
    /// Where each tuple coercion's guards start in `components`.
    first_components: hashbrown::HashMap<Descriptor, usize>,
}

impl Default for Shortcuts {
    fn default() -> Self {
        let result = Mode::default().return_cast(Descriptor::IDENTITY);
        Shortcuts {
            values: Cache::new(Shortcut::KEEP),
            tuples: Cache::new(TupleShortcut::KEEP),
            rows: Rows::default(),
            calls: Cache::new(CallShortcut { argument: result.guard, result, passes_functions: false }),
            merges: Cache::new(result),
            components: Vec::new(),
            first_components: Default::default(),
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
        match target.field(index).object_of(ObjectKind::Tuple) {
            Some(tuple) => self.follow_tuple(Route::out_of(proxy), tuple, heap, DEEPEST_TUPLE),
            None => self.read_row(proxy, target, index, heap),
        }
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

    /// `depth` is how many levels of `TupleShortcut::Nested` may still be followed.
    #[inline(always)]
    fn follow_tuple(&self, route: Route, tuple: Object, heap: &mut Heap, depth: u32) -> Option<Word> {
        match *self.tuples.get(route.tuple_key(tuple))? {
            TupleShortcut::Flat(ref tests) => {
                let passes = |index: usize| tests[index].passes(tuple.field(index));
                let width = tuple.len();
                (passes(0) && passes(1) && (width == 2 || passes(2) && (width == 3 || passes(3))))
                    .then_some(tuple.value())
            }
            TupleShortcut::Nested { first } => self.follow_nested(tuple, first, heap, depth.checked_sub(1)?),
        }
    }

    #[inline(never)]
    fn follow_nested(&self, tuple: Object, first: usize, heap: &mut Heap, depth: u32) -> Option<Word> {
        let mut result = tuple;
        for (index, guard) in self.components.get(first..first + tuple.len())?.iter().enumerate() {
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
            let shortcut = match middle {
                // `follow_tuple` reads two components unchecked.
                _ if tuple.len() < 2 => None,
                Some(Shape::Tuple(parts)) => self.for_tuple(table.without_ends(coercion), parts),
                _ => Some(TupleShortcut::KEEP),
            };
            shortcut.inspect(|&shortcut| self.tuples.insert(route.tuple_key(tuple), shortcut));
            return;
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

    fn for_tuple(&mut self, middle: Descriptor, parts: &[Descriptor]) -> Option<TupleShortcut> {
        (parts.len() + 1 < crate::heap::LARGE_WORDS).then_some(())?;
        let guards: SmallVec<[Guard; 4]> = parts.iter().map(|&part| Mode::default().guard(part)).collect();
        if parts.len() <= WIDEST_FLAT_TUPLE && guards.iter().all(|guard| guard.test != TagTest::NEVER) {
            let test = |index: usize| guards.get(index).map_or(TagTest::ALWAYS, |guard| guard.test);
            return Some(TupleShortcut::Flat(std::array::from_fn(test)));
        }
        let first = *self.first_components.entry(middle).or_insert_with(|| {
            self.components.extend(guards);
            self.components.len() - parts.len()
        });
        Some(TupleShortcut::Nested { first })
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
