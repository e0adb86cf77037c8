//! Each way in which ★ gets into a program that should be static.

use lariat_vm::Span;

use super::type_error;
use crate::diagnostic::Diagnostic;

#[derive(Clone, Copy, Debug)]
pub enum UnknownCause {
    Written,
    Parameter,
    RecursiveResult,
    CodeType,
    Quote,
    Fail,
    FormAsValue,
    EmptyArray,
}

impl UnknownCause {
    pub fn explain(self, span: Span) -> Diagnostic {
        let (cause, help) = match self {
            UnknownCause::Written => ("it is written here", "write a static type or classifier in its place"),
            UnknownCause::Parameter => ("a parameter with no type has type ?", "give it a type, as in `(x : Int)`"),
            UnknownCause::RecursiveResult => (
                "a `let rec` with no result type has the result ?",
                "state the result, as in `let rec f (n : Int) : Int = …`",
            ),
            UnknownCause::CodeType => {
                ("a code type with no classifier has the classifier ?", "name its scope, as in ``Int''eps or ``Int''a")
            }
            UnknownCause::Quote => (
                "a quote with no classifier, written or expected, has the classifier ?",
                "name its scope, as in ``1 + 2''eps or ``x''a",
            ),
            UnknownCause::Fail => (
                "`fail` and `exit` have the result ?",
                "state the type that its place needs, as in `(fail \"…\" : Int)`",
            ),
            UnknownCause::FormAsValue => (
                "this form has type ? unless it is given all its arguments",
                "pass a function with types, such as `fun (x : Int) (y : Int). min x y`",
            ),
            UnknownCause::EmptyArray => {
                ("an empty array with no annotation has elements of type ?", "write `([||] : Array Int)`, for example")
            }
        };
        type_error(format!("a static program cannot use the unknown type ?, but {cause}"), span, "not static")
            .with_help(help)
    }
}
