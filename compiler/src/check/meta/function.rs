//! `λ` and `Λ`, whether written so or as the parameters of a binding.

use lariat_vm::Span;
use smallvec::SmallVec;

use super::nothing_expected_within;
use crate::cc::{ClassifierInfo, Term, Variable};
use crate::check::cast::Demand;
use crate::check::explain::UnknownCause;
use crate::check::{Checker, Stage, Typed};
use crate::syntax::{ExprId, Identifier, Parameter, ParameterKind, TypeExprId};
use crate::types::{Classifier, ClassifierId, Type, TypeId};

#[derive(Clone, Copy)]
enum Binder {
    Value(Variable),
    Classifier(Identifier, ClassifierId),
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
        head.binders.iter().rfold(result, |result, &binder| match binder {
            Binder::Value(parameter) => self.intern(Type::Function(self.program.tree[parameter].ty, result), span),
            Binder::Classifier(name, id) => self.build_type(span, |types| types.close(name.name, id, result)),
        })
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
