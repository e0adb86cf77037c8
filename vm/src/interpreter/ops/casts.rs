//! Casts. A first-order cast is a test of a tag or a header, and only the others reach the machine.

use smallvec::SmallVec;

use crate::bytecode::Slot;
use crate::casts::{Guard, ReturnCast, Route, Tag, TaggedCode};
use crate::coercion::{ClassifierRef, Descriptor};
use crate::frames::{CastFrame, Flow, Frame, Registers};
use crate::heap::{Header, ObjectKind};
use crate::interpreter::dispatch::Operation;
use crate::interpreter::source::Source;
use crate::machine::{Machine, Trapped};
use crate::scopes::ScopeId;
use crate::value::{TagTest, Word};
use crate::variants::Variant;

/// A test that passes only values of some ground type. It may turn rare ones away, to be judged in full.
pub trait GroundTest: Copy + 'static {
    fn admits(&self, value: Word) -> bool;
}

#[derive(Clone, Copy)]
pub struct IsInt;

impl GroundTest for IsInt {
    #[inline(always)]
    fn admits(&self, value: Word) -> bool {
        value.is_int()
    }
}

impl GroundTest for TagTest {
    #[inline(always)]
    fn admits(&self, value: Word) -> bool {
        self.passes(value)
    }
}

impl GroundTest for ObjectKind {
    #[inline(always)]
    fn admits(&self, value: Word) -> bool {
        value.object().is_some_and(|object| object.kind().stands_for(*self))
    }
}

impl GroundTest for Header {
    #[inline(always)]
    fn admits(&self, value: Word) -> bool {
        value.object().is_some_and(|object| object.header() == *self)
    }
}

impl GroundTest for Variant {
    #[inline(always)]
    fn admits(&self, value: Word) -> bool {
        value.constructor_tag().is_some_and(|tag| (tag.wrapping_sub(self.first.index())) < self.count as usize)
    }
}

/// A cast that is only a projection.
#[derive(Clone, Copy)]
pub struct Check<T, S> {
    pub coercion: Descriptor,
    pub test: T,
    pub value: S,
}

impl<T: GroundTest, S: Source> Operation for Check<T, S> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        self.test.admits(self.value.read(r)).then_some(Flow::Next)
    }

    const HAS_SHORTCUT: bool = true;

    #[inline(always)]
    fn shortcut(&self, r: &mut Registers, machine: &mut Machine) -> Option<Flow> {
        let route = Route::of(self.coercion);
        machine.casts.shortcuts.follow(route, self.value.read(r), &mut machine.heap).map(|_| Flow::Next)
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        let value = self.value.read(&machine.registers);
        machine.caster().cast(value, self.coercion, &[]).map(|_| Flow::Next)
    }
}

/// A coercion, and the slots that hold its scopes.
#[derive(Clone, Copy)]
pub struct Coercion {
    pub descriptor: Descriptor,
    pub first_scope: Slot,
    pub scopes: u32,
}

impl Coercion {
    fn scopes(&self, machine: &Machine) -> SmallVec<[Word; 4]> {
        machine.registers.frame.values(self.first_scope, self.scopes as usize)
    }

    fn cast_in_full(&self, slot: Slot, machine: &mut Machine) -> Trapped<Flow> {
        let (value, scopes) = (slot.read(&machine.registers), self.scopes(machine));
        let result = machine.caster().cast(value, self.descriptor, &scopes)?;
        machine.put(slot, result)
    }
}

#[derive(Clone, Copy)]
pub struct Cast {
    pub route: Route,
    pub coercion: Coercion,
    pub slot: Slot,
}

impl Operation for Cast {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, machine: &mut Machine) -> Option<Flow> {
        r.put(self.slot, machine.casts.shortcuts.follow(self.route, self.slot.read(r), &mut machine.heap)?);
        Some(Flow::Next)
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        self.coercion.cast_in_full(self.slot, machine)
    }
}

/// A code coercion, laid out so that the usual case needs no table: its type composes by bit operations.
#[derive(Clone, Copy)]
pub struct CodeCoercion {
    pub whole: Coercion,
    /// `None` if the cast must be counted, or always fails.
    pub ty: Option<Descriptor>,
    pub check: Option<ClassifierRef>,
    pub tag: Option<ClassifierRef>,
}

