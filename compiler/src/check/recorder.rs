//! What the checker notes for an editor: the type of each term, and what each name stands for.
//!
//! A checker that has no recorder pays one test of an `Option` at each of the few places that call in here.

use lariat_vm::Span;

use super::environment::{Environment, NamedType, StagedVariable};
use super::{Checker, Predefined, Stage};
use crate::cc::Variable;
use crate::symbols::{ConstructorId, Name, Symbols, VariantId};
use crate::syntax::{ExprId, Identifier, Notation, TypeBody, TypeDeclaration};
use crate::types::{Type, TypeId};

/// To find what could be written at a place, the text is checked with a name there that has this in it.
pub(crate) const CURSOR_MARK: &str = "_the_cursor_";

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Referent {
    Variable(Variable),
    Predefined(Name),
    Constructor(ConstructorId),
    /// The name is as written. It tells apart two aliases of one type.
    Type(Name, NamedType),
    Field(VariantId, Name),
    /// The name at its binder.
    Classifier(Identifier),
}

/// The kinds of place that a name can be in, each with its own names to choose from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    Term,
    Type,
    Classifier,
    Field,
}

/// What could be written in place of the name that has the `CURSOR_MARK`.
#[derive(Debug)]
pub(crate) struct Choices {
    pub written: Name,
    pub slot: Slot,
    pub names: Vec<(Name, Referent)>,
}

#[derive(Debug, Default)]
pub(crate) struct Recorder {
    /// Each term's own type, before any cast.
    pub terms: Vec<(Span, TypeId)>,
    /// The uses of names, and the binders of classifiers. The cast calculus already has those of variables.
    pub mentions: Vec<(Span, Referent)>,
    /// The names that `type` items declare.
    pub declarations: Vec<(Span, Referent)>,
    pub choices: Option<Choices>,
}

/// The names in scope at one place.
#[derive(Clone, Copy)]
struct Scope<'a> {
    symbols: &'a Symbols,
    environment: &'a Environment,
    predefined: &'a Predefined,
    notation: Notation,
}

/// A name as it is used, with what decides its meaning besides the scope.
#[derive(Clone, Copy)]
pub(super) enum Usage {
    Variable(Stage),
    Constructor,
    Type,
    Classifier,
    /// Of this record, if that is known.
    Field(Option<VariantId>),
}

impl Checker<'_> {
    #[inline]
    pub(super) fn note_type(&mut self, expr: ExprId, ty: TypeId) {
        if let Some(recorder) = &mut self.recorder {
            recorder.terms.push((self.syntax.span(expr), ty));
        }
    }

    #[inline]
    pub(super) fn note_name(&mut self, name: Identifier, usage: Usage) {
        if let Some(recorder) = &mut self.recorder {
            let (symbols, environment) = (&self.program.symbols, &*self.environment);
            recorder.note_name(
                name,
                usage,
                Scope { symbols, environment, predefined: self.predefined, notation: self.notation },
            );
        }
    }

    /// For a classifier's binder, and for the uses of a `∀`'s, which the environment never holds.
    #[inline]
    pub(super) fn note_classifier(&mut self, span: Span, binder: Identifier) {
        if let Some(recorder) = &mut self.recorder {
            recorder.mentions.push((span, Referent::Classifier(binder)));
        }
    }
}

impl Recorder {
    fn note_name(&mut self, Identifier { name, span }: Identifier, usage: Usage, scope: Scope<'_>) {
        self.mentions.extend(scope.resolve(name, usage).map(|referent| (span, referent)));
        // A bare field, as in `{ x }`, is then looked up as a variable too.
        let is_settled = |choices: &Choices| choices.slot == Slot::Field && !matches!(usage, Usage::Field(Some(_)));
        if scope.symbols.names.text(name).contains(CURSOR_MARK) && !self.choices.as_ref().is_some_and(is_settled) {
            let (slot, names) = scope.choices(usage);
            self.choices = Some(Choices { written: name, slot, names });
        }
    }

