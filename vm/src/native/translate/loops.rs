//! Loops: which slots change from one round to the next, and which tests are made once, before the first.

use std::cell::Cell;

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, Value};
use hashbrown::HashMap;

use super::expect::{self, Want};
use super::facts::{Fact, Range};
use super::memory;
use super::progress::Progress;
use super::rows::{self, MOST_ROWS, Row, Source};
use super::values::{Held, Values};
use super::walk::{Extent, Frame, Walk};
use crate::bytecode::{FunctionId, Instruction, Operand, Slot, StaticId};
use crate::native::outline::{Loop, named_reads};
use crate::native::recipe::Reason;

/// The most slots that a loop brings from the frame's home into registers.
const MOST_LOADED: usize = 48;

/// A value that a loop starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Subject {
    /// Counted from the bottom of the region's own frame.
    Slot(usize),
    Capture(usize),
    Static(StaticId),
    /// An entry of the loop's rows.
    Row(usize),
}

/// A test that was moved before a loop. It may fail where the loop never would have made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::native) struct Hoist {
    function: FunctionId,
    header: Option<usize>,
    subject: Subject,
    /// `None` for the rows, which stand or fall together.
    want: Option<Want>,
}

#[derive(Clone, Default)]
struct LoopHints {
    changing: Vec<usize>,
    wants: Vec<(Subject, Want)>,
    rows: Vec<Source>,
    forbids_rows: bool,
}

/// A loop, by the calls that it was inlined through.
type LoopKey = Vec<(FunctionId, usize)>;

/// What one walk tells the next.
#[derive(Default)]
pub(super) struct Hints {
    loops: HashMap<LoopKey, LoopHints>,
    has_changed: bool,
}

impl Hints {
    pub fn take_change(&mut self) -> bool {
        std::mem::take(&mut self.has_changed)
    }

    pub fn forbid_rows(&mut self, open: &OpenLoop) {
        let hints = self.loops.entry_ref(&open.key).or_default();
        self.has_changed |= !std::mem::take(&mut hints.rows).is_empty();
        hints.wants.retain(|(subject, _)| !matches!(subject, Subject::Row(_)));
        hints.forbids_rows = true;
    }

    fn change(&mut self, key: &LoopKey) -> &mut LoopHints {
        self.has_changed = true;
        self.loops.entry_ref(key).or_default()
    }
}

/// How a slot that changes is passed from round to round.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Carried {
    Word,
    Int,
    /// The counter of a `for`, which stays within this range.
    Counter(Range),
    Float,
    Bare,
}

/// A loop that the walk is inside.
pub(super) struct OpenLoop {
    key: LoopKey,
    function: FunctionId,
    /// `None` for a function's tail calls of itself.
    pub header: Option<usize>,
    /// The number of frames, and the position in the last one's order where the loop ends.
    pub depth: usize,
    pub ends_at: usize,
    pub height: usize,
    block: Block,
    /// Any value that was made before this one is the same in every round.
    first_inside: Value,
    /// What the slots hold at the header.
    slots: Vec<Held>,
    carried: Vec<(usize, Carried)>,
    captures: Vec<(usize, Held)>,
    /// `None` for one whose table or index has turned out to change.
    pub rows: Vec<Option<Row>>,
    /// The slot that shows it to end soon.
    witness: Cell<Option<usize>>,
}

impl OpenLoop {
    pub fn hoist(&self, subject: Subject, want: Want) -> Hoist {
        let (subject, want) =
            if let Subject::Row(_) = subject { (Subject::Row(0), None) } else { (subject, Some(want)) };
        Hoist { function: self.function, header: self.header, subject, want }
    }

    /// Where the interpreter goes on from the header, past the gate.
    fn start(&self) -> usize {
        self.header.map_or(0, |header| header + 1)
    }

    pub fn rows_reason(&self) -> Reason {
        Reason::Hoisted(self.hoist(Subject::Row(0), Want::Int))
    }

    fn carries(&self, slot: usize) -> Option<Carried> {
        self.carried.iter().find(|&&(carried, _)| carried == slot).map(|&(_, how)| how)
    }

