//! The calls that are not simple: of proxies and partial applications, with too few arguments, or under a cast.

use smallvec::SmallVec;

use super::{Machine, Trapped};
use crate::CastMode;
use crate::bytecode::Slot;
use crate::casts::{CallShortcut, scope_values};
use crate::coercion::{Descriptor, Ground, Middle, SlotScopes};
use crate::frames::{Address, CastFrame, Flow, Frame};
use crate::heap::{Object, ObjectKind};
use crate::value::Word;

/// The coercion in a `CastFrame`, and the tuple of its scopes if it has any.
fn pending_cast(frame: Frame) -> (Descriptor, Option<Object>) {
    (Descriptor::from_bits(frame.get(CastFrame::COERCION).bits()), frame.get(CastFrame::SCOPES).object())
}

fn fields_of(tuple: &Option<Object>) -> &[Word] {
    tuple.as_ref().map_or(&[], |tuple| tuple.fields_from(0))
}

/// How many more arguments a closure or a partial application takes before it runs.
fn missing_arguments(callee: Object) -> Option<usize> {
    (!callee.kind().is_proxy()).then(|| callee.header().detail())
}

impl Machine {
    /// Makes the call that the current frame holds. Its callee takes at least this many arguments before it runs, as
    /// `wants_more` has seen to. **May move the stack.**
    pub(crate) fn enter(&mut self, mut arguments: usize) -> Trapped<Flow> {
        self.entering = true;
        let frame = self.registers.frame;
        let consumed = frame.get(Slot::CALLEE).consumed_count();
        if consumed > 0 {
            arguments -= consumed;
            frame.copy(Slot::CALLEE.above(consumed), Slot::CALLEE, arguments + 1);
        }
        let mut callee = frame.get(Slot::CALLEE).assume_object();
        while callee.kind().is_proxy() {
            callee = self.pass_proxy(callee, arguments)?;
        }
        let missing = callee.header().detail() - arguments;
        let flow = if missing > 0 {
            let parts = self.registers.frame.values(Slot::CALLEE, arguments + 1);
            let partial = self.heap.joined(ObjectKind::Partial, missing, &[], &parts);
            self.registers.leave(partial);
            Flow::Jump
        } else {
            if callee.kind() == ObjectKind::Partial {
                callee = self.spread(callee, arguments)?;
            }
            if callee.kind() == ObjectKind::Inserter {
                self.stage.call_site = self.caster().calls.current_span();
            }
            self.registers.ip = Address::from_value(callee.field(0));
            Flow::Enter
        };
        self.entering = false;
        Ok(flow)
    }

    /// Puts the arguments of a chain of partial applications before the frame's own, and gives the closure.
    fn spread(&mut self, partial: Object, arguments: usize) -> Trapped<Object> {
        let links = || std::iter::successors(Some(partial), |link| link.field(0).object_of(ObjectKind::Partial));
        let mut earlier: usize = links().map(|link| link.len() - 1).sum();
        self.reserve_stack(earlier + arguments)?;
        let frame = self.registers.frame;
        frame.lift(Slot::FIRST_ARGUMENT, arguments, earlier);
        for link in links() {
            earlier -= link.len() - 1;
            for (index, &argument) in link.fields_from(1).iter().enumerate() {
                frame.set(Slot::FIRST_ARGUMENT.above(earlier + index), argument);
            }
            frame.set(Slot::CALLEE, link.field(0));
        }
        Ok(frame.get(Slot::CALLEE).assume_object())
    }

    /// The coercions of a proxied function's `position`-th argument, from 1, and of what it then gives. The next such
    /// call can take a shortcut.
    #[inline]
    fn curried(&mut self, proxy: Object, position: usize) -> (Descriptor, Descriptor) {
        let (table, mode) = (&self.tables.descriptors, self.mode);
        let (middle, _) = table.of_proxy(&proxy);
        let rest = (1..position).fold(middle, |middle, _| table.inward_and_outward(middle).1);
        let (argument, result) = table.inward_and_outward(rest);
        let is_new = mode.removes_casts() && self.casts.shortcuts.call(proxy, position).is_none();
        if is_new && proxy.kind() == ObjectKind::FunctionProxy && !middle.is_open() {
            let passes_functions = self.passes_functions(result);
            let shortcut =
                CallShortcut { argument: mode.guard(argument), result: mode.return_cast(result), passes_functions };
            self.casts.shortcuts.remember_call(proxy, position, shortcut);
        }
        (argument, result)
    }

