//! A term that is used in a way that its type does not allow.

use lariat_vm::{Base, Operator};

use super::{Explainer, type_error};
use crate::check::predefined::Form;
use crate::diagnostic::Diagnostic;
use crate::syntax::{Expr, ExprId, Notation};
use crate::types::{Type, TypeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    Call,
    Read,
    Assign,
    Index,
    Length,
    Operand(Operator),
    Negate,
    /// The argument of a form that takes many types.
    Form(Form),
    Field,
    Instantiate,
    Discharge,
    Splice,
    Lift,
    Run,
}

const COMPARABLE: &str = "takes values that hold no function, cell or code";
const ORDERED: &str = "takes Int, Float, String or tuples of those";

impl Use {
    fn rule(self, notation: Notation) -> String {
        match self {
            Use::Call => "only a function can be called".to_owned(),
            Use::Read => "`!` reads a reference".to_owned(),
            Use::Assign => "`:=` assigns to a reference".to_owned(),
            Use::Index => "only an array can be indexed".to_owned(),
            Use::Length => "`length` takes an array".to_owned(),
            Use::Operand(operator @ (Operator::Equal | Operator::NotEqual)) => {
                format!("`{}` {COMPARABLE}", operator.symbol())
            }
            Use::Operand(operator) if operator.is_comparison() => format!("`{}` {ORDERED}", operator.symbol()),
            Use::Form(Form::Abs) => "`abs` takes Int or Float".to_owned(),
            Use::Form(form @ (Form::Min | Form::Max)) => format!("`{}` {ORDERED}", form.name()),
            Use::Form(form @ (Form::Genlet | Form::TypeOf)) => format!("`{}` takes code", form.name()),
            Use::Form(form) => format!("`{}` {COMPARABLE}", form.name()),
            Use::Field => "only a record has fields".to_owned(),
            Use::Operand(operator) => format!("`{}` takes {}", operator.symbol(), one_of(operator.operand_types())),
            Use::Negate => format!("`-` takes {}", one_of(Operator::Subtract.operand_types())),
            Use::Instantiate => format!("only a `{}` value takes a classifier in `[ ]`", notation.pick("forall", "∀")),
            Use::Discharge => format!("`{}` discharges a constraint", notation.pick("@", "[ ]")),
            Use::Splice => "only code can be spliced".to_owned(),
            Use::Lift => "`lift` takes base values, and tuples, records, variants and arrays of those".to_owned(),
            Use::Run => "`run` takes code".to_owned(),
        }
    }
}

fn proper_use_in_lar(ty: &Type, usage: Use) -> Option<&'static str> {
    Some(match (ty, usage) {
        (Type::Forall(..), _) => "give it a classifier first, as in `(f [ε])`",
        (Type::Ref(_), _) => "read the reference first, with `(! r)`",
        (Type::Base(_), Use::Splice) => "make code with a quote, as in `(‶ 1 ″ ε)`",
        (Type::Code(..), Use::Call) => {
            "to call it in generated code, splice it into a quote, as in `(‶ ((~ f) 1) ″ ε)`"
        }
        (_, Use::Assign) => "variables do not change: bind it to `(ref …)`, and read it with `(! x)`",
        _ => return None,
    })
}

fn one_of(bases: &[Base]) -> String {
    let names: Vec<_> = bases.iter().map(|base| base.name()).collect();
    match names.split_last() {
        Some((last, others @ [_, ..])) => format!("{} or {last}", others.join(", ")),
        _ => names.concat(),
    }
}

