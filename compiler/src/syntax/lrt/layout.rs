//! The three rules of layout.
//!
//! 1. Outside brackets, column 1 starts an item.
//! 2. A branch that starts a line, deeper than its `if`, is a block of the statements in its column.
//! 3. A line that starts further left closes the branches and `match`es to its right. One that starts with `|>`
//!    closes what a statement there would.

use super::lexer::{Column, Token};
use super::parser::Parser;
use super::token::TokenKind;
use crate::syntax::error::Parse;

/// What the forms around the next token mean for it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    /// Where the current item's line starts. `None` inside brackets.
    item: Option<Column>,
    /// A statement that starts a line left of this column ends an open branch or `match`.
    margin: Column,
    /// The same for a line that starts with `|>`. It lies further right in a branch on the line of its `then` or
    /// `else`, which a `;` ends wherever it stands.
    pipe_margin: Column,
}

impl Layout {
    pub const BRACKETED: Layout = Layout { item: None, margin: Column::FIRST, pipe_margin: Column::FIRST };

    pub fn of_item(first: Token) -> Layout {
        Layout { item: Some(first.indent), ..Layout::BRACKETED }
    }

    /// For a part that a keyword must end, such as a condition. Moving left cannot close what is outside it.
    pub fn delimited(self) -> Layout {
        Layout { item: self.item, ..Layout::BRACKETED }
    }

    pub fn in_branch(self, keyword_if: Token, first: Token) -> Layout {
        match first.leading_column() {
            Some(column) => Layout { margin: self.margin.max(column), ..self },
            None => Layout { pipe_margin: self.pipe_margin.max(keyword_if.indent.next()), ..self },
        }
    }

    /// For a part that runs over `;`, such as a body.
    pub fn in_sequence(self) -> Layout {
        Layout { pipe_margin: Column::FIRST, ..self }
    }

    pub fn in_match(self, keyword: Token) -> Layout {
        Layout { margin: self.margin.max(keyword.indent.next()), ..self }
    }
}

/// The column of the block that a branch starts, if it starts one.
pub(super) fn block_column(keyword_if: Token, first: Token) -> Option<Column> {
    first.leading_column().filter(|&column| column > keyword_if.indent)
}

impl Parser<'_> {
    pub fn with_layout<T>(&mut self, layout: Layout, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let outer = std::mem::replace(&mut self.layout, layout);
        let result = rule(self);
        self.layout = outer;
        result
    }

    /// Whether rule 1 keeps a token from being an argument or a binary minus.
    pub fn starts_item(&self, token: Token) -> bool {
        self.layout.item.is_some() && token.is_in_first_column()
    }

    /// Whether rule 3 keeps a `|>` from the operand before it, and leaves it for a form further out.
    pub fn closes_operand(&self, pipe: Token) -> bool {
        pipe.leading_column().is_some_and(|column| column < self.layout.pipe_margin.max(self.layout.margin))
    }

    /// Whether the next token is an `else` or `|` that may belong to the form that `keyword` opened.
    pub fn at_part_of(&self, keyword: Token, kind: TokenKind) -> bool {
        self.at(kind) && self.peek().leading_column().is_none_or(|column| column >= keyword.indent)
    }

    /// Takes a `;` that the innermost sequence may have, and tells whether a statement follows it.
    pub fn continue_sequence(&mut self) -> bool {
        use TokenKind::*;
        if self.at(Semicolon) && matches!(self.peek_second().kind, CloseParen | CloseBrace | CloseQuote | In | Done) {
            self.advance();
            return false;
        }
        self.at_open_semicolon() && self.eat(Semicolon)
    }

    /// Takes a `;` if the statement after it belongs to the block in `column`.
    pub fn continue_block(&mut self, column: Column) -> bool {
        self.at_open_semicolon()
            && self.peek_second().kind.starts_statement()
            && self.statement_column() == Some(column)
            && self.eat(TokenKind::Semicolon)
    }

    /// Whether the next token is a `;` that ends neither the item nor anything that is open.
    fn at_open_semicolon(&self) -> bool {
        self.at(TokenKind::Semicolon)
            && !self.semicolon_ends_item()
            && self.statement_column().is_none_or(|column| column >= self.layout.margin)
    }

    /// The column of the `; stmt` ahead, if either part starts a line.
    fn statement_column(&self) -> Option<Column> {
        self.peek_second().leading_column().or(self.peek().leading_column())
    }

    /// Besides rule 1, a `;` ends the item when what follows it can only be another item.
    fn semicolon_ends_item(&self) -> bool {
        let next = self.peek_second();
        self.layout.item.is_some_and(|item| {
            let is_definition = next.kind == TokenKind::Let && !next.has_in && next.indent <= item;
            next.is_in_first_column() || next.kind == TokenKind::Type || is_definition
        })
    }
}
