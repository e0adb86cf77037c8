//! Sequences, and the open forms, which reach as far right as the layout lets them.

use lariat_vm::Span;

use super::layout::{Layout, block_column};
use super::lexer::{Column, Token};
use super::parser::Parser;
use super::token::TokenKind;
use crate::syntax::error::Parse;
use crate::syntax::{Arm, Definition, Expr, ExprId};

/// Statements joined by `;`.
struct Statements {
    first: Span,
    parts: Vec<ExprId>,
}

/// A `let … in` that waits for its body, with the statements before it.
struct OpenLet {
    before: Statements,
    keyword: Span,
    definition: Definition,
}

/// An `if … then … else` whose last branch starts with another `if`.
struct OpenIf {
    keyword: Token,
    condition: ExprId,
    then: ExprId,
    inner_keyword: Token,
    outer: Layout,
}

impl Parser<'_> {
    pub fn expr(&mut self) -> Parse<ExprId> {
        self.with_layout(self.layout.in_sequence(), Self::statements)
    }

    /// A `let` among the statements takes all the rest as its body, so one loop reads a chain of any length.
    fn statements(&mut self) -> Parse<ExprId> {
        let mut open_lets = Vec::new();
        let mut statements = self.no_statements();
        let mut last = loop {
            if self.at(TokenKind::Let) {
                self.open_let(&mut statements, &mut open_lets)?;
                continue;
            }
            let statement = self.statement()?;
            if !self.continue_sequence() {
                break statement;
            }
            statements.parts.push(statement);
        };
        for OpenLet { before, keyword, definition } in open_lets.into_iter().rev() {
            let body = self.sequence(std::mem::replace(&mut statements, before), last);
            last = self.finish(keyword, Expr::Let { definition, body });
        }
        Ok(self.sequence(statements, last))
    }

    fn open_let(&mut self, statements: &mut Statements, open_lets: &mut Vec<OpenLet>) -> Parse<()> {
        let (preceding, keyword) = (self.previous(), self.peek());
        let definition = self.nested(Self::definition)?;
        if !self.eat(TokenKind::In) {
            return Err(self.missing_in(preceding, keyword));
        }
        let before = std::mem::replace(statements, self.no_statements());
        open_lets.push(OpenLet { before, keyword: keyword.span, definition });
        Ok(())
    }

    fn no_statements(&self) -> Statements {
        Statements { first: self.peek().span, parts: Vec::new() }
    }

    fn sequence(&mut self, Statements { first, mut parts }: Statements, last: ExprId) -> ExprId {
        if parts.is_empty() {
            return last;
        }
        parts.push(last);
        self.finish(first, Expr::Sequence(parts.into()))
    }

    /// An expression that a keyword must follow.
    pub fn delimited_expr(&mut self) -> Parse<ExprId> {
        self.with_layout(self.layout.delimited(), Self::expr)
    }

    pub fn lambda(&mut self) -> Parse<ExprId> {
        let keyword = self.advance();
        let parameters = match keyword.kind {
            TokenKind::BigLambda => self.classifier_parameters()?,
            _ => self.lambda_parameters()?,
        };
        if !self.eat(TokenKind::Dot) {
            let habit = "a dot ends the parameters: `fun x. body`, or with types `fun (x : Int) (y : Int). body`";
            return Err(self.unexpected_because("`.` or a parameter", habit));
        }
        let body = self.expr()?;
        Ok(self.finish(keyword.span, Expr::Lambda { parameters, body }))
    }

    pub fn assumption(&mut self) -> Parse<ExprId> {
        let first = self.peek().span;
        let (lower, upper) = self.constraint()?;
        let body = self.expr()?;
        Ok(self.finish(first, Expr::Assume { lower, upper, body }))
    }

    /// One loop reads a chain of `else if` of any length.
    pub fn conditional(&mut self) -> Parse<ExprId> {
        let mut open_ifs = Vec::new();
        let mut last = loop {
            let keyword = self.advance();
            let condition = self.delimited_expr()?;
            if !self.eat(TokenKind::Then) {
                return Err(match self.peek().kind {
                    TokenKind::And => self.unexpected("`then`"),
                    _ => self.unexpected_because("`then`", "a conditional is `if condition then a else b`"),
                });
            }
            let then = self.branch(keyword)?;
            let has_else = self.at_part_of(keyword, TokenKind::Else) && self.eat(TokenKind::Else);
            if has_else && self.at(TokenKind::If) {
                open_ifs.push(OpenIf { keyword, condition, then, inner_keyword: self.peek(), outer: self.layout });
                self.layout = self.layout.in_branch(keyword, self.peek());
                continue;
            }
            let otherwise = if has_else { Some(self.branch(keyword)?) } else { None };
            break self.finish(keyword.span, Expr::If { condition, then, otherwise });
        };
        for OpenIf { keyword, condition, then, inner_keyword, outer } in open_ifs.into_iter().rev() {
            let otherwise = Some(self.rest_of_block(block_column(keyword, inner_keyword), inner_keyword.span, last)?);
            self.layout = outer;
            last = self.finish(keyword.span, Expr::If { condition, then, otherwise });
        }
        Ok(last)
    }

    fn branch(&mut self, keyword_if: Token) -> Parse<ExprId> {
        let first = self.peek();
        self.with_layout(self.layout.in_branch(keyword_if, first), |parser| {
            let statement = parser.statement()?;
            parser.rest_of_block(block_column(keyword_if, first), first.span, statement)
        })
    }

    fn rest_of_block(&mut self, column: Option<Column>, first: Span, mut last: ExprId) -> Parse<ExprId> {
        let mut parts = Vec::new();
        while column.is_some_and(|column| self.continue_block(column)) {
            parts.push(std::mem::replace(&mut last, self.statement()?));
        }
        Ok(self.sequence(Statements { first, parts }, last))
    }

    pub fn matching(&mut self) -> Parse<ExprId> {
        let keyword = self.advance();
        let subject = self.delimited_expr()?;
        if !self.eat(TokenKind::With) {
            return Err(self.unexpected_because("`with`", "write `match value with pattern -> result | …`"));
        }
        let mut arms = Vec::new();
        while (self.at_part_of(keyword, TokenKind::Bar) && self.eat(TokenKind::Bar)) || arms.is_empty() {
            arms.push(self.arm(keyword)?);
        }
        Ok(self.finish(keyword.span, Expr::Match { subject, arms: arms.into() }))
    }

    fn arm(&mut self, keyword_match: Token) -> Parse<Arm> {
        let first = self.peek().span;
        let alternatives = self.separated(TokenKind::Bar, Self::pattern)?.into();
        let scope = self.scope_name()?;
        let head = self.span_from(first);
        let guard = if self.eat(TokenKind::If) { Some(self.delimited_expr()?) } else { None };
        if !self.eat(TokenKind::Arrow) {
            let habit = match self.peek().kind {
                TokenKind::Bar if guard.is_some() => "one guard follows all the alternatives: `| A | B if test -> …`",
                TokenKind::Bar => "an arm has one scope, whose name follows the last alternative",
                _ => "an arm is `| pattern -> result` or `| pattern if test -> result`; a tuple needs parentheses",
            };
            return Err(self.unexpected_because("`->`", habit));
        }
        let body = self.with_layout(self.layout.in_match(keyword_match), Self::expr)?;
        Ok(Arm { alternatives, scope, head, guard, body })
    }

    pub fn for_loop(&mut self) -> Parse<ExprId> {
        const SHAPE: &str = "a loop counts up, as in `for i = 0 to n - 1 do … done`";
        let keyword = self.advance().span;
        let first = self.peek().span;
        let variable = self.binder()?;
        let scope = self.scope_name()?;
        let head = self.span_from(first);
        if !self.eat(TokenKind::Equal) {
            return Err(self.unexpected_because("`=`", SHAPE));
        }
        let from = self.delimited_expr()?;
        if !self.eat(TokenKind::To) {
            return Err(self.unexpected_because("`to`", SHAPE));
        }
        let to = self.delimited_expr()?;
        let body = self.loop_body()?;
        Ok(self.finish(keyword, Expr::For { variable, scope, head, from, to, body }))
    }

    pub fn while_loop(&mut self) -> Parse<ExprId> {
        let keyword = self.advance().span;
        let condition = self.delimited_expr()?;
        let body = self.loop_body()?;
        Ok(self.finish(keyword, Expr::While { condition, body }))
    }

    fn loop_body(&mut self) -> Parse<ExprId> {
        let opener = self.peek();
        if !self.eat(TokenKind::Do) {
            return Err(self.unexpected_because("`do`", "a loop's body stands between `do` and `done`"));
        }
        let body = self.with_layout(Layout::BRACKETED, Self::expr)?;
        self.close(opener, TokenKind::Done, "`done`")?;
        Ok(body)
    }
}
