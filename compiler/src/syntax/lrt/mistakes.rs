//! What to say when the next token is not one that the grammar allows.

use lariat_vm::Span;

use super::habits::{PRIMES, SPLICE, habit_of_keyword, habit_of_symbol};
use super::lexer::Token;
use super::parser::Parser;
use super::token::TokenKind;
use crate::syntax::error::{SyntaxError, excerpt};
use crate::syntax::invisible_name;

impl Parser<'_> {
    pub fn unexpected(&self, expected: &str) -> SyntaxError {
        self.with_likely_cause(self.mismatch(expected))
    }

    /// For a rule that knows better than the token does what was probably meant.
    pub fn unexpected_because(&self, expected: &str, help: &str) -> SyntaxError {
        self.mismatch(expected).help(help)
    }

    pub fn expected_name(&self, expected: &str) -> SyntaxError {
        let text = self.text(self.peek());
        match self.peek().kind {
            TokenKind::Capitalized => {
                self.unexpected_because(expected, "only types and constructors start with a capital")
            }
            TokenKind::Lambda | TokenKind::BigLambda if !text.is_ascii() => {
                self.unexpected_because(expected, "a name cannot start with `λ` or `Λ`")
            }
            _ if text.starts_with(|first: char| first.is_ascii_lowercase()) => {
                self.unexpected_because(expected, &format!("{} is a keyword, so it cannot be a name", excerpt(text)))
            }
            _ => self.unexpected(expected),
        }
    }

    pub fn missing_expression(&self) -> SyntaxError {
        const EXPECTED: &str = "an expression";
        let help = match (self.previous().kind, self.peek().kind) {
            (TokenKind::Bang, TokenKind::Dot) => "code is run with `run code`",
            (TokenKind::Bang | TokenKind::Tilde, next) if next.starts_statement() => "put the operand in parentheses",
            (TokenKind::Semicolon, TokenKind::Else | TokenKind::Bar | TokenKind::CloseArray | TokenKind::And) => {
                "remove the `;` before this"
            }
            (TokenKind::Comma, TokenKind::CloseParen | TokenKind::CloseArray) => "remove the `,` before this",
            (_, TokenKind::OpenBracket) => "an array is written `[|1, 2|]`",
            (_, TokenKind::Underscore) => "`_` can only be bound, not used",
            (_, TokenKind::Dot) if self.peek_second().kind == TokenKind::Int => {
                "a Float has digits before its point: `0.5`"
            }
            _ => return self.unexpected(EXPECTED),
        };
        self.unexpected_because(EXPECTED, help)
    }

    /// A token that neither continues the item before it nor starts one.
    pub fn stray(&self) -> SyntaxError {
        let token = self.peek();
        let message = format!("unexpected {}", excerpt(self.text(token)));
        self.with_likely_cause(self.lexical_error().unwrap_or_else(|| SyntaxError::new(token.span, message)))
    }

    /// When the search for a closing token ran into the next item, the fault is at the opener.
    pub fn unclosed(&self, opener: Token, expected: &str) -> SyntaxError {
        let (found, opening) = (self.peek(), excerpt(self.text(opener)));
        let error = if self.has_left_item() {
            let error = SyntaxError::new(opener.span, format!("this {opening} is never closed"));
            error.also(found.span, format!("expected {expected} before this")).at_end(found.kind == TokenKind::End)
        } else if found.kind.is_error() {
            self.unexpected(expected)
        } else {
            self.unexpected(expected).also(opener.span, format!("to close this {opening}"))
        };
        match self.text(opener) {
            "“" => error.help("curly quotes enclose code; a string is written with straight ones, \"text\""),
            "``" if found.kind == TokenKind::UnclosedString => error.help("a quote ends with two single marks, ''"),
            _ => error,
        }
    }

    pub fn missing_in(&self, preceding: Token, keyword: Token) -> SyntaxError {
        const HELP: &str = "only a top-level `let` may leave out `in`";
        let error = if !self.has_left_item() {
            return self.unexpected("`in`").also(keyword.span, "for this `let`").help(HELP);
        } else if self.starts_item(keyword) {
            let message = format!("expected an expression after {}", excerpt(self.text(preceding)));
            SyntaxError::new(preceding.span, message).also(keyword.span, "this `let` has no `in`")
        } else {
            SyntaxError::new(keyword.span, "this `let` has no `in`").help(HELP)
        };
        error.at_end(self.at(TokenKind::End))
    }

    /// Another language's keyword on the way to an error explains it better than the token that was met.
    pub fn with_foreign_keyword(&self, item_start: usize, error: SyntaxError) -> SyntaxError {
        let item = &self.tokens[item_start..self.position + usize::from(!self.peek().starts_line)];
        let line = &item[item.iter().rposition(|token| token.starts_line).unwrap_or(0)..];
        let is_lexical = self.peek().kind.is_error();
        let mut names = line.iter().filter(|token| token.kind == TokenKind::Name && !is_lexical);
        match names.find_map(|&token| habit_of_keyword(self.text(token))) {
            Some(habit) => error.help_instead(habit),
            None => error,
        }
    }

    pub fn has_left_item(&self) -> bool {
        let next = self.peek();
        next.is_in_first_column()
            && (next.kind.starts_statement() || matches!(next.kind, TokenKind::Type | TokenKind::End))
    }

    fn mismatch(&self, expected: &str) -> SyntaxError {
        let token = self.peek();
        self.lexical_error().unwrap_or_else(|| {
            let is_end = token.kind == TokenKind::End;
            let found = if is_end { "the end of the input".to_owned() } else { excerpt(self.text(token)) };
            SyntaxError::new(token.span, format!("expected {expected}, but found {found}")).at_end(is_end)
        })
    }

    /// The error for a token that would be wrong anywhere.
    fn lexical_error(&self) -> Option<SyntaxError> {
        let Token { kind, span, .. } = self.peek();
        let text = self.text(self.peek());
        let opening = |length: u32| Span { start: span.start, end: span.start + length };
        Some(match kind {
            TokenKind::UnclosedString => SyntaxError::new(opening(1), "this string is never closed").at_end(true),
            TokenKind::UnclosedComment => SyntaxError::new(opening(2), "this comment is never closed")
                .help("comments nest, so each `/*` needs its own `*/`")
                .at_end(true),
            TokenKind::MalformedNumber => SyntaxError::new(span, format!("{} is not a number", excerpt(text))).help(
                "numbers are written as `1_000`, `0xff`, `0b101`, `1.5` and `2e10`; a name cannot start with a digit",
            ),
            TokenKind::Foreign => {
                let symbol = ["(*", "#"].into_iter().find(|mark| text.starts_with(mark)).unwrap_or(text);
                let code = match symbol.chars().next() {
                    Some(first) if let Some(name) = invisible_name(first) => format!(", the invisible {name}"),
                    Some(first) if !first.is_ascii_graphic() => format!(" (U+{:04X})", u32::from(first)),
                    _ => String::new(),
                };
                let error =
                    SyntaxError::new(opening(symbol.len() as u32), format!("unexpected {}{code}", excerpt(symbol)));
                let habit = match self.previous().kind {
                    TokenKind::Type if symbol == "'" => {
                        Some("types take no parameters; a field of type `?` holds any value")
                    }
                    _ => habit_of_symbol(symbol),
                };
                habit.into_iter().fold(error, SyntaxError::help)
            }
            _ => return None,
        })
    }

    fn with_likely_cause(&self, error: SyntaxError) -> SyntaxError {
        let (previous, token) = (self.previous(), self.peek());
        let touches = |kind: TokenKind| previous.kind == kind && self.touches_previous();
        let help = match token.kind {
            TokenKind::Dot if self.peek_second().kind == TokenKind::Tilde => SPLICE,
            TokenKind::Dot if touches(TokenKind::Int) => "a Float has digits after its point: `1.0`",
            TokenKind::Dot if touches(TokenKind::Capitalized) => {
                "a name from `import \"…\" as List` is written `List.map`, with no spaces"
            }
            TokenKind::Dot => {
                "an element is written `a.(i)`, and a field `p.x`; take a tuple apart with `let (a, b) = …`"
            }
            TokenKind::Pipe => "`|>` needs a value on its left, in the same item",
            TokenKind::CloseQuote if touches(TokenKind::Name) && !self.in_code => PRIMES,
            TokenKind::Else | TokenKind::Bar if token.starts_line => {
                "an `else` or `|` that starts a line must not stand left of the line of its `if` or `match`"
            }
            TokenKind::Else => "a `;` ends an `if`; put a branch's statements in parentheses, or on indented lines",
            TokenKind::And => "conjunction is written `&&`; `and` only joins the bindings of a `let rec`, or types",
            TokenKind::Comma => "a tuple needs parentheses, as in `(a, b)`",
            TokenKind::Colon => "an annotation needs its own parentheses, as in `(x : Int)`",
            TokenKind::Unknown if previous.kind == TokenKind::CloseQuote => "a classifier must touch the closing mark",
            TokenKind::Name if matches!(self.text(token), "ref" | "array" | "list" | "code") => {
                "these types are written `Ref Int`, `Array Int` and ``Int''"
            }
            TokenKind::Name if previous.kind == TokenKind::CloseQuote => "a classifier must touch the closing mark",
            TokenKind::Lambda
            | TokenKind::BigLambda
            | TokenKind::If
            | TokenKind::Match
            | TokenKind::Let
            | TokenKind::For
            | TokenKind::While
                if !token.is_in_first_column() =>
            {
                "put `;` between statements, or parentheses around an argument"
            }
            kind if previous.kind == TokenKind::Done && kind.starts_statement() => "put `;` after `done`",
            _ => return error,
        };
        error.help(help)
    }
}
