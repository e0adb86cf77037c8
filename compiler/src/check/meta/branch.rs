//! Forms whose type is the join of their parts: `if`, `match` and array literals.

use smallvec::SmallVec;

use crate::cc::{Arm, Term, TermId};
use crate::check::cast::Demand;
use crate::check::explain::UnknownCause;
use crate::check::{Checker, Stage, Typed};
use crate::syntax::{self, Expr, ExprId};
use crate::types::{Type, TypeId};

impl Checker<'_> {
    /// An `if`, with the whole of any `else if` chain that it starts.
    pub(super) fn conditional(&mut self, expr: ExprId, expected: TypeId) -> Typed {
        let mut tests: SmallVec<[(ExprId, TermId, Typed, ExprId); 4]> = SmallVec::new();
        let mut last = expr;
        while let Expr::If { condition, then, otherwise: Some(otherwise) } = self.syntax[last] {
            let condition = self.meta_as(condition, TypeId::BOOL, Demand::Condition);
            tests.push((last, condition, self.meta_expecting(then, expected), then));
            last = otherwise;
        }
        let value = if let Expr::If { condition, then, .. } = self.syntax[last] {
            let condition = self.meta_as(condition, TypeId::BOOL, Demand::Condition);
            let then = self.meta_as(then, TypeId::UNIT, Demand::BranchWithoutElse);
            let otherwise = Typed::unit(&mut self.program.tree, self.syntax.span(last)).term;
            self.typed(Term::If { condition, then, otherwise }, TypeId::UNIT, last)
        } else {
            self.meta_expecting(last, expected)
        };
        let joined = tests.into_iter().rfold((value, last), |otherwise, (whole, condition, then, source)| {
            let (ty, branches) = self.join(&[(then, source), otherwise]);
            (self.typed(Term::If { condition, then: branches[0], otherwise: branches[1] }, ty, whole), whole)
        });
        joined.0
    }

    pub(super) fn match_arms(&mut self, source: ExprId, arms: &[syntax::Arm], expected: TypeId, expr: ExprId) -> Typed {
        let subject = self.meta(source);
        let (mut patterns, mut bodies) = (Vec::new(), Vec::new());
        let mut patterns_are_sound = !self.is_erroneous(subject.ty);
        for arm in arms {
            let (outside, errors) = (self.environment.mark(), self.findings.error_count());
            if arm.alternatives.len() > 1 || arm.guard.is_some() {
                self.not_yet(arm.head);
            }
            let (pattern, variables) = self.pattern(arm.alternatives[0], source, subject.ty, Stage::Meta);
            patterns_are_sound &= self.findings.error_count() == errors;
            variables.into_iter().for_each(|variable| self.bind_meta_variable(variable));
            patterns.push(pattern);
            bodies.push((self.meta_expecting(arm.body, expected), arm.body));
            self.environment.restore(outside);
        }
        if patterns_are_sound {
            let head = lariat_vm::Span { start: self.span(expr).start, end: self.span(source).end };
            self.warn_of_missing_case(&patterns, head);
        }
        let (ty, bodies) = self.join(&bodies);
        let arms =
            patterns.into_iter().zip(bodies).map(|(pattern, body)| Arm { pattern, scope: None, guard: None, body });
        let arms = self.program.tree.add_list(arms);
        self.typed(Term::Match { subject: subject.term, arms }, ty, expr)
    }

    pub(super) fn array_literal(&mut self, elements: &[ExprId], expected: TypeId, expr: ExprId) -> Typed {
        let values: Vec<_> = elements.iter().map(|&element| (self.meta(element), element)).collect();
        let (mut element, terms) = self.join(&values);
        // An empty literal has nothing to take its type from but its place.
        if elements.is_empty() {
            match *self.types().get(expected) {
                Type::Array(wanted) => element = wanted,
                _ => self.forbid_unknown(self.span(expr), UnknownCause::EmptyArray),
            }
        }
        let ty = self.intern(Type::Array(element), self.span(expr));
        let terms = self.program.tree.add_list(terms);
        self.typed(Term::Array(element, terms), ty, expr)
    }

    /// Joins the types of some values from left to right, and casts each to the result.
    fn join(&mut self, parts: &[(Typed, ExprId)]) -> (TypeId, SmallVec<[TermId; 4]>) {
        let mut joined = parts.first().map_or(TypeId::UNKNOWN, |(value, _)| value.ty);
        for (&(_, previous), &(value, source)) in parts.iter().zip(parts.iter().skip(1)) {
            joined = if self.is_erroneous(joined) || self.is_erroneous(value.ty) {
                TypeId::ERROR
            } else {
                self.program.symbols.types.join(&mut self.hierarchy, joined, value.ty).unwrap_or_else(|conflict| {
                    self.report_conflict(source, value.ty, joined, conflict.swapped(), Demand::Alternative(previous));
                    TypeId::ERROR
                })
            };
        }
        (joined, parts.iter().map(|&(value, source)| self.cast(value, source, joined, Demand::Precision)).collect())
    }
}
