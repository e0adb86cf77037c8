//! How a measuring command ends: with a summary, and files that hold its picture.

use std::path::Path;

use super::console::Channel;
use super::output_file::{self, is_standard_output};
use crate::Error;
use crate::error::harmless;

/// Where text goes: to standard output, unless one of the files does.
pub(crate) fn text_channel<'a>(mut paths: impl Iterator<Item = &'a Path>) -> Channel {
    if paths.any(is_standard_output) { Channel::Stderr } else { Channel::Stdout }
}

/// A failure to write the summary does not lose the files, nor the reverse.
pub(crate) fn deliver(summary: &str, files: &[(&Path, String)]) -> Result<(), Error> {
    let paths = files.iter().map(|&(path, _)| path);
    let written = files.iter().try_for_each(|(path, text)| output_file::write(path, text));
    let names = paths.clone().filter(|path| !is_standard_output(path)).map(|path| harmless(&path.to_string_lossy()));
    let names: Vec<String> = names.collect();
    let ending =
        if written.is_ok() && !names.is_empty() { format!("\nwrote {}\n", names.join(" and ")) } else { String::new() };
    written.and(text_channel(paths).send(format_args!("{summary}\n{ending}")).map_err(Error::output))
}
