//! Types, classifiers and quote marks.

use lariat_vm::Base;
use lariat_vm::stack::with_room;

use super::Parser;
use super::reader::DatumId;
use crate::syntax::error::{Parse, SyntaxError};
use crate::syntax::{Classifier, Identifier, Tag, TypeExpr, TypeExprId};

/// `lower <: upper`.
type Constraint = (Classifier, Classifier);

impl Parser<'_> {
    pub fn type_expr(&mut self, datum: DatumId) -> Parse<TypeExprId> {
        let ty = match (self.symbol(datum), self.list(datum)) {
            ("⋆" | "★", _) => TypeExpr::Unknown,
            ("Int", _) => TypeExpr::Base(Base::Int),
            ("Bool", _) => TypeExpr::Base(Base::Bool),
            ("Str", _) => TypeExpr::Base(Base::String),
            ("Unit", _) => TypeExpr::Base(Base::Unit),
            (_, Some(&[head, ref rest @ ..])) => with_room(|| self.compound_type(datum, head, rest))?,
            _ => return Err(self.not_a_type(datum)),
        };
        Ok(self.tree.add_type(ty, self.span(datum)))
    }

    fn compound_type(&mut self, form: DatumId, head: DatumId, rest: &[DatumId]) -> Parse<TypeExpr> {
        Ok(match (self.symbol(head), rest) {
            ("→" | "->", &[parameter, result]) => {
                TypeExpr::Function(self.type_expr(parameter)?, self.type_expr(result)?)
            }
            ("Ref", &[content]) => TypeExpr::Ref(self.type_expr(content)?),
            ("∀\u{307}" | "∀", &[bounds, body]) => {
                let (name, constraints) = self.bounds(bounds)?;
                let mut body = self.type_expr(body)?;
                for (lower, upper) in constraints.into_iter().rev() {
                    body = self.tree.add_type(TypeExpr::Constraint(lower, upper, body), self.span(form));
                }
                TypeExpr::Forall(name, body)
            }
            _ if self.is_opening_mark(head) => {
                let (code, tag) = self.quoted(form, rest)?;
                TypeExpr::Code(self.type_expr(code)?, tag)
            }
            _ => return Err(self.not_a_type(form)),
        })
    }

    fn not_a_type(&self, datum: DatumId) -> SyntaxError {
        SyntaxError::new(self.span(datum), "expected a type").help(
            "the types are `⋆`, `Int`, `Bool`, `Str`, `Unit`, `(→ A B)`, `(Ref A)`, `(‶ T ″ e)` \
             and `(∀\u{307} (lo <: α <: hi) A)`",
        )
    }

    pub fn is_opening_mark(&self, datum: DatumId) -> bool {
        matches!(self.symbol(datum), "‶" | "“" | "``" | "‘‘" | "‵‵")
    }

    /// What follows an opening mark: the thing quoted, the closing mark and the classifier.
    pub fn quoted(&mut self, form: DatumId, rest: &[DatumId]) -> Parse<(DatumId, Tag)> {
        let is_closing = |mark: DatumId| matches!(self.symbol(mark), "″" | "”" | "''" | "’’" | "′′");
        match *rest {
            [inner, mark] if is_closing(mark) => Ok((inner, Tag::Omitted)),
            [inner, mark, tag] if is_closing(mark) => match self.symbol(tag) {
                "⋆" | "★" => Ok((inner, Tag::Unknown(self.span(tag)))),
                _ => Ok((inner, Tag::Static(self.classifier(tag)?))),
            },
            _ => Err(self.malformed(form, "quote", "`(‶ M ″ e)`, with space around each mark")),
        }
    }

    pub fn classifier(&mut self, datum: DatumId) -> Parse<Classifier> {
        match self.symbol(datum) {
            "ε" => Ok(Classifier::Empty(self.span(datum))),
            "" | "⋆" | "★" => Err(SyntaxError::new(self.span(datum), "expected `ε` or a classifier's name")),
            _ => self.identifier(datum).map(Classifier::Named),
        }
    }

    pub fn classifier_binder(&mut self, datum: DatumId) -> Parse<Identifier> {
        match self.classifier(datum)? {
            Classifier::Named(name) => Ok(name),
            Classifier::Empty(span) => Err(SyntaxError::new(span, "the empty classifier cannot be bound")),
        }
    }

    /// `(lo <: α <: hi)`. A bound written `_` is `α` itself, which makes that constraint trivial.
    pub fn bounds(&mut self, datum: DatumId) -> Parse<(Identifier, [Constraint; 2])> {
        match self.list(datum) {
            Some(&[lower, left, name, right, upper]) if self.symbol(left) == "<:" && self.symbol(right) == "<:" => {
                let name = self.classifier_binder(name)?;
                let own = Classifier::Named(name);
                let mut bound =
                    |bound: DatumId| if self.symbol(bound) == "_" { Ok(own) } else { self.classifier(bound) };
                Ok((name, [(bound(lower)?, own), (own, bound(upper)?)]))
            }
            _ => Err(self.malformed(datum, "bounded classifier", "`(lo <: α <: hi)`, with `_` for no bound")),
        }
    }
}
