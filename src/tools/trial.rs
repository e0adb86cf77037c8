//! Runs of one compiled program, to see what it prints and how long it takes.

use std::io::{self, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use lariat_compiler::runtime::Executable;
use lariat_vm::{Settings, Stats};

use super::stopwatch::Stopwatch;
use super::transcript::{Tape, Transcript};
use crate::interrupt::{Stop, with_deadline};
use crate::machine::{Job, Machine, Sort, Vm};
use crate::program::Elaborated;
use crate::streams::{FileAccess, Streams};
use crate::{Error, Interrupter, Kind, Limit};

/// A short program is repeated for this long.
const BURST: Duration = Duration::from_millis(10);
/// Load on the machine comes and goes, so each program is timed in several rounds, with the others in between.
pub(super) const ROUNDS: usize = 3;
/// A program that has had this much time sits out the later rounds.
const ENOUGH: Duration = Duration::from_millis(500);

/// Everything that is the same for each run.
#[derive(Clone)]
pub(super) struct Trial<'a, 'input> {
    pub program: &'a Elaborated,
    pub executable: &'a Executable,
    pub arguments: &'a [String],
    pub input: &'a Tape<'input>,
    pub settings: Settings,
    pub interrupter: Interrupter,
}

pub(super) struct Observation {
    /// What `lariat run` would print. If the program generates a function, its source follows.
    pub transcript: Transcript,
    pub stats: Stats,
    pub time: Duration,
}

/// How a run that did not fail came to its end.
enum Ending {
    Value,
    /// With the value of the code that it generated.
    Generated,
    Exit(u8),
}

impl Ending {
    fn of(result: Result<bool, Error>) -> Result<Ending, Error> {
        match result {
            Ok(generated) => Ok(if generated { Ending::Generated } else { Ending::Value }),
            Err(error) if error.kind() == Kind::Exit => Ok(Ending::Exit(error.exit_code())),
            Err(error) => Err(error),
        }
    }
}

/// The runs of one program so far. Noise only adds time, so the fastest is the best estimate.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    pub fastest: Duration,
    spent: Duration,
}

impl Timing {
    pub const NONE: Timing = Timing { fastest: Duration::MAX, spent: Duration::ZERO };

    pub fn of(run: Duration) -> Timing {
        Timing { fastest: run, spent: run }
    }

    fn add(&mut self, run: Duration) {
        *self = Timing { fastest: self.fastest.min(run), spent: self.spent + run };
    }

    pub fn wants_another_round(self) -> bool {
        self.spent < ENOUGH
    }
}

impl Trial<'_, '_> {
    pub fn observe(&self) -> Result<Observation, Error> {
        let (mut transcript, mut machine) = (Transcript::default(), self.machine());
        let mut job = self.job(&mut transcript);
        let stopwatch = Stopwatch::start();
        let ending = Ending::of(job.run(&mut machine))?;
        let time = stopwatch.read();
        let value = match (ending, machine.sort()) {
            (Ending::Exit(status), _) => format!("exit {status}"),
            (_, Sort::Unit) => String::new(),
            // All functions show alike.
            (Ending::Generated, Sort::Function) => self.job(io::sink()).generate(&mut self.machine())?,
            _ => machine.show().map_err(|failure| job.explain(failure))?,
        };
        drop(job);
        transcript.record(value.as_bytes());
        Ok(Observation { transcript, stats: machine.runtime.stats(), time })
    }

    /// Runs the program once, and again if it is short.
    pub fn time(&self, timing: &mut Timing) -> Result<(), Error> {
        let burst = Instant::now();
        loop {
            let (mut job, mut machine) = (self.job(Transcript::default()), self.machine());
            let stopwatch = Stopwatch::start();
            Ending::of(job.run(&mut machine))?;
            timing.add(stopwatch.read());
            if burst.elapsed() >= BURST {
                return Ok(());
            }
        }
    }

    /// Does `work` under one deadline. A timer for each run would cost more than a short program does.
    pub fn within<T>(&self, limit: Duration, work: impl FnOnce(&Self) -> Result<T, Error>) -> Result<T, Error> {
        let limited = Trial { interrupter: Interrupter::new(), ..self.clone() };
        let interrupter = limited.interrupter.clone();
        let stop: Arc<Stop> = Arc::new(move || interrupter.interrupt());
        self.interrupter.attach(&stop);
        let (result, expired) = with_deadline(limit, &*stop, || work(&limited))?;
        result.map_err(|error| if expired { error.interrupted_by(Limit::Time(limit)) } else { error })
    }

    fn machine(&self) -> Vm<'_> {
        Vm::new(&self.program.program, self.executable, self.settings)
    }

    fn job<'j>(&'j self, output: impl Write + 'j) -> Job<'j> {
        let mut streams = Streams::new(self.input.replay(), output);
        (streams.files, streams.error_output) = (FileAccess::Rehearsed(Default::default()), Box::new(io::sink()));
        streams.arguments = self.arguments.to_vec();
        let interrupter = Some(self.interrupter.clone());
        Job { context: self.program.context(), streams, settings: self.settings, timeout: None, interrupter }
    }
}
