//! The reference's hypercoercions.

use lariat_compiler::symbols::VariantId;
use lariat_compiler::types::ClassifierId;
use lariat_reference::coercion::{self, Hyper};
use lariat_reference::{Classifier, Ground, NameHint, ScopeId, Scopes, Stage, Structure, Subtyping, Type};
use lariat_vm::Span;

use super::{Middle, Normal, World};
use crate::generate::{self, Former};

pub struct Plain<'w> {
    world: &'w World,
    scopes: Scopes,
}

fn scope(number: usize) -> Classifier {
    number.checked_sub(1).map_or(Classifier::Empty, |index| Classifier::Global(ScopeId::new(index)))
}

impl<'w> Plain<'w> {
    pub fn new(world: &'w World) -> Self {
        let mut scopes = Scopes::default();
        for &parent in &world.parents {
            scopes.open(scope(parent), ClassifierId::new(0), Vec::new());
        }
        Plain { world, scopes }
    }

    fn classifier(&self, classifier: generate::Classifier) -> Classifier {
        match classifier {
            generate::Classifier::Empty => Classifier::Empty,
            generate::Classifier::Named(number) => scope(self.world.meaning(number)),
            generate::Classifier::Unnamed(_) => unreachable!("only terms open blocks"),
            generate::Classifier::Bound(index) => Classifier::Bound(index as u32),
        }
    }

    fn ty(&self, ty: &generate::Type) -> Type {
        let generate::Type::Formed(former, parts) = ty else { return Type::Unknown };
        let (ground, classifier) = match *former {
            Former::Base(base) => (Ground::Base(base), None),
            Former::Declared(index) => (Ground::Variant(VariantId::new(index)), None),
            Former::Function => (Ground::Function, None),
            Former::Tuple => (Ground::Tuple(parts.len()), None),
            Former::Ref => (Ground::Ref, None),
            Former::Array => (Ground::Array, None),
            Former::Code(tag) => (Ground::Code, (!tag.hidden).then(|| self.classifier(tag.classifier))),
            Former::Forall => (Ground::Forall(NameHint::default()), None),
            Former::Constraint(lower, upper) => {
                (Ground::Constraint(self.classifier(lower), self.classifier(upper)), None)
            }
        };
        Type::Formed(Structure::new(ground, parts.iter().map(|part| self.ty(part)).collect(), classifier))
    }

    pub fn coerce(&self, (from, to, label): (&generate::Type, &generate::Type, Span)) -> Hyper {
        Hyper::coerce(&self.ty(from), &self.ty(to), label)
    }

    pub fn compose(&self, first: &Hyper, second: &Hyper) -> Hyper {
        first.compose(second, &mut Subtyping::new(&self.scopes), Stage::Meta)
    }
}

fn classifier_text(classifier: Classifier) -> String {
    match classifier {
        Classifier::Empty => "scope 0".to_owned(),
        Classifier::Global(scope) => format!("scope {}", scope.index() + 1),
        other => format!("{other:?}"),
    }
}

fn ground_text(ground: Ground) -> String {
    match ground {
        Ground::Variant(variant) => format!("variant {}", variant.index()),
        Ground::Forall(_) => "Forall".to_owned(),
        Ground::Constraint(lower, upper) => format!("{} <: {}", classifier_text(lower), classifier_text(upper)),
        other => format!("{other:?}"),
    }
}

pub fn decode(hyper: &Hyper) -> Normal {
    let middle = match &hyper.middle {
        coercion::Middle::Identity => Middle::Identity,
        coercion::Middle::Fail(bottom) => Middle::Fail(bottom.label),
        coercion::Middle::Under(structure) => {
            let parts: Vec<Normal> = structure.parts.iter().map(decode).collect();
            let check = structure.classifier.and_then(|on| on.head).map(|head| (classifier_text(head.to), head.label));
            let tag = structure.classifier.and_then(|on| on.tail).map(classifier_text);
            match check.is_none() && tag.is_none() && parts.iter().all(|part| *part == Normal::default()) {
                true => Middle::Identity,
                false => Middle::Under { ground: ground_text(structure.ground), parts, check, tag },
            }
        }
    };
    let tail = hyper.tail.filter(|_| hyper.failure().is_none()).map(ground_text);
    Normal { head: hyper.head.map(|head| (ground_text(head.to), head.label)), middle, tail }
}
