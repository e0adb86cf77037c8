//! From types as they are written to interned types.

use hashbrown::{HashMap, HashSet};
use lariat_vm::Span;
use lariat_vm::stack::with_room;

use super::code::Mention;
use super::environment::NamedType;
use super::explain::{self, UnknownCause};
use super::recorder::Usage;
use super::{Checker, Stage};
use crate::symbols::{Name, VariantId};
use crate::syntax::{self, Identifier, Notation, Tag, TypeExpr, TypeExprId};
use crate::types::{Classifier, Shows, Type, TypeId};

/// What making a program's annotations less precise has to know about one file.
#[derive(Debug, Default)]
pub(crate) struct Annotations {
    /// The types written on meta terms.
    pub written: Vec<TypeExprId>,
    /// What each type's name stood for, by where it is written.
    pub named: HashMap<Span, TypeId>,
    /// The records that some literal builds only because they are expected.
    pub chosen_records: HashSet<VariantId>,
    /// The definitions of the top-level functions that its code uses, which need all their types.
    pub shared_definitions: Vec<Span>,
}

/// Which types may be written in a place.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Grammar {
    Meta,
    /// The `T` of ``` ``T''ê ```, which may hold ★.
    GradualCode,
    Code,
}

/// Reads one written type, or all those of a group of declarations.
pub(super) struct TypeReader<'c, 'a> {
    pub checker: &'c mut Checker<'a>,
    /// How many `∀`s are around the current part.
    quantifiers: u32,
    /// For each name, the innermost `∀` that binds it, and how many are outside that one.
    levels: HashMap<Name, (Identifier, u32)>,
    /// The names met inside code types. What a declared type shows is not known until its group ends.
    named_in_code: Vec<(TypeId, Span)>,
}

impl Checker<'_> {
    /// The type written on a term, a parameter or a binding.
    pub(super) fn annotation(&mut self, written: TypeExprId, stage: Stage) -> TypeId {
        if stage == Stage::Meta {
            self.annotations.written.push(written);
        }
        let mut reader = TypeReader::new(self);
        let ty = reader.read(written, if stage == Stage::Meta { Grammar::Meta } else { Grammar::Code });
        if reader.finish() { ty } else { TypeId::ERROR }
    }

    /// A variant, a record or an alias that is named inside a quote, unless code cannot have it.
    pub(super) fn require_code_type(&mut self, ty: TypeId, span: Span) -> TypeId {
        if self.types().facts(ty).shows.is_code() || self.is_erroneous(ty) {
            return ty;
        }
        self.report(|explainer| explainer.named_type_not_in_code(ty, span));
        TypeId::ERROR
    }

    fn named_type(&mut self, name: Name, span: Span) -> TypeId {
        self.note_name(Identifier { name, span }, Usage::Type);
        let predefined = || self.predefined.named_type(name).filter(|_| self.notation == Notation::Lrt);
        let named = self.environment.types.get(name).or_else(predefined);
        named.into_iter().for_each(|named| self.mention(Mention::Type(name, named)));
        let ty = match named {
            Some(NamedType::Declared(variant)) => self.intern(Type::Variant(variant), span),
            Some(NamedType::Alias(ty)) => ty,
            None => {
                self.report(|explainer| explainer.unknown_type(name, span));
                TypeId::ERROR
            }
        };
        self.annotations.named.insert(span, ty);
        ty
    }
}

impl<'c, 'a> TypeReader<'c, 'a> {
    pub fn new(checker: &'c mut Checker<'a>) -> TypeReader<'c, 'a> {
        TypeReader { checker, quantifiers: 0, levels: HashMap::new(), named_in_code: Vec::new() }
    }

    pub fn meta(&mut self, written: TypeExprId) -> TypeId {
        self.read(written, Grammar::Meta)
    }

    /// Checks that each name inside a code type stood for a type of code.
    pub fn finish(mut self) -> bool {
        self.named_in_code.retain(|&(ty, _)| self.checker.types().facts(ty).shows.contains(Shows::META));
        for &(ty, span) in &self.named_in_code {
            self.checker.report(|explainer| explainer.named_type_not_in_code(ty, span));
        }
        self.named_in_code.is_empty()
    }

