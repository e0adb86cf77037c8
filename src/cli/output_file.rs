//! Writes the file that an `-o` option names.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::console::Channel;
use crate::{Error, Kind};

/// Refuses an output file that is the program itself.
pub(crate) fn check_distinct(output: &Path, source: &Path) -> Result<(), Error> {
    match (output.canonicalize(), source.canonicalize()) {
        (Ok(written), Ok(read)) if written == read && read.is_file() => {
            Err(Error::new(Kind::Usage, format!("writing {} would overwrite the program", output.display())))
        }
        _ => Ok(()),
    }
}

/// Replaces the file in one step, so that a failure leaves it as it was. `-` is standard output.
pub(crate) fn write(path: &Path, text: &str) -> Result<(), Error> {
    if path == Path::new("-") {
        return Channel::Stdout.send(format_args!("{text}")).map_err(Error::output);
    }
    replace(path, text).map_err(|error| Error::io(&format!("write {}", path.display()), error))
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A device or a pipe must be written to, not replaced.
        return fs::write(path, text);
    }
    // Renaming would get round a file's own permissions, and would replace a link in place of its target.
    let target = match existing {
        Some(_) => File::options().append(true).open(path).and_then(|_| path.canonicalize())?,
        None => std::path::absolute(path)?,
    };
    let directory = target.parent().unwrap_or(&target);
    let mut draft = tempfile::Builder::new().prefix(".lariat").make_in(directory, |path| File::create_new(path))?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.as_file_mut().write_all(text.as_bytes())?;
    draft.persist(&target)?;
    Ok(())
}
