//! What both lexers need to know about characters.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// Takes no room on the line. Word processors and joined files leave these behind.
pub(super) fn is_zero_width(character: char) -> bool {
    matches!(character, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}')
}

pub(super) fn is_space(character: char) -> bool {
    character.is_whitespace() || is_zero_width(character)
}

/// The form in which names are compared.
pub(super) fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { Cow::Borrowed(name) } else { Cow::Owned(name.nfc().collect()) }
}

/// The length of the rest of a comment that nests, with its closing mark. `None` if it is never closed.
pub(super) fn nested_comment_length(rest: &str, open: &str, close: &str) -> Option<usize> {
    let (rest, mut at, mut depth) = (rest.as_bytes(), 0, 1_usize);
    while depth > 0 {
        if rest[at..].starts_with(close.as_bytes()) {
            (at, depth) = (at + close.len(), depth - 1);
        } else if rest[at..].starts_with(open.as_bytes()) {
            (at, depth) = (at + open.len(), depth + 1);
        } else if at == rest.len() {
            return None;
        } else {
            at += 1;
        }
    }
    Some(at)
}

/// The length of the rest of a string literal, with its closing mark. `None` if it is never closed.
pub(super) fn string_length(rest: &str) -> Option<usize> {
    let mut bytes = rest.bytes().enumerate();
    loop {
        match bytes.next()? {
            (at, b'"') => return Some(at + 1),
            (_, b'\\') => _ = bytes.next(),
            _ => {}
        }
    }
}
