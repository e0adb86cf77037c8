//! The files of one program, laid end to end in one range of offsets.

use std::fmt;
use std::ops::{Index, Range};
use std::sync::Arc;

use lariat_vm::{Span, id_type};

use super::Notation;

/// The most text that one program may have, over all its files.
pub const MAX_SOURCE_BYTES: usize = 256 << 20;

/// Characters are counted ahead of time at this interval, so that a column on a huge line is quick to find.
const BLOCK_BYTES: usize = 256;

id_type! {
    pub struct FileId;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SourceTooLarge;

impl fmt::Display for SourceTooLarge {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "the program's text exceeds the source size limit of {} MiB", MAX_SOURCE_BYTES >> 20)
    }
}

impl std::error::Error for SourceTooLarge {}

/// A place as people count it: from 1, and in characters. It displays as `FILE:LINE:COLUMN`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'a> {
    pub file: &'a str,
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
    }
}

#[derive(Debug)]
pub struct SourceFile {
    name: String,
    notation: Notation,
    text: String,
    start: u32,
    line_starts: Vec<u32>,
    characters_before_block: Vec<u32>,
}

impl SourceFile {
    fn new(name: String, notation: Notation, text: String, start: u32) -> SourceFile {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect();
        let mut characters_before_block = vec![0];
        let mut characters = 0;
        for block in text.as_bytes().chunks(BLOCK_BYTES) {
            characters += count_characters(block) as u32;
            characters_before_block.push(characters);
        }
        SourceFile { name, notation, text, start, line_starts, characters_before_block }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text, with no byte-order mark, and with `\n` for every line ending.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The span of the whole text.
    pub fn span(&self) -> Span {
        Span { start: self.start, end: self.start + self.text.len() as u32 }
    }

    /// The bytes of `text` that a span covers, cut down to this file.
    pub fn range(&self, span: Span) -> Range<usize> {
        let local = |offset: u32| self.text.floor_char_boundary(offset.saturating_sub(self.start) as usize);
        local(span.start)..local(span.end.max(span.start))
    }

    /// Where a span starts.
    pub fn locate(&self, span: Span) -> Location<'_> {
        let at = self.range(span).start;
        let line = self.line_starts.partition_point(|&start| start as usize <= at);
        let column = self.characters_before(at) - self.characters_before(self.line_range(line).start) + 1;
        Location { file: &self.name, line, column }
    }

    /// The bytes of `text` on a line, counted from 1, without its ending.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let start = self.line_starts.get(line.saturating_sub(1)).map_or(self.text.len(), |&start| start as usize);
        let end = self.line_starts.get(line.max(1)).map_or(self.text.len(), |&next| next as usize - 1);
        start..end
    }

    pub fn line_text(&self, line: usize) -> &str {
        &self.text[self.line_range(line)]
    }

    fn characters_before(&self, at: usize) -> usize {
        let block = at / BLOCK_BYTES;
        self.characters_before_block[block] as usize + count_characters(&self.text.as_bytes()[block * BLOCK_BYTES..at])
    }
}

fn count_characters(utf8: &[u8]) -> usize {
    utf8.iter().filter(|&&byte| byte & 0xc0 != 0x80).count()
}

/// Index it with a `FileId`. A clone shares the texts.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    files: Vec<Arc<SourceFile>>,
}

impl SourceMap {
    /// Adds a file in Lariat's own notation.
    pub fn add(&mut self, name: &str, text: &str) -> Result<FileId, SourceTooLarge> {
        self.add_in(Notation::Lrt, name, text)
    }

    /// Adds a file, without its byte-order mark and with its line endings made `\n`.
    pub fn add_in(&mut self, notation: Notation, name: &str, text: &str) -> Result<FileId, SourceTooLarge> {
        // The gap gives the end of each file an offset of its own.
        let start = self.files.last().map_or(0, |file| file.span().end + 1);
        if start as usize + text.len() > MAX_SOURCE_BYTES {
            return Err(SourceTooLarge);
        }
        self.files.push(Arc::new(SourceFile::new(name.to_owned(), notation, super::decode::normalize(text), start)));
        Ok(FileId::new(self.files.len() - 1))
    }

    /// The file that holds a span. `None` only if there are no files.
    pub fn file(&self, span: Span) -> Option<&SourceFile> {
        self.shared_file(span).map(|file| &**file)
    }

    /// Like `file`, for a caller that keeps the file longer than the map.
    pub fn shared_file(&self, span: Span) -> Option<&Arc<SourceFile>> {
        let following = self.files.partition_point(|file| file.start <= span.start);
        Some(&self.files[following.checked_sub(1)?])
    }

    pub fn files(&self) -> impl Iterator<Item = &SourceFile> {
        self.files.iter().map(|file| &**file)
    }

    /// Where a span starts.
    pub fn locate(&self, span: Span) -> Location<'_> {
        self.file(span).map_or(Location { file: "", line: 1, column: 1 }, |file| file.locate(span))
    }

    /// The notation of the file that holds a span, which is the one for a message about it.
    pub fn notation(&self, span: Span) -> Notation {
        self.file(span).map(|file| file.notation).unwrap_or_default()
    }

    /// The text that a span covers.
    pub fn text(&self, span: Span) -> &str {
        self.file(span).map_or("", |file| &file.text[file.range(span)])
    }
}

impl Index<FileId> for SourceMap {
    type Output = SourceFile;

    fn index(&self, id: FileId) -> &SourceFile {
        &self.files[id.index()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(offset: u32) -> Span {
        Span { start: offset, end: offset }
    }

    #[test]
    fn a_span_names_its_file_line_and_column() {
        let mut sources = SourceMap::default();
        let first = sources.add("a.lrt", "\u{feff}1\r\nλx. x\rend").unwrap();
        let second = sources.add("b.lrt", "2").unwrap();
        assert_eq!(sources.locate(at(4)).to_string(), "a.lrt:2:2");
        assert_eq!(sources[first].line_text(2), "λx. x");
        assert_eq!(sources.locate(at(sources[first].span().end)).to_string(), "a.lrt:3:4");
        assert_eq!(sources.locate(sources[second].span()).to_string(), "b.lrt:1:1");
        assert_eq!(sources.text(sources[second].span()), "2");
    }

    #[test]
    fn columns_count_characters_on_a_long_line() {
        let mut sources = SourceMap::default();
        sources.add("a.lrt", &format!("\n{}", "→".repeat(1000))).unwrap();
        assert_eq!(sources.locate(at(1 + 3 * 700)).column, 701);
    }
}
