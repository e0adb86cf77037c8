//! Syntax errors, as both parsers build them.

use lariat_vm::Span;

use crate::diagnostic::{Annotation, Diagnostic, DiagnosticKind};

/// Boxed, so that a `Result` adds little to each of a deep parse's frames.
#[derive(Debug)]
pub(super) struct SyntaxError {
    diagnostic: Box<Diagnostic>,
    ends_too_soon: bool,
}

pub(super) type Parse<T> = Result<T, SyntaxError>;

impl SyntaxError {
    pub fn new(span: Span, message: impl Into<String>) -> SyntaxError {
        let diagnostic = Box::new(Diagnostic {
            kind: DiagnosticKind::Syntax,
            message: message.into(),
            primary: Annotation { span, text: String::new() },
            secondary: Vec::new(),
            notes: Vec::new(),
            help: None,
        });
        SyntaxError { diagnostic, ends_too_soon: false }
    }

    pub fn kind(mut self, kind: DiagnosticKind) -> SyntaxError {
        self.diagnostic.kind = kind;
        self
    }

    /// What to write under the primary place.
    pub fn label(mut self, text: impl Into<String>) -> SyntaxError {
        self.diagnostic.primary.text = text.into();
        self
    }

    pub fn also(mut self, span: Span, text: impl Into<String>) -> SyntaxError {
        self.diagnostic.secondary.push(Annotation { span, text: text.into() });
        self
    }

    /// Says how to fix it, unless something already does.
    pub fn help(mut self, text: impl Into<String>) -> SyntaxError {
        self.diagnostic.help.get_or_insert_with(|| text.into());
        self
    }

    pub fn help_instead(mut self, text: &str) -> SyntaxError {
        self.diagnostic.help = Some(text.to_owned());
        self
    }

    /// Records whether more text could mend it.
    pub fn at_end(self, ends_too_soon: bool) -> SyntaxError {
        SyntaxError { ends_too_soon, ..self }
    }

    pub fn ends_too_soon(&self) -> bool {
        self.ends_too_soon
    }

    pub fn is_limit(&self) -> bool {
        self.diagnostic.kind == DiagnosticKind::Limit
    }

    pub fn into_diagnostic(self) -> Diagnostic {
        *self.diagnostic
    }
}

/// A piece of source for a message: in backticks, short, and with nothing that a terminal would act on.
pub(super) fn excerpt(text: &str) -> String {
    const MOST_CHARACTERS: usize = 24;
    let mut shown = String::new();
    for (count, character) in text.chars().enumerate() {
        if count == MOST_CHARACTERS || character == '\n' {
            shown.push('…');
            break;
        } else if lariat_vm::text::is_invisible(character) || super::invisible_name(character).is_some() {
            shown.extend(character.escape_unicode());
        } else {
            shown.push(character);
        }
    }
    if shown.contains('`') { shown } else { format!("`{shown}`") }
}

pub(super) fn integer_out_of_range(span: Span) -> SyntaxError {
    let range = format!("an Int lies between {} and {}", lariat_vm::INT_MIN, lariat_vm::INT_MAX);
    SyntaxError::new(span, "this number does not fit in an Int").label(range)
}
