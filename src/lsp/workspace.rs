//! The open documents, each with its latest analysis, and the files that they import.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::path::{self, Path, PathBuf};
use std::{fs, io};

use lariat_compiler::editor::{self, Analysis, Candidate};
use lariat_compiler::front::{Loader, Options, Origin};
use lariat_compiler::source::SourceFile;
use lariat_vm::Span;
use lsp_types::{Location, Position, TextDocumentContentChangeEvent, Uri};
use tempfile::TempDir;

use super::document::{Document, key_of};
use super::positions::Positions;
use super::uri;
use crate::files::FileSystem;

pub(super) struct Workspace {
    options: Options,
    documents: BTreeMap<Uri, Document>,
    /// Lacks each document that has changed since it was checked, or whose imports have.
    checks: BTreeMap<Uri, Check>,
    /// Holds copies of the library's modules, since an editor can show a definition only in a file.
    library: OnceCell<io::Result<TempDir>>,
}

struct Check {
    /// `None` if the compiler panicked, which must not take the other documents with it.
    analysis: Option<Analysis>,
    /// The keys of the files that it imports, directly or not, and of those that it looked for in vain.
    imports: Vec<PathBuf>,
}

/// A document with an analysis of its current text.
#[derive(Clone, Copy)]
pub(super) struct Checked<'a> {
    pub document: &'a Document,
    pub analysis: &'a Analysis,
    workspace: &'a Workspace,
}

impl Workspace {
    pub fn new(options: Options) -> Workspace {
        Workspace { options, documents: BTreeMap::new(), checks: BTreeMap::new(), library: OnceCell::new() }
    }

    pub fn open(&mut self, mut document: Document) {
        // A copy of a library module must be checked as that module, which has built-ins of its own.
        if let (Some(Ok(directory)), Some(key)) = (self.library.get(), &mut document.key)
            && key.parent() == Some(&key_of(directory.path()))
        {
            *key = key.file_stem().unwrap_or_default().to_string_lossy().replacen('-', ":", 1).into();
        }
        let uri = document.uri.clone();
        self.documents.insert(uri.clone(), document);
        self.invalidate(&uri);
    }

    pub fn edit(&mut self, uri: &Uri, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        if let Some(document) = self.documents.get_mut(uri) {
            document.version = version;
            changes.into_iter().for_each(|change| document.apply(change));
            self.invalidate(uri);
        }
    }

    pub fn close(&mut self, uri: &Uri) {
        self.documents.remove(uri);
        self.invalidate(uri);
    }

    /// Forgets what was worked out from a file, whether or not it is open.
    pub fn invalidate(&mut self, uri: &Uri) {
        self.checks.remove(uri);
        if let Some(key) = uri::to_path(uri).as_deref().map(key_of) {
            self.checks.retain(|_, check| !check.imports.contains(&key));
        }
    }

    /// Checks each document that needs it, and names those.
    pub fn recheck(&mut self) -> Vec<Uri> {
        let stale: Vec<Uri> = self.documents.keys().filter(|&uri| !self.checks.contains_key(uri)).cloned().collect();
        for uri in &stale {
            let mut files = Buffers { workspace: self, imports: Vec::new() };
            let analyse = || Analysis::of(self.documents[uri].source(), self.options, &mut files);
            let analysis = panic::catch_unwind(AssertUnwindSafe(analyse)).ok();
            let imports = files.imports;
            self.checks.insert(uri.clone(), Check { analysis, imports });
        }
        stale
    }

    pub fn checked(&self, uri: &Uri) -> Option<Checked<'_>> {
        let analysis = self.checks.get(uri)?.analysis.as_ref()?;
        Some(Checked { document: self.documents.get(uri)?, analysis, workspace: self })
    }

    /// The names that could be written at a position. The document need not have been checked.
    pub fn candidates(&self, uri: &Uri, position: Position) -> Option<Vec<Candidate>> {
        let (document, mut files) = (self.documents.get(uri)?, Buffers { workspace: self, imports: Vec::new() });
        Some(editor::candidates(document.source(), document.offset(position), self.options, &mut files))
    }

    pub fn documents(&self) -> impl Iterator<Item = &Document> {
        self.documents.values()
    }

    pub fn document(&self, uri: &Uri) -> Option<&Document> {
        self.documents.get(uri)
    }

    fn document_with_key(&self, key: &Path) -> Option<&Document> {
        self.documents().find(|document| document.key.as_deref() == Some(key))
    }

    fn copy_of_library_module(&self, file: &SourceFile) -> Option<PathBuf> {
        let directory = self.library.get_or_init(|| TempDir::with_prefix("lariat-")).as_ref().ok()?;
        let path = directory.path().join(format!("{}.lrt", file.name().replace(':', "-")));
        if !path.exists() {
            fs::write(&path, file.text()).ok()?;
            let mut permissions = fs::metadata(&path).ok()?.permissions();
            permissions.set_readonly(true);
            fs::set_permissions(&path, permissions).ok()?;
        }
        Some(path)
    }
}

impl<'a> Checked<'a> {
    pub fn positions(self) -> Positions<'a> {
        Positions { file: self.analysis.main_file(), marks: self.document.byte_order_marks() }
    }

    /// For a span in any file of the program.
    pub fn location(self, span: Span) -> Option<Location> {
        let (file, origin) = self.analysis.file_of(span)?;
        let open = if self.analysis.is_in_main_file(span) {
            Some(self.document)
        } else {
            self.workspace.document_with_key(&origin.key)
        };
        let uri = match open {
            Some(document) => document.uri.clone(),
            None if origin.key.is_absolute() => uri::from_path(&origin.key)?,
            None => uri::from_path(&self.workspace.copy_of_library_module(file)?)?,
        };
        let marks = open.map_or(0, Document::byte_order_marks);
        Some(Location { uri, range: Positions { file, marks }.range(span) })
    }
}

/// Imports as the editor sees them: an open document stands in for its file, which need not exist yet.
struct Buffers<'a> {
    workspace: &'a Workspace,
    imports: Vec<PathBuf>,
}

impl Loader for Buffers<'_> {
    fn resolve(&mut self, importer: &Origin, path: &str) -> Result<Origin, String> {
        let beside = importer.key.parent().unwrap_or(Path::new("")).join(path);
        let key = key_of(&path::absolute(&beside).unwrap_or(beside));
        self.imports.push(key.clone());
        match self.workspace.document_with_key(&key) {
            Some(_) => Ok(Origin { name: key.display().to_string(), key }),
            None => FileSystem.resolve(importer, path),
        }
    }

    fn read(&mut self, file: &Origin) -> Result<Vec<u8>, String> {
        match self.workspace.document_with_key(&file.key) {
            Some(document) => Ok(document.text.clone().into_bytes()),
            None if file.key.is_file() => FileSystem.read(file),
            // Reading a pipe or a device could block, or take the editor's own messages.
            None => Err("it is not a regular file".to_owned()),
        }
    }
}
