//! Finds a value that no arm of a `match` takes, by splitting the arms on one part of the value at a time.

use hashbrown::HashMap;
use lariat_vm::Span;
use lariat_vm::stack::with_room;

use super::{Checker, explain};
use crate::cc::{Arm, Literal, Pattern, PatternId, Program};
use crate::symbols::{ConstructorId, Name};

/// The search can take exponential time, and is only for a warning, so it gives up after this many steps a pattern.
const STEPS_PER_PATTERN: usize = 2_000;
/// An example longer than this would not help.
const MAX_EXAMPLE_PARTS: usize = 200;

/// What a pattern tests first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Test {
    Constructor(ConstructorId),
    Bool(bool),
    Unit,
    Tuple(usize),
    /// Its parts are the fields that any of the rows name in this place.
    Record,
    /// A number or a string, of which there are always others.
    Other,
}

/// One alternative of an arm.
#[derive(Clone)]
struct Row {
    /// The patterns that it has left, the next one last. `None` takes anything.
    patterns: Vec<Option<PatternId>>,
    /// A guard may fail, so its row covers nothing. It still shows which cases the author had in mind.
    is_guarded: bool,
}

/// The outermost layer of a value.
#[derive(Clone)]
struct Part {
    /// `None` is any value.
    test: Option<Test>,
    /// The names of a record's parts.
    fields: Vec<Name>,
}

impl Part {
    const ANY: Part = Part { test: None, fields: Vec::new() };
}

/// Parts of a value in prefix order, the first one last.
type Example = Vec<Part>;

struct GaveUp;

struct Search<'a> {
    program: &'a Program,
    steps_left: usize,
}

/// Warns at `head` if the arms miss a constructor or a truth value. Their patterns must have had no errors.
pub(super) fn warn(checker: &mut Checker<'_>, arms: &[Arm], head: Span) {
    if !checker.findings.wants_warnings() {
        return;
    }
    let (tree, mut rows) = (&checker.program.tree, Vec::new());
    for arm in arms {
        let patterns = match tree[arm.pattern] {
            Pattern::Alternatives(patterns) => &tree[patterns],
            _ => std::slice::from_ref(&arm.pattern),
        };
        rows.extend(patterns.iter().map(|&first| Row { patterns: vec![Some(first)], is_guarded: arm.guard.is_some() }));
    }
    let mut search = Search { program: checker.program, steps_left: STEPS_PER_PATTERN * rows.len() };
    let Ok(Some(mut example)) = search.missed(rows, 1) else { return };
    // A `match` on numbers or strings seldom means to cover them all.
    let names_a_case = example.iter().any(|part| matches!(part.test, Some(Test::Constructor(_) | Test::Bool(_))));
    if names_a_case && example.len() <= MAX_EXAMPLE_PARTS {
        let text = search.text(&mut example, false);
        checker.findings.add(explain::missing_case(&text, arms.iter().any(|arm| arm.guard.is_some()), head));
    }
}

