//! Writes errors, warnings and hints to standard error, for people or for editors.

mod excerpt;
mod human;
pub(crate) mod json;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use clap::ValueEnum;

use self::human::Screen;
use super::console::{self, Channel};
use crate::error::{harmless, size_text};
use crate::{Diagnostic, Error, Kind, Limit};

/// More than this many diagnostics would scroll the first out of sight.
const MOST_SHOWN: usize = 25;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum ErrorFormat {
    #[default]
    Human,
    Json,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Reporter {
    pub format: ErrorFormat,
}

impl Reporter {
    /// Reports how a command ended, and gives its exit status.
    pub fn conclude(self, result: Result<(), Error>) -> ExitCode {
        let Err(error) = result else { return ExitCode::SUCCESS };
        if error.kind() != Kind::Exit {
            self.error(&error);
        }
        if is_closed_pipe(&error) { ExitCode::SUCCESS } else { error.exit_code().into() }
    }

    /// Reports an error after all the output that came before it. A closed pipe is the reader's choice, not an error.
    pub fn error(self, error: &Error) {
        let _ = console::flush_all();
        if error.kind() == Kind::Exit {
            self.hint(error.message());
        } else if !is_closed_pipe(error) {
            self.diagnostics(error.diagnostics());
        }
    }

    pub fn diagnostics(self, diagnostics: &[Diagnostic]) {
        let most = if self.format == ErrorFormat::Human { MOST_SHOWN } else { usize::MAX };
        for (position, diagnostic) in diagnostics.iter().take(most).enumerate() {
            // A terminal has just echoed `^C`.
            let follows_text = position > 0 || (diagnostic.kind() == Kind::Interrupted && io::stderr().is_terminal());
            let diagnostic = with_option_to_raise(diagnostic.clone());
            match self.format {
                ErrorFormat::Human if !follows_text => line(&human::render(&diagnostic, Screen::standard_error())),
                ErrorFormat::Human => line(&format!("\n{}", human::render(&diagnostic, Screen::standard_error()))),
                ErrorFormat::Json => line(&json::text(&json::diagnostic(&diagnostic))),
            }
        }
        if diagnostics.len() > most {
            line(&format!("\n… and {} more", diagnostics.len() - most));
        }
    }

    pub fn hint(self, text: &str) {
        match self.format {
            ErrorFormat::Human => line(&format!("hint: {}", harmless(text))),
            ErrorFormat::Json => line(&json::text(&json::hint(text))),
        }
    }
}

/// Writes one line to standard error.
pub(crate) fn line(text: &str) {
    let _ = Channel::Stderr.send(format_args!("{text}\n"));
}

pub(crate) fn is_closed_pipe(error: &Error) -> bool {
    let cause = std::error::Error::source(error).and_then(|cause| cause.downcast_ref::<io::Error>());
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

/// The library names the limit. Only the command line knows which option raises it.
fn with_option_to_raise(diagnostic: Diagnostic) -> Diagnostic {
    let option = match diagnostic.limit() {
        None => return diagnostic,
        Some(Limit::Heap(bytes)) => format!("--max-heap {}", size_text(bytes.saturating_mul(2).max(1 << 20))),
        Some(Limit::Time(time)) => format!("--timeout {}", time.as_secs_f64() * 2.0),
        Some(Limit::CodeSize(nodes)) => format!("--max-code-size {}", nodes.saturating_mul(2)),
    };
    diagnostic.with_help(how_to_raise(&option))
}

pub(crate) fn how_to_raise(option: &str) -> String {
    format!("raise the limit with an option such as `{option}`")
}
