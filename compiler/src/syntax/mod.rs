//! From text to the syntax tree, for both notations.

mod characters;
mod error;
mod invisible;
mod lar;
mod level;
mod lrt;
mod nesting;
mod tree;

pub(crate) use invisible::invisible_name;
use lariat_vm::Span;
pub(crate) use level::Level;
pub use lrt::is_variable_name;
pub use nesting::MAX_NESTING;
pub use tree::{
    Arm, Binding, Classifier, ConstructorDeclaration, Definition, Expr, ExprId, Field, Identifier, Item, Parameter,
    ParameterKind, Pattern, PatternId, Tag, Tree, TypeBody, TypeDeclaration, TypeExpr, TypeExprId,
};

use crate::diagnostic::Diagnostic;
use crate::names::Names;
pub use crate::source::Notation;
use crate::source::{SourceFile, SourceMap};

/// After this many errors, the file is probably not Lariat at all.
const MOST_ERRORS: usize = 20;

/// The syntax of one file, or of one interactive input.
#[derive(Clone, Debug)]
pub struct Module {
    pub notation: Notation,
    pub items: Vec<Item>,
    pub tree: Tree,
    /// The whole text.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Parsed {
    /// Lacks each item that has an error.
    pub module: Module,
    /// Errors only, in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
    /// About text that is valid, but probably does not mean what it looks like.
    pub warnings: Vec<Diagnostic>,
    /// Whether the only fault is that the text ends too soon, so that a prompt should ask for another line.
    pub incomplete: bool,
}

pub fn parse(file: &SourceFile, notation: Notation, names: &mut Names) -> Parsed {
    let mut parsed = match notation {
        Notation::Lrt => lrt::parse(file, names),
        Notation::Lar => lar::parse(file, names),
    };
    parsed.warnings.extend(invisible::direction_warnings(file));
    parsed
}

/// What an editor can use of a file that has syntax errors.
pub struct Salvaged {
    pub module: Module,
    /// The parts that had to be guessed at.
    pub damaged: Vec<Span>,
}

pub fn salvage(file: &SourceFile, notation: Notation, names: &mut Names) -> Salvaged {
    match notation {
        Notation::Lrt => lrt::salvage(file, names),
        Notation::Lar => lar::salvage(file, names),
    }
}

/// Whether `text` is the start of a program, but not yet a whole one.
pub fn is_incomplete(text: &str, notation: Notation) -> bool {
    let mut sources = SourceMap::default();
    sources.add("", text).is_ok_and(|file| parse(&sources[file], notation, &mut Names::default()).incomplete)
}
