//! The join of two types: the type of a form that may give a value of either.

use super::subtyping::{Position, Variance};
use super::{Classifier, Conflict, Difference, Hierarchy, Type, TypeId, Types};
use crate::stack::with_room;

impl Types {
    /// A type that both are consistent subtypes of. It has ★ wherever either does.
    pub fn join(&mut self, hierarchy: &mut Hierarchy, left: TypeId, right: TypeId) -> Result<TypeId, Conflict> {
        self.check_size(left, right)?;
        self.join_at(hierarchy, left, right, Position::TOP)
    }

    /// In a contravariant position this is the meet.
    fn join_at(
        &mut self,
        hierarchy: &mut Hierarchy,
        left: TypeId,
        right: TypeId,
        at: Position,
    ) -> Result<TypeId, Conflict> {
        if left == right {
            return Ok(left);
        }
        if left == TypeId::ERROR || right == TypeId::ERROR {
            return Ok(TypeId::ERROR);
        }
        let conflict = |difference: Difference| Conflict::Parts { left, right, difference };
        let node = with_room(|| {
            Ok(match (self.get(left).clone(), self.get(right).clone()) {
                (Type::Unknown, _) | (_, Type::Unknown) => Type::Unknown,
                (Type::Function(a, b), Type::Function(c, d)) => {
                    Type::Function(self.join_at(hierarchy, a, c, at.parameter())?, self.join_at(hierarchy, b, d, at)?)
                }
                (Type::Tuple(a), Type::Tuple(b)) if a.len() == b.len() => {
                    let parts = a.iter().zip(&b).map(|(&a, &b)| self.join_at(hierarchy, a, b, at));
                    Type::Tuple(parts.collect::<Result<_, _>>()?)
                }
                (Type::Ref(a), Type::Ref(b)) => Type::Ref(self.join_at(hierarchy, a, b, at.cell())?),
                (Type::Array(a), Type::Array(b)) => Type::Array(self.join_at(hierarchy, a, b, at.cell())?),
                (Type::Code(a, e), Type::Code(b, f)) => {
                    let code = self.join_at(hierarchy, a, b, at)?;
                    let classifier = e.zip(f).map(|(e, f)| join_classifiers(hierarchy, e, f, at));
                    Type::Code(code, classifier.transpose().map_err(conflict)?)
                }
                (Type::Forall(name, a), Type::Forall(_, b)) => {
                    Type::Forall(name, self.join_at(hierarchy, a, b, at.under_forall())?)
                }
                (Type::Constraint(lower, upper, a), Type::Constraint(e, f, b)) if (lower, upper) == (e, f) => {
                    hierarchy.assume(at.recount(lower), at.recount(upper));
                    let body = self.join_at(hierarchy, a, b, at);
                    hierarchy.retract();
                    Type::Constraint(lower, upper, body?)
                }
                _ => return Err(conflict(Difference::Shape)),
            })
        })?;
        Ok(self.intern(node))
    }
}

fn join_classifiers(
    hierarchy: &Hierarchy,
    left: Classifier,
    right: Classifier,
    at: Position,
) -> Result<Classifier, Difference> {
    let bound = match at.variance {
        Variance::Covariant => hierarchy.least_upper(at.recount(left), at.recount(right)),
        Variance::Contravariant => hierarchy.greatest_lower(at.recount(left), at.recount(right)),
        Variance::Invariant => return at.check_flow(hierarchy, left, right).map(|()| left),
    };
    bound.map(|bound| at.recount(bound)).ok_or(Difference::NoBound)
}
