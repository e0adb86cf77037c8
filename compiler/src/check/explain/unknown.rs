//! Each way in which ★ gets into a program that should be static.

use lariat_vm::Span;

use super::type_error;
use crate::diagnostic::Diagnostic;
use crate::syntax::Notation;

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
    TypeSplice,
    Block,
    Named,
}

impl UnknownCause {
    pub fn explain(self, span: Span, notation: Notation) -> Diagnostic {
        let (cause, help) = match self {
            UnknownCause::Written => ("it is written here", "write a static type or classifier in its place"),
            UnknownCause::Parameter => ("a parameter with no type has type ?", "give it a type, as in `(x : Int)`"),
            UnknownCause::RecursiveResult => (
                "a `let rec` with no result type has the result ?",
                "state the result, as in `let rec f (n : Int) : Int = …`",
            ),
            UnknownCause::CodeType => (
                "a code type with no classifier has the classifier ?",
                "name its scope, as in ``Int''eps for closed code",
            ),
            UnknownCause::Quote => (
                "a quote with no classifier, written or expected, has the classifier ?",
                "name its scope, as in ``1 + 2''eps for closed code",
            ),
            UnknownCause::Fail => (
                "`fail` and `exit` have the result ?",
                "state the type that its place needs, as in `(fail \"…\" : Int)`",
            ),
            UnknownCause::FormAsValue => (
                "this form has type ? unless it is given all its arguments",
                "pass a function with types, such as `fun (x : Int) (y : Int). min x y`",
            ),
            UnknownCause::TypeSplice => ("a type splice makes a type that is late", "write the type itself"),
            UnknownCause::Block => {
                ("`with_let` and `with_letrec` give code of type ?", "use `genlet`, or write the `let`")
            }
            UnknownCause::Named => ("the field of `Named` has type ?", "match it with `_`"),
            UnknownCause::EmptyArray => {
                ("an empty array with no annotation has elements of type ?", "write `([||] : Array Int)`, for example")
            }
        };
        let help = match (notation, self) {
            (Notation::Lar, UnknownCause::Parameter) => "give it a type, as in `(λ (x : Int) …)`",
            (Notation::Lar, UnknownCause::CodeType) => "name its scope, as in `(‶ Int ″ ε)`",
            (Notation::Lar, UnknownCause::Quote) => "name its scope, as in `(‶ 1 ″ ε)`",
            _ => help,
        };
        let message = format!("a static program cannot use the unknown type ?, but {cause}");
        type_error(message.replace('?', notation.unknown()), span, "not static").with_help(help)
    }
}
