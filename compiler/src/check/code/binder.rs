//! The binders of code. Each opens a scope inside the current one.

use lariat_vm::Span;
use smallvec::SmallVec;

use super::Code;
use super::shape::{Layer, Shape};
use crate::cc::{self, ClassifierInfo, Term, Variable};
use crate::check::cast::Demand;
use crate::check::chain::{Chain, Link};
use crate::check::environment::{CodeVariable, Mark, StagedVariable};
use crate::check::explain::{self, MetaOnly};
use crate::check::pattern::Variables;
use crate::check::{Checker, Stage};
use crate::syntax::{
    Binding, Definition, Expr, ExprId, Identifier, Notation, Parameter, ParameterKind, Pattern, TypeExprId,
};
use crate::types::{Classifier, ClassifierId, Type, TypeId};

/// The state before some scopes were opened.
#[derive(Clone, Copy)]
pub(super) struct Outside {
    names: Mark,
    scope: Classifier,
}

/// A function's parameters and stated result. A `let rec` needs all its heads before any of its bodies.
struct FunctionHead<'s> {
    parameters: &'s [Parameter],
    variables: Variables,
    result: Option<(TypeId, TypeExprId)>,
}

impl Checker<'_> {
    pub(super) fn outside(&self) -> Outside {
        Outside { names: self.environment.mark(), scope: self.open_quote().scope }
    }

    /// Opens the scope of a binder, and brings its name and its variables into scope.
    pub(super) fn open_scope(&mut self, name: Option<Identifier>, variables: &[Variable], head: Span) -> ClassifierId {
        let tree = &mut self.program.tree;
        let variable = variables.iter().find_map(|&variable| tree[variable].name);
        let scope = tree.add_classifier(ClassifierInfo { name: name.map(|name| name.name), variable, span: head });
        let parent = std::mem::replace(&mut self.open_quote_mut().scope, Classifier::Free(scope));
        self.hierarchy.add_scope(scope, parent);
        if let Some(name) = name {
            self.bind_classifier(name, scope);
        }
        let namespace = match self.notation {
            Notation::Lrt => &mut self.environment.values,
            Notation::Lar => &mut self.environment.separate_code_values,
        };
        for &variable in variables {
            if let Some(name) = self.program.tree[variable].name {
                namespace
                    .bind(name, StagedVariable::Code(CodeVariable { variable, scope, quote_depth: self.quotes.len() }));
            }
        }
        scope
    }

    pub(super) fn close_scopes(&mut self, outside: Outside) {
        while let Some((name, classifier)) = self.environment.unbind_classifier(outside.names) {
            if let (false, Some(variable), Notation::Lrt) = (classifier.used, classifier.namesake, self.notation) {
                self.findings.add(explain::classifier_meant_as_parameter(self.text(name), classifier.span, variable));
            }
        }
        self.environment.restore(outside.names);
        self.open_quote_mut().scope = outside.scope;
    }

    pub(super) fn code_lambda(&mut self, parameters: &[Parameter], body: ExprId, expr: ExprId) -> Code {
        if parameters.iter().any(|parameter| matches!(parameter.kind, ParameterKind::Classifier(_))) {
            return self.not_in_code(MetaOnly::ClassifierForm, expr);
        }
        let head = self.code_function_head(parameters, None);
        self.code_function(&head, body, self.span(expr))
    }

    /// A run of `let` and `;`, and the term that ends it.
    pub(super) fn code_chain(&mut self, mut expr: ExprId) -> Code {
        let (outside, mut chain) = (self.outside(), Chain::default());
        loop {
            match self.syntax[expr] {
                Expr::Let { ref definition, body } => {
                    chain.push(self.code_definition(definition), self.span(expr));
                    expr = body;
                }
                Expr::Sequence(ref statements) if let Some((&last, dropped)) = statements.split_last() => {
                    for &statement in dropped {
                        let span = self.span(statement).to(self.span(last));
                        chain.push(Link::Drop(self.dropped_code(statement).term), span);
                    }
                    expr = last;
                }
                _ => break,
            }
        }
        let last = self.code(expr);
        self.close_scopes(outside);
        Code { term: chain.around(&mut self.program.tree, last.term), ..last }
    }

    /// Leaves the definition's scope open.
    fn code_definition(&mut self, definition: &Definition) -> Link {
        let (false, [binding]) = (definition.recursive, &*definition.bindings) else {
            return self.code_recursive_definition(definition);
        };
        let head = self.code_function_head(&binding.parameters, binding.annotation);
        let (value, namesake) = self.before_opening(definition.scope, |this| match this.syntax[binding.pattern] {
            Pattern::Wildcard if head.result.is_none() => this.dropped_code(binding.value),
            _ => this.while_defining(binding, |this| {
                this.code_function(&head, binding.value, binding.span.to(this.span(binding.value)))
            }),
        });
        if let Pattern::Literal(ref scalar) = self.syntax[binding.pattern] {
            let (_, ty) = self.literal(scalar);
            self.shapes.unify(&self.program.symbols.types, value.shape, ty.into());
        }
        let ty = self.resolve(value.shape);
        let (pattern, variables) = self.pattern(binding.pattern, binding.value, ty, Stage::Code);
        let scope = self.open_scope(definition.scope, &variables, self.definition_head(definition, binding));
        if let Some(classifier) = definition.scope.and_then(|scope| self.environment.classifiers.get_mut(scope.name)) {
            classifier.namesake = namesake;
        }
        Link::Let { pattern, scope: Some(scope), value: value.term }
    }

    /// Checks a `let`'s value, and finds where it takes the scope's name for a variable, as in `let f x = x + 1`.
    fn before_opening(
        &mut self,
        scope: Option<Identifier>,
        check: impl FnOnce(&mut Self) -> Code,
    ) -> (Code, Option<Span>) {
        let Some(Identifier { name, .. }) = scope else { return (check(self), None) };
        let outer = self.unopened_scopes.insert(name, None);
        let value = check(self);
        let namesake = match outer {
            Some(outer) => self.unopened_scopes.insert(name, outer),
            None => self.unopened_scopes.remove(&name),
        };
        (value, namesake.flatten())
    }

    fn code_recursive_definition(&mut self, definition: &Definition) -> Link {
        let bindings = &definition.bindings;
        let (variables, heads): (Vec<_>, Vec<_>) =
            bindings.iter().map(|binding| self.code_recursive_head(binding)).unzip();
        self.require_distinct_variables(&variables, "this `let rec`");
        let span = bindings.first().map_or_else(Span::default, |first| self.definition_head(definition, first));
        let scope = self.open_scope(definition.scope, &variables, span);
        let mut elaborated = Vec::new();
        for ((binding, head), variable) in bindings.iter().zip(heads).zip(variables) {
            let value = self.code_function(&head, binding.value, binding.span.to(self.span(binding.value))).term;
            elaborated.push(cc::Binding { variable, value });
        }
        Link::LetRec { bindings: self.program.tree.add_list(elaborated), scope: Some(scope) }
    }

    /// The part of a definition that names its variables and its scope.
    fn definition_head(&self, definition: &Definition, first: &Binding) -> Span {
        let pattern = self.syntax.pattern_span(first.pattern);
        definition.scope.map_or(pattern, |scope| pattern.to(scope.span))
    }

    fn code_recursive_head<'s>(&mut self, binding: &'s Binding) -> (Variable, FunctionHead<'s>) {
        let head = self.code_function_head(&binding.parameters, binding.annotation);
        if head.result.is_none() {
            self.report(|_| explain::recursive_code_needs_result(binding.span));
        }
        let result = head.result.map_or(TypeId::ERROR, |(ty, _)| ty);
        let ty = head.variables.iter().rfold(result, |result, &parameter| {
            self.intern(Type::Function(self.program.tree[parameter].ty, result), binding.span)
        });
        (self.recursive_variable(binding, ty), head)
    }

    fn code_function_head<'s>(&mut self, parameters: &'s [Parameter], result: Option<TypeExprId>) -> FunctionHead<'s> {
        let variables = parameters.iter().map(|parameter| self.code_parameter(parameter)).collect();
        let result = result.map(|written| (self.annotation(written, Stage::Code), written));
        FunctionHead { parameters, variables, result }
    }

    fn code_parameter(&mut self, parameter: &Parameter) -> Variable {
        let (name, ty) = match parameter.kind {
            ParameterKind::Pattern { .. } => {
                self.not_yet(parameter.span);
                (None, TypeId::ERROR)
            }
            ParameterKind::Unit => (None, TypeId::UNIT),
            ParameterKind::Value { name, annotation: Some(written) } => (name, self.annotation(written, Stage::Code)),
            ParameterKind::Value { name, annotation: None } => {
                self.report(|this| this.untyped_code_parameter(name, parameter.span));
                (name, TypeId::ERROR)
            }
            ParameterKind::Classifier(_) => {
                self.report(|_| MetaOnly::ClassifierForm.explain(parameter.span));
                (None, TypeId::ERROR)
            }
        };
        self.add_variable(name.map(|name| name.name), ty, name.map_or(parameter.span, |name| name.span))
    }

    /// With no parameters, this is just the body.
    fn code_function(&mut self, head: &FunctionHead<'_>, body: ExprId, span: Span) -> Code {
        let outside = self.outside();
        let mut binders: SmallVec<[(Variable, ClassifierId); 4]> = SmallVec::new();
        for (parameter, &variable) in head.parameters.iter().zip(&head.variables) {
            binders.push((variable, self.open_scope(parameter.scope, &[variable], parameter.span)));
        }
        let body = match head.result {
            Some((ty, written)) => Code { term: self.code_as(body, ty, Demand::Annotation(written)), shape: ty.into() },
            None => self.code(body),
        };
        self.close_scopes(outside);
        binders.into_iter().rfold(body, |body, (parameter, scope)| {
            let term = self.program.tree.add(Term::Lambda { parameter, scope: Some(scope), body: body.term }, span);
            let layer = Layer::Function(Shape::Known(self.program.tree[parameter].ty), body.shape);
            Code { term, shape: self.compose(layer, span) }
        })
    }
}
