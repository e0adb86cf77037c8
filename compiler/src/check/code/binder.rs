//! The binders of code. Each opens a scope inside the current one.

use lariat_vm::Span;

use super::annotation::TypeSplice;
use super::shape::{Layer, Shape};
use super::{QuoteChecker, Shaped};
use crate::cc::{self, ClassifierInfo, Order, Term, TermId, Variable};
use crate::check::cast::Demand;
use crate::check::chain::Link;
use crate::check::environment::{CodeVariable, Mark, StagedVariable};
use crate::check::explain::{self, MetaOnly};
use crate::syntax::{
    Binding, Definition, Expr, ExprId, Identifier, Notation, Parameter, ParameterKind, Pattern, TypeExprId,
};
use crate::types::{Classifier, ClassifierId, TypeId};

/// The state before some scopes were opened.
#[derive(Clone, Copy)]
pub(super) struct Outside {
    names: Mark,
    scope: Classifier,
}

/// A term that lacks only its last part. Runs of these can be as long as a file, so they are nested afterwards.
pub(super) enum Opening {
    Link(Link, Span),
    Lambda(Variable, ClassifierId, Shape, Span),
    Splices(Vec<TypeSplice>),
}

/// The types of a recursive function, which are read before any body of its group.
struct Signature {
    parameters: Vec<Shape>,
    result: Shape,
}

impl QuoteChecker<'_, '_> {
    pub(super) fn outside(&self) -> Outside {
        Outside { names: self.checker.environment.mark(), scope: self.scope }
    }

    /// Opens the scope of a binder, and brings its name and its variables into scope.
    pub(super) fn open_scope(&mut self, name: Option<Identifier>, variables: &[Variable], head: Span) -> ClassifierId {
        self.open_guessed_scope(name, variables, head, None)
    }

    /// `guess` is the `[||]` whose guessed element type the variables' types come from.
    pub(super) fn open_guessed_scope(
        &mut self,
        name: Option<Identifier>,
        variables: &[Variable],
        head: Span,
        guess: Option<Span>,
    ) -> ClassifierId {
        let checker = &mut *self.checker;
        let tree = &mut checker.program.tree;
        let variable = variables.iter().find_map(|&variable| tree[variable].name);
        let scope = tree.add_classifier(ClassifierInfo { name: name.map(|name| name.name), variable, span: head });
        checker.hierarchy.add_scope(scope, std::mem::replace(&mut self.scope, Classifier::Free(scope)));
        if let Some(name) = name {
            checker.bind_classifier(name, scope);
        }
        let namespace = match checker.notation {
            Notation::Lrt => &mut checker.environment.values,
            Notation::Lar => &mut checker.environment.separate_code_values,
        };
        for &variable in variables {
            if let Some(name) = checker.program.tree[variable].name {
                let code = CodeVariable { variable, scope, quote_depth: checker.quotes.len(), guess };
                namespace.bind(name, StagedVariable::Code(code));
            }
        }
        scope
    }

    pub(super) fn close_scopes(&mut self, outside: Outside) {
        let checker = &mut *self.checker;
        while let Some((name, classifier)) = checker.environment.unbind_classifier(outside.names) {
            if let (false, Some(variable), Notation::Lrt) = (classifier.used, classifier.namesake, checker.notation) {
                let warning = explain::classifier_meant_as_parameter(checker.text(name), classifier.span, variable);
                checker.findings.add(warning);
            }
        }
        checker.environment.restore(outside.names);
        self.scope = outside.scope;
    }

    /// Ends the scopes that were opened since `outside`, and puts the openings around `last`.
    pub(super) fn close(&mut self, outside: Outside, openings: Vec<Opening>, last: Shaped) -> Shaped {
        self.close_scopes(outside);
        openings.into_iter().rfold(last, |body, opening| match opening {
            Opening::Link(link, span) => {
                Shaped { term: self.checker.program.tree.add(link.around(body.term), span), ..body }
            }
            Opening::Lambda(parameter, scope, shape, span) => Shaped {
                term: self
                    .checker
                    .program
                    .tree
                    .add(Term::Lambda { parameter, scope: Some(scope), body: body.term }, span),
                shape: self.compose(Layer::Function(shape, body.shape), span),
            },
            Opening::Splices(splices) => Shaped { term: self.with_splices(body.term, &splices, Order::Before), ..body },
        })
    }

    pub(super) fn lambda(&mut self, parameters: &[Parameter], body: ExprId, expr: ExprId) -> Shaped {
        if parameters.iter().any(|parameter| matches!(parameter.kind, ParameterKind::Classifier(_))) {
            return self.not_in_code(MetaOnly::ClassifierForm, expr);
        }
        self.function(parameters, None, None, body, self.span(expr))
    }

