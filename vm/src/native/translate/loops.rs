//! Loops: which slots change from one round to the next, and which tests are made once, before the first.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, Value};
use hashbrown::HashMap;

use super::expect::{self, Want};
use super::facts::{Fact, Range};
use super::memory;
use super::values::Held;
use super::walk::{Frame, Walk};
use crate::bytecode::{FunctionId, Instruction, Operand, Slot, StaticId};
use crate::native::outline::{Loop, named_reads};
use crate::native::recipe::Reason;

/// The most slots that a loop brings from the frame's home into registers.
const MOST_LOADED: usize = 48;

/// A value that a loop starts with.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Subject {
    /// Counted from the bottom of the region's own frame.
    Slot(usize),
    Capture(usize),
    Static(StaticId),
}

/// A test that was moved before a loop. It may fail where the loop never would have made it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::native) struct Hoist {
    function: FunctionId,
    header: Option<usize>,
    subject: Subject,
    is_of_size: bool,
}

#[derive(Clone, Default)]
struct LoopHints {
    changing: Vec<usize>,
    wants: Vec<(Subject, Want)>,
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
    /// What the slots hold at the header.
    slots: Vec<Held>,
    carried: Vec<(usize, Carried)>,
    captures: Vec<(usize, Held)>,
}

impl OpenLoop {
    fn hoist(&self, subject: Subject, want: Want) -> Hoist {
        Hoist { function: self.function, header: self.header, subject, is_of_size: want == Want::Small }
    }

    /// Where the interpreter goes on from the header, past the gate.
    fn start(&self) -> usize {
        self.header.map_or(0, |header| header + 1)
    }

    /// What a value is to this loop, if a test of it can be made at the header.
    fn subject(&self, value: Value, want: Want) -> Option<Subject> {
        let Some(slot) = self.slots.iter().position(|&held| held == Held::Word(value)) else {
            let capture = self.captures.iter().find(|&&(_, held)| held == Held::Word(value));
            return capture.map(|&(index, _)| Subject::Capture(index));
        };
        let is_allowed = match self.carried.iter().find(|&&(carried, _)| carried == slot) {
            None => true,
            Some((_, Carried::Counter(_))) => want == Want::Small,
            Some((_, Carried::Word)) => matches!(want, Want::Int | Want::Float),
            Some((_, Carried::Int | Carried::Float | Carried::Bare)) => false,
        };
        is_allowed.then_some(Subject::Slot(slot))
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
        slots: Vec::new(),
        carried: Vec::new(),
        captures: captures.map(|&index| (index, walk.values.field(closure, index))).collect(),
    };
    let is_in_register = |&slot: &usize| slot < height && is_in_register(walk.values.path.slots[slot]);
    let written = uses.written.iter().map(|slot| base + slot.index());
    let mut changing: Vec<usize> = written.chain(hints.changing.iter().copied()).filter(is_in_register).collect();
    changing.sort_unstable();
    changing.dedup();
    let counter = uses.counter.map(|slot| base + slot.index()).filter(|slot| changing.contains(slot));

    walk.mark(open.start());
    test_before(walk, &open, &hints.wants, &changing, counter);
    for slot in changing {
        let wants = |want: Want| hints.wants.contains(&(Subject::Slot(slot), want));
        let range = |slot: usize| match walk.values.path.slots[slot] {
            Held::Word(value) => walk.values.range(value).unwrap_or(Range::ANY),
            _ => Range::ANY,
        };
        let carried = match walk.values.path.slots[slot] {
            Held::Bare(_) => Carried::Bare,
            _ if counter == Some(slot) => {
                Carried::Counter(Range { most: range(slot).most.max(range(slot + 1).most), ..range(slot) })
            }
            _ if wants(Want::Float) => Carried::Float,
            _ if wants(Want::Int) => Carried::Int,
            _ => Carried::Word,
        };
        open.carried.push((slot, carried));
    }
    pass_to_header(walk, &open.carried, open.block, |slot, want| open.hoist(Subject::Slot(slot), want));
    walk.values.ir.block = open.block;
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
    walk.values.path.has_polled = false;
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
    let is_region = walk.loops.is_empty() && walk.frame().only.is_some();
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

/// Makes the tests of what does not change.
fn test_before(
    walk: &mut Walk<'_>,
    open: &OpenLoop,
    wants: &[(Subject, Want)],
    changing: &[usize],
    counter: Option<usize>,
) {
    for &(subject, want) in wants {
        let slots = &walk.values.path.slots;
        let tested = match subject {
            Subject::Slot(slot) if counter == Some(slot) => vec![slots[slot], slots[slot + 1]],
            Subject::Slot(slot) if changing.contains(&slot) => continue,
            Subject::Slot(slot) => slots.get(slot).copied().into_iter().collect(),
            Subject::Capture(index) => open.captures.iter().filter(|it| it.0 == index).map(|it| it.1).collect(),
            Subject::Static(variable) => vec![memory::read_static(walk, variable)],
        };
        for held in tested.into_iter().filter(|&held| is_in_register(held)) {
            expect::test(walk, held, want, Reason::Hoisted(open.hoist(subject, want)));
        }
    }
}

fn pass_to_header(
    walk: &mut Walk<'_>,
    carried: &[(usize, Carried)],
    block: Block,
    hoist: impl Fn(usize, Want) -> Hoist,
) {
    let pass = |&(slot, carried): &(usize, Carried)| {
        let held = walk.values.read(slot);
        match carried {
            Carried::Float => expect::test(walk, held, Want::Float, Reason::Hoisted(hoist(slot, Want::Float))),
            Carried::Int => expect::test(walk, held, Want::Int, Reason::Hoisted(hoist(slot, Want::Int))),
            Carried::Word | Carried::Counter(_) | Carried::Bare => {}
        }
        if matches!(carried, Carried::Float | Carried::Bare) { walk.values.float(held) } else { walk.values.word(held) }
    };
    let arguments: Vec<Value> = carried.iter().map(pass).collect();
    walk.values.ir.jump(block, &arguments);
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
        walk.poll(false);
        pass_to_header(walk, &open.carried, open.block, |slot, want| open.hoist(Subject::Slot(slot), want));
    }
    walk.is_reachable = false;
    walk.loops.extend(inside);
}

/// Asks that a test of a value be made before the outermost loop that allows it. Says whether the next walk will.
pub(super) fn hoist(walk: &mut Walk<'_>, value: Value, want: Want, is_wanted: bool) -> bool {
    let variable = walk.statics.iter().find(|&(_, &known)| known == value).map(|(&id, _)| Subject::Static(id));
    let loops = std::mem::take(&mut walk.loops);
    let mut subjects = loops.iter().filter_map(|open| Some((open, variable.or_else(|| open.subject(value, want))?)));
    let is_hoisted = subjects.any(|(open, subject)| {
        may_want(walk, open, subject, want) && (!is_wanted || add_want(walk, open, subject, want))
    });
    walk.loops = loops;
    is_hoisted
}

fn may_want(walk: &Walk<'_>, open: &OpenLoop, subject: Subject, want: Want) -> bool {
    let known = walk.hints.loops.get(&open.key).map_or(&[][..], |hints| &hints.wants);
    let contradicts = |&(other, earlier): &(Subject, Want)| other == subject && !earlier.agrees_with(want);
    let is_refused = walk.caution.forbids_hoisting() || walk.caution.refused.contains(&open.hoist(subject, want));
    !is_refused && !known.iter().any(contradicts)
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
