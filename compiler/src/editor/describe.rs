//! Types, classifiers and the meanings of names, as text in the notation of the file that is being edited.

use hashbrown::HashMap;

use super::Sort;
use crate::cc::Program;
use crate::check::{NamedType, Referent, Summary};
use crate::symbols::Name;
use crate::syntax::Notation;
use crate::types::{Classifier, Type, TypeId, classifier_text, type_text_in};

/// A type's text is cut off after about this many bytes.
const LONGEST_TYPE: usize = 1000;

#[derive(Clone, Copy)]
pub(super) struct Describer<'a> {
    pub program: &'a Program,
    pub builtins: &'a HashMap<Name, Summary>,
    pub notation: Notation,
}

pub(super) struct Description {
    pub sort: Sort,
    /// The type of a value, or what follows the `=` of a type.
    pub detail: Option<String>,
    pub documentation: Option<String>,
}

impl<'a> Describer<'a> {
    pub fn name(self, name: Name) -> &'a str {
        self.program.symbols.names.text(name)
    }

    pub fn ty(self, ty: TypeId) -> String {
        self.type_within(ty, LONGEST_TYPE)
    }

    pub fn type_within(self, ty: TypeId, limit: usize) -> String {
        type_text_in(self.notation, &self.program.symbols, &self.program.tree, ty, limit)
    }

    /// `None` for the scope that is current when a ★ quote runs, which has no name.
    pub fn classifier(self, classifier: Classifier) -> Option<String> {
        let Program { symbols, tree } = self.program;
        match classifier {
            Classifier::Empty => Some(self.notation.empty_classifier().to_owned()),
            Classifier::Free(id) if tree[id].name.or(tree[id].variable).is_none() => None,
            Classifier::Free(_) | Classifier::Bound(_) => Some(classifier_text(symbols, tree, classifier)),
        }
    }

    pub fn referent(self, referent: Referent) -> Description {
        let Program { symbols, tree } = self.program;
        let (sort, detail, documentation) = match referent {
            Referent::Variable(variable) => {
                let ty = tree[variable].ty;
                (self.sort_of_value(ty), (ty != TypeId::ERROR).then(|| self.ty(ty)), None)
            }
            Referent::Predefined(name) => {
                let Summary { ty, documentation } = self.builtins[&name];
                (Sort::Function, ty.map(|ty| self.ty(ty)), documentation.map(str::to_owned))
            }
            Referent::Constructor(id) => {
                let constructor = &symbols.constructors[id.index()];
                let variant = self.name(symbols.variants[constructor.variant.index()].name);
                let detail = match constructor.field {
                    None => variant.to_owned(),
                    Some(field) if self.sort_of_value(field) == Sort::Function => {
                        format!("({}) -> {variant}", self.ty(field))
                    }
                    Some(field) => format!("{} -> {variant}", self.ty(field)),
                };
                (Sort::Constructor, Some(detail), None)
            }
            Referent::Type(_, NamedType::Alias(ty)) => (Sort::Type, Some(self.ty(ty)), None),
            Referent::Type(_, NamedType::Declared(variant)) => {
                let sort = if symbols.variants[variant.index()].is_record() { Sort::Record } else { Sort::Variant };
                (sort, Some(symbols.variant_text(variant, |ty| self.ty(ty))), None)
            }
            Referent::Field(record, name) => (Sort::Field, symbols.field(record, name).map(|it| self.ty(it.ty)), None),
            Referent::Classifier(_) => (Sort::Classifier, None, None),
        };
        Description { sort, detail, documentation }
    }

    fn sort_of_value(self, ty: TypeId) -> Sort {
        let ty = self.program.symbols.types.get(ty);
        let is_function = matches!(ty, Type::Function(..) | Type::Forall(..) | Type::Constraint(..));
        if is_function { Sort::Function } else { Sort::Variable }
    }
}
