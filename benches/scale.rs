//! Each large work at a tenth of its full size and at all of it. The second should take at most twenty times as long.

#[path = "../tests/scale/works.rs"]
mod works;

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use lariat::Program;
use works::{DEEP_RUNS, GENERATORS, LONG_RUNS, SOURCES, Work};

/// Times `job` from the source text on. It gives the text that the command would print.
fn measure(criterion: &mut Criterion, group: &str, works: &[Work], job: fn(&Program) -> String) {
    let mut group = criterion.benchmark_group(format!("scale/{group}"));
    group.sampling_mode(SamplingMode::Flat).sample_size(10).warm_up_time(Duration::from_millis(200));
    for work in works {
        for n in [work.full_size / 10, work.full_size] {
            group.throughput(Throughput::Elements(n as u64));
            let mut checked = false;
            group.bench_function(BenchmarkId::new(work.name, n), |bencher| {
                let source = (work.source)(n);
                if !std::mem::replace(&mut checked, true) {
                    assert!(run(&work.compile(&source)) == (work.value)(n), "{} gives a wrong value", work.name);
                }
                bencher.iter(|| job(&work.compile(&source)));
            });
        }
    }
    group.finish();
}

fn run(program: &Program) -> String {
    program.run().and_then(|outcome| outcome.show()).expect("each work has a value")
}

fn generate(program: &Program) -> String {
    program.runner().generate().expect("each generator gives code")
}

fn scale(criterion: &mut Criterion) {
    measure(criterion, "print-code", &GENERATORS, generate);
    measure(criterion, "run-code", &GENERATORS, run);
    measure(criterion, "source", &SOURCES, run);
    measure(criterion, "deep-run", &DEEP_RUNS, run);
    measure(criterion, "long-run", &LONG_RUNS, run);
}

criterion_group!(benches, scale);
criterion_main!(benches);
