//! The names in scope.

use std::hash::Hash;
use std::sync::Arc;

use hashbrown::HashMap;
use lariat_vm::Span;

use super::Stage;
use crate::cc::Variable;
use crate::symbols::{ConstructorId, Name, Names, VariantId};
use crate::syntax::Notation;
use crate::types::{ClassifierId, TypeId};

/// A map whose latest bindings can be undone.
#[derive(Clone, Debug)]
pub(super) struct Namespace<T, Key = Name> {
    visible: HashMap<Key, T>,
    /// Each binding made, with the one that it hid.
    trail: Vec<(Key, Option<T>)>,
}

impl<T, Key> Default for Namespace<T, Key> {
    fn default() -> Namespace<T, Key> {
        Namespace { visible: HashMap::new(), trail: Vec::new() }
    }
}

impl<T: Copy, Key: Clone + Eq + Hash> Namespace<T, Key> {
    pub fn get(&self, name: Key) -> Option<T> {
        self.visible.get(&name).copied()
    }

    pub fn get_mut(&mut self, name: Key) -> Option<&mut T> {
        self.visible.get_mut(&name)
    }

    pub fn bind(&mut self, name: Key, meaning: T) {
        self.trail.push((name.clone(), self.visible.insert(name, meaning)));
    }

    /// The visible names, in no particular order.
    pub fn names(&self) -> impl Iterator<Item = Key> {
        self.visible.keys().cloned()
    }

    /// Undoes the latest binding, if it is not among the first `kept`.
    fn unbind(&mut self, kept: usize) -> Option<(Key, T)> {
        if self.trail.len() <= kept {
            return None;
        }
        let (name, hidden) = self.trail.pop()?;
        let meaning = match hidden {
            Some(hidden) => self.visible.insert(name.clone(), hidden),
            None => self.visible.remove(&name),
        };
        Some((name, meaning?))
    }

    fn truncate(&mut self, kept: usize) {
        while self.unbind(kept).is_some() {}
    }

    fn bound_since(&self, kept: usize) -> impl Iterator<Item = (Key, T)> {
        self.trail[kept..].iter().filter_map(|(name, _)| Some((name.clone(), self.get(name.clone())?)))
    }
}

/// What a type's name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NamedType {
    Declared(VariantId),
    Alias(TypeId),
}

/// The names of a record's fields, without their order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct FieldSet(Arc<[Name]>);

