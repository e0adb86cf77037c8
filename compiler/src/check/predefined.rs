//! The names that every file starts with.

use hashbrown::HashMap;
use lariat_vm::{Builtin, HostFunction};

use crate::cc::Overloaded;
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
    Abs,
    Min,
    Max,
    Compare,
    Hash,
}

impl Form {
    const ALL: [Form; 12] = [
        Form::Ref,
        Form::Array,
        Form::Length,
        Form::Show,
        Form::Print,
        Form::Lift,
        Form::Run,
        Form::Abs,
        Form::Min,
        Form::Max,
        Form::Compare,
        Form::Hash,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Form::Ref => "ref",
            Form::Array => "array",
            Form::Length => "length",
            Form::Show => "show",
            Form::Print => "print",
            Form::Lift => "lift",
            Form::Run => "run",
            Form::Abs => "abs",
            Form::Min => "min",
            Form::Max => "max",
            Form::Compare => "compare",
            Form::Hash => "hash",
        }
    }

    pub fn arity(self) -> usize {
        if matches!(self, Form::Array | Form::Min | Form::Max | Form::Compare) { 2 } else { 1 }
    }

    /// The operation, for a form that takes many types and has a value too.
    pub fn overloaded(self) -> Option<Overloaded> {
        match self {
            Form::Abs => Some(Overloaded::Abs),
            Form::Min => Some(Overloaded::Min),
            Form::Max => Some(Overloaded::Max),
            Form::Compare => Some(Overloaded::Compare),
            Form::Hash => Some(Overloaded::Hash),
            Form::Ref | Form::Array | Form::Length | Form::Show | Form::Print | Form::Lift | Form::Run => None,
        }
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
