//! Loops that should run in constant space do so, as dhat sees the whole process.

mod host;

use std::sync::{Mutex, MutexGuard, PoisonError};

use lariat_compiler::front::{Front, Options, Source};
use lariat_compiler::runtime::{Executable, Runtime};
use lariat_vm::{CastMode, Mode, Native, Settings};

use crate::host::Recorder;

#[global_allocator]
static ALLOCATOR: dhat::Alloc = dhat::Alloc;

const TAIL_CASTS: &str = include_str!("../benches/programs/tail-casts.lrt");
const REWRAP: &str = include_str!("../benches/programs/rewrap.lrt");

/// Each turn makes two binders, and casts code that is open in them.
const DROPS_CODE: &str = "
let untyped (v : ?) : ? = v
let latest = ref (``fun (x : Int). x'' : ?)
for i = 1 to parse_int (arg 0) do
  latest := ``fun (x : Int). let y = x * i in y + ~(untyped ``x + y'')''
done
(run (!latest : ``Int -> Int'')) 1";

/// Room for what the test harness allocates meanwhile. A leak of one word a turn is far more.
const SLACK_BYTES: usize = 32 << 10;

/// There can be only one profiler, and it counts every thread, even one that is reporting a failure.
fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The peak bytes of a run of `turns` turns, and of one ten times longer. Each must give the `expected` value.
fn peaks(text: &str, mode: Mode, turns: usize, expected: fn(usize) -> String) -> [usize; 2] {
    let mut front = Front::new(Options::default());
    let checked = front.add_source(Source::text("loop.lrt", text), None);
    let entry = checked.entry.unwrap_or_else(|| panic!("{:?}", checked.diagnostics));
    let executable = Executable::compile(front.program(), &entry, mode).unwrap();
    [turns, 10 * turns].map(|turns| {
        let _profiler = dhat::Profiler::builder().testing().trim_backtraces(Some(4)).build();
        // Compiling takes memory of its own, so `tests/scale/native.rs` holds machine code to a heap limit instead.
        let mut runtime = Runtime::new(&executable, Settings { native: Native::Off, ..Settings::default() });
        runtime
            .run(
                front.program(),
                &executable,
                &mut Recorder { arguments: vec![turns.to_string()], ..Recorder::default() },
            )
            .unwrap();
        assert_eq!(runtime.show(front.program(), runtime.result()).unwrap(), expected(turns));
        dhat::HeapStats::get().max_bytes
    })
}

#[track_caller]
fn assert_steady(text: &str, turns: usize, expected: fn(usize) -> String) {
    let _alone = alone();
    // When casts are counted, the compiler removes none, so that only composition can keep the space constant.
    for count_casts in [false, true] {
        let mode = Mode { casts: CastMode::Efficient, count_casts };
        let [short, long] = peaks(text, mode, turns, expected);
        assert!(long <= short + SLACK_BYTES, "the peak grew from {short} to {long} bytes");
    }
}

#[track_caller]
fn assert_grows_when_naive(text: &str, turns: usize, expected: fn(usize) -> String) {
    let _alone = alone();
    let mode = Mode { casts: CastMode::Naive, count_casts: false };
    let [short, long] = peaks(text, mode, turns, expected);
    assert!(long > short + 8 * SLACK_BYTES, "the peak went only from {short} to {long} bytes");
}

#[test]
fn tail_casts_run_in_constant_space() {
    assert_steady(TAIL_CASTS, 50_000, |_| "true".to_owned());
}

#[test]
fn rewrapping_runs_in_constant_space() {
    assert_steady(REWRAP, 30_000, |turns| turns.to_string());
}

#[test]
fn dropped_code_is_reclaimed() {
    assert_steady(DROPS_CODE, 10_000, |turns| (2 * turns + 1).to_string());
}

#[test]
fn naive_return_casts_pile_up() {
    assert_grows_when_naive(TAIL_CASTS, 50_000, |_| "true".to_owned());
}

#[test]
fn naive_proxies_pile_up() {
    assert_grows_when_naive(REWRAP, 300, |turns| turns.to_string());
}
