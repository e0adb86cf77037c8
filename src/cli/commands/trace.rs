//! `lariat trace`.

use std::process::ExitCode;

use clap::{Args, ValueEnum};
use lariat_reference::{self as reference, DEFAULT_MAX_STEPS, Semantics, TraceEnd, TraceFormat, TraceOptions};
use lariat_vm::{Cause, Failure};

use crate::cli::console::Channel;
use crate::cli::engine::stop_stepper;
use crate::cli::invocation::Invocation;
use crate::cli::options::{LanguageOptions, LimitOptions, ProgramOptions};
use crate::cli::quantity;
use crate::cli::report::{Reporter, how_to_raise};
use crate::{Diagnostic, Error, Kind};

/// Show each step of a run, with the paper's name for its rule
#[derive(Args)]
#[command(after_help = "\
Examples:
  lariat trace power.lrt
  lariat trace --engine hyper --max-steps 50 power.lrt
  lariat trace --unchecked extrusion.lrt
  lariat trace --latex power.lrt > trace.tex")]
pub(crate) struct Trace {
    /// Reduce with coercion sequences, or with hypercoercions
    #[arg(long, value_enum, default_value = "sequences")]
    engine: Stepper,

    /// Write a LaTeX document
    #[arg(long)]
    latex: bool,

    /// Let failing classifier casts pass, to show the ill-scoped code that would come out
    #[arg(long)]
    unchecked: bool,

    #[command(flatten)]
    language: LanguageOptions,

    /// Stop after this many steps
    #[arg(long, help_heading = "Limits", value_name = "N", value_parser = quantity::count)]
    #[arg(default_value_t = DEFAULT_MAX_STEPS)]
    max_steps: usize,

    #[command(flatten)]
    limits: LimitOptions,

    #[command(flatten)]
    program: ProgramOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum Stepper {
    Sequences,
    Hyper,
}

impl Trace {
    pub fn execute(self, reporter: Reporter) -> ExitCode {
        Invocation::perform(reporter, self.limits.timeout, |invocation| {
            let elaborated = invocation.load(self.program.file(), &self.language)?;
            let mut job =
                invocation.job(&elaborated, self.program.arguments()?, self.limits.settings(), Channel::Stdout);
            let options = self.options();
            let (program, entry, sources) = (&elaborated.program, &elaborated.entry, &elaborated.sources);
            let finished = job.supervise(&stop_stepper(&options.stepper), |host| {
                match reference::trace(program, entry, sources, &options, host, &mut Channel::Stdout) {
                    Ok(TraceEnd::Finished) => Ok(true),
                    Ok(TraceEnd::StepLimit) => Ok(false),
                    Ok(TraceEnd::Failed(failure)) => Err(failure),
                    Err(error) => Err(Failure { cause: Cause::Output(error), stack: Vec::new(), omitted_frames: 0 }),
                }
            })?;
            if finished { Ok(()) } else { Err(self.step_limit()) }
        })
    }

    fn options(&self) -> TraceOptions {
        let semantics = match self.engine {
            Stepper::Sequences => Semantics::Sequences,
            Stepper::Hyper => Semantics::Hyper,
        };
        let (settings, unchecked) = (self.limits.settings(), self.unchecked);
        TraceOptions {
            stepper: reference::Options { settings, unchecked, ..reference::Options::new(semantics) },
            format: if self.latex { TraceFormat::Latex } else { TraceFormat::Text },
            max_steps: self.max_steps,
        }
    }

    fn step_limit(&self) -> Error {
        Diagnostic::new(Kind::Limit, format!("step limit reached: the trace stops at step {}", self.max_steps))
            .with_help(how_to_raise(&format!("--max-steps {}", self.max_steps.saturating_mul(2))))
            .into()
    }
}
