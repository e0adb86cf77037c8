//! Calls, operators, references and arrays in code.

use lariat_vm::code::Class;
use lariat_vm::{Builtin, Operator};

use super::resolve::PENDING;
use super::shape::{Layer, Shape, Source};
use super::{QuoteChecker, Shaped};
use crate::cc::{Overloaded, Term, TermId};
use crate::check::cast::Demand;
use crate::check::explain::{MetaOnly, Use};
use crate::check::predefined::Form;
use crate::check::spine::{FormCall, Spine};
use crate::syntax::ExprId;
use crate::types::TypeId;

impl QuoteChecker<'_, '_> {
    pub(super) fn apply(&mut self, function: Shaped, source: ExprId, argument: ExprId, expr: ExprId) -> Shaped {
        let (parameter, result) = match self.subject_layer(function.shape, |fresh| Layer::Function(fresh(), fresh())) {
            Layer::Function(parameter, result) => (parameter, result),
            _ => (TypeId::ERROR.into(), self.misused(function.shape, source, Use::Call)),
        };
        let argument = self.code_as(argument, parameter, Demand::Argument(source));
        self.shaped(Term::Apply(function.term, argument), result, expr)
    }

    /// `fail` or `exit`, which has the type that its place needs.
    pub(super) fn abort(&mut self, builtin: Builtin, expr: ExprId, spine: &mut Spine) -> Shaped {
        let parameter = if builtin == Builtin::Fail { TypeId::STRING } else { TypeId::INT };
        let abort = |this: &mut Self, argument: TermId, whole: ExprId| {
            let shape = this.shapes.unknown(Source::Abort, whole);
            this.recording(Term::Abort { builtin, ty: PENDING, argument }, shape, shape, whole)
        };
        match spine.next_application(self.syntax) {
            Some((whole, argument)) => {
                let argument = self.code_as(argument, parameter, Demand::Argument(expr));
                abort(self, argument, whole)
            }
            None => self.expanded(parameter, expr, |this, argument| abort(this, argument, expr)),
        }
    }

    pub(super) fn form(&mut self, call: FormCall) -> Shaped {
        let FormCall { form, first, last, whole } = call;
        match form {
            Form::Ref => self.new_cell(first, whole),
            Form::Array => {
                let length = self.code_as(first, TypeId::INT, Demand::Length);
                let value = self.code(last);
                let term = Term::NewArray { element: PENDING, length, value: value.term };
                self.container(term, Layer::Array, value.shape, whole)
            }
            Form::Length => {
                let array = self.code(first);
                self.element_shape(array, first, Use::Length);
                self.shaped(Term::Length(array.term), TypeId::INT, whole)
            }
            Form::Show => {
                let operand = self.code(first).term;
                self.shaped(Term::Show(operand), TypeId::STRING, whole)
            }
            Form::Print => {
                let operand = self.code(first).term;
                self.shaped(Term::Print(operand), TypeId::UNIT, whole)
            }
            Form::Abs => self.overloaded_call(Overloaded::Abs, Class::Number, call),
            Form::Min => self.overloaded_call(Overloaded::Min, Class::Order, call),
            Form::Max => self.overloaded_call(Overloaded::Max, Class::Order, call),
            Form::Compare => self.overloaded_call(Overloaded::Compare, Class::Equality, call),
            Form::Hash => self.overloaded_call(Overloaded::Hash, Class::Equality, call),
            Form::Lift => self.not_in_code(MetaOnly::Lift, whole),
            Form::Run => self.not_in_code(MetaOnly::Run, whole),
            Form::Genlet | Form::TypeOf | Form::Block(_) => self.not_in_code(MetaOnly::Staging(form), whole),
        }
    }

    fn overloaded_call(&mut self, operation: Overloaded, class: Class, call: FormCall) -> Shaped {
        let FormCall { form, first, last, whole } = call;
        let left = self.code(first);
        let suits = self.require_class(left.shape, first, class, Use::Form(form));
        let shape = if suits { left.shape } else { TypeId::ERROR.into() };
        let right = (form.arity() == 2).then(|| self.code_as(last, shape, Demand::SecondArgument(form, first)));
        let result = if class == Class::Equality { TypeId::INT.into() } else { shape };
        self.overloaded(operation, [left.term].into_iter().chain(right), (shape, result), whole)
    }

    /// An operation on operands of one shape. It becomes a plainer term if that turns out to be a base type.
    fn overloaded(
        &mut self,
        operation: Overloaded,
        operands: impl IntoIterator<Item = TermId>,
        (shape, result): (Shape, Shape),
        expr: ExprId,
    ) -> Shaped {
        let operands = self.checker.program.tree.add_list(operands);
        self.recording(Term::Overloaded { operation, ty: PENDING, operands }, shape, result, expr)
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: Shaped,
        first: ExprId,
        second: ExprId,
        expr: ExprId,
    ) -> Shaped {
        let right = self.code(second);
        let demand = |other: ExprId| Demand::Operand(operator, other);
        let agree = if self.shapes.as_unknown(left.shape).is_none() {
            self.suits(operator, left.shape, first)
                && self.require_shape(right.shape, second, left.shape, demand(first))
        } else {
            self.suits(operator, right.shape, second)
                && self.require_shape(left.shape, first, right.shape, demand(second))
        };
        let shape = if agree { left.shape } else { TypeId::ERROR.into() };
        let result = if operator.is_comparison() { TypeId::BOOL.into() } else { shape };
        self.overloaded(Overloaded::Operator(operator), [left.term, right.term], (shape, result), expr)
    }

