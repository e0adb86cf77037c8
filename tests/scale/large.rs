//! The large works give the right values.

use lariat::Kind;
use lariat_compiler::syntax::MAX_NESTING;

use crate::works::{DEEP_RUNS, GENERATORS, LONG_RUNS, SOURCES, Work};
use crate::{assert_shows, on_a_small_stack, scaled};

/// Checks each work at its size, where even a scaled one is deeper than the native stack could hold.
fn for_each(works: &[Work], divisor: usize, check: impl Fn(&Work, usize) + Sync) {
    for work in works {
        on_a_small_stack(work.name, || check(work, scaled(work.full_size, divisor)));
    }
}

fn gives_its_value(work: &Work, n: usize) {
    assert_shows(work.compile(&(work.source)(n)).run(), &(work.value)(n));
}

#[test]
fn large_code_is_generated_compiled_and_run() {
    for_each(&GENERATORS, 25, gives_its_value);
}

#[test]
fn large_code_prints_in_linear_space_and_runs_again() {
    const MOST_BYTES_A_LEVEL: usize = 150;
    for_each(&GENERATORS, 25, |work, n| {
        let text = work.compile(&(work.source)(n)).runner().generate().unwrap();
        assert!(text.len() < n * MOST_BYTES_A_LEVEL, "{} bytes", text.len());
        match lariat::compile(&text) {
            Ok(program) => assert_shows(program.run(), &(work.value)(n)),
            Err(error) => {
                let nests = ["right-sum", "then-branches"].contains(&work.name);
                assert!(nests && n > MAX_NESTING && error.kind() == Kind::Limit, "{error}");
            }
        }
    });
}

#[test]
fn long_sources_run() {
    for_each(&SOURCES, 10, gives_its_value);
}

/// Each of these is one instruction, which copies its thousands of parts with an operation each.
#[test]
fn wide_forms_run() {
    let n = 5000;
    let (ones, names) = (vec!["1"; n].join(", "), (0..n).map(|i| format!("x{i}")).collect::<Vec<_>>());
    let bindings: String = names.iter().map(|name| format!("let {name} = x * 2 in ")).collect();
    let (parameters, arguments) = (names.join(" "), vec!["1"; n].join(" "));
    let sources = [
        format!("length [|{ones}|] - {n}"),
        format!("let ({}) = (({ones}) : ?) in x0 - 1", names.join(", ")),
        format!("let rec f {parameters} = if x0 = 1 then f 0 {} else x0 in f {arguments}", names[1..].join(" ")),
        format!("let f (x : Int) = {bindings} [|fun (y : Int). {}|] in (f 0).(0) 0", names.join(" + ")),
    ];
    for source in sources {
        on_a_small_stack("wide", || assert_shows(lariat::compile(&source).and_then(|program| program.run()), "0"));
    }
}

#[test]
fn deep_stacks_and_long_lists_fit() {
    for_each(&DEEP_RUNS, 20, gives_its_value);
}

/// If a loop kept even a word from each turn, it would pass the limit.
#[test]
fn long_runs_hold_steady() {
    const MAX_HEAP: usize = 16 << 10;
    for_each(&LONG_RUNS, 100, |work, n| {
        assert!(n * size_of::<usize>() > MAX_HEAP);
        assert_shows(work.compile(&(work.source)(n)).runner().max_heap(MAX_HEAP).run(), &(work.value)(n));
    });
}

#[test]
fn errors_are_placed_at_the_end_of_a_long_program() {
    let n = scaled(100_000, 10);
    let endings =
        [("x + true", Kind::Type), ("x +", Kind::Syntax), ("x + (true : ?)", Kind::Blame), ("x / 0", Kind::Runtime)];
    for (ending, kind) in endings {
        on_a_small_stack(ending, || {
            let source = format!("let x = 0 in\n{}{ending}", "let x = x + 1 in\n".repeat(n));
            let error = lariat::compile(&source).and_then(|program| program.run()).unwrap_err();
            assert_eq!((error.kind(), error.place().unwrap().line()), (kind, n + 2), "{error}");
        });
    }
}
