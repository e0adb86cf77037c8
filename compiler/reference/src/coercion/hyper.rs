//! Hypercoercions on meta types and code types (Figures 24 and 26).

use lariat_vm::Span;
use lariat_vm::stack::with_room;

use super::{Bottom, ClassifierHyper, Projection, Sequence, Single, stage_inside};
use crate::classifier::{HasClassifiers, Mentions, Replacement};
use crate::scopes::Subtyping;
use crate::shared::Shared;
use crate::term::Stage;
use crate::types::{Ground, Structure, Type};

type Structural = Structure<Hyper, ClassifierHyper>;

/// `h; m; t`, where `None` is `id`.
#[derive(Clone, Debug, PartialEq)]
pub struct Hyper {
    pub head: Option<Projection<Ground>>,
    pub middle: Middle,
    pub tail: Option<Ground>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Middle {
    /// `id ★` and `id ι`, and what is left on a tuple once its components are converted.
    Identity,
    /// `c → d`, `Ref c d`, ``` ``c°''cᵉ ```, `∀ α. c`, `e₁ <: e₂ ⇒ c`, and the same for tuples and arrays.
    Under(Shared<Structural>),
    Fail(Bottom),
}

use Middle::{Fail, Identity, Under};

impl Hyper {
    pub const IDENTITY: Hyper = Hyper { head: None, middle: Identity, tail: None };

    /// `coerce` and `coerce°` (Figure 27).
    pub fn coerce(from: &Type, to: &Type, label: Span) -> Hyper {
        let Some(ground) = from.ground().or(to.ground()) else { return Hyper::IDENTITY };
        let middle = if ground.arity() == 0 {
            Identity
        } else {
            let parts = ground.positions().map(|(part, variance)| {
                let (from, to) = variance.order(from.part(part), to.part(part));
                with_room(|| Hyper::coerce(from, to, label))
            });
            let classifier =
                (ground == Ground::Code).then(|| ClassifierHyper::coerce(from.classifier(), to.classifier(), label));
            Under(Structure::new(ground, parts.collect(), classifier))
        };
        let head = (*from == Type::Unknown).then_some(Projection { to: ground, label });
        Hyper { head, middle, tail: (*to == Type::Unknown).then_some(ground) }
    }

    /// The `⊥` in its middle.
    pub fn failure(&self) -> Option<Bottom> {
        match self.middle {
            Fail(bottom) => Some(bottom),
            _ => None,
        }
    }

    pub(super) fn structure(&self) -> Option<&Structural> {
        match &self.middle {
            Under(structure) => Some(structure),
            _ => None,
        }
    }

    /// `Θ ⊢ self ⨟ next`.
    pub fn compose(&self, next: &Hyper, theta: &mut Subtyping<'_>, stage: Stage) -> Hyper {
        let middle = match (&self.middle, self.tail, next.head) {
            (Fail(_), _, _) => self.middle.clone(),
            // `self` is `id ★`. The head is kept even before a `⊥`, where the paper's second equation drops it.
            (_, None, Some(_)) => return next.clone(),
            // `next` is `id ★`.
            (_, Some(_), None) if next.failure().is_none() => return self.clone(),
            (_, Some(ground), Some(projection)) if ground != projection.to => {
                Fail(Bottom::of_grounds(ground, projection, stage))
            }
            _ => self.middle.compose(&next.middle, theta, stage),
        };
        Hyper { head: self.head, middle, tail: next.tail }
    }

    /// The sequence that it abbreviates.
    pub fn to_sequence(&self) -> Sequence {
        let middle = match &self.middle {
            Identity => None,
            Under(structure) => {
                let parts = with_room(|| structure.parts.iter().map(Hyper::to_sequence).collect());
                let classifier = structure.classifier.as_ref().map(ClassifierHyper::to_sequence);
                Some(Single::Under(Structure::new(structure.ground, parts, classifier)))
            }
            Fail(bottom) => Some(Single::Fail(*bottom)),
        };
        let (head, tail) = (self.head.map(Single::Project), self.tail.map(Single::Inject));
        Sequence([head, middle, tail].into_iter().flatten().collect())
    }
}

impl Middle {
    /// `Θ ⊢ m₁ ⨟ m₂`.
    fn compose(&self, next: &Middle, theta: &mut Subtyping<'_>, stage: Stage) -> Middle {
        match (self, next) {
            (Under(first), Under(second)) => with_room(|| compose_structures(first, second, theta, stage)),
            (Fail(_), _) | (_, Identity) => self.clone(),
            (_, Fail(_)) | (Identity, _) => next.clone(),
        }
    }
}

fn compose_structures(first: &Structural, second: &Structural, theta: &mut Subtyping<'_>, stage: Stage) -> Middle {
    let ground = first.ground;
    let stage = stage_inside(ground, stage);
    let parts: Vec<Hyper> = theta.under(ground, |theta| {
        let pairs = ground.positions().zip(first.parts.iter().zip(&second.parts));
        pairs.map(|((_, variance), (c, d))| variance.order(c, d)).map(|(c, d)| c.compose(d, theta, stage)).collect()
    });
    let classifier = first.classifier.zip(second.classifier).map(|(c, d)| c.compose(d, theta));
    let failure = parts.iter().find_map(Hyper::failure).or_else(|| classifier?.failure());
    match (stage, failure) {
        (Stage::Code, Some(bottom)) => Fail(bottom),
        _ => Under(Structure::new(ground, parts, classifier)),
    }
}

impl HasClassifiers for Hyper {
    fn mentions(&self) -> Mentions {
        let middle = match &self.middle {
            Under(structure) => structure.mentions(),
            Identity | Fail(_) => Mentions::Nothing,
        };
        self.head.mentions().min(middle).min(self.tail.mentions())
    }

    fn replace(&self, depth: u32, with: Replacement<'_>) -> Self {
        let middle = match &self.middle {
            Under(structure) => Under(structure.replace(depth, with)),
            other => other.clone(),
        };
        Hyper { head: self.head.replace(depth, with), middle, tail: self.tail.replace(depth, with) }
    }
}
