//! Errors in the unification of a quote, and in functions that should serve both stages.

use lariat_vm::Span;

use super::type_error;
use crate::diagnostic::Diagnostic;

/// The most reasons that a chain of functions which are not code shows.
const CAUSES_SHOWN: usize = 4;

/// A term of the type `found`, where the quote's text asks for `need` of the same type.
pub fn unmet_need(need: &str, found: &str, span: Span) -> Diagnostic {
    let diagnostic = match found {
        "?" => type_error("the uses of this code need different types", span, format!("it cannot also be {need}")),
        _ => type_error(format!("expected {need}, found {found}"), span, format!("this must be {need}")),
    };
    diagnostic.with_note("all the text of a quote must agree, whatever code its splices bring")
}

pub fn cyclic_type(quote: Span) -> Diagnostic {
    type_error("this code needs a type that holds itself", quote, "no type fits all the uses in this quote")
        .with_help("look for a variable that is applied to itself, or stored inside itself")
}

/// Adds to an error that may come from the element type that `array` was given.
pub fn after_guess(error: Diagnostic, array: Span) -> Diagnostic {
    error
        .with_secondary(array, "nothing before its variable's binder decides the elements, so they are Int")
        .with_help("state the type, as in `([||] : Array Float)`")
}

/// `cause` is the first error from checking the function's definition as code.
pub fn function_is_not_code(name: &str, used: Span, cause: Diagnostic) -> Diagnostic {
    let mut diagnostic = type_error(
        format!("the function `{name}` cannot be used in code"),
        used,
        "used inside a quote",
    )
    .with_secondary(cause.primary.span, cause.message)
    .with_note(
        "a top-level function serves both stages if its parameters have types, and its definition is legal code",
    );
    let innermost = cause.secondary.len().saturating_sub(CAUSES_SHOWN);
    diagnostic.secondary.extend(cause.secondary.into_iter().skip(innermost));
    diagnostic.with_help(format!("mend that, or call it while generating, as in `~(lift ({name} …))`"))
}

pub fn late_function_type(head: Span) -> Diagnostic {
    type_error("its result comes from a variable of type ?, so it needs a result type", head, "")
}