    fn read(&mut self, written: TypeExprId, grammar: Grammar) -> TypeId {
        let (syntax, span) = (self.checker.syntax, self.checker.syntax.type_span(written));
        let meta_only = match syntax[written] {
            TypeExpr::Unknown if grammar == Grammar::Code => Some("the unknown type"),
            TypeExpr::Code(..) => Some("a code type"),
            TypeExpr::Forall(..) => Some(self.checker.notation.pick("a `forall` type", "a `∀` type")),
            TypeExpr::Constraint(..) => Some("a constrained type"),
            _ => None,
        };
        if let Some(what) = meta_only.filter(|_| grammar != Grammar::Meta) {
            self.checker.report(|explainer| explainer.type_not_in_code(what, span));
            return TypeId::ERROR;
        }
        with_room(|| self.read_form(&syntax[written], span, grammar)).unwrap_or(TypeId::ERROR)
    }

    fn read_form(&mut self, form: &TypeExpr, span: Span, grammar: Grammar) -> Option<TypeId> {
        let node = match *form {
            TypeExpr::Unknown => {
                self.checker.forbid_unknown(span, UnknownCause::Written);
                Type::Unknown
            }
            TypeExpr::Base(base) => Type::Base(base),
            TypeExpr::Named(name) => return Some(self.named(name, span, grammar)),
            TypeExpr::Splice(_) => {
                self.checker.report(|_| explain::type_splice_outside_code(span));
                return None;
            }
            TypeExpr::Function(parameter, result) => {
                Type::Function(self.read(parameter, grammar), self.read(result, grammar))
            }
            TypeExpr::Tuple(ref parts) => Type::Tuple(parts.iter().map(|&part| self.read(part, grammar)).collect()),
            TypeExpr::Ref(content) => Type::Ref(self.read(content, grammar)),
            TypeExpr::Array(element) => Type::Array(self.read(element, grammar)),
            TypeExpr::Code(code, tag) => self.code(code, tag, span)?,
            TypeExpr::Forall(binder, body) => Type::Forall(binder.name, self.quantified(binder, body)),
            TypeExpr::Constraint(lower, upper, body) => {
                let (lower, upper, body) = (self.classifier(lower), self.classifier(upper), self.meta(body));
                Type::Constraint(lower?, upper?, body)
            }
        };
        Some(self.checker.intern(node, span))
    }

    fn named(&mut self, name: Name, span: Span, grammar: Grammar) -> TypeId {
        let ty = self.checker.named_type(name, span);
        if grammar == Grammar::Code {
            return self.checker.require_code_type(ty, span);
        }
        if grammar == Grammar::GradualCode && !self.checker.is_erroneous(ty) {
            self.named_in_code.push((ty, span));
        }
        ty
    }

    fn code(&mut self, code: TypeExprId, tag: Tag, span: Span) -> Option<Type> {
        let code = self.read(code, Grammar::GradualCode);
        match tag {
            Tag::Static(classifier) => return Some(Type::Code(code, Some(self.classifier(classifier)?))),
            Tag::Unknown(star) => self.checker.forbid_unknown(star, UnknownCause::Written),
            Tag::Omitted => self.checker.forbid_unknown(span, UnknownCause::CodeType),
        }
        Some(Type::Code(code, None))
    }

    fn quantified(&mut self, binder: Identifier, body: TypeExprId) -> TypeId {
        self.checker.note_classifier(binder.span, binder);
        let hidden = self.levels.insert(binder.name, (binder, self.quantifiers));
        self.quantifiers += 1;
        let body = self.meta(body);
        self.quantifiers -= 1;
        match hidden {
            Some(level) => self.levels.insert(binder.name, level),
            None => self.levels.remove(&binder.name),
        };
        body
    }

    fn classifier(&mut self, classifier: syntax::Classifier) -> Option<Classifier> {
        if let syntax::Classifier::Named(identifier) = classifier
            && let Some(&(binder, level)) = self.levels.get(&identifier.name)
        {
            self.checker.note_classifier(identifier.span, binder);
            return Some(Classifier::Bound(self.quantifiers - 1 - level));
        }
        self.checker.look_up_classifier(classifier)
    }
}
