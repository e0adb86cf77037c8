//! Finds a value that no arm of a `match` takes, by splitting the arms on one part of the value at a time.

use hashbrown::HashMap;
use lariat_vm::Span;
use lariat_vm::stack::with_room;

use super::{Checker, explain};
use crate::cc::{Literal, Pattern, PatternId, Program};
use crate::symbols::ConstructorId;

/// The search can take exponential time, and is only for a warning, so it gives up after this many steps an arm.
const STEPS_PER_ARM: usize = 2_000;
/// An example longer than this would not help.
const MAX_EXAMPLE_PARTS: usize = 200;

/// What a pattern tests first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Test {
    Constructor(ConstructorId),
    Bool(bool),
    Unit,
    Tuple(usize),
    /// A number or a string, of which there are always others.
    Other,
}

/// The patterns that an arm has left, the next one last. `None` takes anything.
type Row = Vec<Option<PatternId>>;

/// Parts of a value in prefix order, the first one last. `None` is any value.
type Example = Vec<Option<Test>>;

struct GaveUp;

struct Search<'a> {
    program: &'a Program,
    steps_left: usize,
}

impl Checker<'_> {
    pub(super) fn warn_of_missing_case(&mut self, patterns: &[PatternId], head: Span) {
        if !self.findings.wants_warnings() {
            return;
        }
        let mut search = Search { program: self.program, steps_left: STEPS_PER_ARM * patterns.len() };
        let rows = patterns.iter().map(|&pattern| vec![Some(pattern)]).collect();
        let Ok(Some(mut example)) = search.missed(rows, 1) else { return };
        // A `match` on numbers or strings seldom means to cover them all.
        let names_a_case = example.iter().any(|part| matches!(part, Some(Test::Constructor(_) | Test::Bool(_))));
        if names_a_case && example.len() <= MAX_EXAMPLE_PARTS {
            let text = search.text(&mut example, false);
            self.findings.add(explain::missing_case(&text, head));
        }
    }
}

impl Search<'_> {
    /// An example of `width` values that no row takes.
    fn missed(&mut self, rows: Vec<Row>, width: usize) -> Result<Option<Example>, GaveUp> {
        if rows.is_empty() {
            return Ok(Some(vec![None; width]));
        }
        self.spend(rows.len() * (width + 1))?;
        if rows.iter().any(|row| row.iter().all(|&pattern| self.split(pattern).is_none())) {
            return Ok(None);
        }
        let (mut tested, mut untested): (HashMap<Test, Vec<Row>>, Vec<Row>) = Default::default();
        let mut first = None;
        for mut row in rows {
            match self.split(row.pop().flatten()) {
                Some((test, parts)) => {
                    first.get_or_insert(test);
                    row.extend(parts.iter().rev().copied().map(Some));
                    tested.entry(test).or_default().push(row);
                }
                None => untested.push(row),
            }
        }
        // One more case than the rows test is enough to find one that they miss.
        let cases = first.map_or_else(Vec::new, |first| self.alternatives(first, tested.len() + 1));
        let absent = cases.iter().copied().find(|case| !tested.contains_key(case));
        if cases.is_empty() || absent.is_some() {
            let example = with_room(|| self.missed(untested, width - 1))?;
            let fields = vec![None; absent.map_or(0, |case| self.arity(case))];
            return Ok(example.map(|rest| rest.into_iter().chain(fields).chain([absent]).collect()));
        }
        for case in cases {
            let arity = self.arity(case);
            self.spend(untested.len() * (width + arity))?;
            let mut rows = tested.remove(&case).unwrap_or_default();
            rows.extend(untested.iter().map(|row| row.iter().copied().chain(vec![None; arity]).collect()));
            if let Some(mut example) = with_room(|| self.missed(rows, width - 1 + arity))? {
                example.push(Some(case));
                return Ok(Some(example));
            }
        }
        Ok(None)
    }

    fn spend(&mut self, steps: usize) -> Result<(), GaveUp> {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or(GaveUp)?;
        Ok(())
    }

    /// A pattern's first test and the patterns inside it, or `None` if it takes anything.
    fn split(&self, pattern: Option<PatternId>) -> Option<(Test, &[PatternId])> {
        let tree = &self.program.tree;
        Some(match tree[pattern?] {
            Pattern::Wildcard | Pattern::Variable(_) => return None,
            Pattern::Record { .. } | Pattern::Alternatives(_) | Pattern::Widen { .. } => unimplemented!(),
            Pattern::Cast { pattern, .. } => return self.split(Some(pattern)),
            Pattern::Literal(Literal::Bool(truth)) => (Test::Bool(truth), &[]),
            Pattern::Literal(Literal::Unit) => (Test::Unit, &[]),
            Pattern::Literal(_) => (Test::Other, &[]),
            Pattern::Tuple(parts) => (Test::Tuple(tree[parts].len()), &tree[parts]),
            Pattern::Constructor(constructor, ref field) => (Test::Constructor(constructor), field.as_slice()),
        })
    }

    /// The outcomes of a test, or none if there is no end to them. It may stop after `enough`.
    fn alternatives(&self, test: Test, enough: usize) -> Vec<Test> {
        let symbols = &self.program.symbols;
        match test {
            Test::Constructor(constructor) => {
                let variant = &symbols.variants[symbols.constructors[constructor.index()].variant.index()];
                variant.constructors.iter().take(enough).copied().map(Test::Constructor).collect()
            }
            Test::Bool(_) => vec![Test::Bool(true), Test::Bool(false)],
            Test::Unit | Test::Tuple(_) => vec![test],
            Test::Other => Vec::new(),
        }
    }

    fn arity(&self, test: Test) -> usize {
        match test {
            Test::Constructor(id) => usize::from(self.program.symbols.constructors[id.index()].field.is_some()),
            Test::Tuple(width) => width,
            Test::Bool(_) | Test::Unit | Test::Other => 0,
        }
    }

    /// Takes the first value off an example, and writes it as a pattern.
    fn text(&self, example: &mut Example, is_field: bool) -> String {
        let symbols = &self.program.symbols;
        with_room(|| match example.pop().flatten() {
            None | Some(Test::Other) => "_".to_owned(),
            Some(Test::Bool(truth)) => truth.to_string(),
            Some(Test::Unit) => "()".to_owned(),
            Some(Test::Tuple(width)) => {
                format!("({})", (0..width).map(|_| self.text(example, false)).collect::<Vec<_>>().join(", "))
            }
            Some(Test::Constructor(id)) => {
                let constructor = &symbols.constructors[id.index()];
                let name = symbols.names.text(constructor.name);
                match constructor.field.map(|_| self.text(example, true)) {
                    None => name.to_owned(),
                    Some(field) if is_field => format!("({name} {field})"),
                    Some(field) => format!("{name} {field}"),
                }
            }
        })
    }
}
