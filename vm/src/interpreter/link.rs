//! Turns bytecode into threaded code.
//!
//! Bytecode says *what* to do, on a stack. Threaded code is what runs: each operation is the address of its handler
//! followed by its operands, and a unit's functions lie end to end in one `Image`.
//!
//! ```text
//! [ image number | handler, operands | … | handler of a call, callee, frame's slot | handler, operands | … ]
//!                ^ entry                                                           ^ return address
//! ```
//!
//! The word before an entry lets the collector get from a closure to its image. The word before a return address lets
//! a return find the caller's frame, so frames need no links.
//!
//! The linker goes through each function once, and knows three things at each instruction that the handlers then need
//! not find out:
//!
//! - **The stack's height.** It is the same on every path, so each push and pop becomes a fixed slot.
//! - **Which slots the registers mirror.** An operation writes its result to a slot and leaves it in `top` or `float`
//!   too. A reader of that slot gets a handler that takes the register. This knowledge ends wherever control can
//!   arrive from elsewhere.
//! - **Which slots hold no value,** such as bare floats and return addresses. These are the *gaps*. Wherever a
//!   collection may happen, a `SafePoint` records them and the height, and the collector skips them.
//!
//! Addresses are not known until the code has stopped growing, so jumps and calls are noted and patched at the end.

use std::cell::Cell;
use std::ops::Range;

use super::dispatch::{Addressed, Operation, Writer, probe_handler};
use super::ops::{calls, casts, control, gate};
use crate::bytecode::{
    Content, Function, FunctionId, Instruction, Origin, Outcome, Slot, StackShape, Static, Target, Unit,
};
use crate::frames::{CastFrame, Gap, GapId, Image, Images, SafePoint, Stack, Stubs};
use crate::heap::{Header, ObjectKind};
use crate::machine::Machine;
use crate::native::{GateRef, Scribe};
use crate::value::Word;

/// The most operations between two tests of the native stack. Without the optimiser, each holds a frame until then.
const LONGEST_RUN: usize = 96;

/// What an address in the code stands for until the code has its place.
#[derive(Clone, Copy)]
pub(super) enum Destination {
    Target(Target),
    Entry(FunctionId),
}

#[derive(Clone, Copy, Default)]
struct Label {
    offset: usize,
    /// The gate that stands at that offset, if a loop starts there.
    gate: Option<GateRef>,
}

/// What is built up across the functions of a unit.
#[derive(Default)]
struct Output {
    writer: Writer,
    safe_points: Vec<SafePoint>,
    gaps: Vec<Gap>,
    origins: Vec<(u32, Origin)>,
    /// The words that hold an address, and the offset that each stands for.
    jumps: Vec<(usize, usize)>,
    /// The words that hold the entry of a function, which may not be linked yet.
    calls: Vec<(usize, FunctionId)>,
}

impl Output {
    /// Patches the addresses. `entries` has the offset of each function.
    fn image(self, entries: &[usize], statics: Box<[Cell<Word>]>, unit: &Unit) -> Image {
        let Output { writer, safe_points, gaps, origins, jumps, calls } = self;
        let calls = calls.into_iter().map(|(at, function)| (at, entries[function.index()]));
        let code = writer.finish(jumps.into_iter().chain(calls));
        let (activations, generated) = (unit.activations.clone(), unit.generated);
        Image {
            code,
            statics,
            safe_points,
            gaps,
            origins,
            activations,
            generated,
            marked: Cell::new(false),
            listing: None,
        }
    }

    fn add_gap(&mut self, slot: Slot, below: Option<GapId>) -> Option<GapId> {
        self.gaps.push(Gap { slot, below });
        Some(GapId::new(self.gaps.len() - 1))
    }

    /// A return address outside any function, in a frame whose only value is in the slot below the callee's frame.
    fn stub(&mut self, base: Slot, value_below: bool, operation: impl Operation) -> usize {
        self.writer.push_word(base.index());
        let gaps = (0..base.0 - u32::from(value_below)).fold(None, |below, slot| self.add_gap(Slot(slot), below));
        let offset = self.writer.len();
        self.safe_points.push(SafePoint { offset: offset as u32, height: base.0 + 1, gaps });
        self.writer.write(operation);
        offset
    }
}

/// Links the operations that belong to no function.
pub(crate) fn link_stubs(images: &mut Images) -> Stubs {
    let mut output = Output::default();
    let halt = output.stub(Stubs::FIRST_FRAME, false, control::Halt);
    let through_cast = output.stub(CastFrame::ABOVE, true, casts::ReturnThroughCast);
    let image = output.image(&[], Box::default(), &Unit::default());
    let stubs = Stubs { halt: image.code.start.after(halt), through_cast: image.code.start.after(through_cast) };
    images.add(image);
    stubs
}

