//! The wording of errors and warnings. Types appear bare, since they may hold backquotes themselves.

mod definition;
mod extrusion;
mod limit;
mod mismatch;
mod misuse;
mod name;
mod stage;
mod unknown;

pub(super) use definition::{dropped_comparison, missing_case, recursive_value};
use lariat_vm::Span;
pub(super) use limit::{too_many_types, type_too_deep, type_too_large};
pub(super) use mismatch::Mismatch;
pub(super) use misuse::Use;
pub(super) use stage::{
    MetaOnly, classifier_meant_as_parameter, recursive_code_needs_result, splice_outside_code, type_not_in_code,
};
pub(super) use unknown::UnknownCause;

use super::Checker;
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::syntax::{Expr, ExprId};
use crate::types::{Classifier, TypeId, classifier_text, type_text};

/// About how many bytes of one type a message shows.
const TYPE_TEXT_LIMIT: usize = 200;

fn type_error(message: impl Into<String>, span: Span, label: impl Into<String>) -> Diagnostic {
    Diagnostic::at(DiagnosticKind::Type, message, span, label)
}

impl Checker<'_> {
    fn type_text(&self, ty: TypeId) -> String {
        type_text(&self.program.symbols, &self.program.tree, ty, TYPE_TEXT_LIMIT)
    }

    fn classifier_text(&self, classifier: Classifier) -> String {
        classifier_text(&self.program.symbols, &self.program.tree, classifier)
    }

    /// The span of the term that gives `expr` its value, past any `let` and `;`.
    fn value_span(&self, mut expr: ExprId) -> Span {
        loop {
            expr = match self.syntax[expr] {
                Expr::Let { body, .. } => body,
                Expr::Sequence(ref statements) if let Some(&last) = statements.last() => last,
                _ => return self.span(expr),
            };
        }
    }

    /// The name of a term that is just a name.
    fn name_of(&self, expr: ExprId) -> Option<&str> {
        match self.syntax[expr] {
            Expr::Variable(name) | Expr::Constructor(name) => Some(self.text(name)),
            _ => None,
        }
    }
}
