//! The names that every file starts with.

use hashbrown::HashMap;
use lariat_vm::{Builtin, HostFunction};

use crate::cc::Overloaded;
pub(super) use crate::foreign::Foreign as Function;
use crate::symbols::{Name, Names, Symbols};
use crate::types::TypeId;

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

    fn documentation(self) -> &'static str {
        match self {
            Form::Ref => "`ref x` makes a cell that holds `x`. Read it with `!`, and assign it with `:=`.",
            Form::Array => "`array n x` makes an array of `n` elements, each of them `x`.",
            Form::Length => "`length a` is the number of elements in the array `a`.",
            Form::Show => "`show x` is any value as a `String`.",
            Form::Print => "`print x` writes any value, and then a newline.",
            Form::Lift => "`lift x` is closed code that builds a copy of the value `x`.",
            Form::Run => "`run c` compiles and runs the closed code `c`, and gives its value.",
            Form::Abs => "`abs x` is the magnitude of an `Int` or a `Float`.",
            Form::Min => "`min x y` is the lesser of two values, by `<`.",
            Form::Max => "`max x y` is the greater of two values, by `<`.",
            Form::Compare => "`compare x y` is -1, 0 or 1, as `x` comes before, with or after `y`.",
            Form::Hash => "`hash x` is a non-negative `Int`, the same for equal values.",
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

/// What an editor says of a predefined name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    /// A form has none.
    pub ty: Option<TypeId>,
    pub documentation: Option<&'static str>,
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

    pub fn summaries(&self, symbols: &mut Symbols) -> HashMap<Name, Summary> {
        let mut summary = |meaning: Meaning| match meaning {
            Meaning::Form(form) => Summary { ty: None, documentation: Some(form.documentation()) },
            Meaning::Function(function @ Function::Builtin(builtin)) => {
                Summary { ty: Some(function.ty(symbols)), documentation: Some(builtin.documentation()) }
            }
            Meaning::Function(Function::Host(_)) | Meaning::Value(_) => Summary { ty: None, documentation: None },
        };
        self.0.iter().map(|(&name, &meaning)| (name, summary(meaning))).collect()
    }

    pub(super) fn get(&self, name: Name) -> Option<Meaning> {
        self.0.get(&name).copied()
    }

    pub(super) fn names(&self) -> impl Iterator<Item = Name> {
        self.0.keys().copied()
    }
}
