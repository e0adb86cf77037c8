//! What casts did before, so that they can do it again without a table, a composition or a way to fail.
//!
//! When a coercion mentions no scope, what it does to a value depends only on the value's *signature*: the kind and
//! detail in its header, which for a proxy include the coercion that it holds already. So the full cast runs once for
//! each pair, and leaves a `Shortcut`. Every method here gives `None` when it does not know, or when the cast might
//! fail, and has then changed nothing. The full cast runs next, so it alone decides blame.
//!
//! Nothing is recorded in a mode that counts casts or stacks proxies.

use std::ops::Range;

use smallvec::SmallVec;

use super::cache::Cache;
use crate::Mode;
use crate::bytecode::Slot;
use crate::coercion::{Descriptor, Descriptors, Shape};
use crate::frames::{CastFrame, Frame, Stubs};
use crate::heap::{Header, Heap, Object, ObjectKind};
use crate::value::{TagTest, Word};

/// Its target and its tests, for a proxy that holds no scope.
const PROXY_FIELDS: usize = 2;
/// How many components' tags a `FlatTuple` tests.
const WIDEST_FLAT_TUPLE: usize = 4;
/// Tuples that nest deeper are left to the full cast, which can grow the native stack.
const DEEPEST_TUPLE: u32 = 8;

/// Names a coercion as far as it bears on values that pass it, so casts that differ only in their head's label share
/// their shortcuts. The low byte says what the rest is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Route(u32);

impl Route {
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
    /// Keeps a tuple of this width, if the `TagTest`s of its components pass. They are `packed`.
    FlatTuple { width: u32, masks: u32, tags: u32 },
    /// Casts the components of a tuple of this width by the guards from `first` on in `Shortcuts::components`.
    Tuple { width: u32, first: usize },
}

impl Shortcut {
    const KEEP: Shortcut = Shortcut::Bare { unwraps: false };
}

/// How many levels of `Shortcut::Tuple` to follow. Code that follows none has no loop and no call, and so is quicker.
#[derive(Clone, Copy)]
pub(crate) struct Reach(u32);

impl Reach {
    pub const NEAR: Reach = Reach(0);
    pub const FAR: Reach = Reach(DEEPEST_TUPLE);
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
    pub fn pass(&self, guard: Guard, value: Word, heap: &mut Heap, reach: Reach) -> Option<Word> {
        if guard.test.passes(value) { Some(value) } else { self.follow(guard.route, value, heap, reach) }
    }

    /// What reading `element` through a proxy gives, if it fails the proxy's own test.
    #[inline(always)]
    pub fn read(&self, proxy: Object, element: Word, heap: &mut Heap, reach: Reach) -> Option<Word> {
        self.follow(Route::out_of(proxy), element, heap, reach)
    }

