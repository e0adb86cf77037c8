//! What is in scope where a term is being generated.

use lariat_vm::{Builtin, DataType};

use super::Generator;
use super::hierarchy::{Evidence, Hierarchy};
use super::types::{Classifier, Type};

#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    Meta,
    Code {
        scope: Classifier,
        /// Whether the quote is a ★ quote.
        dynamic: bool,
        /// Whether `scope` is opened by a binder of this quote.
        under_binder: bool,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub enum Home {
    Meta,
    Code(Classifier),
    Builtin,
}

#[derive(Clone)]
pub struct Variable {
    /// A name; or, in a recursive function, a call that counts down.
    pub text: String,
    pub ty: Type,
    pub home: Home,
}

impl Variable {
    pub fn builtin(builtin: Builtin) -> Option<Variable> {
        let base = |ty: &DataType| if let DataType::Base(base) = *ty { Some(Type::from(base)) } else { None };
        let parameters: Vec<Type> = builtin.parameters().iter().map(base).collect::<Option<_>>()?;
        let ty = Type::curried(&parameters, base(&builtin.result())?);
        Some(Variable { text: builtin.name().to_owned(), ty, home: Home::Builtin })
    }
}

#[derive(Clone)]
pub struct Surroundings {
    pub stage: Stage,
    /// What *here* should be. In the body of a function that is only a guess.
    pub here: Classifier,
    /// A scope whose code is being let out.
    pub leaking: Option<Classifier>,
    /// ε, and the classifiers that have a name.
    pub classifiers: Vec<Classifier>,
    pub hierarchy: Hierarchy,
}

impl Default for Surroundings {
    fn default() -> Surroundings {
        let here = Classifier::Empty;
        Surroundings {
            stage: Stage::Meta,
            here,
            leaking: None,
            classifiers: vec![here],
            hierarchy: Hierarchy::default(),
        }
    }
}

impl Generator {
    pub(super) fn is_meta(&self) -> bool {
        self.surroundings.stage == Stage::Meta
    }

    /// Undoes afterwards whatever `inside` brings into scope.
    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let (surroundings, variables) = (self.surroundings.clone(), self.variables.len());
        let result = inside(self);
        self.surroundings = surroundings;
        self.variables.truncate(variables);
        result
    }

    pub(super) fn fresh_name(&mut self, prefix: char) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    pub(super) fn bind_classifier(&mut self) -> Classifier {
        self.names += 1;
        self.surroundings.classifiers.push(Classifier::Named(self.names));
        Classifier::Named(self.names)
    }

    pub(super) fn any_classifier(&mut self) -> Classifier {
        self.dice.pick_recent(&self.surroundings.classifiers).expect("ε is always in scope")
    }

    /// In code, opens a binder's scope. Gives the text that names it.
    pub(super) fn open_scope(&mut self) -> String {
        let Stage::Code { scope: parent, dynamic, under_binder } = self.surroundings.stage else {
            return String::new();
        };
        let scope = self.bind_classifier();
        let evidence = if dynamic && !under_binder { Evidence::Expected } else { Evidence::Proved };
        self.surroundings.hierarchy.add(parent, scope, evidence);
        self.surroundings.stage = Stage::Code { scope, dynamic, under_binder: true };
        format!(" {scope}")
    }

    /// In code, the variable belongs to the scope that was opened last.
    pub(super) fn declare(&mut self, text: &str, ty: Type) {
        let home = if let Stage::Code { scope, .. } = self.surroundings.stage { Home::Code(scope) } else { Home::Meta };
        self.variables.push(Variable { text: text.to_owned(), ty, home });
    }

    /// Binds a parameter, and gives its text.
    pub(super) fn parameter(&mut self, name: &str, ty: &Type) -> String {
        let scope = self.open_scope();
        self.declare(name, ty.clone());
        if ty.is_unknown() { name.to_owned() } else { format!("({name} : {ty}){scope}") }
    }

    /// The variables of the current stage that may be used, oldest first.
    pub(super) fn usable_variables(&mut self) -> Vec<usize> {
        let careless = self.slips(1);
        let usable = |variable: &Variable| match (variable.home, self.surroundings.stage) {
            (Home::Builtin, _) | (Home::Meta, Stage::Meta) => true,
            (Home::Code(home), Stage::Code { scope, dynamic: true, .. }) => {
                careless || self.surroundings.hierarchy.encloses(home, scope, Evidence::Expected)
            }
            (Home::Code(home), Stage::Code { scope, .. }) => {
                self.surroundings.hierarchy.encloses(home, scope, Evidence::Proved)
            }
            _ => false,
        };
        (0..self.variables.len()).filter(|&index| usable(&self.variables[index])).collect()
    }
}
