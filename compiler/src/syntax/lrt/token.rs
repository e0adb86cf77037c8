//! The kinds of token, each in all its spellings.

use logos::{Lexer, Logos};
use unicode_ident::{is_xid_continue, is_xid_start};

use crate::syntax::characters::{composed, is_space, nested_comment_length, string_length};

/// What the automaton finds. Wherever it needs Unicode's tables or a count, a callback finishes the token.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    #[regex(r"[ \t\n\r\x0b\x0c]+")]
    #[regex(r"//[^\n]*", allow_greedy = true)]
    #[token("/*", block_comment)]
    Space,
    #[regex(r"[a-zA-Z_]|[^\x00-\x7f]", word, priority = 1)]
    Name,
    /// A name that starts with a capital.
    Capitalized,
    Underscore,
    #[regex(r"[0-9][0-9_]*", |lexer| number(lexer, TokenKind::Int))]
    Int,
    #[regex(r"[0-9][0-9_]*(\.[0-9][0-9_]*|(\.[0-9][0-9_]*)?[eE][+-]?[0-9][0-9_]*)", |lexer| number(lexer, TokenKind::Float))]
    Float,
    #[token("\"", string)]
    String,

    And,
    Do,
    Done,
    Else,
    False,
    For,
    If,
    In,
    Let,
    Match,
    Of,
    Rec,
    Then,
    To,
    True,
    Type,
    While,
    With,

    #[token("λ")]
    #[token("\\")]
    Lambda,
    #[token("Λ")]
    #[token("/\\")]
    BigLambda,
    #[token("∀")]
    Forall,
    #[regex("[★⋆?]", priority = 2)]
    Unknown,
    #[regex("->|→", priority = 2)]
    Arrow,
    #[regex("=>|⇒", priority = 2)]
    Implies,
    #[regex("[•@]", priority = 2)]
    Bullet,
    #[token("<:")]
    Subtype,
    // Typesetting turns the doubled marks into pairs of curly quotes or of primes.
    #[regex("[`‘‵][`‘‵]|[“‶]", priority = 2)]
    OpenQuote,
    #[regex("['’′´]['’′´]|[”″]", priority = 2)]
    CloseQuote,
    #[regex("[~∼˜]", priority = 2)]
    Tilde,

    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("[|")]
    OpenArray,
    #[token("|]")]
    CloseArray,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token(".")]
    Dot,
    #[token("|")]
    Bar,
    #[token("|>")]
    Pipe,
    #[token("!")]
    Bang,
    #[token(":=")]
    ColonEqual,
    #[token("<-")]
    LeftArrow,
    #[token("||")]
    BarBar,
    #[token("&&")]
    AmpAmp,
    #[token("=")]
    Equal,
    #[token("<>")]
    NotEqual,
    #[token("<")]
    Less,
    #[token("<=")]
    LessEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterEqual,
    #[token("^")]
    Caret,
    #[token("+")]
    Plus,
    #[regex("[-−]", priority = 2)]
    Minus,
    #[regex("[*∗]", priority = 2)]
    Star,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,

    /// Text that no program holds outside strings and comments. The spellings here are other languages'.
    #[regex(r"[-+*/]\.|[-+*/]=|\.<|>\.|===?|!=|;;|::|\*\*")]
    #[regex(r"#[^\n]*", allow_greedy = true)]
    #[token("(*", foreign_comment)]
    Foreign,
    MalformedNumber,
    UnclosedString,
    UnclosedComment,
    End,
}

impl TokenKind {
    pub fn is_name(self) -> bool {
        matches!(self, TokenKind::Name | TokenKind::Capitalized)
    }

    pub fn starts_literal(self) -> bool {
        matches!(self, TokenKind::Int | TokenKind::Float | TokenKind::String | TokenKind::True | TokenKind::False)
    }

    pub fn starts_argument(self) -> bool {
        use TokenKind::*;
        self.is_name()
            || self.starts_literal()
            || matches!(self, OpenParen | OpenArray | OpenBrace | OpenQuote | Bang | Tilde)
    }

    pub fn starts_statement(self) -> bool {
        use TokenKind::*;
        self.starts_argument() || matches!(self, Minus | Let | Lambda | BigLambda | If | Match | For | While)
    }

