//! The walk over a region's instructions: frames, jumps, and the point that a failed test goes back to.

use std::cell::{Cell, OnceCell, RefCell};
use std::mem::offset_of;
use std::rc::Rc;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, Function, InstBuilder, MemFlagsData, Value};
use cranelift_codegen::isa::CallConv;
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::assembler::{WORD, signature};
use super::exits::{Exits, Link, Saving, Then};
use super::join::Edge;
use super::loops::{self, Hints, OpenLoop};
use super::rows::{self, Read};
use super::values::{Held, Values};
use super::{Attachments, Caution, instructions};
use crate::bytecode::{Constant, Instruction, Operand, Slot, StaticId, Target};
use crate::machine::Machine;
use crate::native::feedback::Seen;
use crate::native::gate::Region;
use crate::native::listing::{Listing, Routine};
use crate::native::outline::{Loop, Outline};
use crate::native::recipe::Reason;
use crate::native::runtime::{self, Board, SCRATCH, STOP};
use crate::native::task::Task;

/// How many instructions may share one way out. Each that does keeps the first one's values alive.
const LONGEST_REPLAY: u32 = 12;
/// In a tall frame, the most slots in registers, and how many of the topmost always are.
const MOST_IN_REGISTERS: usize = 24;
const TOP_IN_REGISTERS: usize = 8;

/// How much of a function is walked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Whole,
    Loop(Loop),
    /// Only its first tests, and what returns straight after them. Half the calls of a recursion over a tree end there.
    BaseCase,
}

/// A function being walked: the region's own, or one that is inlined.
pub(super) struct Frame<'a> {
    pub routine: &'a Routine,
    pub outline: &'a Outline,
    /// Where its slots start.
    pub base: usize,
    /// The instruction being translated.
    pub at: usize,
    pub extent: Extent,
    /// The paths that lead to each instruction ahead, and those that return.
    ahead: HashMap<usize, Vec<Edge>>,
    pub returns: Vec<Edge>,
    /// The paths that leave the base case, without the frame's slots.
    pub unfinished: Vec<Edge>,
}

/// A state from which the interpreter can do again all that machine code has done since.
pub(super) struct Point {
    links: Vec<Link>,
    slots: Vec<Held>,
    then: Then,
    saving: OnceCell<Option<Saving>>,
    exits: RefCell<SmallVec<[(Reason, Block); 2]>>,
    /// How many more instructions may go back to it.
    replays: Cell<u32>,
}

pub(super) struct Walk<'a> {
    pub machine: &'a mut Machine,
    pub listing: &'a Listing,
    pub region: Region,
    pub caution: &'a Caution,
    pub hints: &'a mut Hints,
    pub values: Values,
    pub exits: Exits<'a>,
    pub frames: Vec<Frame<'a>>,
    pub links: Vec<Link>,
    pub loops: Vec<OpenLoop>,
    /// The variables that keep their first value, each of which is read once.
    pub statics: HashMap<StaticId, Value>,
    /// Where each element of an array came from.
    pub reads: HashMap<Value, Read>,
    /// How many instructions have been inlined.
    pub inlined: usize,
    pub is_reachable: bool,
    point: Option<Rc<Point>>,
    /// While a case is being tested: where a failed test goes, and whether one has.
    next_case: Option<(Block, bool)>,
    /// How many instructions with several cases the walk is inside.
    alternatives: usize,
    has_given_up: bool,
}

