//! How the host supplies imported files.

use std::path::PathBuf;

/// Which file some source text is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    /// Equal for all paths to one file, as a canonical path is. Empty for a source that is not a file.
    pub key: PathBuf,
    /// What messages call it. Its extension selects the notation.
    pub name: String,
}

/// Each error is a short cause, such as "no such file".
pub trait Loader {
    /// Finds the file that `import "path"` means in `importer`.
    fn resolve(&mut self, importer: &Origin, path: &str) -> Result<Origin, String>;
    /// Reads a file that `resolve` found.
    fn read(&mut self, file: &Origin) -> Result<Vec<u8>, String>;
}
