//! Coercion sequences on classifiers (Figure 5).

use lariat_vm::Span;

use super::sequence::reduce_leftmost;
use super::{Bottom, Projection};
use crate::classifier::{Classifier, HasClassifiers, Mentions, Replacement};
use crate::scopes::Subtyping;
use crate::stepper::Rule;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClassifierSingle {
    /// `e!`.
    Inject(Classifier),
    /// `e?ℓ`.
    Project(Projection<Classifier>),
    /// `ê₁↑ê₂`, where `None` is ★.
    Subtype(Option<Classifier>, Option<Classifier>),
    Fail(Bottom),
}

#[derive(Clone, Debug, PartialEq)]
pub struct ClassifierSequence(pub Vec<ClassifierSingle>);

use ClassifierSingle::{Fail, Inject, Project, Subtype};

impl ClassifierSequence {
    /// `coerceᵉ` (Figure 20).
    pub fn coerce(from: Option<Classifier>, to: Option<Classifier>, label: Span) -> Self {
        ClassifierSequence(vec![match (from, to) {
            (None, Some(to)) => Project(Projection { to, label }),
            (Some(from), None) => Inject(from),
            _ => Subtype(from, to),
        }])
    }

    pub fn concatenate(&self, other: &Self) -> Self {
        ClassifierSequence([self.0.as_slice(), &other.0].concat())
    }

    pub fn failure(&self) -> Option<Bottom> {
        match self.0[..] {
            [Fail(bottom)] => Some(bottom),
            _ => None,
        }
    }

    pub fn is_normal(&self) -> bool {
        let is_irreducible = |pair: &[ClassifierSingle]| {
            matches!(pair, [Project(_) | Subtype(..), Inject(_)] | [Project(_), Subtype(..)])
        };
        !self.0.iter().any(|single| matches!(single, Subtype(from, to) if from == to))
            && self.0.windows(2).all(is_irreducible)
    }

    /// `Θ ⊢ c̄ᵉ ⟶ d̄ᵉ`.
    pub fn reduce(&self, theta: &mut Subtyping<'_>) -> Option<(Rule, Self)> {
        let (rule, singles) = reduce_leftmost(&self.0, |single, next| match (*single, next.copied()) {
            (Subtype(from, to), None) if from == to => Some(("↑-id", vec![])),
            (Inject(from), Some(Project(projection))) => Some(if theta.check(from, projection.to) {
                ("collapse", vec![Subtype(Some(from), Some(projection.to))])
            } else {
                ("collide", vec![Fail(Bottom::of_scopes(from, projection))])
            }),
            (Subtype(from, _), Some(Subtype(_, to))) => Some(("↑-collapse", vec![Subtype(from, to)])),
            (Fail(bottom), Some(_)) => Some(("⊥-left", vec![Fail(bottom)])),
            (_, Some(Fail(bottom))) => Some(("⊥-right", vec![Fail(bottom)])),
            _ => None,
        })?;
        Some((rule, ClassifierSequence(singles)))
    }
}

impl HasClassifiers for ClassifierSingle {
    fn mentions(&self) -> Mentions {
        match self {
            Inject(classifier) => classifier.mentions(),
            Project(projection) => projection.mentions(),
            Subtype(from, to) => Mentions::all([from, to]),
            Fail(_) => Mentions::Nothing,
        }
    }

    fn replace(&self, depth: u32, with: Replacement<'_>) -> Self {
        match self {
            Inject(classifier) => Inject(classifier.replace(depth, with)),
            Project(projection) => Project(projection.replace(depth, with)),
            Subtype(from, to) => Subtype(from.replace(depth, with), to.replace(depth, with)),
            Fail(_) => *self,
        }
    }
}

impl HasClassifiers for ClassifierSequence {
    fn mentions(&self) -> Mentions {
        self.0.mentions()
    }

    fn replace(&self, depth: u32, with: Replacement<'_>) -> Self {
        ClassifierSequence(self.0.replace(depth, with))
    }
}
