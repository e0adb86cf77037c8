//! The driver: the loop that starts the handlers, and does for them what needs the host or a collection.

use crate::bytecode::{Slot, Unit};
use crate::code::Stager;
use crate::frames::{Address, CallStack, Exit, Images};
use crate::machine::{Machine, SMALLEST_BUDGET};
use crate::trap::{Trap, Trapped};
use crate::value::Word;
use crate::{Cause, Failure, Host, Limit, Mode, Settings, Tables, interpreter};

/// How much native stack the handlers may use when the optimiser has not turned their calls into jumps.
const NATIVE_STACK_ALLOWANCE: usize = 16 << 10;

impl Machine {
    /// `tables` and `mode` must be the ones that its bytecode is compiled with.
    pub fn new(tables: Tables, mode: Mode, settings: Settings) -> Machine {
        let mut images = Images::default();
        let stubs = interpreter::link_stubs(&mut images);
        Machine::with_stubs(images, stubs, tables, mode, settings)
    }

    /// Runs a unit, whose value becomes the result.
    ///
    /// The unit, and those that `stager` makes, must be compiled from well-typed terms: the interpreter trusts types.
    pub fn run(&mut self, unit: &Unit, host: &mut dyn Host, stager: &dyn Stager) -> Result<(), Failure> {
        let main = interpreter::link(self, unit);
        self.call(main, host, stager)
    }

    /// Runs the result, which is closed code. Its value becomes the result.
    pub fn run_result(&mut self, host: &mut dyn Host, stager: &dyn Stager) -> Result<(), Failure> {
        let code = std::mem::replace(&mut self.result, Word::UNIT);
        let compiled = self.reify_for_running(code, stager).and_then(|reified| {
            // The code may be most of the heap, and its room is better spent on compiling it.
            if self.heap.used_bytes() > SMALLEST_BUDGET {
                self.collect()?;
                self.heap.release_spare_blocks();
            }
            Ok(stager.compile(reified)?)
        });
        let main = compiled.map(|unit| interpreter::link(self, &unit)).map_err(|trap| self.failure(*trap, stager))?;
        self.call(main, host, stager)
    }

    fn call(&mut self, main: Word, host: &mut dyn Host, stager: &dyn Stager) -> Result<(), Failure> {
        self.result = main;
        self.frame_for_result().set(Slot::FIRST_ARGUMENT, Word::UNIT);
        self.registers.ip = Address::from_value(main.assume_object().field(0));
        let outcome = self.drive(host, stager).map_err(|trap| {
            self.sample_after_failure(&trap);
            self.failure(*trap, stager)
        });
        self.reset();
        outcome
    }

    pub(crate) fn drive(&mut self, host: &mut dyn Host, stager: &dyn Stager) -> Trapped<()> {
        let mut exit = Exit::Poll;
        loop {
            match exit {
                Exit::Poll => self.poll()?,
                Exit::Unwind => {}
                // A service can be slow, so a run of them must not put off an interrupt.
                Exit::Serve => self.heed_interrupt().and_then(|()| self.serve(host, stager, interpreter::link))?,
                Exit::Trap => return Err(self.trap.take().expect("a trap is set before its exit")),
                Exit::Halt => {
                    self.result = self.registers.top;
                    (self.registers.ip, self.place) = (self.stubs.halt, self.stubs.halt);
                    return self.sample_at_end();
                }
            }
            exit = interpreter::resume(self);
        }
    }

    /// Does what is due at a safe point. **May collect, and may move the stack.**
    fn poll(&mut self) -> Trapped<()> {
        self.place = self.registers.ip.after(1);
        let floor = |allowance: usize| interpreter::native_stack_pointer().saturating_sub(allowance);
        self.signal.lower(floor(NATIVE_STACK_ALLOWANCE), floor(self.native.stack_allowance()));
        self.heed_interrupt()?;
        if self.settings.collect_always {
            self.signal.raise_for_interpreter();
        }
        self.reserve_stack(0)?;
        if self.heap.wants_collection() {
            self.collect()?;
        }
        Ok(())
    }

    fn heed_interrupt(&self) -> Trapped<()> {
        if self.signal.take_interrupt() { Err(Cause::Interrupted.into()) } else { Ok(()) }
    }

    fn sample_at_end(&mut self) -> Trapped<()> {
        if !self.settings.profile {
            return Ok(());
        }
        // A run too short for any collection would otherwise show nothing but its value.
        if !self.recorder.has_samples() {
            self.sample_in_place();
        }
        self.collect()
    }

    /// A failure is not at a safe point, so nothing can be collected for this sample.
    fn sample_after_failure(&mut self, trap: &Trap) {
        let at_limit = matches!(trap, Trap::Stop(Cause::Limit(Limit::Heap(_) | Limit::Memory)));
        if self.settings.profile && (at_limit || !self.recorder.has_samples()) {
            self.sample_in_place();
        }
    }

    pub(crate) fn failure(&self, trap: Trap, stager: &dyn Stager) -> Failure {
        if matches!(trap, Trap::Stop(Cause::Limit(Limit::Memory))) {
            crate::memory::drop_ballast();
        }
        let (images, stubs, registers) = (&self.images, &self.stubs, &self.registers);
        let calls = CallStack { images, stubs, registers, place: self.place, entering: self.entering };
        trap.into_failure(calls, &self.tables, stager)
    }
}
