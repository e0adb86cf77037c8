//! Making, reading and writing objects.

use super::calls::Parts;
use super::variables::simple;
use crate::bytecode::Slot;
use crate::casts::Route;
use crate::coercion::Descriptor;
use crate::frames::{Address, Flow, Frame, Registers};
use crate::heap::{Header, LARGE_WORDS, Object, ObjectKind};
use crate::interpreter::dispatch::{Operation, addressed};
use crate::interpreter::source::Source;
use crate::machine::{Machine, Trapped};
use crate::value::{TagTest, Word};

/// If `CLOSURE`, then `entry` is a first field before the parts. Otherwise it is unused.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Build<const CLOSURE: bool, P> {
    pub entry: Address,
    pub header: Header,
    pub to: Slot,
    pub parts: P,
}

addressed! {
    [P: Parts] Build<true, P> => entry;
}

impl<const CLOSURE: bool, P: Parts> Build<CLOSURE, P> {
    #[inline(always)]
    fn field(&self, frame: Frame, index: usize) -> Word {
        index.checked_sub(usize::from(CLOSURE)).map_or(self.entry.value(), |part| frame.get(self.parts.slot(part)))
    }
}

impl<const CLOSURE: bool, P: Parts> Operation for Build<CLOSURE, P> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, machine: &mut Machine) -> Option<Flow> {
        let fields = Some(self.parts.count() + usize::from(CLOSURE)).filter(|fields| fields + 1 < LARGE_WORDS)?;
        let blank = machine.heap.try_allocate(self.header, fields)?;
        r.put(self.to, blank.fill(fields, |index| self.field(r.frame, index)).value());
        Some(Flow::Next)
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        let object = machine.heap.headed(self.header, |index| self.field(machine.registers.frame, index));
        machine.put(self.to, object)
    }
}

simple! {
    Field<S: Source> { object: S, index: u32, to: Slot }
        |op, r, _| r.put(op.to, op.object.read(r).assume_object().field(op.index as usize));
    SetField { object: Slot, index: u32, value: Slot }
        |op, r, _| op.object.read(r).assume_object().set_field(op.index as usize, op.value.read(r));
    Length<S: Source> { array: S, to: Slot }
        |op, r, _| r.put(op.to, Word::int(op.array.read(r).unproxied().assume_object().len() as i64));
}

/// Reads a cell or an array, alone or under a proxy whose read cast leaves the value as it is.
#[inline(always)]
fn read(container: Word, kind: ObjectKind, field: impl Fn(Object) -> Option<usize>) -> Option<Word> {
    let object = container.assume_object();
    if object.header().is(kind) {
        return Some(object.field(field(object)?));
    }
    let (target, (_, outward)) = (object.field(0).assume_object(), TagTest::unpack(object.field(1)));
    // Under `CastMode::Naive` the target may be a proxy too. Its fields are then read in vain, as no test passes.
    Some(target.field(field(target)?)).filter(|&value| outward.passes(value))
}

/// The counterpart of `read`.
#[inline(always)]
fn write(container: Word, kind: ObjectKind, value: Word, field: impl Fn(Object) -> Option<usize>) -> Option<Flow> {
    let mut object = container.assume_object();
    if !object.header().is(kind) {
        let (inward, _) = TagTest::unpack(object.field(1));
        object = inward.passes(value).then(|| object.field(0).assume_object())?;
    }
    object.set_field(field(object)?, value);
    Some(Flow::Next)
}

/// Reads under a proxy whose read cast takes more than a test of the tag.
#[inline(always)]
fn read_by_shortcut(container: Word, machine: &mut Machine, field: impl Fn(Object) -> Option<usize>) -> Option<Word> {
    let (proxy, target) = proxy_and_target(container)?;
    machine.casts.shortcuts.read(proxy, target, field(target)?, &mut machine.heap)
}

/// The counterpart of `read_by_shortcut`.
#[inline(always)]
fn write_by_shortcut(
    container: Word,
    value: Word,
    machine: &mut Machine,
    field: impl Fn(Object) -> Option<usize>,
) -> Option<Flow> {
    let (proxy, target) = proxy_and_target(container)?;
    target.set_field(field(target)?, machine.casts.shortcuts.write(proxy, value, &mut machine.heap)?);
    Some(Flow::Next)
}

#[inline(always)]
fn proxy_and_target(container: Word) -> Option<(Object, Object)> {
    let proxy = container.assume_object();
    proxy.kind().is_proxy().then(|| (proxy, proxy.field(0).assume_object()))
}

/// A negative index is a huge one here.
#[inline(always)]
fn element(index: Word) -> impl Fn(Object) -> Option<usize> {
    move |array| Some((index.bits() >> 1) as usize).filter(|&index| index < array.len())
}

