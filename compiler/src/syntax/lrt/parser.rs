//! The parser's state, and the steps that every rule of the grammar takes.

use lariat_vm::Span;
use lariat_vm::stack::with_room;

use super::layout::Layout;
use super::lexer::{Token, tokenize};
use super::token::TokenKind;
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::names::Names;
use crate::source::SourceFile;
use crate::syntax::characters::composed;
use crate::syntax::error::{Parse, SyntaxError};
use crate::syntax::invisible::hidden_break_warning;
use crate::syntax::nesting::{MAX_NESTING, too_deep};
use crate::syntax::{Expr, ExprId, Identifier, Tree};

pub(super) struct Parser<'a> {
    file: &'a SourceFile,
    names: &'a mut Names,
    pub tokens: Vec<Token>,
    /// The index of the next token. It never passes `TokenKind::End`.
    pub position: usize,
    pub tree: Tree,
    pub warnings: Vec<Diagnostic>,
    pub layout: Layout,
    /// In code, a bare name after a binder names its scope instead of being a parameter.
    pub in_code: bool,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(file: &'a SourceFile, names: &'a mut Names) -> Parser<'a> {
        let tokens = tokenize(file);
        let layout = Layout::of_item(tokens[0]);
        let between_words = tokens.windows(2).filter(|pair| pair[0].kind.is_name() && pair[1].kind.is_name());
        let gaps = between_words.map(|pair| Span { start: pair[0].span.end, end: pair[1].span.start });
        let (tree, warnings) = (Tree::default(), gaps.filter_map(|gap| hidden_break_warning(file, gap)).collect());
        Parser { file, names, tokens, position: 0, tree, warnings, layout, in_code: false, depth: 0 }
    }

    pub fn peek(&self) -> Token {
        self.tokens[self.position]
    }

    pub fn peek_second(&self) -> Token {
        self.peek_past(1)
    }

    /// The token after the next `count`.
    pub fn peek_past(&self, count: usize) -> Token {
        self.tokens[(self.position + count).min(self.tokens.len() - 1)]
    }

    pub fn previous(&self) -> Token {
        self.tokens[self.position.saturating_sub(1)]
    }

    pub fn at(&self, kind: TokenKind) -> bool {
        self.peek().kind == kind
    }

    /// Whether nothing separates the next token from the last.
    pub fn touches_previous(&self) -> bool {
        self.position > 0 && self.previous().span.end == self.peek().span.start
    }

    pub fn advance(&mut self) -> Token {
        let token = self.peek();
        self.position += usize::from(token.kind != TokenKind::End);
        token
    }

    pub fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, kind: TokenKind, expected: &str) -> Parse<Token> {
        if self.at(kind) { Ok(self.advance()) } else { Err(self.unexpected(expected)) }
    }

    /// Takes the token that `opener` has been waiting for.
    pub fn close(&mut self, opener: Token, kind: TokenKind, expected: &str) -> Parse<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.unclosed(opener, expected)) }
    }

    pub fn text(&self, token: Token) -> &'a str {
        &self.file.text()[self.file.range(token.span)]
    }

    /// Takes the next token, which is a name.
    pub fn identifier(&mut self) -> Identifier {
        let token = self.advance();
        Identifier { name: self.names.intern(&composed(self.text(token))), span: token.span }
    }

    /// The kind of the name after the dot, if a qualified name comes next. It has no spaces in it.
    pub fn qualified_kind(&self) -> Option<TokenKind> {
        let [qualifier, dot, name] = [0, 1, 2].map(|count| self.peek_past(count));
        let is_one_word = qualifier.span.end == dot.span.start && dot.span.end == name.span.start;
        let has_shape = qualifier.kind == TokenKind::Capitalized && dot.kind == TokenKind::Dot && name.kind.is_name();
        (has_shape && is_one_word).then_some(name.kind)
    }

    /// Takes the qualified name that comes next.
    pub fn qualified_identifier(&mut self) -> Identifier {
        let [qualifier, _, name] = [self.advance(), self.advance(), self.advance()];
        let span = qualifier.span.to(name.span);
        Identifier { name: self.names.intern(&composed(self.text(Token { span, ..name }))), span }
    }

    /// Takes the name of a constructor, with any qualifier.
    pub fn constructor_name(&mut self) -> Identifier {
        match self.qualified_kind() {
            Some(TokenKind::Capitalized) => self.qualified_identifier(),
            _ => self.identifier(),
        }
    }

    /// From the start of `first` to the end of the last token taken.
    pub fn span_from(&self, first: Span) -> Span {
        first.to(self.previous().span)
    }

    /// Adds a term that starts at `first` and ends with the last token taken.
    pub fn finish(&mut self, first: Span, expr: Expr) -> ExprId {
        self.tree.add(expr, self.span_from(first))
    }

    pub fn warn(&mut self, warning: SyntaxError) {
        self.warnings.push(warning.kind(DiagnosticKind::Warning).into_diagnostic());
    }

    /// Every cycle among the rules of the grammar passes through here.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        if self.depth == MAX_NESTING {
            return Err(too_deep(self.peek().span));
        }
        self.depth += 1;
        let result = with_room(|| rule(self));
        self.depth -= 1;
        result
    }

    /// `rule (separator rule)*`.
    pub fn separated<T>(&mut self, separator: TokenKind, mut rule: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let mut parts = vec![rule(self)?];
        while self.eat(separator) {
            parts.push(rule(self)?);
        }
        Ok(parts)
    }
}
