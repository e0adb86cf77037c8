//! Lariat's own notation: a recursive descent over tokens. This file has the items, and recovery between them.

mod atom;
mod binding;
mod declaration;
mod habits;
mod layout;
mod lexer;
mod literal;
mod mistakes;
mod open;
mod operators;
mod parser;
mod pattern;
mod record;
mod salvage;
mod token;
mod types;

use layout::Layout;
use parser::Parser;
pub(super) use salvage::salvage;
use token::TokenKind;
pub use token::is_variable_name;

use super::error::{Parse, SyntaxError};
use super::{Identifier, Item, MOST_ERRORS, Module, Notation, Parsed};
use crate::names::Names;
use crate::source::SourceFile;

pub(super) fn parse(file: &SourceFile, names: &mut Names) -> Parsed {
    let mut parser = Parser::new(file, names);
    let (mut items, mut diagnostics, mut incomplete) = (Vec::new(), Vec::new(), false);
    while !parser.at(TokenKind::End) && diagnostics.len() < MOST_ERRORS {
        let start = parser.position;
        match parser.item() {
            Ok(item) => items.push(item),
            Err(error) if error.is_limit() => {
                diagnostics.push(error.into_diagnostic());
                break;
            }
            Err(error) => {
                incomplete = diagnostics.is_empty() && error.ends_too_soon();
                diagnostics.push(parser.with_foreign_keyword(start, error).into_diagnostic());
                parser.skip_to_item_after(start);
            }
        }
    }
    let module = Module { notation: Notation::Lrt, items, tree: parser.tree, span: file.span() };
    Parsed { module, diagnostics, warnings: parser.warnings, incomplete }
}

impl Parser<'_> {
    fn item(&mut self) -> Parse<Item> {
        let first = self.peek();
        (self.layout, self.in_code) = (Layout::of_item(first), false);
        let item = match first.kind {
            TokenKind::Let => {
                let definition = self.definition()?;
                if self.eat(TokenKind::In) {
                    return Ok(Item::Let(definition));
                }
                Item::Let(definition)
            }
            TokenKind::Type => {
                self.advance();
                Item::Types(self.separated(TokenKind::And, Self::type_declaration)?.into())
            }
            TokenKind::Name if self.at_import() => {
                self.advance();
                Item::Import { span: self.peek().span, path: self.string()?, qualifier: self.qualifier()? }
            }
            _ => Item::Expr(self.statement()?),
        };
        if !self.eat(TokenKind::Semicolon) {
            self.check_item_boundary()?;
        }
        Ok(item)
    }

    /// `import` is a keyword only at the start of an item, and only before a string.
    fn at_import(&self) -> bool {
        let path = self.peek_second();
        path.kind == TokenKind::String && !self.starts_item(path) && self.text(self.peek()) == "import"
    }

    /// `as Name`. The word is a keyword only here, on the line of an import's path.
    fn qualifier(&mut self) -> Parse<Option<Identifier>> {
        let (word, name) = (self.peek(), self.peek_second());
        if word.starts_line || self.text(word) != "as" || name.kind != TokenKind::Capitalized || self.starts_item(name)
        {
            return Ok(None);
        }
        self.advance();
        if self.peek_second().kind == TokenKind::Dot {
            return Err(SyntaxError::new(self.peek_second().span, "the name after `as` cannot have a dot in it"));
        }
        Ok(Some(self.identifier()))
    }

    /// Items need no separator, so what cannot continue one must be able to start the next.
    fn check_item_boundary(&mut self) -> Parse<()> {
        let next = self.peek();
        if !next.is_in_first_column() && !next.kind.starts_statement() && next.kind != TokenKind::Type {
            return Err(self.stray());
        }
        let looks_like_argument =
            matches!(next.kind, TokenKind::Lambda | TokenKind::BigLambda | TokenKind::If | TokenKind::Match);
        if looks_like_argument && !next.starts_line {
            let warning = SyntaxError::new(next.span, "this starts a new item, and is not an argument");
            self.warn(warning.help("put it in parentheses to pass it, or start a new line"));
        }
        Ok(())
    }

    fn skip_to_item_after(&mut self, start: usize) {
        let resumes = |parser: &Self| {
            let (previous, token) = (parser.previous(), parser.peek());
            let is_awaited = matches!(
                previous.kind,
                TokenKind::Do | TokenKind::Then | TokenKind::Else | TokenKind::OpenParen | TokenKind::Comma
            );
            let starts = token.kind.starts_statement() || token.kind == TokenKind::Type;
            parser.position > start && token.is_in_first_column() && starts && !is_awaited
        };
        while !self.at(TokenKind::End) && !resumes(self) {
            self.advance();
        }
    }
}
