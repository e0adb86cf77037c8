//! `lariat lsp`.

use std::process::ExitCode;

use clap::Args;
use lariat_compiler::front::Options;

use crate::cli::report::Reporter;
use crate::lsp::{self, Ending};

/// Serve an editor: errors, types, casts that can fail, definitions and completion
#[derive(Args)]
#[command(after_help = "\
An editor starts this command, and speaks the Language Server Protocol on standard input and output.
It never runs a program.

Examples:
  lariat lsp
  lariat lsp --static")]
pub(crate) struct Lsp {
    /// Reject every ★, written or implied
    #[arg(long = "static")]
    fully_static: bool,

    /// Changes nothing. Some editors pass it
    #[arg(long)]
    stdio: bool,
}

impl Lsp {
    pub fn execute(self, reporter: Reporter) -> ExitCode {
        match lsp::serve(Options { static_only: self.fully_static, ..Options::default() }) {
            Ok(Ending::Orderly) => ExitCode::SUCCESS,
            // The protocol asks for this status.
            Ok(Ending::Abrupt) => ExitCode::FAILURE,
            Err(error) => reporter.conclude(Err(error)),
        }
    }
}