    /// Whether the operator takes this operand. An unknown is narrowed so that it does.
    fn suits(&mut self, operator: Operator, operand: Shape, source: ExprId) -> bool {
        let usage = Use::Operand(operator);
        let only = match operator {
            Operator::Remainder => TypeId::INT,
            Operator::Concatenate => TypeId::STRING,
            Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide => {
                return self.require_class(operand, source, Class::Number, usage);
            }
            Operator::Less | Operator::LessEqual | Operator::Greater | Operator::GreaterEqual => {
                return self.require_class(operand, source, Class::Order, usage);
            }
            Operator::Equal | Operator::NotEqual => return self.require_class(operand, source, Class::Equality, usage),
        };
        self.unify(operand, only.into()).map_err(|_| self.misused(operand, source, usage)).is_ok()
    }

    pub(super) fn negate(&mut self, source: ExprId, expr: ExprId) -> Shaped {
        let operand = self.code(source);
        if !self.require_class(operand.shape, source, Class::Number, Use::Negate) {
            return self.erroneous(expr);
        }
        self.overloaded(Overloaded::Negate, [operand.term], (operand.shape, operand.shape), expr)
    }

    pub(super) fn logical(
        &mut self,
        form: fn(TermId, TermId) -> Term,
        left: Shaped,
        first: ExprId,
        second: ExprId,
        expr: ExprId,
    ) -> Shaped {
        self.require_shape(left.shape, first, TypeId::BOOL.into(), Demand::Logical);
        let right = self.code_as(second, TypeId::BOOL, Demand::Logical);
        self.shaped(form(left.term, right), TypeId::BOOL, expr)
    }

    pub(super) fn new_cell(&mut self, content: ExprId, expr: ExprId) -> Shaped {
        let content = self.code(content);
        self.container(Term::Ref(PENDING, content.term), Layer::Ref, content.shape, expr)
    }

    pub(super) fn deref(&mut self, source: ExprId, expr: ExprId) -> Shaped {
        let cell = self.code(source);
        let content = self.content_shape(cell, source, Use::Read);
        self.shaped(Term::Deref(cell.term), content, expr)
    }

    pub(super) fn assign(&mut self, target: ExprId, value: ExprId, expr: ExprId) -> Shaped {
        let cell = self.code(target);
        let content = self.content_shape(cell, target, Use::Assign);
        let value = self.code_as(value, content, Demand::Stored(target));
        self.shaped(Term::Assign { cell: cell.term, value }, TypeId::UNIT, expr)
    }

    pub(super) fn array_literal(&mut self, elements: &[ExprId], expr: ExprId) -> Shaped {
        let parts: Vec<_> = elements.iter().map(|&element| self.code(element)).collect();
        let element = self.common_shape(parts.iter().map(|part| part.shape).zip(elements.iter().copied()), expr);
        let terms = self.checker.program.tree.add_list(parts.iter().map(|part| part.term));
        self.container(Term::Array(PENDING, terms), Layer::Array, element, expr)
    }

    pub(super) fn index(&mut self, array: Shaped, source: ExprId, index: ExprId, expr: ExprId) -> Shaped {
        let element = self.element_shape(array, source, Use::Index);
        let index = self.code_as(index, TypeId::INT, Demand::Index);
        self.shaped(Term::Index { array: array.term, index }, element, expr)
    }

    pub(super) fn set_index(&mut self, target: ExprId, index: ExprId, value: ExprId, expr: ExprId) -> Shaped {
        let array = self.code(target);
        let element = self.element_shape(array, target, Use::Index);
        let index = self.code_as(index, TypeId::INT, Demand::Index);
        let value = self.code_as(value, element, Demand::Stored(target));
        self.shaped(Term::SetIndex { array: array.term, index, value }, TypeId::UNIT, expr)
    }

    /// A new reference or array, whose term records the type of what it holds.
    fn container(&mut self, term: Term, layer: fn(Shape) -> Layer, content: Shape, expr: ExprId) -> Shaped {
        let shape = self.compose(layer(content), self.span(expr));
        self.recording(term, content, shape, expr)
    }

    fn content_shape(&mut self, cell: Shaped, source: ExprId, usage: Use) -> Shape {
        match self.subject_layer(cell.shape, |fresh| Layer::Ref(fresh())) {
            Layer::Ref(content) => content,
            _ => self.misused(cell.shape, source, usage),
        }
    }

    fn element_shape(&mut self, array: Shaped, source: ExprId, usage: Use) -> Shape {
        match self.subject_layer(array.shape, |fresh| Layer::Array(fresh())) {
            Layer::Array(element) => element,
            _ => self.misused(array.shape, source, usage),
        }
    }
}
