//! Patterns in the meta stage, and the alternatives of an arm.

use hashbrown::HashMap;
use lariat_vm::Span;
use lariat_vm::stack::with_room;
use smallvec::SmallVec;

use super::{Checker, records};
use crate::cc::{self, FieldPattern, Pattern, Variable};
use crate::symbols::Name;
use crate::syntax::{self, ExprId, Field, Identifier, PatternId};
use crate::types::{Type, TypeId};

pub(super) type Variables = SmallVec<[Variable; 4]>;

/// A place where a pattern binds a name. It holds a wildcard until the variable's type is known.
#[derive(Clone, Copy)]
struct Site {
    name: Identifier,
    ty: TypeId,
    pattern: cc::PatternId,
}

type Sites = SmallVec<[Site; 4]>;

/// Elaborates the patterns that one value is tested against.
pub(super) struct Matcher<'c, 'a> {
    checker: &'c mut Checker<'a>,
    /// The term that gives the value. A parameter has none.
    subject: Option<ExprId>,
    ty: TypeId,
    /// Those of the current alternative.
    sites: Sites,
}

impl<'c, 'a> Matcher<'c, 'a> {
    pub fn new(checker: &'c mut Checker<'a>, subject: Option<ExprId>, ty: TypeId) -> Matcher<'c, 'a> {
        Matcher { checker, subject, ty, sites: Sites::new() }
    }

    /// One pattern that fits where any of `sources` does, and the variables that they share.
    pub fn alternatives(mut self, sources: &[PatternId]) -> (cc::PatternId, Variables) {
        let syntax = self.checker.syntax;
        if let [only] = *sources {
            let (pattern, sites) = self.alternative(only);
            return (pattern, sites.iter().map(|site| self.bind(std::slice::from_ref(site))).collect());
        }
        // The sites of each name, in the order of the names' first sites.
        let (mut groups, mut positions) = (Vec::<Vec<Site>>::new(), HashMap::<Name, usize>::new());
        let (mut patterns, mut agree) = (Vec::new(), true);
        let first = syntax.pattern_span(sources[0]);
        for &source in sources {
            let (pattern, sites) = self.alternative(source);
            let known = groups.len();
            for &site in &sites {
                let position = *positions.entry(site.name.name).or_insert(groups.len());
                groups.resize_with(groups.len().max(position + 1), Vec::new);
                groups[position].push(site);
            }
            patterns.push(pattern);
            // After one report, the counts no longer tell which alternative is at fault.
            if agree && let Some(position) = groups.iter().position(|group| group.len() < patterns.len()) {
                let lacking = if position < known { syntax.pattern_span(source) } else { first };
                let name = groups[position][0].name;
                self.checker.report(|explainer| explainer.unbound_in_alternative(name, lacking));
                agree = false;
            }
        }
        let variables = groups.iter().map(|sites| self.bind(sites)).collect();
        let tree = &mut self.checker.program.tree;
        let (patterns, span) = (tree.add_list(patterns), first.to(syntax.pattern_span(sources[sources.len() - 1])));
        (tree.add_pattern(Pattern::Alternatives(patterns), span), variables)
    }

    fn alternative(&mut self, source: PatternId) -> (cc::PatternId, Sites) {
        let syntax = self.checker.syntax;
        // Only the whole pattern has a term to be its label.
        let label = self.subject.map_or(syntax.pattern_span(source), |subject| syntax.label(subject));
        let pattern = self.labelled(source, self.ty, label);
        let sites = std::mem::take(&mut self.sites);
        let names: SmallVec<[Identifier; 4]> = sites.iter().map(|site| site.name).collect();
        self.checker.require_distinct(&names, "this pattern");
        (pattern, sites)
    }

    /// Makes the one variable of some sites, at the join of their types.
    fn bind(&mut self, sites: &[Site]) -> Variable {
        let (checker, first) = (&mut *self.checker, sites[0]);
        let mut ty = first.ty;
        for (previous, site) in sites.iter().zip(&sites[1..]) {
            ty = checker.join_types(ty, site.ty).unwrap_or_else(|_| {
                checker.report(|explainer| explainer.alternatives_disagree((previous.name, ty), (site.name, site.ty)));
                TypeId::ERROR
            });
        }
        let variable = checker.add_variable(Some(first.name.name), ty, first.name.span);
        for site in sites {
            let binds =
                if site.ty == ty { Pattern::Variable(variable) } else { Pattern::Widen { from: site.ty, variable } };
            checker.program.tree.replace_pattern(site.pattern, binds);
        }
        variable
    }

