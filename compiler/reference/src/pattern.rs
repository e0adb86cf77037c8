//! Patterns, and matching values against them.

use lariat_compiler::symbols::ConstructorId;

use crate::coercion::Projection;
use crate::term::{Constant, Form, Term};
use crate::types::Ground;

/// A pattern's tests in the order that they run, which is prefix order.
#[derive(Debug)]
pub struct Pattern(pub Vec<Test>);

#[derive(Clone, Debug)]
pub enum Test {
    Wildcard,
    /// Binds the binder's next variable.
    Variable,
    Constant(Constant),
    /// Followed by this many patterns.
    Tuple(usize),
    /// Followed by a pattern, if `has_field`.
    Constructor {
        constructor: ConstructorId,
        has_field: bool,
    },
    /// Followed by the pattern for the projected value.
    Project(Projection<Ground>),
}

pub enum Matched {
    /// With the value of each variable.
    Yes(Vec<Term>),
    No,
    /// This projection failed on this value.
    Blamed(Projection<Ground>, Term),
}

impl Pattern {
    pub fn test(&self, subject: &Term) -> Matched {
        let (mut pending, mut bound) = (vec![subject], Vec::new());
        for test in &self.0 {
            let Some(value) = pending.pop() else { return Matched::No };
            match (test, &value.form) {
                (Test::Wildcard, _) => {}
                (Test::Variable, _) => bound.push(value.clone()),
                (Test::Constant(expected), Form::Constant(found)) if expected == found => {}
                (Test::Tuple(_), Form::Tuple) => pending.extend(value.parts.iter().rev()),
                (Test::Constructor { constructor, has_field }, Form::Construct(found)) if constructor == found => {
                    pending.extend(value.parts.first().filter(|_| *has_field));
                }
                // Constants, tuples and variants have no proxies, so the injection is all of the coercion.
                (Test::Project(projection), _) if value.tag() == Some(projection.to) => pending.push(value.uncoerced()),
                (Test::Project(projection), _) => return Matched::Blamed(*projection, value.clone()),
                _ => return Matched::No,
            }
        }
        Matched::Yes(bound)
    }
}
