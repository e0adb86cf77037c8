//! The limit on how deeply source may nest.

use lariat_vm::Span;

use super::error::SyntaxError;
use crate::diagnostic::DiagnosticKind;

/// How deeply terms, patterns and types may nest. Each bracket, prefix operator and open form is a level, so a
/// construct made of five of them can still be nested nearly 10,000 times. Chains are not nesting.
pub const MAX_NESTING: usize = 50_000;

pub(super) fn too_deep(span: Span) -> SyntaxError {
    SyntaxError::new(span, format!("the source nesting limit of {MAX_NESTING} levels was reached"))
        .kind(DiagnosticKind::Limit)
        .label("this is nested too deeply")
        .help("this limit is fixed; name inner parts with `let`, since a chain of `let`s is not nesting")
}
