//! The machine: its state, and the driver that runs the interpreter and does what handlers cannot.

mod backtrace;
mod call;
mod cast;
mod code_cast;
mod collect;
mod operators;
mod primitives;
mod proxy;
mod recorder;
mod rewrap;
mod services;
mod show;
mod substring;
mod trap;

use std::sync::Arc;

pub(crate) use call::CastFrame;
pub(crate) use code_cast::TaggedCode;
pub(crate) use operators::dynamic_comparison;
pub(crate) use services::Request;
pub(crate) use trap::{Trap, Trapped};

use self::recorder::Recorder;
use crate::bytecode::{GlobalId, Slot, Unit};
use crate::code::Stager;
use crate::coercion::Plans;
use crate::heap::Heap;
use crate::interpreter::{self, Address, Exit, Flow, Images, Registers, Stack, Stubs};
use crate::scopes::{ScopeId, Scopes};
use crate::signal::{Interrupter, Signal};
use crate::value::Word;
use crate::view::ValueRef;
use crate::{Cause, Failure, Host, Mode, Settings, Tables};

/// How much native stack the handlers may use when the optimiser has not turned their calls into jumps.
const NATIVE_STACK_ALLOWANCE: usize = 16 << 10;

pub struct Machine {
    pub(crate) heap: Heap,
    pub(crate) stack: Stack,
    pub(crate) signal: Arc<Signal>,
    /// Valid outside the fast handlers.
    pub(crate) registers: Registers,
    /// The end of the operation that last left its fast path.
    pub(crate) place: Address,
    /// The classifier of the innermost splice being evaluated.
    pub(crate) here: ScopeId,
    pub(crate) scopes: Scopes,
    pub(crate) globals: Vec<Word>,
    pub(crate) images: Images,
    pub(crate) tables: Tables,
    pub(crate) settings: Settings,
    pub(crate) request: Option<Request>,
    pub(crate) trap: Option<Box<Trap>>,
    /// Whether a call is between its caller and its callee.
    entering: bool,
    pub(crate) mode: Mode,
    plans: Plans,
    rewraps: rewrap::RewrapCache,
    stubs: Stubs,
    recorder: Recorder,
    bookmarks: substring::Bookmarks,
    result: Word,
}

impl Machine {
    /// `tables` and `mode` must be the ones that its bytecode is compiled with.
    pub fn new(tables: Tables, mode: Mode, settings: Settings) -> Machine {
        let (signal, mut images, mut stack) = (Arc::<Signal>::default(), Images::default(), Stack::new());
        let stubs = Stubs::link(&mut images);
        Machine {
            heap: Heap::new(collect::budget(&settings, 0, 0), signal.clone()),
            registers: Registers { ip: stubs.halt, frame: stack.bottom(), top: Word::UNIT, float: 0.0 },
            place: stubs.halt,
            here: ScopeId::EMPTY,
            scopes: Scopes::default(),
            globals: Vec::new(),
            request: None,
            trap: None,
            entering: false,
            bookmarks: Default::default(),
            plans: Plans::default(),
            rewraps: Default::default(),
            recorder: Recorder::default(),
            result: Word::UNIT,
            stack,
            signal,
            images,
            tables,
            settings,
            mode,
            stubs,
        }
    }

    /// For compiling further units.
    pub fn tables_mut(&mut self) -> &mut Tables {
        &mut self.tables
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.signal.clone())
    }

    /// Runs a unit, whose value becomes the result.
    ///
    /// The unit, and those that `stager` makes, must be compiled from well-typed terms: the interpreter trusts types.
    pub fn run(&mut self, unit: &Unit, host: &mut dyn Host, stager: &dyn Stager) -> Result<(), Failure> {
        let main = self.link(unit);
        self.call(main, host, stager)
    }

    /// Runs the result, which is closed code. Its value becomes the result.
    pub fn run_result(&mut self, host: &mut dyn Host, stager: &dyn Stager) -> Result<(), Failure> {
        let code = std::mem::replace(&mut self.result, Word::UNIT);
        let compiled = self.reify_for_running(code, stager).and_then(|reified| {
            // The code may be most of the heap, and its room is better spent on compiling it.
            if self.heap.used_bytes() > collect::SMALLEST_BUDGET {
                self.collect()?;
                self.heap.release_spare_blocks();
            }
            Ok(stager.compile(reified)?)
        });
        let main = compiled.map(|unit| self.link(&unit)).map_err(|trap| self.failure(*trap, stager))?;
        self.call(main, host, stager)
    }

    pub fn result(&self) -> ValueRef<'_> {
        ValueRef::new(self.result, &self.tables)
    }

    /// It must have been set by a run that succeeded.
    pub fn global(&self, variable: GlobalId) -> Option<ValueRef<'_>> {
        self.globals.get(variable.index()).map(|&value| ValueRef::new(value, &self.tables))
    }

    /// Lets go of a global that no code will read.
    pub fn forget_global(&mut self, variable: GlobalId) {
        self.set_global(variable, Word::UNIT);
    }

    fn call(&mut self, main: Word, host: &mut dyn Host, stager: &dyn Stager) -> Result<(), Failure> {
        self.result = Word::UNIT;
        let frame = self.stack.bottom().at(Stubs::FIRST_FRAME);
        frame.set(Slot::RETURN, self.stubs.halt.value());
        frame.set(Slot::CALLEE, main);
        frame.set(Slot::FIRST_ARGUMENT, Word::UNIT);
        (self.registers.ip, self.registers.frame) = (Address::from_value(main.assume_object().field(0)), frame);
        let outcome = self.drive(host, stager).map_err(|trap| {
            self.sample_after_failure(&trap);
            self.failure(*trap, stager)
        });
        self.reset();
        outcome
    }

    fn drive(&mut self, host: &mut dyn Host, stager: &dyn Stager) -> Trapped<()> {
        let mut exit = Exit::Poll;
        loop {
            match exit {
                Exit::Poll => self.poll()?,
                // A service can be slow, so a run of them must not put off an interrupt.
                Exit::Serve => self.heed_interrupt().and_then(|()| self.serve(host, stager))?,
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
        self.signal.lower(interpreter::native_stack_pointer().saturating_sub(NATIVE_STACK_ALLOWANCE));
        self.heed_interrupt()?;
        if self.settings.collect_always {
            self.signal.raise();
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

    /// Leaves the machine ready for another run, however this one ended.
    fn reset(&mut self) {
        self.scopes.close_all();
        self.here = ScopeId::EMPTY;
        self.stack = Stack::new();
        self.registers = Registers { ip: self.stubs.halt, frame: self.stack.bottom(), top: Word::UNIT, float: 0.0 };
        self.registers.frame.set(Stubs::FIRST_FRAME, Word::UNIT);
        (self.place, self.entering) = (self.stubs.halt, false);
    }

    /// Ends a slow path with its result.
    #[inline]
    pub(crate) fn put(&mut self, slot: Slot, value: Word) -> Trapped<Flow> {
        self.registers.put(slot, value);
        Ok(Flow::Next)
    }

    pub(crate) fn set_global(&mut self, variable: GlobalId, value: Word) {
        self.globals.resize(self.globals.len().max(variable.index() + 1), Word::UNIT);
        self.globals[variable.index()] = value;
    }
}