    /// What a value is to this loop, if it is the same in every round.
    pub fn unchanging(&self, walk: &Walk<'_>, value: Value) -> Option<Subject> {
        let held = Held::Word(value);
        let variable = walk.statics.iter().find(|&(_, &known)| known == value).map(|(&id, _)| Subject::Static(id));
        let slot = self.slots.iter().position(|&it| it == held).filter(|&slot| self.carries(slot).is_none());
        let capture = self.captures.iter().find(|&&(_, it)| it == held).map(|&(index, _)| Subject::Capture(index));
        let row = self.rows.iter().position(|row| row.is_some_and(|row| row.value == value));
        variable.or(slot.map(Subject::Slot)).or(capture).or(row.map(Subject::Row))
    }

    /// What a value is to this loop, if a test of it can be made at the header.
    fn subject(&self, walk: &Walk<'_>, value: Value, want: Want) -> Option<Subject> {
        let is_allowed = |&&(slot, how): &&(usize, Carried)| match how {
            _ if self.slots[slot] != Held::Word(value) => false,
            Carried::Counter(_) => want == Want::Small,
            Carried::Word => matches!(want, Want::Int | Want::Float),
            Carried::Int | Carried::Float | Carried::Bare => false,
        };
        self.unchanging(walk, value)
            .or_else(|| self.carried.iter().find(is_allowed).map(|&(slot, _)| Subject::Slot(slot)))
    }

    /// What a subject that does not change holds, before the loop.
    pub fn held(&self, walk: &mut Walk<'_>, subject: Subject) -> Option<Held> {
        let held = match subject {
            Subject::Slot(slot) => walk.values.path.slots.get(slot).copied().filter(|_| self.carries(slot).is_none()),
            Subject::Capture(index) => self.captures.iter().find(|it| it.0 == index).map(|it| it.1),
            Subject::Static(variable) => Some(memory::read_static(walk, variable)),
            Subject::Row(index) => self.rows.get(index).copied().flatten().map(|row| Held::Word(row.value)),
        };
        held.filter(|&held| is_in_register(held))
    }

    /// Whether the path to here may go round again without testing the signal. The loop must then end about as soon as
    /// one built-in on an array would: it does nothing costly, and one slot moves towards a bound in all such rounds.
    fn ends_soon(&self, values: &Values) -> bool {
        let is_witness = |&(slot, how): &(usize, Carried)| match (self.slots[slot], values.path.slots[slot]) {
            _ if self.witness.get().is_some_and(|witness| witness != slot) => false,
            (Held::Word(before), Held::Word(after)) => {
                let progress = Progress { values, first_inside: self.first_inside, before, after };
                if let Carried::Counter(range) = how { progress.of_counter(range) } else { progress.of_other() }
            }
            _ => false,
        };
        let is_light = values.path.light_since == Some(self.block);
        let witness = self.carried.iter().copied().find(is_witness).filter(|_| is_light);
        witness.inspect(|&(slot, _)| self.witness.set(Some(slot))).is_some()
    }
}

/// What a loop's own instructions do with its frame.
#[derive(Default)]
struct Uses {
    read: Vec<Slot>,
    written: Vec<Slot>,
    captures: Vec<usize>,
    counter: Option<Slot>,
}