    /// What writing `value` through a proxy stores, if it fails the proxy's own test.
    #[inline(always)]
    pub fn write(&self, proxy: Object, value: Word, heap: &mut Heap, reach: Reach) -> Option<Word> {
        self.follow(Route::into(proxy), value, heap, reach)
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
    pub fn follow(&self, route: Route, value: Word, heap: &mut Heap, reach: Reach) -> Option<Word> {
        self.follow_with(
            route,
            value,
            heap,
            #[inline(always)]
            |tuple, guards, heap| self.tuple(tuple, guards, heap, Reach(reach.0.checked_sub(1)?)),
        )
    }

    /// `tuple` is given a tuple and where its components' guards are, for a `Shortcut::Tuple`.
    #[inline(always)]
    fn follow_with(
        &self,
        route: Route,
        value: Word,
        heap: &mut Heap,
        tuple: impl FnOnce(Object, Range<usize>, &mut Heap) -> Option<Word>,
    ) -> Option<Word> {
        let Some(object) = value.object() else {
            return self.values.get(route.key(value.constant_signature()?)).map(|_| value);
        };
        let shortcut = self.values.get(route.key(object.header().signature()))?;
        if let &Shortcut::Proxy { header, tests } = shortcut {
            let target = if object.kind().is_proxy() { object.field(0) } else { value };
            let proxy = heap.try_allocate(header, PROXY_FIELDS)?;
            return Some(proxy.fill(PROXY_FIELDS, |index| if index == 0 { target } else { tests }).value());
        }
        match *shortcut {
            Shortcut::Bare { unwraps } => Some(if unwraps { object.field(0) } else { value }),
            Shortcut::FlatTuple { width, masks, tags } if object.len() == width as usize => {
                let bytes = packed(
                    width as usize,
                    #[inline(always)]
                    |index| object.field(index).bits() as u8,
                );
                (bytes & masks == tags).then_some(value)
            }
            Shortcut::Tuple { width, first } if object.len() == width as usize => {
                tuple(object, first..first + width as usize, heap)
            }
            Shortcut::Proxy { .. } | Shortcut::FlatTuple { .. } | Shortcut::Tuple { .. } => None,
        }
    }

    #[inline(always)]
    fn tuple(&self, tuple: Object, guards: Range<usize>, heap: &mut Heap, reach: Reach) -> Option<Word> {
        let mut result = tuple;
        for (index, guard) in self.components.get(guards)?.iter().enumerate() {
            let component = tuple.field(index);
            if guard.test.passes(component) {
                continue;
            }
            let inner = |tuple, guards, heap: &mut Heap| self.inner_tuple(tuple, guards, heap, reach);
            let cast = self.follow_with(guard.route, component, heap, inner)?;
            if cast != component {
                result = if result == tuple { copy_of(tuple, heap)? } else { result };
                result.set_field(index, cast);
            }
        }
        Some(result.value())
    }

    #[inline(never)]
    fn inner_tuple(&self, tuple: Object, guards: Range<usize>, heap: &mut Heap, reach: Reach) -> Option<Word> {
        self.tuple(tuple, guards, heap, Reach(reach.0.checked_sub(1)?))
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
        let found = match value.object() {
            Some(object) => self.find(coercion, table, object, result).map(|way| (object.header().signature(), way)),
            None => value.constant_signature().map(|signature| (signature, Shortcut::KEEP)),
        };
        if let Some((signature, shortcut)) = found {
            self.values.insert(route.key(signature), shortcut);
        }
    }

    fn find(&mut self, coercion: Descriptor, table: &Descriptors, value: Object, result: Word) -> Option<Shortcut> {
        match (value.kind(), table.shape(coercion).filter(|_| !coercion.keeps_value())) {
            // `packed` reads two components unchecked.
            (ObjectKind::Tuple, _) if value.len() < 2 => None,
            (ObjectKind::Tuple, Some(Shape::Tuple(parts))) => self.for_tuple(table.without_ends(coercion), parts),
            // A signature does not show a tuple's width, which a projection checks.
            (ObjectKind::Tuple, _) => Some(Shortcut::FlatTuple { width: value.len() as u32, masks: 0, tags: 0 }),
            (_, None) => Some(Shortcut::KEEP),
            // The coercion that code holds is not in its header.
            (ObjectKind::Code | ObjectKind::CastCode, _) => None,
            (kind, _) if kind.is_proxy() && value.len() != PROXY_FIELDS => None,
            _ if result == value.value() => Some(Shortcut::KEEP),
            _ => Some(match result.object().filter(|after| after.kind().is_proxy()) {
                Some(proxy) => Shortcut::Proxy { header: proxy.header(), tests: proxy.field(1) },
                None => Shortcut::Bare { unwraps: true },
            }),
        }
    }

    fn for_tuple(&mut self, middle: Descriptor, parts: &[Descriptor]) -> Option<Shortcut> {
        let guards: SmallVec<[Guard; 4]> = parts.iter().map(|&part| Mode::default().guard(part)).collect();
        let width = u32::try_from(parts.len()).ok().filter(|_| parts.len() + 1 < crate::heap::LARGE_WORDS)?;
        if parts.len() <= WIDEST_FLAT_TUPLE && guards.iter().all(|guard| guard.test != TagTest::NEVER) {
            let pack = |byte: fn(TagTest) -> u8| packed(parts.len(), |index| byte(guards[index].test));
            return Some(Shortcut::FlatTuple { width, masks: pack(TagTest::mask), tags: pack(TagTest::tag) });
        }
        let first = *self.first_components.entry(middle).or_insert_with(|| {
            self.components.extend(guards);
            self.components.len() - parts.len()
        });
        Some(Shortcut::Tuple { width, first })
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

/// A byte for each of the first two and the last two of `width` components. That covers two, three or four with no loop.
#[inline(always)]
fn packed(width: usize, byte: impl Fn(usize) -> u8) -> u32 {
    u32::from_le_bytes([byte(0), byte(1), byte(width - 2), byte(width - 1)])
}
