//! From the bytes that an editor saved to text.

use std::fmt;

/// Why bytes are not text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undecodable {
    Binary,
    /// Text with this byte, which is not UTF-8. Which code page it is in cannot be told from the file.
    LegacyCodePage(u8),
    /// A byte-order mark names this encoding, but the rest does not follow it.
    Damaged(&'static str),
}

/// It displays as the cause and the remedy, and leaves the file and the place to the caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DecodeError {
    pub cause: Undecodable,
    pub line: usize,
    pub column: usize,
}

impl DecodeError {
    /// An error at the end of the text that did decode.
    fn after(decoded: &str, cause: Undecodable) -> DecodeError {
        let decoded = normalize(decoded);
        let last_line = decoded.rsplit('\n').next().unwrap_or_default();
        DecodeError { cause, line: decoded.matches('\n').count() + 1, column: last_line.chars().count() + 1 }
    }
}

impl fmt::Display for DecodeError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = self.line;
        match self.cause {
            Undecodable::Binary => write!(out, "this is a binary file, not source text"),
            Undecodable::LegacyCodePage(byte) => write!(
                out,
                "byte 0x{byte:02X} on line {line} is not UTF-8: the file's encoding seems to be a legacy code page, \
                 such as Windows-1252 or Latin-1; save it as UTF-8"
            ),
            Undecodable::Damaged(encoding) => {
                write!(
                    out,
                    "the file is marked as {encoding}, but line {line} is not valid {encoding}; save it as UTF-8"
                )
            }
        }
    }
}

impl std::error::Error for DecodeError {}

/// An encoding whose units are wider than a byte.
#[derive(Clone, Copy)]
struct WideEncoding {
    unit_bytes: usize,
    big_endian: bool,
}

/// UTF-32 comes first, because its little-endian mark starts with UTF-16's.
const WIDE_ENCODINGS: [WideEncoding; 4] = [
    WideEncoding { unit_bytes: 4, big_endian: false },
    WideEncoding { unit_bytes: 4, big_endian: true },
    WideEncoding { unit_bytes: 2, big_endian: false },
    WideEncoding { unit_bytes: 2, big_endian: true },
];

const BYTE_ORDER_MARK: char = '\u{feff}';

impl WideEncoding {
    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let append = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
        bytes.chunks_exact(self.unit_bytes).map(move |unit| match self.big_endian {
            true => unit.iter().fold(0, append),
            false => unit.iter().rev().fold(0, append),
        })
    }

    fn is_marked(self, bytes: &[u8]) -> bool {
        self.units(bytes).next() == Some(BYTE_ORDER_MARK.into())
    }

    fn decode(self, bytes: &[u8]) -> Result<String, DecodeError> {
        let (name, characters): (_, Box<dyn Iterator<Item = Option<char>>>) = match self.unit_bytes {
            2 => ("UTF-16", Box::new(char::decode_utf16(self.units(bytes).map(|unit| unit as u16)).map(Result::ok))),
            _ => ("UTF-32", Box::new(self.units(bytes).map(char::from_u32))),
        };
        let cut_short = (!bytes.len().is_multiple_of(self.unit_bytes)).then_some(None);
        let mut text = String::new();
        for character in characters.chain(cut_short) {
            text.push(character.ok_or_else(|| DecodeError::after(&text, Undecodable::Damaged(name)))?);
        }
        Ok(text)
    }
}

/// Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. The text has `\n` for every line ending.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    if let Some(encoding) = WIDE_ENCODINGS.into_iter().find(|encoding| encoding.is_marked(bytes)) {
        return encoding.decode(bytes).map(|text| normalize(&text));
    }
    if bytes.contains(&0)
        && let Some(text) = unmarked_wide_text(bytes)
    {
        return Ok(normalize(&text));
    }
    let binary = DecodeError { cause: Undecodable::Binary, line: 1, column: 1 };
    let controls = bytes.iter().filter(|&&byte| is_unusual_control(byte)).count();
    let Some(first) = bytes.utf8_chunks().next() else { return Ok(String::new()) };
    match first.invalid().first() {
        // A stray control character is left to the lexer, which can point at it.
        None if bytes.contains(&0) && controls * 8 > bytes.len() => Err(binary),
        None => Ok(normalize(first.valid())),
        Some(_) if bytes.contains(&0) || controls * 32 > bytes.len() => Err(binary),
        Some(&byte) => Err(DecodeError::after(first.valid(), Undecodable::LegacyCodePage(byte))),
    }
}

