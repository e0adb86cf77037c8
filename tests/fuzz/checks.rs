//! What must hold of any bytes at all. Each fuzz target calls one of these, which panics at a fault.

use std::io;
use std::time::Duration;

use lariat::{Compiler, Error, Kind, Native, Program, Runner, Syntax};
use lariat_compiler::source::{SourceMap, decode};
use lariat_compiler::symbols::Names;
use lariat_compiler::syntax::{self, Notation};

const MAX_HEAP: usize = 2 << 20;
const MAX_CODE_SIZE: usize = 5_000;
const TIMEOUT: Duration = Duration::from_millis(100);

pub fn parse_lrt(bytes: &[u8]) {
    parse(bytes, Notation::Lrt);
}

pub fn parse_lar(bytes: &[u8]) {
    parse(bytes, Notation::Lar);
}

/// Each complaint points into the text, and is safe to show on a terminal.
fn parse(bytes: &[u8], notation: Notation) {
    let Ok(text) = decode(bytes) else { return };
    let mut sources = SourceMap::default();
    let Ok(file) = sources.add("input", &text) else { return };
    let file = &sources[file];
    let parsed = syntax::parse(file, notation, &mut Names::default());
    assert!(!parsed.incomplete || !parsed.diagnostics.is_empty(), "an unfinished program was accepted");
    for complaint in parsed.diagnostics.iter().chain(&parsed.warnings) {
        assert!(file.text().get(file.range(complaint.primary.span)).is_some(), "{complaint:?}");
        assert!(!complaint.message.contains(char::is_control), "{complaint:?}");
    }
}

/// Checks, compiles and runs the bytes in both notations. Any code that they generate is printed and read back.
pub fn pipeline(bytes: &[u8]) {
    let Ok(text) = decode(bytes) else { return };
    for syntax in [Syntax::Lrt, Syntax::Lar] {
        let compiler = Compiler::new().imports(false).syntax(syntax);
        match compiler.compile("input", &text) {
            Ok(program) => exercise(&program, compiler.fully_static(true).compile("input", &text).is_ok()),
            Err(error) => {
                assert!(matches!(kind_of(&error), Kind::Syntax | Kind::Type | Kind::Io | Kind::Limit), "{error}")
            }
        }
    }
}

fn exercise(program: &Program, fully_static: bool) {
    assert!(!program.type_text().is_empty());
    let ending = run(limited(program).native(Native::Off));
    match ending {
        Err(Kind::Limit) => return,
        Ok(_) | Err(Kind::Runtime | Kind::Exit) => {}
        Err(kind) => assert!(kind == Kind::Blame && !fully_static, "{kind:?}"),
    }
    assert_ends_alike(limited(program).collect_always(), &ending);
    assert_ends_alike(limited(program).native(Native::Always), &ending);
    assert_ends_alike(limited(program).native(Native::Eager).collect_always(), &ending);

    let Ok(code) = limited(program).generate() else { return };
    let reread = Compiler::new().imports(false).fully_static(true).compile("generated", &code);
    let reread = reread.unwrap_or_else(|error| panic!("{error}\nin the generated code\n{code}"));
    // The generator may have taken input that the code would now get.
    if !code.contains("read_line") && !code.contains("at_eof") {
        assert_ends_alike(limited(&reread), &ending);
    }
}

/// The shown value, or the kind of error.
type Ending = Result<String, Kind>;

fn run(runner: Runner<'_>) -> Ending {
    runner.run().and_then(|outcome| outcome.show()).map_err(|error| kind_of(&error))
}

#[track_caller]
fn assert_ends_alike(runner: Runner<'_>, expected: &Ending) {
    let ending = run(runner);
    assert!(ending == *expected || ending == Err(Kind::Limit), "{ending:?}, but earlier {expected:?}");
}

fn limited(program: &Program) -> Runner<'_> {
    let runner = program.runner().arguments(["3", "2"]).input(&b"1\n2.5\ntext"[..]).output(io::sink());
    runner.max_heap(MAX_HEAP).max_code_size(MAX_CODE_SIZE).timeout(TIMEOUT)
}

/// Words the error too, since that can fail as well.
fn kind_of(error: &Error) -> Kind {
    assert!(!error.to_string().is_empty());
    error.kind()
}
