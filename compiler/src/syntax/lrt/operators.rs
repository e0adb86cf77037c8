//! Statements: operators and application, from the loosest to the tightest. Every chain is a loop.

use lariat_vm::{Operator, Span};

use super::layout::Layout;
use super::parser::Parser;
use super::token::TokenKind;
use crate::syntax::error::{Parse, SyntaxError};
use crate::syntax::{Expr, ExprId, Level};

#[derive(Clone, Copy)]
enum Infix {
    Pipe,
    Or,
    And,
    Strict(Operator),
}

impl Infix {
    fn of(kind: TokenKind) -> Option<(Infix, Level)> {
        let operator = match kind {
            TokenKind::Pipe => return Some((Infix::Pipe, Level::Pipe)),
            TokenKind::BarBar => return Some((Infix::Or, Level::Or)),
            TokenKind::AmpAmp => return Some((Infix::And, Level::And)),
            TokenKind::Equal => Operator::Equal,
            TokenKind::NotEqual => Operator::NotEqual,
            TokenKind::Less => Operator::Less,
            TokenKind::LessEqual => Operator::LessEqual,
            TokenKind::Greater => Operator::Greater,
            TokenKind::GreaterEqual => Operator::GreaterEqual,
            TokenKind::Caret => Operator::Concatenate,
            TokenKind::Plus => Operator::Add,
            TokenKind::Minus => Operator::Subtract,
            TokenKind::Star => Operator::Multiply,
            TokenKind::Slash => Operator::Divide,
            TokenKind::Percent => Operator::Remainder,
            _ => return None,
        };
        Some((Infix::Strict(operator), Level::of_operator(operator)))
    }
}

/// The left side of an assignment.
enum Target {
    Cell(ExprId),
    Element { array: ExprId, index: ExprId },
}

