//! Atoms: names, literals, and the forms in brackets.

use lariat_vm::{Scalar, Span};

use super::layout::Layout;
use super::parser::Parser;
use super::token::TokenKind;
use crate::syntax::error::{Parse, SyntaxError};
use crate::syntax::{Expr, ExprId};

impl Parser<'_> {
    pub fn atom(&mut self) -> Parse<ExprId> {
        let first = self.peek();
        let atom = match first.kind {
            TokenKind::Name => Expr::Variable(self.identifier().name),
            TokenKind::Capitalized if self.qualified_kind() == Some(TokenKind::Name) => {
                Expr::Variable(self.qualified_identifier().name)
            }
            TokenKind::Capitalized => Expr::Constructor(self.constructor_name().name),
            TokenKind::OpenBrace => return self.with_layout(Layout::BRACKETED, Self::record),
            TokenKind::OpenParen => return self.with_layout(Layout::BRACKETED, Self::parenthesized),
            TokenKind::OpenArray => return self.with_layout(Layout::BRACKETED, Self::array),
            TokenKind::OpenQuote => return self.with_layout(Layout::BRACKETED, Self::quote),
            kind if kind.starts_literal() => Expr::Literal(self.literal()?),
            _ => return Err(self.missing_expression()),
        };
        Ok(self.finish(first.span, atom))
    }

    fn parenthesized(&mut self) -> Parse<ExprId> {
        let opener = self.advance();
        if self.eat(TokenKind::CloseParen) {
            return Ok(self.finish(opener.span, Expr::Literal(Scalar::Unit)));
        }
        let parts = self.separated(TokenKind::Comma, Self::expr)?;
        let whole = match parts[..] {
            [subject] if self.eat(TokenKind::Colon) => {
                let annotation = self.type_expr()?;
                if self.at(TokenKind::Comma) {
                    let help = "in a tuple, an annotation needs its own parentheses: `((a : Int), b)`";
                    return Err(self.unexpected_because("`)`", help));
                }
                Expr::Annotate(subject, annotation)
            }
            [inner] => return self.close(opener, TokenKind::CloseParen, "`)`").map(|()| inner),
            _ => Expr::Tuple(parts.into()),
        };
        self.close(opener, TokenKind::CloseParen, "`)`")?;
        Ok(self.finish(opener.span, whole))
    }

    fn array(&mut self) -> Parse<ExprId> {
        let opener = self.advance();
        let first = self.peek();
        let elements =
            if self.at(TokenKind::CloseArray) { Vec::new() } else { self.separated(TokenKind::Comma, Self::expr)? };
        self.close(opener, TokenKind::CloseArray, "`,` or `|]`")?;
        if let [only] = elements[..]
            && matches!(self.tree[only], Expr::Sequence(_))
            && self.tree.span(only).start == first.span.start
        {
            self.warn(sequence_as_element(self.tree.span(only)));
        }
        Ok(self.finish(opener.span, Expr::Array(elements.into())))
    }

    fn quote(&mut self) -> Parse<ExprId> {
        let opener = self.advance();
        let in_code = std::mem::replace(&mut self.in_code, true);
        let code = self.expr()?;
        self.in_code = in_code;
        self.close(opener, TokenKind::CloseQuote, "`''`")?;
        let tag = self.tag();
        Ok(self.finish(opener.span, Expr::Quote(code, tag)))
    }
}

fn sequence_as_element(element: Span) -> SyntaxError {
    SyntaxError::new(element, "this array has one element, because `;` drops the value before it")
        .help("separate elements with commas, as in `[|1, 2|]`")
}
