//! The choice between the VM and the reference stepper, which `run` and `gen` share.

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::{Args, ValueEnum};
use lariat_compiler::cc::Reified;
use lariat_reference::{self as reference, Semantics, Stepper};
use lariat_vm::{CastMode, Failure, Host, Mode, Native, Settings};

use super::console::Channel;
use super::invocation::Invocation;
use super::options::{CastOptions, LanguageOptions, LimitOptions, NativeOptions, ProgramOptions};
use super::report::{self, Reporter};
use super::stats::{self, StatsFormat};
use crate::interrupt::Stop;
use crate::machine::{Job, Machine, Sort, Vm};
use crate::{Error, Kind};

#[derive(Args)]
pub(crate) struct EngineOptions {
    /// The bytecode VM, or the reference stepper with coercion sequences or hypercoercions
    #[arg(long, value_enum, default_value = "vm")]
    engine: Engine,

    #[command(flatten)]
    casts: CastOptions,

    #[command(flatten)]
    native: NativeOptions,

    /// Afterwards, write counts of casts, proxies, scopes and memory to standard error
    #[arg(long, value_enum, value_name = "FORMAT", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "text")]
    stats: Option<StatsFormat>,

    #[command(flatten)]
    language: LanguageOptions,

    /// Collect garbage at every allocation, to test the VM
    #[arg(long)]
    collect_always: bool,

    #[command(flatten)]
    limits: LimitOptions,

    #[command(flatten)]
    pub program: ProgramOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Engine {
    Vm,
    Sequences,
    Hyper,
}

impl EngineOptions {
    /// Loads the program into the chosen engine, and hands both to `work`. The program prints to `output`.
    pub fn perform(
        &self,
        reporter: Reporter,
        output: Channel,
        work: impl FnOnce(&mut Job<'_>, &mut dyn Machine) -> Result<(), Error>,
    ) -> ExitCode {
        let mut measured = None;
        let status = Invocation::perform(reporter, self.limits.timeout, |invocation| {
            let (semantics, arguments) = (self.semantics()?, self.program.arguments()?);
            let elaborated = invocation.load(self.program.file(), &self.language)?;
            let (collect_always, native) = (self.collect_always, self.native.when());
            let settings = Settings { collect_always, native, ..self.limits.settings() };
            let mut job = invocation.job(&elaborated, arguments, settings, output);
            if let Some(semantics) = semantics {
                let mut machine = Reference::new(&job, semantics)?;
                return work(&mut job, &mut machine);
            }
            let executable =
                elaborated.compile(Mode { casts: self.casts.mode(), count_casts: self.stats.is_some() })?;
            let mut machine = Vm::new(&elaborated.program, &executable, settings);
            let result = work(&mut job, &mut machine);
            measured = self.stats.map(|format| stats::text(&machine.runtime.stats(), &elaborated.sources, format));
            result
        });
        measured.inspect(|text| report::line(text));
        status
    }

    /// `None` for the VM.
    fn semantics(&self) -> Result<Option<Semantics>, Error> {
        let semantics = match self.engine {
            Engine::Vm => return Ok(None),
            Engine::Sequences => Semantics::Sequences,
            Engine::Hyper => Semantics::Hyper,
        };
        let for_the_vm = [
            ("--stats", self.stats.is_some()),
            ("--casts naive", self.casts.mode() == CastMode::Naive),
            ("--native always", self.native.when() == Native::Always),
            ("--collect-always", self.collect_always),
        ];
        match for_the_vm.iter().find(|(_, given)| *given) {
            Some((option, _)) => Err(Error::new(Kind::Usage, format!("`{option}` works only with `--engine vm`"))),
            None => Ok(Some(semantics)),
        }
    }
}

/// What stops a stepper that has these options.
pub(crate) fn stop_stepper(options: &reference::Options) -> Arc<Stop> {
    let interrupt: Arc<AtomicBool> = Arc::clone(&options.interrupt);
    Arc::new(move || interrupt.store(true, Ordering::Relaxed))
}

struct Reference<'a> {
    stepper: Stepper<'a>,
    stop: Arc<Stop>,
}

impl<'a> Reference<'a> {
    fn new(job: &Job<'a>, semantics: Semantics) -> Result<Self, Error> {
        let options = reference::Options { settings: job.settings, ..reference::Options::new(semantics) };
        let stop = stop_stepper(&options);
        let stepper = Stepper::new(job.context.program, job.context.entry, options);
        Ok(Reference { stepper: stepper.map_err(|failure| job.explain(failure))?, stop })
    }

    fn result(&self) -> reference::Answer {
        self.stepper.value().expect("a result is read only after a run succeeds")
    }
}

impl Machine for Reference<'_> {
    fn stop(&self) -> Arc<Stop> {
        Arc::clone(&self.stop)
    }

    fn run(&mut self, host: &mut dyn Host) -> Result<(), Failure> {
        self.stepper.run(host).map(drop)
    }

    fn run_result(&mut self, host: &mut dyn Host) -> Result<(), Failure> {
        self.stepper.run_code(&self.result(), host).map(drop)
    }

    fn sort(&self) -> Sort {
        match self.result() {
            result if result.is_unit() => Sort::Unit,
            result if result.is_code() => Sort::Code,
            result if result.is_function() => Sort::Function,
            _ => Sort::Data,
        }
    }

    fn show(&self) -> Result<String, Failure> {
        self.stepper.show(&self.result())
    }

    fn reify(&self) -> Result<Option<Reified>, Failure> {
        self.stepper.reify(&self.result())
    }
}
