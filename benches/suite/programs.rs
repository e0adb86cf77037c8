//! Whole programs, through the library.

use std::path::Path;

use criterion::{BenchmarkId, Criterion, Throughput};
use lariat::Program;

/// Each kernel, at a size that takes some milliseconds.
const KERNELS: [(&str, &str); 17] = [
    ("fib", "28"),
    ("quicksort", "1000"),
    ("sieve", "10"),
    ("matmul", "100"),
    ("trees", "50"),
    ("closures", "5000"),
    ("queens", "9"),
    ("mandelbrot", "100"),
    ("mergesort", "10"),
    ("distance", "3"),
    ("floyd", "80"),
    ("callbacks", "200"),
    ("particles", "400"),
    ("orbits", "5000"),
    ("search", "10"),
    ("evaluate", "1000"),
    ("heat", "30"),
];

fn source(name: &str) -> Option<String> {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("benches/programs/{name}.lrt"))).ok()
}

fn compile(text: &str) -> Program {
    lariat::compile(text).expect("the benchmark compiles")
}

fn run(program: &Program, arguments: &[&str]) {
    program.runner().arguments(arguments.iter().copied()).run().expect("the benchmark runs");
}

pub fn kernels(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("kernels");
    for (name, size) in KERNELS {
        for (variant, suffix) in [("typed", ""), ("mixed", ".mixed"), ("untyped", ".untyped"), ("quoted", ".quoted")] {
            if let Some(text) = source(&format!("{name}{suffix}")) {
                let program = compile(&text);
                group.bench_function(BenchmarkId::new(name, variant), |timer| timer.iter(|| run(&program, &[size])));
            }
        }
    }
}

/// Each program builds its code ten times, and compiles and runs it once.
pub fn generation(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("generation");
    for (name, size, nodes) in [("generate-tree", "14", 1 << 14), ("generate-chain", "10000", 10_000)] {
        let program = compile(&source(name).expect("the program exists"));
        group.throughput(Throughput::Elements(10 * nodes));
        group.bench_function(name, |timer| timer.iter(|| run(&program, &[size, "10"])));
    }
    let untyped = compile(
        "let rec tree depth x : ``Int'' = if depth = 0 then x else ``~(tree (depth - 1) x) + ~(tree (depth - 1) x)''
         in for _ = 1 to 10 do ``fun (x : Int). ~(tree 14 ``x'')'' done",
    );
    group.throughput(Throughput::Elements(10 << 14));
    group.bench_function("untyped-tree", |timer| timer.iter(|| run(&untyped, &[])));
}

/// The same garbage, beside more and more live data.
pub fn collection(criterion: &mut Criterion) {
    const GARBAGE: u64 = 2_000_000;
    let program = compile(&format!(
        "type List = Nil | Cons of Int * List\n\
         let rec build (n : Int) (list : List) : List = if n = 0 then list else build (n - 1) (Cons (n, list))\n\
         let live = build (parse_int (arg 0)) Nil\n\
         for _ = 1 to {GARBAGE} / 100 do build 100 Nil done\n\
         match live with Nil -> 0 | Cons (first, _) -> first"
    ));
    let mut group = criterion.benchmark_group("collection");
    group.throughput(Throughput::Elements(GARBAGE));
    for live in ["0", "1000", "100000", "1000000"] {
        group.bench_function(BenchmarkId::new("live-nodes", live), |timer| timer.iter(|| run(&program, &[live])));
    }
}

/// From text to bytecode.
pub fn compile_time(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("compile");
    for name in ["one-line", "quicksort", "quicksort.untyped"] {
        let text = source(name).expect("the program exists");
        group.bench_function(name, |timer| timer.iter(|| compile(&text)));
    }
    for count in [1000, 10_000] {
        let definition =
            |index: u64| format!("let f{} x (y : Int) = if y > 0 then f{index} x (y - 1) else x + y\n", index + 1);
        let text = "let f0 x y = x\n".to_owned() + &(0..count).map(definition).collect::<String>();
        group.throughput(Throughput::Elements(count));
        group.bench_function(BenchmarkId::new("definitions", count), |timer| timer.iter(|| compile(&text)));
    }
}
