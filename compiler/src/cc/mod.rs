//! The cast calculus: what elaboration makes, and what the back end and the reference stepper read.

mod term;
mod tree;
mod typing;
mod walk;

use std::sync::Arc;

pub use lariat_vm::code::{BlockKind, Class};
pub use term::{
    Arm, Binding, FieldPattern, FieldValue, Literal, Order, Overloaded, Pattern, PatternId, StringId, Term, TermId,
    Variable,
};
pub use tree::{ClassifierInfo, LateInfo, List, ListItem, Tree, VariableInfo};
pub use typing::Typing;
pub use walk::Binder;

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

/// Reified code: a term with lexical binders, in the forms that both stages share. Each `scope` is `None`, and
/// no type is late.
///
/// A variable with no binder is free, which only `show`, `print` and error messages allow.
#[derive(Clone, Debug)]
pub struct Reified {
    pub tree: Tree,
    pub root: TermId,
    /// The program's symbols with more types, if the code has some that were made at run time.
    pub extended: Option<Arc<Symbols>>,
}

impl Reified {
    /// The symbols that the tree refers to, given those of the program that generated it.
    pub fn symbols<'a>(&'a self, program: &'a Symbols) -> &'a Symbols {
        self.extended.as_deref().unwrap_or(program)
    }
}
