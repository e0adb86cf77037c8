//! The criterion benchmarks. Compare figures within one run: `cargo bench --bench suite -- ancestry` runs one group.

mod ancestry;
mod calls;
mod composition;
mod editor;
mod programs;

use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};

fn brief() -> Criterion {
    Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
}

criterion_group! {
    name = suite;
    config = brief();
    targets = programs::kernels, programs::generation, programs::collection, programs::compile_time,
        composition::composition, ancestry::ancestry, editor::editor, calls::calls
}
criterion_main!(suite);
