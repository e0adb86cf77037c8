//! Times work on this thread, leaving out any time that the system gave to other work.

use std::time::{Duration, Instant};

pub(super) struct Stopwatch {
    processor: Option<Duration>,
    wall: Instant,
}

impl Stopwatch {
    pub fn start() -> Stopwatch {
        Stopwatch { processor: processor_time(), wall: Instant::now() }
    }

    /// The wall clock is finer and cheaper to read, so it decides unless the thread has waited.
    pub fn read(&self) -> Duration {
        let wall = self.wall.elapsed();
        let used = processor_time().zip(self.processor).map(|(now, then)| now.saturating_sub(then));
        used.filter(|used| !used.is_zero()).map_or(wall, |used| used.min(wall))
    }
}

#[cfg(unix)]
fn processor_time() -> Option<Duration> {
    rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime).try_into().ok()
}

#[cfg(not(unix))]
fn processor_time() -> Option<Duration> {
    None
}
