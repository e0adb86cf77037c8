//! The world that a running program sees: its arguments, input, output and registered functions.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};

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
        }
    }

    /// Shows a prompt before the program waits for its answer. Output that fails here fails again at the next flush.
    fn flush_before_waiting(&mut self) {
        let _ = self.output.flush();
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
        if !self.input.buffer().contains(&b'\n') {
            self.flush_before_waiting();
        }
        let mut bytes = Vec::new();
        match (&mut self.input).take(self.longest_line as u64).read_until(b'\n', &mut bytes)? {
            0 => return Ok(None),
            length if length == self.longest_line => return Err(ErrorKind::OutOfMemory.into()),
            _ => self.lines_read += 1,
        }
        bytes.pop_if(|byte| *byte == b'\n');
        bytes.pop_if(|byte| *byte == b'\r');
        let mut line = String::from_utf8(bytes).map_err(|error| not_utf8(self.lines_read, error.as_bytes()))?;
        // Spreadsheets begin a CSV file with a byte-order mark.
        if self.lines_read == 1 && line.starts_with('\u{feff}') {
            line.remove(0);
        }
        Ok(Some(line))
    }

    fn at_eof(&mut self) -> io::Result<bool> {
        if self.input.buffer().is_empty() {
            self.flush_before_waiting();
        }
        loop {
            match self.input.fill_buf() {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                filled => return filled.map(<[u8]>::is_empty),
            }
        }
    }

    fn arguments(&self) -> &[String] {
        &self.arguments
    }

    fn call(&mut self, function: HostFunction, arguments: &[Scalar]) -> Result<Scalar, String> {
        self.functions[function.index()].call(arguments)
    }
}
