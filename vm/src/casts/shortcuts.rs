//! What casts did before, so that they can do it again without a table, a composition or a way to fail.
//!
//! When a coercion mentions no scope, what it does to a value depends only on the value's *signature*: the kind and
//! detail in its header, which for a proxy include the coercion that it holds already. So the full cast runs once for
//! each pair, and leaves a `Shortcut`. Every method here gives `None` when it does not know, or when the cast might
//! fail, and has then changed nothing. The full cast runs next, so it alone decides blame.
//!
//! Nothing is recorded in a mode that counts casts or stacks proxies.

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
/// How many components' tags fit in a word.
const WIDEST_FLAT_TUPLE: usize = size_of::<u64>();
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
    Keep,
    /// Puts this proxy on a value that has none.
    Wrap {
        header: Header,
        tests: Word,
    },
    /// Puts this proxy in the place of the value's own.
    Rewrap {
        header: Header,
        tests: Word,
    },
    /// Takes the value's proxy off, as the two coercions cancel.
    Unwrap,
    /// Keeps a tuple of this width, if its components' `TagTest`s pass. Those are packed, the last one lowest.
    FlatTuple {
        width: u32,
        masks: u64,
        tags: u64,
    },
    /// Casts the components of a tuple of this width by the guards from `first` on in `Shortcuts::components`.
    Tuple {
        width: u32,
        first: usize,
    },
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
            values: Cache::new(Shortcut::Keep),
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

#[inline(always)]
fn new_proxy(header: Header, target: Word, tests: Word, heap: &mut Heap) -> Option<Word> {
    Some(heap.try_allocate(header, PROXY_FIELDS)?.fill(PROXY_FIELDS, |index| [target, tests][index]).value())
}

impl Shortcuts {
    /// The value under the guard's coercion.
    #[inline(always)]
    pub fn pass(&self, guard: Guard, value: Word, heap: &mut Heap) -> Option<Word> {
        if guard.test.passes(value) { Some(value) } else { self.follow(guard.route, value, heap) }
    }

    /// What reading `element` through a proxy gives, if it fails the proxy's own test.
    #[inline(always)]
    pub fn read(&self, proxy: Object, element: Word, heap: &mut Heap) -> Option<Word> {
        self.follow(Route::out_of(proxy), element, heap)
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

    #[inline(always)]
    pub fn follow(&self, route: Route, value: Word, heap: &mut Heap) -> Option<Word> {
        self.follow_within(route, value, heap, DEEPEST_TUPLE)
    }

    #[inline(always)]
    fn follow_within(&self, route: Route, value: Word, heap: &mut Heap, depth: u32) -> Option<Word> {
        let Some(object) = value.object() else {
            return self.values.get(route.key(value.constant_signature()?)).map(|_| value);
        };
        match *self.values.get(route.key(object.header().signature()))? {
            Shortcut::Keep => Some(value),
            Shortcut::Wrap { header, tests } => new_proxy(header, value, tests, heap),
            Shortcut::Rewrap { header, tests } => new_proxy(header, object.field(0), tests, heap),
            Shortcut::Unwrap => Some(object.field(0)),
            Shortcut::FlatTuple { width, masks, tags } => {
                (object.len() == width as usize && low_bytes(object) & masks == tags).then_some(value)
            }
            Shortcut::Tuple { width, first } => self.tuple(object, first, width, heap, depth),
        }
    }

    #[inline(never)]
    fn tuple(&self, tuple: Object, first: usize, width: u32, heap: &mut Heap, depth: u32) -> Option<Word> {
        let (depth, width) = (depth.checked_sub(1)?, width as usize);
        let guards = self.components.get(first..first + width).filter(|_| tuple.len() == width)?;
        let mut result = tuple;
        for (index, guard) in guards.iter().enumerate() {
            let component = tuple.field(index);
            if guard.test.passes(component) {
                continue;
            }
            let cast = self.follow_within(guard.route, component, heap, depth)?;
            if cast != component {
                if result == tuple {
                    result = heap.try_allocate(tuple.header(), width)?.fill(width, |index| tuple.field(index));
                }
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
        let found = match value.object() {
            Some(object) => self.find(coercion, table, object, result).map(|way| (object.header().signature(), way)),
            None => value.constant_signature().map(|signature| (signature, Shortcut::Keep)),
        };
        if let Some((signature, shortcut)) = found {
            self.values.insert(route.key(signature), shortcut);
        }
    }

    fn find(&mut self, coercion: Descriptor, table: &Descriptors, value: Object, result: Word) -> Option<Shortcut> {
        match (value.kind(), table.shape(coercion).filter(|_| !coercion.keeps_value())) {
            // `low_bytes` reads two components unchecked.
            (ObjectKind::Tuple, _) if value.len() < 2 => None,
            (ObjectKind::Tuple, Some(Shape::Tuple(parts))) => self.for_tuple(table.without_ends(coercion), parts),
            // A signature does not show a tuple's width, which a projection checks.
            (ObjectKind::Tuple, _) => Some(Shortcut::FlatTuple { width: value.len() as u32, masks: 0, tags: 0 }),
            (_, None) => Some(Shortcut::Keep),
            // The coercion that code holds is not in its header.
            (ObjectKind::Code | ObjectKind::CastCode, _) => None,
            (kind, _) if kind.is_proxy() && value.len() != PROXY_FIELDS => None,
            _ if result == value.value() => Some(Shortcut::Keep),
            (kind, _) => {
                let Some(proxy) = result.object().filter(|after| after.kind().is_proxy()) else {
                    return Some(Shortcut::Unwrap);
                };
                let (header, tests) = (proxy.header(), proxy.field(1));
                Some(if kind.is_proxy() {
                    Shortcut::Rewrap { header, tests }
                } else {
                    Shortcut::Wrap { header, tests }
                })
            }
        }
    }

    fn for_tuple(&mut self, middle: Descriptor, parts: &[Descriptor]) -> Option<Shortcut> {
        let guards: SmallVec<[Guard; 4]> = parts.iter().map(|&part| Mode::default().guard(part)).collect();
        let width = u32::try_from(parts.len()).ok().filter(|_| parts.len() + 1 < crate::heap::LARGE_WORDS)?;
        if parts.len() <= WIDEST_FLAT_TUPLE && guards.iter().all(|guard| guard.test != TagTest::NEVER) {
            let pack =
                |byte: fn(TagTest) -> u8| guards.iter().fold(0, |all, part| all << 8 | u64::from(byte(part.test)));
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

/// The low bytes of a tuple's last components, the very last lowest.
#[inline(always)]
fn low_bytes(tuple: Object) -> u64 {
    let byte = |index: usize| tuple.field(index).bits() & 0xff;
    // A tuple has at least two components, and most have no more.
    let (mut bytes, mut index) = (byte(0) << 8 | byte(1), 2);
    while index < tuple.len() {
        (bytes, index) = (bytes << 8 | byte(index), index + 1);
    }
    bytes
}
