//! Calls and returns. They never use the native stack.

use std::mem::offset_of;

use super::casts::ReturnsThrough;
use crate::bytecode::Slot;
use crate::casts::{CallShortcut, ReturnCast};
use crate::coercion::Descriptor;
use crate::frames::{Address, CastFrame, Flow, Registers};
use crate::heap::{Header, ObjectKind};
use crate::interpreter::dispatch::{Operation, addressed};
use crate::interpreter::source::Source;
use crate::machine::{Machine, Trapped};
use crate::value::Word;

/// The caller's slot where the callee's frame starts, as the word before a return address.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct ReturnWord(u64);

impl ReturnWord {
    pub fn new(base: Slot) -> ReturnWord {
        ReturnWord(u64::from(base.0))
    }

    #[inline(always)]
    fn push_frame(self, registers: &mut Registers) {
        registers.frame = registers.frame.at(Slot(self.0 as u32));
        registers.frame.set(Slot::RETURN, registers.ip.value());
    }
}

const _: () = {
    assert!(offset_of!(CallKnown, base) + size_of::<ReturnWord>() == size_of::<CallKnown>());
    assert!(offset_of!(CallUnknown, base) + size_of::<ReturnWord>() == size_of::<CallUnknown>());
    assert!(offset_of!(Supply, base) + size_of::<ReturnWord>() == size_of::<Supply>());
};

addressed! {
    [] CallKnown => entry;
    [P: Parts] TailCallKnown<P> => entry;
}

/// What the header of a closure shows when it takes exactly some number of arguments.
#[derive(Clone, Copy)]
pub struct Saturated(u32);

impl Saturated {
    pub fn by(arguments: usize) -> Saturated {
        Saturated(Header::new(ObjectKind::Function, arguments, 0).signature())
    }

    #[inline(always)]
    fn arguments(self) -> usize {
        (self.0 >> 8) as usize
    }

    #[inline(always)]
    fn entry(self, callee: Word) -> Option<Address> {
        let closure = callee.object().filter(|object| object.header().signature() == self.0)?;
        Some(Address::from_value(closure.field(0)))
    }

    /// For a callee that is a proxy for such a closure. `last` is the last argument, which is cast here.
    #[inline(always)]
    fn under_proxy(self, callee: Word, last: Word, machine: &mut Machine) -> Option<ProxiedCall> {
        let (proxy, shortcuts) = (callee.object()?, &machine.casts.shortcuts);
        let &CallShortcut { argument, result, .. } = shortcuts.call(proxy, self.arguments())?;
        let closure = proxy.field(0);
        let entry = self.entry(closure)?;
        Some(ProxiedCall { closure, entry, last: shortcuts.pass(argument, last, &mut machine.heap)?, result })
    }
}

/// A call through a proxy, with nothing left that can fail before its callee is entered.
struct ProxiedCall {
    closure: Word,
    entry: Address,
    /// The last argument, after its cast.
    last: Word,
    result: ReturnCast,
}

impl ProxiedCall {
    /// The current frame must hold the arguments.
    #[inline(always)]
    fn enter(&self, arguments: usize, r: &mut Registers) -> Flow {
        r.frame.set(Slot::CALLEE, self.closure);
        r.frame.set(Slot::CALLEE.above(arguments), self.last);
        r.ip = self.entry;
        Flow::Enter
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct CallKnown {
    pub entry: Address,
    pub base: ReturnWord,
}

impl Operation for CallKnown {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        self.base.push_frame(r);
        r.ip = self.entry;
        Some(Flow::Enter)
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct CallUnknown {
    pub callee: Slot,
    pub saturated: Saturated,
    pub base: ReturnWord,
}

impl Operation for CallUnknown {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        let entry = self.saturated.entry(self.callee.read(r))?;
        self.base.push_frame(r);
        r.ip = entry;
        Some(Flow::Enter)
    }

    const HAS_SHORTCUT: bool = true;

    #[inline(always)]
    fn shortcut(&self, r: &mut Registers, machine: &mut Machine) -> Option<Flow> {
        let arguments = self.saturated.arguments();
        let call = self.saturated.under_proxy(self.callee.read(r), self.callee.above(arguments).read(r), machine)?;
        self.base.push_frame(r);
        if !call.result.is_inert() {
            // The stack's slack has room for this frame, and entering the callee checks the rest.
            r.frame.lift(Slot::FIRST_ARGUMENT, arguments - 1, CastFrame::ABOVE.index());
            r.frame = call.result.push_frame(r.frame, Word::UNIT, &machine.stubs);
        }
        Some(call.enter(arguments, r))
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        self.base.push_frame(&mut machine.registers);
        machine.enter(self.saturated.arguments())
    }
}

/// Followed by a `Resume`, which it skips unless it has to make a call.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Supply {
    pub callee: Slot,
    pub arguments: u32,
    /// Just above the arguments.
    pub base: ReturnWord,
}

impl Operation for Supply {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        let header = self.callee.read(r).object_of(ObjectKind::Function)?.header();
        (header.detail() > self.arguments as usize).then(|| {
            r.ip = r.ip.after(Resume::WORDS);
            Flow::Skip
        })
    }

    const HAS_SHORTCUT: bool = true;

