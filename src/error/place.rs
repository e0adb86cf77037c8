//! Places in source text, as people count them.

use std::fmt;
use std::sync::Arc;

use lariat_compiler::source::{SourceFile, SourceMap};
use lariat_vm::Span;

use super::harmless;

/// A stretch of one source file. It displays as `FILE:LINE:COLUMN`.
///
/// Lines and columns count from 1, and columns count characters.
#[derive(Clone)]
pub struct Place {
    pub(crate) source: Arc<SourceFile>,
    pub(crate) span: Span,
}

impl Place {
    pub(crate) fn new(sources: &SourceMap, span: Span) -> Option<Self> {
        Some(Place { source: Arc::clone(sources.shared_file(span)?), span })
    }

    /// The file's path, or the name that its text was compiled under.
    pub fn file(&self) -> &str {
        self.source.name()
    }

    /// The line of the first character.
    pub fn line(&self) -> usize {
        self.source.locate(self.span).line
    }

    /// The column of the first character.
    pub fn column(&self) -> usize {
        self.source.locate(self.span).column
    }

    /// The line that it ends on.
    pub fn end_line(&self) -> usize {
        self.source.locate(self.end()).line
    }

    /// The column just after the last character.
    pub fn end_column(&self) -> usize {
        self.source.locate(self.end()).column
    }

    /// The source text that it covers.
    pub fn text(&self) -> &str {
        &self.source.text()[self.source.range(self.span)]
    }

    fn end(&self) -> Span {
        Span { start: self.span.end, end: self.span.end }
    }
}

impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        self.span == other.span && Arc::ptr_eq(&self.source, &other.source)
    }
}

impl Eq for Place {}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", harmless(self.file()), self.line(), self.column())
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Place({self})")
    }
}
