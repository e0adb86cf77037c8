//! Patterns.

use lariat_vm::Scalar;

use super::parser::Parser;
use super::token::Kind;
use crate::syntax::error::Parse;
use crate::syntax::{Pattern, PatternId};

impl Parser<'_> {
    pub fn pattern(&mut self) -> Parse<PatternId> {
        let first = self.peek();
        let pattern = match (first.kind, self.peek_second().kind) {
            (Kind::Capitalized, next) if starts_plain_pattern(next) => {
                Pattern::Constructor(self.identifier(), Some(self.plain_pattern()?))
            }
            (Kind::Minus, Kind::Int | Kind::Float) => {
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
            Kind::Name => Pattern::Variable(self.identifier().name),
            Kind::Capitalized => Pattern::Constructor(self.identifier(), None),
            kind if kind.starts_literal() => Pattern::Literal(self.literal()?),
            _ if self.eat(Kind::Underscore) => Pattern::Wildcard,
            _ if !self.eat(Kind::OpenParen) => return Err(self.expected_name("a name or a pattern")),
            _ if self.eat(Kind::CloseParen) => Pattern::Literal(Scalar::Unit),
            _ => {
                let parts = self.nested(|parser| parser.separated(Kind::Comma, Self::pattern))?;
                if self.at(Kind::Colon) {
                    return Err(self.unexpected_because("`)`", "a pattern holds no types; write `let x : Int = …`"));
                }
                self.close(first, Kind::CloseParen, "`)`")?;
                match parts[..] {
                    [inner] => return Ok(inner),
                    _ => Pattern::Tuple(parts.into()),
                }
            }
        };
        Ok(self.tree.add_pattern(pattern, self.span_from(first.span)))
    }
}

fn starts_plain_pattern(kind: Kind) -> bool {
    kind.is_name() || kind.starts_literal() || matches!(kind, Kind::Underscore | Kind::OpenParen)
}
