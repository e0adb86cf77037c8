//! The declarations of variants, records and aliases.

use super::parser::Parser;
use super::token::TokenKind;
use super::types::base_type;
use crate::syntax::error::{Parse, SyntaxError, excerpt};
use crate::syntax::{ConstructorDeclaration, Identifier, TypeBody, TypeDeclaration};

impl Parser<'_> {
    pub fn type_declaration(&mut self) -> Parse<TypeDeclaration> {
        let text = self.text(self.peek());
        let name = self.capitalized("a type's name")?;
        if base_type(text).is_some() || matches!(text, "Ref" | "Array") {
            let message = format!("{} is a built-in type", excerpt(text));
            return Err(SyntaxError::new(name.span, message).help("choose another name"));
        }
        self.expect(TokenKind::Equal, "`=`")?;
        let body = if self.at(TokenKind::OpenBrace) {
            TypeBody::Record(self.record_type()?)
        } else if self.at_alias() {
            TypeBody::Alias(self.type_expr()?)
        } else {
            let starts_with_bar = self.eat(TokenKind::Bar);
            let constructors = self.separated(TokenKind::Bar, Self::constructor_declaration)?.into();
            TypeBody::Variant { constructors, starts_with_bar }
        };
        Ok(TypeDeclaration { name, body })
    }

    /// Whether a type comes next that cannot be read as a constructor, with perhaps another item after it.
    fn at_alias(&self) -> bool {
        use TokenKind::*;
        let (first, second) = (self.peek(), self.peek_second());
        let takes_argument = matches!(self.text(first), "Ref" | "Array") && !second.starts_line;
        match (first.kind, second.kind) {
            (OpenParen | OpenQuote | Unknown | Forall, _) | (Capitalized, Star | Arrow | Dot) => true,
            (Capitalized, Capitalized | OpenParen | Unknown) => takes_argument,
            (Capitalized, OpenQuote) => {
                let mut quoted = (2..).map(|count| self.peek_past(count).kind).filter(|&kind| kind != OpenParen);
                takes_argument && matches!(quoted.next(), Some(Capitalized | Unknown))
            }
            _ => self.at_constraint(),
        }
    }

    fn constructor_declaration(&mut self) -> Parse<ConstructorDeclaration> {
        use TokenKind::*;
        let name = self.capitalized("a constructor")?;
        let field = if self.eat(Of) { Some(self.type_expr()?) } else { None };
        let next = self.peek();
        if field.is_none()
            && matches!(next.kind, Capitalized | OpenParen | OpenBrace | Star | Arrow)
            && !next.starts_line
        {
            let habit = "`type` declares constructors, and `of` gives one a field: `type Box = Box of Int * Int`";
            return Err(self.unexpected_because("`of` or `|`", habit));
        }
        Ok(ConstructorDeclaration { name, field })
    }

    fn capitalized(&mut self, expected: &str) -> Parse<Identifier> {
        if self.at(TokenKind::Capitalized) {
            return Ok(self.identifier());
        }
        let habit = "types and constructors start with a capital, as in `type Shape = Dot | Box of Int * Int`";
        Err(self.unexpected_because(expected, habit))
    }
}
