//! Patterns and `match` in code. A pattern is part of the quote's text, so it can tell the type of its subject.

use hashbrown::HashMap;
use lariat_vm::Span;
use lariat_vm::stack::with_room;

use super::resolve::PENDING;
use super::shape::{Layer, Shape};
use super::{QuoteChecker, Shaped};
use crate::cc::{self, Arm, FieldPattern, Pattern, Term, Variable};
use crate::check::cast::Demand;
use crate::check::records;
use crate::symbols::Name;
use crate::syntax::{self, ExprId, Field, Identifier, PatternId};
use crate::types::{Type, TypeId};

/// An elaborated pattern. The caller brings its variables into scope.
pub(super) struct Bound {
    pub pattern: cc::PatternId,
    pub variables: Vec<Variable>,
    /// The `[||]` whose element type was guessed for them.
    pub guess: Option<Span>,
}

/// A place where a pattern binds a name. It holds a wildcard until the whole pattern has been unified.
#[derive(Clone, Copy)]
struct Site {
    name: Identifier,
    shape: Shape,
    pattern: cc::PatternId,
}

/// What the parts of one alternative share.
struct Matching {
    subject: Option<ExprId>,
    sites: Vec<Site>,
}

impl QuoteChecker<'_, '_> {
    pub(super) fn match_arms(&mut self, source: ExprId, arms: &[syntax::Arm], expr: ExprId) -> Shaped {
        let (subject, mut elaborated, mut shapes) = (self.code(source), Vec::new(), Vec::new());
        let guess = self.guess_within(self.span(source));
        for arm in arms {
            let (outside, bound) = (self.outside(), self.patterns(&arm.alternatives, Some(source), subject.shape));
            let opens = !bound.variables.is_empty() || arm.scope.is_some();
            let scope =
                opens.then(|| self.open_guessed_scope(arm.scope, &bound.variables, arm.head, bound.guess.or(guess)));
            let guard = arm.guard.map(|guard| self.code_as(guard, TypeId::BOOL, Demand::Condition));
            let body = self.code(arm.body);
            self.close_scopes(outside);
            elaborated.push(Arm { pattern: bound.pattern, scope, guard, body: body.term });
            shapes.push((body.shape, arm.body));
        }
        let (shape, arms) =
            (self.common_shape(shapes.into_iter(), expr), self.checker.program.tree.add_list(elaborated));
        self.unresolved.matches.push((arms, Span { start: self.span(expr).start, end: self.span(source).end }));
        self.shaped(Term::Match { subject: subject.term, arms }, shape, expr)
    }

    /// One pattern that fits where any of `sources` does, for a value of this shape.
    pub(super) fn patterns(&mut self, sources: &[PatternId], subject: Option<ExprId>, shape: Shape) -> Bound {
        let (mut patterns, mut alternatives) = (Vec::new(), Vec::new());
        for &source in sources {
            let mut matching = Matching { subject, sites: Vec::new() };
            patterns.push(self.subpattern(source, shape, &mut matching));
            let names: Vec<_> = matching.sites.iter().map(|site| site.name).collect();
            self.checker.require_distinct(&names, "this pattern");
            alternatives.push(matching.sites);
        }
        for (sites, &source) in alternatives.iter().zip(sources).skip(1) {
            self.require_same_variables((&alternatives[0], sources[0]), (sites, source));
        }
        let (mut variables, mut named, mut guess) = (Vec::new(), HashMap::<Name, Variable>::new(), None);
        for site in alternatives.into_iter().flatten() {
            let variable = *named.entry(site.name.name).or_insert_with(|| {
                let (variable, guessed) = self.new_variable(Some(site.name.name), site.shape, site.name.span);
                guess = guess.or(guessed);
                variables.push(variable);
                variable
            });
            self.checker.program.tree.replace_pattern(site.pattern, Pattern::Variable(variable));
        }
        let tree = &mut self.checker.program.tree;
        let pattern = match patterns[..] {
            [first, .., last] => {
                let (span, patterns) = (tree.pattern_span(first).to(tree.pattern_span(last)), tree.add_list(patterns));
                tree.add_pattern(Pattern::Alternatives(patterns), span)
            }
            _ => patterns[0],
        };
        Bound { pattern, variables, guess }
    }

    fn require_same_variables(&mut self, first: (&[Site], PatternId), later: (&[Site], PatternId)) {
        let mut unmatched: HashMap<Name, Site> = first.0.iter().map(|site| (site.name.name, *site)).collect();
        let mut lacking = None;
        for site in later.0 {
            match unmatched.remove(&site.name.name) {
                Some(earlier) if self.unify(earlier.shape, site.shape).is_err() => {
                    let [a, b] = [earlier, *site].map(|site| (site.name, self.for_message(site.shape)));
                    self.checker.report(|explainer| explainer.alternatives_disagree(a, b));
                }
                Some(_) => {}
                None => lacking = lacking.or(Some((site.name, first.1))),
            }
        }
        let left_over = first.0.iter().find(|site| unmatched.contains_key(&site.name.name));
        if let Some((name, pattern)) = lacking.or(left_over.map(|site| (site.name, later.1))) {
            let span = self.syntax.pattern_span(pattern);
            self.checker.report(|explainer| explainer.unbound_in_alternative(name, span));
        }
    }

