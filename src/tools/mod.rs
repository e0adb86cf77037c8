//! The measuring tools. Each takes its measurements, and gives back a summary and a picture as text.

mod chart;
pub(crate) mod lattice;
pub(crate) mod profile;
mod stopwatch;
pub(crate) mod study;
mod table;
mod transcript;
mod trial;
mod units;

/// Hears how far a long measurement has got.
pub(crate) trait Progress {
    /// Starts a phase of this many steps.
    fn begin(&self, phase: &str, steps: usize);
    fn step(&self);
}
