//! Writes the file that an `-o` option names.

use std::path::Path;

use lariat_compiler::source::SourceMap;
use same_file::Handle;

use super::console::{self, Channel};
use super::options::STANDARD_INPUT;
use crate::replace::{Destination, replace_file};
use crate::{Error, Kind};

/// Where an option's path leads. `-` is standard output.
pub(crate) fn destination(path: &Path) -> Result<Destination, Error> {
    if path == Path::new("-") {
        return Ok(Destination::StandardOutput);
    }
    Destination::of(path).map_err(|error| unwritable(path, error))
}

pub(crate) fn is_standard_output(path: &Path) -> bool {
    matches!(destination(path), Ok(Destination::StandardOutput))
}

/// Refuses, before a run that may be long, a mistyped path or one that leads to a file of the program.
pub(crate) fn check(output: &Path, sources: &SourceMap) -> Result<(), Error> {
    let Destination::File(path) = destination(output)? else { return Ok(()) };
    let Some(written) = identity(&path) else { return Ok(()) };
    let is_written = |name: &str| {
        let read = if name == STANDARD_INPUT { Handle::stdin().ok() } else { identity(Path::new(name)) };
        read.is_some_and(|read| read == written)
    };
    let victim = match sources.files().position(|file| is_written(file.name())) {
        None => return Ok(()),
        Some(0) => "the program",
        Some(_) => "a file that the program imports",
    };
    Err(Error::new(Kind::Usage, format!("writing {} would overwrite {victim}", output.display())))
}

/// Whether writing the second would replace what was written to the first.
pub(crate) fn collide(first: &Path, second: &Path) -> Result<bool, Error> {
    let linked = identity(first).is_some_and(|first| Some(first) == identity(second));
    Ok(match (destination(first)?, destination(second)?) {
        (Destination::Stream(_), _) => false,
        (first, second) => first == second || linked,
    })
}

/// Equal for all the names of one regular file. Opening anything else could block.
fn identity(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}

/// A failure leaves the file as it was.
pub(crate) fn write(path: &Path, text: &str) -> Result<(), Error> {
    if is_standard_output(path) {
        return Channel::Stdout.send(format_args!("{text}")).map_err(Error::output);
    }
    // What was printed comes first, if the path leads to the same place. A failure shows at the next write.
    let _ = console::flush_all();
    replace_file(path, text.as_bytes()).map_err(|error| unwritable(path, error))
}

fn unwritable(path: &Path, error: std::io::Error) -> Error {
    Error::io(&format!("write {}", path.display()), error)
}