/// The best reading of bytes that hold a zero, if any is believable.
///
/// Binary data read as wide text has controls, lone surrogates or private characters. UTF-8 with a stray zero, and the
/// wrong byte order, both read as fluent CJK, so what little ASCII there is has to decide.
fn unmarked_wide_text(bytes: &[u8]) -> Option<String> {
    let could_be_utf8 = str::from_utf8(bytes).is_ok();
    let readings = WIDE_ENCODINGS.into_iter().filter_map(|encoding| {
        let text = encoding.decode(bytes).ok().filter(|text| !text.bytes().any(is_unusual_control))?;
        let ascii = text.bytes().filter(u8::is_ascii).count();
        let spaces = text.bytes().filter(u8::is_ascii_whitespace).count();
        let starts_in_ascii = text.starts_with(|first: char| first.is_ascii());
        let rich_in_ascii = ascii * 4 >= text.chars().count();
        let private = text.contains(|character| matches!(character, '\u{e000}'..='\u{f8ff}'));
        let has_signs_of_text = if could_be_utf8 { starts_in_ascii && ascii > 1 } else { ascii > 0 && !private };
        (rich_in_ascii || has_signs_of_text).then_some(((spaces, starts_in_ascii, ascii), text))
    });
    readings.rev().max_by_key(|&(evidence, _)| evidence).map(|(_, text)| text)
}

fn is_unusual_control(byte: u8) -> bool {
    byte.is_ascii_control() && !byte.is_ascii_whitespace() && byte != DOS_END_OF_FILE as u8
}

const DOS_END_OF_FILE: char = '\u{1a}';

/// Drops the marks that editors put at either end, and makes every line ending `\n`.
pub fn normalize(text: &str) -> String {
    let text = text.trim_start_matches(BYTE_ORDER_MARK).trim_end_matches(DOS_END_OF_FILE);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "λ x.\n  x // 𝛼\n";

    #[test]
    fn every_unicode_encoding_gives_the_same_text() {
        for mark in ["", "\u{feff}"] {
            for ending in ["\n", "\r\n", "\r"] {
                let text = format!("{mark}{}", TEXT.replace('\n', ending));
                let saved: [Vec<u8>; 5] = [
                    text.clone().into_bytes(),
                    text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                    text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                    text.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
                    text.chars().flat_map(|character| u32::from(character).to_be_bytes()).collect(),
                ];
                for bytes in saved {
                    assert_eq!(decode(&bytes).as_deref(), Ok(TEXT), "{bytes:?}");
                }
            }
        }
    }

    #[test]
    fn unmarked_utf16_needs_little_ascii() {
        let comment = format!("// {}\n1", "これは日本語で書いた長い説明です。".repeat(20));
        let (valid_as_utf8, ascii_if_swapped) =
            (format!("\"{}\"", "中".repeat(40)), format!("\"{}\"", "一".repeat(40)));
        for text in [&comment, &valid_as_utf8, &ascii_if_swapped, "名前、住所、電話番号\n山田太郎、東京都"]
        {
            for unit_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = text.encode_utf16().flat_map(unit_bytes).collect();
                assert_eq!(decode(&bytes).as_deref(), Ok(text));
            }
        }
        assert_eq!(decode(b"let x = 12\0 in x + 100").as_deref(), Ok("let x = 12\0 in x + 100"));
    }

    #[test]
    fn a_legacy_code_page_is_named_with_its_place() {
        let expected = DecodeError { cause: Undecodable::LegacyCodePage(0xe9), line: 2, column: 5 };
        assert_eq!(decode(b"1\r\n\"caf\xe9\""), Err(expected));
    }

    #[test]
    fn binary_and_damaged_files_are_told_apart() {
        let cause = |bytes: &[u8]| decode(bytes).unwrap_err().cause;
        assert_eq!(cause(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0"), Undecodable::Binary);
        assert_eq!(cause(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), Undecodable::Binary);
        assert_eq!(cause(&[0; 64]), Undecodable::Binary);
        assert_eq!(cause(b"\xff\xfe1\0\n"), Undecodable::Damaged("UTF-16"));
        assert_eq!(decode(b"").as_deref(), Ok(""));
    }
}
