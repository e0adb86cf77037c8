//! `lariat gen`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueEnum};
use lariat_compiler::export::{FunctionName, Refusal, export_c};

use crate::cli::console::Channel;
use crate::cli::engine::EngineOptions;
use crate::cli::output_file;
use crate::cli::report::Reporter;
use crate::machine::{Job, Machine};
use crate::{Diagnostic, Error, Kind};

/// Print the code that a program generates, as a program of its own
#[derive(Args)]
#[command(after_help = "\
The generator's own `print` goes to standard error.

Examples:
  lariat gen power.lrt 5
  lariat gen -o fft16.lrt fft.lrt 16
  lariat gen kernel.lrt | lariat run -
  lariat gen --target c --name fft16 -o fft16.c fft.lrt 16")]
pub(crate) struct Generate {
    /// Write the code to this file. A run that fails leaves the file as it was
    #[arg(short, long, value_name = "OUT", default_value = "-", hide_default_value = true)]
    output: PathBuf,

    /// The language to write
    #[arg(long, value_enum, default_value = "lariat")]
    target: Target,

    /// What to call the C function, if the code is a function [default: generated]
    #[arg(long, value_parser = FunctionName::new)]
    name: Option<FunctionName>,

    #[command(flatten)]
    engine: EngineOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Target {
    Lariat,
    /// One C11 file, with a function or a `main`. The code must be first-order
    C,
}

impl Generate {
    pub fn execute(self, reporter: Reporter) -> ExitCode {
        self.engine.perform(reporter, Channel::Stderr, |job, machine| {
            output_file::check(&self.output, job.context.sources)?;
            output_file::write(&self.output, &self.text(job, machine)?)
        })
    }

    fn text(&self, job: &mut Job<'_>, machine: &mut dyn Machine) -> Result<String, Error> {
        match (self.target, &self.name) {
            (Target::Lariat, None) => Ok(job.generate(machine)? + "\n"),
            (Target::Lariat, Some(_)) => Err(Error::new(Kind::Usage, "`--name` works only with `--target c`")),
            (Target::C, name) => {
                let (code, context) = (job.code(machine)?, job.context);
                let exported = export_c(&context.program.symbols, &code, &name.clone().unwrap_or_default());
                exported.map_err(|refusal| match refusal {
                    Refusal::Unsupported(diagnostic) => Diagnostic::from_compiler(context.sources, *diagnostic).into(),
                    Refusal::Limit(limit) => context.limit(limit),
                })
            }
        }
    }
}
