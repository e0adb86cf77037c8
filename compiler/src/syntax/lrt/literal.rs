//! The values of literals.

use lariat_vm::{INT_MAX, INT_MIN, Scalar, Span, text};

use super::parser::Parser;
use super::token::{TokenKind, radix_digits};
use crate::syntax::error::{Parse, SyntaxError, excerpt, integer_out_of_range};

impl Parser<'_> {
    /// Takes the next token, which starts a literal.
    pub fn literal(&mut self) -> Parse<Scalar> {
        match self.peek().kind {
            TokenKind::String => self.string().map(Scalar::String),
            TokenKind::Int | TokenKind::Float => self.number(None),
            _ => Ok(Scalar::Bool(self.advance().kind == TokenKind::True)),
        }
    }

    /// Takes the next token, which is a number, and negates it if a minus sign came before.
    pub fn number(&mut self, minus: Option<Span>) -> Parse<Scalar> {
        let token = self.advance();
        let span = self.span_from(minus.unwrap_or(token.span));
        let (radix, digits) = radix_digits(self.text(token)).unwrap_or((10, self.text(token)));
        let digits = digits.chars().filter(|&character| character != '_');
        let written: String = minus.map(|_| '-').into_iter().chain(digits).collect();
        let value = match token.kind {
            TokenKind::Int => {
                let number = i64::from_str_radix(&written, radix).ok();
                number.filter(|number| (INT_MIN..=INT_MAX).contains(number)).map(Scalar::Int)
            }
            _ => text::parse_float(&written).map(Scalar::Float),
        };
        let help = if radix == 10 { "for a Float, add `.0`" } else { "the pattern with all 63 bits set is `-1`" };
        value.ok_or_else(|| integer_out_of_range(span).help(help))
    }

    /// Takes the next token, which is a string.
    pub fn string(&mut self) -> Parse<String> {
        let token = self.advance();
        let written = self.text(token);
        let mut rest = &written[1..written.len() - 1];
        let mut value = String::with_capacity(rest.len());
        while let Some((plain, escape)) = rest.split_once('\\') {
            value.push_str(plain);
            let Some((character, after)) = unescape(escape) else {
                return Err(bad_escape(token.span.end - escape.len() as u32 - 2, escape));
            };
            value.push(character);
            rest = after;
        }
        Ok(value + rest)
    }
}

/// The character that the text after a backslash stands for, and the text that is left.
fn unescape(escape: &str) -> Option<(char, &str)> {
    let (letter, rest) = escape.split_at_checked(1)?;
    let character = match letter {
        "n" => '\n',
        "t" => '\t',
        "r" => '\r',
        "\\" => '\\',
        "\"" => '"',
        "u" => {
            let (digits, rest) = rest.strip_prefix('{')?.split_once('}')?;
            let code = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
            return Some((char::from_u32(code)?, rest));
        }
        _ => return None,
    };
    Some((character, rest))
}

fn bad_escape(backslash: u32, escape: &str) -> SyntaxError {
    let letter = &escape[..escape.ceil_char_boundary(1)];
    let message = match letter {
        "u" => "this `\\u` escape does not name a character".to_owned(),
        _ => format!("unknown escape {}", excerpt(&format!("\\{letter}"))),
    };
    SyntaxError::new(Span { start: backslash, end: backslash + 1 + letter.len() as u32 }, message)
        .help(r#"the escapes are `\n`, `\t`, `\r`, `\\`, `\"` and a hexadecimal code such as `\u{3bb}`"#)
}
