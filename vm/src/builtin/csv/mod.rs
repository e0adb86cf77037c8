//! The Rust side of `std:csv`: tables as spreadsheets save them.
//!
//! A column is *packed*: one string, with a NUL after each cell. So a cell costs nothing on the heap until its column
//! is asked for, and a column of numbers never becomes strings.

mod layout;
mod numbers;
mod quotes;

use std::borrow::Cow;
use std::fmt::Display;

use csv::{QuoteStyle, ReaderBuilder, StringRecord, WriterBuilder};
pub use numbers::numbers;

use super::Room;
use crate::{Cause, Fault, Limit};

const END_OF_CELL: char = '\0';

/// The separator, the header, the packed columns, and the lines of the header and of each row.
type Table = (char, Vec<String>, Vec<String>, Vec<i64>);

/// What is wrong with the table, on a line that counts from 1.
fn problem(line: usize, cause: impl Display) -> Cause {
    Fault::Table(format!("line {line}: {cause}")).into()
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + memchr::memchr_iter(b'\n', &text.as_bytes()[..offset]).count()
}

/// The records of some text that have a cell with something in it.
struct Records<'a> {
    text: &'a str,
    reader: csv::Reader<&'a [u8]>,
    record: StringRecord,
    /// The line on which the current record starts.
    line: usize,
}

impl<'a> Records<'a> {
    fn new(text: &'a str, separator: u8) -> Self {
        let mut builder = ReaderBuilder::new();
        let reader = builder.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
        Records { text, reader, record: StringRecord::new(), line: 0 }
    }

    /// Moves to the next record, if there is one.
    fn advance(&mut self) -> bool {
        loop {
            // The reader passes over empty lines after it has noted where a record starts.
            let start = self.reader.position();
            let empty_lines = self.text.as_bytes()[start.byte() as usize..].iter().take_while(|&&byte| byte == b'\n');
            self.line = start.line() as usize + empty_lines.count();
            // It cannot fail on UTF-8 in memory, with records of any length allowed.
            if !self.reader.read_record(&mut self.record).unwrap_or(false) {
                return false;
            }
            if self.cells().any(|cell| !cell.is_empty()) {
                return true;
            }
        }
    }

    fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(str::trim)
    }
}

pub fn parse(text: &str, room: Room) -> Result<Table, Cause> {
    room.check(text.len())?;
    let text = with_line_feeds(text.trim_start_matches('\u{feff}'));
    if let Some(offset) = text.find(END_OF_CELL) {
        return Err(problem(line_at(&text, offset), "there is a NUL character, which no table of text holds"));
    }
    let (separator, text) = layout::separator(&text)?;
    let text = quotes::checked(text, separator)?;
    let header = layout::header(&text, separator).ok_or(Fault::Table("the table is empty: it has no header".into()))?;
    let (mut columns, mut lines) = (vec![String::new(); header.cells.len()], vec![header.line as i64]);
    let mut records = Records::new(&text, separator);
    while records.advance() {
        if records.line <= header.line {
            continue;
        }
        let found = records.record.len();
        if found < header.width() || records.cells().skip(columns.len()).any(|cell| !cell.is_empty()) {
            let (expected, line) = (header.width(), header.line);
            let cause = format!("expected {expected} fields, as in the header on line {line}, but found {found}");
            return Err(problem(records.line, cause));
        }
        for (column, cell) in columns.iter_mut().zip(records.cells().chain(std::iter::repeat(""))) {
            column.push_str(cell);
            column.push(END_OF_CELL);
        }
        lines.push(records.line as i64);
        // Short rows are filled out, so a table can be larger than its text.
        room.check(lines.len() * (size_of::<i64>() + columns.len()))?;
    }
    if layout::ends_in_totals(separator, &columns) {
        let cause = "this row holds the totals of those above it, which would count twice; remove it, or rename it";
        return Err(problem(lines[lines.len() - 1] as usize, cause));
    }
    // A separator at the end of each line makes a column with no name and no contents.
    let is_used = |index: usize| index < header.width() || cells(&columns[index]).any(|cell| !cell.is_empty());
    let width = (0..columns.len()).rfind(|&index| is_used(index)).map_or(0, |last| last + 1);
    let mut names = header.cells;
    names.truncate(width);
    columns.truncate(width);
    Ok((separator.into(), names, columns, lines))
}

fn with_line_feeds(text: &str) -> Cow<'_, str> {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}

/// The cells of a packed column.
pub fn cells(column: &str) -> impl DoubleEndedIterator<Item = &str> {
    column.split_terminator(END_OF_CELL)
}

pub fn row(cells: &[Cow<'_, str>], room: Room) -> Result<String, Limit> {
    const IN_MEMORY: &str = "writing UTF-8 to memory cannot fail";
    if cells.is_empty() {
        return Ok(String::new());
    }
    let bytes = cells.iter().map(|cell| cell.len() + 1).fold(0, usize::saturating_add);
    let mut builder = WriterBuilder::new();
    builder.quote_style(QuoteStyle::Necessary).buffer_capacity(256);
    let mut writer = builder.from_writer(room.string(bytes)?.into_bytes());
    writer.write_record(cells.iter().map(|cell| cell.as_bytes())).expect(IN_MEMORY);
    let mut record = String::from_utf8(writer.into_inner().expect(IN_MEMORY)).expect(IN_MEMORY);
    record.pop();
    Ok(record)
}
