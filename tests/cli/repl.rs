//! Sessions, fed from a pipe.

use crate::{Finished, Project};

fn session(options: &str, input: &str) -> Finished {
    let project = Project::new(&[("square.lrt", "let square (n : Int) = n * n")]);
    project.lariat(&format!("repl {options}")).input(input).finish()
}

#[test]
fn each_value_is_shown_with_its_type() {
    session("", "let (n, s) = (1, \"a\")\n\n// a comment\ntype T = A | B of Int\nB n\n``1 + 2''eps")
        .prints("n : Int = 1\ns : String = \"a\"\ntype T = A | B of Int\n- : T = B 1\n- : ``Int''eps = ``1 + 2''\n");
}

#[test]
fn an_input_may_span_lines() {
    let input = "type T = A\n  | B\nlet f (t : T) =\n  match t with\n  | A -> 1\n  | B ->\n    2\n\
                 let g (n : Int) =\n  if n = 0 then\n    f A\n  else f B\n(g 0,\n\ng 1)\n";
    session("", input).prints("type T = A | B\nf : T -> Int = <fun>\ng : Int -> Int = <fun>\n- : Int * Int = (1, 2)\n");
}

#[test]
fn commands_type_run_and_load() {
    session("", ":load square.lrt\n:type print (square 2)\n:run lift (square 3)\n``2.5''eps\n:r\n:quit\n1")
        .prints("square : Int -> Int = <fun>\nUnit\n- : Int = 9\n- : ``Float''eps = ``2.5''\n- : Float = 2.5\n");
    assert!(session("", ":help").stdout.contains(":load"));
}

#[test]
fn no_error_loses_a_definition() {
    for (mistake, message) in [
        ("let x = (1 +)", "expected"),
        ("let x : Bool = 2", "Bool"),
        ("let x = 1 / 0", "division by zero"),
        ("let x = ((true : ?) : Int)", "blame"),
        ("let x = array 4000000000000 0", "--max-heap"),
        (":type let x = true in y", "`y`"),
        (":load missing.lrt", "missing.lrt"),
        (":run 1", "expected code"),
        (":run", "not code"),
        (":frobnicate", ":help"),
    ] {
        let done = session("", &format!("let x = 21\n{mistake}\nx * 2"));
        done.fails(0, message);
        assert_eq!(done.stdout, "x : Int = 21\n- : Int = 42\n", "{mistake}");
    }
}

#[test]
fn a_timeout_is_for_one_input() {
    let done = session("--timeout 1", "while true do () done\n1");
    done.fails(0, "time limit");
    assert_eq!(done.stdout, "- : Int = 1\n");
}

#[test]
fn an_error_in_a_splice_leaves_no_scope_open() {
    let input = "let cell = ref (``0'' : ?)\n``fun (x : Int). ~(cell := ``x''; (fail \"stop\" : ``Int''))''\n\
                 print ``1 + ~(!cell)''";
    session("", input).fails(0, "scope extrusion");
}

#[test]
fn a_program_reads_the_lines_after_its_input() {
    session("", "let name = read_line ()\nAda\nname").prints("name : String = \"Ada\"\n- : String = \"Ada\"\n");
}

#[test]
fn an_unfinished_last_input_is_reported() {
    session("", "(1 +").fails(0, "<input 1>:1:");
}

#[test]
fn an_answer_writes_out_only_the_start_of_a_huge_value() {
    let doubling = "let rec double n v = if n = 0 then v else double (n - 1) (v, v)\ndouble 60 1\n";
    let done = crate::lariat(&["repl"]).input(doubling).finish();
    let answer = done.stdout.lines().last().unwrap();
    assert!(answer.starts_with("- : ? = ((((") && answer.ends_with('…') && answer.len() < 21_000, "{answer:.80}");
}