    /// `fun x. body x`, for a constructor or a `fail` that is not applied.
    pub(super) fn expanded(
        &mut self,
        ty: TypeId,
        expr: ExprId,
        body: impl FnOnce(&mut Self, TermId) -> Shaped,
    ) -> Shaped {
        let (outside, span) = (self.outside(), self.span(expr));
        let parameter = self.checker.add_variable(None, ty, span);
        let scope = self.open_scope(None, &[parameter], span);
        let argument = self.checker.add(Term::Variable(parameter), expr);
        let body = body(self, argument);
        self.close(outside, vec![Opening::Lambda(parameter, scope, ty.into(), span)], body)
    }

    /// A run of `let` and `;`, and the term that ends it.
    pub(super) fn chain(&mut self, mut expr: ExprId) -> Shaped {
        let (outside, mut openings) = (self.outside(), Vec::new());
        loop {
            match self.syntax[expr] {
                Expr::Let { ref definition, body } => {
                    self.definition(definition, self.span(expr), &mut openings);
                    expr = body;
                }
                Expr::Sequence(ref statements) if let Some((&last, dropped)) = statements.split_last() => {
                    for &statement in dropped {
                        let span = self.span(statement).to(self.span(last));
                        openings.push(Opening::Link(Link::Drop(self.dropped(statement).term), span));
                    }
                    expr = last;
                }
                _ => break,
            }
        }
        let last = self.code(expr);
        self.close(outside, openings, last)
    }

    /// A chain of `|>` of any length. `M |> F` is `let t = M in F t`, or just `F M` where `F` is only a name.
    pub(super) fn pipeline(&mut self, mut expr: ExprId) -> Shaped {
        let (outside, mut openings, mut calls) = (self.outside(), Vec::new(), Vec::new());
        while let Expr::Pipe { value, call } = self.syntax[expr] {
            calls.push(call);
            expr = value;
        }
        let mut value = self.code(expr);
        for call in calls.into_iter().rev() {
            let is_name = |function: ExprId| matches!(self.syntax[function], Expr::Variable(_) | Expr::Constructor(_));
            if !matches!(self.syntax[call], Expr::Apply(function, _) if is_name(function)) {
                let span = self.span(call);
                let variable = self.variable_as_it_stands(None, value.shape, span);
                let pattern = self.checker.program.tree.add_pattern(cc::Pattern::Variable(variable), span);
                let scope = Some(self.open_scope(None, &[variable], span));
                openings.push(Opening::Link(Link::Let { pattern, scope, value: value.term }, span));
                value.term = self.checker.add(Term::Variable(variable), call);
            }
            self.piped.push(value);
            value = self.code(call);
            self.piped.pop();
        }
        self.close(outside, openings, value)
    }

    /// Leaves the definition's scope open.
    pub(super) fn definition(&mut self, definition: &Definition, span: Span, openings: &mut Vec<Opening>) {
        let (false, [binding]) = (definition.recursive, &*definition.bindings) else {
            return self.recursive_definition(definition, span, openings);
        };
        let (value, namesake) = self.before_opening(definition.scope, |this| this.defined_value(binding));
        let bound = self.patterns(&[binding.pattern], Some(binding.value), value.shape);
        let guess = bound.guess.or(self.guess_within(self.span(binding.value)));
        let head = self.definition_head(definition, binding);
        let scope = self.open_guessed_scope(definition.scope, &bound.variables, head, guess);
        let classifiers = &mut self.checker.environment.classifiers;
        if let Some(classifier) = definition.scope.and_then(|scope| classifiers.get_mut(scope.name)) {
            classifier.namesake = namesake;
        }
        openings.push(Opening::Link(Link::Let { pattern: bound.pattern, scope: Some(scope), value: value.term }, span));
    }

    fn defined_value(&mut self, binding: &Binding) -> Shaped {
        if matches!(self.syntax[binding.pattern], Pattern::Wildcard) && binding.annotation.is_none() {
            return self.dropped(binding.value);
        }
        let (outer, span) = (self.checker.start_defining(binding), binding.span.to(self.span(binding.value)));
        let value = self.function(&binding.parameters, binding.annotation, None, binding.value, span);
        self.checker.defining.truncate(outer);
        value
    }

    /// Checks a `let`'s value, and finds where it takes the scope's name for a variable, as in `let f x = x + 1`.
    fn before_opening(
        &mut self,
        scope: Option<Identifier>,
        check: impl FnOnce(&mut Self) -> Shaped,
    ) -> (Shaped, Option<Span>) {
        let Some(Identifier { name, .. }) = scope else { return (check(self), None) };
        let outer = self.checker.unopened_scopes.insert(name, None);
        let value = check(self);
        let namesake = match outer {
            Some(outer) => self.checker.unopened_scopes.insert(name, outer),
            None => self.checker.unopened_scopes.remove(&name),
        };
        (value, namesake.flatten())
    }