/// Links a unit, and returns a closure of its first function.
pub(crate) fn link(machine: &mut Machine, unit: &Unit) -> Word {
    debug_assert_eq!(unit.verify(&machine.tables), Ok(()));
    let statics: Box<[Cell<Word>]> = vec![Cell::new(Word::UNIT); unit.statics.len()].into();
    let mut output = Output::default();
    let mut entries = Vec::with_capacity(unit.functions.len());
    let mut scribe = Scribe::new(&machine.native);
    for function in &unit.functions {
        if scribe.is_on() {
            // For the address of its machine code.
            output.writer.push_word(0);
        }
        output.writer.push_word(machine.images.next_number());
        entries.push(output.writer.len());
        Linker::new(machine, unit, &statics, function, &mut output).link(&mut scribe);
    }
    let unfused = output.writer.take_unfused();
    let mut image = output.image(&entries, statics, unit);
    image.listing = scribe.finish(unit, image.code.start, &image.statics, probe_handler(), unfused);
    let closure = |machine: &mut Machine, function: FunctionId| {
        let entry = image.code.start.after(entries[function.index()]);
        machine.heap.headed(closure_header(&unit.functions[function.index()]), |_| entry.value())
    };
    for (cell, first) in image.statics.iter().zip(&unit.statics) {
        match *first {
            Static::Unset => {}
            Static::String(ref text) => cell.set(machine.heap.string(&[text], text.chars().count())),
            Static::Closure(function) => cell.set(closure(machine, function)),
        }
    }
    let main = closure(machine, FunctionId::new(0));
    machine.heap.charge(if unit.generated { image.bytes() } else { 0 });
    machine.images.add(image);
    main
}

pub(super) fn closure_header(function: &Function) -> Header {
    use crate::bytecode::Abstraction;
    let kind = match function.abstraction {
        Abstraction::Term => ObjectKind::Function,
        Abstraction::Classifier => ObjectKind::Forall,
        Abstraction::Constraint => ObjectKind::Constraint,
        Abstraction::Inserter => ObjectKind::Inserter,
    };
    Header::new(kind, function.arity as usize, 1 + function.captures as usize)
}

/// Links one function. `select` chooses the operations for each instruction.
pub(super) struct Linker<'a> {
    pub machine: &'a Machine,
    pub unit: &'a Unit,
    pub statics: &'a [Cell<Word>],
    pub function: &'a Function,
    output: &'a mut Output,
    /// The index of the next instruction.
    pub next: usize,
    /// The stack before the instruction being linked.
    pub shape: StackShape,
    /// For each slot, the highest gap at or below it.
    gaps: Vec<Option<GapId>>,
    /// The slots that `Registers::top` and `Registers::float` mirror.
    pub top: Option<Slot>,
    pub float: Option<Slot>,
    /// The next slot that no operand of this instruction uses.
    pub scratch: Slot,
    /// Each label that has been passed.
    labels: Vec<Label>,
    /// The words that hold the address of a label, which may be further on.
    jumps: Vec<(usize, Target)>,
    /// The operations since the native stack was last sure to be tested.
    run: usize,
    /// The offsets of the latest gates in a row.
    gates: Range<usize>,
}

impl<'a> Linker<'a> {
    fn new(
        machine: &'a Machine,
        unit: &'a Unit,
        statics: &'a [Cell<Word>],
        function: &'a Function,
        output: &'a mut Output,
    ) -> Self {
        let (shape, labels) = (StackShape::on_entry(function), vec![Label::default(); function.targets as usize]);
        let (scratch, gaps, jumps) = (shape.next(), Vec::new(), Vec::new());
        Linker {
            machine,
            unit,
            statics,
            function,
            output,
            next: 0,
            shape,
            gaps,
            top: None,
            float: None,
            scratch,
            labels,
            jumps,
            run: 0,
            gates: 0..0,
        }
    }

    fn link(mut self, scribe: &mut Scribe) {
        let entry_gate = scribe.begin(self.function, closure_header(self.function), self.output.writer.len());
        self.output.writer.note_fusions(scribe.is_writing());
        self.find_gaps(0);
        self.safe_point();
        self.record_origin();
        let reserved = Some(self.tallest_frame()).filter(|&height| height > Stack::SLACK / 2);
        if let Some(height) = reserved {
            self.emit(calls::Reserve { height: Slot(height as u32) });
        }
        entry_gate.into_iter().for_each(|gate| self.emit_gate(gate));
        let settings = self.machine.settings;
        while let Some(instruction) = self.function.code.get(self.next) {
            self.record_origin();
            if settings.profile && instruction.may_allocate() {
                self.emit(control::Account { span: self.function.origins[self.next].span });
            }
            let first = self.next;
            scribe.site(first, self.output.writer.len(), self.top, self.float);
            (self.next, self.scratch) = (first + 1, self.shape.next());
            self.select(instruction);
            // `select` may have taken the following instruction too.
            for linked in &self.function.code[first..self.next] {
                let kept = self.shape.step(linked, &self.machine.tables.descriptors);
                self.find_gaps(kept);
            }
            if let (Instruction::Supply { .. }, Some(point)) = (instruction, self.output.safe_points.last()) {
                scribe.return_address(first, point.offset as usize);
            }
            match instruction {
                Instruction::Label { target, .. } => self.label(*target, scribe.loop_gate(first)),
                // The callee returns to the next operation, with its result in `top`.
                Instruction::Call { .. } => {
                    scribe.return_address(first, self.output.writer.len());
                    self.safe_point();
                    (self.top, self.run) = (Some(Slot(self.shape.next().0 - 1)), 0);
                }
                _ if instruction.effect(&self.machine.tables.descriptors).1 == Outcome::Leaves => self.run = 0,
                _ if self.run >= LONGEST_RUN || (settings.collect_always && instruction.may_allocate()) => {
                    self.emit(control::Poll);
                    self.safe_point();
                    self.run = 0;
                }
                _ => {}
            }
        }
        scribe.end(self.output.writer.len(), reserved.unwrap_or(0));
        self.output.jumps.extend(self.jumps.iter().map(|&(at, target)| (at, self.labels[target.index()].offset)));
    }

