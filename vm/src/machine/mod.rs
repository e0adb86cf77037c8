//! The machine's state, and the slow paths that the handlers fall back on. Nothing here knows of a handler.

mod builtins;
mod call;
mod collect;
mod operators;
mod primitives;
mod recorder;
mod services;
mod show;

use std::sync::Arc;

pub(crate) use collect::SMALLEST_BUDGET;
pub(crate) use services::Request;

use self::recorder::Recorder;
use crate::bytecode::{GlobalId, Slot};
use crate::casts::{Caster, Casts};
use crate::code::FreeVariables;
use crate::contents::Contents;
use crate::frames::{Address, CallStack, Flow, Images, Registers, Stack, Stubs};
use crate::heap::Heap;
use crate::measure::most_first;
use crate::native::Tier;
use crate::scopes::{ScopeId, Scopes};
use crate::signal::{Interrupter, Signal};
use crate::staging::{Builder, Stage};
pub(crate) use crate::trap::{Trap, Trapped};
use crate::value::Word;
use crate::view::ValueRef;
use crate::{Mode, Profile, Settings, Stats, Tables};

/// The values that the host keeps between its calls, and those that it passed to the last.
#[derive(Default)]
pub(crate) struct HostRoots {
    pub kept: Vec<Word>,
    pub arguments: Vec<Word>,
    pub is_in_call: bool,
}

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
    pub(crate) host_roots: HostRoots,
    pub(crate) images: Images,
    pub(crate) tables: Tables,
    pub(crate) settings: Settings,
    pub(crate) request: Option<Request>,
    pub(crate) trap: Option<Box<Trap>>,
    /// Whether a call is between its caller and its callee.
    pub(crate) entering: bool,
    pub(crate) mode: Mode,
    pub(crate) casts: Casts,
    pub(crate) stage: Stage,
    free: FreeVariables,
    pub(crate) stubs: Stubs,
    pub(crate) native: Tier,
    pub(crate) recorder: Recorder,
    pub(crate) result: Word,
}

impl Machine {
    /// `images` holds the code of `stubs`.
    pub(crate) fn with_stubs(images: Images, stubs: Stubs, tables: Tables, mode: Mode, settings: Settings) -> Machine {
        let (signal, mut stack) = (Arc::<Signal>::default(), Stack::new());
        Machine {
            heap: Heap::new(collect::budget(&settings, 0, 0), signal.clone()),
            registers: Registers { ip: stubs.halt, frame: stack.bottom(), top: Word::UNIT, float: 0.0 },
            place: stubs.halt,
            here: ScopeId::EMPTY,
            scopes: Scopes::default(),
            globals: Vec::new(),
            host_roots: HostRoots::default(),
            request: None,
            trap: None,
            entering: false,
            casts: Casts::default(),
            stage: Stage::default(),
            free: FreeVariables::default(),
            native: Tier::new(&settings, mode),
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

    pub fn stats(&self) -> Stats {
        let counts = &self.casts.counts;
        Stats {
            casts: counts.by_place.values().sum(),
            compositions: counts.compositions,
            proxies: counts.proxies,
            longest_proxy_chain: counts.longest_proxy_chain,
            descriptors: (self.tables.descriptors.len() + self.casts.plans.len()) as u64,
            scopes: self.scopes.made,
            scope_checks: self.scopes.checks,
            collections: self.recorder.collections,
            allocated_bytes: self.heap.allocated_bytes(),
            peak_heap_bytes: (self.heap.peak_bytes() + self.recorder.deepest_stack) as u64,
            busiest_casts: most_first(&counts.by_place),
        }
    }

    pub fn profile(&self) -> Profile {
        self.recorder.profile(&self.heap)
    }

    #[inline(always)]
    pub(crate) fn caster(&mut self) -> Caster<'_> {
        self.builder().caster
    }

    #[inline(always)]
    fn builder(&mut self) -> Builder<'_> {
        let Machine { casts, heap, scopes, free, tables, images, stubs, registers, stage, settings, .. } = self;
        let calls = CallStack { images, stubs, registers, place: self.place, entering: self.entering };
        let caster = Caster { state: casts, heap, scopes, free, tables, mode: self.mode, calls };
        Builder { stage, caster, settings }
    }

    #[inline(always)]
    pub(crate) fn contents(&self) -> Contents<'_> {
        Contents { tables: &self.tables, signal: &self.signal }
    }

    /// Leaves the machine ready for another run, however this one ended.
    pub(crate) fn reset(&mut self) {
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
