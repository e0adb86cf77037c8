//! The system's memory runs out long before `--max-heap`.

use crate::{Finished, Project};

const LIST: &str = "type List = Nil | Cons of Int * List\n";
const ENDLESS_LIST: &str = "let rec grow (list : List) : Int = grow (Cons (1, list)) in grow Nil";

/// The least limit in MiB, to within a factor of two, under which the command can run at all.
fn least_limit() -> usize {
    let runs = |limit: &usize| under(*limit, "run main.lrt", "1").status == 0;
    (5..12).map(|power| 1 << power).find(runs).expect("some limit is enough")
}

fn under(mebibytes: usize, line: &str, program: &str) -> Finished {
    let script = format!("ulimit -v {}; lariat {line} < main.lrt", mebibytes << 10);
    Project::new(&[("main.lrt", program)]).shell(&script).finish()
}

#[track_caller]
fn assert_names_the_system(finished: &Finished) {
    finished.fails(5, "out of memory");
    assert!(!finished.stderr.contains("2G") && finished.stdout == "before\n", "{finished:#?}");
}

#[test]
fn the_heap_and_the_stack_say_where() {
    let programs = [
        ENDLESS_LIST,
        "let rec f (n : Int) : Int = 1 + f n in f 0",
        "array 200000000 0",
        "let rec f kept = f (array 5000 0, kept) in f ()",
        "let rec f (text : String) : Int = f (text ^ text) in f \"a\"",
    ];
    let limit = least_limit() + 16;
    for program in programs {
        let finished = under(limit, "run main.lrt", &format!("{LIST}print \"before\"\n{program}"));
        assert_names_the_system(&finished);
        finished.fails(5, "main.lrt:3:");
    }
}

#[test]
fn work_outside_the_heap_ends_in_the_same_words() {
    let program =
        "print \"before\"\nlet rec double n c = if n = 0 then c else double (n - 1) ``~c + ~c''\ndouble 23 ``1''";
    let limit = least_limit() + 16;
    assert_names_the_system(&under(limit, "run main.lrt", program));
    under(limit, "run --error-format json main.lrt", program).fails(5, "\"message\":\"out of memory");
}

#[test]
fn a_native_stack_that_cannot_grow_is_no_crash() {
    let program = format!("{}1{}", "(".repeat(9000), ")".repeat(9000));
    let least = least_limit();
    for limit in (least / 2..least + 16).step_by(4) {
        let (starts, finished) =
            (under(limit, "run main.lrt", "1").status == 0, under(limit, "run main.lrt", &program));
        assert!(!starts || [0, 5].contains(&finished.status), "{limit} MiB: {finished:#?}");
    }
}

#[test]
fn a_session_keeps_its_definitions() {
    let session = format!("{LIST}let kept = (\"text\", [|Cons (7, Nil)|], fun (x : Int). x + 1)\n{ENDLESS_LIST}\n");
    let uses = "let (text, items, next) = kept in (text, items.(0), next 1)\n";
    let finished = under(least_limit() + 16, "repl", &format!("{session}{uses}{ENDLESS_LIST}\n{uses}"));
    assert_eq!(finished.stderr.matches("out of memory").count(), 2, "{finished:#?}");
    assert_eq!(finished.stdout.matches("(\"text\", Cons (7, Nil), 2)").count(), 2, "{finished:#?}");
}
