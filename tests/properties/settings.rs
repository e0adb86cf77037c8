//! How many cases each property gets, and from which seed.

use std::env;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestRunner};

fn setting<T: std::str::FromStr>(name: &str) -> Option<T> {
    env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// Tests a property on `quick` cases, or on `LARIAT_CASES`, and panics with the smallest failure.
///
/// `LARIAT_VERBOSE=1` prints each case first, which finds one that crashes the process.
pub fn holds<S: Strategy>(quick: u32, strategy: S, property: impl Fn(S::Value) -> TestCaseResult) {
    let (cases, seed) = (setting("LARIAT_CASES").unwrap_or(quick), setting("LARIAT_SEED").unwrap_or(0));
    let is_verbose = setting::<u8>("LARIAT_VERBOSE").is_some_and(|level| level > 0);
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 20_000,
        // A property that skips most of its cases tests little.
        max_global_rejects: cases + 10,
        ..Config::default()
    };
    let result = TestRunner::new(config).run(&strategy, |case| {
        if is_verbose {
            eprintln!("{case:?}");
        }
        property(case)
    });
    if let Err(failure) = result {
        panic!("with LARIAT_SEED={seed}: {failure}");
    }
}