    /// Whether no rule of the grammar accepts it.
    pub fn is_error(self) -> bool {
        matches!(
            self,
            TokenKind::Foreign | TokenKind::MalformedNumber | TokenKind::UnclosedString | TokenKind::UnclosedComment
        )
    }

    fn of_word(word: &str) -> TokenKind {
        match word {
            "_" => TokenKind::Underscore,
            "and" => TokenKind::And,
            "do" => TokenKind::Do,
            "done" => TokenKind::Done,
            "else" => TokenKind::Else,
            "false" => TokenKind::False,
            "for" => TokenKind::For,
            "forall" => TokenKind::Forall,
            "fun" => TokenKind::Lambda,
            "if" => TokenKind::If,
            "in" => TokenKind::In,
            "let" => TokenKind::Let,
            "match" => TokenKind::Match,
            "of" => TokenKind::Of,
            "rec" => TokenKind::Rec,
            "then" => TokenKind::Then,
            "to" => TokenKind::To,
            "true" => TokenKind::True,
            "type" => TokenKind::Type,
            "while" => TokenKind::While,
            "with" => TokenKind::With,
            _ if word.starts_with(char::is_uppercase) => TokenKind::Capitalized,
            _ => TokenKind::Name,
        }
    }
}

/// Whether `text`, written in a program, is a variable of exactly that name.
pub fn is_variable_name(text: &str) -> bool {
    let mut lexer = TokenKind::lexer(text);
    lexer.next() == Some(Ok(TokenKind::Name)) && lexer.remainder().is_empty() && composed(text) == text
}

/// Takes the rest of a name, and gives its length.
fn finish_word(lexer: &mut Lexer<'_, TokenKind>) -> usize {
    let rest = lexer.remainder();
    let length = rest.find(|character| !is_xid_continue(character)).unwrap_or(rest.len());
    lexer.bump(length);
    length
}

fn word(lexer: &mut Lexer<'_, TokenKind>) -> TokenKind {
    if lexer.slice().starts_with(|first| first == '_' || is_xid_start(first)) {
        finish_word(lexer);
        TokenKind::of_word(lexer.slice())
    } else if lexer.slice().starts_with(is_space) {
        TokenKind::Space
    } else {
        TokenKind::Foreign
    }
}

fn number(lexer: &mut Lexer<'_, TokenKind>, kind: TokenKind) -> TokenKind {
    if finish_word(lexer) == 0 || radix_digits(lexer.slice()).is_some() { kind } else { TokenKind::MalformedNumber }
}

/// The radix and the digits of a hexadecimal or binary literal. The digits may have `_` among them.
pub(super) fn radix_digits(literal: &str) -> Option<(u32, &str)> {
    let (prefix, digits) = literal.split_at_checked(2)?;
    let radix = match prefix {
        "0x" | "0X" => 16,
        "0b" | "0B" => 2,
        _ => return None,
    };
    let mut significant = digits.chars().filter(|&digit| digit != '_').peekable();
    (significant.peek().is_some() && significant.all(|digit| digit.is_digit(radix))).then_some((radix, digits))
}

/// Takes `length` more bytes as a token of kind `closed`, or else the rest of the file as one of kind `unclosed`.
fn finish_delimited(
    lexer: &mut Lexer<'_, TokenKind>,
    length: Option<usize>,
    closed: TokenKind,
    unclosed: TokenKind,
) -> TokenKind {
    lexer.bump(length.unwrap_or(lexer.remainder().len()));
    if length.is_some() { closed } else { unclosed }
}

fn string(lexer: &mut Lexer<'_, TokenKind>) -> TokenKind {
    finish_delimited(lexer, string_length(lexer.remainder()), TokenKind::String, TokenKind::UnclosedString)
}

fn block_comment(lexer: &mut Lexer<'_, TokenKind>) -> TokenKind {
    finish_delimited(
        lexer,
        nested_comment_length(lexer.remainder(), "/*", "*/"),
        TokenKind::Space,
        TokenKind::UnclosedComment,
    )
}

/// An OCaml comment is one token, so that its words cause no further errors.
fn foreign_comment(lexer: &mut Lexer<'_, TokenKind>) -> TokenKind {
    finish_delimited(
        lexer,
        nested_comment_length(lexer.remainder(), "(*", "*)"),
        TokenKind::Foreign,
        TokenKind::Foreign,
    )
}
