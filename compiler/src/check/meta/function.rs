//! `λ` and `Λ`, whether written so or as the parameters of a binding.

use lariat_vm::Span;
use lariat_vm::stack::with_room;
use smallvec::SmallVec;

use super::Expected;
use crate::cc::{self, ClassifierInfo, Literal, Pattern, Term, TermId, Variable};
use crate::check::cast::Demand;
use crate::check::explain::UnknownCause;
use crate::check::pattern::Matcher;
use crate::check::{Checker, Stage, Typed};
use crate::syntax::{Expr, ExprId, Identifier, Parameter, ParameterKind, PatternId, TypeExprId};
use crate::types::{Classifier, ClassifierId, Type, TypeId};

#[derive(Clone, Copy)]
enum Binder {
    /// A parameter, and the pattern that takes it apart.
    Value(Variable, Option<PatternId>),
    Classifier(Identifier, ClassifierId),
}

impl Binder {
    fn classifier(&self) -> Option<ClassifierId> {
        if let Binder::Classifier(_, id) = *self { Some(id) } else { None }
    }
}

/// A function's parameters and stated result. A `let rec` needs all its heads before any of its bodies.
pub(super) struct FunctionHead {
    binders: SmallVec<[Binder; 4]>,
    /// The type that the body is cast to.
    pub result: Option<(TypeId, Demand)>,
}

