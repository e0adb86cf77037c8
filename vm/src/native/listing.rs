//! What an image keeps for the native tier: the bytecode that may become hot, and where each instruction was linked.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use smallvec::SmallVec;

use super::feedback::Feedback;
use super::gate::{Gate, GateRef, Region};
use super::outline::{self, Loop, Loops, Outline};
use super::{Tier, policy};
use crate::Native;
use crate::bytecode::{Constant, Function, FunctionId, Instruction, Slot, StaticId, Unit};
use crate::coercion::Descriptors;
use crate::frames::{Address, StaticCell};
use crate::heap::Header;
use crate::value::Word;

/// Where the interpreter starts an instruction.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub offset: u32,
    /// For an instruction that calls: where its callee returns to.
    pub returns_to: u32,
    /// The slots that the interpreter's registers mirror there.
    pub top: Option<Slot>,
    pub float: Option<Slot>,
}

/// What the interpreter's code must be patched with, for `feedback` to watch it.
pub(super) struct Patches {
    /// The handler that calls `observe`.
    pub probe: usize,
    /// Each operation that was fused with the next, in order, and the handler that it has alone.
    pub unfused: Vec<(u32, usize)>,
}

/// A function that may be compiled, in whole or in part.
pub(super) struct Routine {
    pub id: FunctionId,
    pub function: Function,
    /// `None` for an instruction that was fused into the one before.
    pub sites: Vec<Option<Site>>,
    /// The offset after its last operation.
    pub end: u32,
    /// The slots that it reserves on entry, if the stack's slack is not enough.
    pub reserves: usize,
    pub loops: Loops,
    pub gate: Rc<Gate>,
    pub loop_gates: SmallVec<[Rc<Gate>; 2]>,
    outline: OnceCell<Option<Outline>>,
    pub feedback: RefCell<Feedback>,
}

impl Routine {
    /// The number of instructions in one of its regions.
    pub fn len_of(&self, region: Region) -> usize {
        let span = self.loops.iter().find(|span| Some(span.header) == region.header);
        span.map_or(self.function.code.len(), |span| span.len())
    }

    /// `None` if the function is left to the interpreter after all.
    pub fn outline(&self, table: &Descriptors) -> Option<&Outline> {
        self.outline.get_or_init(|| Outline::new(self.id, &self.function, &self.loops, table)).as_ref()
    }
}

/// What calling a function, or making a closure of it, needs to know.
#[derive(Clone, Copy)]
pub(super) struct Prototype {
    pub entry: u32,
    pub header: Header,
}

/// The native tier's part of an image.
pub(crate) struct Listing {
    start: Address,
    pub(super) constants: Vec<Constant>,
    /// Each variable, and whether it keeps the first value that it is given.
    statics: Vec<(StaticCell, bool)>,
    prototypes: SmallVec<[Prototype; 2]>,
    routines: SmallVec<[Option<Box<Routine>>; 2]>,
    pub(super) patches: Patches,
    /// The size of the listing itself, and of its machine code.
    own_bytes: usize,
    pub(super) code_bytes: Cell<usize>,
}

impl Listing {
    pub fn bytes(&self) -> usize {
        self.own_bytes
    }

    pub fn code_bytes(&self) -> usize {
        self.code_bytes.get()
    }

    pub(super) fn address(&self, offset: u32) -> Address {
        self.start.after(offset as usize)
    }

    pub(super) fn offset(&self, address: Address) -> u32 {
        ((address.0 - self.start.0) / size_of::<u64>()) as u32
    }

    pub(super) fn prototype(&self, function: FunctionId) -> Prototype {
        self.prototypes[function.index()]
    }

    pub(super) fn entry(&self, function: FunctionId) -> Address {
        self.address(self.prototype(function).entry)
    }

    pub(super) fn routine(&self, function: FunctionId) -> Option<&Routine> {
        self.routines[function.index()].as_deref()
    }

    /// The function that holds an address of this image.
    pub(super) fn function_at(&self, address: Address) -> FunctionId {
        FunctionId::new(self.prototypes.partition_point(|prototype| self.address(prototype.entry) <= address) - 1)
    }

    /// `None` if the entry belongs to another image.
    pub(super) fn function_entered_at(&self, entry: Address) -> Option<FunctionId> {
        self.prototypes
            .binary_search_by_key(&entry, |prototype| self.address(prototype.entry))
            .ok()
            .map(FunctionId::new)
    }

    pub(super) fn cell(&self, variable: StaticId) -> StaticCell {
        self.statics[variable.index()].0
    }

    /// The value of a variable that has been set, and will not be again. An object in it may still move.
    pub(super) fn settled(&self, variable: StaticId) -> Option<Word> {
        let (cell, is_set_once) = self.statics[variable.index()];
        Some(cell.get()).filter(|&value| is_set_once && value != Word::UNIT)
    }
}

/// Writes a unit's listing as the linker goes through it.
pub(crate) struct Scribe {
    mode: Native,
    prototypes: SmallVec<[Prototype; 2]>,
    routines: SmallVec<[Option<Box<Routine>>; 2]>,
}

