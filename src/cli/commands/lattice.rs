//! `lariat lattice`.

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use lariat_vm::Settings;

use crate::cli::invocation::Invocation;
use crate::cli::options::{CastOptions, LanguageOptions, LimitOptions, NativeOptions, ProgramOptions, read_source};
use crate::cli::report::Reporter;
use crate::cli::{output_file, picture, progress, quantity};
use crate::tools::lattice::{Plan, Subject, Survey};

/// Time a program's configurations between typed and untyped, and plot their slowdowns
#[derive(Args)]
#[command(after_help = "\
A configuration loosens some of the meta-stage annotations to ★. Each should print what the program as written prints,
and those that do not are listed. Every run gets the same arguments and standard input.

Examples:
  lariat lattice quicksort.lrt 1000
  lariat lattice --casts naive -o naive.svg quicksort.lrt 200
  lariat lattice --samples 200 --seed 7 pipeline.lrt < data.csv")]
pub(crate) struct Lattice {
    /// How many configurations to run. The program as written and the fully loosened one are always among them
    #[arg(long, value_name = "N", default_value_t = 64, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    samples: u32,

    /// Decides which configurations are sampled
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,

    /// Where to write the plot
    #[arg(short, long, value_name = "OUT.svg", default_value = "lattice.svg")]
    output: PathBuf,

    #[command(flatten)]
    casts: CastOptions,

    #[command(flatten)]
    native: NativeOptions,

    #[command(flatten)]
    language: LanguageOptions,

    /// Stop a configuration that takes this many times as long as the program as written, and over a second
    #[arg(long, help_heading = "Limits", value_name = "FACTOR", default_value_t = 100, value_parser = quantity::count)]
    max_slowdown: usize,

    #[command(flatten)]
    limits: LimitOptions,

    #[command(flatten)]
    program: ProgramOptions,
}

impl Lattice {
    pub fn execute(self, reporter: Reporter) -> ExitCode {
        Invocation::perform(reporter, self.limits.timeout, |invocation| {
            let plan = Plan {
                samples: self.samples as usize,
                seed: self.seed,
                max_slowdown: self.max_slowdown,
                casts: self.casts.mode(),
                arguments: self.program.arguments()?,
                settings: Settings { native: self.native.when(), ..self.limits.settings() },
                interrupter: invocation.interrupter.clone(),
            };
            let mut subject = Subject::load(self.language.compiler(), read_source(self.program.file())?)?;
            invocation.warnings.append(&mut subject.written.warnings);
            output_file::check(&self.output, &subject.written.sources)?;
            let survey = Survey::take(&subject, &plan, io::stdin(), &progress::bar())?;
            picture::deliver(&survey.summary(), &[(&self.output, survey.plot())])?;
            survey.caveat().inspect(|caveat| reporter.hint(caveat));
            Ok(())
        })
    }
}
