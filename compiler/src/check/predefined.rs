//! The names that every file starts with.

use hashbrown::HashMap;
use lariat_vm::code::{BlockKind, TypeConstructor};
use lariat_vm::{Builtin, HostFunction};

use super::environment::NamedType;
use crate::cc::Overloaded;
use crate::foreign::Foreign;
use crate::symbols::{Constructor, ConstructorId, Name, Names, Symbols, Variant};
use crate::types::{Type, TypeId};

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
    Genlet,
    TypeOf,
    Block(BlockKind),
}

impl Form {
    const ALL: [Form; 16] = [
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
        Form::Genlet,
        Form::TypeOf,
        Form::Block(BlockKind::Let),
        Form::Block(BlockKind::LetRec),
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
            Form::Genlet => "genlet",
            Form::TypeOf => "typeof",
            Form::Block(kind) => kind.name(),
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
            Form::Genlet => "`genlet c` is a variable that names the code `c`. Its `let` goes as far out as it can.",
            Form::TypeOf => "`typeof c` is the `Type` of the code `c`.",
            Form::Block(BlockKind::Let) => {
                "`with_let (fun bind. M)` puts a `let` around `M` for each `bind c`, in order."
            }
            Form::Block(BlockKind::LetRec) => {
                "`with_letrec (fun define. M)` puts a `let rec` around `M`, with a function for each `define t (fun self. F)`."
            }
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
            Form::Genlet | Form::TypeOf | Form::Block(_) => None,
        }
    }
}

/// What a variable's name stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Meaning {
    Value(super::environment::StagedVariable),
    Form(Form),
    Function(Foreign),
}

/// What an editor says of a predefined name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    /// A form has none.
    pub ty: Option<TypeId>,
    pub documentation: Option<&'static str>,
}

#[derive(Clone, Debug)]
pub(crate) struct Predefined {
    values: HashMap<Name, Meaning>,
    constructors: HashMap<Name, ConstructorId>,
    /// The variant `Type`, and its name.
    pub(super) type_of_types: TypeId,
    type_name: Name,
}

impl Predefined {
    /// It declares the first types of `symbols`, which must have none.
    pub fn new(symbols: &mut Symbols) -> Predefined {
        let (type_of_types, constructors) = declare_type_of_types(symbols);
        let names = &mut symbols.names;
        let values = values(Builtin::ALL.iter().filter(|builtin| !builtin.is_hidden()), names);
        Predefined { values, constructors, type_of_types, type_name: names.intern("Type") }
    }

    /// With the hidden built-ins, and with no registered function in the place of a predefined name.
    pub fn for_standard_modules(&self, names: &mut Names) -> Predefined {
        Predefined { values: values(Builtin::ALL.iter(), names), ..self.clone() }
    }

    pub fn add_host_function(&mut self, name: Name, function: HostFunction) {
        self.values.insert(name, Meaning::Function(Foreign::Host(function)));
    }

    pub fn summaries(&self, symbols: &mut Symbols) -> HashMap<Name, Summary> {
        let mut summary = |meaning: Meaning| match meaning {
            Meaning::Form(form) => Summary { ty: None, documentation: Some(form.documentation()) },
            Meaning::Function(function @ Foreign::Builtin(builtin)) => {
                Summary { ty: Some(function.ty(symbols)), documentation: Some(builtin.documentation()) }
            }
            Meaning::Function(Foreign::Host(_)) | Meaning::Value(_) => Summary { ty: None, documentation: None },
        };
        self.values.iter().map(|(&name, &meaning)| (name, summary(meaning))).collect()
    }

    pub(super) fn constructor(&self, name: Name) -> Option<ConstructorId> {
        self.constructors.get(&name).copied()
    }

    pub(super) fn named_type(&self, name: Name) -> Option<NamedType> {
        (name == self.type_name).then_some(NamedType::Alias(self.type_of_types))
    }

    pub(super) fn get(&self, name: Name) -> Option<Meaning> {
        self.values.get(&name).copied()
    }

    pub(super) fn names(&self) -> impl Iterator<Item = Name> {
        self.values.keys().copied()
    }
}

fn values<'a>(builtins: impl Iterator<Item = &'a Builtin>, names: &mut Names) -> HashMap<Name, Meaning> {
    let forms = Form::ALL.map(|form| (form.name(), Meaning::Form(form)));
    let functions = builtins.map(|&builtin| (builtin.name(), Meaning::Function(Foreign::Builtin(builtin))));
    functions.chain(forms).map(|(name, meaning)| (names.intern(name), meaning)).collect()
}

/// Declares `Type`, and then the type that `Named` holds, whose constructor no program can name.
fn declare_type_of_types(symbols: &mut Symbols) -> (TypeId, HashMap<Name, ConstructorId>) {
    let [outer, inner] = ["Type", "TypeName"].map(|name| {
        let name = symbols.names.intern(name);
        symbols.add_variant(Variant::new(name, Vec::new()))
    });
    let (ty, mut constructors) = (symbols.types.intern(Type::Variant(outer)), HashMap::new());
    for constructor in TypeConstructor::ALL {
        let field = match constructor {
            TypeConstructor::Base(_) => None,
            TypeConstructor::Fun => Some(symbols.types.intern(Type::Tuple([ty, ty].into()))),
            TypeConstructor::Tuple => Some(symbols.types.intern(Type::Array(ty))),
            TypeConstructor::Ref | TypeConstructor::Array => Some(ty),
            TypeConstructor::Named => Some(TypeId::UNKNOWN),
        };
        let name = symbols.names.intern(constructor.name());
        constructors.insert(name, symbols.add_constructor(Constructor { name, variant: outer, field }));
    }
    let name = symbols.variants[inner.index()].name;
    symbols.add_constructor(Constructor { name, variant: inner, field: Some(TypeId::UNKNOWN) });
    symbols.finish_declarations(outer);
    (ty, constructors)
}
