//! Patterns.

use lariat_vm::Scalar;

use super::lexer::Token;
use super::parser::Parser;
use super::token::TokenKind;
use crate::syntax::error::Parse;
use crate::syntax::{Pattern, PatternId};

impl Parser<'_> {
    pub fn pattern(&mut self) -> Parse<PatternId> {
        let first = self.peek();
        let pattern = match (first.kind, self.peek_second().kind) {
            (TokenKind::Capitalized, _) => {
                let name = self.constructor_name();
                let field = starts_plain_pattern(self.peek().kind).then(|| self.plain_pattern());
                Pattern::Constructor(name, field.transpose()?)
            }
            (TokenKind::Minus, TokenKind::Int | TokenKind::Float) => {
                self.advance();
                Pattern::Literal(self.number(Some(first.span))?)
            }
            _ => return self.plain_pattern(),
        };
        Ok(self.tree.add_pattern(pattern, self.span_from(first.span)))
    }

    /// A pattern between brackets.
    pub fn inner_pattern(&mut self) -> Parse<PatternId> {
        let pattern = self.pattern()?;
        if self.at(TokenKind::Bar) && !self.peek().starts_line {
            let habit = "alternatives are whole patterns of an arm, as in `| Some 1 | Some 2 -> …`";
            return Err(self.unexpected_because("`,` or a closing bracket", habit));
        }
        Ok(pattern)
    }

    pub fn plain_pattern(&mut self) -> Parse<PatternId> {
        let first = self.peek();
        let pattern = match first.kind {
            TokenKind::Name => Pattern::Variable(self.identifier().name),
            TokenKind::Capitalized => Pattern::Constructor(self.constructor_name(), None),
            TokenKind::OpenBrace => Pattern::Record(self.record_pattern()?),
            kind if kind.starts_literal() => Pattern::Literal(self.literal()?),
            _ if self.eat(TokenKind::Underscore) => Pattern::Wildcard,
            _ if !self.eat(TokenKind::OpenParen) => return Err(self.expected_name("a name or a pattern")),
            _ if self.eat(TokenKind::CloseParen) => Pattern::Literal(Scalar::Unit),
            _ => {
                let parts = self.pattern_components()?;
                if self.at(TokenKind::Colon) {
                    let habit = "a pattern holds no types; write `let x : Int = …`, or `fun ((a, b) : Int * Int). …`";
                    return Err(self.unexpected_because("`)`", habit));
                }
                return self.close_pattern(first, parts);
            }
        };
        Ok(self.tree.add_pattern(pattern, self.span_from(first.span)))
    }

    /// The patterns that follow a `(`.
    pub fn pattern_components(&mut self) -> Parse<Vec<PatternId>> {
        self.nested(|parser| parser.separated(TokenKind::Comma, Self::inner_pattern))
    }

    /// Takes the `)` after `parts`, which are a tuple unless there is only one.
    pub fn close_pattern(&mut self, opener: Token, parts: Vec<PatternId>) -> Parse<PatternId> {
        self.close(opener, TokenKind::CloseParen, "`)`")?;
        Ok(match parts[..] {
            [inner] => inner,
            _ => self.tree.add_pattern(Pattern::Tuple(parts.into()), self.span_from(opener.span)),
        })
    }
}

fn starts_plain_pattern(kind: TokenKind) -> bool {
    use TokenKind::*;
    kind.is_name() || kind.starts_literal() || matches!(kind, Underscore | OpenParen | OpenBrace)
}
