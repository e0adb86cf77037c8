//! The text of a file that the editor has open.

use std::path::{Component, Path, PathBuf};

use lariat_compiler::front::Source;
use lariat_compiler::syntax::Notation;
use lsp_types::{Position, TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::positions::byte_of_column;
use super::uri;

pub(super) struct Document {
    pub uri: Uri,
    pub version: i32,
    /// As the editor has it, line endings included.
    pub text: String,
    /// What an import of it resolves to, if it is a file.
    pub key: Option<PathBuf>,
    name: String,
    notation: Notation,
}

impl Document {
    pub fn new(TextDocumentItem { uri, language_id, version, text }: TextDocumentItem) -> Document {
        let path = uri::to_path(&uri);
        let name = path.as_ref().map_or_else(|| uri.to_string(), |path| path.display().to_string());
        let notation = if language_id == "lar" { Notation::Lar } else { Notation::of_path(Path::new(&name)) };
        Document { uri, version, text, key: path.as_deref().map(key_of), name, notation }
    }

    pub fn source(&self) -> Source<'_> {
        Source { name: &self.name, key: self.key.as_deref(), bytes: self.text.as_bytes(), notation: self.notation }
    }

    pub fn byte_order_marks(&self) -> u32 {
        self.text.chars().take_while(|&character| character == '\u{feff}').count() as u32
    }

    pub fn apply(&mut self, change: TextDocumentContentChangeEvent) {
        let Some(range) = change.range else { return self.text = change.text };
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        self.text.replace_range(start.min(end)..start.max(end), &change.text);
    }

    pub fn offset(&self, position: Position) -> usize {
        let line_length = |text: &str| text.bytes().position(|byte| matches!(byte, b'\n' | b'\r'));
        let mut rest = self.text.as_str();
        for _ in 0..position.line {
            let Some(length) = line_length(rest) else { return self.text.len() };
            rest = rest[length..].strip_prefix("\r\n").unwrap_or(&rest[length + 1..]);
        }
        let line = &rest[..line_length(rest).unwrap_or(rest.len())];
        self.text.len() - rest.len() + byte_of_column(line, position.character)
    }
}

/// The canonical path that a file has, or will have once it is saved.
pub(super) fn key_of(path: &Path) -> PathBuf {
    let existing = path.ancestors().find_map(|part| Some((part.canonicalize().ok()?, path.strip_prefix(part).ok()?)));
    let Some((mut key, rest)) = existing else { return path.to_owned() };
    for part in rest.components() {
        if part == Component::ParentDir {
            key.pop();
        } else {
            key.push(part);
        }
    }
    key
}
