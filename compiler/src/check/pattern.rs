//! Patterns, for both stages.

use lariat_vm::Span;
use lariat_vm::stack::with_room;
use smallvec::SmallVec;

use super::{Checker, Stage, explain};
use crate::cc::{self, Pattern, Variable};
use crate::syntax::{self, ExprId, PatternId};
use crate::types::{Type, TypeId};

pub(super) type Variables = SmallVec<[Variable; 4]>;

/// What the parts of one pattern share.
struct Matching {
    stage: Stage,
    whole: PatternId,
    subject: ExprId,
    variables: Variables,
}

impl Checker<'_> {
    /// Elaborates a pattern for the value of `subject`. The caller brings its variables into scope.
    pub(super) fn pattern(
        &mut self,
        pattern: PatternId,
        subject: ExprId,
        ty: TypeId,
        stage: Stage,
    ) -> (cc::PatternId, Variables) {
        let mut matching = Matching { stage, whole: pattern, subject, variables: Variables::new() };
        let pattern = self.subpattern(pattern, ty, &mut matching);
        self.require_distinct_variables(&matching.variables, "this pattern");
        (pattern, matching.variables)
    }

    fn subpattern(&mut self, source: PatternId, ty: TypeId, matching: &mut Matching) -> cc::PatternId {
        let span = self.syntax.pattern_span(source);
        let (pattern, tested) = with_room(|| self.test(source, span, ty, matching));
        let pattern = self.program.tree.add_pattern(pattern, span);
        match tested {
            Some(to) if ty == TypeId::UNKNOWN => {
                // Only the whole pattern has a term to be its label.
                let label = if source == matching.whole { self.syntax.label(matching.subject) } else { span };
                return self.program.tree.add_pattern(Pattern::Cast { to, pattern }, label);
            }
            Some(tested) if tested != ty && !self.is_erroneous(ty) => {
                self.report(|this| this.pattern_mismatch(span, tested, ty, matching.subject));
            }
            _ => {}
        }
        pattern
    }

    /// The pattern without its cast, and the type that it needs, unless it fits `ty` as it is.
    fn test(
        &mut self,
        source: PatternId,
        span: Span,
        ty: TypeId,
        matching: &mut Matching,
    ) -> (Pattern, Option<TypeId>) {
        match self.syntax[source] {
            syntax::Pattern::Wildcard => (Pattern::Wildcard, None),
            syntax::Pattern::Record(_) => {
                self.not_yet(span);
                (Pattern::Wildcard, None)
            }
            syntax::Pattern::Variable(name) => {
                let variable = self.add_variable(Some(name), ty, span);
                matching.variables.push(variable);
                (Pattern::Variable(variable), None)
            }
            syntax::Pattern::Literal(ref scalar) => {
                let (literal, tested) = self.literal(scalar);
                (Pattern::Literal(literal), Some(tested))
            }
            syntax::Pattern::Tuple(ref parts) => {
                let (components, tested) = match self.types().get(ty) {
                    Type::Tuple(components) if components.len() == parts.len() => (components.to_vec(), None),
                    _ => {
                        let ground = self.intern(Type::Tuple(vec![TypeId::UNKNOWN; parts.len()].into()), span);
                        (vec![if ty == TypeId::UNKNOWN { ty } else { TypeId::ERROR }; parts.len()], Some(ground))
                    }
                };
                let parts: Vec<_> =
                    parts.iter().zip(components).map(|(&part, ty)| self.subpattern(part, ty, matching)).collect();
                (Pattern::Tuple(self.program.tree.add_list(parts)), tested)
            }
            syntax::Pattern::Constructor(name, inner) => {
                let constructor = if matching.stage == Stage::Code {
                    self.report(|_| explain::MetaOnly::Variant.explain(name.span));
                    None
                } else {
                    self.look_up_constructor(name.name, name.span)
                };
                let Some(constructor) = constructor else {
                    inner.map(|inner| self.subpattern(inner, TypeId::ERROR, matching));
                    return (Pattern::Wildcard, None);
                };
                let (variant, field) = self.constructor_types(constructor);
                if field.is_some() != inner.is_some() {
                    self.report(|this| this.constructor_arity(constructor, span));
                }
                let inner = inner.map(|inner| self.subpattern(inner, field.unwrap_or(TypeId::ERROR), matching));
                (Pattern::Constructor(constructor, inner), Some(variant))
            }
        }
    }
}
