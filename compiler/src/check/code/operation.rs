//! Calls, operators, references and arrays in code.

use lariat_vm::{Base, Operator};

use super::Code;
use super::shape::{Layer, Shape};
use crate::cc::{Term, TermId};
use crate::check::Checker;
use crate::check::cast::Demand;
use crate::check::explain::{MetaOnly, Use};
use crate::check::predefined::Form;
use crate::check::spine::FormCall;
use crate::syntax::ExprId;
use crate::types::TypeId;

/// Stands in a term until `fill_recorded_type` replaces it.
const PENDING_TYPE: TypeId = TypeId::ERROR;
const PENDING_BASE: Base = Base::Unit;

impl Checker<'_> {
    pub(super) fn code_apply(&mut self, function: Code, source: ExprId, argument: ExprId, expr: ExprId) -> Code {
        let (parameter, result) = match self.subject_layer(function.shape, |hole| Layer::Function(hole(), hole())) {
            Layer::Function(parameter, result) => (parameter, result),
            _ => (TypeId::ERROR.into(), self.misused_code(function.shape, source, Use::Call)),
        };
        let argument = self.code_as(argument, parameter, Demand::Argument(source));
        self.shaped(Term::Apply(function.term, argument), result, expr)
    }

    pub(super) fn code_form(&mut self, FormCall { form, first, last, whole }: FormCall) -> Code {
        match form {
            Form::Ref => self.code_new_cell(first, whole),
            Form::Array => {
                let length = self.code_as(first, TypeId::INT, Demand::Length);
                let value = self.code(last);
                let term = Term::NewArray { element: PENDING_TYPE, length, value: value.term };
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
            Form::Abs | Form::Min | Form::Max | Form::Compare | Form::Hash => self.code_not_yet(whole),
            Form::Lift => self.not_in_code(MetaOnly::Lift, whole),
            Form::Run => self.not_in_code(MetaOnly::Run, whole),
        }
    }

    pub(super) fn code_binary(
        &mut self,
        operator: Operator,
        left: Code,
        first: ExprId,
        second: ExprId,
        expr: ExprId,
    ) -> Code {
        let right = self.code(second);
        let demand = |other: ExprId| Demand::Operand(operator, other);
        let usage = Use::Operand(operator);
        let agree = if self.shapes.as_hole(left.shape).is_none() {
            self.suits(operator, left.shape, first, usage)
                && self.require_shape(right.shape, second, left.shape, demand(first))
        } else {
            self.require_shape(left.shape, first, right.shape, demand(second))
                && self.suits(operator, right.shape, second, usage)
        };
        let operands = if agree { left.shape } else { TypeId::ERROR.into() };
        let term = self.add_recording(Term::Binary(operator, PENDING_BASE, left.term, right.term), operands, expr);
        Code { term, shape: if operator.is_comparison() { TypeId::BOOL.into() } else { operands } }
    }

    pub(super) fn code_negate(&mut self, source: ExprId, expr: ExprId) -> Code {
        let operand = self.code(source);
        if !self.suits(Operator::Subtract, operand.shape, source, Use::Negate) {
            return self.erroneous_code(expr);
        }
        Code { term: self.add_recording(Term::Negate(PENDING_BASE, operand.term), operand.shape, expr), ..operand }
    }

    /// Whether the operator takes this operand. A hole is narrowed so that it does.
    fn suits(&mut self, operator: Operator, operand: Shape, source: ExprId, usage: Use) -> bool {
        match (self.shapes.as_hole(operand), operator.operand_types()) {
            (Some(_), &[only])
                if self.shapes.unify(&self.program.symbols.types, operand, TypeId::base(only).into()) =>
            {
                true
            }
            // Nothing meets the operands of a comparison later, so its other types need not stay possible.
            (Some(_), [_, _, ..]) => {
                self.shapes.make_numeric(operand);
                true
            }
            _ => {
                let ty = self.approximate(operand);
                self.operand_base(operator, ty, source, usage).is_some()
            }
        }
    }

    pub(super) fn code_logical(
        &mut self,
        form: fn(TermId, TermId) -> Term,
        left: Code,
        first: ExprId,
        second: ExprId,
        expr: ExprId,
    ) -> Code {
        self.require_shape(left.shape, first, TypeId::BOOL.into(), Demand::Logical);
        let right = self.code_as(second, TypeId::BOOL, Demand::Logical);
        self.shaped(form(left.term, right), TypeId::BOOL, expr)
    }

    pub(super) fn code_new_cell(&mut self, content: ExprId, expr: ExprId) -> Code {
        let content = self.code(content);
        self.container(Term::Ref(PENDING_TYPE, content.term), Layer::Ref, content.shape, expr)
    }

    pub(super) fn code_deref(&mut self, source: ExprId, expr: ExprId) -> Code {
        let cell = self.code(source);
        let content = self.content_shape(cell, source, Use::Read);
        self.shaped(Term::Deref(cell.term), content, expr)
    }

    pub(super) fn code_assign(&mut self, target: ExprId, value: ExprId, expr: ExprId) -> Code {
        let cell = self.code(target);
        let content = self.content_shape(cell, target, Use::Assign);
        let value = self.code_as(value, content, Demand::Stored(target));
        self.shaped(Term::Assign { cell: cell.term, value }, TypeId::UNIT, expr)
    }

    pub(super) fn code_array_literal(&mut self, elements: &[ExprId], expr: ExprId) -> Code {
        let parts: Vec<_> = elements.iter().map(|&element| self.code(element)).collect();
        let element = self.common_shape(parts.iter().map(|part| part.shape).zip(elements.iter().copied()), expr);
        let terms = self.program.tree.add_list(parts.iter().map(|part| part.term));
        self.container(Term::Array(PENDING_TYPE, terms), Layer::Array, element, expr)
    }

    pub(super) fn code_index(&mut self, array: Code, source: ExprId, index: ExprId, expr: ExprId) -> Code {
        let element = self.element_shape(array, source, Use::Index);
        let index = self.code_as(index, TypeId::INT, Demand::Index);
        self.shaped(Term::Index { array: array.term, index }, element, expr)
    }

    pub(super) fn code_set_index(&mut self, target: ExprId, index: ExprId, value: ExprId, expr: ExprId) -> Code {
        let array = self.code(target);
        let element = self.element_shape(array, target, Use::Index);
        let index = self.code_as(index, TypeId::INT, Demand::Index);
        let value = self.code_as(value, element, Demand::Stored(target));
        self.shaped(Term::SetIndex { array: array.term, index, value }, TypeId::UNIT, expr)
    }

    /// A new reference or array, whose term records the type of what it holds.
    fn container(&mut self, term: Term, layer: fn(Shape) -> Layer, content: Shape, expr: ExprId) -> Code {
        Code { term: self.add_recording(term, content, expr), shape: self.compose(layer(content), self.span(expr)) }
    }

    fn content_shape(&mut self, cell: Code, source: ExprId, usage: Use) -> Shape {
        match self.subject_layer(cell.shape, |hole| Layer::Ref(hole())) {
            Layer::Ref(content) => content,
            _ => self.misused_code(cell.shape, source, usage),
        }
    }

    fn element_shape(&mut self, array: Code, source: ExprId, usage: Use) -> Shape {
        match self.subject_layer(array.shape, |hole| Layer::Array(hole())) {
            Layer::Array(element) => element,
            _ => self.misused_code(array.shape, source, usage),
        }
    }
}
