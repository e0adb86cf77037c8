//! Meta terms. Each synthesises its type; an expected type only guides the forms that cannot.

mod branch;
mod call;
mod cell;
mod classifier;
mod definition;
mod expected;
mod function;
mod operator;
mod overloaded;
mod pipe;
mod record;
pub(super) mod staging;

use expected::Expected;
pub(super) use pipe::Pipe;
use smallvec::SmallVec;

use super::cast::Demand;
use super::environment::StagedVariable;
use super::explain::UnknownCause;
use super::predefined::Meaning;
use super::spine::Spine;
use super::{Checker, Stage, Typed, code};
use crate::cc::Term;
use crate::foreign::Foreign;
use crate::symbols::Name;
use crate::syntax::{Expr, ExprId};
use crate::types::{Type, TypeId};
use lariat_vm::Builtin;
use lariat_vm::stack::with_room;

impl Checker<'_> {
    /// Elaborates a meta term of which nothing is expected.
    pub(super) fn meta(&mut self, expr: ExprId) -> Typed {
        self.meta_in(expr, Expected::NOTHING)
    }

    /// Elaborates a meta term, without casting it to `expected`.
    pub(super) fn meta_expecting(&mut self, expr: ExprId, expected: TypeId) -> Typed {
        self.meta_in(expr, Expected::of(expected))
    }

    fn meta_in(&mut self, expr: ExprId, expected: Expected) -> Typed {
        with_room(|| {
            let (head, mut spine) = Spine::of(self.syntax, expr);
            let mut value = self.meta_head(head, &mut spine, if head == expr { expected } else { Expected::NOTHING });
            self.note_type(spine.taken(), value.ty);
            while let Some(form) = spine.next() {
                value = self.meta_around(value, form);
                self.note_type(form, value.ty);
            }
            value
        })
    }

    /// A form of a spine, given its leftmost part.
    fn meta_around(&mut self, left: Typed, expr: ExprId) -> Typed {
        match self.syntax[expr] {
            Expr::Apply(function, argument) => self.apply(left, function, argument, expr),
            Expr::Binary(operator, first, second) => self.binary(operator, left, first, second, expr),
            Expr::And(first, second) => self.logical(Term::And, left, first, second, expr),
            Expr::Or(first, second) => self.logical(Term::Or, left, first, second, expr),
            Expr::Index { array, index } => self.index(left, array, index, expr),
            Expr::Field { record, field } => self.field(left, record, field, expr),
            Expr::Instantiate(subject, classifier) => self.instantiate(left, subject, classifier, expr),
            Expr::Discharge(subject) => self.discharge(left, subject, expr),
            _ => unreachable!("a spine holds only forms that nest to the left"),
        }
    }

    /// The leftmost term of a spine. A built-in form or a constructor takes its operands from the spine.
    fn meta_head(&mut self, expr: ExprId, spine: &mut Spine, expected: Expected) -> Typed {
        match self.syntax[expr] {
            Expr::Literal(ref scalar) => {
                let (literal, ty) = self.literal(scalar);
                self.typed(Term::Literal(literal), ty, expr)
            }
            Expr::Variable(name) => self.variable(name, expr, spine),
            Expr::Constructor(name) => self.construct(name, expr, spine),
            Expr::Lambda { ref parameters, body } => self.lambda(parameters, body, expected, self.span(expr)),
            Expr::Let { .. } | Expr::Sequence(_) => self.chain(expr, expected),
            Expr::If { .. } => self.conditional(expr, expected),
            Expr::Match { subject, ref arms } => self.match_arms(subject, arms, expected, expr),
            Expr::For { variable, scope, head, from, to, body } => {
                self.forbid_scope_name(scope);
                let [from, to] = [from, to].map(|bound| self.meta_as(bound, TypeId::INT, Demand::Bound));
                let variable = self.add_variable(variable.map(|variable| variable.name), TypeId::INT, head);
                let outside = self.environment.mark();
                self.bind_meta_variable(variable);
                let body = self.dropped(body);
                self.environment.restore(outside);
                self.typed(Term::For { variable, scope: None, from, to, body }, TypeId::UNIT, expr)
            }
            Expr::While { condition, body } => {
                let condition = self.meta_as(condition, TypeId::BOOL, Demand::Condition);
                let body = self.dropped(body);
                self.typed(Term::While { condition, body }, TypeId::UNIT, expr)
            }
            Expr::Pipe { .. } => self.pipeline(expr),
            Expr::Piped(value) => self.piped(value, expected),
            Expr::Record(ref fields) => self.record(fields, expected, expr),
            Expr::With { record, ref fields } => self.update(record, fields, expr),
            Expr::Negate(operand) => self.negate(operand, expr),
            Expr::Tuple(ref components) => self.tuple(components, expected, expr),
            Expr::Array(ref elements) => self.array_literal(elements, expected, expr),
            Expr::SetIndex { array, index, value } => self.set_index(array, index, value, expr),
            Expr::Ref(content) => self.new_cell(content, expr),
            Expr::Deref(cell) => self.deref(cell, expr),
            Expr::Assign { cell, value } => self.assign(cell, value, expr),
            Expr::Annotate(inner, written) => {
                let ty = self.annotation(written, Stage::Meta);
                self.abort(inner, ty)
                    .unwrap_or_else(|| Typed { term: self.meta_as(inner, ty, Demand::Annotation(written)), ty })
            }
            Expr::Quote(body, tag) => code::quote(self, body, tag, expected.guidance(), expr),
            Expr::Splice(operand) => {
                self.report(|explainer| explainer.splice_outside_code(expr));
                self.meta_expecting(operand, TypeId::ERROR);
                self.erroneous(expr)
            }
            Expr::Assume { lower, upper, body } => self.assume(lower, upper, body, expected, expr),
            Expr::Apply(..)
            | Expr::Binary(..)
            | Expr::And(..)
            | Expr::Or(..)
            | Expr::Index { .. }
            | Expr::Field { .. }
            | Expr::Instantiate(..)
            | Expr::Discharge(_) => self.meta(expr),
        }
    }

    fn variable(&mut self, name: Name, expr: ExprId, spine: &mut Spine) -> Typed {
        match self.look_up_variable(name, self.span(expr), Stage::Meta) {
            Some(Meaning::Value(StagedVariable::Meta(variable))) => {
                return self.typed(Term::Variable(variable), self.program.tree[variable].ty, expr);
            }
            Some(Meaning::Function(function)) => {
                if matches!(function, Foreign::Builtin(Builtin::Fail | Builtin::Exit)) {
                    self.forbid_unknown(self.span(expr), UnknownCause::Fail);
                }
                let ty = function.ty(&mut self.program.symbols);
                return self.typed(function.term(), ty, expr);
            }
            Some(Meaning::Form(form)) => {
                if let Some(operation) = form.overloaded().filter(|_| !spine.has_arguments(self.syntax, form.arity())) {
                    return self.overloaded_value(operation, form, expr);
                }
                if !spine.has_arguments(self.syntax, 1)
                    && let Some(function) = staging::as_value(self, form, expr)
                {
                    return function;
                }
                if let Some(call) = self.form_call(form, expr, spine) {
                    return self.form(call);
                }
            }
            Some(Meaning::Value(StagedVariable::Code(code))) => {
                self.report(|this| this.code_variable_in_meta(code, name, expr))
            }
            None => {}
        }
        self.erroneous(expr)
    }

    fn tuple(&mut self, components: &[ExprId], expected: Expected, expr: ExprId) -> Typed {
        let mut values: SmallVec<[Typed; 4]> = SmallVec::new();
        for (position, &component) in components.iter().enumerate() {
            let part = match self.types().get(expected.shape()) {
                Type::Tuple(parts) if parts.len() == components.len() => Some(parts[position]),
                _ => None,
            };
            values.push(self.meta_in(component, expected.part(part)));
        }
        let ty = self.intern(Type::Tuple(values.iter().map(|value| value.ty).collect()), self.span(expr));
        let terms = self.program.tree.add_list(values.iter().map(|value| value.term));
        self.typed(Term::Tuple(terms), ty, expr)
    }
}
