//! Walking two types together, as subtyping and joins do.

use hashbrown::HashMap;
use lariat_vm::stack::with_room;

use super::{Classifier, Conflict, Difference, Hierarchy, MAX_TYPE_SIZE, TypeId, Types};

/// Parts smaller than this are quicker to walk again than to remember.
const SMALLEST_REMEMBERED: u32 = 32;

/// Which way values flow through a part of a type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Variance {
    Covariant,
    Contravariant,
    /// Under `Ref` or `Array`. Checking both directions in one walk keeps nested cells linear.
    Invariant,
}

/// What matters about a place in the two types.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Position {
    pub variance: Variance,
    /// How many `∀`s enclose it.
    binders: u32,
    /// The innermost constraint around it, numbered in the order of the walk from 1.
    constraint: u32,
}

impl Position {
    pub const TOP: Position = Position { variance: Variance::Covariant, binders: 0, constraint: 0 };

    pub fn parameter(self) -> Position {
        let variance = match self.variance {
            Variance::Covariant => Variance::Contravariant,
            Variance::Contravariant => Variance::Covariant,
            Variance::Invariant => Variance::Invariant,
        };
        Position { variance, ..self }
    }

    pub fn cell(self) -> Position {
        Position { variance: Variance::Invariant, ..self }
    }

    pub fn under_forall(self) -> Position {
        Position { binders: self.binders + 1, ..self }
    }

    /// Converts either way between counting `∀`s from the inside, as types do, and from the outside, as
    /// `Hierarchy` does.
    pub fn recount(self, classifier: Classifier) -> Classifier {
        match classifier {
            Classifier::Bound(index) => Classifier::Bound(self.binders - 1 - index),
            Classifier::Empty | Classifier::Free(_) => classifier,
        }
    }
}

/// The state of one walk, which gives a `T` for each pair of parts.
pub(super) struct Walk<'h, T> {
    pub hierarchy: &'h mut Hierarchy,
    done: HashMap<(TypeId, TypeId, Position), T>,
    constraints: u32,
}

impl<'h, T: Copy> Walk<'h, T> {
    /// Refuses types whose cast the later passes could not unfold.
    pub fn start(types: &Types, hierarchy: &'h mut Hierarchy, left: TypeId, right: TypeId) -> Result<Self, Conflict> {
        if left != right && types.facts(left).size.max(types.facts(right).size) > MAX_TYPE_SIZE {
            return Err(Conflict::TooLarge);
        }
        Ok(Walk { hierarchy, done: HashMap::new(), constraints: 0 })
    }

    /// Visits a pair of parts of about `size` nodes, unless they are shared and have been visited.
    pub fn once(
        &mut self,
        pair: (TypeId, TypeId, Position),
        size: u32,
        visit: impl FnOnce(&mut Self) -> Result<T, Conflict>,
    ) -> Result<T, Conflict> {
        if let Some(&done) = self.done.get(&pair) {
            return Ok(done);
        }
        let done = with_room(|| visit(self))?;
        if size >= SMALLEST_REMEMBERED {
            self.done.insert(pair, done);
        }
        Ok(done)
    }

    /// Visits the body of `lower <: upper ⇒`.
    pub fn assuming<R>(
        &mut self,
        (lower, upper): (Classifier, Classifier),
        at: Position,
        visit: impl FnOnce(&mut Self, Position) -> R,
    ) -> R {
        self.constraints += 1;
        self.hierarchy.assume(at.recount(lower), at.recount(upper));
        let visited = visit(self, Position { constraint: self.constraints, ..at });
        self.hierarchy.retract();
        visited
    }

    /// Checks that code may flow between two classifiers as their position needs.
    pub fn check_flow(&self, left: Classifier, right: Classifier, at: Position) -> Result<(), Difference> {
        let in_cell = at.variance == Variance::Invariant;
        let flow = |from: Classifier, to: Classifier| {
            let holds = self.hierarchy.encloses(at.recount(from), at.recount(to));
            if holds { Ok(()) } else { Err(Difference::Scope { from, to, in_cell }) }
        };
        match at.variance {
            Variance::Covariant => flow(left, right),
            Variance::Contravariant => flow(right, left),
            Variance::Invariant => flow(left, right).and_then(|()| flow(right, left)),
        }
    }
}
