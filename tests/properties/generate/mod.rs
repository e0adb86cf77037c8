//! Random well-typed programs, generated from the types that their parts must have.
//!
//! The generator knows the precise type that each ★ hides, so a program fails only where it *slips*, by hiding a value
//! of another type or scope, or *takes a risk*, as with an unchecked index. Both are rare. Loops and recursion count
//! down; a program that still runs long, as by a function that calls itself through a cell, runs out of fuel.

mod comparisons;
mod declarations;
mod dice;
mod eliminate;
mod environment;
mod hierarchy;
mod insertion;
mod introduce;
mod invent;
mod operators;
mod patterns;
mod quotes;
mod recursion;
mod statements;
mod terms;
mod type_values;
mod types;

pub use declarations::SHARED_PREFIXES;
use declarations::{Declarations, Shape};
use dice::Dice;
use environment::{Surroundings, Variable};
pub use hierarchy::{Evidence, Hierarchy};
use lariat_vm::{Base, Builtin};
use proptest::test_runner::TestRng;
pub use types::{Classifier, Former, Type};

use crate::shrink::{CLOSE, OPEN};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    /// The whole language.
    Gradual,
    /// No ★.
    Static,
}

/// What a program's value is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Any,
    Code,
}

/// Each program leans its own way, so that features meet in ways that an even mix would make rare.
struct Style {
    /// The chance in 100 that a part of a type is ★.
    blur: usize,
    /// The weight of code, `∀` and constraints, from 0 to 4.
    staging: usize,
    /// The chance in 100 that a quote may leave its types to run time.
    late: usize,
    /// The weight of let-insertion.
    insertion: usize,
    favourite: Base,
    /// The chance in 1000 of a slip.
    slip: usize,
    /// The chance in 100 that a splice lets its scope out.
    leak: usize,
    /// The chance in 1000 of a risk.
    risk: usize,
}

struct Generator {
    dice: Dice,
    dialect: Dialect,
    style: Style,
    declared: Declarations,
    variables: Vec<Variable>,
    surroundings: Surroundings,
    names: usize,
    /// How much deeper the current term may nest.
    depth: usize,
    /// How many more compound terms the current item may have.
    budget: usize,
}

/// Marks text as a part that shrinking may replace.
fn atom(text: String) -> String {
    format!("{OPEN}{text}{CLOSE}")
}

/// `atom`, for text that needs parentheses.
fn form(text: String) -> String {
    format!("{OPEN}({text}){CLOSE}")
}

/// A program's text, with its parts marked.
pub fn program(rng: TestRng, dialect: Dialect, ending: Ending) -> String {
    let mut generator = Generator::new(rng, dialect);
    if ending == Ending::Code {
        generator.style.staging = generator.style.staging.max(2);
    }
    generator.program(ending)
}

/// Views of one type, and of types that differ from it a little. They name the classifiers 1 to `classifiers`.
pub fn related_types(rng: TestRng, classifiers: usize, count: usize) -> Vec<Type> {
    let mut generator = Generator::new(rng, Dialect::Gradual);
    (generator.style.staging, generator.style.blur) = (4, generator.dice.pick(&[8, 15, 25]));
    (0..classifiers).for_each(|_| _ = generator.bind_classifier());
    generator.declared.0 = vec![Shape::Variant(vec![None]); 2];
    let mut precise = generator.precise_type(4, true);
    let next = |_| {
        if generator.dice.percent(30) {
            precise = generator.corrupted(&precise, true);
        }
        generator.view(&precise)
    };
    (0..count).map(next).collect()
}