impl FromIterator<Name> for FieldSet {
    fn from_iter<Fields: IntoIterator<Item = Name>>(fields: Fields) -> FieldSet {
        let mut fields: Vec<Name> = fields.into_iter().collect();
        fields.sort_unstable();
        fields.dedup();
        FieldSet(fields.into())
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum StagedVariable {
    Meta(Variable),
    Code(CodeVariable),
}

impl StagedVariable {
    pub fn variable(self) -> Variable {
        match self {
            StagedVariable::Meta(variable) | StagedVariable::Code(CodeVariable { variable, .. }) => variable,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct CodeVariable {
    pub variable: Variable,
    pub scope: ClassifierId,
    /// How many quotes enclose its binder.
    pub quote_depth: usize,
    /// The `[||]` whose guessed element type its own type comes from.
    pub guess: Option<Span>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct NamedClassifier {
    pub id: ClassifierId,
    pub span: Span,
    pub used: bool,
    /// The first use, in its scope, of a variable with the same name.
    pub namesake: Option<Span>,
}

/// A state of an `Environment` to go back to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mark {
    values: usize,
    separate_code_values: usize,
    classifiers: usize,
    types: usize,
    constructors: usize,
    records: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Environment {
    pub(super) values: Namespace<StagedVariable>,
    /// The code variables of the S-expression notation, where they do not hide meta variables.
    pub(super) separate_code_values: Namespace<StagedVariable>,
    pub(super) classifiers: Namespace<NamedClassifier>,
    pub(super) types: Namespace<NamedType>,
    pub(super) constructors: Namespace<ConstructorId>,
    /// The latest record with each set of fields.
    pub(super) records: Namespace<VariantId, FieldSet>,
}

impl Environment {
    /// The variables that a term of the given stage can name.
    pub(super) fn variables(&self, notation: Notation, stage: Stage) -> &Namespace<StagedVariable> {
        match (notation, stage) {
            (Notation::Lrt, _) | (Notation::Lar, Stage::Meta) => &self.values,
            (Notation::Lar, Stage::Code) => &self.separate_code_values,
        }
    }

    pub fn mark(&self) -> Mark {
        Mark {
            values: self.values.trail.len(),
            separate_code_values: self.separate_code_values.trail.len(),
            classifiers: self.classifiers.trail.len(),
            types: self.types.trail.len(),
            constructors: self.constructors.trail.len(),
            records: self.records.trail.len(),
        }
    }

    pub fn restore(&mut self, mark: Mark) {
        self.values.truncate(mark.values);
        self.separate_code_values.truncate(mark.separate_code_values);
        self.classifiers.truncate(mark.classifiers);
        self.types.truncate(mark.types);
        self.constructors.truncate(mark.constructors);
        self.records.truncate(mark.records);
    }

    /// Whether a variable has been hidden since `mark`.
    pub fn hides_since(&self, mark: Mark) -> bool {
        self.values.trail[mark.values..].iter().any(|(_, hidden)| hidden.is_some())
    }

    /// Every variable that a later source could mention through these names. A session frees the values of the rest.
    pub fn reachable_variables(&self) -> impl Iterator<Item = Variable> {
        self.values.visible.values().map(|value| value.variable())
    }

    /// Takes the latest classifier out of scope, if it was bound after `mark`.
    pub(super) fn unbind_classifier(&mut self, mark: Mark) -> Option<(Name, NamedClassifier)> {
        self.classifiers.unbind(mark.classifiers)
    }

    /// Adds the names that one top-level item bound.
    pub fn export_since(&self, mark: Mark, exports: &mut Exports) {
        exports.values.extend(self.values.bound_since(mark.values));
        exports.types.extend(self.types.bound_since(mark.types));
        exports.constructors.extend(self.constructors.bound_since(mark.constructors));
        exports.records.extend(self.records.bound_since(mark.records));
    }

    /// With a qualifier, each name is bound as `Qualifier.name` only, and no record is found by its fields.
    pub fn import(&mut self, exports: &Exports, qualifier: Option<Name>, names: &mut Names) {
        let mut visible = |name: Name| match qualifier {
            Some(qualifier) => names.intern(&format!("{}.{}", names.text(qualifier), names.text(name))),
            None => name,
        };
        exports.values.iter().for_each(|&(name, value)| self.values.bind(visible(name), value));
        exports.types.iter().for_each(|&(name, ty)| self.types.bind(visible(name), ty));
        exports.constructors.iter().for_each(|&(name, constructor)| self.constructors.bind(visible(name), constructor));
        if qualifier.is_none() {
            exports.records.iter().for_each(|(fields, record)| self.records.bind(fields.clone(), *record));
        }
    }
}

/// A file's own top-level names, in the order of their definitions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Exports {
    /// What messages call the file.
    pub(super) file: String,
    values: Vec<(Name, StagedVariable)>,
    types: Vec<(Name, NamedType)>,
    constructors: Vec<(Name, ConstructorId)>,
    records: Vec<(FieldSet, VariantId)>,
}

impl Exports {
    pub fn of_file(file: &str) -> Exports {
        Exports { file: file.to_owned(), ..Exports::default() }
    }

    /// Keeps only these names, and finds no record by its fields.
    pub fn restrict(&mut self, is_public: impl Fn(Name) -> bool) {
        self.values.retain(|&(name, _)| is_public(name));
        self.types.retain(|&(name, _)| is_public(name));
        self.constructors.retain(|&(name, _)| is_public(name));
        self.records.clear();
    }

    pub(super) fn has_value_or_constructor(&self, name: Name) -> bool {
        self.values.iter().any(|entry| entry.0 == name) || self.constructors.iter().any(|entry| entry.0 == name)
    }

    pub(super) fn has_type(&self, name: Name) -> bool {
        self.types.iter().any(|entry| entry.0 == name)
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.values.iter().map(|&(_, value)| value.variable())
    }

    /// Like `Environment::reachable_variables`, for a later import.
    pub fn reachable_variables(&self) -> impl Iterator<Item = Variable> {
        self.values.iter().copied().collect::<HashMap<_, _>>().into_values().map(StagedVariable::variable)
    }

    pub fn types(&self) -> impl Iterator<Item = (Name, NamedType)> {
        self.types.iter().copied()
    }
}
