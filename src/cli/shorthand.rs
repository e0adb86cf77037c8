//! Command lines that name no command.

use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal};
use std::path::Path;

use clap::CommandFactory;

use super::Cli;

/// `lariat [OPTION…] FILE` is `lariat run [OPTION…] FILE`, which a `#!` line needs. With no file, on a terminal, it is
/// `lariat repl [OPTION…]`.
pub(super) fn with_implied_command(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let implied = match after_options(arguments.get(1..).unwrap_or_default()) {
        [] if io::stdin().is_terminal() => "repl",
        [operand, ..] if names_a_file(operand) => "run",
        _ => return arguments,
    };
    arguments.insert(arguments.len().min(1), implied.into());
    arguments
}

fn names_a_file(word: &OsStr) -> bool {
    let path = Path::new(word);
    let is_option = word.as_encoded_bytes().starts_with(b"-");
    word == "-" || word == "--" || (!is_option && (path.extension().is_some() || path.components().count() > 1))
}

/// Skips the options that `run` takes. A value such as `0.5` would otherwise pass for a file.
fn after_options(mut words: &[OsString]) -> &[OsString] {
    let mut cli = None;
    while let Some(option) = words.first().and_then(|word| word.to_str()?.strip_prefix("--")) {
        let cli: &clap::Command = cli.get_or_insert_with(Cli::command);
        let name = option.split_once('=').map_or(option, |(name, _)| name);
        let mut known = cli.find_subcommand("run").into_iter().chain([cli]).flat_map(clap::Command::get_arguments);
        let Some(known) = known.find(|known| known.get_long() == Some(name)) else { break };
        let value_follows = name == option && known.get_action().takes_values() && !known.is_require_equals_set();
        words = words.get(1 + usize::from(value_follows)..).unwrap_or_default();
    }
    words
}