    fn recursive_definition(&mut self, definition: &Definition, span: Span, openings: &mut Vec<Opening>) {
        let (bindings, mut splices) = (&definition.bindings, Vec::new());
        let (variables, signatures): (Vec<_>, Vec<_>) =
            bindings.iter().map(|binding| self.signature(binding, &mut splices)).unzip();
        self.checker.require_distinct_variables(&variables, "this `let rec`");
        let head = bindings.first().map_or_else(Span::default, |first| self.definition_head(definition, first));
        let scope = Some(self.open_scope(definition.scope, &variables, head));
        let mut elaborated = Vec::new();
        for ((binding, signature), variable) in bindings.iter().zip(signatures).zip(variables) {
            let whole = binding.span.to(self.span(binding.value));
            let value = self.function(&binding.parameters, binding.annotation, Some(&signature), binding.value, whole);
            elaborated.push(cc::Binding { variable, value: value.term });
        }
        let bindings = self.checker.program.tree.add_list(elaborated);
        openings.extend([Opening::Splices(splices), Opening::Link(Link::LetRec { bindings, scope }, span)]);
    }

    /// The part of a definition that names its variables and its scope.
    fn definition_head(&self, definition: &Definition, first: &Binding) -> Span {
        let pattern = self.syntax.pattern_span(first.pattern);
        definition.scope.map_or(pattern, |scope| pattern.to(scope.span))
    }

    fn signature(&mut self, binding: &Binding, splices: &mut Vec<TypeSplice>) -> (Variable, Signature) {
        let parameters: Vec<_> = binding.parameters.iter().map(|each| self.parameter_type(each, splices)).collect();
        let result = binding.annotation.map(|written| self.written_type(written, splices)).unwrap_or_else(|| {
            self.checker.report(|_| explain::recursive_code_needs_result(binding.span));
            TypeId::ERROR.into()
        });
        let shape = parameters
            .iter()
            .rfold(result, |result, &parameter| self.compose(Layer::Function(parameter, result), binding.span));
        let name = self.checker.recursive_name(binding);
        let (variable, _) = self.new_variable(name, shape, self.syntax.pattern_span(binding.pattern));
        (variable, Signature { parameters, result })
    }

    fn parameter_type(&mut self, parameter: &Parameter, splices: &mut Vec<TypeSplice>) -> Shape {
        let name = match parameter.kind {
            ParameterKind::Unit => return TypeId::UNIT.into(),
            ParameterKind::Value { annotation: Some(written), .. }
            | ParameterKind::Pattern { annotation: Some(written), .. } => return self.written_type(written, splices),
            ParameterKind::Value { name, annotation: None } => name,
            ParameterKind::Pattern { annotation: None, .. } => None,
            ParameterKind::Classifier(_) => {
                self.checker.report(|explainer| explainer.meta_only(MetaOnly::ClassifierForm, parameter.span));
                return TypeId::ERROR.into();
            }
        };
        self.checker.report(|explainer| explainer.untyped_code_parameter(name, parameter.span));
        TypeId::ERROR.into()
    }

    /// With no parameters, this is just the body. Without a `signature`, each type is read where it stands.
    fn function(
        &mut self,
        parameters: &[Parameter],
        result: Option<TypeExprId>,
        signature: Option<&Signature>,
        body: ExprId,
        span: Span,
    ) -> Shaped {
        let (outside, mut openings) = (self.outside(), Vec::new());
        for (position, parameter) in parameters.iter().enumerate() {
            let mut splices = Vec::new();
            let known = signature.map(|signature| signature.parameters[position]);
            let shape = known.unwrap_or_else(|| self.parameter_type(parameter, &mut splices));
            openings.push(Opening::Splices(splices));
            self.parameter(parameter, shape, span, &mut openings);
        }
        let body = match result {
            Some(written) => {
                let mut splices = Vec::new();
                let shape = signature.map_or_else(|| self.written_type(written, &mut splices), |known| known.result);
                openings.push(Opening::Splices(splices));
                Shaped { term: self.code_as(body, shape, Demand::Annotation(written)), shape }
            }
            None => self.code(body),
        };
        self.close(outside, openings, body)
    }

    /// Leaves the parameter's scope open. A pattern is a `let` just inside it.
    fn parameter(&mut self, parameter: &Parameter, shape: Shape, function: Span, openings: &mut Vec<Opening>) {
        let (name, pattern) = match parameter.kind {
            ParameterKind::Value { name, .. } => (name, None),
            ParameterKind::Pattern { pattern, .. } => (None, Some(pattern)),
            ParameterKind::Unit | ParameterKind::Classifier(_) => (None, None),
        };
        let span = name.map_or(parameter.span, |name| name.span);
        let (variable, _) = self.new_variable(name.map(|name| name.name), shape, span);
        let scope = self.open_scope(parameter.scope.filter(|_| pattern.is_none()), &[variable], parameter.span);
        openings.push(Opening::Lambda(variable, scope, shape, function));
        if let Some(pattern) = pattern {
            let bound = self.patterns(&[pattern], None, shape);
            let scope = Some(self.open_scope(parameter.scope, &bound.variables, parameter.span));
            let value = self.checker.program.tree.add(Term::Variable(variable), span);
            openings.push(Opening::Link(Link::Let { pattern: bound.pattern, scope, value }, span));
        }
    }
}
