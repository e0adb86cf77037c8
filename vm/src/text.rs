//! The text forms of scalars, which `show`, the parsing built-ins and the code printer must agree on.

use std::fmt::Write;

use crate::{INT_MAX, INT_MIN};

/// The most bytes in the text of one shown value or piece of code.
pub const MOST_TEXT_BYTES: usize = 256 << 20;

/// Appends `text` as a string literal that reads back as the same characters.
pub fn push_quoted(out: &mut String, text: &str) {
    out.push('"');
    for character in text.chars() {
        match character {
            '"' => out.push_str("\\\""),
            '\\' => out.push_str("\\\\"),
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            '\r' => out.push_str("\\r"),
            _ if is_invisible(character) => {
                let _ = write!(out, "\\u{{{:x}}}", u32::from(character));
            }
            _ => out.push(character),
        }
    }
    out.push('"');
}

/// Whether a character would move the cursor, end the line or reorder the text around it.
pub fn is_invisible(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// What `parse_int` accepts: a sign and digits, with `_` between digits and space around.
pub fn parse_int(text: &str) -> Option<i64> {
    without_separators(text)?.parse().ok().filter(|number| (INT_MIN..=INT_MAX).contains(number))
}

/// What `parse_float` accepts: any number that `show` prints or a literal spells, with space around.
pub fn parse_float(text: &str) -> Option<f64> {
    without_separators(text)?.parse().ok()
}

fn without_separators(text: &str) -> Option<String> {
    let text = text.trim();
    let follows_digit = |at: usize| text[..at].ends_with(|c: char| c.is_ascii_digit());
    let precedes_digit = |at: usize| text[at + 1..].starts_with(|c: char| c.is_ascii_digit());
    text.match_indices('_').all(|(at, _)| follows_digit(at) && precedes_digit(at)).then(|| text.replace('_', ""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_parse_as_people_type_them() {
        assert_eq!(parse_int(" -1_000\r"), Some(-1000));
        assert_eq!(parse_int("4611686018427387904"), None);
        assert_eq!(parse_int("_1"), None);
        assert_eq!(parse_float("2e3"), Some(2000.0));
        assert_eq!(parse_float("-inf"), Some(f64::NEG_INFINITY));
        assert_eq!(parse_float("1,5"), None);
    }

    #[test]
    fn control_characters_are_escaped() {
        let mut out = String::new();
        push_quoted(&mut out, "a\"\u{1b}λ\n");
        assert_eq!(out, r#""a\"\u{1b}λ\n""#);
    }
}
