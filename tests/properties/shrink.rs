//! Generated programs as a proptest strategy.
//!
//! The generator marks the parts of a program's text. Shrinking replaces one part at a time, by nothing, a constant or
//! a part inside it, and offers only the candidates that still type-check.

use std::fmt;
use std::ops::Range;

use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::engines::Program;
use crate::generate::{self, Dialect, Ending};

pub const OPEN: char = '\u{1}';
pub const CLOSE: char = '\u{2}';

const CONSTANTS: [&str; 8] = ["", "0", "()", "0.0", "true", "\"\"", "``0''eps", "``0.0''eps"];
/// How many of the parts inside a part are tried in its place.
const MOST_HOISTED: usize = 16;

/// Source text that shows as itself in a failure.
#[derive(Clone)]
pub struct Source(pub String);

impl fmt::Debug for Source {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "\n{}\n", self.0)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Programs(pub Dialect, pub Ending);

impl Strategy for Programs {
    type Tree = Shrinker;
    type Value = Source;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let current = generate::program(runner.new_rng(), self.0, self.1);
        Ok(Shrinker { dialect: self.0, failing: current.clone(), current, part: 0, attempt: 0, has_shrunk: false })
    }
}

pub struct Shrinker {
    dialect: Dialect,
    /// The smallest program known to fail.
    failing: String,
    current: String,
    /// Which part of `failing` is being replaced, and how many replacements have been tried.
    part: usize,
    attempt: usize,
    /// Whether this pass over the parts has changed anything.
    has_shrunk: bool,
}

fn unmarked(text: &str) -> String {
    text.replace([OPEN, CLOSE], "").lines().filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}

/// Each marked part, with how many others are around it. Outer parts come first, and then later ones, since those use
/// the earlier.
fn parts(text: &str) -> Vec<(usize, Range<usize>)> {
    let (mut open, mut parts) = (Vec::new(), Vec::new());
    for (at, mark) in text.match_indices([OPEN, CLOSE]) {
        if mark.starts_with(OPEN) {
            open.push(at);
        } else if let Some(start) = open.pop() {
            parts.push((open.len(), start..at + 1));
        }
    }
    parts.reverse();
    parts.sort_by_key(|(depth, _)| *depth);
    parts
}

/// Shorter text to try in place of a marked part.
fn replacements(part: &str) -> Vec<String> {
    let inside = &part[1..part.len() - 1];
    let hoisted = parts(inside).into_iter().take(MOST_HOISTED).map(|(_, range)| inside[range].to_owned());
    let constants =
        CONSTANTS.iter().map(|&text| if text.is_empty() { text.into() } else { format!("{OPEN}{text}{CLOSE}") });
    constants.chain(hoisted).filter(|text| text.len() < part.len()).collect()
}

impl Shrinker {
    /// Moves to the next well-typed candidate. With none left, it goes back to the failing program.
    fn advance(&mut self) -> bool {
        loop {
            for (_, range) in parts(&self.failing).into_iter().skip(self.part) {
                for replacement in replacements(&self.failing[range.clone()]).into_iter().skip(self.attempt) {
                    self.attempt += 1;
                    self.current.clone_from(&self.failing);
                    self.current.replace_range(range.clone(), &replacement);
                    if Program::check(&unmarked(&self.current), self.dialect).is_ok() {
                        return true;
                    }
                }
                (self.part, self.attempt) = (self.part + 1, 0);
            }
            self.part = 0;
            if !std::mem::take(&mut self.has_shrunk) {
                self.current.clone_from(&self.failing);
                return false;
            }
        }
    }
}

impl ValueTree for Shrinker {
    type Value = Source;

    fn current(&self) -> Source {
        Source(unmarked(&self.current))
    }

    fn simplify(&mut self) -> bool {
        self.has_shrunk |= self.current != self.failing;
        self.failing.clone_from(&self.current);
        self.attempt = 0;
        self.advance()
    }

    fn complicate(&mut self) -> bool {
        self.advance()
    }
}
