//! The built-ins on strings. Positions and widths count characters.

use std::borrow::Cow;
use std::iter;

use memchr::memmem;

use super::pieces::Pieces;
use super::{Room, Text};
use crate::{Cause, Fault, Limit};

#[inline]
pub fn substring(text: Text<'_>, start: i64, count: i64) -> Result<&str, Fault> {
    let length = text.characters();
    if start < 0 || count < 0 || start + count > length as i64 {
        return Err(Fault::Substring { start, count, length });
    }
    Ok(text.piece(start as usize, count as usize))
}

pub fn ord(text: &str) -> Result<i64, Fault> {
    let character: char = text.parse().map_err(|_| Fault::NotOneCharacter(text.into()))?;
    Ok(u32::from(character).into())
}

pub fn chr(code: i64) -> Result<char, Fault> {
    u32::try_from(code).ok().and_then(char::from_u32).ok_or(Fault::CodePoint(code))
}

/// What lies before, between and after the occurrences of `part`, which is not empty.
fn around<'a>(part: &str, text: &'a str) -> impl Iterator<Item = &'a str> {
    let ends = memmem::find_iter(text.as_bytes(), part).chain([text.len()]);
    ends.scan(0, |start, end| Some(&text[std::mem::replace(start, end + part.len())..end]))
}

pub fn split<'a>(separator: &str, text: &'a str) -> Result<Pieces<impl Iterator<Item = &'a str>>, Fault> {
    if separator.is_empty() { Err(Fault::EmptySeparator) } else { Ok(Pieces::of(text, around(separator, text))) }
}

fn joined<'a>(separator: &str, parts: impl Iterator<Item = &'a str>, mut out: String) -> String {
    for (index, part) in parts.enumerate() {
        out.push_str(if index == 0 { "" } else { separator });
        out.push_str(part);
    }
    out
}

pub fn join(separator: &str, parts: &[Cow<'_, str>], room: Room) -> Result<String, Limit> {
    let between = separator.len().saturating_mul(parts.len().saturating_sub(1));
    let bytes = parts.iter().map(|part| part.len()).fold(between, usize::saturating_add);
    Ok(joined(separator, parts.iter().map(|part| &**part), room.string(bytes)?))
}

pub fn find(part: &str, text: Text<'_>) -> i64 {
    let position = |offset: usize| if text.is_ascii() { offset } else { text[..offset].chars().count() };
    memmem::find(text.as_bytes(), part.as_bytes()).map_or(-1, |offset| position(offset) as i64)
}

pub fn replace(part: &str, by: &str, text: &str, room: Room) -> Result<String, Cause> {
    if part.is_empty() {
        return Err(Fault::EmptyPart.into());
    }
    let count = around(part, text).count() - 1;
    let bytes = (text.len() - count * part.len()).saturating_add(count.saturating_mul(by.len()));
    Ok(joined(by, around(part, text), room.string(bytes)?))
}

pub fn lowercase(text: &str, room: Room) -> Result<String, Limit> {
    // A capital sigma is the one letter whose lower case depends on its neighbours.
    if text.contains('Σ') {
        return room.check(text.len()).map(|()| text.to_lowercase());
    }
    convert_case(text, str::make_ascii_lowercase, char::to_lowercase, room)
}

pub fn uppercase(text: &str, room: Room) -> Result<String, Limit> {
    convert_case(text, str::make_ascii_uppercase, char::to_uppercase, room)
}

/// Converts all the ASCII letters in one pass. Rust's library does that only up to the first other character.
fn convert_case<Converted: Iterator<Item = char>>(
    text: &str,
    convert_ascii: impl Fn(&mut str),
    convert: impl Fn(char) -> Converted,
    room: Room,
) -> Result<String, Limit> {
    let (mut out, mut rest) = (room.string(text.len())?, text);
    while let Some(ascii) = rest.bytes().position(|byte| !byte.is_ascii()) {
        let mut characters = rest[ascii..].chars();
        out.push_str(&rest[..ascii]);
        out.extend(characters.next().into_iter().flat_map(&convert));
        rest = characters.as_str();
    }
    out.push_str(rest);
    convert_ascii(&mut out);
    Ok(out)
}

/// How many spaces bring the text to this width.
fn padding(width: i64, text: Text<'_>) -> usize {
    usize::try_from(width).unwrap_or(0).saturating_sub(text.characters())
}

pub fn pad_left(width: i64, text: Text<'_>, room: Room) -> Result<String, Limit> {
    let mut out = room.string(padding(width, text) + text.len())?;
    out.extend(iter::repeat_n(' ', padding(width, text)));
    out.push_str(&text);
    Ok(out)
}

pub fn pad_right(width: i64, text: Text<'_>, room: Room) -> Result<String, Limit> {
    let mut out = room.string(padding(width, text) + text.len())?;
    out.push_str(&text);
    out.extend(iter::repeat_n(' ', padding(width, text)));
    Ok(out)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const ROOM: Room = Room { free: 1 << 20, max_heap: 1 << 20 };

    proptest! {
        #[test]
        fn case_is_converted_as_by_the_standard_library(text in "[aZ ßİǅΣςéÉK.ŉ]{0,12}") {
            prop_assert_eq!(lowercase(&text, ROOM), Ok(text.to_lowercase()));
            prop_assert_eq!(uppercase(&text, ROOM), Ok(text.to_uppercase()));
        }

        #[test]
        fn pieces_are_found_as_by_the_standard_library(part in "[aé]{1,3}", text in "[aéb]{0,20}") {
            prop_assert_eq!(around(&part, &text).collect::<Vec<_>>(), text.split(&part).collect::<Vec<_>>());
            prop_assert_eq!(replace(&part, "ab", &text, ROOM).unwrap(), text.replace(&part, "ab"));
        }
    }
}
