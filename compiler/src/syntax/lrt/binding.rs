//! Definitions and parameters.

use super::parser::Parser;
use super::token::TokenKind;
use crate::syntax::error::{Parse, SyntaxError};
use crate::syntax::{Binding, Definition, Identifier, Parameter, ParameterKind, Pattern};

impl Parser<'_> {
    /// From `let` up to any `in`.
    pub fn definition(&mut self) -> Parse<Definition> {
        self.advance();
        let recursive = self.eat(TokenKind::Rec);
        let (first, scope) = self.binding(recursive)?;
        let mut bindings = vec![first];
        while recursive && self.eat(TokenKind::And) {
            let (binding, own_scope) = self.binding(recursive)?;
            if let Some(own_scope) = own_scope {
                let message = "a `let rec` group has one scope, which only its first binding can name";
                let help = "if this is a parameter, give it a type, as in `(x : Int)`";
                return Err(SyntaxError::new(own_scope.span, message).help(help));
            }
            bindings.push(binding);
        }
        Ok(Definition { recursive, scope, bindings: bindings.into() })
    }

    /// A binding, and the name that it gives its scope.
    fn binding(&mut self, recursive: bool) -> Parse<(Binding, Option<Identifier>)> {
        let first = self.peek();
        if recursive && first.kind != TokenKind::Name {
            return Err(self.unexpected("the name of a function"));
        }
        let pattern = self.plain_pattern()?;
        let scope = self.scope_name()?;
        let parameters = if first.kind == TokenKind::Name { self.parameters()? } else { Box::default() };
        let annotation = if self.eat(TokenKind::Colon) { Some(self.type_expr()?) } else { None };
        let span = self.span_from(first.span);
        if !self.eat(TokenKind::Equal) {
            return Err(match (&self.tree[pattern], self.peek().kind) {
                (_, TokenKind::Comma) => self.unexpected_because("`=`", "a tuple needs parentheses: `let (a, b) = …`"),
                (_, TokenKind::ColonEqual) => self.unexpected_because("`=`", "make a cell with `let r = ref value`"),
                (Pattern::Constructor(..), _) => self.unexpected_because(
                    "`=`",
                    "only types and constructors start with a capital; to take one apart, write `let (Box x) = …`",
                ),
                _ => self.unexpected("`=`"),
            });
        }
        let value = self.delimited_expr()?;
        Ok((Binding { pattern, parameters, annotation, value, span }, scope))
    }

    /// What follows `λ`: `param+`, or `name : type`.
    pub fn lambda_parameters(&mut self) -> Parse<Box<[Parameter]>> {
        if !self.at_parameter() {
            return Err(self.expected_name("a parameter"));
        }
        if self.peek_second().kind != TokenKind::Colon {
            return self.parameters();
        }
        let first = self.peek().span;
        let name = self.binder()?;
        self.advance();
        let kind = ParameterKind::Value { name, annotation: Some(self.type_before_dot()?) };
        let scope = self.scope_name()?;
        Ok(Box::new([Parameter { kind, scope, span: self.span_from(first) }]))
    }

    /// What follows `Λ`.
    pub fn classifier_parameters(&mut self) -> Parse<Box<[Parameter]>> {
        let parameter =
            |name: Identifier| Parameter { kind: ParameterKind::Classifier(name), scope: None, span: name.span };
        Ok(self.classifier_binders()?.into_iter().map(parameter).collect())
    }

    fn at_parameter(&self) -> bool {
        matches!(
            self.peek().kind,
            TokenKind::Name
                | TokenKind::Underscore
                | TokenKind::OpenParen
                | TokenKind::OpenBrace
                | TokenKind::OpenBracket
        )
    }

    fn parameters(&mut self) -> Parse<Box<[Parameter]>> {
        let mut parameters = Vec::new();
        while self.at_parameter() {
            let first = self.peek();
            let kind = self.parameter_kind()?;
            let is_bracketed = matches!(first.kind, TokenKind::OpenParen | TokenKind::OpenBrace);
            let scope = if is_bracketed { self.scope_name()? } else { None };
            parameters.push(Parameter { kind, scope, span: self.span_from(first.span) });
        }
        Ok(parameters.into())
    }

    fn parameter_kind(&mut self) -> Parse<ParameterKind> {
        let opener = self.peek();
        if self.eat(TokenKind::OpenBracket) {
            let name = self.classifier_binder()?;
            self.close(opener, TokenKind::CloseBracket, "`]`")?;
            return Ok(ParameterKind::Classifier(name));
        }
        if self.at(TokenKind::OpenBrace) {
            return Ok(ParameterKind::Pattern { pattern: self.plain_pattern()?, annotation: None });
        }
        if !self.eat(TokenKind::OpenParen) {
            return Ok(ParameterKind::Value { name: self.binder()?, annotation: None });
        }
        if self.eat(TokenKind::CloseParen) {
            return Ok(ParameterKind::Unit);
        }
        if self.at(TokenKind::Capitalized) && self.peek_second().kind == TokenKind::Colon {
            return Err(self.expected_name("a name"));
        }
        let parts = self.pattern_components()?;
        let annotation = match parts[..] {
            [_] if self.eat(TokenKind::Colon) => Some(self.type_expr()?),
            _ => None,
        };
        if matches!(self.peek().kind, TokenKind::Comma | TokenKind::Colon) {
            let habit = "each parameter has its own parentheses, as in `(x : Int) (y : Int)`; one that is a tuple \
                         is written `((x, y) : Int * Int)`";
            return Err(self.unexpected_because("`)`", habit));
        }
        let pattern = self.close_pattern(opener, parts)?;
        let span = self.tree.pattern_span(pattern);
        Ok(match self.tree[pattern] {
            Pattern::Variable(name) => ParameterKind::Value { name: Some(Identifier { name, span }), annotation },
            Pattern::Wildcard => ParameterKind::Value { name: None, annotation },
            _ => ParameterKind::Pattern { pattern, annotation },
        })
    }

    /// A variable's name, or `_`.
    pub fn binder(&mut self) -> Parse<Option<Identifier>> {
        match self.peek().kind {
            TokenKind::Name => Ok(Some(self.identifier())),
            _ if self.eat(TokenKind::Underscore) => Ok(None),
            _ => Err(self.expected_name("a name")),
        }
    }

    /// In code, the bare name after a binder.
    pub fn scope_name(&mut self) -> Parse<Option<Identifier>> {
        (self.in_code && self.peek().kind.is_name()).then(|| self.classifier_binder()).transpose()
    }
}
