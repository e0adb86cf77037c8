//! `lariat check`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use crate::cli::console::print_line;
use crate::cli::invocation::Invocation;
use crate::cli::options::LanguageOptions;
use crate::cli::report::Reporter;

/// Check a program without running it, and print its type
#[derive(Args)]
#[command(after_help = "\
Examples:
  lariat check power.lrt
  lariat check --static power.lrt
  lariat check --error-format json power.lrt")]
pub(crate) struct Check {
    #[command(flatten)]
    language: LanguageOptions,

    /// The program, or `-` for standard input
    file: PathBuf,
}

impl Check {
    pub fn execute(self, reporter: Reporter) -> ExitCode {
        Invocation::perform(reporter, None, |invocation| {
            print_line(&invocation.load(&self.file, &self.language)?.type_text())
        })
    }
}
