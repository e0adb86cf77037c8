//! A function's loops, the order to translate it in, and which slots are live where.

use fixedbitset::FixedBitSet;
use smallvec::{SmallVec, smallvec};

use crate::bytecode::{Field, Function, FunctionId, Instruction, Operand, Outcome, Slot, StackShape};
use crate::coercion::Descriptors;

/// A taller frame is left to the interpreter.
const TALLEST: usize = 4096;

/// The instructions `first..=last`, which are entered only at the label `header`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Loop {
    pub first: usize,
    pub header: usize,
    pub last: usize,
}

impl Loop {
    pub fn len(self) -> usize {
        self.last + 1 - self.first
    }

    pub fn contains(self, at: usize) -> bool {
        (self.first..=self.last).contains(&at)
    }
}

/// The instruction that each target marks.
fn labels(function: &Function) -> SmallVec<[usize; 16]> {
    let mut labels = smallvec![usize::MAX; function.targets as usize];
    for (at, instruction) in function.code.iter().enumerate() {
        if let Instruction::Label { target, .. } = instruction {
            labels[target.index()] = at;
        }
    }
    labels
}

/// In order of header. Each `run` finds these for all its functions, so a few of them take no allocation.
pub(super) type Loops = SmallVec<[Loop; 2]>;

pub(super) fn loops(function: &Function) -> Loops {
    if function.targets == 0 {
        return Loops::new();
    }
    let labels = labels(function);
    let mut backward = SmallVec::<[(usize, usize); 8]>::new();
    for (at, instruction) in function.code.iter().enumerate() {
        for field in instruction.fields() {
            if let Field::Target(target) = field
                && labels[target.index()] < at
            {
                backward.push((labels[target.index()], at));
            }
        }
    }
    backward.sort_unstable();
    let span = |jumps: &[(usize, usize)]| {
        let (first, last) = jumps[jumps.len() - 1];
        // A `while` starts with a jump to its test, which comes after its body.
        let header = match first.checked_sub(1).map(|before| &function.code[before]) {
            Some(Instruction::Jump { target }) if labels[target.index()] <= last => labels[target.index()].max(first),
            _ => first,
        };
        Loop { first, header, last }
    };
    let mut loops: Loops = backward.chunk_by(|a, b| a.0 == b.0).map(span).collect();
    loops.sort_unstable_by_key(|span| span.header);
    loops
}

pub(super) struct Outline {
    pub labels: Vec<usize>,
    /// The instructions, with each loop turned so that its header comes first. Only a jump to a header goes backward.
    pub order: Vec<usize>,
    /// The stack's height before each instruction.
    pub heights: Vec<usize>,
    pub tallest: usize,
    pub calls_itself_last: bool,
    /// The slots that are read again, at the entry and at each target.
    pub live_on_entry: FixedBitSet,
    pub live: Vec<FixedBitSet>,
    /// The slots that each instruction reads for the last time.
    pub last_reads: Vec<SmallVec<[Slot; 2]>>,
}

impl Outline {
    /// `None` if the function is too tall, or its loops overlap.
    pub fn new(id: FunctionId, function: &Function, loops: &[Loop], table: &Descriptors) -> Option<Outline> {
        let mut shape = StackShape::on_entry(function);
        let mut heights = vec![shape.height()];
        for instruction in &function.code {
            shape.step(instruction, table);
            heights.push(shape.height());
        }
        let tallest = heights.iter().copied().max().filter(|&tallest| tallest <= TALLEST)?;
        let calls_itself = |i: &Instruction| matches!(i, Instruction::TailCall { function: Some(f), .. } if *f == id);
        let mut outline = Outline {
            labels: labels(function).into_vec(),
            order: order(function.code.len(), loops)?,
            heights,
            tallest,
            calls_itself_last: function.code.iter().any(calls_itself),
            live_on_entry: FixedBitSet::new(),
            live: vec![FixedBitSet::with_capacity(tallest); function.targets as usize],
            last_reads: vec![SmallVec::new(); function.code.len()],
        };
        while outline.spread_liveness(function, table) && !loops.is_empty() {}
        Some(outline)
    }

    /// One pass from the last instruction to the first. Says whether any label gained a live slot.
    fn spread_liveness(&mut self, function: &Function, table: &Descriptors) -> bool {
        let (mut live, mut changed) = (FixedBitSet::with_capacity(self.tallest), false);
        for (at, instruction) in function.code.iter().enumerate().rev() {
            let (height, (pops, outcome)) = (self.heights[at], instruction.effect(table));
            if let Instruction::Label { target, .. } = instruction {
                changed |= self.live[target.index()] != live;
                self.live[target.index()].clone_from(&live);
                continue;
            }
            if outcome == Outcome::Leaves {
                live.clear();
            }
            live.remove_range(height - pops..self.heights[at + 1].max(height - pops));
            for field in instruction.fields() {
                if let Field::Target(target) = field {
                    live.union_with(&self.live[target.index()]);
                }
            }
            let reads = named_reads(instruction, height);
            self.last_reads[at] = reads.iter().copied().filter(|slot| slot.index() < height - pops).collect();
            self.last_reads[at].retain(|slot| !live.contains(slot.index()));
            if let Instruction::Store { slot, .. } = instruction {
                live.remove(slot.index());
            }
            live.extend(reads.iter().map(|slot| slot.index()));
            let read_pops = match *instruction {
                Instruction::Drop { .. } => 0,
                Instruction::Slide { count, .. } => pops - count as usize,
                _ => pops,
            };
            live.insert_range(height - read_pops..height);
        }
        self.live_on_entry = live;
        changed
    }
}

/// The slots that an instruction reads, beside those that it pops.
pub(super) fn named_reads(instruction: &Instruction, height: usize) -> SmallVec<[Slot; 4]> {
    match *instruction {
        Instruction::Loop { counter, .. } => [counter, counter.above(1)].into_iter().collect(),
        Instruction::Supply { arguments, .. } => (height as u32 - arguments - 1..height as u32).map(Slot).collect(),
        _ => {
            let is_store = matches!(instruction, Instruction::Store { .. });
            let read = |field: Field<'_>| match field {
                Field::Operand(Operand::Local(slot)) => Some(slot),
                Field::Slot(slot) if !is_store => Some(slot),
                _ => None,
            };
            instruction.fields().into_iter().filter_map(read).collect()
        }
    }
}

fn order(len: usize, loops: &[Loop]) -> Option<Vec<usize>> {
    let mut nested = loops.to_vec();
    nested.sort_unstable_by_key(|span| span.first);
    let mut open: Vec<Loop> = Vec::new();
    for &span in &nested {
        while open.pop_if(|outer| outer.last < span.first).is_some() {}
        if open.last().is_some_and(|outer| outer.last < span.last || span.contains(outer.header)) {
            return None;
        }
        open.push(span);
    }
    let mut order: Vec<usize> = (0..len).collect();
    for span in nested.iter().rev() {
        order[span.first..=span.last].rotate_left(span.header - span.first);
    }
    Some(order)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loops_are_turned_to_start_at_their_headers() {
        let (outer, inner) = (Loop { first: 1, header: 6, last: 7 }, Loop { first: 3, header: 4, last: 5 });
        assert_eq!(order(9, &[inner, outer]), Some(vec![0, 6, 7, 1, 2, 4, 5, 3, 8]));
        assert_eq!(order(9, &[Loop { last: 8, ..inner }, outer]), None);
    }
}
