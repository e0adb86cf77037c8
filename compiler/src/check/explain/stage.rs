//! Forms and names in the wrong stage, and code that lacks a type.

use lariat_vm::Span;

use super::{Explainer, type_error};
use crate::cc::Variable;
use crate::check::environment::CodeVariable;
use crate::check::predefined::Form;
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::symbols::Name;
use crate::syntax::{Expr, ExprId, Identifier, Notation};
use crate::types::{Shows, Type, TypeId};

const CODE_TYPES: &str =
    "code is statically typed, with base types, functions, tuples, Ref, Array, and variants and records of those";

/// A form that code does not have.
#[derive(Clone, Copy, Debug)]
pub enum MetaOnly {
    Quote,
    ClassifierForm,
    Lift,
    Run,
    /// `genlet`, `typeof` or a block.
    Staging(Form),
}

impl MetaOnly {
    fn explain(self, span: Span, notation: Notation) -> Diagnostic {
        let (what, help) = match self {
            MetaOnly::Quote => (
                "another quote",
                notation.pick(
                    "there are only two stages; a quote may stand inside a splice `~(…)`",
                    "there are only two stages; a quote may stand inside a splice `(~ …)`",
                ),
            ),
            MetaOnly::ClassifierForm => (
                "a classifier form",
                notation
                    .pick("move it into a splice, as in `~(f[eps] @ x)`", "move it into a splice, as in `(~ (f [ε]))`"),
            ),
            MetaOnly::Lift => ("`lift`", "lift while generating, as in `~(lift (n + 1))`"),
            MetaOnly::Run => ("`run`", "splice the code in with `~`"),
            MetaOnly::Staging(form) => {
                let name = form.name();
                return type_error(format!("generated code cannot contain `{name}`"), span, "this is inside a quote")
                    .with_help(format!("call it while generating, as in `~({name} …)`"));
            }
        };
        type_error(format!("generated code cannot contain {what}"), span, "this is inside a quote").with_help(help)
    }
}

pub fn type_splice_outside_code(span: Span) -> Diagnostic {
    type_error("a type splice can only stand in code", span, "this type is not part of a quote")
        .with_help("outside a quote, write `?` for a type that is not known until the program runs")
}

pub fn recursive_code_needs_result(head: Span) -> Diagnostic {
    type_error("a `let rec` in code needs a result type", head, "its result has no type")
        .with_help("state it, as in `let rec f (n : Int) : Int = …`")
}

pub fn classifier_meant_as_parameter(name: &str, classifier: Span, variable: Span) -> Diagnostic {
    let message = format!("`{name}` names a classifier that is never used, not a variable");
    Diagnostic::at(DiagnosticKind::Warning, message, classifier, "a bare name after a binder in code names its scope")
        .with_secondary(variable, format!("this `{name}` does not refer to it"))
        .with_help(format!("for another parameter, give it a type, as in `({name} : Int)`"))
}

