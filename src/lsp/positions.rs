//! Between the compiler's byte offsets and the protocol's positions, which count lines from 0, and UTF-16 units.
//!
//! The compiler's text has `\n` for every line ending, so its lines are the editor's. It also lacks any byte-order
//! mark, which an editor that sends one counts as a unit of the first line.

use lariat_compiler::source::SourceFile;
use lariat_vm::Span;
use lsp_types::{Position, Range};

/// The offset in `line` of a column. One past the end means the end, and one inside a character means its start.
pub(super) fn byte_of_column(line: &str, column: u32) -> usize {
    let mut units = 0;
    let mut characters = line.char_indices();
    let reached = characters.find(|(_, character)| {
        units += character.len_utf16();
        units > column as usize
    });
    reached.map_or(line.len(), |(offset, _)| offset)
}

#[derive(Clone, Copy)]
pub(super) struct Positions<'a> {
    pub file: &'a SourceFile,
    /// How many byte-order marks the editor's text starts with.
    pub marks: u32,
}

impl Positions<'_> {
    pub fn offset(self, position: Position) -> u32 {
        let line = self.file.line_range(position.line as usize + 1);
        let column = position.character.saturating_sub(self.marks_on(position.line));
        self.file.span().start + (line.start + byte_of_column(&self.file.text()[line], column)) as u32
    }

    pub fn span(self, range: Range) -> Span {
        Span { start: self.offset(range.start), end: self.offset(range.end) }
    }

    pub fn position(self, offset: u32) -> Position {
        let at = Span { start: offset, end: offset };
        let line = self.file.locate(at).line;
        let before = &self.file.text()[self.file.line_range(line).start..self.file.range(at).start];
        let units = if before.is_ascii() { before.len() } else { before.encode_utf16().count() };
        let line = line as u32 - 1;
        Position { line, character: units as u32 + self.marks_on(line) }
    }

    pub fn range(self, span: Span) -> Range {
        Range { start: self.position(span.start), end: self.position(span.end) }
    }

    fn marks_on(self, line: u32) -> u32 {
        if line == 0 { self.marks } else { 0 }
    }
}
