//! Huge programs and long runs, each on a small native stack.
//!
//! They are scaled down unless `LARIAT_FULL_SCALE` is set, which is best done in a release build.

mod fuzz_findings;
mod large;
mod native;
mod nesting;
mod proportion;
mod refusals;
mod works;

use std::{env, panic, thread};

const STACK_BYTES: usize = 256 << 10;

/// `full`, or that divided by `divisor`.
fn scaled(full: usize, divisor: usize) -> usize {
    if env::var_os("LARIAT_FULL_SCALE").is_some() { full } else { full / divisor }
}

/// A panic or an overflow is reported under `name`.
fn on_a_small_stack(name: &str, work: impl FnOnce() + Send) {
    thread::scope(|scope| {
        let builder = thread::Builder::new().name(name.to_owned()).stack_size(STACK_BYTES);
        builder.spawn_scoped(scope, work).unwrap().join().unwrap_or_else(|cause| panic::resume_unwind(cause));
    });
}

/// Shows only the start of each text if they differ.
#[track_caller]
fn assert_shows(outcome: Result<lariat::Outcome, lariat::Error>, expected: &str) {
    let shown = outcome.and_then(|outcome| outcome.show()).unwrap_or_else(|error| panic!("{error}"));
    assert!(shown == expected, "expected {expected:.200}, found {shown:.200}");
}
