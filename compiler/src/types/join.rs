//! The join of two types: the type of a form that may give a value of either.

use hashbrown::HashMap;
use lariat_vm::stack::with_room;

use super::walk::{Position, Variance, Walk};
use super::{Classifier, Conflict, Difference, Hierarchy, Type, TypeId, Types};

impl Types {
    /// A type that both are consistent subtypes of. It has ★ wherever either does.
    pub fn join(&mut self, hierarchy: &mut Hierarchy, left: TypeId, right: TypeId) -> Result<TypeId, Conflict> {
        self.join_at(&mut Walk::start(self, hierarchy, left, right)?, left, right, Position::TOP)
    }

    /// The type that has ★ only where both do. The two must be consistent, and comparable by `=`.
    pub fn most_precise(&mut self, left: TypeId, right: TypeId) -> TypeId {
        self.most_precise_once(left, right, &mut HashMap::new())
    }

    fn most_precise_once(
        &mut self,
        left: TypeId,
        right: TypeId,
        done: &mut HashMap<(TypeId, TypeId), TypeId>,
    ) -> TypeId {
        if left == right || !self.facts(left).holds_unknown {
            return left;
        }
        if let Some(&precise) = done.get(&(left, right)) {
            return precise;
        }
        let node = with_room(|| match (self.get(left).clone(), self.get(right).clone()) {
            (Type::Tuple(a), Type::Tuple(b)) => {
                Type::Tuple(a.iter().zip(&b).map(|(&a, &b)| self.most_precise_once(a, b, done)).collect())
            }
            (Type::Array(a), Type::Array(b)) => Type::Array(self.most_precise_once(a, b, done)),
            (Type::Unknown, precise) | (precise, _) => precise,
        });
        *done.entry((left, right)).or_insert(self.intern(node))
    }

    /// In a contravariant position this is the meet.
    fn join_at(
        &mut self,
        walk: &mut Walk<'_, TypeId>,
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
        walk.once((left, right, at), self.facts(left).size, |walk| {
            let node = match (self.get(left).clone(), self.get(right).clone()) {
                (Type::Unknown, _) | (_, Type::Unknown) => Type::Unknown,
                (Type::Function(a, b), Type::Function(c, d)) => {
                    Type::Function(self.join_at(walk, a, c, at.parameter())?, self.join_at(walk, b, d, at)?)
                }
                (Type::Tuple(a), Type::Tuple(b)) if a.len() == b.len() => {
                    let parts = a.iter().zip(&b).map(|(&a, &b)| self.join_at(walk, a, b, at));
                    Type::Tuple(parts.collect::<Result<_, _>>()?)
                }
                (Type::Ref(a), Type::Ref(b)) => Type::Ref(self.join_at(walk, a, b, at.cell())?),
                (Type::Array(a), Type::Array(b)) => Type::Array(self.join_at(walk, a, b, at.cell())?),
                (Type::Code(a, e), Type::Code(b, f)) => {
                    let code = self.join_at(walk, a, b, at)?;
                    let classifier = e.zip(f).map(|(e, f)| join_classifiers(walk, e, f, at));
                    Type::Code(code, classifier.transpose().map_err(conflict)?)
                }
                (Type::Forall(name, a), Type::Forall(_, b)) => {
                    Type::Forall(name, self.join_at(walk, a, b, at.under_forall())?)
                }
                (Type::Constraint(lower, upper, a), Type::Constraint(e, f, b)) if (lower, upper) == (e, f) => {
                    let body = walk.assuming((lower, upper), at, |walk, at| self.join_at(walk, a, b, at))?;
                    Type::Constraint(lower, upper, body)
                }
                _ => return Err(conflict(Difference::Shape)),
            };
            Ok(self.intern(node))
        })
    }
}

fn join_classifiers(
    walk: &Walk<'_, TypeId>,
    left: Classifier,
    right: Classifier,
    at: Position,
) -> Result<Classifier, Difference> {
    let bound = match at.variance {
        Variance::Covariant => walk.hierarchy.least_upper(at.recount(left), at.recount(right)),
        Variance::Contravariant => walk.hierarchy.greatest_lower(at.recount(left), at.recount(right)),
        Variance::Invariant => return walk.check_flow(left, right, at).map(|()| left),
    };
    bound.map(|bound| at.recount(bound)).ok_or(Difference::NoBound)
}
