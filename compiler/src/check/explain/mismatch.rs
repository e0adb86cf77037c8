//! A term whose type does not fit its place.

use lariat_vm::{Base, Span};

use super::{Explainer, type_error};
use crate::check::cast::Demand;
use crate::diagnostic::Diagnostic;
use crate::syntax::{Expr, ExprId, Notation};
use crate::types::{Difference, Type, TypeId};

#[derive(Clone, Copy)]
pub struct Mismatch {
    pub source: ExprId,
    pub found: TypeId,
    pub wanted: TypeId,
    /// The first parts of `found` and `wanted` that differ.
    pub parts: (TypeId, TypeId),
    pub difference: Difference,
    pub demand: Demand,
}

impl Explainer<'_> {
    pub fn mismatch(&self, mismatch: Mismatch) -> Diagnostic {
        let Mismatch { source, parts, difference, demand, .. } = mismatch;
        if let Difference::Scope { from, to, in_cell } = difference {
            return self.cast_extrusion(mismatch, from, to, in_cell);
        }
        let (found, wanted) = (self.type_text(mismatch.found), self.type_text(mismatch.wanted));
        let message = match demand {
            Demand::Alternative(_) => format!("this has type {found}, but the one before it has type {wanted}"),
            Demand::Operand(operator, _) => {
                format!("the operands of `{}` need one type, but have {wanted} and {found}", operator.symbol())
            }
            Demand::SecondArgument(form, _) => {
                format!("the arguments of `{}` need one type, but have {wanted} and {found}", form.name())
            }
            _ => format!("{} has type {found}, but {wanted} is expected", subject(demand)),
        };
        let mut diagnostic = type_error(message, self.value_span(source), format!("expected {wanted}, found {found}"));
        if let Some((span, reason)) = self.reason(demand, &wanted) {
            diagnostic = diagnostic.with_secondary(span, reason);
        }
        let (left, right) = (self.type_text(parts.0), self.type_text(parts.1));
        if difference == Difference::NoBound {
            let note = format!("no one scope is the nearest that suits both {left} and {right}");
            return diagnostic
                .with_note(note)
                .with_help(format!("annotate both with one classifier, or with {}", self.notation.unknown()));
        }
        if parts != (mismatch.found, mismatch.wanted) {
            diagnostic = diagnostic.with_note(format!("the part that differs: found {left} where {right} is expected"));
        }
        if left == right && matches!(self.types().get(parts.0), Type::Variant(_)) {
            diagnostic = diagnostic.with_note(format!("two different types are both named {left}"));
        }
        Diagnostic { help: self.remedy(mismatch).map(str::to_owned), ..diagnostic }
    }

    /// The place that makes the demand, and what it says.
    pub(super) fn reason(&self, demand: Demand, wanted: &str) -> Option<(Span, String)> {
        Some(match demand {
            Demand::Annotation(written) => (self.syntax.type_span(written), "expected because of this".to_owned()),
            Demand::Argument(function) => (self.span(function), format!("this takes {wanted}")),
            Demand::Stored(target) => (self.span(target), format!("this holds {wanted}")),
            Demand::Field(name) => (name, format!("this field holds {wanted}")),
            Demand::Operand(_, other) | Demand::SecondArgument(_, other) | Demand::Alternative(other) => {
                (self.value_span(other), format!("this has type {wanted}"))
            }
            _ => return None,
        })
    }

    fn remedy(&self, Mismatch { source, found, wanted, demand, .. }: Mismatch) -> Option<&'static str> {
        let gives = |mut function: TypeId| {
            while let Type::Function(_, result) = *self.types().get(function) {
                function = result;
            }
            function == wanted
        };
        Some(match (self.types().get(found), self.types().get(wanted), demand) {
            (found, wanted, _) if self.notation == Notation::Lar => return lar_remedy(found, wanted, demand),
            (_, _, Demand::BranchWithoutElse) => "add an `else` branch, or drop the value with `; ()`",
            (Type::Base(Base::Int), Type::Base(Base::Float), _)
            | (Type::Base(Base::Float), Type::Base(Base::Int), _) => {
                "numbers are never converted silently: use `float n` or `truncate x`, and write `2.0` for a Float"
            }
            (Type::Base(_), Type::Base(Base::String), _) => "`show x` gives any value as a String",
            (&Type::Ref(content), _, _) if content == wanted => "read the reference with `!`",
            (Type::Base(_), Type::Code(..), _) => "make code of it with a quote ``…'', or with `lift`",
            (&Type::Code(code, _), _, _) if code == wanted => {
                "splice code into a quote with `~`, or evaluate it with `run`"
            }
            (Type::Forall(..), Type::Function(..), _) => "instantiate it with a classifier, as in `f[eps]`",
            (Type::Tuple(_), parameter, Demand::Argument(_))
                if matches!(self.syntax[source], Expr::Tuple(_)) && !matches!(parameter, Type::Tuple(_)) =>
            {
                "a function with several parameters is called as `f a b`, not `f (a, b)`"
            }
            (Type::Function(..), _, _) if gives(found) => "an argument may be missing",
            (_, _, Demand::Alternative(_)) => "give them one type, or annotate one of them with ? outside code",
            _ => return None,
        })
    }
}

fn lar_remedy(found: &Type, wanted: &Type, demand: Demand) -> Option<&'static str> {
    Some(match (found, wanted, demand) {
        (Type::Ref(_), Type::Base(_) | Type::Code(..), _) => "read the reference with `(! r)`",
        (Type::Base(_), Type::Code(..), _) => "make code with a quote, as in `(‶ 1 ″ ε)`",
        (Type::Code(..), Type::Base(_), _) => "splice code into a quote with `(~ c)`",
        (Type::Forall(..), Type::Function(..), _) => "instantiate it with a classifier, as in `(f [ε])`",
        (Type::Function(..), Type::Base(_) | Type::Code(..), _) => "an argument may be missing",
        (_, _, Demand::Alternative(_)) => "give them one type, or outside code bind one of them at the type ⋆",
        _ => return None,
    })
}

/// What to call the term that a demand is made of.
pub(super) fn subject(demand: Demand) -> &'static str {
    match demand {
        Demand::Argument(_) | Demand::SecondArgument(..) => "this argument",
        Demand::Field(_) => "this field's value",
        Demand::Stored(_) => "the stored value",
        Demand::Operand(..) | Demand::Logical => "this operand",
        Demand::Condition => "this condition",
        Demand::Index => "this index",
        Demand::Length => "this length",
        Demand::Bound => "this loop bound",
        Demand::BranchWithoutElse => "the branch of an `if` with no `else`",
        Demand::Splice => "the spliced code",
        Demand::TypeSplice => "the spliced type",
        Demand::Staging(_) => "the argument",
        Demand::Run => "the code to run",
        Demand::Result => "the program's result",
        Demand::Annotation(_) | Demand::Alternative(_) | Demand::Precision => "this value",
    }
}