#[derive(Clone, Copy)]
pub struct Deref<C> {
    pub cell: C,
    pub to: Slot,
}

impl<C: Source> Operation for Deref<C> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        r.put(self.to, read(self.cell.read(r), ObjectKind::Ref, |_| Some(0))?);
        Some(Flow::Next)
    }

    const HAS_SHORTCUT: bool = true;

    #[inline(always)]
    fn shortcut(&self, r: &mut Registers, machine: &mut Machine) -> Option<Flow> {
        r.put(self.to, read_by_shortcut(self.cell.read(r), machine, |_| Some(0))?);
        Some(Flow::Next)
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        let cell = self.cell.read(&machine.registers);
        let value = machine.caster().read_through(cell, 0)?;
        machine.put(self.to, value)
    }
}

#[derive(Clone, Copy)]
pub struct Assign<C, V> {
    pub cell: C,
    pub value: V,
}

impl<C: Source, V: Source> Operation for Assign<C, V> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        write(self.cell.read(r), ObjectKind::Ref, self.value.read(r), |_| Some(0))
    }

    const HAS_SHORTCUT: bool = true;

    #[inline(always)]
    fn shortcut(&self, r: &mut Registers, machine: &mut Machine) -> Option<Flow> {
        write_by_shortcut(self.cell.read(r), self.value.read(r), machine, |_| Some(0))
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        let r = machine.registers;
        machine.caster().write_through(self.cell.read(&r), 0, self.value.read(&r)).map(|()| Flow::Next)
    }
}

#[derive(Clone, Copy)]
pub struct Index<A, I> {
    pub array: A,
    pub index: I,
    pub to: Slot,
}

impl<A: Source, I: Source> Operation for Index<A, I> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        r.put(self.to, read(self.array.read(r), ObjectKind::Array, element(self.index.read(r)))?);
        Some(Flow::Next)
    }

    const HAS_SHORTCUT: bool = true;

    #[inline(always)]
    fn shortcut(&self, r: &mut Registers, machine: &mut Machine) -> Option<Flow> {
        r.put(self.to, read_by_shortcut(self.array.read(r), machine, element(self.index.read(r)))?);
        Some(Flow::Next)
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        let r = machine.registers;
        let value = machine.caster().read_through(self.array.read(&r), self.index.read(&r).as_int())?;
        machine.put(self.to, value)
    }
}

/// `Index`, and then a check that the element is an array, a cell or a function. This is how untyped code goes down
/// into a structure, and so where it meets the proxies of a typed one. It makes them without leaving its handler.
#[derive(Clone, Copy)]
pub struct IndexAndCheck<A, I> {
    pub check: Descriptor,
    pub read: Index<A, I>,
    pub kind: ObjectKind,
}

impl<A: Source, I: Source> Operation for IndexAndCheck<A, I> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, machine: &mut Machine) -> Option<Flow> {
        let (container, index) = (self.read.array.read(r).assume_object(), element(self.read.index.read(r)));
        let value = if container.header().is(ObjectKind::Array) {
            container.field(index(container)?)
        } else {
            let target = container.field(0).assume_object();
            machine.casts.shortcuts.read_row(container, target, index(target)?, &mut machine.heap)?
        };
        value.object()?.kind().stands_for(self.kind).then_some(())?;
        r.put(self.read.to, value);
        Some(Flow::Next)
    }

    const HAS_SHORTCUT: bool = true;

    #[inline(always)]
    fn shortcut(&self, r: &mut Registers, machine: &mut Machine) -> Option<Flow> {
        let element = read(self.read.array.read(r), ObjectKind::Array, element(self.read.index.read(r)))?;
        let value = machine.casts.shortcuts.follow(Route::of(self.check), element, &mut machine.heap)?;
        r.put(self.read.to, value);
        Some(Flow::Next)
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        self.read.slow(machine)?;
        let element = machine.registers.top;
        machine.caster().cast(element, self.check, &[]).map(|_| Flow::Next)
    }
}

#[derive(Clone, Copy)]
pub struct SetIndex<A, I, V> {
    pub array: A,
    pub index: I,
    pub value: V,
}

impl<A: Source, I: Source, V: Source> Operation for SetIndex<A, I, V> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        write(self.array.read(r), ObjectKind::Array, self.value.read(r), element(self.index.read(r)))
    }

    const HAS_SHORTCUT: bool = true;

    #[inline(always)]
    fn shortcut(&self, r: &mut Registers, machine: &mut Machine) -> Option<Flow> {
        write_by_shortcut(self.array.read(r), self.value.read(r), machine, element(self.index.read(r)))
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        let r = machine.registers;
        machine
            .caster()
            .write_through(self.array.read(&r), self.index.read(&r).as_int(), self.value.read(&r))
            .map(|()| Flow::Next)
    }
}
