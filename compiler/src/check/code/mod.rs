//! Code: the terms between a quote and its splices. Typing here is exact, and needs no casts.

mod binder;
mod infer;
mod operation;
mod part;
mod quote;
mod shape;

use lariat_vm::Builtin;
use lariat_vm::stack::with_room;
pub(super) use quote::{OpenQuote, Tagging};
pub(super) use shape::Shapes;
use shape::{Layer, Shape};
use smallvec::SmallVec;

use super::cast::Demand;
use super::environment::StagedVariable;
use super::explain::MetaOnly;
use super::predefined::{Function, Meaning};
use super::spine::Spine;
use super::{Checker, Stage};
use crate::cc::{Term, TermId};
use crate::symbols::Name;
use crate::syntax::{Expr, ExprId};
use crate::types::TypeId;

/// An elaborated code term.
#[derive(Clone, Copy, Debug)]
struct Code {
    term: TermId,
    shape: Shape,
}

impl Checker<'_> {
    fn code(&mut self, expr: ExprId) -> Code {
        with_room(|| {
            let (head, mut spine) = Spine::of(self.syntax, expr);
            let mut code = self.code_head(head, &mut spine);
            if matches!(code.shape, Shape::Known(ty) if self.is_erroneous(ty)) {
                self.open_quote_mut().uses_error = true;
            }
            while let Some(form) = spine.next() {
                code = self.code_around(code, form);
            }
            code
        })
    }

    fn shaped(&mut self, term: Term, shape: impl Into<Shape>, source: ExprId) -> Code {
        Code { term: self.add(term, source), shape: shape.into() }
    }

    fn erroneous_code(&mut self, source: ExprId) -> Code {
        Code { term: self.erroneous(source).term, shape: TypeId::ERROR.into() }
    }

    fn not_yet(&mut self, span: lariat_vm::Span) {
        use crate::diagnostic::{Diagnostic, DiagnosticKind};
        self.report(|_| Diagnostic::at(DiagnosticKind::Type, "this form is not supported in code yet", span, ""));
    }

    fn code_not_yet(&mut self, expr: ExprId) -> Code {
        self.not_yet(self.span(expr));
        self.erroneous_code(expr)
    }

    fn not_in_code(&mut self, form: MetaOnly, source: ExprId) -> Code {
        self.report(|this| form.explain(this.span(source)));
        self.erroneous_code(source)
    }

    /// A form of a spine, given its leftmost part.
    fn code_around(&mut self, left: Code, expr: ExprId) -> Code {
        match self.syntax[expr] {
            Expr::Apply(function, argument) => self.code_apply(left, function, argument, expr),
            Expr::Binary(operator, first, second) => self.code_binary(operator, left, first, second, expr),
            Expr::And(first, second) => self.code_logical(Term::And, left, first, second, expr),
            Expr::Or(first, second) => self.code_logical(Term::Or, left, first, second, expr),
            Expr::Index { array, index } => self.code_index(left, array, index, expr),
            Expr::Field { .. } => self.code_not_yet(expr),
            _ if left.shape == TypeId::ERROR.into() => left,
            _ => self.not_in_code(MetaOnly::ClassifierForm, expr),
        }
    }

    /// The leftmost term of a spine. A built-in form takes its operands from the spine.
    fn code_head(&mut self, expr: ExprId, spine: &mut Spine) -> Code {
        match self.syntax[expr] {
            Expr::Literal(ref scalar) => {
                let (literal, ty) = self.literal(scalar);
                self.shaped(Term::Literal(literal), ty, expr)
            }
            Expr::Variable(name) => self.code_name(name, expr, spine),
            Expr::Lambda { ref parameters, body } => self.code_lambda(parameters, body, expr),
            Expr::Let { .. } | Expr::Sequence(_) => self.code_chain(expr),
            Expr::If { .. } => self.code_conditional(expr),
            Expr::For { variable, scope, head, from, to, body } => {
                let [from, to] = [from, to].map(|bound| self.code_as(bound, TypeId::INT, Demand::Bound));
                let variable = self.add_variable(variable.map(|variable| variable.name), TypeId::INT, head);
                let outside = self.outside();
                let scope = Some(self.open_scope(scope, &[variable], head));
                let body = self.dropped_code(body).term;
                self.close_scopes(outside);
                self.shaped(Term::For { variable, scope, from, to, body }, TypeId::UNIT, expr)
            }
            Expr::While { condition, body } => {
                let condition = self.code_as(condition, TypeId::BOOL, Demand::Condition);
                let body = self.dropped_code(body).term;
                self.shaped(Term::While { condition, body }, TypeId::UNIT, expr)
            }
            Expr::Pipe { .. } | Expr::Piped(_) | Expr::Record(_) | Expr::Field { .. } | Expr::With { .. } => {
                self.code_not_yet(expr)
            }
            Expr::Negate(operand) => self.code_negate(operand, expr),
            Expr::Tuple(ref components) => {
                let parts: Vec<_> = components.iter().map(|&component| self.code(component)).collect();
                let shape = self.compose(Layer::Tuple(parts.iter().map(|part| part.shape).collect()), self.span(expr));
                let terms = self.program.tree.add_list(parts.iter().map(|part| part.term));
                self.shaped(Term::Tuple(terms), shape, expr)
            }
            Expr::Array(ref elements) => self.code_array_literal(elements, expr),
            Expr::SetIndex { array, index, value } => self.code_set_index(array, index, value, expr),
            Expr::Ref(content) => self.code_new_cell(content, expr),
            Expr::Deref(cell) => self.code_deref(cell, expr),
            Expr::Assign { cell, value } => self.code_assign(cell, value, expr),
            Expr::Annotate(inner, written) => {
                let ty = self.annotation(written, Stage::Code);
                Code { term: self.code_as(inner, ty, Demand::Annotation(written)), shape: ty.into() }
            }
            Expr::Splice(operand) => self.splice(operand, expr),
            Expr::Constructor(name) if self.environment.constructors.get(name).is_none() => {
                self.look_up_constructor(name, self.span(expr));
                self.erroneous_code(expr)
            }
            Expr::Constructor(_) => self.not_in_code(MetaOnly::Variant, expr),
            Expr::Match { .. } => self.not_in_code(MetaOnly::Match, expr),
            Expr::Quote(..) => self.not_in_code(MetaOnly::Quote, expr),
            Expr::Assume { .. } => self.not_in_code(MetaOnly::ClassifierForm, expr),
            Expr::Apply(..)
            | Expr::Binary(..)
            | Expr::And(..)
            | Expr::Or(..)
            | Expr::Index { .. }
            | Expr::Instantiate(..)
            | Expr::Discharge(_) => self.code(expr),
        }
    }

    fn code_name(&mut self, name: Name, expr: ExprId, spine: &mut Spine) -> Code {
        match self.look_up_variable(name, self.span(expr), Stage::Code) {
            Some(Meaning::Value(StagedVariable::Code(variable))) => self.code_variable(variable, name, expr),
            Some(Meaning::Value(StagedVariable::Meta(variable))) => self.lifted_variable(variable, name, expr),
            Some(Meaning::Function(Function::Builtin(Builtin::Fail))) => self.not_in_code(MetaOnly::Fail, expr),
            Some(Meaning::Function(function)) => {
                let ty = function.ty(&mut self.program.symbols);
                self.shaped(function.term(), ty, expr)
            }
            Some(Meaning::Form(form)) => match self.form_call(form, expr, spine) {
                Some(call) => self.code_form(call),
                None => self.erroneous_code(expr),
            },
            None => self.erroneous_code(expr),
        }
    }

    /// An `if`, with the whole of any `else if` chain that it starts.
    fn code_conditional(&mut self, expr: ExprId) -> Code {
        let mut tests: SmallVec<[(ExprId, TermId, Code, ExprId); 4]> = SmallVec::new();
        let mut last = expr;
        while let Expr::If { condition, then, otherwise: Some(otherwise) } = self.syntax[last] {
            let condition = self.code_as(condition, TypeId::BOOL, Demand::Condition);
            tests.push((last, condition, self.code(then), then));
            last = otherwise;
        }
        let mut code = if let Expr::If { condition, then, .. } = self.syntax[last] {
            let condition = self.code_as(condition, TypeId::BOOL, Demand::Condition);
            let then = self.code_as(then, TypeId::UNIT, Demand::BranchWithoutElse);
            let otherwise = super::Typed::unit(&mut self.program.tree, self.syntax.span(last)).term;
            self.shaped(Term::If { condition, then, otherwise }, TypeId::UNIT, last)
        } else {
            self.code(last)
        };
        let branches = tests.iter().map(|&(_, _, then, source)| (then.shape, source)).chain([(code.shape, last)]);
        let shape = self.common_shape(branches, expr);
        for (whole, condition, then, _) in tests.into_iter().rev() {
            code = self.shaped(Term::If { condition, then: then.term, otherwise: code.term }, shape, whole);
        }
        code
    }

    /// The one shape of the branches or elements of `whole`.
    fn common_shape(&mut self, mut parts: impl Iterator<Item = (Shape, ExprId)>, whole: ExprId) -> Shape {
        let Some((shape, mut previous)) = parts.next() else { return self.shapes.hole(whole) };
        for (next, source) in parts {
            if !self.require_shape(next, source, shape, Demand::Alternative(previous)) {
                return TypeId::ERROR.into();
            }
            previous = source;
        }
        shape
    }
}
