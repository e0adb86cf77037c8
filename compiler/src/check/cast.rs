//! Turns each use of consistent subtyping into a cast.

use lariat_vm::{Operator, Span};

use super::predefined::Form;
use super::{Checker, Typed, explain};
use crate::cc::{Term, TermId};
use crate::syntax::{ExprId, TypeExprId};
use crate::types::{Conflict, TypeId};

/// Why a term must have some type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Demand {
    Annotation(TypeExprId),
    /// The argument of this function.
    Argument(ExprId),
    /// A value stored in this cell or array.
    Stored(ExprId),
    /// The value given for this field of a record.
    Field(Span),
    /// The second argument of this form, beside the first.
    SecondArgument(Form, ExprId),
    /// An operand beside this other one.
    Operand(Operator, ExprId),
    /// A branch, arm or element that comes after this one.
    Alternative(ExprId),
    Condition,
    Logical,
    Index,
    Length,
    Bound,
    BranchWithoutElse,
    Splice,
    TypeSplice,
    /// The operand of `genlet`, `typeof` or a block.
    Staging(Form),
    Run,
    Result,
    /// Only ★ is added or removed, so the types cannot conflict.
    Precision,
}

impl Checker<'_> {
    /// Elaborates a meta term and casts it. Its quotes expect the same type.
    pub(super) fn meta_as(&mut self, expr: ExprId, to: TypeId, demand: Demand) -> TermId {
        let value = self.meta_for(expr, to, demand);
        self.cast(value, expr, to, demand)
    }

    /// Elaborates a meta term in a place that gives it an expected type.
    pub(super) fn meta_for(&mut self, expr: ExprId, expected: TypeId, demand: Demand) -> Typed {
        let outer = std::mem::replace(&mut self.demand, demand);
        let value = self.meta_expecting(expr, expected);
        self.demand = outer;
        value
    }

    /// Casts `value`, which `source` elaborated to, or reports that its type is not a consistent subtype.
    pub(super) fn cast(&mut self, value: Typed, source: ExprId, to: TypeId, demand: Demand) -> TermId {
        if self.require_subtype(value.ty, source, to, demand) {
            self.add_cast(value, to, self.syntax.label(source)).term
        } else {
            value.term
        }
    }

    pub(super) fn require_subtype(&mut self, from: TypeId, source: ExprId, to: TypeId, demand: Demand) -> bool {
        if from == to {
            return true;
        }
        if self.is_erroneous(from) || self.is_erroneous(to) {
            return false;
        }
        match self.program.symbols.types.consistent_subtype(&mut self.hierarchy, from, to) {
            Ok(()) => return true,
            Err(conflict) => self.report_conflict(source, from, to, conflict, demand),
        }
        false
    }

    /// Adds a cast that is known to be allowed. An identity adds nothing.
    pub(super) fn add_cast(&mut self, value: Typed, to: TypeId, label: Span) -> Typed {
        if value.ty == to {
            return value;
        }
        Typed { term: self.program.tree.add(Term::Cast { term: value.term, from: value.ty, to }, label), ty: to }
    }

    /// The join of two types, which is erroneous if either is.
    pub(super) fn join_types(&mut self, left: TypeId, right: TypeId) -> Result<TypeId, Conflict> {
        if self.is_erroneous(left) || self.is_erroneous(right) {
            return Ok(TypeId::ERROR);
        }
        self.program.symbols.types.join(&mut self.hierarchy, left, right)
    }

    pub(super) fn report_conflict(
        &mut self,
        source: ExprId,
        found: TypeId,
        wanted: TypeId,
        conflict: Conflict,
        demand: Demand,
    ) {
        match conflict {
            Conflict::TooLarge => self.findings.add_limit(explain::type_too_large(self.span(source))),
            Conflict::Parts { left, right, difference } => {
                let mismatch = explain::Mismatch { source, found, wanted, parts: (left, right), difference, demand };
                self.report(|this| this.mismatch(mismatch));
            }
        }
    }
}
