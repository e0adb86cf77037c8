//! The tokens of Racket's reader, as far as the notation uses them.

use logos::{Lexer, Logos};

use crate::syntax::characters::{is_space, nested_comment_length, string_length};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lexeme {
    #[regex(r"[ \t\n\r\x0b\x0c]+")]
    #[regex(r"(;|#![ /]|#lang )[^\n]*", allow_greedy = true)]
    #[token("#|", block_comment)]
    Space,
    #[token("#;")]
    DatumComment,
    #[regex(r"[(\[{]")]
    Open,
    #[regex(r"[)\]}]")]
    Close,
    /// Typesetting curls the mark, either way.
    #[regex("['’‘]")]
    Quote,
    #[token("\"", string)]
    String,
    /// A string whose marks a word processor has curled.
    #[token("“", curly_string)]
    CurlyString,
    /// A name, a number or a Boolean.
    #[regex(r".", word, priority = 0)]
    #[regex("['’‘]['’‘]", word)]
    Word,
    UnclosedString,
    UnclosedComment,
}

fn is_delimiter(character: char) -> bool {
    is_space(character) || matches!(character, '(' | ')' | '[' | ']' | '{' | '}' | '"' | ';')
}

fn word(lexer: &mut Lexer<'_, Lexeme>) -> Lexeme {
    if lexer.slice().starts_with(is_space) {
        return Lexeme::Space;
    }
    let rest = lexer.remainder();
    lexer.bump(rest.find(is_delimiter).unwrap_or(rest.len()));
    Lexeme::Word
}

/// A mark that stands alone opens a quote, and one that is not closed on its line starts a name.
fn curly_string(lexer: &mut Lexer<'_, Lexeme>) -> Lexeme {
    let rest = lexer.remainder();
    match rest.find(['”', '“', '\n']) {
        Some(end) if rest[end..].starts_with('”') && !rest.starts_with(is_delimiter) => {
            lexer.bump(end + '”'.len_utf8());
            Lexeme::CurlyString
        }
        _ => word(lexer),
    }
}

fn string(lexer: &mut Lexer<'_, Lexeme>) -> Lexeme {
    string_length(lexer.remainder()).map_or(Lexeme::UnclosedString, |length| {
        lexer.bump(length);
        Lexeme::String
    })
}

fn block_comment(lexer: &mut Lexer<'_, Lexeme>) -> Lexeme {
    nested_comment_length(lexer.remainder(), "#|", "|#").map_or(Lexeme::UnclosedComment, |length| {
        lexer.bump(length);
        Lexeme::Space
    })
}

/// The value of the text between a string's marks, or the offset of an escape that Racket does not have.
pub(super) fn unescape(written: &str) -> Result<String, usize> {
    let (mut value, mut rest) = (String::with_capacity(written.len()), written);
    while let Some((plain, escape)) = rest.split_once('\\') {
        value.push_str(plain);
        rest = match escape.strip_prefix('\n') {
            Some(next_line) => next_line,
            None => {
                let (character, after) = escaped_character(escape).ok_or(written.len() - escape.len() - 1)?;
                value.push(character);
                after
            }
        };
    }
    Ok(value + rest)
}

fn escaped_character(escape: &str) -> Option<(char, &str)> {
    let (letter, rest) = escape.split_at_checked(1)?;
    let character = match letter {
        "a" => '\x07',
        "b" => '\x08',
        "t" => '\t',
        "n" => '\n',
        "v" => '\x0b',
        "f" => '\x0c',
        "r" => '\r',
        "e" => '\x1b',
        "\"" => '"',
        "'" => '\'',
        "\\" => '\\',
        "x" => return numbered_character(rest, 16, 2),
        "u" => return numbered_character(rest, 16, 4).or_else(|| surrogate_pair(rest)),
        "U" => return numbered_character(rest, 16, 8),
        _ => return numbered_character(escape, 8, 3),
    };
    Some((character, rest))
}

fn leading_number(text: &str, radix: u32, most_digits: usize) -> Option<(u32, &str)> {
    let (digits, rest) = text.split_at(text.chars().take(most_digits).take_while(|c| c.is_digit(radix)).count());
    Some((u32::from_str_radix(digits, radix).ok()?, rest))
}

fn numbered_character(text: &str, radix: u32, most_digits: usize) -> Option<(char, &str)> {
    let (code, rest) = leading_number(text, radix, most_digits)?;
    Some((char::from_u32(code)?, rest))
}

fn surrogate_pair(text: &str) -> Option<(char, &str)> {
    let (high, rest) = leading_number(text, 16, 4)?;
    let (low, rest) = leading_number(rest.strip_prefix("\\u")?, 16, 4)?;
    Some((char::decode_utf16([high as u16, low as u16]).next()?.ok()?, rest))
}
