//! The library, as a host uses it.

#[path = "embedding/calls.rs"]
mod calls;

use std::io::{self, Write};
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;
use std::{fs, thread};

use lariat::{Compiler, Error, Interrupter, Kind, Limit, Program, Syntax, Value, compile};

fn failure(text: &str) -> Error {
    compile(text).and_then(|program| program.run()).unwrap_err()
}

#[test]
fn what_crosses_threads_can() {
    fn shareable<T: Send + Sync + 'static>(_: &T) {}
    let (compiler, program, error): (Compiler, Program, Error) = (Compiler::new(), compile("1").unwrap(), failure("x"));
    shareable(&compiler);
    shareable(&error);
    shareable(&Interrupter::new());
    assert_eq!(thread::spawn(move || program.run().unwrap().show().unwrap()).join().unwrap(), "1");
}

#[test]
fn each_run_starts_afresh() {
    let program = compile("let count = ref 0\ncount := !count + parse_int (arg 0)\n!count").unwrap();
    for argument in [3, 4] {
        let outcome = program.runner().arguments([argument.to_string()]).run().unwrap();
        assert_eq!(outcome.value().as_int(), Some(argument));
    }
}

#[test]
fn output_before_an_error_is_kept() {
    let mut printed = Vec::new();
    let error = compile("print 1; print (1 / 0)").unwrap().runner().output(&mut printed).run().unwrap_err();
    assert_eq!((error.kind(), error.exit_code(), printed), (Kind::Runtime, 4, b"1\n".to_vec()));
}

