//! Where paths part, and where they meet again.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Type, Value};

use super::facts::{Fact, Range};
use super::values::{Held, Path, Values};

/// A path that has been set aside. Its block is unfinished.
pub(super) struct Edge {
    pub block: Block,
    pub path: Path,
}

impl Values {
    /// Goes on where the condition holds, and gives the path where it does not.
    pub fn fork(&mut self, condition: Value) -> Edge {
        let (holds, fails) = (self.ir.new_block(), self.ir.new_block());
        self.ir.ins().brif(condition, holds, &[], fails, &[]);
        self.ir.block = holds;
        Edge { block: fails, path: self.path.clone() }
    }

    pub fn set_aside(&mut self) -> Edge {
        Edge { block: self.ir.block, path: std::mem::take(&mut self.path) }
    }

    pub fn take_up(&mut self, edge: Edge) {
        (self.ir.block, self.path) = (edge.block, edge.path);
    }

    fn on<T>(&mut self, edge: &mut Edge, write: impl FnOnce(&mut Values) -> T) -> T {
        let swap = |values: &mut Values, edge: &mut Edge| {
            std::mem::swap(&mut values.ir.block, &mut edge.block);
            std::mem::swap(&mut values.path, &mut edge.path);
        };
        swap(self, edge);
        let result = write(self);
        swap(self, edge);
        result
    }

    /// Goes on where some paths meet. There must be one at least, and all must have the same height and casts.
    pub fn join(&mut self, mut edges: Vec<Edge>) {
        if edges.len() == 1 {
            return self.take_up(edges.swap_remove(0));
        }
        let (block, arguments) = (self.ir.new_block(), vec![Vec::new(); edges.len()]);
        let mut join = Join { values: self, edges, block, arguments };
        let slots = (0..join.edges[0].path.slots.len()).map(|slot| join.slot(slot)).collect();
        let Join { mut edges, arguments, .. } = join;
        for (edge, arguments) in edges.iter().zip(&arguments) {
            self.ir.within(edge.block, |ir| ir.jump(block, arguments));
        }
        let mut path = Path { slots, ..edges.swap_remove(0).path };
        for edge in &edges {
            path.facts.share_with(&edge.path.facts);
            path.has_polled &= edge.path.has_polled;
            path.light_since.take_if(|header| Some(*header) != edge.path.light_since);
        }
        self.take_up(Edge { block, path });
    }
}

struct Join<'a> {
    values: &'a mut Values,
    edges: Vec<Edge>,
    block: Block,
    /// What each edge passes to the block.
    arguments: Vec<Vec<Value>>,
}

impl Join<'_> {
    fn each<T>(&mut self, mut write: impl FnMut(&mut Values, usize) -> T) -> Vec<T> {
        let edges = self.edges.iter_mut().enumerate();
        edges.map(|(index, edge)| self.values.on(edge, |values| write(values, index))).collect()
    }

    fn slot(&mut self, slot: usize) -> Held {
        let mut all = self.edges.iter().map(|edge| edge.path.slots[slot]);
        let first = self.edges[0].path.slots[slot];
        if all.clone().all(|held| held == first) {
            return first;
        }
        if let Some(unread) = all.find(|held| matches!(held, Held::Nothing | Held::Dead)) {
            return unread;
        }
        let column = self.each(|values, _| values.read(slot));
        self.column(&column)
    }

    /// One thing that stands for what each edge holds.
    fn column(&mut self, column: &[Held]) -> Held {
        let first = column[0];
        if column.iter().all(|&held| held == first) {
            return first;
        }
        if let Some(object) = self.objects(column) {
            return object;
        }
        if column.iter().any(|held| matches!(held, Held::Bare(_) | Held::Float(_)))
            && let Some(numbers) = self.each(|values, edge| values.known_float(column[edge])).into_iter().collect()
        {
            let number = self.parameter(F64, numbers);
            return if matches!(first, Held::Bare(_)) { Held::Bare(number) } else { Held::Float(number) };
        }
        let words = self.each(|values, edge| values.word(column[edge]));
        let ranges: Option<Vec<Range>> = self.each(|values, edge| values.range(words[edge])).into_iter().collect();
        let value = self.parameter(I64, words);
        if let Some(range) = ranges.and_then(|ranges| ranges.into_iter().reduce(Range::hull)) {
            self.values.define(value, Fact::Int(range));
        }
        Held::Word(value)
    }

    /// Objects of one shape that are all put off stay so.
    fn objects(&mut self, column: &[Held]) -> Option<Held> {
        let put_off = |held: &Held| if let Held::Object(id) = *held { Some(self.values.object(id)) } else { None };
        let objects: Vec<_> = column.iter().map(put_off).collect::<Option<_>>()?;
        let header = Some(objects[0].header)
            .filter(|&header| objects.iter().all(|other| other.header == header && other.varying.is_none()))?;
        let rows: Vec<Vec<Held>> = objects.iter().map(|object| object.fields.clone()).collect();
        let fields = (0..header.fields()).map(|index| self.column(&Vec::from_iter(rows.iter().map(|row| row[index]))));
        let fields = fields.collect();
        // It is no larger than any of them, so this writes no code.
        Some(self.values.build(header, fields))
    }

    fn parameter(&mut self, ty: Type, incoming: Vec<Value>) -> Value {
        self.arguments.iter_mut().zip(incoming).for_each(|(arguments, value)| arguments.push(value));
        self.values.ir.parameter(self.block, ty)
    }
}
