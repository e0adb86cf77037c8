//! Reads programs, and the files that they import, from the file system.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use lariat_compiler::front::{Loader, Origin, Source};
use lariat_compiler::source::{MAX_SOURCE_BYTES, SourceTooLarge};
use lariat_compiler::syntax::Notation;

use crate::error::io_reason;
use crate::{Error, Kind};

/// A program's text, not yet decoded.
pub(crate) struct SourceText {
    pub name: String,
    /// The canonical path, if it is a file.
    pub key: Option<PathBuf>,
    pub bytes: Vec<u8>,
    pub notation: Notation,
}

impl SourceText {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| Error::io(&format!("read {name}"), error))?;
        // A pipe has a path too, but no directory that its imports could be relative to.
        let key = path.canonicalize().ok().filter(|key| key.is_file());
        Ok(SourceText { key, ..SourceText::read(&name, file)? })
    }

    pub fn read(name: &str, stream: impl Read) -> Result<Self, Error> {
        let bytes = read_bounded(stream).map_err(|error| match error.kind() {
            io::ErrorKind::FileTooLarge => Error::new(Kind::Limit, format!("{name}: {SourceTooLarge}")),
            _ => Error::io(&format!("read {name}"), error),
        })?;
        Ok(SourceText { name: name.to_owned(), key: None, bytes, notation: Notation::of_path(Path::new(name)) })
    }

    pub fn source(&self) -> Source<'_> {
        Source { name: &self.name, key: self.key.as_deref(), bytes: &self.bytes, notation: self.notation }
    }
}

/// A stream can be endless.
fn read_bounded(stream: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match stream.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)? {
        ..=MAX_SOURCE_BYTES => Ok(bytes),
        _ => Err(io::Error::new(io::ErrorKind::FileTooLarge, SourceTooLarge)),
    }
}

/// Resolves an import against the importing file's directory, or the working directory if it is not a file.
pub(crate) struct FileSystem;

impl Loader for FileSystem {
    fn resolve(&mut self, importer: &Origin, path: &str) -> Result<Origin, String> {
        let beside = |file: &Path| file.parent().unwrap_or(Path::new("")).join(path);
        let key = beside(&importer.key).canonicalize().map_err(|error| io_reason(&error))?;
        // The short name is for messages. Links can make it lead elsewhere, and then only the full one will do.
        let short = Some(simplified(&beside(Path::new(&importer.name))));
        let short = short.filter(|short| short.canonicalize().is_ok_and(|found| found == key));
        Ok(Origin { name: short.as_ref().unwrap_or(&key).display().to_string(), key })
    }

    fn read(&mut self, file: &Origin) -> Result<Vec<u8>, String> {
        File::open(&file.key).and_then(read_bounded).map_err(|error| io_reason(&error))
    }
}

/// Without `.`, and without `directory/..`.
fn simplified(path: &Path) -> PathBuf {
    let mut parts = Vec::new();
    for part in path.components() {
        match (part, parts.last()) {
            (Component::CurDir, _) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.iter().collect()
}
