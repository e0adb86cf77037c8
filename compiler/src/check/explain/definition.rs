//! Faulty definitions and patterns.

use lariat_vm::Span;

use super::type_error;
use crate::check::Checker;
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::symbols::ConstructorId;
use crate::syntax::{ExprId, Identifier};
use crate::types::{Type, TypeId};

pub fn recursive_value(span: Span) -> Diagnostic {
    type_error("`let rec` can only define functions", span, "this is not a `fun`, `/\\` or `=>` term")
        .with_help("give the definition a parameter, or drop `rec`")
}

pub fn missing_case(example: &str, head: Span) -> Diagnostic {
    let message = format!("this `match` has no arm for `{example}`");
    Diagnostic::at(DiagnosticKind::Warning, message, head, "such a value is a run-time error")
        .with_help(format!("add an arm `| {example} -> …`, or `| _ -> …` for all the rest"))
}

pub fn dropped_comparison(span: Span) -> Diagnostic {
    Diagnostic::at(DiagnosticKind::Warning, "this `=` compares, and does not assign", span, "its result is dropped")
        .with_help("define with `let x = …`; assign to a reference with `r := …`, and to an element with `a.(i) <- …`")
}

impl Checker<'_> {
    pub(in crate::check) fn duplicate_name(&self, again: Identifier, first: Span, place: &str) -> Diagnostic {
        type_error(format!("`{}` is defined twice in {place}", self.text(again.name)), again.span, "defined again here")
            .with_secondary(first, "first defined here")
            .with_help("rename one of them")
    }

    pub(in crate::check) fn constructor_arity(&self, constructor: ConstructorId, span: Span) -> Diagnostic {
        let constructor = &self.program.symbols.constructors[constructor.index()];
        let name = self.text(constructor.name);
        match constructor.field {
            None => type_error(format!("the constructor `{name}` has no field"), span, "but it is given one here"),
            Some(field) => {
                let message = format!("the constructor `{name}` has a field of type {}", self.type_text(field));
                type_error(message, span, "this pattern leaves it out")
                    .with_help(format!("write `{name} _` to ignore it"))
            }
        }
    }

    pub(in crate::check) fn pattern_mismatch(
        &self,
        span: Span,
        tested: TypeId,
        ty: TypeId,
        subject: ExprId,
    ) -> Diagnostic {
        let are_namesakes = self.type_text(tested) == self.type_text(ty);
        let tested = match self.types().get(tested) {
            Type::Tuple(parts) => format!("a tuple of {}", parts.len()),
            _ => format!("a value of type {}", self.type_text(tested)),
        };
        let ty = self.type_text(ty);
        let diagnostic = type_error(
            format!("this pattern matches {tested}, but the value has type {ty}"),
            span,
            format!("expected {ty}"),
        )
        .with_secondary(self.value_span(subject), "the value comes from here");
        if are_namesakes {
            diagnostic.with_note(format!("two different types are both named {ty}"))
        } else {
            diagnostic
        }
    }
}