#[test]
fn a_failing_output_ends_the_run() {
    struct Full;
    impl Write for Full {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(io::ErrorKind::StorageFull.into())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let error = compile("while true do print 1 done").unwrap().runner().output(Full).run().unwrap_err();
    let cause = std::error::Error::source(&error).and_then(|cause| cause.downcast_ref::<io::Error>());
    assert_eq!((error.kind(), cause.map(io::Error::kind)), (Kind::Io, Some(io::ErrorKind::StorageFull)));
}

#[test]
fn input_loses_its_byte_order_mark_and_line_endings() {
    let program = compile("(read_line (), read_line (), read_line (), at_eof ())").unwrap();
    let outcome = program.runner().input("\u{feff}a\r\n\nlast".as_bytes()).run().unwrap();
    assert_eq!(outcome.show().unwrap(), r#"("a", "", "last", true)"#);
}

#[test]
fn a_line_ends_in_lf_crlf_or_cr_however_the_input_arrives() {
    use std::io::Read;

    let program = compile("(read_line (), read_line (), read_line (), read_line (), at_eof ())").unwrap();
    let input = b"a\rb\n\rc\r\n";
    for split in 0..=input.len() {
        let outcome = program.runner().input(input[..split].chain(&input[split..])).run().unwrap();
        assert_eq!(outcome.show().unwrap(), r#"("a", "b", "", "c", true)"#, "split at {split}");
    }
}

#[test]
fn an_endless_line_of_input_meets_the_heap_limit() {
    let program = compile("read_line ()").unwrap();
    let error = program.runner().input(io::repeat(b'x')).max_heap(1 << 20).run().unwrap_err();
    assert_eq!(error.limit(), Some(Limit::Heap(1 << 20)));
}

#[test]
fn each_limit_is_named() {
    let recursion = compile("let rec f n : Int = 1 + f n\nf 0").unwrap();
    assert_eq!(recursion.runner().max_heap(4 << 20).run().unwrap_err().limit(), Some(Limit::Heap(4 << 20)));

    let (endless, time) = (compile("``while true do () done''").unwrap(), Duration::from_millis(20));
    let error = endless.runner().timeout(time).run().unwrap_err();
    assert_eq!((error.kind(), error.limit()), (Kind::Limit, Some(Limit::Time(time))));

    let sum = compile("``1 + 2 + 3 + 4''").unwrap();
    assert_eq!(sum.runner().max_code_size(3).generate().unwrap_err().limit(), Some(Limit::CodeSize(3)));
}

#[test]
fn an_interrupter_stops_running_and_later_runs_but_no_others() {
    let (started, wait) = mpsc::channel();
    let compiler = Compiler::new().function("started", move || started.send(()));
    let program = compiler.compile("loop", "if arg_count () = 0 then (started (); while true do () done)").unwrap();
    let interrupter = Interrupter::new();
    thread::scope(|scope| {
        let run = || program.runner().interrupter(&interrupter).run().unwrap_err().kind();
        let runs = [scope.spawn(run), scope.spawn(run)];
        wait.iter().take(2).for_each(drop);
        interrupter.interrupt();
        assert_eq!(runs.map(|run| run.join().unwrap()), [Kind::Interrupted; 2]);
        assert_eq!(run(), Kind::Interrupted);
    });
    assert!(program.runner().arguments(["stop"]).run().is_ok());
}

#[test]
fn registered_functions_are_typed_curried_and_usable_in_code() {
    let total = Arc::new(AtomicI64::new(0));
    let shared = Arc::clone(&total);
    let compiler = Compiler::new()
        .function("add", move |amount: i64| _ = shared.fetch_add(amount, Ordering::Relaxed))
        .function("pick", |first: bool, a: String, b: String| if first { a } else { b });
    let run = |text: &str| compiler.compile("test", text)?.run()?.show();

    assert_eq!(compiler.compile("test", "pick").unwrap().type_text(), "Bool -> String -> String -> String");
    assert_eq!(run(r#"let second = pick false "a" in second "b""#).unwrap(), "b");
    assert_eq!(run("add 1; ``add 10; add 100''").unwrap(), "()");
    assert_eq!(total.load(Ordering::Relaxed), 111);
    assert_eq!(run("add (1.5 : ?)").unwrap_err().kind(), Kind::Blame);
    assert_eq!(compiler.compile("test", "``add 2''").unwrap().runner().generate().unwrap(), "add 2");
}

#[test]
fn a_registered_function_can_fail() {
    let compiler = Compiler::new().function("refuse", || Err::<(), _>("not today")).function("huge", || i64::MAX);
    let fail = |text: &str| compiler.compile("test", text).unwrap().run().unwrap_err();
    assert_eq!(fail("\nrefuse ()").to_string(), "test:2:1: `refuse` failed: not today");
    assert_eq!(fail("huge ()").kind(), Kind::Runtime);
}

#[test]
fn a_cyclic_value_is_read_layer_by_layer() {
    let text = "type Node = Leaf | Loop of Array ?\nlet a = array 1 (Leaf : ?)\na.(0) <- Loop a\nLoop a";
    let outcome = compile(text).unwrap().run().unwrap();
    let mut value = outcome.value();
    for _ in 0..100 {
        let Value::Variant(node) = value else { panic!("{value:?}") };
        assert_eq!(node.constructor(), "Loop");
        let Some(Value::Array(mut items)) = node.field() else { panic!("{node:?}") };
        assert_eq!(items.len(), 1);
        value = items.next().unwrap();
    }
}

#[test]
fn code_inside_a_value_is_given_only_if_closed() {
    let text = "let cell = ref (``0'' : ?)\nlet f = ``fun (x : Int). ~(cell := ``x''; ``x'')''\n(f, !cell)";
    let outcome = compile(text).unwrap().run().unwrap();
    let Value::Tuple(parts) = outcome.value() else { panic!("{outcome:?}") };
    let source =
        |part| if let Value::Code(code) = part { code.source().map_err(|error| error.kind()) } else { panic!() };
    assert_eq!(parts.map(source).collect::<Vec<_>>(), [Ok("fun (x : Int). x".to_owned()), Err(Kind::Blame)]);
}

#[test]
fn only_code_can_be_generated() {
    let kind = |text: &str| compile(text).unwrap().runner().generate().unwrap_err().kind();
    assert_eq!(kind("1 + 1"), Kind::Type);
    assert_eq!(kind("(2 : ?)"), Kind::Blame);
}

#[test]
fn errors_carry_places_and_the_stack() {
    let error = failure("let rec down n : Int =\n  1 + (if n = 0 then 1 / n else down (n - 1))\n1 + down 2");
    let place = error.place().unwrap();
    assert_eq!((place.file(), place.line(), place.column(), place.text()), ("<source>", 2, 22, "1 / n"));
    assert_eq!((place.end_line(), place.end_column()), (2, 27));
    let functions: Vec<_> = error.diagnostics()[0].stack().iter().map(|frame| frame.function()).collect();
    assert_eq!(functions, [Some("down"), Some("down"), Some("down"), None]);
}

#[test]
fn independent_errors_come_together() {
    let error = failure("let a : Int = true\nlet b : Bool = 1");
    let lines: Vec<_> = error.diagnostics().iter().map(|each| each.place().unwrap().line()).collect();
    assert_eq!((error.kind(), lines), (Kind::Type, vec![1, 2]));
}

#[test]
fn warnings_do_not_stop_a_program() {
    let program = compile("type T = A | B\nmatch A with A -> 1").unwrap();
    assert_eq!(program.warnings().iter().map(|warning| warning.kind()).collect::<Vec<_>>(), [Kind::Warning]);
    assert_eq!(program.run().unwrap().value().as_int(), Some(1));
}

#[test]
fn imports_can_be_turned_off() {
    let directory = tempfile::tempdir().unwrap();
    let main = directory.path().join("main.lrt");
    fs::write(directory.path().join("answer.lrt"), "let answer = 42").unwrap();
    fs::write(&main, "import \"answer.lrt\"\nanswer").unwrap();
    assert_eq!(Compiler::new().compile_file(&main).unwrap().run().unwrap().value().as_int(), Some(42));
    assert_eq!(Compiler::new().imports(false).compile_file(&main).unwrap_err().kind(), Kind::Io);
}

#[test]
fn the_language_can_be_chosen() {
    assert_eq!(Compiler::new().fully_static(true).compile("test", "fun x. x").unwrap_err().kind(), Kind::Type);
    let program = Compiler::new().syntax(Syntax::Lar).compile("test", "(('+ 1) 2)").unwrap();
    assert_eq!(program.run().unwrap().value().as_int(), Some(3));
}

#[test]
fn an_interrupt_is_heeded_between_two_prints() {
    let interrupter = Interrupter::new();
    let handle = interrupter.clone();
    let compiler = Compiler::new().function("stop", move || handle.interrupt());
    let program = compiler.compile("test", "print 1; stop (); print 2").unwrap();
    let mut output = Vec::new();
    let error = program.runner().interrupter(&interrupter).output(&mut output).run().unwrap_err();
    assert_eq!((error.kind(), &output[..]), (Kind::Interrupted, &b"1\n"[..]));
}

#[test]
fn a_program_reaches_no_file_unless_its_host_allows_it() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("data");
    fs::write(&path, "old").unwrap();
    for text in ["read_file (arg 0)", r#"write_file (arg 0) "new""#, r#"``write_file (arg 0) "new"''"#] {
        let program = compile(text).unwrap();
        let error = program.runner().arguments([path.to_str().unwrap()]).run().unwrap_err();
        assert_eq!((error.kind(), fs::read_to_string(&path).unwrap().as_str()), (Kind::Io, "old"));
        assert!(error.message().ends_with("the host allows no access to files"), "{error}");
    }
    let program = compile(r#"write_file (arg 0) (read_file (arg 0) ^ "er")"#).unwrap();
    program.runner().arguments([path.to_str().unwrap()]).allow_files(true).run().unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "older");
}

#[test]
fn exit_ends_the_run_and_not_the_host() {
    let program = compile(r#"write "out"; print_error "why"; exit (parse_int (arg 0)); print "more""#).unwrap();
    for status in [0, 255] {
        let (mut output, mut errors) = (Vec::new(), Vec::new());
        let runner = program.runner().arguments([status.to_string()]).output(&mut output).error_output(&mut errors);
        let error = runner.run().unwrap_err();
        assert_eq!((error.kind(), error.exit_code()), (Kind::Exit, status));
        assert_eq!((&output[..], &errors[..]), (&b"out"[..], &b"why\n"[..]));
    }
}

#[test]
fn the_modules_need_no_imports_and_ignore_registered_names() {
    let compiler = Compiler::new().imports(false).function("hash", |_: String| 0.5);
    let text = "import \"std:table\" as T\nlet t = T.make ()\nT.set t 1 (hash \"\")\nT.get t 1 0.0";
    assert_eq!(compiler.compile("main.lrt", text).unwrap().run().unwrap().value().as_float(), Some(0.5));
}