impl Uses {
    fn of(frame: &Frame<'_>, span: Option<Loop>) -> Uses {
        let (function, mut uses) = (&frame.routine.function, Uses::default());
        for at in span.map_or(0..=function.code.len() - 1, |span| span.first..=span.last) {
            uses.read.extend(named_reads(&function.code[at], frame.outline.heights[at]));
            match function.code[at] {
                Instruction::Store { slot, .. } | Instruction::Loop { counter: slot, .. } => uses.written.push(slot),
                Instruction::Field { object: Operand::Local(Slot::CALLEE), index } => {
                    uses.captures.push(index as usize)
                }
                Instruction::TailCall { function: Some(id), ref parts } if span.is_none() && id == frame.routine.id => {
                    let first = if function.captures > 0 { Slot::CALLEE } else { Slot::FIRST_ARGUMENT };
                    let slots = parts.iter().enumerate().map(|(index, &part)| (first.above(index), part));
                    uses.written
                        .extend(slots.filter(|&(slot, part)| part != Operand::Local(slot)).map(|(slot, _)| slot));
                }
                _ => {}
            }
        }
        if let Some(&Instruction::Loop { counter, .. }) = span.map(|span| &function.code[span.last]) {
            let writes = uses.written.iter().filter(|&&slot| slot == counter || slot == counter.above(1)).count();
            uses.counter = (writes == 1).then_some(counter);
        }
        for list in [&mut uses.read, &mut uses.written] {
            list.sort_unstable();
            list.dedup();
        }
        uses.captures.sort_unstable();
        uses.captures.dedup();
        uses
    }
}

/// Starts a loop, given with its position in the frame's order, or else a function that calls itself last.
pub(super) fn open(walk: &mut Walk<'_>, span: Option<(Loop, usize)>) {
    let Frame { routine, base, .. } = *walk.frame();
    let (header, height) = (span.map(|(span, _)| span.header), walk.values.path.slots.len());
    let mut key: LoopKey = walk.frames.iter().map(|frame| (frame.routine.id, frame.at)).collect();
    key.push((routine.id, header.unwrap_or(usize::MAX)));
    let (uses, hints) =
        (Uses::of(walk.frame(), span.map(|(span, _)| span)), walk.hints.loops.get(&key).cloned().unwrap_or_default());

    bring_in(walk, &uses);
    let closure = walk.values.path.slots[base + Slot::CALLEE.index()];
    let has_one_closure = matches!(closure, Held::Word(_)) && !uses.written.contains(&Slot::CALLEE);
    let captures = uses.captures.iter().filter(|_| has_one_closure).take(MOST_LOADED);
    let mut open = OpenLoop {
        key,
        function: routine.id,
        header,
        depth: walk.frames.len(),
        ends_at: span.map_or(usize::MAX, |(span, position)| position + span.len() - 1),
        height,
        block: walk.values.ir.new_block(),
        first_inside: walk.values.ir.next_value(),
        slots: Vec::new(),
        carried: Vec::new(),
        rows: Vec::new(),
        witness: Cell::new(None),
        captures: captures.map(|&index| (index, walk.values.field(closure, index))).collect(),
    };
    let is_in_register = |&slot: &usize| slot < height && is_in_register(walk.values.path.slots[slot]);
    let written = uses.written.iter().map(|slot| base + slot.index());
    let mut changing: Vec<usize> = written.chain(hints.changing.iter().copied()).filter(is_in_register).collect();
    changing.sort_unstable();
    changing.dedup();
    let counter = uses.counter.map(|slot| base + slot.index()).filter(|slot| changing.contains(slot));

    open.carried = changing.iter().map(|&slot| (slot, Carried::Word)).collect();
    walk.mark(open.start());
    test_before(walk, &mut open, &hints, counter);
    for (slot, carried) in &mut open.carried {
        let slot = *slot;
        let wants = |want: Want| hints.wants.contains(&(Subject::Slot(slot), want));
        let range = |slot: usize| match walk.values.path.slots[slot] {
            Held::Word(value) => walk.values.range(value).unwrap_or(Range::ANY),
            _ => Range::ANY,
        };
        *carried = match walk.values.path.slots[slot] {
            Held::Bare(_) => Carried::Bare,
            _ if counter == Some(slot) => {
                Carried::Counter(Range { most: range(slot).most.max(range(slot + 1).most), ..range(slot) })
            }
            _ if wants(Want::Float) => Carried::Float,
            _ if wants(Want::Int) => Carried::Int,
            _ => Carried::Word,
        };
    }
    let arguments = carry(walk, &open);
    walk.values.ir.jump(open.block, &arguments);
    (walk.values.ir.block, open.first_inside) = (open.block, walk.values.ir.next_value());
    for &(slot, carried) in &open.carried {
        let ty = if matches!(carried, Carried::Float | Carried::Bare) { F64 } else { I64 };
        let value = walk.values.ir.parameter(open.block, ty);
        match carried {
            Carried::Int => walk.values.define(value, Fact::Int(Range::ANY)),
            Carried::Counter(range) => walk.values.define(value, Fact::Int(range)),
            Carried::Word | Carried::Float | Carried::Bare => {}
        }
        walk.values.path.slots[slot] = match carried {
            Carried::Float => Held::Float(value),
            Carried::Bare => Held::Bare(value),
            Carried::Word | Carried::Int | Carried::Counter(_) => Held::Word(value),
        };
    }
    walk.values.path.facts.forget_elements(|_| true);
    (walk.values.path.has_polled, walk.values.path.light_since) = (false, Some(open.block));
    open.slots.clone_from(&walk.values.path.slots);
    walk.loops.push(open);
    walk.commit();
}

