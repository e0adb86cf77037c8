//! Hypercoercions on classifiers (Figure 25).

use lariat_vm::Span;

use super::{Bottom, ClassifierSequence, ClassifierSingle, Projection};
use crate::classifier::{Classifier, HasClassifiers, Mentions, Replacement};
use crate::scopes::Subtyping;

/// `hᵉ; mᵉ; tᵉ`, where `None` is `id`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClassifierHyper {
    pub head: Option<Projection<Classifier>>,
    pub middle: ClassifierMiddle,
    pub tail: Option<Classifier>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClassifierMiddle {
    /// `★↑★`. Figure 27 makes it, though the grammar of Figure 25 leaves it out.
    Identity,
    /// `e₁↑e₂`.
    Subtype(Classifier, Classifier),
    Fail(Bottom),
}

use ClassifierMiddle::{Fail, Identity, Subtype};

impl ClassifierHyper {
    /// `coerceᵉ` (Figure 27).
    pub fn coerce(from: Option<Classifier>, to: Option<Classifier>, label: Span) -> Self {
        let (head, middle, tail) = match (from, to) {
            (None, None) => (None, Identity, None),
            (None, Some(to)) => (Some(Projection { to, label }), Subtype(to, to), None),
            (Some(from), None) => (None, Subtype(from, from), Some(from)),
            (Some(from), Some(to)) => (None, Subtype(from, to), None),
        };
        ClassifierHyper { head, middle, tail }
    }

    pub fn failure(&self) -> Option<Bottom> {
        match self.middle {
            Fail(bottom) => Some(bottom),
            _ => None,
        }
    }

    /// `Θ ⊢ self ⨟ next`. The cases are those of `Hyper::compose`.
    pub fn compose(self, next: Self, theta: &mut Subtyping<'_>) -> Self {
        let middle = match (self.middle, self.tail, next.head) {
            (Fail(_), _, _) => self.middle,
            (_, None, Some(_)) => return next,
            (_, Some(_), None) if next.failure().is_none() => return self,
            (_, Some(from), Some(projection)) if theta.check(from, projection.to) => {
                self.middle.compose(Subtype(from, projection.to).compose(next.middle))
            }
            (_, Some(from), Some(projection)) => Fail(Bottom::of_scopes(from, projection)),
            (_, _, None) => self.middle.compose(next.middle),
        };
        ClassifierHyper { head: self.head, middle, tail: next.tail }
    }

    /// The sequence that it abbreviates.
    pub fn to_sequence(&self) -> ClassifierSequence {
        let middle = match self.middle {
            Identity => ClassifierSingle::Subtype(None, None),
            Subtype(from, to) => ClassifierSingle::Subtype(Some(from), Some(to)),
            Fail(bottom) => ClassifierSingle::Fail(bottom),
        };
        let (head, tail) = (self.head.map(ClassifierSingle::Project), self.tail.map(ClassifierSingle::Inject));
        ClassifierSequence([head, Some(middle), tail].into_iter().flatten().collect())
    }
}

impl ClassifierMiddle {
    fn compose(self, next: Self) -> Self {
        match (self, next) {
            (Subtype(from, _), Subtype(_, to)) => Subtype(from, to),
            (Fail(_), _) | (_, Identity) => self,
            (_, Fail(_)) | (Identity, _) => next,
        }
    }
}

impl HasClassifiers for ClassifierHyper {
    fn mentions(&self) -> Mentions {
        let middle = match &self.middle {
            Subtype(from, to) => Mentions::all([from, to]),
            Identity | Fail(_) => Mentions::Nothing,
        };
        self.head.mentions().min(middle).min(self.tail.mentions())
    }

    fn replace(&self, depth: u32, with: Replacement<'_>) -> Self {
        let middle = match self.middle {
            Subtype(from, to) => Subtype(with(from, depth), with(to, depth)),
            other => other,
        };
        ClassifierHyper { head: self.head.replace(depth, with), middle, tail: self.tail.replace(depth, with) }
    }
}
