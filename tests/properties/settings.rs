//! How many cases each property gets, and from which seed.

use std::{env, thread};

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestRunner};

fn setting<T: std::str::FromStr>(name: &str) -> Option<T> {
    env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// Tests a property on `quick` cases, and panics with the smallest failure. With `LARIAT_CASES`, it tests that many,
/// shared among all cores.
///
/// `LARIAT_VERBOSE=1` prints each case first, which finds one that crashes the process.
pub fn holds<S: Strategy + Sync>(quick: u32, strategy: S, property: impl Fn(S::Value) -> TestCaseResult + Sync) {
    holds_for_each_thread(quick, || &strategy, property);
}

/// `holds`, for a strategy that threads cannot share.
pub fn holds_for_each_thread<S: Strategy>(
    quick: u32,
    strategy: impl Fn() -> S + Sync,
    property: impl Fn(S::Value) -> TestCaseResult + Sync,
) {
    let (long, seed) = (setting::<u32>("LARIAT_CASES"), setting::<u64>("LARIAT_SEED").unwrap_or(0));
    let is_verbose = setting::<u8>("LARIAT_VERBOSE").is_some_and(|level| level > 0);
    let cores = || thread::available_parallelism().map_or(1, |cores| cores.get() as u32);
    let threads = setting("LARIAT_THREADS").unwrap_or_else(|| if long.is_some() { cores() } else { 1 });
    let cases = long.unwrap_or(quick).div_ceil(threads);
    let share = |thread: u32| {
        let config = Config {
            cases,
            rng_seed: RngSeed::Fixed(seed + (u64::from(thread) << 32)),
            failure_persistence: None,
            max_shrink_iters: 20_000,
            // A property that skips most of its cases tests little.
            max_global_rejects: 2 * cases + 10,
            ..Config::default()
        };
        let result = TestRunner::new(config).run(&strategy(), |case| {
            if is_verbose {
                eprintln!("{case:?}");
            }
            property(case)
        });
        if let Err(failure) = result {
            panic!("with LARIAT_SEED={seed}: {failure}");
        }
    };
    thread::scope(|scope| {
        (1..threads).for_each(|thread| _ = scope.spawn(move || share(thread)));
        share(0);
    });
}
