//! The two calculi of coercions, and what the reduction rules ask of either.
//!
//! Code coercions (Figures 12 and 26) have the same syntax as meta coercions, so they share their types here. The
//! `Stage` that their operations take decides the one difference: a failure inside a code coercion fails the whole.

mod classifier_hyper;
mod classifier_sequence;
mod hyper;
mod sequence;

pub use classifier_hyper::{ClassifierHyper, ClassifierMiddle};
pub use classifier_sequence::{ClassifierSequence, ClassifierSingle};
pub use hyper::{Hyper, Middle};
use lariat_vm::Span;
pub use sequence::{Sequence, Single};

use crate::classifier::{Classifier, HasClassifiers, Mentions, Replacement};
use crate::term::Stage;
use crate::types::{Ground, Structure, Type};

/// Which of the paper's two semantics to follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Semantics {
    /// Coercion sequences (§5).
    Sequences,
    /// Hypercoercions, with the space-efficient order of reduction (§8).
    Hyper,
}

/// `G?ℓ` or `e?ℓ`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Projection<To> {
    pub to: To,
    pub label: Span,
}

impl<To: HasClassifiers> HasClassifiers for Projection<To> {
    fn mentions(&self) -> Mentions {
        self.to.mentions()
    }

    fn replace(&self, depth: u32, with: Replacement<'_>) -> Self {
        Projection { to: self.to.replace(depth, with), label: self.label }
    }
}

/// `⊥ℓ`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bottom {
    pub label: Span,
    /// Only error messages read this.
    pub collision: Collision,
}

/// The injection and projection that made a `⊥`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Collision {
    Ground { stage: Stage, found: Ground, expected: Ground },
    Scope { from: Classifier, to: Classifier },
}

impl Bottom {
    fn of_grounds(found: Ground, projection: Projection<Ground>, stage: Stage) -> Bottom {
        Bottom { label: projection.label, collision: Collision::Ground { stage, found, expected: projection.to } }
    }

    fn of_scopes(from: Classifier, projection: Projection<Classifier>) -> Bottom {
        Bottom { label: projection.label, collision: Collision::Scope { from, to: projection.to } }
    }
}

/// The stage of the parts of a coercion on `ground`.
fn stage_inside(ground: Ground, stage: Stage) -> Stage {
    if ground == Ground::Code { Stage::Code } else { stage }
}

/// The coercion in a cast `M⟨c⟩`.
#[derive(Clone, Debug, PartialEq)]
pub enum Coercion {
    Sequence(Sequence),
    Hyper(Hyper),
}

impl Coercion {
    /// `coerce(from, to, ℓ)`, where `from ≲ to`.
    pub fn coerce(semantics: Semantics, from: &Type, to: &Type, label: Span) -> Coercion {
        match semantics {
            Semantics::Sequences => Coercion::Sequence(Sequence::coerce(from, to, label)),
            Semantics::Hyper => Coercion::Hyper(Hyper::coerce(from, to, label)),
        }
    }

    /// The most nodes that `coerce(from, to, ℓ)` has. Types share their parts, but coercions do not.
    pub fn most_nodes(from: &Type, to: &Type) -> usize {
        from.extent().coercion_nodes.max(to.extent().coercion_nodes)
    }

    /// ``` ``self''tag! ```, where `self` is on the type of some code.
    pub fn with_classifier_tag(self, tag: Classifier, label: Span) -> Coercion {
        match self {
            Coercion::Sequence(on_type) => {
                let on_classifier = ClassifierSequence::coerce(Some(tag), None, label);
                let code = Structure::new(Ground::Code, vec![on_type], Some(on_classifier));
                Coercion::Sequence(Sequence(vec![Single::Under(code)]))
            }
            Coercion::Hyper(on_type) => {
                let code =
                    Structure::new(Ground::Code, vec![on_type], Some(ClassifierHyper::coerce(Some(tag), None, label)));
                Coercion::Hyper(Hyper { middle: Middle::Under(code), ..Hyper::IDENTITY })
            }
        }
    }

