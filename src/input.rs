//! A program's input, decoded as source files are. UTF-8 is read only as far as the program asks.

use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read, Write};
use std::mem;

use lariat_compiler::source::{DecodeError, Undecodable, decode, normalize};

const UTF8_MARK: &[u8] = "\u{feff}".as_bytes();

/// Each method takes the program's output, since a prompt must show before the wait for its answer.
pub(crate) struct Input<'a> {
    stream: BufReader<Box<dyn Read + 'a>>,
    /// What was read to tell the encoding, as UTF-8. It comes before the rest of `stream`. `None` until the first use.
    start: Option<Cursor<Vec<u8>>>,
    /// Text that could not fit in the heap is refused before it is all read.
    pub most_bytes: usize,
    lines_read: usize,
    /// The last line ended in CR, so an LF that comes next belongs to it.
    after_carriage_return: bool,
}

impl<'a> Input<'a> {
    pub fn new(stream: impl Read + 'a) -> Self {
        let stream = BufReader::new(Box::new(stream) as Box<dyn Read>);
        Input { stream, start: None, most_bytes: usize::MAX, lines_read: 0, after_carriage_return: false }
    }

    pub fn at_end(&mut self, output: &mut dyn Write) -> io::Result<bool> {
        Ok(self.upcoming(output)?.is_empty())
    }

    /// The text up to the next LF, CRLF or CR, or `None` at the end of the input.
    pub fn line(&mut self, output: &mut dyn Write) -> io::Result<Option<String>> {
        let mut line = Vec::new();
        let ending = loop {
            let upcoming = self.upcoming(output)?;
            let length = upcoming.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(upcoming.len());
            let (ending, at_end) = (upcoming.get(length).copied(), upcoming.is_empty());
            line.try_reserve(length)?;
            line.extend_from_slice(&upcoming[..length]);
            self.consume(length + usize::from(ending.is_some()));
            if line.len() >= self.most_bytes {
                return Err(ErrorKind::OutOfMemory.into());
            }
            if ending.is_some() || at_end {
                break ending;
            }
        };
        if ending.is_none() && line.is_empty() {
            return Ok(None);
        }
        self.after_carriage_return = ending == Some(b'\r');
        let line = self.utf8(line);
        self.lines_read += 1;
        line.map(Some)
    }

    /// All that is left, with LF for each line ending.
    pub fn rest(&mut self, output: &mut dyn Write) -> io::Result<String> {
        if self.at_end(output)? {
            return Ok(String::new());
        }
        let _ = output.flush();
        let start = self.start.replace(Cursor::default()).unwrap_or_default();
        let bytes = read_at_most(start.chain(&mut self.stream), self.most_bytes)?;
        self.utf8(bytes)
            .map(|text| if text.contains('\r') || text.ends_with('\u{1a}') { normalize(&text) } else { text })
    }

    fn utf8(&self, bytes: Vec<u8>) -> io::Result<String> {
        String::from_utf8(bytes).map_err(|error| {
            let (before, bad) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
            let line = self.lines_read + 1 + normalize(&String::from_utf8_lossy(before)).matches('\n').count();
            undecodable(DecodeError { cause: Undecodable::LegacyCodePage(bad[0]), line, column: 1 })
        })
    }

    /// The next bytes, which are none only at the end of the input.
    fn upcoming(&mut self, output: &mut dyn Write) -> io::Result<&[u8]> {
        if self.start.is_none() {
            self.start = Some(Cursor::new(self.read_start(output)?));
        }
        if mem::take(&mut self.after_carriage_return) && self.buffered(output)?.first() == Some(&b'\n') {
            self.consume(1);
        }
        self.buffered(output)
    }

    fn buffered(&mut self, output: &mut dyn Write) -> io::Result<&[u8]> {
        match self.start.as_mut().map(Cursor::fill_buf).transpose()? {
            Some(start) if !start.is_empty() => Ok(start),
            _ => fill(&mut self.stream, output),
        }
    }

