//! The operations that take many types: comparisons by content, `abs`, `min`, `max`, `compare` and `hash`.

use lariat_vm::Operator;

use super::Expected;
use crate::cc::{Overloaded, Term, TermId};
use crate::check::cast::Demand;
use crate::check::explain::{UnknownCause, Use};
use crate::check::predefined::Form;
use crate::check::spine::FormCall;
use crate::check::{Checker, Typed};
use crate::syntax::ExprId;
use crate::types::{Type, TypeId};

/// An elaborated operand, and where it came from.
pub(super) type Operand = (Typed, ExprId);

impl Checker<'_> {
    /// The second operand of a comparison. A record literal or `[||]` in it follows the first.
    pub(super) fn operand_beside(&mut self, first: TypeId, second: ExprId, demand: Demand) -> Operand {
        let has_parts = !matches!(self.types().get(first), Type::Unknown | Type::Base(_));
        let is_useful = has_parts && self.types().facts(first).shows.is_comparable();
        (if is_useful { self.meta_for(second, first, demand) } else { self.meta_in(second, Expected::NOTHING) }, second)
    }

    /// Casts two operands to one type that the operation takes. It has ★ only where both of theirs do.
    pub(super) fn unite(
        &mut self,
        operation: Overloaded,
        [(left, first), (right, second)]: [Operand; 2],
        usage: Use,
        demand: Demand,
    ) -> Option<(TypeId, [TermId; 2])> {
        let agree = self.takes(operation, (left, first), usage)
            && self.require_subtype(right.ty, second, left.ty, demand)
            && self.takes(operation, (right, second), usage);
        let ty = agree.then(|| self.types_mut().most_precise(left.ty, right.ty))?;
        Some((ty, [self.cast(left, first, ty, Demand::Precision), self.cast(right, second, ty, Demand::Precision)]))
    }

    pub(super) fn add_overloaded(
        &mut self,
        operation: Overloaded,
        ty: TypeId,
        operands: &[TermId],
        expr: ExprId,
    ) -> Typed {
        let result = match operation {
            Overloaded::Operator(_) => TypeId::BOOL,
            Overloaded::Compare | Overloaded::Hash => TypeId::INT,
            Overloaded::Negate | Overloaded::Abs | Overloaded::Min | Overloaded::Max => ty,
        };
        let operands = self.program.tree.add_list(operands.iter().copied());
        self.typed(Term::Overloaded { operation, ty, operands }, result, expr)
    }

    pub(super) fn overloaded_call(&mut self, operation: Overloaded, call: FormCall) -> Typed {
        let FormCall { form, first, last, whole } = call;
        let (left, usage, demand) = (self.meta(first), Use::Form(form), Demand::SecondArgument(form, first));
        if form.arity() == 1 {
            return match self.takes(operation, (left, first), usage) {
                true => self.add_overloaded(operation, left.ty, &[left.term], whole),
                false => self.erroneous(whole),
            };
        }
        let right = self.operand_beside(left.ty, last, demand);
        match self.unite(operation, [(left, first), right], usage, demand) {
            Some((ty, operands)) => self.add_overloaded(operation, ty, &operands, whole),
            None => self.erroneous(whole),
        }
    }

    /// A form without all its arguments is a function of ★ operands, at the type ★.
    pub(super) fn overloaded_value(&mut self, operation: Overloaded, form: Form, expr: ExprId) -> Typed {
        let span = self.span(expr);
        self.forbid_unknown(span, UnknownCause::FormAsValue);
        let parameters: Vec<_> = (0..form.arity()).map(|_| self.add_variable(None, TypeId::UNKNOWN, span)).collect();
        let operands: Vec<_> = parameters.iter().map(|&parameter| self.add(Term::Variable(parameter), expr)).collect();
        let body = self.add_overloaded(operation, TypeId::UNKNOWN, &operands, expr);
        let function = parameters.into_iter().rfold(body, |body, parameter| {
            let ty = self.types_mut().function(TypeId::UNKNOWN, body.ty);
            self.typed(Term::Lambda { parameter, scope: None, body: body.term }, ty, expr)
        });
        self.add_cast(function, TypeId::UNKNOWN, span)
    }

    /// Whether the operation takes an operand of this type. If not, that is reported.
    fn takes(&mut self, operation: Overloaded, (Typed { ty, .. }, source): Operand, usage: Use) -> bool {
        let shows = self.types().facts(ty).shows;
        let suits = match operation {
            Overloaded::Operator(Operator::Equal | Operator::NotEqual) | Overloaded::Compare | Overloaded::Hash => {
                shows.is_comparable()
            }
            Overloaded::Operator(_) | Overloaded::Min | Overloaded::Max => shows.is_ordered(),
            Overloaded::Negate | Overloaded::Abs => matches!(ty, TypeId::INT | TypeId::FLOAT | TypeId::UNKNOWN),
        };
        if !suits {
            self.misused(ty, source, usage);
        }
        suits && !self.is_erroneous(ty)
    }
}
