//! Forms whose type is the join of their parts: `if`, `match` and array literals.

use lariat_vm::Span;
use smallvec::SmallVec;

use super::Expected;
use crate::cc::{Arm, Term, TermId};
use crate::check::cast::Demand;
use crate::check::explain::UnknownCause;
use crate::check::pattern::Matcher;
use crate::check::{Checker, Typed, coverage};
use crate::syntax::{self, Expr, ExprId, Notation};
use crate::types::{Conflict, Type, TypeId};

impl Checker<'_> {
    /// An `if`, with the whole of any `else if` chain that it starts.
    pub(super) fn conditional(&mut self, expr: ExprId, expected: Expected) -> Typed {
        let mut tests: SmallVec<[(ExprId, TermId, Typed, ExprId); 4]> = SmallVec::new();
        let mut last = expr;
        while let Expr::If { condition, then, otherwise: Some(otherwise) } = self.syntax[last] {
            let condition = self.meta_as(condition, TypeId::BOOL, Demand::Condition);
            tests.push((last, condition, self.meta_in(then, expected), then));
            last = otherwise;
        }
        let value = if let Expr::If { condition, then, .. } = self.syntax[last] {
            let condition = self.meta_as(condition, TypeId::BOOL, Demand::Condition);
            let then = self.meta_as(then, TypeId::UNIT, Demand::BranchWithoutElse);
            let otherwise = Typed::unit(&mut self.program.tree, self.syntax.span(last)).term;
            self.typed(Term::If { condition, then, otherwise }, TypeId::UNIT, last)
        } else {
            self.meta_in(last, expected)
        };
        let joined = tests.into_iter().rfold((value, last), |otherwise, (whole, condition, then, source)| {
            let (ty, branches) = self.join(&[(then, source), otherwise], expected);
            (self.typed(Term::If { condition, then: branches[0], otherwise: branches[1] }, ty, whole), whole)
        });
        joined.0
    }

    pub(super) fn match_arms(
        &mut self,
        source: ExprId,
        arms: &[syntax::Arm],
        expected: Expected,
        expr: ExprId,
    ) -> Typed {
        let subject = self.meta(source);
        let (mut elaborated, mut bodies) = (Vec::new(), Vec::new());
        let mut patterns_are_sound = !self.is_erroneous(subject.ty);
        for arm in arms {
            self.forbid_scope_name(arm.scope);
            let (outside, errors) = (self.environment.mark(), self.findings.error_count());
            let matcher = Matcher::new(self, Some(source), subject.ty);
            let (pattern, variables) = matcher.alternatives(&arm.alternatives);
            patterns_are_sound &= self.findings.error_count() == errors;
            variables.into_iter().for_each(|variable| self.bind_meta_variable(variable));
            let guard = arm.guard.map(|guard| self.meta_as(guard, TypeId::BOOL, Demand::Condition));
            let body = self.meta_in(arm.body, expected);
            elaborated.push(Arm { pattern, scope: None, guard, body: body.term });
            bodies.push((body, arm.body));
            self.environment.restore(outside);
        }
        if patterns_are_sound {
            coverage::warn(self, &elaborated, Span { start: self.span(expr).start, end: self.span(source).end });
        }
        let (ty, bodies) = self.join(&bodies, expected);
        let arms =
            self.program.tree.add_list(elaborated.into_iter().zip(bodies).map(|(arm, body)| Arm { body, ..arm }));
        self.typed(Term::Match { subject: subject.term, arms }, ty, expr)
    }

    pub(super) fn array_literal(&mut self, elements: &[ExprId], expected: Expected, expr: ExprId) -> Typed {
        let element_of =
            |ty: TypeId| if let Type::Array(element) = *self.types().get(ty) { Some(element) } else { None };
        let (within, guided) = (expected.element(element_of(expected.shape())), element_of(expected.guidance()));
        let values: Vec<_> = elements.iter().map(|&element| (self.meta_in(element, within), element)).collect();
        let (mut element, terms) = self.join(&values, within);
        // An empty literal has nothing to take its type from but its place.
        if elements.is_empty() {
            match guided {
                Some(wanted) => element = wanted,
                None => self.forbid_unknown(self.span(expr), UnknownCause::EmptyArray),
            }
        }
        let ty = self.intern(Type::Array(element), self.span(expr));
        let terms = self.program.tree.add_list(terms);
        self.typed(Term::Array(element, terms), ty, expr)
    }

    /// Joins the types of some values from left to right, and casts each to the result. If they have no join, each is
    /// cast to the expected type.
    fn join(&mut self, parts: &[(Typed, ExprId)], expected: Expected) -> (TypeId, SmallVec<[TermId; 4]>) {
        let fallback = expected.ty().filter(|_| self.notation == Notation::Lrt);
        let (mut joined, mut demand) =
            (parts.first().map_or(TypeId::UNKNOWN, |(value, _)| value.ty), Demand::Precision);
        for (&(_, previous), &(value, source)) in parts.iter().zip(parts.iter().skip(1)) {
            match (self.join_types(joined, value.ty), fallback) {
                (Ok(wider), _) => joined = wider,
                (Err(Conflict::Parts { .. }), Some(expected)) => {
                    (joined, demand) = (expected, self.demand);
                    break;
                }
                (Err(conflict), _) => {
                    self.report_conflict(source, value.ty, joined, conflict.swapped(), Demand::Alternative(previous));
                    joined = TypeId::ERROR;
                }
            }
        }
        (joined, parts.iter().map(|&(value, source)| self.cast(value, source, joined, demand)).collect())
    }
}
