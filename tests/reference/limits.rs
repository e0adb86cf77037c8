//! Large programs work on a small native stack, and endless ones stop.

use std::sync::atomic::Ordering;
use std::thread;

use lariat_reference::{Options, Semantics};
use lariat_vm::{Cause, Limit, Settings};

use crate::program::{BOTH, Program};

const MAX_HEAP: usize = 4 << 20;

fn assert_gives_on_a_small_stack(text: &str, expected: &str) {
    let run = || BOTH.map(|semantics| Program::new(text).run(Options::new(semantics)).unwrap());
    let small = thread::Builder::new().stack_size(256 << 10);
    let results = thread::scope(|scope| small.spawn_scoped(scope, run).unwrap().join().unwrap());
    assert_eq!(results, [expected; 2]);
}

fn assert_reaches(text: &str, expected: Limit) {
    for semantics in BOTH {
        let settings = Settings { max_heap: MAX_HEAP, ..Settings::default() };
        let cause = Program::new(text).run(Options { settings, ..Options::new(semantics) }).unwrap_err().cause;
        assert!(matches!(cause, Cause::Limit(limit) if limit == expected), "{text}: {cause:?}");
    }
}

#[test]
fn deep_recursion_builds_deep_data() {
    let text = "type List = Nil | Cons of Int * List
let rec upto (n : Int) : List = if n = 0 then Nil else Cons (0, upto (n - 1))
string_length (show (upto 5000))";
    assert_gives_on_a_small_stack(text, &(5000 * "Cons (0, )".len() + "Nil".len()).to_string());
}

#[test]
fn deep_code_is_built_and_run() {
    let text = "let c = ref ``0''ε\nfor _ = 1 to 3000 do c := ``let x = ~(!c) in x + 1''ε done;\n!c";
    assert_gives_on_a_small_stack(text, "3000");
}

#[test]
fn many_definitions_are_substituted() {
    let definitions: String = (1..=3000).map(|n| format!("let x{n} = x{} + 1\n", n - 1)).collect();
    assert_gives_on_a_small_stack(&format!("let x0 = 0\n{definitions}x3000 + x0"), "3000");
}

#[test]
fn the_heap_limit_covers_frames_cells_strings_and_coercions() {
    assert_reaches("let rec f (n : Int) : Int = 1 + f n\nf 0", Limit::Heap(MAX_HEAP));
    assert_reaches("array 4000000000000 0", Limit::Heap(MAX_HEAP));
    assert_reaches("let rec f (s : String) : Int = f (s ^ s)\nf \"a\"", Limit::Heap(MAX_HEAP));
    let doubled = "let p = (p, p)\n".repeat(17);
    assert_reaches(&format!("let p = 1\n{doubled}(p : ?)"), Limit::Heap(MAX_HEAP));
}

#[test]
fn a_coercion_that_no_heap_could_hold_is_refused_as_such() {
    let text = format!("({}1{} : ?)", "ref (".repeat(60), ")".repeat(60));
    for semantics in BOTH {
        let cause = Program::new(&text).run(Options::new(semantics)).unwrap_err().cause;
        assert!(matches!(cause, Cause::Limit(Limit::Capacity { .. })), "{cause:?}");
    }
}

#[test]
fn doubled_code_is_refused() {
    let text = "let c = ref ``1''ε\nfor _ = 1 to 80 do c := ``~(!c) + ~(!c)''ε done;\n";
    let limit = Limit::CodeSize(Settings::default().max_code_size);
    assert_reaches(&format!("{text}!c"), limit);
    assert_reaches(&format!("{text}show !c"), limit);
}

#[test]
fn an_interrupt_stops_an_endless_loop() {
    let options = Options::new(Semantics::Hyper);
    let interrupt = options.interrupt.clone();
    let looping = thread::spawn(|| Program::new("while true do () done").run(options));
    interrupt.store(true, Ordering::Relaxed);
    assert!(matches!(looping.join().unwrap().unwrap_err().cause, Cause::Interrupted));
}
