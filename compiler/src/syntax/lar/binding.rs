//! The forms that bind variables.

use lariat_vm::Span;

use super::Parser;
use super::reader::DatumId;
use crate::syntax::error::{Parse, SyntaxError};
use crate::syntax::{Binding, Definition, Expr, ExprId, Identifier, Parameter, ParameterKind, Pattern};

impl Parser<'_> {
    /// `(x)` or `(x : A)`, after any name for its scope.
    pub fn parameter(&mut self, parameter: DatumId, scope: Option<DatumId>) -> Parse<Parameter> {
        let (name, annotation) = match self.list(parameter) {
            Some(&[name]) => (name, None),
            Some(&[name, colon, ty]) if self.symbol(colon) == ":" => (name, Some(self.type_expr(ty)?)),
            _ => return Err(self.malformed(parameter, "parameter", "`(x : A)` or `(x)`")),
        };
        let kind = ParameterKind::Value { name: Some(self.identifier(name)?), annotation };
        let span = self.span(parameter).to(self.span(scope.unwrap_or(parameter)));
        Ok(Parameter { kind, scope: self.scope_name(scope)?, span })
    }

    /// The name of a code binder's scope, bare or in brackets.
    fn scope_name(&mut self, scope: Option<DatumId>) -> Parse<Option<Identifier>> {
        let Some(scope) = scope else { return Ok(None) };
        let name = if let Some(&[name]) = self.list(scope) { name } else { scope };
        self.classifier_binder(name).map(Some)
    }

    /// `(fixλ α f β (x : A) : B M)` is `let rec f α (x : A) β : B = M in f`.
    pub fn fix(&mut self, form: DatumId, parts: &[DatumId]) -> Parse<Expr> {
        let (names, parameter, result, body) = match *parts {
            [ref names @ .., parameter, colon, result, body] if self.symbol(colon) == ":" => {
                (names, parameter, Some(result), body)
            }
            [ref names @ .., parameter, body] => (names, parameter, None, body),
            _ => return Err(self.malformed_fix(form)),
        };
        let (scope, name, parameter_scope) = match *names {
            [name] => (None, name, None),
            [scope, name] => (Some(scope), name, None),
            [scope, name, parameter_scope] => (Some(scope), name, Some(parameter_scope)),
            _ => return Err(self.malformed_fix(form)),
        };
        let head = self.span(names[0]).to(self.span(result.unwrap_or(parameter)));
        let (scope, name) = (self.scope_name(scope)?, self.identifier(name)?);
        let binding = Binding {
            pattern: self.tree.add_pattern(Pattern::Variable(name.name), name.span),
            parameters: Box::new([self.parameter(parameter, parameter_scope)?]),
            annotation: result.map(|result| self.type_expr(result)).transpose()?,
            value: self.operand(body, self.span(form)),
            span: head,
        };
        let body = self.tree.add(Expr::Variable(name.name), self.span(form));
        Ok(Expr::Let { definition: Definition { recursive: true, scope, bindings: Box::new([binding]) }, body })
    }

    pub fn malformed_fix(&self, form: DatumId) -> SyntaxError {
        self.malformed(form, "`fixλ`", "`(fixλ f (x : A) : B M)`")
    }

    pub fn let_star(&mut self, span: Span, bindings: DatumId, first: DatumId, others: &[DatumId]) -> Parse<ExprId> {
        let Some(bindings) = self.list(bindings) else {
            return Err(self.malformed(bindings, "list of bindings", "`([x M] [(y : A) N] …)`"));
        };
        let definitions = bindings.iter().map(|&binding| self.definition(binding)).collect::<Parse<Vec<_>>>()?;
        let body = self.body(span, first, others);
        let wrap = |body: ExprId, definition: Definition| self.tree.add(Expr::Let { definition, body }, span);
        Ok(definitions.into_iter().rev().fold(body, wrap))
    }

    fn definition(&mut self, binding: DatumId) -> Parse<Definition> {
        const SHAPES: &str = "`[x M]` or `[(x : A) M]`, or in code also `[(x α) M]` or `[(x : α T) M]`";
        let Some(&[head, value]) = self.list(binding) else { return Err(self.malformed(binding, "binding", SHAPES)) };
        let (name, scope, annotation) = match self.list(head) {
            None => (head, None, None),
            Some(&[name]) => (name, None, None),
            Some(&[name, scope]) if self.symbol(scope) != ":" => (name, Some(scope), None),
            Some(&[name, colon, ty]) if self.symbol(colon) == ":" => (name, None, Some(ty)),
            Some(&[name, colon, scope, ty]) if self.symbol(colon) == ":" => (name, Some(scope), Some(ty)),
            Some(_) => return Err(self.malformed(head, "binding", SHAPES)),
        };
        let (name, scope) = (self.identifier(name)?, self.scope_name(scope)?);
        let binding = Binding {
            pattern: self.tree.add_pattern(Pattern::Variable(name.name), name.span),
            parameters: Box::default(),
            annotation: annotation.map(|ty| self.type_expr(ty)).transpose()?,
            value: self.operand(value, self.span(binding)),
            span: self.span(head),
        };
        Ok(Definition { recursive: false, scope, bindings: Box::new([binding]) })
    }
}
