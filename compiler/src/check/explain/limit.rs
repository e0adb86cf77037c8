//! Types that are too large to work with.

use lariat_vm::Span;

use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::types::{MAX_TYPE_COUNT, MAX_TYPE_DEPTH, MAX_TYPE_SIZE};

const USE_A_VARIANT: &str = "this limit is fixed; declare a variant type for the data, since its name is one node";

pub fn type_too_large(span: Span) -> Diagnostic {
    let message = format!("type size limit reached: a type here unfolds to more than {MAX_TYPE_SIZE} nodes");
    Diagnostic::at(DiagnosticKind::Limit, message, span, "too large to cast or compare").with_help(USE_A_VARIANT)
}

pub fn type_too_deep(span: Span) -> Diagnostic {
    let message = format!("type depth limit reached: this type nests more than {MAX_TYPE_DEPTH} levels deep");
    Diagnostic::at(DiagnosticKind::Limit, message, span, "").with_help(USE_A_VARIANT)
}

pub fn too_many_types(span: Span) -> Diagnostic {
    let message = format!("type count limit reached: the program has more than {MAX_TYPE_COUNT} distinct types");
    Diagnostic::at(DiagnosticKind::Limit, message, span, "").with_help(USE_A_VARIANT)
}
