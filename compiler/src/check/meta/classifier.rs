//! Instantiation, and the introduction and discharge of constraints.

use super::Expected;
use crate::cc::Term;
use crate::check::explain::Use;
use crate::check::{Checker, Typed};
use crate::syntax::{self, ExprId};
use crate::types::{Type, TypeId};

impl Checker<'_> {
    pub(super) fn instantiate(
        &mut self,
        subject: Typed,
        source: ExprId,
        classifier: syntax::Classifier,
        expr: ExprId,
    ) -> Typed {
        let ground = Type::Forall(self.program.symbols.names.intern("a"), TypeId::UNKNOWN);
        let subject = self.ground_subject(subject, source, ground);
        let Type::Forall(_, body) = *self.types().get(subject.ty) else {
            self.misused(subject.ty, source, Use::Instantiate);
            return self.erroneous(expr);
        };
        let Some(classifier) = self.look_up_classifier(classifier) else { return self.erroneous(expr) };
        let ty = self.build_type(self.span(expr), |types| types.open(body, classifier));
        self.typed(Term::Instantiate(subject.term, classifier), ty, expr)
    }

    pub(super) fn assume(
        &mut self,
        lower: syntax::Classifier,
        upper: syntax::Classifier,
        body: ExprId,
        expected: Expected,
        expr: ExprId,
    ) -> Typed {
        // Without its constraint, the body would only show errors that are not its own.
        let (Some(lower), Some(upper)) = (self.look_up_classifier(lower), self.look_up_classifier(upper)) else {
            return self.erroneous(expr);
        };
        let expected = match *self.types().get(expected.shape()) {
            Type::Constraint(_, _, body) => expected.part(Some(body)),
            _ => expected.part(None),
        };
        let outer = self.here.take();
        self.hierarchy.assume(lower, upper);
        let body = self.meta_in(body, expected);
        self.hierarchy.retract();
        self.here = outer;
        let ty = self.intern(Type::Constraint(lower, upper, body.ty), self.span(expr));
        self.typed(Term::Assume { lower, upper, body: body.term }, ty, expr)
    }

    pub(super) fn discharge(&mut self, subject: Typed, source: ExprId, expr: ExprId) -> Typed {
        match *self.types().get(subject.ty) {
            Type::Unknown => self.typed(Term::DynamicDischarge(subject.term), subject.ty, expr),
            Type::Constraint(lower, upper, body) if self.hierarchy.encloses(lower, upper) => {
                self.typed(Term::Discharge(subject.term), body, expr)
            }
            Type::Constraint(lower, upper, _) => {
                self.report(|this| this.unmet_constraint(lower, upper, expr));
                self.erroneous(expr)
            }
            _ => {
                self.misused(subject.ty, source, Use::Discharge);
                self.erroneous(expr)
            }
        }
    }
}