    fn label(&mut self, target: Target, gate: Option<GateRef>) {
        if gate.is_some() {
            self.bound_run();
        }
        self.labels[target.index()] = Label { offset: self.output.writer.len(), gate };
        self.safe_point();
        if let Some(gate) = gate {
            self.emit_gate(gate);
            // A `GatedLoop` jumps to here.
            self.safe_point();
        }
    }

    pub fn gate_at(&self, target: Target) -> Option<GateRef> {
        self.labels[target.index()].gate
    }

    /// With room for the operands that `select` copies above the stack.
    fn tallest_frame(&self) -> usize {
        let mut shape = self.shape.clone();
        let heights = self.function.code.iter().map(|instruction| {
            let parts = match instruction {
                Instruction::Build { parts, .. } | Instruction::TailCall { parts, .. } => parts.len(),
                _ => 0,
            };
            let before = shape.height();
            shape.step(instruction, &self.machine.tables.descriptors);
            before + parts + 3
        });
        heights.max().unwrap_or(0)
    }

    /// Brings `gaps` up to date with `shape`, of which the lowest `kept` slots are as they were.
    fn find_gaps(&mut self, kept: usize) {
        self.gaps.truncate(kept);
        for slot in kept..self.shape.height() {
            let below = self.gaps.last().copied().flatten();
            let is_value = self.shape.slots()[slot] == Content::Value;
            self.gaps.push(if is_value { below } else { self.output.add_gap(Slot(slot as u32), below) });
        }
    }

    /// Puts the operations from here on down to the next instruction's source. One that had no operation leaves no
    /// entry.
    fn record_origin(&mut self) {
        let (offset, origin) = (self.offset_before_gates() as u32, self.function.origins[self.next]);
        self.output.origins.pop_if(|(start, _)| *start == offset);
        if self.output.origins.last().is_none_or(|&(_, last)| last != origin) {
            crate::pages::push(&mut self.output.origins, (offset, origin));
        }
    }

    /// A gate has the origin of what follows it, so that a limit or an interrupt has the same place without it.
    fn offset_before_gates(&self) -> usize {
        let offset = self.output.writer.len();
        if offset == self.gates.end { self.gates.start } else { offset }
    }

    fn emit_gate(&mut self, gate: GateRef) {
        let start = self.offset_before_gates();
        self.emit(gate::Gate { gate });
        self.gates = start..self.output.writer.len();
    }

    /// Lets a collection happen at the next operation, which therefore cannot rely on the registers.
    pub fn safe_point(&mut self) {
        self.safe_point_with(0);
    }

    /// As `safe_point`, with `extra` values above the stack.
    pub fn safe_point_with(&mut self, extra: u32) {
        let (offset, gaps) = (self.output.writer.len() as u32, self.gaps.last().copied().flatten());
        self.output.safe_points.push(SafePoint { offset, height: self.shape.next().0 + extra, gaps });
        (self.top, self.float) = (None, None);
    }

    pub fn emit<O: Operation>(&mut self, operation: O) {
        self.output.writer.write(operation);
        self.run += 1;
        debug_assert!(self.run <= 2 * LONGEST_RUN, "an instruction has many operations, and does not call `bound_run`");
    }

    /// For between the operations of one instruction, of which there can be any number.
    pub fn bound_run(&mut self) {
        if self.run >= LONGEST_RUN {
            self.emit(control::Unwind);
            self.run = 0;
        }
    }

    /// Emits an operation that is to hold the address of `destination`.
    pub fn emit_to<O: Addressed>(&mut self, destination: Destination, operation: O) {
        const { assert!(O::ADDRESS_AT.is_multiple_of(size_of::<u64>())) };
        self.refer(self.output.writer.len() + 1 + O::ADDRESS_AT / size_of::<u64>(), destination);
        self.emit(operation);
    }

    /// Emits a bare word that is to hold the address of a label, for the table after a `Switch`.
    pub fn emit_address(&mut self, target: Target) {
        self.refer(self.output.writer.len(), Destination::Target(target));
        self.output.writer.push_word(0);
    }

    fn refer(&mut self, at: usize, destination: Destination) {
        match destination {
            Destination::Target(target) => self.jumps.push((at, target)),
            Destination::Entry(function) => self.output.calls.push((at, function)),
        }
    }
}
