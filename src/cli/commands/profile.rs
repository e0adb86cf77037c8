//! `lariat profile`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::Args;
use lariat_vm::{Mode, Settings};

use crate::cli::console::Channel;
use crate::cli::invocation::Invocation;
use crate::cli::options::{CastOptions, LanguageOptions, LimitOptions, ProgramOptions};
use crate::cli::report::Reporter;
use crate::cli::{output_file, picture};
use crate::machine::{Job, Machine, Sort, Vm};
use crate::tools::profile::HeapReport;
use crate::{Error, Limit};

/// Run a program, and show what its heap holds over time and which lines allocate
#[derive(Args)]
#[command(after_help = "\
A run that ends in an error or at a limit is still reported, and gives the exit status of `lariat run`.

Examples:
  lariat profile trees.lrt 100
  lariat profile --casts naive -o naive.html rewrap.lrt 2000
  lariat profile --max-heap 64M --timeout 10 leak.lrt")]
pub(crate) struct Profile {
    /// Where to write the page
    #[arg(short, long, value_name = "OUT.html", default_value = "profile.html")]
    output: PathBuf,

    #[command(flatten)]
    casts: CastOptions,

    #[command(flatten)]
    language: LanguageOptions,

    #[command(flatten)]
    limits: LimitOptions,

    #[command(flatten)]
    program: ProgramOptions,
}

impl Profile {
    pub fn execute(self, reporter: Reporter) -> ExitCode {
        let (mut report, started) = (None, Instant::now());
        let status = Invocation::perform(reporter, self.limits.timeout, |invocation| {
            let (casts, arguments) = (self.casts.mode(), self.program.arguments()?);
            let elaborated = invocation.load(self.program.file(), &self.language)?;
            output_file::check(&self.output, &elaborated.sources)?;
            let executable = elaborated.compile(Mode { casts, count_casts: false })?;
            let settings = Settings { profile: true, ..self.limits.settings() };
            let channel = picture::text_channel([self.output.as_path()].into_iter());
            let mut job = invocation.job(&elaborated, arguments.clone(), settings, channel);
            let mut machine = Vm::new(&elaborated.program, &executable, settings);
            let result = run(&mut job, &mut machine, channel).map_err(|error| match self.limits.timeout {
                // The watchdog names the cause of its interrupt only afterwards, and the page needs it now.
                Some(timeout) if started.elapsed() >= timeout => error.interrupted_by(Limit::Time(timeout)),
                _ => error,
            });
            report =
                Some(HeapReport::new(&machine.runtime, &elaborated.sources, &arguments, casts, result.as_ref().err()));
            result
        });
        // Out here, a timeout that has passed cannot cut the report short.
        let Some(report) = report else { return status };
        let summary = format!("\n{}", report.summary());
        let delivery = reporter.conclude(picture::deliver(&summary, &[(&self.output, report.page())]));
        if status == ExitCode::SUCCESS { delivery } else { status }
    }
}

fn run(job: &mut Job<'_>, machine: &mut Vm<'_>, channel: Channel) -> Result<(), Error> {
    job.run(machine)?;
    if machine.sort() == Sort::Unit {
        return Ok(());
    }
    let value = machine.show().map_err(|failure| job.explain(failure))?;
    channel.send(format_args!("{value}\n")).map_err(Error::output)
}