    fn passes_functions(&self, coercion: Descriptor) -> bool {
        coercion.middle() != Middle::Fail
            && self.tables.descriptors.ground(coercion).is_none_or(|ground| ground == Ground::Function)
    }

    /// β-cast: casts the last argument, leaves the result's cast pending, and makes the target the callee.
    fn pass_proxy(&mut self, proxy: Object, arguments: usize) -> Trapped<Object> {
        let (frame, last) = (self.registers.frame, Slot::CALLEE.above(arguments));
        frame.set(Slot::CALLEE, proxy.field(0));
        let (middle, scopes) = self.tables.descriptors.of_proxy(&proxy);
        if proxy.kind() == ObjectKind::ForallProxy {
            let body = self.casts.plans.instantiate(&mut self.tables.descriptors, middle)?;
            let scopes: SmallVec<[Word; 4]> = scopes.iter().copied().chain([frame.get(last)]).collect();
            self.cast_on_return(body, &scopes, last.index() + 1)?;
        } else {
            let (argument, result) = self.curried(proxy, arguments);
            frame.set(last, self.caster().cast(frame.get(last), argument, scopes)?);
            self.cast_on_return(result, scopes, last.index() + 1)?;
        }
        Ok(proxy.field(0).assume_object())
    }

    /// Whether the callee in `slot` only gathers this many arguments, so that the next can be evaluated first. For a
    /// proxy that does, the last argument is cast here, just when its own call would have cast it.
    pub(crate) fn wants_more(&mut self, slot: Slot, arguments: usize) -> Trapped<bool> {
        let frame = self.registers.frame;
        let callee = frame.get(slot).assume_object();
        if let Some(missing) = missing_arguments(callee) {
            return Ok(missing > arguments);
        }
        let gathers = missing_arguments(callee.field(0).assume_object()).is_some_and(|missing| missing > arguments);
        let (_, scopes) = self.tables.descriptors.of_proxy(&callee);
        let (argument, result) = self.curried(callee, arguments);
        if !(gathers && self.passes_functions(result) && self.mode.removes_casts()) {
            return Ok(false);
        }
        let last = slot.above(arguments);
        frame.set(last, self.caster().apply(frame.get(last), argument, scopes)?);
        Ok(true)
    }

    /// Makes the current frame, of `height` slots, return through a coercion. If it does so already, the two compose.
    /// **May move the stack, and the frame in it**.
    pub(crate) fn cast_on_return(&mut self, coercion: Descriptor, scopes: &[Word], height: usize) -> Trapped<()> {
        self.caster().count_cast(coercion);
        if coercion.head().is_none()
            && self.mode.leaves_value(coercion)
            && (self.mode.removes_casts() || !coercion.has_tail())
        {
            return Ok(());
        }
        let (address, below) = self.registers.frame.caller();
        if address == self.stubs.through_cast && self.mode.casts == CastMode::Efficient {
            let mut slots = SlotScopes::new();
            let (pending, its_scopes) = pending_cast(below);
            let merged = self.caster().compose((coercion, scopes), (pending, fields_of(&its_scopes)), &mut slots)?;
            let scopes = self.scope_tuple(&scope_values(&slots));
            let merged = self.mode.return_cast(merged);
            merged.write(below, scopes);
            if !coercion.is_open() && !pending.is_open() && self.mode.removes_casts() {
                self.casts.shortcuts.remember_merge(coercion, pending, merged);
            }
            return Ok(());
        }
        let scopes = self.scope_tuple(&scopes[..self.tables.descriptors.slots(coercion)]);
        self.reserve_stack(height + CastFrame::ABOVE.index())?;
        let frame = self.registers.frame;
        frame.lift(Slot::CALLEE, height - 1, CastFrame::ABOVE.index());
        self.registers.frame = self.mode.return_cast(coercion).push_frame(frame, scopes, &self.stubs);
        Ok(())
    }

    #[inline]
    fn scope_tuple(&mut self, scopes: &[Word]) -> Word {
        if scopes.is_empty() { Word::UNIT } else { self.heap.joined(ObjectKind::Tuple, 0, &[], scopes) }
    }

    /// Casts the value that was returned to the current `CastFrame`.
    pub(crate) fn finish_pending_cast(&mut self) -> Trapped<Word> {
        let (coercion, scopes) = pending_cast(self.registers.frame);
        let result = self.registers.top;
        self.caster().apply(result, coercion, fields_of(&scopes))
    }
}
