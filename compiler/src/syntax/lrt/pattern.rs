//! Patterns.

use lariat_vm::Scalar;

use super::parser::Parser;
use super::token::TokenKind;
use crate::syntax::error::Parse;
use crate::syntax::{Pattern, PatternId};

impl Parser<'_> {
    pub fn pattern(&mut self) -> Parse<PatternId> {
        let first = self.peek();
        let pattern = match (first.kind, self.peek_second().kind) {
            (TokenKind::Capitalized, next) if starts_plain_pattern(next) => {
                Pattern::Constructor(self.identifier(), Some(self.plain_pattern()?))
            }
            (TokenKind::Minus, TokenKind::Int | TokenKind::Float) => {
                self.advance();
                Pattern::Literal(self.number(Some(first.span))?)
            }
            _ => return self.plain_pattern(),
        };
        Ok(self.tree.add_pattern(pattern, self.span_from(first.span)))
    }

    pub fn plain_pattern(&mut self) -> Parse<PatternId> {
        let first = self.peek();
        let pattern = match first.kind {
            TokenKind::Name => Pattern::Variable(self.identifier().name),
            TokenKind::Capitalized => Pattern::Constructor(self.identifier(), None),
            kind if kind.starts_literal() => Pattern::Literal(self.literal()?),
            _ if self.eat(TokenKind::Underscore) => Pattern::Wildcard,
            _ if !self.eat(TokenKind::OpenParen) => return Err(self.expected_name("a name or a pattern")),
            _ if self.eat(TokenKind::CloseParen) => Pattern::Literal(Scalar::Unit),
            _ => {
                let parts = self.nested(|parser| parser.separated(TokenKind::Comma, Self::pattern))?;
                if self.at(TokenKind::Colon) {
                    return Err(self.unexpected_because("`)`", "a pattern holds no types; write `let x : Int = …`"));
                }
                self.close(first, TokenKind::CloseParen, "`)`")?;
                match parts[..] {
                    [inner] => return Ok(inner),
                    _ => Pattern::Tuple(parts.into()),
                }
            }
        };
        Ok(self.tree.add_pattern(pattern, self.span_from(first.span)))
    }
}

fn starts_plain_pattern(kind: TokenKind) -> bool {
    kind.is_name() || kind.starts_literal() || matches!(kind, TokenKind::Underscore | TokenKind::OpenParen)
}
