//! `λ` and `Λ`, whether written so or as the parameters of a binding.

use lariat_vm::Span;
use smallvec::SmallVec;

use super::nothing_expected_within;
use crate::cc::{ClassifierInfo, Term, Variable};
use crate::check::cast::Demand;
use crate::check::explain::UnknownCause;
use crate::check::{Checker, Stage, Typed};
use crate::syntax::{Expr, ExprId, Identifier, Parameter, ParameterKind, TypeExprId};
use crate::types::{Classifier, ClassifierId, Type, TypeId};

#[derive(Clone, Copy)]
enum Binder {
    Value(Variable),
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
            Binder::Value(parameter) => {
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
    pub(super) fn lambda(&mut self, parameters: &[Parameter], mut body: ExprId, expected: TypeId, span: Span) -> Typed {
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
    pub(super) fn function(&mut self, head: &FunctionHead, body: ExprId, mut expected: TypeId, span: Span) -> Typed {
        let (outside, outer_here) = (self.environment.mark(), self.here);
        for &binder in &head.binders {
            self.here = None;
            match binder {
                Binder::Value(parameter) => self.bind_meta_variable(parameter),
                Binder::Classifier(name, id) => self.bind_classifier(name, id),
            }
            expected = match (binder, self.types().get(expected)) {
                (Binder::Value(_), &Type::Function(_, result)) => result,
                (Binder::Classifier(_, id), &Type::Forall(_, body)) => {
                    self.build_type(span, |types| types.open(body, Classifier::Free(id)))
                }
                _ => nothing_expected_within(expected),
            };
        }
        let body = match head.result {
            Some((ty, demand)) => Typed { term: self.meta_as(body, ty, demand), ty },
            None => self.meta_expecting(body, expected),
        };
        self.environment.restore(outside);
        self.here = outer_here;
        let term = head.binders.iter().rfold(body.term, |body, &binder| {
            let term = match binder {
                Binder::Value(parameter) => Term::Lambda { parameter, scope: None, body },
                Binder::Classifier(_, id) => Term::ClassifierLambda(id, body),
            };
            self.program.tree.add(term, span)
        });
        Typed { term, ty: self.function_type(head, body.ty, span) }
    }

    /// Only a binder in code opens a scope.
    pub(super) fn forbid_scope_name(&mut self, scope: Option<Identifier>) {
        if let Some(scope) = scope {
            self.report(|this| this.scope_name_in_meta(scope));
        }
    }

    /// A classifier is brought into scope, for the types of the parameters after it.
    fn binder(&mut self, parameter: &Parameter) -> Binder {
        self.forbid_scope_name(parameter.scope);
        match parameter.kind {
            ParameterKind::Pattern { .. } => {
                self.not_yet(parameter.span);
                Binder::Value(self.add_variable(None, TypeId::ERROR, parameter.span))
            }
            ParameterKind::Unit => Binder::Value(self.add_variable(None, TypeId::UNIT, parameter.span)),
            ParameterKind::Value { name, annotation } => {
                if annotation.is_none() {
                    self.forbid_unknown(parameter.span, UnknownCause::Parameter);
                }
                let ty = annotation.map_or(TypeId::UNKNOWN, |written| self.annotation(written, Stage::Meta));
                let span = name.map_or(parameter.span, |name| name.span);
                Binder::Value(self.add_variable(name.map(|name| name.name), ty, span))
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
