//! Coercion sequences on code types and meta types (Figures 12 to 14).

use lariat_vm::Span;
use lariat_vm::stack::with_room;

use super::{Bottom, ClassifierSequence, Projection, stage_inside};
use crate::classifier::{HasClassifiers, Mentions, Replacement};
use crate::scopes::Subtyping;
use crate::shared::Shared;
use crate::stepper::Rule;
use crate::term::Stage;
use crate::types::{Ground, Structure, Type};

type Structural = Structure<Sequence, ClassifierSequence>;

#[derive(Clone, Debug, PartialEq)]
pub enum Single {
    /// `G!`.
    Inject(Ground),
    /// `G?ℓ`.
    Project(Projection<Ground>),
    /// `c̄ → d̄`, `Ref c̄ d̄`, ``` ``c̄°''c̄ᵉ ```, `∀ α. c̄`, `e₁ <: e₂ ⇒ c̄`, and the same for tuples and arrays.
    Under(Shared<Structural>),
    Fail(Bottom),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sequence(pub Vec<Single>);

use Single::{Fail, Inject, Project, Under};

/// The rules *reduce-head*, *reduce-neighbors* and *reduce-tail*: rewrites the leftmost single or pair that `rewrite`
/// has a rule for. It is asked about each single alone, and then with its right neighbor.
pub(super) fn reduce_leftmost<S: Clone>(
    singles: &[S],
    mut rewrite: impl FnMut(&S, Option<&S>) -> Option<(Rule, Vec<S>)>,
) -> Option<(Rule, Vec<S>)> {
    singles.iter().enumerate().find_map(|(at, single)| {
        let ((rule, replacement), width) = match rewrite(single, None) {
            Some(head) => (head, 1),
            None => (rewrite(single, Some(singles.get(at + 1)?))?, 2),
        };
        Some((rule, [&singles[..at], &replacement, &singles[at + width..]].concat()))
    })
}

impl Sequence {
    /// `coerce` and `coerce°` (Figure 20).
    pub fn coerce(from: &Type, to: &Type, label: Span) -> Sequence {
        let Some(ground) = from.ground().or(to.ground()) else { return Sequence(Vec::new()) };
        let project = (*from == Type::Unknown).then_some(Project(Projection { to: ground, label }));
        let under = (ground.arity() > 0).then(|| {
            let parts = ground.positions().map(|(part, variance)| {
                let (from, to) = variance.order(from.part(part), to.part(part));
                with_room(|| Sequence::coerce(from, to, label))
            });
            let classifier =
                (ground == Ground::Code).then(|| ClassifierSequence::coerce(from.classifier(), to.classifier(), label));
            Under(Structure::new(ground, parts.collect(), classifier))
        });
        let inject = (*to == Type::Unknown).then_some(Inject(ground));
        Sequence([project, under, inject].into_iter().flatten().collect())
    }

    /// `c̄ ++ d̄`.
    pub fn concatenate(&self, other: &Sequence) -> Sequence {
        Sequence([self.0.as_slice(), &other.0].concat())
    }

    /// `Blame(c̄)`.
    pub fn failure(&self) -> Option<Bottom> {
        match self.0[..] {
            [Fail(bottom)] => Some(bottom),
            _ => None,
        }
    }

    pub(super) fn structure(&self) -> Option<&Structural> {
        match self.0.first() {
            Some(Under(structure)) => Some(structure),
            _ => None,
        }
    }

    /// The grammar of normal forms, with `IrredPair`.
    pub fn is_normal(&self, stage: Stage) -> bool {
        self.0
            .windows(2)
            .all(|pair| matches!(pair, [Project(_), Inject(_) | Under(_) | Fail(_)] | [Under(_), Inject(_)]))
            && self.0.iter().all(|single| match single {
                Under(structure) => with_room(|| is_normal_structure(structure, stage)),
                _ => true,
            })
    }

