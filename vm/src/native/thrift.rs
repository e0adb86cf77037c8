//! Whether a region's machine code earns its keep. Code that hands over after a few instructions, or leaves thousands
//! of frames that it has only just made, is slower than the interpreter.

use std::time::Duration;

/// A run is timed after handovers of this weight.
const SAMPLE_EVERY: usize = 64;
/// A region rests once brief runs of this weight have come in a row.
const MOST_BRIEF: usize = 8;
/// A run is brief if it takes less than this many times as long as rebuilding its frames. Saving them is part of the
/// run, and costs about as much again, so little is left for what machine code does faster.
const BRIEF: u32 = 3;
/// The passages of the first rest. Each further one is twice as long, up to a limit.
const FIRST_REST: usize = 4096;
const MOST_DOUBLINGS: u32 = 12;

/// How long machine code ran, and how long its frames then took to rebuild.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    pub run: Duration,
    pub rebuild: Duration,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Thrift {
    untimed: usize,
    brief: usize,
    doublings: u32,
}

impl Thrift {
    pub fn wants_timing(self) -> bool {
        self.untimed >= SAMPLE_EVERY
    }

    /// Notes a timed run that was worth making.
    pub fn note_gain(&mut self) {
        *self = Thrift { untimed: 0, brief: 0, doublings: self.doublings.saturating_sub(1) };
    }

    /// Notes a run that left this many frames. Gives the passages for which the region should rest, if it should.
    pub fn note_handover(&mut self, frames: usize, timing: Option<Timing>) -> Option<u32> {
        let weight = 1 + frames / 4;
        match timing {
            None => self.untimed += weight,
            Some(Timing { run, rebuild }) if run < BRIEF * rebuild => {
                (self.untimed, self.brief) = (0, self.brief + weight)
            }
            Some(_) => self.note_gain(),
        }
        (self.brief >= MOST_BRIEF).then(|| {
            let rest = (FIRST_REST + 8 * frames) << self.doublings;
            (self.brief, self.doublings) = (0, MOST_DOUBLINGS.min(self.doublings + 1));
            rest.try_into().unwrap_or(u32::MAX)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rests(frames: usize, nanoseconds: u64) -> Vec<u32> {
        let mut thrift = Thrift::default();
        let timing =
            Timing { run: Duration::from_nanos(nanoseconds), rebuild: Duration::from_nanos(40 + 10 * frames as u64) };
        let run = |_| thrift.note_handover(frames, thrift.wants_timing().then_some(timing));
        (0..2000).filter_map(run).take(2).collect()
    }

    #[test]
    fn only_runs_that_are_shorter_than_their_handover_earn_a_rest() {
        assert_eq!(rests(0, 50), [4096, 8192]);
        assert_eq!(rests(0, 500), [0; 0]);
        assert_eq!(rests(1000, 5000), [12096, 24192]);
        assert_eq!(rests(1000, 100_000), [0; 0]);
    }
}
