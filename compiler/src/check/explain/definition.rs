//! Faulty definitions and patterns.

use lariat_vm::Span;

use super::{Explainer, type_error};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::symbols::ConstructorId;
use crate::syntax::{ExprId, Identifier};
use crate::types::{Type, TypeId};

pub fn recursive_value(span: Span) -> Diagnostic {
    type_error("`let rec` can only define functions", span, "this is not a `fun`, `/\\` or `=>` term")
        .with_help("give the definition a parameter, or drop `rec`")
}

pub fn missing_case(example: &str, has_guards: bool, head: Span) -> Diagnostic {
    let message = format!("this `match` has no arm for `{example}`");
    let warning = Diagnostic::at(DiagnosticKind::Warning, message, head, "such a value is a run-time error")
        .with_help(format!("add an arm `| {example} -> …`, or `| _ -> …` for all the rest"));
    if has_guards { warning.with_note("an arm with a guard does not count, since the guard may fail") } else { warning }
}

pub fn constructor_meant_as_alias(ty: &str, constructor: &str, span: Span) -> Diagnostic {
    let message = format!("this declares a constructor named `{constructor}`, and does not make `{ty}` an alias");
    let alias = match constructor {
        "Ref" | "Array" => format!("start the argument on this line, as in `type {ty} = {constructor} Int`"),
        _ => format!("write `type {ty} = ({constructor})`"),
    };
    Diagnostic::at(DiagnosticKind::Warning, message, span, "a single name after `=` is a constructor")
        .with_help(format!("for an alias, {alias}; for a constructor, write `| {constructor}`"))
}

pub fn dropped_comparison(span: Span) -> Diagnostic {
    Diagnostic::at(DiagnosticKind::Warning, "this `=` compares, and does not assign", span, "its result is dropped")
        .with_help("define with `let x = …`; assign to a reference with `r := …`, and to an element with `a.(i) <- …`")
}

impl Explainer<'_> {
    pub fn duplicate_name(&self, again: Identifier, first: Span, place: &str) -> Diagnostic {
        type_error(format!("`{}` is defined twice in {place}", self.text(again.name)), again.span, "defined again here")
            .with_secondary(first, "first defined here")
            .with_help("rename one of them")
    }

    pub fn constructor_arity(&self, constructor: ConstructorId, span: Span) -> Diagnostic {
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

    pub fn recursive_alias(&self, mention: Identifier) -> Diagnostic {
        let name = self.text(mention.name);
        type_error(format!("the alias `{name}` is recursive"), mention.span, "this is part of its own definition")
            .with_help(format!("only a variant or a record can hold itself, as in `type {name} = {name} of …`"))
    }

    pub fn pattern_mismatch(&self, span: Span, tested: TypeId, ty: TypeId, subject: Option<ExprId>) -> Diagnostic {
        let matched = match self.types().get(tested) {
            Type::Tuple(parts) => format!("a tuple of {}", parts.len()),
            _ => format!("a value of type {}", self.type_text(tested)),
        };
        let (diagnostic, text) = (self.unmatchable(span, &matched, ty, subject), self.type_text(ty));
        match self.type_text(tested) == text {
            true => diagnostic.with_note(format!("two different types are both named {text}")),
            false => diagnostic,
        }
    }

    pub fn record_pattern_mismatch(&self, span: Span, ty: TypeId, subject: Option<ExprId>) -> Diagnostic {
        self.unmatchable(span, "a record", ty, subject)
    }

    fn unmatchable(&self, span: Span, matched: &str, ty: TypeId, subject: Option<ExprId>) -> Diagnostic {
        let ty = self.type_text(ty);
        let message = format!("this pattern matches {matched}, but the value has type {ty}");
        subject.into_iter().fold(type_error(message, span, format!("expected {ty}")), |diagnostic, subject| {
            diagnostic.with_secondary(self.value_span(subject), "the value comes from here")
        })
    }

    pub fn unbound_in_alternative(&self, variable: Identifier, lacking: Span) -> Diagnostic {
        let name = self.text(variable.name);
        type_error(
            format!("this alternative does not bind `{name}`, but another does"),
            lacking,
            format!("no `{name}` here"),
        )
        .with_secondary(variable.span, "bound here")
        .with_help("bind the same variables in each alternative, or write separate arms")
    }

    /// Each pair is a variable of one alternative, with its type there.
    pub fn alternatives_disagree(&self, earlier: (Identifier, TypeId), later: (Identifier, TypeId)) -> Diagnostic {
        let (name, wanted, found) = (self.text(later.0.name), self.type_text(earlier.1), self.type_text(later.1));
        let message = format!("`{name}` has type {found} in this alternative, but {wanted} in the one before it");
        type_error(message, later.0.span, format!("expected {wanted}, found {found}"))
            .with_secondary(earlier.0.span, format!("this has type {wanted}"))
            .with_help("write separate arms")
    }
}
