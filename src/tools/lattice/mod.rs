//! Times a program's configurations between typed and untyped, and checks that each prints the same.

mod configuration;
mod cost;
mod report;
mod subject;

use std::io::Read;
use std::time::Duration;

use lariat_vm::{CastMode, Mode, Settings};

use self::configuration::Configuration;
pub(crate) use self::subject::Subject;
use super::Progress;
use super::transcript::{Tape, Transcript};
use super::trial::{ROUNDS, Timing, Trial};
use crate::program::Elaborated;
use crate::{Error, Interrupter, Kind, Limit};

/// No configuration is stopped sooner, so that a pause of the machine is not taken for a slowdown.
const SHORTEST_DEADLINE: Duration = Duration::from_secs(1);

pub(crate) struct Plan {
    pub samples: usize,
    pub seed: u64,
    /// A configuration is stopped after this many times the time of the program as written.
    pub max_slowdown: usize,
    pub casts: CastMode,
    pub arguments: Vec<String>,
    pub settings: Settings,
    pub interrupter: Interrupter,
}

/// What became of each configuration.
pub(crate) struct Survey<'a> {
    subject: &'a Subject,
    plan: &'a Plan,
    /// In the order of `configuration::choose`.
    results: Vec<(Configuration, Verdict)>,
    /// The time of the program as written.
    baseline: Duration,
}

enum Verdict {
    Same(Timing),
    /// It printed something else, as described.
    Differs(String),
    /// It was rejected, or ended in an error.
    Fails(Error),
    /// It was still running after this long.
    Stopped(Duration),
}

impl<'a> Survey<'a> {
    /// Fails if the program as written does, since there is then nothing to compare with.
    pub fn take(
        subject: &'a Subject,
        plan: &'a Plan,
        input: impl Read,
        progress: &dyn Progress,
    ) -> Result<Self, Error> {
        let bench = Bench { subject, plan, input: Tape::new(input, plan.settings.max_heap) };
        let configurations = configuration::choose(subject.annotations.len(), plan.samples, plan.seed);

        progress.begin("checking", configurations.len());
        let mut baseline = Timing::NONE;
        let expected = bench.with_trial(&subject.written, |trial| {
            // The first run may wait for its input, so it is not timed.
            let transcript = trial.observe()?.transcript;
            trial.time(&mut baseline).map(|()| transcript)
        })?;
        let allowed = baseline.fastest.saturating_mul(plan.max_slowdown.try_into().unwrap_or(u32::MAX));
        let mut results = Vec::new();
        for configuration in configurations {
            let verdict = match configuration.loosened_count() {
                0 => Verdict::Same(baseline),
                _ => bench.check(&configuration, &expected, allowed.max(SHORTEST_DEADLINE))?,
            };
            results.push((configuration, verdict));
            progress.step();
        }

        progress.begin("timing", (ROUNDS + 1) * results.len());
        for _ in 0..ROUNDS {
            for (configuration, verdict) in &mut results {
                let is_baseline = configuration.loosened_count() == 0;
                // An error in the baseline is an error in every slowdown, so it never sits out a round.
                if let Verdict::Same(timing) = verdict
                    && (is_baseline || timing.wants_another_round())
                {
                    bench.with_trial(&subject.elaborate(configuration)?, |trial| trial.time(timing))?;
                    baseline = if is_baseline { *timing } else { baseline };
                }
                progress.step();
            }
        }
        // The greatest of many noisy times is mostly noise, so a last round goes to whichever is slowest at each step.
        for _ in 0..results.len() {
            if let Some((configuration, timing)) =
                slowest(&mut results).filter(|(_, timing)| timing.wants_another_round())
            {
                bench.with_trial(&subject.elaborate(configuration)?, |trial| trial.time(timing))?;
                baseline = if configuration.loosened_count() == 0 { *timing } else { baseline };
            }
            progress.step();
        }
        Ok(Survey { subject, plan, results, baseline: baseline.fastest })
    }
}

fn slowest(results: &mut [(Configuration, Verdict)]) -> Option<(&Configuration, &mut Timing)> {
    let timed = results.iter_mut().filter_map(|(configuration, verdict)| match verdict {
        Verdict::Same(timing) => Some((&*configuration, timing)),
        _ => None,
    });
    timed.max_by_key(|(_, timing)| timing.fastest)
}

/// What runs the configurations.
struct Bench<'a, 'input> {
    subject: &'a Subject,
    plan: &'a Plan,
    input: Tape<'input>,
}

impl Bench<'_, '_> {
    /// Fails only if the whole survey is interrupted.
    fn check(&self, configuration: &Configuration, expected: &Transcript, limit: Duration) -> Result<Verdict, Error> {
        let observe = |program: Elaborated| self.with_trial(&program, |trial| trial.within(limit, Trial::observe));
        Ok(match self.subject.elaborate(configuration).and_then(observe) {
            Ok(seen) => {
                seen.transcript.difference(expected).map_or(Verdict::Same(Timing::of(seen.time)), Verdict::Differs)
            }
            Err(error) if error.kind() == Kind::Interrupted => return Err(error),
            Err(error) if error.limit() == Some(Limit::Time(limit)) => Verdict::Stopped(limit),
            Err(error) => Verdict::Fails(error),
        })
    }

    fn with_trial<T>(
        &self,
        program: &Elaborated,
        work: impl FnOnce(&Trial<'_, '_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Plan { casts, arguments, settings, interrupter, .. } = self.plan;
        let executable = &program.compile(Mode { casts: *casts, count_casts: false })?;
        let (input, settings, interrupter) = (&self.input, *settings, interrupter.clone());
        work(&Trial { program, executable, arguments, input, settings, interrupter })
    }
}
