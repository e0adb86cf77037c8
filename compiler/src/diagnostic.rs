//! Errors and warnings about source text, as data.

use lariat_vm::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DiagnosticKind {
    Syntax,
    Type,
    /// Scope extrusion that the type checker found.
    Extrusion,
    /// An imported file that cannot be read.
    File,
    /// A stated limit was reached.
    Limit,
    Warning,
}

/// A place, and what to say about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Annotation {
    pub span: Span,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub kind: DiagnosticKind,
    pub message: String,
    pub primary: Annotation,
    pub secondary: Vec<Annotation>,
    pub notes: Vec<String>,
    /// How to fix it.
    pub help: Option<String>,
}