impl Generator {
    fn new(rng: TestRng, dialect: Dialect) -> Generator {
        let mut dice = Dice(rng);
        let style = Style {
            blur: if dialect == Dialect::Static { 0 } else { dice.pick(&[3, 10, 20, 20, 35, 50, 90]) },
            staging: dice.pick(&[0, 0, 1, 2, 3, 4, 4]),
            late: if dialect == Dialect::Static { 0 } else { dice.pick(&[0, 30, 60, 90]) },
            insertion: dice.pick(&[0, 1, 2, 4]),
            favourite: dice.weighted(&[(6, Base::Int), (3, Base::Float), (1, Base::String)]),
            slip: 0,
            leak: 0,
            risk: 0,
        };
        let (declared, variables, surroundings) = Default::default();
        Generator { dice, dialect, style, declared, variables, surroundings, names: 0, depth: 0, budget: 0 }
    }

    /// Whether to break the types here, which is `factor` times likelier than in most places.
    fn slips(&mut self, factor: usize) -> bool {
        self.dice.below(1000) < factor * self.style.slip
    }

    fn takes_risk(&mut self) -> bool {
        self.dice.below(1000) < self.style.risk
    }

    fn program(&mut self, ending: Ending) -> String {
        use Builtin::*;
        let builtins = [Not, Float, Sqrt, Cos, StringLength, ArgCount].map(Variable::builtin);
        self.variables.extend(builtins.into_iter().flatten().filter(|_| self.dice.percent(30)));
        let mut items: Vec<String> = (0..self.dice.below(4)).map(|_| self.type_declaration()).collect();
        if self.style.staging > 0 {
            for _ in 0..self.dice.pick(&[0, 0, 1, 2]) {
                (self.depth, self.budget) = (3, 8);
                items.push(self.shared_definition());
            }
            (self.depth, self.budget) = (0, 0);
            items.extend(self.escape_routes());
        }
        for _ in 0..self.dice.within(1..=3) {
            self.item(&mut items);
        }
        // Mistakes wait until the program has done some work.
        if self.dialect == Dialect::Gradual {
            (self.style.slip, self.style.leak) = self.dice.pick(&[(0, 0), (0, 30), (0, 70), (5, 30), (15, 0), (30, 0)]);
        }
        self.style.staging = self.style.staging.max(self.style.leak / 30);
        if self.dice.percent(20) {
            self.style.risk = 60;
            let partial = self.dice.pick(&[Assert, Truncate, Substring, ParseInt, ParseFloat]);
            self.variables.extend(Variable::builtin(partial));
        }
        for _ in 0..self.dice.within(2..=4) {
            self.item(&mut items);
        }
        (self.depth, self.budget) = (5, 40);
        let last = match ending == Ending::Code || self.style.staging > 0 && self.dice.percent(50) {
            true => {
                let code = self.code_type(2);
                let view = self.view(&code);
                self.term(&view)
            }
            false => self.any_term(),
        };
        items.into_iter().map(|item| atom(item) + "\n").collect::<String>() + &last.text
    }

    /// Adds a definition and a use of it, or a statement.
    fn item(&mut self, items: &mut Vec<String>) {
        (self.depth, self.budget) = (self.dice.within(2..=5), self.dice.within(8..=40));
        if self.dice.percent(10 * self.style.staging + self.style.leak / 3) {
            return items.push(self.staged_statement());
        }
        if self.dice.percent(30) {
            return items.push(self.statement());
        }
        items.push(self.definition());
        (self.depth, self.budget) = (3, 10);
        if let Some(defined) = self.variables.last().cloned() {
            let used = self.use_up(defined.into());
            items.push(format!("print {}", used.text));
        }
    }

    /// Cells by which code, and closures that build code, can leave their scopes.
    fn escape_routes(&mut self) -> [String; 2] {
        let code = Former::code(Classifier::Empty).of([self.style.favourite.into()]);
        let closure = Type::curried(&[Base::Unit.into()], self.dice.pick(&[code.clone(), Base::String.into()]));
        [code, closure].map(|content| {
            let cell = self.view(&Former::Ref.of([content]));
            let value = self.exact(&cell).text;
            format!("let {} = {value}", self.variable_pattern(cell))
        })
    }
}
