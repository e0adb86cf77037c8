//! Calls from Rust.

use std::hint::black_box;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, Throughput};
use lariat::{Callable, Instance, Native, Runner};

fn load(code: &str, set_up: impl FnOnce(Runner<'static>) -> Runner<'static>) -> (Instance<'static>, Callable) {
    let program = lariat::compile(code).expect("the benchmark compiles");
    let instance = set_up(program.runner()).instantiate().expect("the benchmark runs");
    let function = instance.value().expect("its value is a function");
    (instance, function)
}

pub fn calls(criterion: &mut Criterion) {
    const TYPED: &str = "``fun (x : Float) (y : Float). x * x + y''";
    let mut group = criterion.benchmark_group("calls");
    for (name, (mut instance, function)) in [
        ("typed", load(TYPED, |runner| runner)),
        ("with-timeout", load(TYPED, |runner| runner.timeout(Duration::from_secs(10)))),
        ("untyped", load("fun x y. x * x + y", |runner| runner)),
    ] {
        group.bench_function(BenchmarkId::new("two-numbers", name), |timer| {
            timer.iter(|| instance.call::<f64>(&function, black_box((1.5, 2.0))).expect("the call succeeds"));
        });
    }

    // No one call is long, so only their number can make this hot.
    const UNROLLED: &str = "let rec sum n x : ``Float'' =
          if n = 0 then x else ``~(sum (n - 1) x) + (~x - 1.0) * (~x + ~(lift (float n)))'' in
        ``fun (x : Float). ~(sum 100 ``x'')''";
    for (name, when) in [("interpreted", Native::Off), ("native", Native::Auto)] {
        let (mut instance, function) = load(UNROLLED, |runner| runner.native(when));
        group.bench_function(BenchmarkId::new("straight-line", name), |timer| {
            timer.iter(|| instance.call::<f64>(&function, black_box((1.5,))).expect("the call succeeds"));
        });
    }

    // The function does nothing, so the time is that of the passes. Rust's own copy is the yardstick.
    let (mut instance, function) = load("``fun (a : Array Float). ()''", |runner| runner);
    for length in [1000, 1_000_000] {
        let mut samples: Vec<f64> = (0..length).map(f64::from).collect();
        group.throughput(Throughput::Elements(samples.len() as u64));
        group.bench_function(BenchmarkId::new("rust-copy", length), |timer| timer.iter(|| black_box(&samples).clone()));
        group.bench_function(BenchmarkId::new("array-in", length), |timer| {
            timer.iter(|| instance.call::<()>(&function, (&samples,)).expect("the call succeeds"));
        });
        group.bench_function(BenchmarkId::new("array-in-and-out", length), |timer| {
            timer.iter(|| instance.call::<()>(&function, (&mut samples,)).expect("the call succeeds"));
        });
    }
}
