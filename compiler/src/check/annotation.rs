//! From types as they are written to interned types.

use hashbrown::HashMap;
use lariat_vm::stack::with_room;

use super::explain::UnknownCause;
use super::{Checker, Stage};
use crate::symbols::Name;
use crate::syntax::{self, Tag, TypeExpr, TypeExprId};
use crate::types::{Classifier, Type, TypeId};

/// Which types may be written in a place.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Grammar {
    Meta,
    /// The `T` of ``` ``T''ê ```, which may hold ★.
    GradualCode,
    Code,
}

/// The `∀`s around a part of a written type.
#[derive(Default)]
struct Quantifiers {
    count: u32,
    /// For each name, how many `∀`s are outside the innermost that binds it.
    levels: HashMap<Name, u32>,
}

impl Checker<'_> {
    /// The type written on a term, a parameter or a binding.
    pub(super) fn annotation(&mut self, written: TypeExprId, stage: Stage) -> TypeId {
        if stage == Stage::Meta {
            self.annotations.push(written);
        }
        self.written_type(written, stage)
    }

    pub(super) fn written_type(&mut self, written: TypeExprId, stage: Stage) -> TypeId {
        let grammar = if stage == Stage::Meta { Grammar::Meta } else { Grammar::Code };
        self.type_in(written, grammar, &mut Quantifiers::default())
    }

    fn type_in(&mut self, written: TypeExprId, grammar: Grammar, quantifiers: &mut Quantifiers) -> TypeId {
        match with_room(|| self.type_node(written, grammar, quantifiers)) {
            Some(node) => self.intern(node, self.syntax.type_span(written)),
            None => TypeId::ERROR,
        }
    }

    fn type_node(&mut self, written: TypeExprId, grammar: Grammar, quantifiers: &mut Quantifiers) -> Option<Type> {
        let span = self.syntax.type_span(written);
        let meta_only = match self.syntax[written] {
            TypeExpr::Unknown if grammar == Grammar::Code => Some("the unknown type"),
            TypeExpr::Named(name) if self.environment.types.get(name).is_some() => Some("a variant type"),
            TypeExpr::Code(..) => Some("a code type"),
            TypeExpr::Forall(..) => Some("a `forall` type"),
            TypeExpr::Constraint(..) => Some("a constrained type"),
            _ => None,
        };
        if let Some(what) = meta_only.filter(|_| grammar != Grammar::Meta) {
            self.report(|_| super::explain::type_not_in_code(what, span));
            return None;
        }
        let mut part = |this: &mut Self, part: TypeExprId| this.type_in(part, grammar, quantifiers);
        Some(match self.syntax[written] {
            TypeExpr::Unknown => {
                self.forbid_unknown(span, UnknownCause::Written);
                Type::Unknown
            }
            TypeExpr::Splice(_) => {
                self.not_yet(span);
                return None;
            }
            TypeExpr::Base(base) => Type::Base(base),
            TypeExpr::Named(name) => {
                let variant = self.environment.types.get(name);
                if variant.is_none() {
                    self.report(|this| this.unknown_type(name, span));
                }
                Type::Variant(variant?)
            }
            TypeExpr::Function(parameter, result) => Type::Function(part(self, parameter), part(self, result)),
            TypeExpr::Tuple(ref parts) => Type::Tuple(parts.iter().map(|&each| part(self, each)).collect()),
            TypeExpr::Ref(content) => Type::Ref(part(self, content)),
            TypeExpr::Array(element) => Type::Array(part(self, element)),
            TypeExpr::Code(code, tag) => {
                let code = self.type_in(code, Grammar::GradualCode, quantifiers);
                match tag {
                    Tag::Static(classifier) => {
                        return Some(Type::Code(code, Some(self.classifier_in(classifier, quantifiers)?)));
                    }
                    Tag::Unknown(star) => self.forbid_unknown(star, UnknownCause::Written),
                    Tag::Omitted => self.forbid_unknown(span, UnknownCause::CodeType),
                }
                Type::Code(code, None)
            }
            TypeExpr::Forall(binder, body) => {
                let hidden = quantifiers.levels.insert(binder.name, quantifiers.count);
                quantifiers.count += 1;
                let body = self.type_in(body, grammar, quantifiers);
                quantifiers.count -= 1;
                match hidden {
                    Some(level) => quantifiers.levels.insert(binder.name, level),
                    None => quantifiers.levels.remove(&binder.name),
                };
                Type::Forall(binder.name, body)
            }
            TypeExpr::Constraint(lower, upper, body) => {
                let (lower, upper) = (self.classifier_in(lower, quantifiers), self.classifier_in(upper, quantifiers));
                let body = self.type_in(body, grammar, quantifiers);
                Type::Constraint(lower?, upper?, body)
            }
        })
    }

    fn classifier_in(&mut self, classifier: syntax::Classifier, quantifiers: &Quantifiers) -> Option<Classifier> {
        if let syntax::Classifier::Named(identifier) = classifier
            && let Some(level) = quantifiers.levels.get(&identifier.name)
        {
            return Some(Classifier::Bound(quantifiers.count - 1 - level));
        }
        self.look_up_classifier(classifier)
    }
}
