//! Calls that the host makes: of the values that it keeps, on arguments that it builds through an `Exchange`.

use crate::bytecode::{GlobalId, Slot};
use crate::code::Stager;
use crate::coercion::Ground;
use crate::exchange::{Exchange, Handle, Refused};
use crate::frames::{Address, Flow, Frame, Stubs};
use crate::heap::{Object, ObjectKind};
use crate::machine::Machine;
use crate::trap::{Misfit, Trapped};
use crate::value::Word;
use crate::{Failure, Host, Span};

crate::id_type! {
    /// A place where the host keeps a value alive. The host numbers them, from 0.
    pub struct RootId;
}

impl<'m> Exchange<'m> {
    /// Adds an argument to the call that is being prepared.
    #[inline]
    pub fn pass(&mut self, argument: Handle<'m>) {
        self.machine.host_roots.arguments.push(argument.0);
    }

    /// An argument of the last call.
    #[inline]
    pub fn argument(&self, position: usize) -> Handle<'m> {
        Handle::new(self.machine.host_roots.arguments[position])
    }

    #[inline]
    pub fn result(&self) -> Handle<'m> {
        Handle::new(self.machine.result)
    }
}

impl Machine {
    /// Keeps the result in a root, in place of what that held.
    pub fn keep_result(&mut self, root: RootId) {
        let kept = &mut self.host_roots.kept;
        kept.resize(kept.len().max(root.index() + 1), Word::UNIT);
        kept[root.index()] = self.result;
    }

    pub fn forget_root(&mut self, root: RootId) {
        self.host_roots.kept[root.index()] = Word::UNIT;
    }

    /// Makes a global the result. It must have been set by a run that succeeded.
    pub fn recall_global(&mut self, variable: GlobalId) {
        self.result = self.globals[variable.index()];
    }

    /// Whether the result is a function of a term, and not of a classifier or a constraint.
    pub fn result_is_function(&self) -> bool {
        self.tables.ground_of(self.result) == Ground::Function
    }

    /// Forgets the last call's arguments and result, so that the next one's can be passed. **May collect.**
    #[inline]
    pub fn begin_call(&mut self) -> Result<(), Refused> {
        self.host_roots.arguments.clear();
        self.result = Word::UNIT;
        if self.host_roots.is_in_call {
            // The host unwound out of the last one.
            self.reset();
        }
        if self.heap.wants_collection() {
            self.collect()?;
        }
        Ok(())
    }

    /// `label` is blamed for a value that is not what the host asks for.
    #[inline]
    pub fn exchange(&mut self, label: Span) -> Exchange<'_> {
        Exchange { machine: self, label: Some(label) }
    }

    /// Applies a kept function to the arguments that have been passed. Its value becomes the result.
    ///
    /// The arguments must fit the function's type. Where that is ★, `label` is blamed for what is no function.
    pub fn call_root(
        &mut self,
        function: RootId,
        label: Span,
        host: &mut dyn Host,
        stager: &dyn Stager,
    ) -> Result<(), Box<Failure>> {
        (self.result, self.host_roots.is_in_call) = (self.host_roots.kept[function.index()], true);
        let outcome = self.apply_result(label, host, stager).map_err(|trap| Box::new(self.failure(*trap, stager)));
        if outcome.is_err() || self.stack.has_grown() {
            self.reset();
        }
        self.host_roots.is_in_call = false;
        outcome
    }

    /// As a call in Lariat does, it gives each callee as many arguments as that takes before it runs.
    fn apply_result(&mut self, label: Span, host: &mut dyn Host, stager: &dyn Stager) -> Trapped<()> {
        if self.enter_closure() {
            return self.drive(host, stager);
        }
        let mut given = 0;
        while given < self.host_roots.arguments.len() {
            if !self.result_is_function() {
                return Err(Misfit::Ground(Ground::Function).blame(Some(label), self.result));
            }
            let frame = self.frame_for_result();
            let mut count = 0;
            loop {
                frame.set(Slot::FIRST_ARGUMENT.above(count), self.host_roots.arguments[given]);
                (count, given) = (count + 1, given + 1);
                if given == self.host_roots.arguments.len() || !self.wants_more(Slot::CALLEE, count)? {
                    break;
                }
            }
            match self.enter(count)? {
                Flow::Jump if self.registers.ip == self.stubs.halt => self.result = self.registers.top,
                _ => self.drive(host, stager)?,
            }
        }
        Ok(())
    }

    /// The usual call, of a closure that takes just these arguments. `false`, with nothing changed, for any other.
    #[inline]
    fn enter_closure(&mut self) -> bool {
        let takes_all = |closure: &Object| closure.header().detail() == self.host_roots.arguments.len();
        let Some(closure) = self.result.object_of(ObjectKind::Function).filter(takes_all) else { return false };
        let frame = self.frame_for_result();
        for (index, &argument) in self.host_roots.arguments.iter().enumerate() {
            frame.set(Slot::FIRST_ARGUMENT.above(index), argument);
        }
        self.registers.ip = Address::from_value(closure.field(0));
        true
    }

    /// Starts the first frame, with the result as its callee.
    #[inline]
    pub(crate) fn frame_for_result(&mut self) -> Frame {
        let frame = self.stack.bottom().at(Stubs::FIRST_FRAME);
        frame.set(Slot::RETURN, self.stubs.halt.value());
        frame.set(Slot::CALLEE, std::mem::replace(&mut self.result, Word::UNIT));
        self.registers.frame = frame;
        frame
    }

    /// Why a value did not pass, outside any call.
    #[cold]
    pub fn explain(&self, refused: Refused, stager: &dyn Stager) -> Failure {
        self.failure(*refused.0, stager)
    }
}
