//! What is in scope where a term is being generated.

use lariat_vm::{Builtin, DataType};

use super::Generator;
use super::declarations::Use;
use super::hierarchy::{Evidence, Hierarchy};
use super::types::{Classifier, Type};

#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    Meta,
    /// In a definition that serves both stages. It may use no earlier variable that has only one.
    Both {
        first_variable: usize,
    },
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
    /// A built-in, or a top-level definition that code may mention.
    Both,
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
        Some(Variable { text: builtin.name().to_owned(), ty, home: Home::Both })
    }
}

#[derive(Clone)]
pub struct Surroundings {
    pub stage: Stage,
    /// What *here* should be. In the body of a function that is only a guess.
    pub here: Classifier,
    /// A scope whose code is being let out.
    pub leaking: Option<Classifier>,
    /// Whether the quotes here may leave their types to run time.
    pub is_late: bool,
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
            is_late: false,
            classifiers: vec![here],
            hierarchy: Hierarchy::default(),
        }
    }
}

impl Generator {
    pub(super) fn is_meta(&self) -> bool {
        self.surroundings.stage == Stage::Meta
    }

    pub(super) fn is_quoted(&self) -> bool {
        matches!(self.surroundings.stage, Stage::Code { .. })
    }

    pub(super) fn may_be_late(&self) -> bool {
        self.is_quoted() && self.surroundings.is_late
    }

    /// Whether generated code can have the precise type.
    pub(super) fn is_code_type(&self, ty: &Type) -> bool {
        self.declared.allow(ty, Use::InCode)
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

    /// The scope itself if it has a name, and else any that has.
    pub(super) fn named(&mut self, scope: Classifier) -> Classifier {
        if scope.has_name() { scope } else { self.any_classifier() }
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
        self.typed_parameter(ty, |this| {
            this.declare(name, ty.clone());
            name.to_owned()
        })
    }

    /// Binds a parameter that may be a pattern, and gives its text.
    pub(super) fn any_parameter(&mut self, ty: &Type) -> String {
        match self.is_product(ty) && self.dice.percent(40) {
            true => self.typed_parameter(ty, |this| this.product_pattern(ty, &mut Self::irrefutable_pattern)),
            false => self.typed_parameter(ty, |this| this.variable_pattern(ty.clone())),
        }
    }

    fn typed_parameter(&mut self, ty: &Type, pattern: impl FnOnce(&mut Self) -> String) -> String {
        let (annotation, scope, pattern) = (self.annotation(ty), self.open_scope(), pattern(self));
        if ty.is_unknown() { pattern } else { format!("({pattern} : {annotation}){scope}") }
    }

    /// The variables of the current stage that may be used, oldest first.
    pub(super) fn usable_variables(&mut self) -> Vec<usize> {
        let careless = self.slips(1);
        let usable = |&index: &usize| match (self.variables[index].home, self.surroundings.stage) {
            (Home::Both, _) | (Home::Meta, Stage::Meta) => true,
            (Home::Meta, Stage::Both { first_variable }) => index >= first_variable,
            (Home::Code(home), Stage::Code { scope, dynamic: true, .. }) => {
                careless || self.surroundings.hierarchy.encloses(home, scope, Evidence::Expected)
            }
            (Home::Code(home), Stage::Code { scope, .. }) => {
                self.surroundings.hierarchy.encloses(home, scope, Evidence::Proved)
            }
            _ => false,
        };
        (0..self.variables.len()).filter(usable).collect()
    }
}
