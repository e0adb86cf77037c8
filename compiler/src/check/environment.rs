//! The names in scope.

use hashbrown::HashMap;
use lariat_vm::Span;

use crate::cc::Variable;
use crate::symbols::{ConstructorId, Name, Names, VariantId};
use crate::types::ClassifierId;

/// A map whose latest bindings can be undone.
#[derive(Clone, Debug)]
pub(super) struct Namespace<T> {
    visible: HashMap<Name, T>,
    /// Each binding made, with the one that it hid.
    trail: Vec<(Name, Option<T>)>,
}

impl<T> Default for Namespace<T> {
    fn default() -> Namespace<T> {
        Namespace { visible: HashMap::new(), trail: Vec::new() }
    }
}

impl<T: Copy> Namespace<T> {
    pub fn get(&self, name: Name) -> Option<T> {
        self.visible.get(&name).copied()
    }

    pub fn get_mut(&mut self, name: Name) -> Option<&mut T> {
        self.visible.get_mut(&name)
    }

    pub fn bind(&mut self, name: Name, meaning: T) {
        self.trail.push((name, self.visible.insert(name, meaning)));
    }

    /// The visible names, in no particular order.
    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.visible.keys().copied()
    }

    /// Undoes the latest binding, if it is not among the first `kept`.
    fn unbind(&mut self, kept: usize) -> Option<(Name, T)> {
        if self.trail.len() <= kept {
            return None;
        }
        let (name, hidden) = self.trail.pop()?;
        let meaning = match hidden {
            Some(hidden) => self.visible.insert(name, hidden),
            None => self.visible.remove(&name),
        };
        Some((name, meaning?))
    }

    fn truncate(&mut self, kept: usize) {
        while self.unbind(kept).is_some() {}
    }

    fn bound_since(&self, kept: usize) -> impl Iterator<Item = (Name, T)> {
        self.trail[kept..].iter().filter_map(|&(name, _)| Some((name, self.get(name)?)))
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
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Environment {
    pub(super) values: Namespace<StagedVariable>,
    /// The code variables of the S-expression notation, where they do not hide meta variables.
    pub(super) separate_code_values: Namespace<StagedVariable>,
    pub(super) classifiers: Namespace<NamedClassifier>,
    pub(super) types: Namespace<VariantId>,
    pub(super) constructors: Namespace<ConstructorId>,
}

impl Environment {
    pub fn mark(&self) -> Mark {
        Mark {
            values: self.values.trail.len(),
            separate_code_values: self.separate_code_values.trail.len(),
            classifiers: self.classifiers.trail.len(),
            types: self.types.trail.len(),
            constructors: self.constructors.trail.len(),
        }
    }

    pub fn restore(&mut self, mark: Mark) {
        self.values.truncate(mark.values);
        self.separate_code_values.truncate(mark.separate_code_values);
        self.classifiers.truncate(mark.classifiers);
        self.types.truncate(mark.types);
        self.constructors.truncate(mark.constructors);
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
    }

    /// With a qualifier, each name is bound as `Qualifier.name` only.
    pub fn import(&mut self, exports: &Exports, qualifier: Option<Name>, names: &mut Names) {
        let mut visible = |name: Name| match qualifier {
            Some(qualifier) => names.intern(&format!("{}.{}", names.text(qualifier), names.text(name))),
            None => name,
        };
        exports.values.iter().for_each(|&(name, value)| self.values.bind(visible(name), value));
        exports.types.iter().for_each(|&(name, variant)| self.types.bind(visible(name), variant));
        exports.constructors.iter().for_each(|&(name, constructor)| self.constructors.bind(visible(name), constructor));
    }
}

/// A file's own top-level names, in the order of their definitions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Exports {
    /// What messages call the file.
    pub(super) file: String,
    values: Vec<(Name, StagedVariable)>,
    types: Vec<(Name, VariantId)>,
    constructors: Vec<(Name, ConstructorId)>,
}

impl Exports {
    pub fn of_file(file: &str) -> Exports {
        Exports { file: file.to_owned(), ..Exports::default() }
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

    pub fn variants(&self) -> impl Iterator<Item = VariantId> {
        self.types.iter().map(|&(_, variant)| variant)
    }
}
