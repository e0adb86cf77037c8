//! Consistent subtyping `Θ ⊢ A ≲ B` (Figure 10).

use super::walk::{Position, Walk};
use super::{Classifier, Hierarchy, Type, TypeId, Types};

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

impl Types {
    /// Checks `from ≲ to`. If it holds and the two differ, both are small enough to unfold.
    pub fn consistent_subtype(&self, hierarchy: &mut Hierarchy, from: TypeId, to: TypeId) -> Result<(), Conflict> {
        self.relate(&mut Walk::start(self, hierarchy, from, to)?, from, to, Position::TOP)
    }

    fn relate(&self, walk: &mut Walk<'_, ()>, left: TypeId, right: TypeId, at: Position) -> Result<(), Conflict> {
        if left == right {
            return Ok(());
        }
        let conflict = |difference: Difference| Conflict::Parts { left, right, difference };
        walk.once((left, right, at), self.facts(left).size, |walk| match (self.get(left), self.get(right)) {
            (Type::Unknown, _) | (_, Type::Unknown) => Ok(()),
            (&Type::Function(a, b), &Type::Function(c, d)) => {
                self.relate(walk, a, c, at.parameter())?;
                self.relate(walk, b, d, at)
            }
            (Type::Tuple(a), Type::Tuple(b)) if a.len() == b.len() => {
                a.iter().zip(b).try_for_each(|(&a, &b)| self.relate(walk, a, b, at))
            }
            (&Type::Ref(a), &Type::Ref(b)) | (&Type::Array(a), &Type::Array(b)) => self.relate(walk, a, b, at.cell()),
            (&Type::Code(a, e), &Type::Code(b, f)) => {
                self.relate(walk, a, b, at)?;
                e.zip(f).map_or(Ok(()), |(e, f)| walk.check_flow(e, f, at).map_err(conflict))
            }
            (&Type::Forall(_, a), &Type::Forall(_, b)) => self.relate(walk, a, b, at.under_forall()),
            (&Type::Constraint(lower, upper, a), &Type::Constraint(e, f, b)) if (lower, upper) == (e, f) => {
                walk.assuming((lower, upper), at, |walk, at| self.relate(walk, a, b, at))
            }
            _ => Err(conflict(Difference::Shape)),
        })
    }
}
