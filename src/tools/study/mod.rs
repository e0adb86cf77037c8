//! The quicksort study of §8: how the cost of one loose annotation grows, with and without composition of casts.

mod fit;
mod report;

use std::io;
use std::time::Duration;

use lariat_compiler::front::Source;
use lariat_compiler::runtime::Executable;
use lariat_vm::{CastMode, Mode, Native, Settings};

use super::Progress;
use super::transcript::{Tape, Transcript};
use super::trial::{ROUNDS, Timing, Trial};
use super::units::cast_mode;
use crate::program::Elaborated;
use crate::{Compiler, Error, Interrupter, Kind};

pub(crate) const SMALLEST_SIZE: usize = 64;

#[derive(Clone, Copy)]
enum Typing {
    Typed,
    Mixed,
    Untyped,
}

impl Typing {
    fn name(self) -> &'static str {
        match self {
            Typing::Typed => "typed",
            Typing::Mixed => "mixed",
            Typing::Untyped => "untyped",
        }
    }

    fn source(self) -> Source<'static> {
        match self {
            Typing::Typed => Source::text("quicksort.lrt", include_str!("../../../benches/programs/quicksort.lrt")),
            Typing::Mixed => {
                Source::text("quicksort.mixed.lrt", include_str!("../../../benches/programs/quicksort.mixed.lrt"))
            }
            Typing::Untyped => {
                Source::text("quicksort.untyped.lrt", include_str!("../../../benches/programs/quicksort.untyped.lrt"))
            }
        }
    }
}

pub(crate) struct Plan {
    pub largest_size: usize,
    /// A curve ends at the first size that takes longer than this.
    pub longest_run: Duration,
    pub interrupter: Interrupter,
}

pub(crate) struct Study {
    curves: Vec<Curve>,
}

/// One program in one mode, over growing sizes.
struct Curve {
    typing: Typing,
    mode: CastMode,
    program: Elaborated,
    timed: Executable,
    /// Counting is slow, and keeps casts that the compiler would remove, so it has runs of its own.
    counted: Executable,
    points: Vec<Point>,
}

struct Point {
    size: usize,
    timing: Timing,
    casts: u64,
    longest_chain: u64,
}

impl Study {
    pub fn conduct(plan: &Plan, progress: &dyn Progress) -> Result<Study, Error> {
        let mut curves = Vec::new();
        for typing in [Typing::Typed, Typing::Mixed, Typing::Untyped] {
            curves.extend([Curve::new(typing, CastMode::Efficient)?, Curve::new(typing, CastMode::Naive)?]);
        }
        let doublings = std::iter::successors(Some(SMALLEST_SIZE), |size| size.checked_mul(2));
        let sizes: Vec<usize> = doublings.take_while(|&size| size <= plan.largest_size).collect();

        progress.begin("counting", sizes.len() * curves.len());
        for &size in &sizes {
            let mut expected = None;
            for curve in &mut curves {
                if curve.points.last().is_none_or(|last| last.timing.fastest <= plan.longest_run) {
                    curve.extend(size, &mut expected, plan)?;
                }
                progress.step();
            }
        }

        progress.begin("timing", ROUNDS * curves.iter().map(|curve| curve.points.len()).sum::<usize>());
        for _ in 0..ROUNDS {
            for Curve { program, timed, points, .. } in &mut curves {
                for Point { size, timing, .. } in points {
                    if timing.wants_another_round() {
                        sort(program, timed, *size, plan, |trial| trial.time(timing))?;
                    }
                    progress.step();
                }
            }
        }
        Ok(Study { curves })
    }
}

impl Curve {
    fn new(typing: Typing, mode: CastMode) -> Result<Curve, Error> {
        let program = Compiler::new().elaborate(typing.source())?;
        let timed = program.compile(Mode { casts: mode, count_casts: false })?;
        let counted = program.compile(Mode { casts: mode, count_casts: true })?;
        Ok(Curve { typing, mode, program, timed, counted, points: Vec::new() })
    }

    fn name(&self) -> String {
        format!("{}, {}", self.typing.name(), cast_mode(self.mode))
    }

    /// Adds a point. `expected` is what the first curve to reach this size printed.
    fn extend(&mut self, size: usize, expected: &mut Option<Transcript>, plan: &Plan) -> Result<(), Error> {
        let stats = sort(&self.program, &self.counted, size, plan, |trial| trial.observe())?.stats;
        let seen = sort(&self.program, &self.timed, size, plan, |trial| trial.observe())?;
        if let Some(how) = expected.as_ref().and_then(|expected| seen.transcript.difference(expected)) {
            return Err(Error::new(Kind::Runtime, format!("the {} sort is wrong at n = {size}: {how}", self.name())));
        }
        expected.get_or_insert(seen.transcript);
        let timing = Timing::of(seen.time);
        self.points.push(Point { size, timing, casts: stats.casts, longest_chain: stats.longest_proxy_chain });
        Ok(())
    }
}

/// Hands `work` a trial that sorts `size` elements.
fn sort<T>(
    program: &Elaborated,
    executable: &Executable,
    size: usize,
    plan: &Plan,
    work: impl FnOnce(&Trial<'_, '_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let (arguments, input) = (&[size.to_string()], &Tape::new(io::empty(), 0));
    let (settings, interrupter) = (Settings { native: Native::Off, ..Settings::default() }, plan.interrupter.clone());
    work(&Trial { program, executable, arguments, input, settings, interrupter })
}
