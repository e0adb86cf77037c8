//! `lariat gen --target c`. The C is built with warnings as errors and under sanitizers, and compared with the VM.
//!
//! `CC` names the compiler. With none, the tests that need one say so and pass, unless `LARIAT_REQUIRE_CC` is set.

mod random;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::command::{Finished, lariat};
use crate::{Project, on_program};

const STRICT: [&str; 4] = ["-std=c11", "-Wall", "-Wextra", "-Werror"];
const SANITIZED: &[&str] = &["-O0", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"];
/// Some warnings come only from the optimiser.
const OPTIMISED: &[&str] = &["-O2"];

struct Compiler(String);

struct Binary {
    path: PathBuf,
    _directory: Project,
}

impl Compiler {
    fn find() -> Option<Compiler> {
        let name = env::var("CC").unwrap_or_else(|_| "gcc".to_owned());
        if Command::new(&name).arg("--version").output().is_ok() {
            return Some(Compiler(name));
        }
        assert!(env::var_os("LARIAT_REQUIRE_CC").is_none(), "there is no C compiler called `{name}`");
        // The harness would hide `eprintln!`.
        let notice = format!("skipped a test of the C export: there is no C compiler called `{name}`\n");
        io::stderr().write_all(notice.as_bytes()).unwrap();
        None
    }

    fn build(&self, source: &str, options: &[&str]) -> Binary {
        let directory = Project::new(&[("main.c", source)]);
        let mut command = Command::new(&self.0);
        command.current_dir(directory.0.path()).args(STRICT).args(options).args(["main.c", "-o", "main", "-lm"]);
        let done = Finished::from(command.output().unwrap());
        assert!(done.status == 0, "{options:?}: {:.4000}\n{source:.60000}", done.stderr);
        Binary { path: directory.0.path().join("main"), _directory: directory }
    }

    /// Each build of the exported program must print and exit as `lariat run` does.
    fn agrees(&self, file: &str, arguments: &[&str], input: &str, builds: &[&[&str]]) -> Finished {
        let expected = lariat(&[&["run", file], arguments].concat()).input(input).finish();
        let source = exported(lariat(&[&["gen", "--target", "c", file], arguments].concat()).finish());
        for options in builds {
            let found = self.build(&source, options).run(arguments, input);
            assert_eq!((found.status, &found.stdout), (expected.status, &expected.stdout), "{file}: {}", found.stderr);
        }
        expected
    }

    /// Builds exported code with a `main` that has these statements, and gives what it prints.
    fn drive(&self, options: &str, program: &str, statements: &str) -> String {
        let source = exported(on_program(&format!("gen --target c {options} main.lrt"), program));
        let done = self.build(&format!("{source}\nint main(void) {{\n{statements}\n}}\n"), SANITIZED).run(&[], "");
        assert_eq!((done.status, &*done.stderr), (0, ""));
        done.stdout
    }
}

impl Binary {
    fn run(&self, arguments: &[&str], input: &str) -> Finished {
        let input_path = self.path.with_extension("txt");
        fs::write(&input_path, input).unwrap();
        let stdin = Stdio::from(fs::File::open(input_path).unwrap());
        Command::new(&self.path).args(arguments).stdin(stdin).output().unwrap().into()
    }
}

#[track_caller]
fn exported(done: Finished) -> String {
    assert_eq!(done.status, 0, "{}", done.stderr);
    done.stdout
}

fn export(program: &str) -> String {
    exported(on_program("gen --target c main.lrt", program))
}

#[test]
fn the_examples_agree_with_the_vm() {
    let Some(compiler) = Compiler::find() else { return };
    let trips = fs::read_to_string("examples/trips.csv").unwrap();
    for example in ["fft", "interpreter", "let-insertion", "newton", "power-untyped", "sparse-matrix"] {
        assert_eq!(compiler.agrees(&format!("examples/{example}.lrt"), &[], &trips, &[SANITIZED]).status, 0);
    }
    assert!(
        compiler.agrees("examples/regex.lrt", &[".*(Air|air)port.*"], &trips, &[SANITIZED]).stdout.contains("port")
    );
}

#[test]
fn every_form_and_built_in_agrees_with_the_vm() {
    let Some(compiler) = Compiler::find() else { return };
    for program in ["data", "functions", "names", "numbers", "text"] {
        let (file, input) = (format!("tests/cli/export/programs/{program}.lrt"), "\u{feff}one\r\ntwo\rthree\nré\nst");
        let done = compiler.agrees(&file, &["first", "ü"], input, &[SANITIZED, OPTIMISED]);
        assert_eq!((done.status, &*done.stderr), (0, ""));
    }
}

#[test]
fn each_error_ends_the_program_as_on_the_vm() {
    let Some(compiler) = Compiler::find() else { return };
    let file = "tests/cli/export/programs/errors.lrt";
    let binary = compiler.build(&exported(lariat(&["gen", "--target", "c", file]).finish()), SANITIZED);
    let count: usize = binary.run(&["-1"], "").stdout.lines().last().unwrap().parse().unwrap();
    for case in (0..count).map(|case| case.to_string()) {
        let (expected, found) = (lariat(&["run", file, &case]).finish(), binary.run(&[&case], ""));
        assert_ne!(expected.status, 0, "case {case}");
        assert_eq!((found.status, found.stdout), (expected.status, expected.stdout), "case {case}: {}", found.stderr);
    }
}

#[test]
fn loops_and_tail_calls_run_in_constant_space() {
    let Some(compiler) = Compiler::find() else { return };
    let small = [SANITIZED, &["-DLR_MAX_HEAP=((size_t)1 << 20)"]].concat();
    assert_eq!(compiler.agrees("tests/cli/export/programs/space.lrt", &[], "", &[&small]).status, 0);
}

#[test]
fn deep_recursion_finishes_and_endless_recursion_is_a_limit() {
    let Some(compiler) = Compiler::find() else { return };
    assert_eq!(compiler.agrees("tests/cli/export/programs/depth.lrt", &[], "", &[&["-O0"]]).status, 0);
    let printed = compiler.drive(
        "",
        "``let rec sum (n : Int) : Int = if n = 1 then 1 / (n - 1) else if n = 0 then 0 else n + sum (n - 2) in sum''",
        r#"int64_t sum = 0;
        int even = generated(200000, &sum), odd = generated(200001, &sum);
        printf("%d %d %lld", even, odd, (long long)sum);"#,
    );
    assert_eq!(printed, "0 4 10000100000");
    let endless = export("``let rec f (n : Int) : Int = 1 + f n in print 1; f 0''");
    let done = compiler.build(&endless, &["-O2", "-DLR_MAX_HEAP=((size_t)1 << 24)"]).run(&[], "");
    assert_eq!((done.status, &*done.stdout), (5, "1\n"));
}

#[test]
fn a_function_works_on_the_callers_arrays() {
    let Some(compiler) = Compiler::find() else { return };
    let program = "``let weights = [|1.0, 2.0|] in
        fun (xs : Array Float) () (n : Int) (label : String). let scratch = array n label in fun (keep : Bool).
          for i = 0 to n - 1 do xs.(i) <- xs.(i) * weights.(i % 2) done;
          (string_length scratch.(0), keep)''";
    let signature = "int scale(double *xs, int64_t xs_length, int64_t n, const char *label, bool keep, \
                     lr_tuple_int_bool *result);";
    let source = exported(on_program("gen --target c --name scale main.lrt", program));
    assert!(source.split_once("*/").unwrap().0.contains(signature), "{source}");
    let printed = compiler.drive(
        "--name scale",
        program,
        r#"double xs[] = {1, 2, 3};
        lr_tuple_int_bool out = {0, false};
        int past_the_end = scale(xs, 3, 4, "", true, &out), too_large = scale(xs, 3, INT64_MAX, "", true, &out);
        printf("%d %d %d %g\n", past_the_end, too_large, (int)out._2, xs[1]);
        int fine = scale(xs, 3, 3, "n\303\251", true, &out);
        printf("%d %d %d %g\n", fine, (int)out._1, (int)out._2, xs[1]);"#,
    );
    assert_eq!(printed, "4 4 0 4\n0 2 1 8\n");
    assert_eq!(compiler.drive("", "``fun (). print 1''", "return generated();"), "1\n");
    assert_eq!(compiler.drive("", "``sqrt''", r#"double y; generated(9, &y); printf("%g", y);"#), "3");
}

#[test]
fn what_is_not_first_order_is_refused_at_its_quote_and_nothing_is_written() {
    for (code, words) in [
        ("[|fun (x : Int). x|].(0) 1", "a function that is kept in data"),
        ("let f (x : Int) = x in print f", "a function that is used as a value"),
        ("let twice (f : Int -> Int) = f (f 1) in twice (fun (x : Int). x)", "a parameter that is a function"),
        ("let add (a : Int) (b : Int) = a + b in let g = add (print 1; 1) in g 2", "computed and kept"),
        ("let f (a : Int) = print a; fun (b : Int). b in f 1 (print 2; 2)", "before a later argument"),
        ("fun (f : Int -> Int). f 1", "a parameter of type Int -> Int"),
        ("fun (n : Int). array n 0", "a result of type Array Int"),
        ("uppercase \"a\"", "`uppercase`"),
    ] {
        let program = format!("let part =\n  ``{code}''\n``let unused = 0 in ~part''");
        let project = Project::new(&[("main.lrt", &program), ("out.c", "before")]);
        let done = project.lariat("gen --target c -o out.c main.lrt").finish();
        done.fails(1, words);
        done.fails(1, "main.lrt:2:");
        assert_eq!((&*done.stdout, &*project.read("out.c")), ("", "before"));
    }
}

#[test]
fn a_name_must_be_one_that_c_allows() {
    for name in ["int", "main", "sin", "EOF", "2x", "a-b", "f();//", "lr_add", "_f", "é"] {
        on_program(&format!("gen --target c --name {name} main.lrt"), "``fun (x : Int). x''").fails(2, "--name");
    }
    on_program("gen --name f main.lrt", "``1''").fails(2, "only with `--target c`");
}

#[test]
fn the_generators_names_are_kept() {
    let source = export("``fun (width : Float). let half (x : Float) = x / 2.0 in let radius = half width in radius''");
    assert!(source.contains("static double half(double x)") && source.contains("double radius = half(width);"));
}

#[test]
fn the_text_is_linear_in_long_and_deep_code() {
    for step in [
        "``let y = ~x + 1 in ~(go (n - 1) ``y'')''",
        "``~(go (n - 1) x) + 1''",
        "``if ~x = n then 1 else ~(go (n - 1) x)''",
        "``(if ~x < n then ~(go (n - 1) x) else 0) - 1''",
        "``let f (y : Int) = y + ~x in ~(go (n - 1) ``f 1'')''",
    ] {
        let size = |n: usize| {
            let generator = format!("let rec go (n : Int) (x : ``Int'') : ``Int'' = if n = 0 then x else {step}");
            export(&format!("{generator}\n``fun (x : Int). ~(go {n} ``x'')''")).len()
        };
        assert!(size(10_000) < 12 * size(1_000), "{step}");
    }
}

/// `LARIAT_CASES` sets the number of programs, and `LARIAT_SEED` the first seed.
#[test]
fn random_programs_agree_with_the_vm() {
    const PARTS: usize = 25;
    let Some(compiler) = Compiler::find() else { return };
    let setting = |name: &str, default: u64| env::var(name).map_or(default, |text| text.parse().unwrap());
    let (first, mut statuses) = (setting("LARIAT_SEED", 0), Vec::new());
    for seed in first..first + setting("LARIAT_CASES", 100).div_ceil(PARTS as u64) {
        let text = random::program(seed, PARTS);
        let program = lariat::compile(&text).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}"));
        let binary = compiler.build(&export(&text), if seed % 4 == 3 { OPTIMISED } else { SANITIZED });
        for part in (0..PARTS).map(|part| part.to_string()) {
            let mut printed = Vec::new();
            let status =
                program.runner().arguments([&part]).output(&mut printed).run().err().map_or(0, |it| it.exit_code());
            let (expected, found) = (String::from_utf8(printed).unwrap(), binary.run(&[&part], ""));
            let place = format!("seed {seed}, part {part}: {}\n{text}", found.stderr);
            assert_eq!((found.status, found.stdout), (i32::from(status), expected), "{place}");
            statuses.push(status);
        }
    }
    assert!(statuses.iter().filter(|&&status| status == 0).count() * 3 > statuses.len(), "most programs fail early");
}
