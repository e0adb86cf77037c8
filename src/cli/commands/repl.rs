//! `lariat repl`.

use std::process::ExitCode;

use clap::Args;

use crate::cli::options::{LimitOptions, NativeOptions};
use crate::cli::report::Reporter;
use crate::cli::{repl, signals};

/// Start an interactive session
#[derive(Args)]
#[command(after_help = "\
Type `:help` in the session for its commands. The timeout applies to each input.

Examples:
  lariat repl
  lariat repl --timeout 5
  lariat repl < session.txt")]
pub(crate) struct Repl {
    /// Reject every ★, written or implied
    #[arg(long = "static")]
    fully_static: bool,

    #[command(flatten)]
    native: NativeOptions,

    #[command(flatten)]
    limits: LimitOptions,
}

impl Repl {
    pub fn execute(self, reporter: Reporter) -> ExitCode {
        let result = repl::run(reporter, self.fully_static, self.native.when(), &self.limits);
        signals::forget_ctrl_c();
        reporter.conclude(result)
    }
}