#[test]
fn a_failed_input_keeps_no_memory() {
    let done = session("--max-heap 4M", "let a = array 400000 0 let b = 1 / 0\nlength (array 400000 0)");
    done.fails(0, "division by zero");
    assert_eq!(done.stdout, "- : Int = 400000\n");
}

#[test]
fn the_example_in_the_help_can_be_pasted() {
    let help = session("", ":help").stdout;
    let done = session("", help.split_once("Try:").unwrap().1);
    assert!(done.stdout.ends_with(" = 42\n") && done.stderr.is_empty(), "{done:#?}");
}

/// `script`, from util-linux, gives the session a terminal.
#[cfg(target_os = "linux")]
#[test]
fn on_a_terminal_a_paste_is_several_inputs_and_only_answers_are_redirected() {
    use std::io::{Read, Write};

    let lines = "let n =\n  20\nn + 1\n:type n\n:quit";
    for (terminal, keys) in [("xterm", format!("\x1b[200~{lines}\x1b[201~\r")), ("dumb", format!("{lines}\n"))] {
        let project = Project::new(&[]);
        let line = format!("TERM={terminal} LARIAT_HISTORY= script -qec 'lariat repl > out' /dev/null");
        let mut child = project.shell(&line).command.spawn().unwrap();
        let (mut keyboard, mut screen) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        let mut shown = Vec::new();
        while !shown.ends_with(b"lariat> ") {
            let mut byte = [0];
            screen.read_exact(&mut byte).expect("a prompt shows");
            shown.extend(byte);
        }
        keyboard.write_all(keys.as_bytes()).unwrap();
        assert!(child.wait().unwrap().success());
        assert_eq!(project.read("out"), "n : Int = 20\n- : Int = 21\nInt\n", "{terminal}");
    }
}

#[test]
fn a_file_has_the_same_types_whether_it_is_loaded_or_imported() {
    let project = Project::new(&[
        ("shape.lrt", "type Shape = Dot | Box\nlet first = Dot"),
        ("app.lrt", "import \"shape.lrt\"\nlet size (s : Shape) = match s with Dot -> 0 | Box -> 4"),
    ]);
    for steps in [
        ":load shape.lrt\nlet kept = Box\nimport \"app.lrt\"",
        ":load app.lrt\n:load shape.lrt\nlet kept = Box",
        ":load shape.lrt\nlet kept = Box\n:load shape.lrt\n:load app.lrt\nimport \"./shape.lrt\"",
    ] {
        let done = project.lariat("repl").input(format!("{steps}\nsize kept + size first")).finish();
        assert!(done.stdout.ends_with("- : Int = 4\n") && done.stderr.is_empty(), "{steps}: {done:#?}");
    }
}

#[test]
fn a_hidden_definition_is_freed_once_no_function_needs_it() {
    let project = Project::new(&[("big.lrt", "let a = array 150000 1\nlet f (i : Int) = a.(i)")]);
    for redefinition in
        ["let a = array 150000 1\n", "let a = array 150000 1\nlet f (i : Int) = a.(i)\n", ":load big.lrt\n"]
    {
        let done = project.lariat("repl --max-heap 8M").input(redefinition.repeat(12) + "a.(0)").finish();
        assert!(done.stdout.ends_with("- : Int = 1\n") && done.stderr.is_empty(), "{redefinition}: {}", done.stderr);
    }
}

#[test]
fn a_hidden_definition_lasts_for_its_functions_and_its_importers() {
    let input = "let cell = ref 20\nlet next () = cell := !cell + 1; !cell\nlet code () = ``~(lift !cell) * 2''\n\
                 let cell = 0\nlength (array 2000000 0)\nnext ()\nrun (code ())\n\
                 import \"square.lrt\"\nlet square = 0\nimport \"square.lrt\" as S\nS.square 3";
    let done = session("", input);
    assert!(done.stdout.ends_with("- : Int = 21\n- : Int = 42\nsquare : Int = 0\n- : Int = 9\n"), "{done:#?}");
}