    pub fn is_identity(&self) -> bool {
        match self {
            Coercion::Sequence(sequence) => sequence.0.is_empty(),
            Coercion::Hyper(hyper) => *hyper == Hyper::IDENTITY,
        }
    }

    /// The `⊥` that it is, whatever it is applied to.
    pub fn failure(&self) -> Option<Bottom> {
        match self {
            Coercion::Sequence(sequence) => sequence.failure(),
            Coercion::Hyper(hyper) => hyper.failure().filter(|_| hyper.head.is_none()),
        }
    }

    /// Whether `U⟨c⟩` is a value (Figures 7 and 28). A coercion on a tuple is active instead.
    pub fn is_inert(&self) -> bool {
        let is_normal = match self {
            Coercion::Sequence(sequence) => sequence.is_normal(Stage::Meta),
            Coercion::Hyper(hyper) => hyper.head.is_none(),
        };
        is_normal && !self.is_identity() && self.failure().is_none() && !matches!(self.former(), Some(Ground::Tuple(_)))
    }

    /// The type former that it starts by converting under.
    pub fn former(&self) -> Option<Ground> {
        match self {
            Coercion::Sequence(sequence) => sequence.structure().map(|structure| structure.ground),
            Coercion::Hyper(hyper) => hyper.structure().map(|structure| structure.ground),
        }
    }

    /// One of the coercions under `former`, in the order of `Ground::positions`.
    pub fn part(&self, index: usize) -> Option<Coercion> {
        Some(match self {
            Coercion::Sequence(sequence) => Coercion::Sequence(sequence.structure()?.parts.get(index)?.clone()),
            Coercion::Hyper(hyper) => Coercion::Hyper(hyper.structure()?.parts.get(index)?.clone()),
        })
    }

    /// The `G` of a final `G!`.
    pub fn tag(&self) -> Option<Ground> {
        match self {
            Coercion::Sequence(sequence) => match sequence.0.last() {
                Some(Single::Inject(ground)) => Some(*ground),
                _ => None,
            },
            Coercion::Hyper(hyper) => hyper.tail,
        }
    }

    /// The `e` of the final `e!` in a coercion on code.
    pub fn classifier_tag(&self) -> Option<Classifier> {
        match self {
            Coercion::Sequence(sequence) => match sequence.structure()?.classifier.as_ref()?.0.last() {
                Some(ClassifierSingle::Inject(classifier)) => Some(*classifier),
                _ => None,
            },
            Coercion::Hyper(hyper) => hyper.structure()?.classifier?.tail,
        }
    }

    /// Splits `c; G!` into `c` and `G!`. With no injection, the second is the identity.
    pub fn split_tag(&self) -> (Coercion, Coercion) {
        match self {
            Coercion::Sequence(Sequence(singles)) => {
                let (rest, tag) = singles.split_at(singles.len() - usize::from(self.tag().is_some()));
                (Coercion::Sequence(Sequence(rest.to_vec())), Coercion::Sequence(Sequence(tag.to_vec())))
            }
            Coercion::Hyper(hyper) => (
                Coercion::Hyper(Hyper { tail: None, ..hyper.clone() }),
                Coercion::Hyper(Hyper { tail: hyper.tail, ..Hyper::IDENTITY }),
            ),
        }
    }
}

impl HasClassifiers for Coercion {
    fn mentions(&self) -> Mentions {
        match self {
            Coercion::Sequence(sequence) => sequence.mentions(),
            Coercion::Hyper(hyper) => hyper.mentions(),
        }
    }

    fn replace(&self, depth: u32, with: Replacement<'_>) -> Self {
        match self {
            Coercion::Sequence(sequence) => Coercion::Sequence(sequence.replace(depth, with)),
            Coercion::Hyper(hyper) => Coercion::Hyper(hyper.replace(depth, with)),
        }
    }
}
