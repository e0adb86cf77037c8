//! Types as they are written in code, where a type splice may stand for any part.

use lariat_vm::stack::with_room;

use super::resolve::PENDING;
use super::shape::{Layer, Shape};
use super::{QuoteChecker, Shaped};
use crate::cc::{Order, Term, TermId};
use crate::check::Stage;
use crate::check::cast::Demand;
use crate::check::explain::UnknownCause;
use crate::syntax::{ExprId, TypeExpr, TypeExprId};

/// A type splice that has been checked, and has yet to be put beside the term that it belongs to.
#[derive(Clone, Copy)]
pub(super) struct TypeSplice {
    operand: TermId,
    shape: Shape,
}

impl QuoteChecker<'_, '_> {
    /// Adds the type's splices to `splices`, from left to right.
    pub(super) fn written_type(&mut self, written: TypeExprId, splices: &mut Vec<TypeSplice>) -> Shape {
        let syntax = self.syntax;
        let mut part = |part: TypeExprId| with_room(|| self.written_type(part, splices));
        let layer = match syntax[written] {
            TypeExpr::Function(parameter, result) => Layer::Function(part(parameter), part(result)),
            TypeExpr::Tuple(ref parts) => Layer::Tuple(parts.iter().copied().map(part).collect()),
            TypeExpr::Ref(content) => Layer::Ref(part(content)),
            TypeExpr::Array(element) => Layer::Array(part(element)),
            TypeExpr::Splice(source) => {
                self.checker.forbid_unknown(syntax.type_span(written), UnknownCause::TypeSplice);
                let ty = self.checker.predefined.type_of_types;
                let operand = self.in_splice(|checker| checker.meta_as(source, ty, Demand::TypeSplice));
                let shape = self.late_shape(source);
                splices.push(TypeSplice { operand, shape });
                return shape;
            }
            TypeExpr::Unknown
            | TypeExpr::Base(_)
            | TypeExpr::Named(_)
            | TypeExpr::Code(..)
            | TypeExpr::Forall(..)
            | TypeExpr::Constraint(..) => return self.checker.annotation(written, Stage::Code).into(),
        };
        self.compose(layer, syntax.type_span(written))
    }

    /// `(inner : written)`.
    pub(super) fn annotated(&mut self, inner: ExprId, written: TypeExprId) -> Shaped {
        let (code, mut splices) = (self.code(inner), Vec::new());
        let shape = self.written_type(written, &mut splices);
        self.require_shape(code.shape, inner, shape, Demand::Annotation(written));
        Shaped { term: self.with_splices(code.term, &splices, Order::After), shape }
    }

    /// `term`, with some type splices that are evaluated in order before it or after it.
    pub(super) fn with_splices(&mut self, term: TermId, splices: &[TypeSplice], order: Order) -> TermId {
        let mut wrap = |term: TermId, &TypeSplice { operand, shape }: &TypeSplice| {
            let tree = &mut self.checker.program.tree;
            let wrapped = tree.add(Term::TypeSplice { ty: PENDING, operand, order, term }, tree.span(term));
            self.record_type(wrapped, shape);
            wrapped
        };
        match order {
            Order::Before => splices.iter().rfold(term, &mut wrap),
            Order::After => splices.iter().fold(term, &mut wrap),
        }
    }
}