fn is_in_register(held: Held) -> bool {
    matches!(held, Held::Word(_) | Held::Bare(_) | Held::Float(_))
}

/// Puts what the loop uses in registers. Objects are allocated now, lest each round allocate them again.
fn bring_in(walk: &mut Walk<'_>, uses: &Uses) {
    let (base, height) = (walk.frame().base, walk.values.path.slots.len());
    let is_region = walk.loops.is_empty() && matches!(walk.frame().extent, Extent::Loop(_));
    let used = uses.written.iter().chain(uses.read.iter().rev()).map(|slot| base + slot.index());
    for slot in used.filter(|&slot| slot < height).take(MOST_LOADED) {
        let held = walk.values.read(slot);
        if std::mem::replace(&mut walk.values.path.slots[slot], held) != held && is_region {
            walk.exits.untouched.push((slot, held));
        }
    }
    // A slot that is written before it is read has been loaded for nothing.
    walk.release_unread();
    for slot in base..height {
        if let held @ Held::Object(_) = walk.values.path.slots[slot] {
            walk.values.word(held);
        }
    }
}

/// Makes the tests of what does not change, and fetches the rows.
fn test_before(walk: &mut Walk<'_>, open: &mut OpenLoop, hints: &LoopHints, counter: Option<usize>) {
    let test = |walk: &mut Walk<'_>, open: &OpenLoop, &(subject, want): &(Subject, Want)| {
        let tested = match subject {
            Subject::Slot(slot) if counter == Some(slot) => walk.values.path.slots[slot..slot + 2].to_vec(),
            _ => open.held(walk, subject).into_iter().collect(),
        };
        for held in tested.into_iter().filter(|&held| is_in_register(held)) {
            expect::test(walk, held, want, Reason::Hoisted(open.hoist(subject, want)));
        }
    };
    hints.wants.iter().for_each(|wanted| test(walk, open, wanted));
    for (index, &source) in hints.rows.iter().enumerate() {
        let row = rows::fetch(walk, open, source, open.rows_reason());
        open.rows.push(row);
        hints.wants.iter().filter(|wanted| wanted.0 == Subject::Row(index)).for_each(|wanted| test(walk, open, wanted));
    }
}

/// The arguments of the header's block.
fn carry(walk: &mut Walk<'_>, open: &OpenLoop) -> Vec<Value> {
    let pass = |&(slot, carried): &(usize, Carried)| {
        let held = walk.values.read(slot);
        let mut test =
            |want: Want| expect::test(walk, held, want, Reason::Hoisted(open.hoist(Subject::Slot(slot), want)));
        match carried {
            Carried::Float => test(Want::Float),
            Carried::Int => test(Want::Int),
            Carried::Word | Carried::Counter(_) | Carried::Bare => {}
        }
        if matches!(carried, Carried::Float | Carried::Bare) { walk.values.float(held) } else { walk.values.word(held) }
    };
    open.carried.iter().map(pass).collect()
}

