//! What stands between braces: records, their patterns, and the fields of their declarations.

use super::lexer::Token;
use super::parser::Parser;
use super::token::TokenKind;
use crate::syntax::error::{Parse, SyntaxError};
use crate::syntax::{Expr, ExprId, Field, Identifier, Pattern, PatternId, TypeExprId};
use lariat_vm::Operator;

const COMMAS: &str = "fields are separated by commas, as in `{ x = 1, y = 2 }`";
const EQUALS: &str = "a field is given with `=`, as in `{ x = 1 }`; `:` is for its type, in the declaration";

impl Parser<'_> {
    /// `{ x = M, … }` or `{ M with x = N, … }`.
    pub fn record(&mut self) -> Parse<ExprId> {
        use TokenKind::*;
        let opener = self.advance();
        let is_literal = matches!(
            (self.peek().kind, self.peek_second().kind),
            (CloseBrace, _) | (Name, Equal | Comma | CloseBrace) | (Name | String, Colon)
        );
        let whole = if is_literal {
            Expr::Record(self.fields(opener, Self::field_value)?)
        } else {
            let record = self.expr()?;
            if self.has_left_item() {
                return Err(self.unclosed(opener, "`}`"));
            }
            if !self.eat(With) {
                let habit = "braces hold a record, as in `{ x = 1, y = 2 }` or `{ p with x = 0 }`; group statements \
                             with parentheses, as in `(a; b)`";
                return Err(self.unexpected_because("`with`", habit));
            }
            Expr::With { record, fields: self.fields(opener, Self::field_value)? }
        };
        Ok(self.finish(opener.span, whole))
    }

    fn field_value(&mut self, name: Identifier) -> Parse<ExprId> {
        if !self.has_value()? {
            return Ok(self.tree.add(Expr::Variable(name.name), name.span));
        }
        let first = self.peek().span;
        let value = self.expr()?;
        // In `{ x = 1; y = 2 }`, the second field would be a comparison that ends the value of the first.
        if let Expr::Sequence(ref statements) = self.tree[value]
            && self.tree.span(value).start == first.start
            && let Expr::Binary(Operator::Equal, left, _) = self.tree[statements[1]]
            && let Expr::Variable(_) = self.tree[left]
        {
            let error = SyntaxError::new(self.tree.span(left), "this follows a `;`, so it does not start a field");
            self.warn(error.help(COMMAS));
        }
        Ok(value)
    }

    /// `{ x, y = pattern, … }`.
    pub fn record_pattern(&mut self) -> Parse<Box<[Field<PatternId>]>> {
        let opener = self.advance();
        self.fields(opener, |parser, name| match parser.has_value()? {
            true => parser.nested(Self::inner_pattern),
            false => Ok(parser.tree.add_pattern(Pattern::Variable(name.name), name.span)),
        })
    }

    /// `{ x : A, … }`.
    pub fn record_type(&mut self) -> Parse<Box<[Field<TypeExprId>]>> {
        let opener = self.advance();
        self.fields(opener, |parser, _| match parser.eat(TokenKind::Colon) {
            true => parser.type_expr(),
            false => Err(parser.unexpected_because("`:` and a type", "declare a record as `type P = { x : Int }`")),
        })
    }

    /// Takes the `=` after a field's name, if it has one.
    fn has_value(&mut self) -> Parse<bool> {
        if self.at(TokenKind::Colon) {
            Err(self.unexpected_because("`=`", EQUALS))
        } else {
            Ok(self.eat(TokenKind::Equal))
        }
    }

    /// One or more fields and the closing brace. A comma may follow the last.
    fn fields<T>(
        &mut self,
        opener: Token,
        mut value: impl FnMut(&mut Self, Identifier) -> Parse<T>,
    ) -> Parse<Box<[Field<T>]>> {
        let mut fields = Vec::new();
        loop {
            let name = self.field_name()?;
            fields.push(Field { name, value: value(self, name)? });
            if !self.eat(TokenKind::Comma) || self.at(TokenKind::CloseBrace) {
                break;
            }
        }
        if matches!(self.peek().kind, TokenKind::Semicolon | TokenKind::Name) && !self.has_left_item() {
            return Err(self.unexpected_because("`,` or `}`", COMMAS));
        }
        self.close(opener, TokenKind::CloseBrace, "`,` or `}`")?;
        Ok(fields.into())
    }

    fn field_name(&mut self) -> Parse<Identifier> {
        const EXPECTED: &str = "a field's name";
        let help = match self.peek().kind {
            TokenKind::Name => return Ok(self.identifier()),
            TokenKind::CloseBrace => "a record has at least one field; the value that holds nothing is `()`",
            TokenKind::Underscore => "a pattern needs no `_` for the fields that it leaves out",
            TokenKind::String => "a record is written `{ x = 1 }`; for keys that are values, import \"std:table\"",
            _ => return Err(self.expected_name(EXPECTED)),
        };
        Err(self.unexpected_because(EXPECTED, help))
    }
}
