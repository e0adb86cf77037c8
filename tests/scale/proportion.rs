//! Small programs do not turn into huge bytecode or data.

use lariat::Limit;
use lariat_compiler::front::{Front, Options, Source};
use lariat_compiler::runtime::Executable;
use lariat_vm::Mode;

use crate::assert_shows;

#[test]
fn inlining_is_in_proportion_to_the_source() {
    let nested = |callee: &str| format!("{}x{}", format!("{callee} (").repeat(20), ")".repeat(20));
    let definitions = format!(
        "let a (x : Int) = x{}\nlet b (x : Int) = {}\nlet c (x : Int) = {}\n",
        " + 1".repeat(20),
        nested("a"),
        nested("b")
    );
    let source = definitions + &"c 1;\n".repeat(100) + "c 0";
    let mut front = Front::new(Options::default());
    let entry = front.add_source(Source::text("nested.lrt", &source), None).entry.unwrap();
    let executable = Executable::compile(front.program(), &entry, Mode::default()).unwrap();
    assert!(executable.disassemble(&|_| String::new()).lines().count() < 20_000);
    assert_shows(lariat::compile(&source).unwrap().run(), "8000");
}

#[test]
fn a_string_that_is_spliced_many_times_is_kept_once() {
    let source = "let rec double n s = if n = 0 then s else double (n - 1) (s ^ s)\n\
                  let rec sum n c = if n = 0 then c else sum (n - 1) ``~c + ~c''\n\
                  let text : String = double 16 \"a\"\n\
                  run (sum 8 ``string_length text'')";
    assert_shows(lariat::compile(source).unwrap().runner().max_heap(1 << 20).run(), "16777216");
}

#[test]
fn a_pattern_counts_towards_the_size_of_code() {
    let source = format!("``fun (p : Int{}). let (x{}) = p in x''", " * Int".repeat(99), ", _".repeat(99));
    let error = lariat::compile(&source).unwrap().runner().max_code_size(50).generate().unwrap_err();
    assert_eq!(error.limit(), Some(Limit::CodeSize(50)));
}

#[test]
fn substrings_count_towards_the_heap_at_once() {
    let source = "let rec double n s = if n = 0 then s else double (n - 1) (s ^ s)\nlet s : String = double 18 \"a\"\n";
    let source = format!("{source}length [|s{}|]", ", substring s 0 262144".repeat(8));
    let error = lariat::compile(&source).unwrap().runner().max_heap(1 << 20).run().unwrap_err();
    assert_eq!(error.limit(), Some(Limit::Heap(1 << 20)));
}