/// Goes back to the header of `walk.loops[index]`.
pub(super) fn repeat(walk: &mut Walk<'_>, index: usize) {
    // The tests that follow are not inside the loop, so none of them may be moved before it.
    let inside = walk.loops.split_off(index);
    let open = &inside[0];
    if walk.values.path.slots.len() != open.height || !walk.values.path.pending.is_empty() {
        walk.give_up();
    } else {
        for (slot, &expected) in open.slots.iter().enumerate() {
            let (held, carried) = (walk.values.path.slots[slot], open.carried.iter().find(|it| it.0 == slot));
            match (expected, carried) {
                (_, Some((_, Carried::Word))) if matches!(held, Held::Float(_)) => {
                    add_want(walk, open, Subject::Slot(slot), Want::Float);
                }
                (_, Some(_)) | (Held::Nothing | Held::Dead | Held::Object(_), None) => {}
                (Held::Stored { .. }, None) if held == Held::Dead => {}
                (Held::Stored { .. }, None) => walk.values.stow(slot),
                _ if held != expected => walk.hints.change(&open.key).changing.push(slot),
                _ => {}
            }
        }
        walk.mark(open.start());
        let arguments = carry(walk, open);
        if walk.values.path.has_polled || open.ends_soon(&walk.values) {
            walk.values.ir.jump(open.block, &arguments);
        } else {
            let (is_down, exit) = (walk.is_signal_down(), walk.exit(Reason::Signal));
            walk.values.ir.jump_if(is_down, open.block, &arguments, exit);
        }
    }
    walk.is_reachable = false;
    walk.loops.extend(inside);
}

/// Asks that a test of a value be made before the outermost loop that allows it. Says whether the next walk will.
pub(super) fn hoist(walk: &mut Walk<'_>, value: Value, want: Want, is_wanted: bool) -> bool {
    let loops = std::mem::take(&mut walk.loops);
    let is_hoisted = loops.iter().any(|open| {
        let Some(subject) = open.subject(walk, value, want).or_else(|| as_row(walk, open, value, want)) else {
            return false;
        };
        may_want(walk, open, subject, want) && (!is_wanted || add_want(walk, open, subject, want))
    });
    walk.loops = loops;
    is_hoisted
}

/// Makes a row of an element that is wanted as an array, if it can be one.
fn as_row(walk: &mut Walk<'_>, open: &OpenLoop, value: Value, want: Want) -> Option<Subject> {
    let is_array = matches!(want, Want::Object(family) if family.is_array());
    let is_allowed = is_array
        && !walk.caution.forbids_hoisting()
        && !walk.caution.refused.contains(&open.hoist(Subject::Row(0), want));
    let source = is_allowed.then(|| rows::source(walk, open, value))??;
    may_want(walk, open, source.table, Want::Object(source.family)).then_some(())?;
    let hints = walk.hints.loops.entry_ref(&open.key).or_default();
    if !hints.rows.contains(&source) && !hints.forbids_rows && hints.rows.len() < MOST_ROWS {
        hints.rows.push(source);
        walk.hints.has_changed = true;
    }
    hints.rows.iter().position(|&known| known == source).map(Subject::Row)
}

fn may_want(walk: &Walk<'_>, open: &OpenLoop, subject: Subject, want: Want) -> bool {
    let known = walk.hints.loops.get(&open.key).map_or(&[][..], |hints| &hints.wants);
    let contradicts = |&(other, earlier): &(Subject, Want)| other == subject && !earlier.agrees_with(want);
    let is_refused = walk.caution.forbids_hoisting() || walk.caution.refused.contains(&open.hoist(subject, want));
    let is_stale =
        matches!(subject, Subject::Row(_)) && walk.hints.loops.get(&open.key).is_some_and(|hints| hints.forbids_rows);
    !is_refused && !is_stale && !known.iter().any(contradicts)
}

fn add_want(walk: &mut Walk<'_>, open: &OpenLoop, subject: Subject, want: Want) -> bool {
    let is_known = walk.hints.loops.get(&open.key).is_some_and(|hints| hints.wants.contains(&(subject, want)));
    let is_new = !is_known && may_want(walk, open, subject, want);
    if is_new {
        walk.hints.change(&open.key).wants.push((subject, want));
    }
    // If it is known, this walk has made the test already.
    is_new || (is_known && walk.hints.has_changed)
}
