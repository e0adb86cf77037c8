//! The world that a running program sees: its arguments, input, output and registered functions.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::mem;

use lariat_vm::{Host, HostFunction, Scalar};

use crate::function::Registered;

pub(crate) struct Streams<'a> {
    pub arguments: Vec<String>,
    pub functions: &'a [Registered],
    pub input: BufReader<Box<dyn Read + 'a>>,
    pub output: Box<dyn Write + 'a>,
    /// A line that could not fit in the heap is refused before it is all read.
    pub longest_line: usize,
    lines_read: usize,
    /// The last line ended in CR, so an LF that comes next belongs to it.
    after_carriage_return: bool,
}

impl<'a> Streams<'a> {
    pub fn new(input: impl Read + 'a, output: impl Write + 'a) -> Self {
        Streams {
            arguments: Vec::new(),
            functions: &[],
            input: BufReader::new(Box::new(input)),
            output: Box::new(output),
            longest_line: usize::MAX,
            lines_read: 0,
            after_carriage_return: false,
        }
    }

    /// The next bytes of input, which are none only at its end.
    fn upcoming(&mut self) -> io::Result<&[u8]> {
        loop {
            if self.input.buffer().is_empty() {
                // A prompt must show before the wait for its answer. Output that fails here fails again later.
                let _ = self.output.flush();
            }
            let first = match self.input.fill_buf() {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                filled => filled?.first().copied(),
            };
            if mem::take(&mut self.after_carriage_return) && first == Some(b'\n') {
                self.input.consume(1);
            } else {
                return Ok(self.input.buffer());
            }
        }
    }

    /// The bytes up to the next LF, CRLF or CR, or `None` at the end of the input.
    fn next_line(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut line = Vec::new();
        loop {
            let upcoming = self.upcoming()?;
            if upcoming.is_empty() {
                return Ok((!line.is_empty()).then_some(line));
            }
            let length = upcoming.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(upcoming.len());
            let ending = upcoming.get(length).copied();
            line.extend_from_slice(&upcoming[..length]);
            self.input.consume(length + usize::from(ending.is_some()));
            if line.len() >= self.longest_line {
                return Err(ErrorKind::OutOfMemory.into());
            }
            if ending.is_some() {
                self.after_carriage_return = ending == Some(b'\r');
                return Ok(Some(line));
            }
        }
    }
}

fn not_utf8(line: usize, bytes: &[u8]) -> io::Error {
    let encoding = match bytes {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] if line == 1 => "UTF-16",
        _ => "a legacy code page, such as Windows-1252",
    };
    io::Error::new(
        ErrorKind::InvalidData,
        format!("line {line} is not UTF-8, but seems to be in {encoding}; save it as UTF-8"),
    )
}

impl Host for Streams<'_> {
    fn print(&mut self, text: &str) -> io::Result<()> {
        writeln!(self.output, "{text}")
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        let Some(bytes) = self.next_line()? else { return Ok(None) };
        self.lines_read += 1;
        let mut line = String::from_utf8(bytes).map_err(|error| not_utf8(self.lines_read, error.as_bytes()))?;
        // Spreadsheets begin a CSV file with a byte-order mark.
        if self.lines_read == 1 && line.starts_with('\u{feff}') {
            line.remove(0);
        }
        Ok(Some(line))
    }

    fn at_eof(&mut self) -> io::Result<bool> {
        Ok(self.upcoming()?.is_empty())
    }

    fn arguments(&self) -> &[String] {
        &self.arguments
    }

    fn call(&mut self, function: HostFunction, arguments: &[Scalar]) -> Result<Scalar, String> {
        self.functions[function.index()].call(arguments)
    }
}