impl CodeCoercion {
    #[inline(always)]
    fn recast(&self, value: Word, r: &Registers, machine: &mut Machine) -> Option<TaggedCode> {
        let scope = |classifier: ClassifierRef| match classifier {
            ClassifierRef::Slot(slot) => r.frame.get(self.whole.first_scope.above(slot as usize)).as_scope(),
            _ => ScopeId::EMPTY,
        };
        let mut code = TaggedCode::of(value)?;
        code.ty = code.ty.compose_packed(self.ty?)?;
        if let Some(to) = self.check {
            machine.scopes.encloses(std::mem::replace(&mut code.tag, Tag::Static).bound()?, scope(to)).then_some(())?;
        }
        code.tag = code.tag.or_claim(self.tag.map(scope));
        Some(code)
    }
}

#[derive(Clone, Copy)]
pub struct CastCode {
    pub coercion: CodeCoercion,
    pub slot: Slot,
}

impl Operation for CastCode {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, machine: &mut Machine) -> Option<Flow> {
        let code = self.coercion.recast(self.slot.read(r), r, machine)?;
        r.put(self.slot, code.try_value(&mut machine.heap)?);
        Some(Flow::Next)
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        self.coercion.whole.cast_in_full(self.slot, machine)
    }
}

/// How a frame that is about to make a tail call comes to return through one more cast.
pub enum ReturnsThrough {
    /// The cast is inert, or is now part of the one that was pending.
    Settled,
    /// The caller must push a `CastFrame`. The stack's slack has room for it, and the tail call checks the rest.
    NewFrame,
}

impl ReturnsThrough {
    /// `None`, with nothing changed, if it takes a composition that is not known. The cast must hold no scope.
    #[inline(always)]
    pub fn arrange(cast: ReturnCast, frame: Frame, machine: &Machine) -> Option<ReturnsThrough> {
        if cast.is_inert() {
            return Some(ReturnsThrough::Settled);
        }
        if frame.get(Slot::RETURN) != machine.stubs.through_cast.value() {
            return Some(ReturnsThrough::NewFrame);
        }
        let (_, below) = frame.caller();
        let pending = Descriptor::from_bits(below.get(CastFrame::COERCION).bits());
        machine.casts.shortcuts.merge(cast.coercion, pending)?.write(below, Word::UNIT);
        Some(ReturnsThrough::Settled)
    }
}

/// The slots below the coercion's scopes are the live ones.
#[derive(Clone, Copy)]
pub struct CastOnReturn {
    pub guard: Guard,
    pub coercion: Coercion,
}

impl Operation for CastOnReturn {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, machine: &mut Machine) -> Option<Flow> {
        let cast = ReturnCast { coercion: self.coercion.descriptor, guard: self.guard };
        (!cast.coercion.is_open() && machine.mode.removes_casts()).then_some(())?;
        if let ReturnsThrough::NewFrame = ReturnsThrough::arrange(cast, r.frame, machine)? {
            r.frame.lift(Slot::CALLEE, self.coercion.first_scope.index() - 1, CastFrame::ABOVE.index());
            r.frame = cast.push_frame(r.frame, Word::UNIT, &machine.stubs);
        }
        Some(Flow::Next)
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        let Coercion { descriptor, first_scope, .. } = self.coercion;
        let scopes = self.coercion.scopes(machine);
        machine.cast_on_return(descriptor, &scopes, first_scope.index()).map(|()| Flow::Next)
    }
}

/// Where a frame with a pending cast returns to. It runs in the `CastFrame` below that one.
#[derive(Clone, Copy)]
pub struct ReturnThroughCast;

impl Operation for ReturnThroughCast {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        Guard::unpack(r.frame.get(CastFrame::TEST)).test.passes(r.top).then(|| {
            r.leave(r.top);
            Flow::Jump
        })
    }

    const HAS_SHORTCUT: bool = true;

    #[inline(always)]
    fn shortcut(&self, r: &mut Registers, machine: &mut Machine) -> Option<Flow> {
        let route = Guard::unpack(r.frame.get(CastFrame::TEST)).route;
        r.leave(machine.casts.shortcuts.follow(route, r.top, &mut machine.heap)?);
        Some(Flow::Jump)
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        let result = machine.finish_pending_cast()?;
        machine.registers.leave(result);
        Ok(Flow::Jump)
    }
}