    fn subpattern(&mut self, source: PatternId, shape: Shape, matching: &mut Matching) -> cc::PatternId {
        let (syntax, span) = (self.syntax, self.syntax.pattern_span(source));
        let pattern = with_room(|| match syntax[source] {
            syntax::Pattern::Wildcard | syntax::Pattern::Variable(_) => Pattern::Wildcard,
            syntax::Pattern::Literal(ref scalar) => {
                let (literal, tested) = self.checker.literal(scalar);
                self.require_tested(tested, shape, span, matching);
                Pattern::Literal(literal)
            }
            syntax::Pattern::Tuple(ref parts) => self.tuple_pattern(parts, shape, span, matching),
            syntax::Pattern::Constructor(name, inner) => self.constructor_pattern(name, inner, shape, span, matching),
            syntax::Pattern::Record(ref fields) => self.record_pattern(fields, shape, span, matching),
        });
        let pattern = self.checker.program.tree.add_pattern(pattern, span);
        match syntax[source] {
            syntax::Pattern::Variable(name) => {
                matching.sites.push(Site { name: Identifier { name, span }, shape, pattern })
            }
            syntax::Pattern::Record(_) => self.unresolved.patterns.push((pattern, shape)),
            _ => {}
        }
        pattern
    }

    fn require_tested(&mut self, tested: TypeId, shape: Shape, span: Span, matching: &Matching) {
        if self.unify(shape, tested.into()).is_err() {
            self.report_pattern(tested, shape, span, matching);
        }
    }

    fn report_pattern(&mut self, tested: TypeId, shape: Shape, span: Span, matching: &Matching) {
        let (ty, subject) = (self.for_message(shape), matching.subject);
        if !self.checker.is_erroneous(ty) {
            self.checker.report(|explainer| explainer.pattern_mismatch(span, tested, ty, subject));
        }
    }

    fn tuple_pattern(&mut self, parts: &[PatternId], shape: Shape, span: Span, matching: &mut Matching) -> Pattern {
        let components = match self.subject_layer(shape, |fresh| Layer::Tuple(parts.iter().map(|_| fresh()).collect()))
        {
            Layer::Tuple(components) if components.len() == parts.len() => components,
            _ => {
                let ground = self.checker.intern(Type::Tuple(vec![TypeId::UNKNOWN; parts.len()].into()), span);
                self.report_pattern(ground, shape, span, matching);
                vec![TypeId::ERROR.into(); parts.len()].into()
            }
        };
        let parts: Vec<_> =
            parts.iter().zip(components).map(|(&part, shape)| self.subpattern(part, shape, matching)).collect();
        Pattern::Tuple(self.checker.program.tree.add_list(parts))
    }

    fn constructor_pattern(
        &mut self,
        name: Identifier,
        inner: Option<PatternId>,
        shape: Shape,
        span: Span,
        matching: &mut Matching,
    ) -> Pattern {
        let Some((constructor, variant, field)) = self.code_constructor(name.name, name.span) else {
            inner.map(|inner| self.subpattern(inner, TypeId::ERROR.into(), matching));
            return Pattern::Wildcard;
        };
        if field.is_some() != inner.is_some() {
            self.checker.report(|explainer| explainer.constructor_arity(constructor, span));
        }
        self.require_tested(variant, shape, span, matching);
        let inner = inner.map(|inner| self.subpattern(inner, field.unwrap_or(TypeId::ERROR).into(), matching));
        Pattern::Constructor(constructor, inner)
    }

    fn record_pattern(
        &mut self,
        fields: &[Field<PatternId>],
        shape: Shape,
        span: Span,
        matching: &mut Matching,
    ) -> Pattern {
        records::require_distinct(self.checker, fields);
        let (mut parts, mut record) = (Vec::new(), shape);
        for &Field { name, value } in fields {
            let field = self.field_shape(record, name).unwrap_or_else(|ty| {
                let subject = matching.subject;
                self.checker.report(|explainer| explainer.record_pattern_mismatch(span, ty, subject));
                record = TypeId::ERROR.into();
                record
            });
            parts.push(FieldPattern { name: name.name, pattern: self.subpattern(value, field, matching) });
        }
        Pattern::Record { ty: PENDING, fields: self.checker.program.tree.add_list(parts) }
    }
}