impl Checker<'_> {
    pub(super) fn function_head(&mut self, parameters: &[Parameter], result: Option<TypeExprId>) -> FunctionHead {
        let outside = self.environment.mark();
        let binders = parameters.iter().map(|parameter| self.binder(parameter)).collect();
        let result = result.map(|written| (self.annotation(written, Stage::Meta), Demand::Annotation(written)));
        self.environment.restore(outside);
        FunctionHead { binders, result }
    }

    /// The type of a function with this head and result.
    pub(super) fn function_type(&mut self, head: &FunctionHead, result: TypeId, span: Span) -> TypeId {
        let mut classifiers: Vec<ClassifierId> = head.binders.iter().filter_map(Binder::classifier).collect();
        let result = self.build_type(span, |types| types.close(&classifiers, result));
        head.binders.iter().rfold(result, |result, &binder| match binder {
            Binder::Value(parameter, _) => {
                let parameter = self.program.tree[parameter].ty;
                let parameter = self.build_type(span, |types| types.close(&classifiers, parameter));
                self.intern(Type::Function(parameter, result), span)
            }
            Binder::Classifier(name, _) => {
                classifiers.pop();
                self.intern(Type::Forall(name.name, result), span)
            }
        })
    }

    /// `Λ α. Λ β. M` is checked as `Λ α β. M`, so that the type of `M` is closed once.
    pub(super) fn lambda(
        &mut self,
        parameters: &[Parameter],
        mut body: ExprId,
        expected: Expected,
        span: Span,
    ) -> Typed {
        let are_classifiers =
            |parameters: &[Parameter]| parameters.iter().all(|each| matches!(each.kind, ParameterKind::Classifier(_)));
        let mut all: SmallVec<[Parameter; 4]> = parameters.into();
        while let Expr::Lambda { parameters: ref next, body: inner } = self.syntax[body]
            && are_classifiers(next)
        {
            all.extend_from_slice(next);
            body = inner;
        }
        let head = self.function_head(&all, None);
        self.function(&head, body, expected, span)
    }

    /// With no parameters, this is just the body.
    pub(super) fn function(&mut self, head: &FunctionHead, body: ExprId, mut expected: Expected, span: Span) -> Typed {
        let (outside, outer_here) = (self.environment.mark(), self.here);
        let mut patterns: SmallVec<[Option<cc::PatternId>; 4]> = SmallVec::new();
        for &binder in &head.binders {
            self.here = None;
            patterns.push(self.enter(binder));
            expected = expected.part(match (binder, self.types().get(expected.shape())) {
                (Binder::Value(..), &Type::Function(_, result)) => Some(result),
                (Binder::Classifier(_, id), &Type::Forall(_, body)) => {
                    Some(self.build_type(span, |types| types.open(body, Classifier::Free(id))))
                }
                _ => None,
            });
        }
        let body = match head.result {
            Some((ty, demand)) => Typed { term: self.meta_as(body, ty, demand), ty },
            None => self.meta_in(body, expected),
        };
        self.environment.restore(outside);
        self.here = outer_here;
        // A pattern that cannot fail waits for the last argument, so that a call with them all makes no closure.
        let mut term = body.term;
        for (&binder, pattern) in head.binders.iter().zip(&mut patterns).rev() {
            let waiting = pattern.take_if(|&mut pattern| cannot_fail(&self.program.tree, pattern));
            term = self.take_apart(binder, waiting, term);
        }
        let term = head.binders.iter().zip(patterns).rfold(term, |body, (&binder, pattern)| {
            let body = self.take_apart(binder, pattern, body);
            let term = match binder {
                Binder::Value(parameter, _) => Term::Lambda { parameter, scope: None, body },
                Binder::Classifier(_, id) => Term::ClassifierLambda(id, body),
            };
            self.program.tree.add(term, span)
        });
        Typed { term, ty: self.function_type(head, body.ty, span) }
    }

    /// Brings a parameter's names into scope, and gives its pattern.
    fn enter(&mut self, binder: Binder) -> Option<cc::PatternId> {
        match binder {
            Binder::Classifier(name, id) => self.bind_classifier(name, id),
            Binder::Value(parameter, None) => self.bind_meta_variable(parameter),
            Binder::Value(parameter, Some(source)) => {
                let ty = self.program.tree[parameter].ty;
                let (pattern, variables) = Matcher::new(self, None, ty).alternatives(&[source]);
                variables.into_iter().for_each(|variable| self.bind_meta_variable(variable));
                return Some(pattern);
            }
        }
        None
    }

    /// `let pattern = parameter in body`, if there is a pattern.
    fn take_apart(&mut self, binder: Binder, pattern: Option<cc::PatternId>, body: TermId) -> TermId {
        let (Binder::Value(parameter, _), Some(pattern)) = (binder, pattern) else { return body };
        let tree = &mut self.program.tree;
        let span = tree[parameter].span;
        let value = tree.add(Term::Variable(parameter), span);
        tree.add(Term::Let { pattern, scope: None, value, body }, span)
    }

    /// Only a binder in code opens a scope.
    pub(super) fn forbid_scope_name(&mut self, scope: Option<Identifier>) {
        if let Some(scope) = scope {
            self.report(|this| this.scope_name_in_meta(scope));
        }
    }

    fn parameter_type(&mut self, annotation: Option<TypeExprId>, span: Span) -> TypeId {
        if annotation.is_none() {
            self.forbid_unknown(span, UnknownCause::Parameter);
        }
        annotation.map_or(TypeId::UNKNOWN, |written| self.annotation(written, Stage::Meta))
    }

    /// A classifier is brought into scope, for the types of the parameters after it.
    fn binder(&mut self, parameter: &Parameter) -> Binder {
        self.forbid_scope_name(parameter.scope);
        match parameter.kind {
            ParameterKind::Unit => Binder::Value(self.add_variable(None, TypeId::UNIT, parameter.span), None),
            ParameterKind::Value { name, annotation } => {
                let ty = self.parameter_type(annotation, parameter.span);
                let span = name.map_or(parameter.span, |name| name.span);
                Binder::Value(self.add_variable(name.map(|name| name.name), ty, span), None)
            }
            ParameterKind::Pattern { pattern, annotation } => {
                let ty = self.parameter_type(annotation, parameter.span);
                Binder::Value(self.add_variable(None, ty, self.syntax.pattern_span(pattern)), Some(pattern))
            }
            ParameterKind::Classifier(name) => {
                let info = ClassifierInfo { name: Some(name.name), variable: None, span: name.span };
                let id = self.program.tree.add_classifier(info);
                self.bind_classifier(name, id);
                Binder::Classifier(name, id)
            }
        }
    }
}

/// Whether every value of the pattern's type fits it, with no cast.
fn cannot_fail(tree: &cc::Tree, pattern: cc::PatternId) -> bool {
    with_room(|| match tree[pattern] {
        Pattern::Wildcard | Pattern::Variable(_) | Pattern::Literal(Literal::Unit) => true,
        Pattern::Tuple(parts) => tree[parts].iter().all(|&part| cannot_fail(tree, part)),
        Pattern::Record { ty, fields } => {
            ty != TypeId::UNKNOWN && tree[fields].iter().all(|field| cannot_fail(tree, field.pattern))
        }
        Pattern::Literal(_)
        | Pattern::Constructor(..)
        | Pattern::Alternatives(_)
        | Pattern::Widen { .. }
        | Pattern::Cast { .. } => false,
    })
}
