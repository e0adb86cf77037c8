//! Checks a table's quotes. The `csv` crate accepts any, so that one stray quote would swallow the rows after it.

use std::borrow::Cow;

use memchr::memchr;

use super::{line_at, problem};
use crate::Cause;

/// The text without the spaces before opening quotes, which would make the reader take those for plain characters.
pub fn checked(text: &str, separator: u8) -> Result<Cow<'_, str>, Cause> {
    let bytes = text.as_bytes();
    let is_padding = |byte: &&u8| matches!(byte, b' ' | b'\t') && **byte != separator;
    let is_boundary = |byte: Option<&u8>| byte.is_none_or(|&byte| byte == separator || byte == b'\n');
    let next_quote = |from: usize| memchr(b'"', &bytes[from..]).map(|offset| from + offset);
    let (mut unpadded, mut copied, mut from) = (String::new(), 0, 0);
    while let Some(open) = next_quote(from) {
        from = open + 1;
        let field = open - bytes[..open].iter().rev().take_while(is_padding).count();
        // Inside a field, as in `5" nail`, a quote is a plain character.
        if !is_boundary(bytes[..field].last()) {
            continue;
        }
        if field < open {
            unpadded.push_str(&text[copied..field]);
            copied = open;
        }
        loop {
            let never_closed = || problem(line_at(text, open), "a quote opens a field, and is never closed");
            from = next_quote(from).ok_or_else(never_closed)? + 1;
            if bytes.get(from) != Some(&b'"') {
                break;
            }
            from += 1;
        }
        if !is_boundary(bytes[from..].iter().find(|byte| !is_padding(byte))) {
            return Err(closed_too_soon(line_at(text, open), line_at(text, from)));
        }
    }
    Ok(if copied == 0 { text.into() } else { (unpadded + &text[copied..]).into() })
}

fn closed_too_soon(opened: usize, closed: usize) -> Cause {
    if opened == closed {
        problem(opened, "a field goes on after its closing quote; inside quotes, write a quote twice")
    } else {
        problem(opened, format!("a quote opens a field, and is never closed: the next is inside one on line {closed}"))
    }
}
