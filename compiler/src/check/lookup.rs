//! Binds names, and finds what they stand for.

use hashbrown::HashMap;
use lariat_vm::Span;
use lariat_vm::code::TypeConstructor;

use super::code::Mention;
use super::environment::{FieldSet, NamedClassifier, StagedVariable};
use super::explain::UnknownCause;
use super::predefined::Meaning;
use super::recorder::Usage;
use super::{Checker, Stage};
use crate::cc::Variable;
use crate::symbols::{Constructor, ConstructorId, Name, VariantId};
use crate::syntax::{self, ExprId, Field, Identifier, Notation};
use crate::types::{Classifier, ClassifierId, Type, TypeId};

impl Checker<'_> {
    /// What a name stands for in a term of the given stage. Reports nothing.
    pub(super) fn meaning(&self, name: Name, stage: Stage) -> Option<Meaning> {
        let defined = self.environment.variables(self.notation, stage).get(name).map(Meaning::Value);
        defined.or_else(|| self.predefined.get(name).filter(|_| self.notation == Notation::Lrt))
    }

    pub(super) fn look_up_variable(&mut self, name: Name, span: Span, stage: Stage) -> Option<Meaning> {
        if let Some(classifier) = self.environment.classifiers.get_mut(name) {
            classifier.namesake.get_or_insert(span);
        }
        if let Some(namesake) = self.unopened_scopes.get_mut(&name) {
            namesake.get_or_insert(span);
        }
        self.note_name(Identifier { name, span }, Usage::Variable(stage));
        let meaning = self.meaning(name, stage);
        if let Some(Meaning::Value(StagedVariable::Meta(variable))) = meaning {
            self.mention(Mention::Variable(name, variable));
        }
        if meaning.is_none() {
            self.report(|this| this.unknown_variable(name, span, stage));
        }
        meaning
    }

    pub(super) fn look_up_constructor(&mut self, name: Name, span: Span) -> Option<ConstructorId> {
        self.note_name(Identifier { name, span }, Usage::Constructor);
        let constructor = self.environment.constructors.get(name).or_else(|| self.predefined.constructor(name));
        match constructor {
            Some(constructor) => self.mention(Mention::Constructor(name, constructor)),
            None => self.report(|this| this.unknown_constructor(name, span)),
        }
        if constructor == Some(ConstructorId::new(TypeConstructor::Named.tag())) {
            self.forbid_unknown(span, UnknownCause::Named);
        }
        constructor
    }

    /// The latest record with exactly these fields.
    pub(super) fn look_up_record(&mut self, fields: &[Field<ExprId>]) -> Option<VariantId> {
        let fields: FieldSet = fields.iter().map(|field| field.name.name).collect();
        let record = self.environment.records.get(fields.clone())?;
        self.mention(Mention::Record(fields, record));
        Some(record)
    }

    /// Notes what a name stood for, if the current definition may have to be checked again as code.
    pub(super) fn mention(&mut self, mention: Mention) {
        if let Some(mentions) = &mut self.mentions {
            mentions.add(mention);
        }
    }

    /// The type that a constructor makes, and the type of its field.
    pub(super) fn constructor_types(&mut self, constructor: ConstructorId) -> (TypeId, Option<TypeId>) {
        let Constructor { variant, field, .. } = self.program.symbols.constructors[constructor.index()];
        (self.types_mut().intern(Type::Variant(variant)), field)
    }

    pub(super) fn look_up_classifier(&mut self, classifier: syntax::Classifier) -> Option<Classifier> {
        let syntax::Classifier::Named(Identifier { name, span }) = classifier else { return Some(Classifier::Empty) };
        self.note_name(Identifier { name, span }, Usage::Classifier);
        let Some(named) = self.environment.classifiers.get_mut(name) else {
            self.report(|this| this.unknown_classifier(name, span));
            return None;
        };
        named.used = true;
        Some(Classifier::Free(named.id))
    }

    pub(super) fn bind_meta_variable(&mut self, variable: Variable) {
        if let Some(name) = self.program.tree[variable].name {
            self.environment.values.bind(name, StagedVariable::Meta(variable));
        }
    }

    pub(super) fn bind_classifier(&mut self, Identifier { name, span }: Identifier, id: ClassifierId) {
        self.note_classifier(span, Identifier { name, span });
        self.environment.classifiers.bind(name, NamedClassifier { id, span, used: false, namesake: None });
    }

    /// Reports each name that is bound again within one `place`, such as "this pattern".
    pub(super) fn require_distinct(&mut self, names: &[Identifier], place: &str) {
        if names.len() < 2 {
            return;
        }
        let mut first_spans = HashMap::with_capacity(names.len());
        for &identifier in names {
            if let Err(occupied) = first_spans.try_insert(identifier.name, identifier.span) {
                let first = *occupied.entry.get();
                self.report(|this| this.duplicate_name(identifier, first, place));
            }
        }
    }

    pub(super) fn require_distinct_variables(&mut self, variables: &[Variable], place: &str) {
        if variables.len() > 1 {
            let infos = variables.iter().map(|&variable| self.program.tree[variable]);
            let names: Vec<_> =
                infos.filter_map(|info| Some(Identifier { name: info.name?, span: info.span })).collect();
            self.require_distinct(&names, place);
        }
    }
}