    fn consume(&mut self, count: usize) {
        match &mut self.start {
            Some(start) if start.position() < start.get_ref().len() as u64 => start.consume(count),
            _ => self.stream.consume(count),
        }
    }

    /// Reads enough to tell the encoding, and all the input if that is a wide one, which nobody types.
    fn read_start(&mut self, output: &mut dyn Write) -> io::Result<Vec<u8>> {
        let mut start = Vec::new();
        while start.len() < UTF8_MARK.len() && !start.iter().any(|byte| matches!(byte, b'\n' | b'\r')) {
            let count = fill(&mut self.stream, output).inspect(|more| start.extend_from_slice(more))?.len();
            self.stream.consume(count);
            if count == 0 {
                // A terminal would wait for more, though it has reported the end once.
                self.stream = BufReader::new(Box::new(io::empty()));
                break;
            }
        }
        if !matches!(start[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) && !start.contains(&0) {
            return Ok(start.strip_prefix(UTF8_MARK).unwrap_or(&start).to_vec());
        }
        let bytes = read_at_most(start.as_slice().chain(&mut self.stream), self.most_bytes)?;
        decode_text(bytes).map(String::into_bytes)
    }
}

fn fill<'s>(stream: &'s mut BufReader<impl Read>, output: &mut dyn Write) -> io::Result<&'s [u8]> {
    if stream.buffer().is_empty() {
        // Output that fails here fails again later.
        let _ = output.flush();
    }
    while let Err(error) = stream.fill_buf() {
        if error.kind() != ErrorKind::Interrupted {
            return Err(error);
        }
    }
    Ok(stream.buffer())
}

/// A stream can be endless.
pub(crate) fn read_at_most(stream: impl Read, most_bytes: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let count = stream.take((most_bytes as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    if count > most_bytes { Err(ErrorKind::OutOfMemory.into()) } else { Ok(bytes) }
}

/// As a source file is decoded, except that valid UTF-8 is never too binary: data may use NUL as a separator.
pub(crate) fn decode_text(bytes: Vec<u8>) -> io::Result<String> {
    decode(&bytes).or_else(|error| String::from_utf8(bytes).map_err(|_| undecodable(error)))
}

fn undecodable(error: DecodeError) -> io::Error {
    match error.cause {
        Undecodable::Binary => io::Error::new(ErrorKind::InvalidData, "it is binary data, not text"),
        Undecodable::LegacyCodePage(_) | Undecodable::Damaged(_) => io::Error::new(ErrorKind::InvalidData, error),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives one byte at a time, as a slow pipe may.
    struct Trickle<'a>(&'a [u8]);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            (&mut self.0).take(1).read(buffer)
        }
    }

    #[test]
    fn every_encoding_gives_the_same_lines_however_it_arrives() {
        for text in ["one\r\ntwo é\rthree\r\n", "\u{feff}one\ntwo é\nthree\n"] {
            let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
            for bytes in [text.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
                for mut input in [Input::new(&bytes[..]), Input::new(Trickle(&bytes))] {
                    assert_eq!(input.line(&mut io::sink()).unwrap().unwrap(), "one");
                    assert_eq!(input.rest(&mut io::sink()).unwrap(), "two é\nthree\n");
                    assert!(input.at_end(&mut io::sink()).unwrap());
                }
            }
        }
    }

    #[test]
    fn a_byte_order_mark_alone_is_no_line() {
        for mark in [UTF8_MARK, b"\xff\xfe", b"\xfe\xff", b"\xff\xfe\0\0"] {
            assert_eq!(Input::new(Trickle(mark)).line(&mut io::sink()).unwrap(), None);
        }
    }

    #[test]
    fn a_bad_byte_is_reported_with_its_line() {
        let mut input = Input::new(&b"one\ntwo\r\ncaf\xe9\n"[..]);
        input.line(&mut io::sink()).unwrap();
        assert!(input.rest(&mut io::sink()).unwrap_err().to_string().contains("0xE9 on line 3"));
    }
}
