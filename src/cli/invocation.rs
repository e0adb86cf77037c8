//! What every command that reads a program does around its own work.

use std::io::{self, Read};
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use lariat_vm::Settings;

use super::console::Channel;
use super::options::{LanguageOptions, read_source};
use super::report::Reporter;
use super::watchdog::{Unresponsive, Watchdog};
use crate::machine::Job;
use crate::program::Elaborated;
use crate::streams::{FileAccess, Streams};
use crate::{Diagnostic, Error, Interrupter};

pub(crate) struct Invocation {
    pub interrupter: Interrupter,
    pub warnings: Vec<Diagnostic>,
}

impl Invocation {
    /// Does `work` under Ctrl-C and the timeout, and reports how it ended.
    ///
    /// Warnings wait until then, because the first place on standard error must be that of the error.
    pub fn perform(
        reporter: Reporter,
        timeout: Option<Duration>,
        work: impl FnOnce(&mut Invocation) -> Result<(), Error>,
    ) -> ExitCode {
        let mut warnings = Vec::new();
        let result = Watchdog::start(Unresponsive::Exit(reporter)).and_then(|watchdog| {
            watchdog.watch(timeout, |interrupter| {
                let mut invocation = Invocation { interrupter: interrupter.clone(), warnings: Vec::new() };
                let result = work(&mut invocation);
                warnings = invocation.warnings;
                result
            })
        });
        let status = reporter.conclude(result);
        reporter.diagnostics(&warnings);
        status
    }

    pub fn load(&mut self, file: &Path, language: &LanguageOptions) -> Result<Elaborated, Error> {
        let mut elaborated = language.compiler().elaborate(read_source(file)?.source())?;
        self.warnings.append(&mut elaborated.warnings);
        Ok(elaborated)
    }

    /// A run that reads standard input, and prints to `output`.
    pub fn job<'a>(
        &self,
        program: &'a Elaborated,
        arguments: Vec<String>,
        settings: Settings,
        output: Channel,
    ) -> Job<'a> {
        let mut streams = streams(io::stdin(), output);
        streams.arguments = arguments;
        Job {
            context: program.context(),
            streams,
            settings,
            timeout: None,
            interrupter: Some(self.interrupter.clone()),
        }
    }
}

/// The world of a program that the user runs, which has the user's own powers.
pub(super) fn streams<'a>(input: impl Read + 'a, output: Channel) -> Streams<'a> {
    Streams { error_output: Box::new(Channel::Stderr), files: FileAccess::Allowed, ..Streams::new(input, output) }
}
