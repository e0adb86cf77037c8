//! From text to tokens that know their place in the layout.

use lariat_vm::Span;
use logos::Logos;

use super::token::TokenKind;
use crate::source::SourceFile;
use crate::syntax::characters::is_zero_width;

const TAB_STOP: u32 = 8;

/// A column as an editor shows it, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Column(u32);

impl Column {
    pub const FIRST: Column = Column(1);

    pub fn next(self) -> Column {
        Column(self.0.saturating_add(1))
    }

    /// The column that follows some text at the start of a line.
    fn after(text: &str) -> Column {
        let width = text.chars().fold(0_u32, |width, character| match character {
            '\t' => (width - width % TAB_STOP).saturating_add(TAB_STOP),
            '\x0c' => width,
            _ if is_zero_width(character) => width,
            _ => width.saturating_add(1),
        });
        Column(width).next()
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: TokenKind,
    pub span: Span,
    /// The column of the first token on this one's line.
    pub indent: Column,
    pub starts_line: bool,
    /// Whether this is a `let` that some `in` answers.
    pub has_in: bool,
}

impl Token {
    /// Its column, if it starts a line.
    pub fn leading_column(self) -> Option<Column> {
        self.starts_line.then_some(self.indent)
    }

    pub fn is_in_first_column(self) -> bool {
        self.leading_column() == Some(Column::FIRST)
    }
}

/// The file's tokens, ending in `TokenKind::End`.
pub(super) fn tokenize(file: &SourceFile) -> Vec<Token> {
    let (text, base) = (file.text(), file.span().start);
    let mut lexer = TokenKind::lexer(text);
    if text.starts_with("#!") {
        lexer.bump(text.find('\n').unwrap_or(text.len()));
    }
    let mut tokens: Vec<Token> = Vec::new();
    let mut open_lets = Vec::new();
    let (mut previous_end, mut indent) = (0, Column::FIRST);
    while let Some(kind) = lexer.next() {
        let (kind, range) = (kind.unwrap_or(TokenKind::Foreign), lexer.span());
        match kind {
            TokenKind::Space => continue,
            TokenKind::Let => open_lets.push(tokens.len()),
            TokenKind::In => open_lets.pop().into_iter().for_each(|at| tokens[at].has_in = true),
            _ => {}
        }
        let gap = &text[previous_end..range.start];
        let margin = gap.rsplit_once('\n').map(|(_, margin)| margin).or(tokens.is_empty().then_some(gap));
        indent = margin.map_or(indent, Column::after);
        let span = Span { start: base + range.start as u32, end: base + range.end as u32 };
        tokens.push(Token { kind, span, indent, starts_line: margin.is_some(), has_in: false });
        previous_end = range.end;
    }
    // Errors about the end of the file point just past the last token, not at trailing comments.
    let end = base + previous_end as u32;
    let span = Span { start: end, end };
    tokens.push(Token { kind: TokenKind::End, span, indent: Column::FIRST, starts_line: true, has_in: false });
    tokens
}
