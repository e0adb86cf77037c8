//! The terms of both stages, which are told apart by shape alone.

use lariat_vm::stack::with_room;
use lariat_vm::{Scalar, Span};

use super::Parser;
use super::reader::{Datum, DatumId};
use crate::syntax::error::{Parse, SyntaxError};
use crate::syntax::{Expr, ExprId, MOST_ERRORS, Parameter, ParameterKind};

impl Parser<'_> {
    pub fn term(&mut self, datum: DatumId) -> ExprId {
        with_room(|| self.checked_term(datum)).unwrap_or_else(|error| self.stand_in(datum, error))
    }

    /// An unknown variable in place of a malformed term, so that an editor can still check the rest. `(f)` is what
    /// is there while `f` is being typed, so it keeps its name.
    fn stand_in(&mut self, datum: DatumId, error: SyntaxError) -> ExprId {
        if self.errors.len() < MOST_ERRORS {
            self.errors.push(error);
        }
        let (text, span) = match self.list(datum) {
            Some(&[only]) => (self.symbol(only), self.span(only)),
            _ => ("", self.span(datum)),
        };
        self.tree.add(Expr::Variable(self.names.intern(text)), span)
    }

    /// A part of a form that takes the blame for casts on it.
    pub fn operand(&mut self, datum: DatumId, form: Span) -> ExprId {
        let operand = self.term(datum);
        self.tree.set_label(operand, form);
        operand
    }

    fn checked_term(&mut self, datum: DatumId) -> Parse<ExprId> {
        let expr = match &self.data[datum] {
            Datum::Symbol(_) => Expr::Variable(self.identifier(datum)?.name),
            Datum::Literal(value) => Expr::Literal(value.clone()),
            Datum::List(parts) => match **parts {
                [] => Expr::Literal(Scalar::Unit),
                [head, ref rest @ ..] => return self.form(datum, head, rest),
            },
        };
        Ok(self.tree.add(expr, self.span(datum)))
    }

    fn form(&mut self, form: DatumId, head: DatumId, rest: &[DatumId]) -> Parse<ExprId> {
        let span = self.span(form);
        let expr = match (self.symbol(head), rest) {
            (_, &[infix, value]) if self.symbol(infix) == ":=" => {
                Expr::Assign { cell: self.operand(head, span), value: self.operand(value, span) }
            }
            (_, &[infix, ty]) if self.symbol(infix) == "::" => {
                Expr::Annotate(self.operand(head, span), self.type_expr(ty)?)
            }
            ("ref", &[value]) => Expr::Ref(self.term(value)),
            ("!", &[cell]) => Expr::Deref(self.operand(cell, span)),
            ("~" | "∼" | "˜", &[code]) => Expr::Splice(self.operand(code, span)),
            ("quote", &[constant]) => return self.constant(form, constant),
            ("begin", &[first, ref others @ ..]) => return Ok(self.body(span, first, others)),
            ("if", &[condition, then, otherwise]) => Expr::If {
                condition: self.operand(condition, span),
                then: self.operand(then, span),
                otherwise: Some(self.operand(otherwise, span)),
            },
            ("let*", &[bindings, first, ref others @ ..]) => return self.let_star(span, bindings, first, others),
            ("λ" | "lambda", &[ref scope @ .., parameter, body]) if scope.len() <= 1 => Expr::Lambda {
                parameters: Box::new([self.parameter(parameter, scope.first().copied())?]),
                body: self.term(body),
            },
            ("fixλ", [_, _, _, ..]) => self.fix(form, rest)?,
            ("Λ", &[bounds, body]) => self.bounded_abstraction(span, bounds, body)?,
            _ if self.is_opening_mark(head) => {
                let (code, tag) = self.quoted(form, rest)?;
                Expr::Quote(self.term(code), tag)
            }
            ("if", _) => return Err(self.malformed(form, "`if`", "`(if L M N)`")),
            ("let*", _) => return Err(self.malformed(form, "`let*`", "`(let* ([x M] …) N)`")),
            ("λ", _) => return Err(self.malformed(form, "`λ`", "`(λ (x : A) M)`")),
            ("fixλ", _) => return Err(self.malformed_fix(form)),
            ("Λ", _) => return Err(self.malformed(form, "`Λ`", "`(Λ (lo <: α <: hi) M)`")),
            (_, &[argument]) => self.application(span, head, argument)?,
            ("ref" | "!" | "~", _) => return Err(self.malformed(form, "form", "it with exactly one operand")),
            _ => {
                let error = SyntaxError::new(span, "an application has exactly one argument");
                return Err(error.help("functions are curried: write `((f a) b)`, or `(f ())` for no argument"));
            }
        };
        Ok(self.tree.add(expr, span))
    }

    /// One or more terms in a row.
    pub fn body(&mut self, span: Span, first: DatumId, others: &[DatumId]) -> ExprId {
        let first = self.term(first);
        if others.is_empty() {
            return first;
        }
        let statements = [first].into_iter().chain(others.iter().map(|&statement| self.term(statement))).collect();
        self.tree.add(Expr::Sequence(statements), span)
    }

    /// No term is a list of one element, so such an argument is a classifier.
    fn application(&mut self, span: Span, function: DatumId, argument: DatumId) -> Parse<Expr> {
        if let Some(&[classifier]) = self.list(argument) {
            let instance = Expr::Instantiate(self.operand(function, span), self.classifier(classifier)?);
            let instance = self.tree.add(instance, span);
            return Ok(Expr::Discharge(self.tree.add(Expr::Discharge(instance), span)));
        }
        let operation = self.operation(span, function, argument);
        Ok(operation.unwrap_or_else(|| Expr::Apply(self.operand(function, span), self.operand(argument, span))))
    }

    fn bounded_abstraction(&mut self, span: Span, bounds: DatumId, body: DatumId) -> Parse<Expr> {
        let (name, constraints) = self.bounds(bounds)?;
        let mut body = self.term(body);
        for (lower, upper) in constraints.into_iter().rev() {
            body = self.tree.add(Expr::Assume { lower, upper, body }, span);
        }
        let parameter = Parameter { kind: ParameterKind::Classifier(name), scope: None, span: name.span };
        Ok(Expr::Lambda { parameters: Box::new([parameter]), body })
    }
}