    #[inline(always)]
    fn shortcut(&self, r: &mut Registers, machine: &mut Machine) -> Option<Flow> {
        let (proxy, arguments, shortcuts) =
            (self.callee.read(r).object()?, self.arguments as usize, &machine.casts.shortcuts);
        let call = shortcuts.call(proxy, arguments).filter(|call| call.passes_functions)?;
        // The target of a proxy that has a shortcut is no proxy, so its detail counts the arguments that it lacks.
        (proxy.field(0).assume_object().header().detail() > arguments).then_some(())?;
        let last = self.callee.above(arguments);
        r.frame.set(last, shortcuts.pass(call.argument, last.read(r), &mut machine.heap)?);
        r.ip = r.ip.after(Resume::WORDS);
        Some(Flow::Skip)
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        let consumed = self.callee.read(&machine.registers).consumed_count();
        let (callee, arguments) = (self.callee.above(consumed), self.arguments as usize - consumed);
        if machine.wants_more(callee, arguments)? {
            machine.registers.ip = machine.registers.ip.after(Resume::WORDS);
            return Ok(Flow::Skip);
        }
        let copy = callee.above(arguments + 2);
        machine.reserve_stack(copy.index() + arguments + 1)?;
        machine.registers.frame.copy(callee, copy, arguments + 1);
        self.base.push_frame(&mut machine.registers);
        machine.enter(arguments)
    }
}

/// Makes the result of `Supply`'s call the callee for the arguments to come.
#[derive(Clone, Copy)]
pub struct Resume {
    pub check: Descriptor,
    pub callee: Slot,
    pub arguments: u32,
}

impl Operation for Resume {
    #[inline(always)]
    fn fast(&self, _: &mut Registers, _: &mut Machine) -> Option<Flow> {
        None
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        let (frame, arguments) = (machine.registers.frame, self.arguments as usize);
        let function = machine.caster().cast(frame.get(self.callee.above(arguments + 1)), self.check, &[])?;
        frame.set(self.callee, Word::consumed(arguments));
        frame.set(self.callee.above(arguments), function);
        Ok(Flow::Next)
    }
}

/// The sources of a new object's fields, or of a new frame's slots.
pub(crate) trait Parts: Copy + 'static {
    fn count(&self) -> usize;

    fn slot(&self, index: usize) -> Slot;

    /// Copies the parts to a row of slots, which may overlap them.
    fn move_to(&self, first: Slot, registers: &Registers);
}

impl<const N: usize> Parts for [Slot; N] {
    #[inline(always)]
    fn count(&self) -> usize {
        N
    }

    #[inline(always)]
    fn slot(&self, index: usize) -> Slot {
        self[index]
    }

    #[inline(always)]
    fn move_to(&self, first: Slot, registers: &Registers) {
        let mut values = [Word::UNIT; N];
        for index in 0..N {
            values[index] = registers.frame.get(self[index]);
        }
        for (index, &value) in values.iter().enumerate() {
            registers.frame.set(first.above(index), value);
        }
    }
}

/// Any number of slots in a row.
#[derive(Clone, Copy)]
pub struct Run {
    pub first: Slot,
    pub count: u32,
}

impl Parts for Run {
    #[inline(always)]
    fn count(&self) -> usize {
        self.count as usize
    }

    #[inline(always)]
    fn slot(&self, index: usize) -> Slot {
        self.first.above(index)
    }

    #[inline(always)]
    fn move_to(&self, first: Slot, registers: &Registers) {
        registers.frame.copy(self.first, first, self.count as usize);
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct TailCallKnown<P> {
    pub entry: Address,
    /// The callee's slot, or the first argument's if there is no closure.
    pub first: Slot,
    pub parts: P,
}

impl<P: Parts> Operation for TailCallKnown<P> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        self.parts.move_to(self.first, r);
        r.ip = self.entry;
        Some(Flow::Enter)
    }
}

#[derive(Clone, Copy)]
pub struct TailCallUnknown<P> {
    pub saturated: Saturated,
    pub parts: P,
}

impl<P: Parts> Operation for TailCallUnknown<P> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        r.ip = self.saturated.entry(self.parts.slot(0).read(r))?;
        self.parts.move_to(Slot::CALLEE, r);
        Some(Flow::Enter)
    }

    const HAS_SHORTCUT: bool = true;

    #[inline(always)]
    fn shortcut(&self, r: &mut Registers, machine: &mut Machine) -> Option<Flow> {
        let arguments = self.parts.count() - 1;
        let call =
            self.saturated.under_proxy(self.parts.slot(0).read(r), self.parts.slot(arguments).read(r), machine)?;
        match ReturnsThrough::arrange(call.result, r.frame, machine)? {
            ReturnsThrough::Settled => self.parts.move_to(Slot::CALLEE, r),
            ReturnsThrough::NewFrame => {
                self.parts.move_to(CastFrame::ABOVE.above(Slot::CALLEE.index()), r);
                r.frame = call.result.push_frame(r.frame, Word::UNIT, &machine.stubs);
            }
        }
        Some(call.enter(arguments, r))
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        self.parts.move_to(Slot::CALLEE, &machine.registers);
        machine.enter(self.saturated.arguments())
    }
}

#[derive(Clone, Copy)]
pub struct Return<S> {
    pub value: S,
}

impl<S: Source> Operation for Return<S> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        r.leave(self.value.read(r));
        Some(Flow::Jump)
    }
}

/// Starts a function whose frame is too tall for the stack's slack.
#[derive(Clone, Copy)]
pub struct Reserve {
    pub height: Slot,
}

impl Operation for Reserve {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, machine: &mut Machine) -> Option<Flow> {
        (r.frame.at(self.height) <= machine.stack.limit).then_some(Flow::Next)
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        machine.reserve_stack(self.height.index()).map(|()| Flow::Next)
    }
}
