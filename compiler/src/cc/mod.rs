//! The cast calculus: what elaboration makes, and what the back end and the reference stepper read.

mod term;
mod tree;
mod walk;

pub use term::{Arm, Binding, Literal, Pattern, PatternId, StringId, Term, TermId, Variable};
pub use tree::{ClassifierInfo, List, ListItem, Tree, VariableInfo};

use crate::symbols::Symbols;
use crate::types::TypeId;

/// Everything elaborated so far. It only grows, so an interactive session keeps one.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub symbols: Symbols,
    pub tree: Tree,
}

/// One thing to run: a file with its imports, or one interactive input.
#[derive(Clone, Debug)]
pub struct Entry {
    /// Its top-level items are a chain of `Let`, `LetRec` and `Sequence`. A value that is code is cast to ε.
    /// Its only free variables are the `exports` of earlier entries.
    pub root: TermId,
    /// The type of the value, before that cast.
    pub ty: TypeId,
    /// The top-level variables that later entries may use, in order. Empty unless the session is interactive.
    pub exports: Vec<Variable>,
}

/// Reified code: a term with lexical binders, in the forms that both stages share. Each `scope` is `None`.
///
/// A variable with no binder is free, which only `show`, `print` and error messages allow.
#[derive(Clone, Debug)]
pub struct Reified {
    pub tree: Tree,
    pub root: TermId,
}
