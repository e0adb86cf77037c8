//! `Γ ⊢ c : Â ⇒ B̂` (Figures 5, 12, 13 and 24).
//!
//! Coercions carry no types, but either end of one fixes the other, up to what `⊥` leaves open. So these functions
//! take one end and give the other: the target when the direction is covariant, and else the source.

use lariat_vm::stack::with_room;

use super::{Checked, Checker, abstracted, require, same};
use crate::classifier::{Classifier, HasClassifiers};
use crate::coercion::{ClassifierSequence, ClassifierSingle, Coercion, Sequence, Single};
use crate::term::Stage;
use crate::types::{Ground, Structure, Type, Variance};

/// One end of a coercion on classifiers.
#[derive(Clone, Copy, PartialEq)]
enum End {
    /// `None` is ★.
    Is(Option<Classifier>),
    Any,
}

/// The singles of a sequence, starting from the known end.
fn from_known_end<S>(singles: &[S], direction: Variance) -> Vec<&S> {
    match direction {
        Variance::Covariant => singles.iter().collect(),
        Variance::Contravariant => singles.iter().rev().collect(),
    }
}

impl Checker<'_> {
    /// *⊢cast*. A hypercoercion has the type of the sequence that it abbreviates.
    pub(super) fn cast(&mut self, coercion: &Coercion, source: &Type) -> Checked<Type> {
        let sequence = match self.resolve(coercion)? {
            Coercion::Sequence(sequence) => sequence,
            Coercion::Hyper(hyper) => hyper.to_sequence(),
        };
        self.across(&sequence, source, Variance::Covariant, Stage::Meta)
    }

    fn across(&mut self, sequence: &Sequence, known: &Type, direction: Variance, stage: Stage) -> Checked<Type> {
        from_known_end(&sequence.0, direction).into_iter().try_fold(known.clone(), |known, single| {
            let (ground, source, target) = match single {
                Single::Inject(ground) => (*ground, ground.to_type(), Type::Unknown),
                Single::Project(projection) => (projection.to, Type::Unknown, projection.to.to_type()),
                Single::Under(structure) => return with_room(|| self.under(structure, &known, direction, stage)),
                Single::Fail(_) => return Ok(Type::Any),
            };
            require(stage == Stage::Meta || ground.is_code_former(), "a code coercion must be on code types")?;
            let (near, far) = direction.order(source, target);
            same(&near, &known).map(|_| far)
        })
    }

    /// *⊢fun*, *⊢ref*, *⊢code*, *⊢∀* and *⊢sub*, and the same for tuples and arrays.
    fn under(
        &mut self,
        structure: &Structure<Sequence, ClassifierSequence>,
        known: &Type,
        direction: Variance,
        stage: Stage,
    ) -> Checked<Type> {
        let Structure { ground, parts, classifier, .. } = structure;
        require(stage == Stage::Meta || ground.is_code_former(), "a code coercion must be on code types")?;
        require(*known == Type::Any || known.ground() == Some(*ground), "a coercion must fit its type's former")?;
        require(parts.len() == ground.positions().count(), "a coercion must have each of its parts")?;
        let mut far = vec![Type::Any; ground.arity()];
        for ((index, variance), part) in ground.positions().zip(parts) {
            let direction = if variance == direction { Variance::Covariant } else { Variance::Contravariant };
            let known = known.part(index);
            let found = match *ground {
                Ground::Forall(_) => {
                    let rigid = self.theta.bind(Classifier::Empty);
                    let body = self.across(&part.instantiate(rigid), &known.instantiate(rigid), direction, stage)?;
                    self.theta.unbind();
                    abstracted(&body, rigid)
                }
                Ground::Constraint(lower, upper) => {
                    self.theta.assume(lower, upper);
                    let body = self.across(part, known, direction, stage)?;
                    self.theta.retract();
                    body
                }
                Ground::Code => self.across(part, known, direction, Stage::Code)?,
                _ => self.across(part, known, direction, stage)?,
            };
            far[index] = same(&far[index], &found)?;
        }
        let Some(on_classifier) = classifier else { return Ok(Type::formed(*ground, far)) };
        let known = if *known == Type::Any { End::Any } else { End::Is(known.classifier()) };
        Ok(match self.across_classifiers(on_classifier, known, direction)? {
            End::Is(classifier) => Type::Formed(Structure::new(*ground, far, classifier)),
            End::Any => Type::Any,
        })
    }

    fn across_classifiers(&self, sequence: &ClassifierSequence, known: End, direction: Variance) -> Checked<End> {
        from_known_end(&sequence.0, direction).into_iter().try_fold(known, |known, single| {
            let (source, target) = match *single {
                ClassifierSingle::Inject(classifier) => (Some(classifier), None),
                ClassifierSingle::Project(projection) => (None, Some(projection.to)),
                ClassifierSingle::Subtype(from, to) => {
                    let holds = from.zip(to).map_or(from == to, |(from, to)| self.theta.holds(from, to));
                    require(holds, "⊢ec-sub: Γ must justify a subtype coercion")?;
                    (from, to)
                }
                ClassifierSingle::Fail(_) => return Ok(End::Any),
            };
            let (near, far) = direction.order(source, target);
            require(known == End::Any || known == End::Is(near), "a coercion must start at its type's classifier")?;
            Ok(End::Is(far))
        })
    }
}