impl Search<'_> {
    /// An example of `width` values that no row takes.
    fn missed(&mut self, rows: Vec<Row>, width: usize) -> Result<Option<Example>, GaveUp> {
        self.spend(rows.len() * (width + 1))?;
        let takes_all = |row: &Row| row.patterns.iter().all(|&pattern| self.test(pattern).is_none());
        if rows.iter().any(|row| !row.is_guarded && takes_all(row)) {
            return Ok(None);
        }
        if rows.iter().all(takes_all) {
            return Ok(Some(vec![Part::ANY; width]));
        }
        let fields = self.named_fields(&rows);
        self.spend(rows.len() * fields.len())?;
        let (mut tested, mut untested): (HashMap<Test, Vec<Row>>, Vec<Row>) = Default::default();
        let mut first = None;
        for mut row in rows {
            match self.test(row.patterns.pop().flatten()) {
                Some((test, pattern)) => {
                    first.get_or_insert(test);
                    row.patterns.extend(self.parts(pattern, &fields).into_iter().rev());
                    tested.entry(test).or_default().push(row);
                }
                None => untested.push(row),
            }
        }
        // One more case than the rows test is enough to find one that they miss.
        let cases = first.map_or_else(Vec::new, |first| self.outcomes(first, tested.len() + 1));
        let absent = cases.iter().copied().find(|case| !tested.contains_key(case));
        if cases.is_empty() || absent.is_some() {
            let example = with_room(|| self.missed(untested, width - 1))?;
            let inside = vec![Part::ANY; absent.map_or(0, |case| self.arity(case, &fields))];
            return Ok(
                example.map(|rest| rest.into_iter().chain(inside).chain([Part { test: absent, fields }]).collect())
            );
        }
        for case in cases {
            let arity = self.arity(case, &fields);
            self.spend(untested.len() * (width + arity))?;
            let mut rows = tested.remove(&case).unwrap_or_default();
            rows.extend(untested.iter().cloned().map(|mut row| {
                row.patterns.resize(width - 1 + arity, None);
                row
            }));
            if let Some(mut example) = with_room(|| self.missed(rows, width - 1 + arity))? {
                example.push(Part { test: Some(case), fields });
                return Ok(Some(example));
            }
        }
        Ok(None)
    }

    fn spend(&mut self, steps: usize) -> Result<(), GaveUp> {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or(GaveUp)?;
        Ok(())
    }

    /// A pattern's first test and the pattern that makes it, or `None` if it takes anything.
    fn test(&self, pattern: Option<PatternId>) -> Option<(Test, Pattern)> {
        let tree = &self.program.tree;
        let pattern = tree[pattern?];
        let test = match pattern {
            Pattern::Wildcard | Pattern::Variable(_) | Pattern::Widen { .. } => return None,
            Pattern::Alternatives(_) => unreachable!("each alternative has a row of its own"),
            Pattern::Cast { pattern, .. } => return self.test(Some(pattern)),
            Pattern::Literal(Literal::Bool(truth)) => Test::Bool(truth),
            Pattern::Literal(Literal::Unit) => Test::Unit,
            Pattern::Literal(Literal::Int(_) | Literal::Float(_) | Literal::String(_)) => Test::Other,
            Pattern::Tuple(parts) => Test::Tuple(tree[parts].len()),
            Pattern::Record { .. } => Test::Record,
            Pattern::Constructor(constructor, _) => Test::Constructor(constructor),
        };
        Some((test, pattern))
    }

    /// The fields that the rows' next patterns name, sorted.
    fn named_fields(&self, rows: &[Row]) -> Vec<Name> {
        let mut names = Vec::new();
        for row in rows {
            if let Some((_, Pattern::Record { fields, .. })) = self.test(row.patterns.last().copied().flatten()) {
                names.extend(self.program.tree[fields].iter().map(|field| field.name));
            }
        }
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The patterns inside one that makes a test. A record has one for each of `names`.
    fn parts(&self, pattern: Pattern, names: &[Name]) -> Vec<Option<PatternId>> {
        let tree = &self.program.tree;
        let Pattern::Record { fields, .. } = pattern else {
            return match pattern {
                Pattern::Tuple(parts) => tree[parts].iter().copied().map(Some).collect(),
                Pattern::Constructor(_, field @ Some(_)) => vec![field],
                _ => Vec::new(),
            };
        };
        let given: HashMap<_, _> = tree[fields].iter().map(|field| (field.name, field.pattern)).collect();
        names.iter().map(|name| given.get(name).copied()).collect()
    }

    /// The outcomes of a test, or none if there is no end to them. It may stop after `enough`.
    fn outcomes(&self, test: Test, enough: usize) -> Vec<Test> {
        let symbols = &self.program.symbols;
        match test {
            Test::Constructor(constructor) => {
                let variant = &symbols.variants[symbols.constructors[constructor.index()].variant.index()];
                variant.constructors.iter().take(enough).copied().map(Test::Constructor).collect()
            }
            Test::Bool(_) => vec![Test::Bool(true), Test::Bool(false)],
            Test::Unit | Test::Tuple(_) | Test::Record => vec![test],
            Test::Other => Vec::new(),
        }
    }

    fn arity(&self, test: Test, fields: &[Name]) -> usize {
        match test {
            Test::Constructor(id) => usize::from(self.program.symbols.constructors[id.index()].field.is_some()),
            Test::Tuple(width) => width,
            Test::Record => fields.len(),
            Test::Bool(_) | Test::Unit | Test::Other => 0,
        }
    }

    /// Takes the first value off an example, and writes it as a pattern.
    fn text(&self, example: &mut Example, is_field: bool) -> String {
        let (symbols, Part { test, fields }) = (&self.program.symbols, example.pop().unwrap_or(Part::ANY));
        with_room(|| match test {
            None | Some(Test::Other) => "_".to_owned(),
            Some(Test::Bool(truth)) => truth.to_string(),
            Some(Test::Unit) => "()".to_owned(),
            Some(Test::Tuple(width)) => {
                format!("({})", (0..width).map(|_| self.text(example, false)).collect::<Vec<_>>().join(", "))
            }
            Some(Test::Record) => {
                let parts = fields.iter().map(|&name| (symbols.names.text(name), self.text(example, false)));
                let parts: Vec<_> =
                    parts.filter(|(_, part)| part != "_").map(|(name, part)| format!("{name} = {part}")).collect();
                if parts.is_empty() { "_".to_owned() } else { format!("{{ {} }}", parts.join(", ")) }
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
