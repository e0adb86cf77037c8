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

impl Diagnostic {
    /// A diagnostic with only its message and its primary place.
    pub fn at(kind: DiagnosticKind, message: impl Into<String>, span: Span, text: impl Into<String>) -> Diagnostic {
        let primary = Annotation { span, text: text.into() };
        Diagnostic { kind, message: message.into(), primary, secondary: Vec::new(), notes: Vec::new(), help: None }
    }

    pub fn with_secondary(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.secondary.push(Annotation { span, text: text.into() });
        self
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn with_help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }
}