impl Explainer<'_> {
    pub fn misuse(&self, ty: TypeId, source: ExprId, usage: Use) -> Diagnostic {
        let text = self.type_text(ty);
        let subject = self.name_of(source).map_or_else(|| "this".to_owned(), |name| format!("`{name}`"));
        let message = format!("{}, but {subject} has type {text}", usage.rule(self.notation));
        let diagnostic = type_error(message, self.value_span(source), format!("this has type {text}"));
        Diagnostic { help: self.proper_use(ty, source, usage).map(str::to_owned), ..diagnostic }
    }

    fn proper_use(&self, ty: TypeId, source: ExprId, usage: Use) -> Option<&'static str> {
        let is_record = self.program.symbols.record(ty).is_some();
        let is_comparable = self.types().facts(ty).shows.is_comparable();
        let orders = matches!(usage, Use::Form(Form::Min | Form::Max))
            || matches!(usage, Use::Operand(operator) if operator.is_comparison());
        Some(match (self.types().get(ty), usage) {
            (ty, _) if self.notation == Notation::Lar => return proper_use_in_lar(ty, usage),
            (Type::Function(..) | Type::Forall(..) | Type::Constraint(..), Use::Splice) => {
                "`~` takes only the next atom: to splice the result of a call, write `~(f x)`"
            }
            (Type::Array(_), Use::Splice) => "`~a.(i)` indexes in the code: to splice an element, write `~(a.(i))`",
            (Type::Variant(_), Use::Splice) if is_record => {
                "`~p.x` reads the field in the code: to splice a field of this record, write `~(p.x)`"
            }
            (Type::Variant(_), Use::Read) if is_record => {
                "`!p.x` is `(!p).x`: to read a cell in a field, write `!(p.x)`"
            }
            (Type::Tuple(_), Use::Field) => "take a tuple apart with `let (a, b) = pair`",
            (Type::Variant(_), Use::Field) => "take a variant apart with `match`",
            (Type::Array(_), Use::Field) => {
                "an array has `length a` and `a.(i)`, and `import \"std:array\"` gives more"
            }
            (Type::Base(Base::String), Use::Field) => {
                "there are no methods; write `string_length s`, `trim s` and so on"
            }
            (Type::Function(..), Use::Field) => "`f x.y` passes `x.y`: to read a field of a result, write `(f x).y`",
            (Type::Variant(_) | Type::Array(_) | Type::Tuple(_) | Type::Base(_), _) if orders && is_comparable => {
                "`compare a b < 0` orders all that `=` takes"
            }
            (Type::Base(_), Use::Splice) => {
                "a plain value needs no `~`: use its name in the code, or write `~(lift …)`"
            }
            (Type::Forall(..), _) => "give it a classifier first, as in `f[eps]`",
            (Type::Constraint(..), _) => "discharge its constraint first, as in `f @`",
            (Type::Array(_), Use::Instantiate) => "an array is indexed as `a.(i)`",
            (Type::Array(_), Use::Assign) => "an element is assigned as `a.(i) <- x`",
            (Type::Ref(_), _) => "read the reference first, with `!`",
            (Type::Code(..), Use::Lift) => "it is already code",
            (Type::Code(..), Use::Instantiate | Use::Discharge) => return None,
            (Type::Code(..), _) => "to do this in generated code, splice it into a quote, as in ``~c + 1''",
            (Type::Base(Base::String), Use::Operand(Operator::Add)) => "strings are joined with `^`",
            (Type::Base(Base::String), Use::Length) => "use `string_length`",
            (Type::Base(Base::String), Use::Index) => "use `substring s start count`",
            (Type::Base(Base::Bool), Use::Read) => "the negation of a Bool is `not b`",
            (Type::Base(_), Use::Operand(Operator::Concatenate)) => "`show x` gives any value as a String",
            (Type::Function(..), Use::Operand(Operator::Subtract)) => "a negative argument needs parentheses: `f (-1)`",
            (_, Use::Assign) if matches!(self.syntax[source], Expr::Index { .. }) => {
                "an element is assigned as `a.(i) <- x`"
            }
            (_, Use::Assign) if matches!(self.syntax[source], Expr::Field { .. }) => {
                "fields do not change: make a copy with `{ p with x = … }`, or give the field a `Ref` type"
            }
            (_, Use::Assign) => "variables do not change: define it as `let x = ref …`, and read it with `!x`",
            (_, Use::Call) if matches!(self.syntax[source], Expr::Apply(..)) => {
                "there may be an argument too many, or a `;` or parentheses missing"
            }
            _ => return None,
        })
    }

    pub fn unapplied_form(&self, form: Form, head: ExprId) -> Diagnostic {
        let name = form.name();
        let (count, parameters) = if form.arity() == 1 { ("its argument", "x") } else { ("both its arguments", "n x") };
        type_error(format!("`{name}` must be given {count}"), self.span(head), "this is not an ordinary function")
            .with_help(format!("to pass it as a value, write `fun {parameters}. {name} {parameters}`"))
    }
}