impl Explainer<'_> {
    pub fn meta_only(&self, form: MetaOnly, span: Span) -> Diagnostic {
        form.explain(span, self.notation)
    }

    pub fn type_not_in_code(&self, what: &str, span: Span) -> Diagnostic {
        let note =
            self.notation.pick(CODE_TYPES, "code is statically typed, with Int, Bool, Str, Unit, functions and Ref");
        type_error(format!("generated code cannot use {what}"), span, "not a type of code").with_note(note)
    }

    pub fn splice_outside_code(&self, splice: ExprId) -> Diagnostic {
        let quote = self.notation.pick("``…''", "(‶ … ″ ε)");
        let (label, help) = if self.quotes.is_empty() {
            let run = self.notation.pick(", or evaluate the code with `run`", "");
            ("this is not inside a quote", format!("put a quote {quote} around it{run}"))
        } else {
            ("this is already inside a splice", format!("drop this `~`, or put a quote {quote} around it"))
        };
        type_error("a splice can only stand in code", self.span(splice), label).with_help(help)
    }

    /// A variant, record or alias that shows something that code does not have.
    pub fn named_type_not_in_code(&self, ty: TypeId, span: Span) -> Diagnostic {
        let shows = self.types().facts(ty).shows;
        let part = if shows.contains(Shows::CODE) {
            "code"
        } else if shows.contains(Shows::UNKNOWN) {
            "the unknown type ?"
        } else {
            "a `forall` or a constraint"
        };
        type_error(
            format!("generated code cannot use the type {}", self.type_text(ty)),
            span,
            format!("this holds {part}"),
        )
        .with_note(CODE_TYPES)
    }

    pub fn scope_name_in_meta(&self, scope: Identifier) -> Diagnostic {
        let message = format!("`{}` names a scope, but only a binder inside a quote opens one", self.text(scope.name));
        type_error(message, scope.span, "this binder is not in code")
    }

    pub fn untyped_code_parameter(&self, name: Option<Identifier>, span: Span) -> Diagnostic {
        let name = name.map_or("_", |name| self.text(name.name));
        type_error(format!("the parameter `{name}` needs a type, because it is in code"), span, "this has no type")
            .with_note("generated code is statically typed, and its parameters are not inferred")
            .with_help(format!("write `({name} : Int)`, for example"))
    }

    pub fn code_variable_in_meta(&self, code: CodeVariable, name: Name, expr: ExprId) -> Diagnostic {
        let name = self.text(name);
        let message = format!("`{name}` is a variable of the generated code, so it has no value while generating");
        type_error(message, self.span(expr), "used outside a quote")
            .with_secondary(self.program.tree[code.variable].span, "bound in code here")
            .with_help(format!("quote it, as in ``{name}'', to get the code that refers to it"))
    }

    pub fn meta_variable_in_code(&self, variable: Variable, name: Name, expr: ExprId) -> Diagnostic {
        let (name, info) = (self.text(name), self.program.tree[variable]);
        let help = match self.types().get(info.ty) {
            Type::Code(..) => format!("it is code, so splice it: `~{name}`"),
            Type::Function(..) | Type::Forall(..) | Type::Constraint(..) => {
                format!(
                    "define `{name}` at the top level or inside the quote, or call it while generating, as in `~({name} …)`"
                )
            }
            Type::Ref(_) => format!("lift its content, as in `~(lift !{name})`, or create the reference in the quote"),
            _ if !self.types().facts(info.ty).shows.intersects(Shows::FUNCTION | Shows::CELL | Shows::META) => {
                format!("to copy its arrays into the code once, splice `genlet (lift {name})`")
            }
            _ => "take it apart outside the quote, and use its parts".to_owned(),
        };
        let message = format!("`{name}` has type {}, so it cannot be lifted into code", self.type_text(info.ty));
        type_error(message, self.span(expr), "used inside a quote")
            .with_secondary(info.span, "defined outside it")
            .with_note("a variable passes into code if it holds only base values, tuples, records and variants")
            .with_help(help)
    }

    /// A part, a literal or a `fail` whose place does not fix its type.
    pub fn undetermined_type(&self, origin: ExprId) -> Diagnostic {
        let (what, written) = match self.syntax[origin] {
            Expr::Splice(operand) => ("this splice".to_owned(), format!("~{}", self.name_of(operand).unwrap_or("c"))),
            Expr::Variable(name) => (format!("`{}` in this code", self.text(name)), self.text(name).to_owned()),
            Expr::Record(_) => ("this record".to_owned(), "{ … }".to_owned()),
            Expr::Array(_) => ("this empty array".to_owned(), "[||]".to_owned()),
            _ => ("this term".to_owned(), "…".to_owned()),
        };
        let help = match (self.notation, &self.syntax[origin]) {
            (Notation::Lar, &Expr::Splice(operand)) => {
                let operand = self.name_of(operand).unwrap_or("c");
                format!("state the type, as in `((~ {operand}) :: T)`, where T is a type such as Int or (→ Int Int)")
            }
            _ => format!("state the type, as in `({written} : T)`, where T is a type such as Int or Array Float"),
        };
        type_error(format!("cannot tell the type of {what}"), self.span(origin), "nothing around it fixes its type")
            .with_note("generated code is statically typed, even when its generator is not")
            .with_help(help)
    }
}
