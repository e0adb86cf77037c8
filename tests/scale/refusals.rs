//! What is too large is refused, under the name of its limit.

use std::io;

use lariat::{Error, Kind, Limit};

use crate::{assert_shows, on_a_small_stack};

const MAX_HEAP: usize = 4 << 20;
const DOUBLED_CODE: &str = "let rec double n c = if n = 0 then c else double (n - 1) ``~c + ~c'' in ";

fn failure(source: &str) -> Error {
    let program = lariat::compile(source).unwrap();
    program.runner().max_heap(MAX_HEAP).output(io::sink()).run().and_then(|outcome| outcome.show()).unwrap_err()
}

#[test]
fn endless_growth_reaches_the_heap_limit() {
    let sources = [
        "let rec f n = 1 + f n in f 0",
        "``let rec f (n : Int) : Int = 1 + f n in f 0''",
        "let rec f n = ``let x = 1 in ~(f n) + x'' in f 0",
        "let rec f n = run ``1 + ~(lift (f n))'' in f 0",
        "let rec f list = f (1, list) in f ()",
        "let rec f text = f (text ^ text) in f \"a\"",
        "array 4000000000000 0",
        "array 4611686018427387903 0.0",
    ];
    for source in sources {
        on_a_small_stack(source, || assert_eq!(failure(source).limit(), Some(Limit::Heap(MAX_HEAP))));
    }
}

#[test]
fn doubled_code_is_refused_wherever_it_would_unfold() {
    for usage in ["c", "run c", "print c", "show (1, [|c|])", "(c, c)"] {
        let error = failure(&format!("{DOUBLED_CODE}let c = double 60 ``1'' in {usage}"));
        assert!(matches!(error.limit(), Some(Limit::CodeSize(_))), "{usage}: {error}");
        assert!(error.diagnostics()[0].help().iter().any(|help| help.contains("`let`")));
    }
}

#[test]
fn blame_does_not_unfold_what_it_shows() {
    let sources = [
        format!("{DOUBLED_CODE}(double 60 ``1'' : Int)"),
        format!("{DOUBLED_CODE}let r = ref (0 : ?) in ``fun (x : Int). ~(r := double 60 ``x''; ``1'')''; !r"),
        "let rec double n v = if n = 0 then v else double (n - 1) (v, v) in double 60 1 + 1".to_owned(),
    ];
    for source in sources {
        assert_eq!(failure(&source).kind(), Kind::Blame, "{source}");
    }
}

#[test]
fn a_doubled_value_is_refused_when_it_is_shown() {
    let error = failure(&format!(
        "type T = {0}\nlet rec f v n = if n = 0 then v else f (v, v) (n - 1)\nf {0} 60",
        "C".repeat(999)
    ));
    assert!(error.kind() == Kind::Limit && error.message().contains("text size"), "{error}");
}

#[test]
fn a_cycle_shows_finitely() {
    let program = lariat::compile("let a = array 2 (0 : ?) in a.(0) <- a; a.(1) <- (1, a); a").unwrap();
    assert_shows(program.run(), "[|<cycle>, (1, <cycle>)|]");
}