    /// `Θ ⊢ c̄ ⟶ d̄`, with the name of the rule at the top of the derivation.
    pub fn reduce(&self, theta: &mut Subtyping<'_>, stage: Stage) -> Option<(Rule, Sequence)> {
        let (rule, singles) = reduce_leftmost(&self.0, |single, next| match (single, next) {
            (Under(structure), None) => with_room(|| reduce_structure(structure, theta, stage)),
            (_, None) => None,
            (_, Some(next)) => reduce_neighbors(single, next, stage),
        })?;
        Some((rule, Sequence(singles)))
    }
}

fn is_identity_structure(structure: &Structural) -> bool {
    structure.parts.iter().all(|part| part.0.is_empty()) && structure.classifier.iter().all(|on| on.0.is_empty())
}

fn is_normal_structure(structure: &Structural, stage: Stage) -> bool {
    let stage = stage_inside(structure.ground, stage);
    !is_identity_structure(structure)
        && structure
            .parts
            .iter()
            .all(|part| part.is_normal(stage) && (stage == Stage::Meta || part.failure().is_none()))
        && structure.classifier.iter().all(|on| on.is_normal() && on.failure().is_none())
}

/// `Θ ⊢ c ⟶ d̄`: the ξ rules from left to right, and then the *id* rules.
fn reduce_structure(structure: &Structural, theta: &mut Subtyping<'_>, stage: Stage) -> Option<(Rule, Vec<Single>)> {
    let Structure { ground, parts, classifier, .. } = structure;
    let stage = stage_inside(*ground, stage);
    for (index, part) in parts.iter().enumerate() {
        if let (Stage::Code, Some(bottom)) = (stage, part.failure()) {
            return Some((eager_rule(*ground, index), vec![Fail(bottom)]));
        }
        if let Some((rule, reduced)) = theta.under(*ground, |theta| part.reduce(theta, stage)) {
            let mut parts = parts.clone();
            parts[index] = reduced;
            return Some((rule, vec![Under(Structure::new(*ground, parts, classifier.clone()))]));
        }
    }
    if let Some(on_classifier) = classifier {
        if let Some(bottom) = on_classifier.failure() {
            return Some(("ξ-code-ec-⊥", vec![Fail(bottom)]));
        }
        if let Some((rule, reduced)) = on_classifier.reduce(theta) {
            return Some((rule, vec![Under(Structure::new(*ground, parts.clone(), Some(reduced)))]));
        }
    }
    is_identity_structure(structure).then(|| (former_rules(*ground).0, Vec::new()))
}

/// `Θ ⊢ c₁; c₂ ⟶ d̄`.
fn reduce_neighbors(first: &Single, second: &Single, stage: Stage) -> Option<(Rule, Vec<Single>)> {
    Some(match (first, second) {
        (Inject(ground), Project(projection)) if *ground == projection.to => ("collapse", vec![]),
        (Inject(ground), Project(projection)) => {
            ("collide", vec![Fail(Bottom::of_grounds(*ground, *projection, stage))])
        }
        (Under(first), Under(second)) => {
            let parts = first.ground.positions().zip(first.parts.iter().zip(&second.parts));
            let parts = parts.map(|((_, variance), (c, d))| {
                let (c, d) = variance.order(c, d);
                c.concatenate(d)
            });
            let classifier = first.classifier.as_ref().zip(second.classifier.as_ref()).map(|(c, d)| c.concatenate(d));
            (former_rules(first.ground).1, vec![Under(Structure::new(first.ground, parts.collect(), classifier))])
        }
        (Fail(_), _) => ("⊥-left", vec![first.clone()]),
        (Inject(_), Fail(_)) if stage == Stage::Code => ("⊥-right-!", vec![second.clone()]),
        (Under(structure), Fail(_)) if stage == Stage::Code && structure.ground == Ground::Function => {
            ("⊥-right-fun", vec![second.clone()])
        }
        (Inject(_) | Under(_), Fail(_)) => ("⊥-right", vec![second.clone()]),
        _ => return None,
    })
}

/// The names of the *id* and *seq* rules of a type former.
fn former_rules(ground: Ground) -> (Rule, Rule) {
    match ground {
        Ground::Function => ("id-fun", "seq-fun"),
        Ground::Tuple(_) => ("id-tuple", "seq-tuple"),
        Ground::Ref => ("id-ref", "seq-ref"),
        Ground::Array => ("id-array", "seq-array"),
        Ground::Code => ("id-code", "seq-code"),
        Ground::Forall(_) => ("id-forall", "seq-forall"),
        Ground::Constraint(..) => ("id-sub", "seq-sub"),
        Ground::Base(_) | Ground::Variant(_) => ("id-base", "seq-base"),
    }
}

/// The name of the rule by which a failed part of a code coercion fails the whole.
fn eager_rule(ground: Ground, part: usize) -> Rule {
    match (ground, part) {
        (Ground::Function, 0) => "ξ-⊥-fun-dom",
        (Ground::Function, _) => "ξ-⊥-fun-cod",
        (Ground::Ref, _) => "ξ-⊥-ref",
        (Ground::Array, _) => "ξ-⊥-array",
        (Ground::Tuple(_), _) => "ξ-⊥-tuple",
        _ => "ξ-code-⊥",
    }
}

impl HasClassifiers for Single {
    fn mentions(&self) -> Mentions {
        match self {
            Inject(ground) => ground.mentions(),
            Project(projection) => projection.mentions(),
            Under(structure) => structure.mentions(),
            Fail(_) => Mentions::Nothing,
        }
    }

    fn replace(&self, depth: u32, with: Replacement<'_>) -> Self {
        match self {
            Inject(ground) => Inject(ground.replace(depth, with)),
            Project(projection) => Project(projection.replace(depth, with)),
            Under(structure) => Under(structure.replace(depth, with)),
            Fail(_) => self.clone(),
        }
    }
}

impl HasClassifiers for Sequence {
    fn mentions(&self) -> Mentions {
        self.0.mentions()
    }

    fn replace(&self, depth: u32, with: Replacement<'_>) -> Self {
        Sequence(self.0.replace(depth, with))
    }
}
