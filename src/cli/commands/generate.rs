//! `lariat gen`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use crate::cli::console::Channel;
use crate::cli::engine::EngineOptions;
use crate::cli::output_file;
use crate::cli::report::Reporter;

/// Print the code that a program generates, as a program of its own
#[derive(Args)]
#[command(after_help = "\
The generator's own `print` goes to standard error.

Examples:
  lariat gen power.lrt 5
  lariat gen -o fft16.lrt fft.lrt 16
  lariat gen kernel.lrt | lariat run -")]
pub(crate) struct Generate {
    /// Write the code to this file. A run that fails leaves the file as it was
    #[arg(short, long, value_name = "OUT", default_value = "-", hide_default_value = true)]
    output: PathBuf,

    #[command(flatten)]
    engine: EngineOptions,
}

impl Generate {
    pub fn execute(self, reporter: Reporter) -> ExitCode {
        self.engine.perform(reporter, Channel::Stderr, |job, machine| {
            output_file::check(&self.output, job.context.sources)?;
            output_file::write(&self.output, &(job.generate(machine)? + "\n"))
        })
    }
}