impl Scribe {
    pub fn new(tier: &Tier) -> Scribe {
        Scribe { mode: tier.mode, prototypes: SmallVec::new(), routines: SmallVec::new() }
    }

    /// Whether each function's entry needs a word for the address of its machine code.
    pub fn is_on(&self) -> bool {
        self.mode != Native::Off
    }

    /// Whether the function being linked is kept.
    pub fn is_writing(&self) -> bool {
        self.routines.last().is_some_and(Option::is_some)
    }

    fn routine(&mut self) -> Option<&mut Routine> {
        self.routines.last_mut()?.as_deref_mut()
    }

    /// Starts the next function. Gives the gate to put at its entry, if it should have one.
    pub fn begin(&mut self, function: &Function, header: Header, entry: usize) -> Option<GateRef> {
        if !self.is_on() {
            return None;
        }
        let id = FunctionId::new(self.prototypes.len());
        self.prototypes.push(Prototype { entry: entry as u32, header });
        let routine = self.keep(id, function);
        self.routines.push(routine);
        let mode = self.mode;
        self.routine().filter(|routine| policy::counts_calls(mode, routine)).map(|routine| GateRef::new(&routine.gate))
    }

    fn keep(&self, id: FunctionId, function: &Function) -> Option<Box<Routine>> {
        let loops = policy::may_keep(self.mode, function).then(|| outline::loops(function))?;
        if policy::runs_once(self.mode, id) && loops.is_empty() {
            return None;
        }
        let gate = |span: Option<&Loop>| {
            let region = Region { function: id, header: span.map(|span| span.header) };
            Rc::new(Gate::new(region, policy::first_heat(self.mode, function, &loops, span)))
        };
        let Function { abstraction, arity, captures, targets, .. } = *function;
        Some(Box::new(Routine {
            id,
            function: Function { abstraction, arity, captures, targets, code: function.code.clone(), origins: vec![] },
            sites: vec![None; function.code.len()],
            end: 0,
            reserves: 0,
            gate: gate(None),
            loop_gates: loops.iter().map(Some).map(gate).collect(),
            loops,
            outline: OnceCell::new(),
            feedback: RefCell::default(),
        }))
    }

    /// Notes that instruction `at` starts here, with the registers mirroring these slots.
    #[inline]
    pub fn site(&mut self, at: usize, offset: usize, top: Option<Slot>, float: Option<Slot>) {
        if let Some(routine) = self.routine() {
            routine.sites[at] = Some(Site { offset: offset as u32, returns_to: 0, top, float });
        }
    }

    /// Notes where the call that instruction `at` makes returns to.
    pub fn return_address(&mut self, at: usize, offset: usize) {
        if let Some(site) = self.routine().and_then(|routine| routine.sites[at].as_mut()) {
            site.returns_to = offset as u32;
        }
    }

    /// The gate to put after the label `at`, if a loop starts there.
    pub fn loop_gate(&mut self, at: usize) -> Option<GateRef> {
        let routine = self.routine()?;
        let index = routine.loops.binary_search_by_key(&at, |span| span.header).ok()?;
        Some(GateRef::new(&routine.loop_gates[index]))
    }

    pub fn end(&mut self, offset: usize, reserves: usize) {
        if let Some(routine) = self.routine() {
            (routine.end, routine.reserves) = (offset as u32, reserves);
        }
    }

    /// `None` if nothing in the unit can become hot. See `Patches` for the last two.
    pub fn finish(
        self,
        unit: &Unit,
        start: Address,
        statics: &[Cell<Word>],
        probe: usize,
        unfused: Vec<(u32, usize)>,
    ) -> Option<Rc<Listing>> {
        let patches = Patches { probe, unfused };
        let Scribe { prototypes, routines, .. } = self;
        let instructions: usize = routines.iter().flatten().map(|routine| routine.sites.len()).sum();
        if instructions == 0 {
            return None;
        }
        // The first function sets a variable where it binds it, outside all loops. A cell is set elsewhere too.
        let mut writes = vec![0_u8; statics.len()];
        for (index, function) in unit.functions.iter().enumerate() {
            for instruction in &function.code {
                if let Instruction::SetStatic { variable, .. } = instruction {
                    writes[variable.index()] = writes[variable.index()].saturating_add(if index == 0 { 1 } else { 2 });
                }
            }
        }
        let statics: Vec<_> = statics.iter().zip(writes).map(|(cell, n)| (StaticCell(cell.as_ptr()), n <= 1)).collect();
        let own_bytes = instructions * size_of::<(Instruction, Option<Site>)>()
            + routines.iter().flatten().count() * size_of::<(Routine, Gate)>()
            + size_of_val(&*unit.constants)
            + size_of_val(&*statics)
            + size_of_val(&*prototypes)
            + size_of_val(&*patches.unfused);
        let (constants, code_bytes) = (unit.constants.clone(), Cell::new(0));
        Some(Rc::new(Listing { start, constants, statics, prototypes, routines, patches, own_bytes, code_bytes }))
    }
}
