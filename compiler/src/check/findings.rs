//! The diagnostics of one compilation, kept to a number that people will read.

use crate::diagnostic::{Diagnostic, DiagnosticKind};

const MAX_ERRORS: usize = 50;
const MAX_WARNINGS: usize = 20;

#[derive(Debug, Default)]
pub(crate) struct Findings {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    omitted_errors: usize,
    reached_limit: bool,
}

impl Findings {
    pub fn add(&mut self, diagnostic: Diagnostic) {
        match diagnostic.kind {
            DiagnosticKind::Warning if self.wants_warnings() => self.warnings.push(diagnostic),
            DiagnosticKind::Warning => {}
            _ if self.wants_errors() => self.errors.push(diagnostic),
            _ => self.count_omitted_error(),
        }
    }

    /// What reaches a limit once tends to reach it at every later use, so only the first time is kept.
    pub fn add_limit(&mut self, diagnostic: Diagnostic) {
        if !std::mem::replace(&mut self.reached_limit, true) {
            self.add(diagnostic);
        }
    }

    /// Adds to the latest error, unless it was only counted.
    pub fn amend_latest(&mut self, amend: impl FnOnce(Diagnostic) -> Diagnostic) {
        let latest = self.errors.pop_if(|_| self.omitted_errors == 0);
        self.errors.extend(latest.map(amend));
    }

    pub fn count_omitted_error(&mut self) {
        self.omitted_errors += 1;
    }

    pub fn wants_errors(&self) -> bool {
        self.errors.len() < MAX_ERRORS
    }

    pub fn wants_warnings(&self) -> bool {
        self.warnings.len() < MAX_WARNINGS
    }

    pub fn error_count(&self) -> usize {
        self.errors.len() + self.omitted_errors
    }

    /// The errors and then the warnings, each in the order of the source.
    pub fn into_diagnostics(mut self) -> Vec<Diagnostic> {
        self.errors.sort_by_key(|error| error.primary.span.start);
        self.warnings.sort_by_key(|warning| warning.primary.span.start);
        if let (Some(last), omitted @ 1..) = (self.errors.last_mut(), self.omitted_errors) {
            last.notes.push(format!("errors not shown after the first {MAX_ERRORS}: {omitted}"));
        }
        self.errors.append(&mut self.warnings);
        self.errors
    }
}
