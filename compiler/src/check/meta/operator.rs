//! Operators, which work on base types, on the tags of ★ values, or by content.

use lariat_vm::{Base, Operator};

use crate::cc::{Overloaded, Term, TermId};
use crate::check::cast::Demand;
use crate::check::explain::Use;
use crate::check::{Checker, Typed};
use crate::syntax::ExprId;
use crate::types::{Type, TypeId};

impl Checker<'_> {
    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: Typed,
        first: ExprId,
        second: ExprId,
        expr: ExprId,
    ) -> Typed {
        let demand = Demand::Operand(operator, first);
        let (right, _) = match operator.is_comparison() {
            true => self.operand_beside(left.ty, second, demand),
            false => (self.meta(second), second),
        };
        let result = |operands: TypeId| match operator {
            Operator::Concatenate => TypeId::STRING,
            _ if operator.is_comparison() => TypeId::BOOL,
            _ => operands,
        };
        if (left.ty, right.ty) == (TypeId::UNKNOWN, TypeId::UNKNOWN) {
            return self.typed(Term::DynamicBinary(operator, left.term, right.term), result(TypeId::UNKNOWN), expr);
        }
        let (known, source) = if left.ty == TypeId::UNKNOWN { (right.ty, second) } else { (left.ty, first) };
        if operator.is_comparison() && !matches!(self.types().get(known), Type::Base(_)) {
            let operation = Overloaded::Operator(operator);
            return match self.unite(operation, [(left, first), (right, second)], Use::Operand(operator), demand) {
                Some((ty, operands)) => self.add_overloaded(operation, ty, &operands, expr),
                None => Typed { ty: TypeId::BOOL, ..self.erroneous(expr) },
            };
        }
        let Some(base) = self.operand_base(operator, known, source, Use::Operand(operator)) else {
            return Typed { ty: result(TypeId::ERROR), ..self.erroneous(expr) };
        };
        let errors = self.findings.error_count();
        let left = self.cast(left, first, known, Demand::Operand(operator, second));
        let right = self.cast(right, second, known, demand);
        // When the operands disagree, there is no telling which of them is right.
        let operands = if self.findings.error_count() == errors { known } else { TypeId::ERROR };
        self.typed(Term::Binary(operator, base, left, right), result(operands), expr)
    }

    pub(super) fn negate(&mut self, source: ExprId, expr: ExprId) -> Typed {
        let operand = self.meta(source);
        if operand.ty == TypeId::UNKNOWN {
            return self.typed(Term::DynamicNegate(operand.term), TypeId::UNKNOWN, expr);
        }
        match self.operand_base(Operator::Subtract, operand.ty, source, Use::Negate) {
            Some(base) => self.typed(Term::Negate(base, operand.term), operand.ty, expr),
            None => self.erroneous(expr),
        }
    }

    pub(super) fn logical(
        &mut self,
        form: fn(TermId, TermId) -> Term,
        left: Typed,
        first: ExprId,
        second: ExprId,
        expr: ExprId,
    ) -> Typed {
        let left = self.cast(left, first, TypeId::BOOL, Demand::Logical);
        let right = self.meta_as(second, TypeId::BOOL, Demand::Logical);
        self.typed(form(left, right), TypeId::BOOL, expr)
    }

    /// The base type of an operand of either stage, or a report that the operator does not take it.
    pub(in crate::check) fn operand_base(
        &mut self,
        operator: Operator,
        ty: TypeId,
        source: ExprId,
        usage: Use,
    ) -> Option<Base> {
        match *self.types().get(ty) {
            Type::Base(base) if operator.operand_types().contains(&base) => Some(base),
            _ => {
                self.misused(ty, source, usage);
                None
            }
        }
    }
}
