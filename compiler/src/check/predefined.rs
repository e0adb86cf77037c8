//! The names that every file starts with.

use hashbrown::HashMap;
use lariat_vm::{Builtin, HostFunction};

pub(super) use crate::foreign::Foreign as Function;
use crate::symbols::{Name, Names};

/// A built-in name that has a typing rule of its own, and so must be fully applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Ref,
    Array,
    Length,
    Show,
    Print,
    Lift,
    Run,
}

impl Form {
    const ALL: [Form; 7] = [Form::Ref, Form::Array, Form::Length, Form::Show, Form::Print, Form::Lift, Form::Run];

    pub fn name(self) -> &'static str {
        match self {
            Form::Ref => "ref",
            Form::Array => "array",
            Form::Length => "length",
            Form::Show => "show",
            Form::Print => "print",
            Form::Lift => "lift",
            Form::Run => "run",
        }
    }

    pub fn arity(self) -> usize {
        if self == Form::Array { 2 } else { 1 }
    }
}

/// What a variable's name stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Meaning {
    Value(super::environment::StagedVariable),
    Form(Form),
    Function(Function),
}

#[derive(Clone, Debug)]
pub(crate) struct Predefined(HashMap<Name, Meaning>);

impl Predefined {
    pub fn new(names: &mut Names) -> Predefined {
        let forms = Form::ALL.map(|form| (form.name(), Meaning::Form(form)));
        let functions = Builtin::ALL
            .iter()
            .filter(|builtin| !builtin.is_hidden())
            .map(|&builtin| (builtin.name(), Meaning::Function(Function::Builtin(builtin))));
        Predefined(functions.chain(forms).map(|(name, meaning)| (names.intern(name), meaning)).collect())
    }

    pub fn add_host_function(&mut self, name: Name, function: HostFunction) {
        self.0.insert(name, Meaning::Function(Function::Host(function)));
    }

    pub(super) fn get(&self, name: Name) -> Option<Meaning> {
        self.0.get(&name).copied()
    }

    pub(super) fn names(&self) -> impl Iterator<Item = Name> {
        self.0.keys().copied()
    }
}
