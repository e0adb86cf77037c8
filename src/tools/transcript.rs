//! A program's input and output, kept so that runs can be repeated and compared.

use std::cell::RefCell;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, ErrorKind, Read, Write};

use super::table::excerpt;

/// How much output is kept, to show where two runs part. The rest is only hashed.
const KEPT_BYTES: usize = 1 << 20;

/// Input that every run reads from the start. The stream is read only when a run asks for more than any before it, so
/// a program that reads nothing never waits.
pub(super) struct Tape<'a> {
    /// `None` once it has ended.
    stream: RefCell<Option<Box<dyn Read + 'a>>>,
    recorded: RefCell<Vec<u8>>,
    most_bytes: usize,
}

impl<'a> Tape<'a> {
    pub fn new(stream: impl Read + 'a, most_bytes: usize) -> Self {
        Tape { stream: RefCell::new(Some(Box::new(stream))), recorded: RefCell::default(), most_bytes }
    }

    pub fn replay(&self) -> Replay<'_, 'a> {
        Replay { tape: self, position: 0 }
    }
}

pub(super) struct Replay<'t, 'a> {
    tape: &'t Tape<'a>,
    position: usize,
}

impl Read for Replay<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (mut stream, mut recorded) = (self.tape.stream.borrow_mut(), self.tape.recorded.borrow_mut());
        if let Some(open) = stream.as_mut().filter(|_| self.position == recorded.len() && !buffer.is_empty()) {
            if recorded.len() > self.tape.most_bytes {
                return Err(ErrorKind::OutOfMemory.into());
            }
            match open.read(buffer)? {
                0 => *stream = None,
                length => recorded.extend_from_slice(&buffer[..length]),
            }
        }
        let length = (&recorded[self.position..]).read(buffer)?;
        self.position += length;
        Ok(length)
    }
}

/// What a run printed, in bounded space.
#[derive(Default)]
pub(super) struct Transcript {
    start: Vec<u8>,
    whole: DefaultHasher,
}

impl Transcript {
    pub fn record(&mut self, bytes: &[u8]) {
        self.start.extend_from_slice(&bytes[..bytes.len().min(KEPT_BYTES - self.start.len())]);
        self.whole.write(bytes);
    }

    /// How this differs from `expected`, or `None` if it does not.
    pub fn difference(&self, expected: &Transcript) -> Option<String> {
        let same_start = self.start == expected.start;
        if same_start {
            let same = self.whole.finish() == expected.whole.finish();
            return (!same).then(|| "its output differs after the first mebibyte".to_owned());
        }
        let line = self.lines().zip(expected.lines()).take_while(|(found, expected)| found == expected).count();
        let quote = |transcript: &Transcript| match transcript.lines().nth(line) {
            Some(text) => format!("`{}`", excerpt(&String::from_utf8_lossy(text))),
            None => "nothing".to_owned(),
        };
        Some(format!("line {} of its output is {}, not {}", line + 1, quote(self), quote(expected)))
    }

    fn lines(&self) -> impl Iterator<Item = &[u8]> {
        self.start.split_inclusive(|&byte| byte == b'\n')
    }
}

impl Write for Transcript {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.record(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn difference(found: &str, expected: &str) -> Option<String> {
        let [found, expected] = [found, expected].map(|text| {
            let mut transcript = Transcript::default();
            transcript.record(text.as_bytes());
            transcript
        });
        found.difference(&expected)
    }

    #[test]
    fn the_first_line_that_differs_is_named() {
        assert_eq!(difference("a\nb\n", "a\nb\n"), None);
        assert_eq!(difference("a\nc\n", "a\nb\n").unwrap(), "line 2 of its output is `c`, not `b`");
        assert_eq!(difference("a\n", "a\nb\n").unwrap(), "line 2 of its output is nothing, not `b`");
    }

    #[test]
    fn a_difference_past_the_kept_text_is_found() {
        let long = "x".repeat(KEPT_BYTES);
        assert!(difference(&format!("{long}a"), &format!("{long}b")).is_some());
    }

    #[test]
    fn a_later_run_may_read_further_than_an_earlier_one() {
        let tape = Tape::new("one two".as_bytes(), 100);
        tape.replay().read_exact(&mut [0; 3]).unwrap();
        assert_eq!(io::read_to_string(tape.replay()).unwrap(), "one two");
        assert_eq!(io::read_to_string(tape.replay()).unwrap(), "one two");
    }
}