impl Parser<'_> {
    pub fn statement(&mut self) -> Parse<ExprId> {
        self.nested(Self::assignments)
    }

    fn assignments(&mut self) -> Parse<ExprId> {
        let mut targets = Vec::new();
        let mut value = loop {
            let first = self.peek().span;
            let operand = self.operations(None)?;
            let target = match (self.peek().kind, &self.tree[operand]) {
                (TokenKind::ColonEqual, _) => Target::Cell(operand),
                (TokenKind::LeftArrow, &Expr::Index { array, index }) => Target::Element { array, index },
                (TokenKind::LeftArrow, Expr::Field { .. }) => return Err(assigned_field(self.peek().span)),
                (TokenKind::LeftArrow, _) => return Err(not_an_element(self.peek().span)),
                _ => break operand,
            };
            self.advance();
            targets.push((first, target));
        };
        for (first, target) in targets.into_iter().rev() {
            let assignment = match target {
                Target::Cell(cell) => Expr::Assign { cell, value },
                Target::Element { array, index } => Expr::SetIndex { array, index, value },
            };
            value = self.finish(first, assignment);
        }
        Ok(value)
    }

    /// Operators that bind more tightly than `outer`.
    fn operations(&mut self, outer: Option<Level>) -> Parse<ExprId> {
        let first = self.peek().span;
        let mut left = self.unary()?;
        while let Some((infix, precedence)) = self.peek_infix().filter(|&(_, precedence)| Some(precedence) > outer) {
            self.advance();
            let right = self.operations(Some(precedence))?;
            if precedence == Level::Comparison && matches!(self.peek_infix(), Some((_, Level::Comparison))) {
                return Err(chained_comparison(self.peek().span));
            }
            left = self.infix(first, infix, left, right);
        }
        Ok(left)
    }

    fn infix(&mut self, first: Span, infix: Infix, left: ExprId, right: ExprId) -> ExprId {
        let whole = match infix {
            Infix::Pipe => {
                let argument = self.tree.add(Expr::Piped(left), self.tree.span(left));
                Expr::Pipe { value: left, call: self.finish(first, Expr::Apply(right, argument)) }
            }
            Infix::Or => Expr::Or(left, right),
            Infix::And => Expr::And(left, right),
            Infix::Strict(operator) => Expr::Binary(operator, left, right),
        };
        self.finish(first, whole)
    }

    fn peek_infix(&self) -> Option<(Infix, Level)> {
        let token = self.peek();
        match token.kind {
            TokenKind::Minus if self.starts_item(token) => None,
            TokenKind::Pipe if self.closes_operand(token) => None,
            kind => Infix::of(kind),
        }
    }

    fn unary(&mut self) -> Parse<ExprId> {
        match self.peek().kind {
            TokenKind::Minus => self.negation(),
            TokenKind::Let => self.expr(),
            TokenKind::Lambda | TokenKind::BigLambda => self.lambda(),
            TokenKind::If => self.conditional(),
            TokenKind::Match => self.matching(),
            TokenKind::For => self.for_loop(),
            TokenKind::While => self.while_loop(),
            _ if self.at_constraint() => self.assumption(),
            _ => self.application(),
        }
    }

    /// A sign and a number are one literal, which is the only way to write the smallest `Int`.
    fn negation(&mut self) -> Parse<ExprId> {
        let sign = self.advance().span;
        let is_number = matches!(self.peek().kind, TokenKind::Int | TokenKind::Float);
        let after = self.peek_second();
        let is_applied = after.kind.starts_argument() && !self.starts_item(after);
        let negation = match is_number && !is_applied {
            true => Expr::Literal(self.number(Some(sign))?),
            false => Expr::Negate(self.nested(Self::unary)?),
        };
        Ok(self.finish(sign, negation))
    }

    fn application(&mut self) -> Parse<ExprId> {
        let first = self.peek().span;
        let mut function = self.postfix()?;
        loop {
            let next = self.peek();
            let call = if self.eat(TokenKind::Bullet) {
                Expr::Discharge(function)
            } else if next.kind.starts_argument() && !self.starts_item(next) {
                Expr::Apply(function, self.postfix()?)
            } else {
                return Ok(function);
            };
            function = self.finish(first, call);
        }
    }

    fn postfix(&mut self) -> Parse<ExprId> {
        let first = self.peek().span;
        let mut subject = self.prefix()?;
        loop {
            let selection = match (self.peek().kind, self.peek_second().kind) {
                (TokenKind::OpenBracket, _) => Expr::Instantiate(subject, self.classifier_argument()?),
                (TokenKind::Dot, TokenKind::OpenParen) => Expr::Index { array: subject, index: self.index()? },
                (TokenKind::Dot, TokenKind::Name) if !self.starts_item(self.peek_second()) => {
                    self.advance();
                    Expr::Field { record: subject, field: self.identifier() }
                }
                _ => return Ok(subject),
            };
            subject = self.finish(first, selection);
        }
    }

    /// `.(expr)`.
    fn index(&mut self) -> Parse<ExprId> {
        self.advance();
        let opener = self.advance();
        let index = self.with_layout(Layout::BRACKETED, Self::expr)?;
        self.close(opener, TokenKind::CloseParen, "`)`")?;
        Ok(index)
    }

    fn prefix(&mut self) -> Parse<ExprId> {
        let first = self.peek().span;
        let expr = if self.eat(TokenKind::Bang) {
            Expr::Deref(self.nested(Self::prefix)?)
        } else if self.eat(TokenKind::Tilde) {
            Expr::Splice(self.splice_operand()?)
        } else {
            return self.atom();
        };
        Ok(self.finish(first, expr))
    }

    /// What follows `~`, in a term or in a type.
    pub fn splice_operand(&mut self) -> Parse<ExprId> {
        let in_code = std::mem::replace(&mut self.in_code, false);
        let operand = self.nested(Self::prefix)?;
        self.in_code = in_code;
        Ok(operand)
    }
}

fn not_an_element(arrow: Span) -> SyntaxError {
    SyntaxError::new(arrow, "`<-` needs an array element on its left, as in `a.(i) <- x`")
        .help("assign to a cell with `r := x`; to compare with a negative number, write `x < -1`")
}

fn assigned_field(arrow: Span) -> SyntaxError {
    SyntaxError::new(arrow, "a record's fields cannot be assigned")
        .help("make a changed copy with `{ p with x = 1 }`, or give the field a `Ref` type and write `p.x := 1`")
}

fn chained_comparison(second: Span) -> SyntaxError {
    SyntaxError::new(second, "comparisons cannot be chained").help("write `a < b && b < c`, or add parentheses")
}