    /// Call it once the declarations are in scope.
    pub fn note_declarations(&mut self, declarations: &[TypeDeclaration], environment: &Environment) {
        for TypeDeclaration { name, body } in declarations {
            let Some(ty) = environment.types.get(name.name) else { continue };
            self.declarations.push((name.span, Referent::Type(name.name, ty)));
            match (body, ty) {
                (TypeBody::Variant { constructors, .. }, _) => {
                    for Identifier { name, span } in constructors.iter().map(|constructor| constructor.name) {
                        let constructor = environment.constructors.get(name);
                        self.declarations.extend(constructor.map(|id| (span, Referent::Constructor(id))));
                    }
                }
                (TypeBody::Record(fields), NamedType::Declared(record)) => {
                    let names = fields.iter().map(|field| field.name);
                    self.declarations.extend(names.map(|field| (field.span, Referent::Field(record, field.name))));
                }
                (TypeBody::Record(_) | TypeBody::Alias(_), _) => {}
            }
        }
    }
}

impl Scope<'_> {
    fn resolve(self, name: Name, usage: Usage) -> Option<Referent> {
        let environment = self.environment;
        match usage {
            Usage::Variable(stage) => match environment.variables(self.notation, stage).get(name) {
                Some(variable) => Some(Referent::Variable(variable.variable())),
                None if self.notation == Notation::Lrt => self.predefined.get(name).map(|_| Referent::Predefined(name)),
                None => None,
            },
            Usage::Constructor => environment
                .constructors
                .get(name)
                .or_else(|| self.predefined.constructor(name))
                .map(Referent::Constructor),
            Usage::Type => {
                let predefined =
                    || self.predefined.named_type(name).and(Some(NamedType::Declared(self.type_of_types()?)));
                environment.types.get(name).or_else(predefined).map(|ty| Referent::Type(name, ty))
            }
            Usage::Classifier => environment
                .classifiers
                .get(name)
                .map(|named| Referent::Classifier(Identifier { name, span: named.span })),
            Usage::Field(record) => self.symbols.field(record?, name).and(Some(Referent::Field(record?, name))),
        }
    }

    fn type_of_types(self) -> Option<VariantId> {
        if let Type::Variant(variant) = *self.symbols.types.get(self.predefined.type_of_types) {
            Some(variant)
        } else {
            None
        }
    }

    fn choices(self, usage: Usage) -> (Slot, Vec<(Name, Referent)>) {
        let environment = self.environment;
        let resolved = |usage: Usage| move |name: Name| Some((name, self.resolve(name, usage)?));
        let predefined = self.type_of_types().filter(|_| self.notation == Notation::Lrt);
        let predefined = predefined.map(|variant| &self.symbols.variants[variant.index()]);
        let terms = |stage: Stage| {
            let variables = environment.variables(self.notation, stage);
            let suits_stage =
                |&name: &Name| stage == Stage::Code || !matches!(variables.get(name), Some(StagedVariable::Code(_)));
            let values = variables.names().chain(self.predefined.names()).filter(suits_stage);
            let constructors = predefined.into_iter().flat_map(|variant| &variant.constructors);
            let constructors = constructors.map(|constructor| self.symbols.constructors[constructor.index()].name);
            let constructors =
                environment.constructors.names().chain(constructors).filter_map(resolved(Usage::Constructor));
            values.filter_map(resolved(Usage::Variable(stage))).chain(constructors).collect()
        };
        let fields = |record: VariantId| {
            self.symbols.fields(record).map(move |field| (field.name, Referent::Field(record, field.name)))
        };
        match usage {
            Usage::Variable(stage) => (Slot::Term, terms(stage)),
            // A capital may also start the name of a module.
            Usage::Constructor => (Slot::Term, terms(Stage::Meta)),
            Usage::Type => {
                let names = environment.types.names().chain(predefined.map(|variant| variant.name));
                (Slot::Type, names.filter_map(resolved(usage)).collect())
            }
            Usage::Classifier => {
                (Slot::Classifier, environment.classifiers.names().filter_map(resolved(usage)).collect())
            }
            Usage::Field(Some(record)) => (Slot::Field, fields(record).collect()),
            Usage::Field(None) => {
                let declared = environment.types.names().filter_map(|name| match environment.types.get(name)? {
                    NamedType::Declared(record) => Some(record),
                    NamedType::Alias(_) => None,
                });
                (Slot::Field, declared.flat_map(fields).collect())
            }
        }
    }
}
