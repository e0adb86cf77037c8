//! What a compilation keeps for an editor. One that has a survey goes on past syntax errors and failed imports.

use std::path::PathBuf;

use hashbrown::HashMap;
use lariat_vm::Span;

use super::Origin;
use crate::check::{Recorder, Summary};
use crate::symbols::Name;
use crate::syntax::Module;

#[derive(Debug, Default)]
pub(crate) struct Survey {
    pub recorder: Recorder,
    pub builtins: HashMap<Name, Summary>,
    /// In the order of the source map, so the main file is first.
    pub files: Vec<SurveyedFile>,
    /// The path of each import, and the key that it resolved to.
    pub imports: Vec<(Span, PathBuf)>,
    /// Where the checker's complaints may only be echoes of a syntax error or a failed import.
    pub damaged: Vec<Span>,
    /// `None` if the main file is not text.
    pub main: Option<Module>,
}

#[derive(Debug)]
pub(crate) struct SurveyedFile {
    pub origin: Origin,
    /// The path of the import that first read it.
    pub imported_at: Option<Span>,
}