    fn part(&mut self, source: PatternId, ty: TypeId) -> cc::PatternId {
        with_room(|| self.labelled(source, ty, self.checker.syntax.pattern_span(source)))
    }

    /// A pattern for a value of type `ty`. If that is ★, a value of the wrong kind blames `label`.
    fn labelled(&mut self, source: PatternId, ty: TypeId, label: Span) -> cc::PatternId {
        let (syntax, span) = (self.checker.syntax, self.checker.syntax.pattern_span(source));
        let (pattern, tested) = match syntax[source] {
            syntax::Pattern::Wildcard => (Pattern::Wildcard, ty),
            syntax::Pattern::Variable(name) => {
                let pattern = self.add(Pattern::Wildcard, span);
                self.sites.push(Site { name: Identifier { name, span }, ty, pattern });
                return pattern;
            }
            syntax::Pattern::Literal(ref scalar) => {
                let (literal, tested) = self.checker.literal(scalar);
                (Pattern::Literal(literal), tested)
            }
            syntax::Pattern::Tuple(ref parts) => self.tuple(parts, ty, span),
            syntax::Pattern::Constructor(name, field) => self.constructor(name, field, span),
            syntax::Pattern::Record(ref fields) => {
                let pattern = self.record(fields, ty, span);
                return self.add(pattern, if ty == TypeId::UNKNOWN { label } else { span });
            }
        };
        let pattern = self.add(pattern, span);
        if tested == ty || tested == TypeId::ERROR || self.checker.is_erroneous(ty) {
            return pattern;
        }
        if ty != TypeId::UNKNOWN {
            let subject = self.subject;
            self.checker.report(|explainer| explainer.pattern_mismatch(span, tested, ty, subject));
        }
        self.add(Pattern::Cast { to: tested, pattern }, label)
    }

    fn add(&mut self, pattern: Pattern, span: Span) -> cc::PatternId {
        self.checker.program.tree.add_pattern(pattern, span)
    }

    /// The pattern, and the type that it needs.
    fn tuple(&mut self, parts: &[PatternId], ty: TypeId, span: Span) -> (Pattern, TypeId) {
        let (components, tested) = match self.checker.types().get(ty) {
            Type::Tuple(components) if components.len() == parts.len() => (components.to_vec(), ty),
            _ => {
                let ground = self.checker.intern(Type::Tuple(vec![TypeId::UNKNOWN; parts.len()].into()), span);
                (vec![if ty == TypeId::UNKNOWN { ty } else { TypeId::ERROR }; parts.len()], ground)
            }
        };
        let parts: Vec<_> = parts.iter().zip(components).map(|(&part, ty)| self.part(part, ty)).collect();
        (Pattern::Tuple(self.checker.program.tree.add_list(parts)), tested)
    }

    /// The pattern, and the type that it needs.
    fn constructor(&mut self, name: Identifier, inner: Option<PatternId>, span: Span) -> (Pattern, TypeId) {
        let Some(constructor) = self.checker.look_up_constructor(name.name, name.span) else {
            inner.map(|inner| self.part(inner, TypeId::ERROR));
            return (Pattern::Wildcard, TypeId::ERROR);
        };
        let (variant, field) = self.checker.constructor_types(constructor);
        if field.is_some() != inner.is_some() {
            self.checker.report(|explainer| explainer.constructor_arity(constructor, span));
        }
        let inner = inner.map(|inner| self.part(inner, field.unwrap_or(TypeId::ERROR)));
        (Pattern::Constructor(constructor, inner), variant)
    }

    fn record(&mut self, fields: &[Field<PatternId>], ty: TypeId, span: Span) -> Pattern {
        records::require_distinct(self.checker, fields);
        let (record, subject) = (self.checker.program.symbols.record(ty), self.subject);
        if record.is_none() && ty != TypeId::UNKNOWN && !self.checker.is_erroneous(ty) {
            self.checker.report(|explainer| explainer.record_pattern_mismatch(span, ty, subject));
        }
        let mut parts = Vec::new();
        for &Field { name, value } in fields {
            let field = record.and_then(|record| records::field_of(self.checker, record, name));
            let ty = field.map_or(if ty == TypeId::UNKNOWN { ty } else { TypeId::ERROR }, |field| field.ty);
            parts.push(FieldPattern { name: name.name, pattern: self.part(value, ty) });
        }
        Pattern::Record { ty, fields: self.checker.program.tree.add_list(parts) }
    }
}
