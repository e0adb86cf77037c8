//! The curried functions on `Int`, such as `'+`. With all its arguments one is an operator, and otherwise a `λ`.

use lariat_vm::{Base, Operator, Scalar, Span};

use super::Parser;
use super::reader::DatumId;
use crate::syntax::error::{Parse, SyntaxError};
use crate::syntax::{Expr, ExprId, Identifier, Parameter, ParameterKind, TypeExpr};

#[derive(Clone, Copy)]
struct Constant {
    operator: Operator,
    /// The right operand, if the function takes only the left.
    right: Option<i64>,
}

impl Constant {
    fn named(name: &str) -> Option<Constant> {
        let (operator, right) = match name {
            "+" => (Operator::Add, None),
            "-" | "−" => (Operator::Subtract, None),
            "*" | "∗" => (Operator::Multiply, None),
            "/" => (Operator::Divide, None),
            "%" => (Operator::Remainder, None),
            "sub1" => (Operator::Subtract, Some(1)),
            "zero?" => (Operator::Equal, Some(0)),
            _ => return None,
        };
        Some(Constant { operator, right })
    }
}

impl Parser<'_> {
    /// `'name`, where it is not given all its arguments.
    pub fn constant(&mut self, form: DatumId, name: DatumId) -> Parse<ExprId> {
        let span = self.span(form);
        let Some(Constant { operator, right }) = Constant::named(self.symbol(name)) else {
            let help = "the constants are `'+`, `'-`, `'*`, `'/`, `'%`, `'sub1` and `'zero?`";
            return Err(SyntaxError::new(span, "unknown constant").help(help));
        };
        let mut parameters = Vec::new();
        let left = self.int_parameter("m", span, &mut parameters);
        let right = match right {
            Some(right) => self.tree.add(Expr::Literal(Scalar::Int(right)), span),
            None => self.int_parameter("n", span, &mut parameters),
        };
        let body = self.tree.add(Expr::Binary(operator, left, right), span);
        Ok(self.tree.add(Expr::Lambda { parameters: parameters.into(), body }, span))
    }

    /// Adds a parameter, and gives a use of it.
    fn int_parameter(&mut self, name: &str, span: Span, parameters: &mut Vec<Parameter>) -> ExprId {
        let name = self.names.intern(name);
        let annotation = Some(self.tree.add_type(TypeExpr::Base(Base::Int), span));
        let kind = ParameterKind::Value { name: Some(Identifier { name, span }), annotation };
        parameters.push(Parameter { kind, scope: None, span });
        self.tree.add(Expr::Variable(name), span)
    }

    /// The application `(function argument)` as an operator, if it gives a constant its last argument.
    pub fn operation(&mut self, span: Span, function: DatumId, argument: DatumId) -> Option<Expr> {
        if let Some(Constant { operator, right: Some(right) }) = self.as_constant(function) {
            let left = self.int_operand(argument, span);
            return Some(Expr::Binary(operator, left, self.tree.add(Expr::Literal(Scalar::Int(right)), span)));
        }
        let &[head, left] = self.list(function)? else { return None };
        let Constant { operator, right: None } = self.as_constant(head)? else { return None };
        Some(Expr::Binary(operator, self.int_operand(left, self.span(function)), self.int_operand(argument, span)))
    }

    fn as_constant(&self, datum: DatumId) -> Option<Constant> {
        let &[quote, name] = self.list(datum)? else { return None };
        Constant::named(self.symbol(name)).filter(|_| self.symbol(quote) == "quote")
    }

    /// The annotation keeps the operator from accepting what the function would not.
    fn int_operand(&mut self, datum: DatumId, application: Span) -> ExprId {
        let operand = self.operand(datum, application);
        let int = self.tree.add_type(TypeExpr::Base(Base::Int), application);
        self.tree.add(Expr::Annotate(operand, int), application)
    }
}
