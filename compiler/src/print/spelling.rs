//! How names and constants are written.

use std::borrow::Cow;

use hashbrown::HashMap;
use lariat_vm::text::push_quoted;
use unicode_ident::is_xid_continue;
use unicode_normalization::UnicodeNormalization;

use crate::cc::{BlockKind, Literal, Overloaded, Term, Tree};
use crate::symbols::Symbols;
use crate::syntax::is_variable_name;
use crate::types::{ClassifierId, TypeId};

/// The predefined name that a term is written with.
pub(super) fn predefined_name(symbols: &Symbols, term: Term) -> Option<&str> {
    Some(match term {
        Term::Builtin(builtin) | Term::Abort { builtin, .. } => builtin.name(),
        Term::Host(function) => symbols.names.text(symbols.host_functions[function.index()].name),
        Term::NewArray { .. } => "array",
        Term::Length(_) => "length",
        Term::Ref(..) => "ref",
        Term::Show(_) => "show",
        Term::Print(_) => "print",
        Term::Overloaded { operation, .. } => match operation {
            Overloaded::Operator(_) | Overloaded::Negate => return None,
            Overloaded::Abs => "abs",
            Overloaded::Min => "min",
            Overloaded::Max => "max",
            Overloaded::Compare => "compare",
            Overloaded::Hash => "hash",
        },
        Term::Genlet(_) => "genlet",
        Term::TypeOf(_) => "typeof",
        Term::Block { kind: BlockKind::Let, .. } => "with_let",
        Term::Block { kind: BlockKind::LetRec, .. } => "with_letrec",
        Term::Lift { ty: TypeId::UNKNOWN, .. } => "lift★",
        Term::Lift { .. } => "lift",
        Term::Run(..) => "run",
        Term::CloseResult(_) => "close_result",
        _ => return None,
    })
}

/// The nearest valid variable name, since the S-expression notation allows nearly any text.
pub(super) fn variable_name(source: &str) -> Cow<'_, str> {
    // At the start of a program, `import "a"` would not be a call.
    let is_valid = |name: &str| is_variable_name(name) && name != "import";
    if is_valid(source) {
        return Cow::Borrowed(source);
    }
    let stem: String =
        source.chars().map(|character| if is_xid_continue(character) { character } else { '_' }).nfc().collect();
    let candidates = [stem.clone(), format!("{stem}_"), format!("_{stem}")];
    let readable = candidates.into_iter().find(|name| is_valid(name) && name.contains(char::is_alphanumeric));
    readable.map_or(Cow::Borrowed(MADE_UP_STEM), Cow::Owned)
}

/// For a variable whose name has nothing usable in it.
const MADE_UP_STEM: &str = "v";

/// A distinct name for each classifier of a tree.
pub(super) fn classifier_names(symbols: &Symbols, tree: &Tree) -> Vec<String> {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    let name = |index: usize| {
        let stem = tree[ClassifierId::new(index)].name.map_or("σ", |name| symbols.names.text(name));
        let count = counts.entry(stem).or_default();
        *count += 1;
        if *count == 1 { stem.to_owned() } else { format!("{stem}#{count}") }
    };
    (0..tree.classifier_count()).map(name).collect()
}

pub(super) fn literal_text(tree: &Tree, literal: Literal) -> String {
    match literal {
        Literal::Int(number) => number.to_string(),
        Literal::Float(number) if number.is_nan() => "0.0 / 0.0".to_owned(),
        Literal::Float(number) if number.is_infinite() => format!("{:?} / 0.0", number.signum()),
        Literal::Float(number) => format!("{number:?}"),
        Literal::Bool(truth) => truth.to_string(),
        Literal::Unit => "()".to_owned(),
        Literal::String(string) => {
            let mut text = String::new();
            push_quoted(&mut text, &tree[string]);
            text
        }
    }
}

/// A pattern cannot divide, so there infinity is written the way it must have come about: as too large a number.
pub(super) fn pattern_literal_text(tree: &Tree, literal: Literal) -> String {
    match literal {
        Literal::Float(number) if number.is_infinite() => format!("{}e999", number.signum()),
        _ => literal_text(tree, literal),
    }
}