impl<'a> Walk<'a> {
    pub fn new(
        machine: &'a mut Machine,
        listing: &'a Listing,
        region: Region,
        caution: &'a Caution,
        hints: &'a mut Hints,
        values: Values,
        exits: Exits<'a>,
    ) -> Walk<'a> {
        Walk {
            machine,
            listing,
            region,
            caution,
            hints,
            values,
            exits,
            frames: Vec::new(),
            links: Vec::new(),
            loops: Vec::new(),
            statics: HashMap::new(),
            reads: HashMap::new(),
            inlined: 0,
            is_reachable: true,
            point: None,
            next_case: None,
            alternatives: 0,
            has_given_up: false,
        }
    }

    pub fn finish(self) -> Option<(Function, Attachments)> {
        (!self.has_given_up).then(|| (self.values.ir.finish(), self.exits.attachments))
    }

    /// Leaves the whole region to the interpreter.
    pub fn give_up(&mut self) {
        self.has_given_up = true;
    }

    pub fn frame(&self) -> &Frame<'a> {
        self.frames.last().expect("a walk is in a frame")
    }

    pub fn frame_mut(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().expect("a walk is in a frame")
    }

    /// Translates a function whose frame is at `base`. Gives the frame, with the paths that come out of it.
    pub fn function(&mut self, routine: &'a Routine, outline: &'a Outline, base: usize, extent: Extent) -> Frame<'a> {
        let (code, outer_loops) = (&routine.function.code, self.loops.len());
        let (ahead, returns, unfinished) = (HashMap::new(), Vec::new(), Vec::new());
        self.frames.push(Frame { routine, outline, base, at: 0, extent, ahead, returns, unfinished });
        self.point = None;
        let order = match extent {
            Extent::Loop(span) => {
                self.go_to(span.header);
                let start = outline.order.iter().position(|&at| at == span.header).unwrap_or(0);
                &outline.order[start..start + span.len()]
            }
            Extent::Whole | Extent::BaseCase => {
                self.release_all_but(&outline.live_on_entry);
                if outline.calls_itself_last && extent == Extent::Whole {
                    loops::open(self, None);
                }
                &outline.order[..]
            }
        };
        for (position, &at) in order.iter().enumerate() {
            self.frame_mut().at = at;
            if let Some(edges) = self.frame_mut().ahead.remove(&at) {
                self.join(edges);
            }
            if self.is_reachable && !self.has_given_up {
                self.step(&code[at], position);
            }
            if self.has_given_up {
                break;
            }
            let falls_to_next = order.get(position + 1) == Some(&(at + 1));
            if self.is_reachable && (!falls_to_next || matches!(code[at + 1], Instruction::Label { .. })) {
                self.go_to(at + 1);
            }
            while self.loops.len() > outer_loops && self.loops.pop_if(|open| open.ends_at == position).is_some() {}
        }
        self.loops.truncate(outer_loops);
        let mut frame = self.frames.pop().expect("it was pushed above");
        self.has_given_up |= !frame.ahead.is_empty();
        if self.has_given_up {
            // The slots are those of some point in the middle, so no caller may go on with them.
            (frame.returns, frame.unfinished, self.is_reachable) = (Vec::new(), Vec::new(), false);
        }
        frame
    }

    fn step(&mut self, instruction: &Instruction, position: usize) {
        let Frame { routine, outline, base, at, extent, .. } = *self.frame();
        let span = routine.loops.binary_search_by_key(&at, |span| span.header).ok().map(|index| routine.loops[index]);
        if extent == Extent::BaseCase && (span.is_some() || !self.is_of_base_case(instruction, position)) {
            self.values.path.slots.truncate(base);
            let edge = self.values.set_aside();
            self.frame_mut().unfinished.push(edge);
            return self.is_reachable = false;
        }
        if let Some(span) = span {
            return loops::open(self, Some((span, position)));
        }
        let can_go_back =
            self.point.as_ref().is_some_and(|point| point.replays.replace(point.replays.get().max(1) - 1) > 0);
        if !can_go_back && routine.sites[at].is_some() {
            self.stow_old_slots();
            self.mark(at);
        }
        instructions::translate(self, instruction);
        if self.is_reachable {
            outline.last_reads[at].iter().for_each(|slot| self.values.release(base + slot.index()));
        }
    }

    fn is_of_base_case(&self, instruction: &Instruction, position: usize) -> bool {
        let is_first_test =
            || self.frame().routine.function.code[..position].iter().all(|it| matches!(it, Instruction::Cast { .. }));
        match *instruction {
            Instruction::Label { .. } | Instruction::Static { .. } | Instruction::Return { .. } => true,
            Instruction::Cast { coercion, .. } => self.machine.mode.only_projects(coercion) && is_first_test(),
            Instruction::Branch { .. } | Instruction::BranchUnless { .. } => is_first_test(),
            _ => false,
        }
    }

    fn stow_old_slots(&mut self) {
        let (Some((_, room)), 0) = (self.values.home, self.frame().base) else { return };
        // The arguments, and what a loop was entered with, are the likeliest to be used again.
        let arguments = Slot::FIRST_ARGUMENT.index() + (self.frame().routine.function.arity as usize).min(8);
        let first = self.loops.last().map_or(arguments, |open| open.height);
        let old = first..self.values.path.slots.len().saturating_sub(TOP_IN_REGISTERS).min(room);
        let is_unstowed = |&slot: &usize| !matches!(self.values.path.slots[slot], Held::Nothing | Held::Stored { .. });
        if old.clone().filter(is_unstowed).count() > MOST_IN_REGISTERS {
            old.for_each(|slot| self.values.stow(slot));
        }
    }

    /// Makes the start of an instruction, with the slots as they are, the point to go back to.
    pub fn mark(&mut self, at: usize) {
        let Frame { routine, base, .. } = *self.frame();
        self.mark_as(Then::Resume { function: routine.id, base, at });
    }

    pub fn mark_as(&mut self, then: Then) {
        let pending = self.values.path.pending.iter().copied().map(Link::Cast);
        self.point = Some(Rc::new(Point {
            links: self.links.iter().copied().chain(pending).collect(),
            slots: self.values.path.slots.clone(),
            then,
            saving: OnceCell::new(),
            exits: RefCell::default(),
            replays: Cell::new(if matches!(then, Then::Resume { .. }) { LONGEST_REPLAY } else { 0 }),
        }));
    }

    /// Says that something has been done which must not be done twice.
    pub fn commit(&mut self) {
        self.point = None;
    }

    /// As `commit`, for something that may have written to any cell, array or variable.
    pub fn commit_any_write(&mut self) {
        self.values.path.facts.forget_elements(|_| true);
        rows::forbid(self);
        self.commit();
    }

    pub fn point(&self) -> Option<Rc<Point>> {
        self.point.clone()
    }

    pub fn go_back_to(&mut self, point: Option<Rc<Point>>) {
        self.point = point;
    }

    /// Has the next instruction mark a point of its own, if it can.
    pub fn age_point(&mut self) {
        self.point.iter().for_each(|point| point.replays.set(0));
    }

    /// A block that hands over to the interpreter, at the point.
    pub fn exit(&mut self, reason: Reason) -> Block {
        let exit = self.point.clone().and_then(|point| {
            if let Some(&(_, block)) = point.exits.borrow().iter().find(|&&(known, _)| known == reason) {
                return Some(block);
            }
            let save = || self.exits.saving(&mut self.values, &point.links, &point.slots, point.then);
            let saving = point.saving.get_or_init(save).as_ref()?;
            let block = self.exits.exit(&mut self.values, saving, reason);
            point.exits.borrow_mut().push((reason, block));
            Some(block)
        });
        self.has_given_up |= exit.is_none();
        exit.unwrap_or(self.values.ir.block)
    }

    /// Hands over here, always.
    pub fn leave(&mut self, reason: Reason) {
        let exit = self.exit(reason);
        self.values.ir.jump(exit, &[]);
        self.is_reachable = false;
    }

    /// Where a failed test goes.
    pub fn failure(&mut self, reason: Reason) -> Block {
        match &mut self.next_case {
            Some((block, is_used)) => {
                *is_used = true;
                *block
            }
            None => self.exit(reason),
        }
    }

    /// Goes on only if the condition holds.
    pub fn require(&mut self, condition: Value, reason: Reason) {
        let failure = self.failure(reason);
        self.values.ir.require(condition, failure);
    }

    pub fn forbid(&mut self, condition: Value, reason: Reason) {
        let failure = self.failure(reason);
        self.values.ir.forbid(condition, failure);
    }

    /// A test that is known to fail. The code after it is translated, and then dropped by Cranelift.
    pub fn require_the_impossible(&mut self, reason: Reason) {
        let never = self.values.ir.int(0);
        self.require(never, reason);
    }

    /// Translates an instruction once for each form that its operands may have, and then for `None` if `has_rest`. Each
    /// case makes its tests, and then calls `case_matches`. If the last one's tests fail, machine code leaves.
    pub fn cases<T: Copy>(&mut self, forms: &[T], has_rest: bool, mut case: impl FnMut(&mut Self, Option<T>) -> bool) {
        let (point, count, mut done) = (self.point.clone(), forms.len() + usize::from(has_rest), Vec::new());
        let mut has_committed = false;
        self.alternatives += usize::from(count > 1);
        for index in 0..count {
            let next =
                (index + 1 < count).then(|| Edge { block: self.values.ir.new_block(), path: self.values.path.clone() });
            (self.point, self.next_case) = (point.clone(), next.as_ref().map(|edge| (edge.block, false)));
            let may_have_failed = case(self, forms.get(index).copied());
            has_committed |= !self.point.as_ref().zip(point.as_ref()).is_some_and(|(now, then)| Rc::ptr_eq(now, then));
            if std::mem::replace(&mut self.is_reachable, true) {
                done.push(self.values.set_aside());
            }
            match next {
                Some(next) if may_have_failed => self.values.take_up(next),
                Some(next) => {
                    self.values.ir.function.layout.remove_block(next.block);
                    break;
                }
                None => {}
            }
        }
        self.alternatives -= usize::from(count > 1);
        self.is_reachable = false;
        self.join(done);
        self.point = point.filter(|_| !has_committed);
    }

    /// Ends a case's tests. Says whether any of them can fail.
    pub fn case_matches(&mut self) -> bool {
        self.next_case.take().is_some_and(|(_, is_used)| is_used)
    }

    /// What such a case wants of a value is not what the instruction always does.
    pub fn is_in_one_of_several_cases(&self) -> bool {
        self.alternatives > 0
    }

    /// Goes on from where these paths meet, if there are any.
    pub fn join(&mut self, edges: Vec<Edge>) {
        let Some(Edge { path: first, .. }) = edges.first() else { return };
        if edges.iter().any(|edge| edge.path.pending != first.pending || edge.path.slots.len() != first.slots.len()) {
            return self.give_up();
        }
        self.values.join(edges);
        (self.is_reachable, self.point) = (true, None);
    }

    /// Lets go of what is not read after the current label, or the function's entry.
    pub fn release_unread(&mut self) {
        let Frame { routine, outline, at, .. } = *self.frame();
        match routine.function.code[at] {
            Instruction::Label { target, .. } => self.release_all_but(&outline.live[target.index()]),
            _ => self.release_all_but(&outline.live_on_entry),
        }
    }

    pub fn release_all_but(&mut self, live: &fixedbitset::FixedBitSet) {
        let base = self.frame().base;
        (base..self.values.path.slots.len())
            .filter(|slot| !live.contains(slot - base))
            .for_each(|slot| self.values.release(slot));
    }

    pub fn jump(&mut self, target: Target) {
        self.go_to(self.frame().outline.labels[target.index()]);
    }

    /// Jumps if the condition holds. `learn` is told, on each path, whether it did.
    pub fn branch(&mut self, condition: Value, when: bool, target: Target, mut learn: impl FnMut(&mut Values, bool)) {
        let (mut other, point) = (self.values.fork(condition), self.point.take());
        if !when {
            let holds = self.values.set_aside();
            self.values.take_up(std::mem::replace(&mut other, holds));
        }
        learn(&mut self.values, when);
        self.jump(target);
        self.values.take_up(other);
        learn(&mut self.values, !when);
        (self.is_reachable, self.point) = (true, point);
        self.age_point();
    }

    fn go_to(&mut self, to: usize) {
        let Frame { routine, outline, base, at, extent, .. } = *self.frame();
        let only = if let Extent::Loop(span) = extent { Some(span) } else { None };
        if let Instruction::Label { target, height } = routine.function.code[to] {
            self.values.path.slots.truncate(base + height as usize);
            self.release_all_but(&outline.live[target.index()]);
        }
        if only.is_some_and(|span| !span.contains(to)) {
            self.mark(to);
            return self.leave(Reason::Finished);
        }
        let depth = self.frames.len();
        if let Some(open) = self.loops.iter().rposition(|open| open.depth == depth && open.header == Some(to)) {
            return loops::repeat(self, open);
        }
        let enters_midway = |span: &Loop| span.contains(to) && span.header != to && !span.contains(at);
        self.has_given_up |= only.is_none_or(|span| span.header != to) && routine.loops.iter().any(enters_midway);
        let edge = self.values.set_aside();
        self.frame_mut().ahead.entry(to).or_default().push(edge);
        self.is_reachable = false;
    }

    fn floor(&mut self) -> Value {
        let address = self.values.ir.address(self.machine.signal.native_floor().as_ptr());
        self.values.ir.ins().atomic_load(I64, MemFlagsData::trusted(), address)
    }

    /// Whether no collection or interrupt is due.
    pub fn is_signal_down(&mut self) -> Value {
        let floor = self.floor();
        self.values.ir.compare(IntCC::SignedGreaterThanOrEqual, floor, 0)
    }

    /// Leaves if the signal is up, or the native stack is used up.
    pub fn poll(&mut self) {
        if !std::mem::replace(&mut self.values.path.has_polled, true) {
            let (floor, stack_pointer) = (self.floor(), self.values.ir.ins().get_stack_pointer(I64));
            let has_room = self.values.ir.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, stack_pointer, floor);
            self.require(has_room, Reason::Signal);
        }
    }

    /// Has the machine's slow path do something.
    pub fn perform(&mut self, task: Task, operands: &[Held]) -> Held {
        self.has_given_up |= operands.len() > SCRATCH;
        self.values.path.light_since = None;
        let words: Vec<Value> = operands.iter().map(|&operand| self.values.word(operand)).collect();
        let (ir, board) = (&mut self.values.ir, self.values.board);
        for (index, &word) in words.iter().enumerate() {
            ir.store(word, board, offset_of!(Board, scratch) + index * WORD);
        }
        let (task, count) = (ir.address(self.exits.attachments.keep(task)), ir.int(words.len() as i64));
        let perform = ir.address(runtime::perform as *const ());
        let result = ir.call(signature(CallConv::SystemV, &[I64; 3], &[I64]), perform, &[board, task, count]);
        let result = result.expect("the signature has a result");
        let is_done = ir.compare(IntCC::NotEqual, result, STOP);
        self.require(is_done, Reason::Declined);
        self.age_point();
        Held::Word(result)
    }

    /// What the interpreter saw at this instruction.
    pub fn seen(&self) -> Seen {
        self.frame().routine.feedback.borrow().at(self.frame().at)
    }

    /// Whether the function was watched, and this instruction never ran.
    pub fn is_cold(&self) -> bool {
        self.frame().routine.feedback.borrow().is_cold(self.frame().at)
    }

    /// The reason to leave by if a guess about this instruction is wrong.
    pub fn guess(&self) -> Reason {
        Reason::Guess { function: self.frame().routine.id, at: self.frame().at }
    }

    /// Whether this instruction may count on what was seen.
    pub fn trusts_feedback(&self) -> bool {
        !self.caution.forbids_guesses() && self.seen().strikes < 3
    }

    /// Whether it may guess at what no probe sees.
    pub fn may_guess_blindly(&self) -> bool {
        !self.caution.forbids_guesses() && self.seen().strikes < 2
    }

    pub fn local(&self, slot: Slot) -> usize {
        self.frame().base + slot.index()
    }

    pub fn push(&mut self, held: Held) {
        self.values.path.slots.push(held);
    }

    pub fn pop(&mut self, count: usize) -> Vec<Held> {
        let first = self.values.path.slots.len() - count;
        let popped = (first..first + count).map(|slot| self.values.read(slot)).collect();
        self.values.path.slots.truncate(first);
        popped
    }

    /// Reads an instruction's operands, and pops those that are on the stack.
    pub fn operands(&mut self, operands: &[Operand]) -> Vec<Held> {
        let first = self.values.path.slots.len() - operands.iter().filter(|&&it| it == Operand::Stack).count();
        let mut next = first;
        let read = |&operand: &Operand| match operand {
            Operand::Stack => {
                next += 1;
                self.values.read(next - 1)
            }
            Operand::Local(slot) => self.values.read(self.local(slot)),
            Operand::Constant(id) => {
                match (self.listing.constants[id.index()], self.listing.constants[id.index()].value()) {
                    (Constant::Float(bits), None) => Held::Float(self.values.float_constant(f64::from_bits(bits))),
                    (_, word) => Held::Word(self.values.ir.word(word.expect("only a float may need a box"))),
                }
            }
        };
        let held = operands.iter().map(read).collect();
        self.values.path.slots.truncate(first);
        held
    }

    pub fn take<const N: usize>(&mut self, operands: [Operand; N]) -> [Held; N] {
        let held = self.operands(&operands);
        std::array::from_fn(|index| held[index])
    }
}
