//! Types and classifiers.

use lariat_vm::{Base, Span};

use super::parser::Parser;
use super::token::TokenKind;
use crate::syntax::error::{Parse, SyntaxError};
use crate::syntax::{Classifier, Identifier, Tag, TypeExpr, TypeExprId};

/// What follows a whole type.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    /// The dot of `fun x : A. M`, which could be taken for that of a qualified name.
    Dot,
    Other,
}

impl Parser<'_> {
    pub fn type_expr(&mut self) -> Parse<TypeExprId> {
        self.type_up_to(Ending::Other)
    }

    /// The `A` of `fun x : A. M`.
    pub fn type_before_dot(&mut self) -> Parse<TypeExprId> {
        self.type_up_to(Ending::Dot)
    }

    fn type_up_to(&mut self, ending: Ending) -> Parse<TypeExprId> {
        self.nested(|parser| {
            let first = parser.peek().span;
            if parser.eat(TokenKind::Forall) {
                return parser.quantified(first, ending);
            }
            let ty = if parser.at_constraint() {
                let (lower, upper) = parser.constraint()?;
                TypeExpr::Constraint(lower, upper, parser.type_up_to(ending)?)
            } else {
                let parameter = parser.product(ending)?;
                if !parser.eat(TokenKind::Arrow) {
                    return Ok(parameter);
                }
                TypeExpr::Function(parameter, parser.type_up_to(ending)?)
            };
            Ok(parser.finish_type(first, ty))
        })
    }

    fn finish_type(&mut self, first: Span, ty: TypeExpr) -> TypeExprId {
        self.tree.add_type(ty, self.span_from(first))
    }

    fn quantified(&mut self, keyword: Span, ending: Ending) -> Parse<TypeExprId> {
        let binders = self.classifier_binders()?;
        self.expect(TokenKind::Dot, "`.` or a classifier's name")?;
        let mut body = self.type_up_to(ending)?;
        for (at, &binder) in binders.iter().enumerate().rev() {
            body = self.finish_type(if at == 0 { keyword } else { binder.span }, TypeExpr::Forall(binder, body));
        }
        Ok(body)
    }

    fn product(&mut self, ending: Ending) -> Parse<TypeExprId> {
        let first = self.peek().span;
        let parts = self.separated(TokenKind::Star, |parser| parser.simple_type(ending))?;
        Ok(match parts[..] {
            [only] => only,
            _ => self.finish_type(first, TypeExpr::Tuple(parts.into())),
        })
    }

    /// In `fun x : A.B`, the `B` is the body, unless what comes after it shows that the type or the head goes on.
    fn at_qualified_type(&self, ending: Ending) -> bool {
        let goes_on = match self.peek_past(3).kind {
            TokenKind::Dot | TokenKind::Arrow | TokenKind::Star => true,
            scope => self.in_code && scope.is_name() && self.peek_past(4).kind == TokenKind::Dot,
        };
        self.qualified_kind() == Some(TokenKind::Capitalized) && (ending == Ending::Other || goes_on)
    }

    fn simple_type(&mut self, ending: Ending) -> Parse<TypeExprId> {
        let first = self.peek();
        let ty = if self.at_qualified_type(ending) {
            TypeExpr::Named(self.qualified_identifier().name)
        } else if first.kind == TokenKind::Capitalized {
            let name = self.identifier().name;
            match self.text(first) {
                "Ref" => TypeExpr::Ref(self.nested(|parser| parser.simple_type(ending))?),
                "Array" => TypeExpr::Array(self.nested(|parser| parser.simple_type(ending))?),
                text => base_type(text).map_or(TypeExpr::Named(name), TypeExpr::Base),
            }
        } else if self.eat(TokenKind::Unknown) {
            TypeExpr::Unknown
        } else if self.eat(TokenKind::Tilde) {
            TypeExpr::Splice(self.splice_operand()?)
        } else if self.at(TokenKind::OpenBrace) {
            let habit = "a record type needs a name: declare `type Point = { x : Int }`, and write `Point` here";
            return Err(self.unexpected_because("a type", habit));
        } else if self.eat(TokenKind::OpenQuote) {
            let code = self.type_expr()?;
            self.close(first, TokenKind::CloseQuote, "`''`")?;
            TypeExpr::Code(code, self.tag())
        } else if self.eat(TokenKind::OpenParen) {
            let inner = self.type_expr()?;
            if self.at(TokenKind::Comma) {
                return Err(self.unexpected_because("`)`", "a tuple's type is written `Int * Bool`"));
            }
            return self.close(first, TokenKind::CloseParen, "`)`").map(|()| inner);
        } else {
            let habit = "types start with a capital, as in `Int`, `Unit`, `Ref Int` and `Array Float`; `?` is any type";
            return Err(self.unexpected_because("a type", habit));
        };
        Ok(self.finish_type(first.span, ty))
    }

    /// The classifier that touches a closing quote mark.
    pub fn tag(&mut self) -> Tag {
        match self.peek().kind {
            _ if !self.touches_previous() => Tag::Omitted,
            TokenKind::Unknown => Tag::Unknown(self.advance().span),
            kind if kind.is_name() => Tag::Static(self.named_classifier()),
            _ => Tag::Omitted,
        }
    }

    /// Takes the next token, which is a name. Only here are `ε` and `eps` special, so variables may have those names.
    fn named_classifier(&mut self) -> Classifier {
        match self.text(self.peek()) {
            "ε" | "eps" => Classifier::Empty(self.advance().span),
            _ => Classifier::Named(self.identifier()),
        }
    }

    fn classifier(&mut self) -> Parse<Classifier> {
        if self.peek().kind.is_name() { Ok(self.named_classifier()) } else { Err(self.unexpected("a classifier")) }
    }

    /// `[e]`.
    pub fn classifier_argument(&mut self) -> Parse<Classifier> {
        const HABIT: &str = "`f[a]` instantiates a classifier; an element is `a.(i)`, and an array is `[|1, 2|]`";
        self.advance();
        if !self.peek().kind.is_name() {
            return Err(self.unexpected_because("`eps` or a classifier's name", HABIT));
        }
        let classifier = self.named_classifier();
        if self.eat(TokenKind::CloseBracket) { Ok(classifier) } else { Err(self.unexpected_because("`]`", HABIT)) }
    }

    pub fn classifier_binder(&mut self) -> Parse<Identifier> {
        match self.classifier()? {
            Classifier::Named(name) => Ok(name),
            Classifier::Empty(span) => {
                Err(SyntaxError::new(span, "the empty classifier cannot be bound").help("choose another name"))
            }
        }
    }

    /// `α+`.
    pub fn classifier_binders(&mut self) -> Parse<Vec<Identifier>> {
        let mut binders = vec![self.classifier_binder()?];
        while self.peek().kind.is_name() {
            binders.push(self.classifier_binder()?);
        }
        Ok(binders)
    }

    pub fn at_constraint(&self) -> bool {
        self.peek().kind.is_name() && self.peek_second().kind == TokenKind::Subtype
    }

    /// `e <: e ⇒`.
    pub fn constraint(&mut self) -> Parse<(Classifier, Classifier)> {
        let lower = self.classifier()?;
        self.advance();
        let upper = self.classifier()?;
        self.expect(TokenKind::Implies, "`=>`")?;
        Ok((lower, upper))
    }
}

pub(super) fn base_type(name: &str) -> Option<Base> {
    Base::ALL.into_iter().find(|base| base.name() == name)
}
