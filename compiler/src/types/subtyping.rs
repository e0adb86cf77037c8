//! Consistent subtyping `Θ ⊢ A ≲ B` (Figure 10).

use super::{Classifier, Hierarchy, MAX_TYPE_SIZE, Type, TypeId, Types};
use crate::stack::with_room;

/// Why two types cannot be related.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conflict {
    /// One of them is past `MAX_TYPE_SIZE`.
    TooLarge,
    /// They differ, first in these parts: one of the left type, and the matching one of the right type.
    Parts { left: TypeId, right: TypeId, difference: Difference },
}

impl Conflict {
    /// The same conflict, with the types in the other order.
    pub fn swapped(self) -> Conflict {
        match self {
            Conflict::TooLarge => self,
            Conflict::Parts { left, right, difference } => Conflict::Parts { left: right, right: left, difference },
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Difference {
    /// The parts have different type constructors, widths or constraints.
    Shape,
    /// The parts are code, and `from <: to` is needed but does not hold.
    Scope { from: Classifier, to: Classifier, in_cell: bool },
    /// The parts are code, and their classifiers have no least upper or greatest lower bound.
    NoBound,
}

/// Which way values flow through a part of a type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Variance {
    Covariant,
    Contravariant,
    /// Under `Ref` or `Array`. Checking both directions in one walk keeps nested cells linear.
    Invariant,
}

/// A place in a pair of types that are walked together.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub variance: Variance,
    /// How many `∀`s enclose it.
    binders: u32,
}

impl Position {
    pub const TOP: Position = Position { variance: Variance::Covariant, binders: 0 };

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

    /// Checks that code may flow between two classifiers as this position needs.
    pub fn check_flow(self, hierarchy: &Hierarchy, left: Classifier, right: Classifier) -> Result<(), Difference> {
        let in_cell = self.variance == Variance::Invariant;
        let flow = |from: Classifier, to: Classifier| {
            let holds = hierarchy.encloses(self.recount(from), self.recount(to));
            if holds { Ok(()) } else { Err(Difference::Scope { from, to, in_cell }) }
        };
        match self.variance {
            Variance::Covariant => flow(left, right),
            Variance::Contravariant => flow(right, left),
            Variance::Invariant => flow(left, right).and_then(|()| flow(right, left)),
        }
    }
}

impl Types {
    /// Checks `from ≲ to`. If it holds and the two differ, both are small enough to walk.
    pub fn consistent_subtype(&self, hierarchy: &mut Hierarchy, from: TypeId, to: TypeId) -> Result<(), Conflict> {
        self.check_size(from, to)?;
        self.relate(hierarchy, from, to, Position::TOP)
    }

    pub(super) fn check_size(&self, left: TypeId, right: TypeId) -> Result<(), Conflict> {
        let too_large = left != right && self.facts(left).size.max(self.facts(right).size) > MAX_TYPE_SIZE;
        if too_large { Err(Conflict::TooLarge) } else { Ok(()) }
    }

    fn relate(&self, hierarchy: &mut Hierarchy, left: TypeId, right: TypeId, at: Position) -> Result<(), Conflict> {
        if left == right {
            return Ok(());
        }
        let conflict = |difference: Difference| Conflict::Parts { left, right, difference };
        with_room(|| match (self.get(left), self.get(right)) {
            (Type::Unknown, _) | (_, Type::Unknown) => Ok(()),
            (&Type::Function(a, b), &Type::Function(c, d)) => {
                self.relate(hierarchy, a, c, at.parameter())?;
                self.relate(hierarchy, b, d, at)
            }
            (Type::Tuple(a), Type::Tuple(b)) if a.len() == b.len() => {
                a.iter().zip(b).try_for_each(|(&a, &b)| self.relate(hierarchy, a, b, at))
            }
            (&Type::Ref(a), &Type::Ref(b)) | (&Type::Array(a), &Type::Array(b)) => {
                self.relate(hierarchy, a, b, at.cell())
            }
            (&Type::Code(a, e), &Type::Code(b, f)) => {
                self.relate(hierarchy, a, b, at)?;
                e.zip(f).map_or(Ok(()), |(e, f)| at.check_flow(hierarchy, e, f).map_err(conflict))
            }
            (&Type::Forall(_, a), &Type::Forall(_, b)) => self.relate(hierarchy, a, b, at.under_forall()),
            (&Type::Constraint(lower, upper, a), &Type::Constraint(e, f, b)) if (lower, upper) == (e, f) => {
                hierarchy.assume(at.recount(lower), at.recount(upper));
                let related = self.relate(hierarchy, a, b, at);
                hierarchy.retract();
                related
            }
            _ => Err(conflict(Difference::Shape)),
        })
    }
}
