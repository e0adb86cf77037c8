//! Traces, each beside its source.

use lariat_reference::{DEFAULT_MAX_STEPS, Options, Semantics, TraceEnd, TraceFormat, TraceOptions, trace};
use lariat_vm::Cause;

use crate::host::Recorder;
use crate::program::Program;

const EXTRUSION: &str = "let r : Ref ``Int''★ = ref ``0''ε in
``λ (x : Int) α. ~(r := ``x''α; !r)''ε;
!r";

fn options(semantics: Semantics) -> TraceOptions {
    TraceOptions { stepper: Options::new(semantics), format: TraceFormat::Text, max_steps: DEFAULT_MAX_STEPS }
}

fn unchecked() -> TraceOptions {
    let mut options = options(Semantics::Hyper);
    options.stepper.unchecked = true;
    options
}

fn traced(text: &str, options: &TraceOptions) -> (String, TraceEnd) {
    let (program, mut out) = (Program::new(text), Vec::new());
    let end = trace(&program.cc, &program.entry, &program.sources, options, &mut Recorder::default(), &mut out);
    (String::from_utf8(out).unwrap(), end.unwrap())
}

fn snapshot(text: &str, options: &TraceOptions) -> String {
    format!("{text}\n\n----\n\n{}", traced(text, options).0)
}

#[test]
fn extrusion_with_sequences() {
    insta::assert_snapshot!(snapshot(EXTRUSION, &options(Semantics::Sequences)));
}

#[test]
fn extrusion_with_hypercoercions() {
    insta::assert_snapshot!(snapshot(EXTRUSION, &options(Semantics::Hyper)));
}

#[test]
fn extrusion_unchecked() {
    insta::assert_snapshot!(snapshot(EXTRUSION, &unchecked()));
}

#[test]
fn star_quotes() {
    let text = "let square c = ``~c * ~c''\n``λ (x : Int). 1 + ~(square ``x'')''";
    insta::assert_snapshot!(snapshot(text, &options(Semantics::Hyper)));
}

#[test]
fn late_types_and_bindings_show_as_they_arrive() {
    let text = "let add a b = ``~a + ~b''\nwith_let (fun bind. add (bind ``1'') (genlet ``2''))";
    let (trace, _) = traced(text, &options(Semantics::Hyper));
    let mut rest = trace.as_str();
    for expected in ["block-open", "block t#1₁ = 1", "genlet\n", "types τ#1 = Int", "quote-late", "block-close"] {
        rest = rest.split_once(expected).unwrap_or_else(|| panic!("no {expected} in its place in\n{trace}")).1;
    }
}

#[test]
fn arrays_patterns_and_output() {
    let text = "type Box = Box of ?
let a = [|1, 2|]
for i = 1 to 1 do a.(i) <- 7 done;
match Box (a, \"two\\nlines\") with Box (_, s) → print s";
    insta::assert_snapshot!(snapshot(text, &options(Semantics::Hyper)));
}

#[test]
fn latex_document() {
    let latex = TraceOptions { format: TraceFormat::Latex, ..options(Semantics::Hyper) };
    let text = "print \"\\\\end{document} 50% #1 $_&^~ -- é 世\";\n``λ (größe_1 : Int) α. größe_1''ε";
    assert!(traced(text, &latex).0.is_ascii());
    insta::assert_snapshot!(snapshot(text, &latex));
}

#[test]
fn the_step_limit_is_exact_and_says_how_to_raise_it() {
    let with_limit = |max_steps: usize| traced("1 + 2 + 3", &TraceOptions { max_steps, ..options(Semantics::Hyper) });
    assert!(matches!(with_limit(2), (_, TraceEnd::Finished)));
    let (text, end) = with_limit(1);
    assert!(matches!(end, TraceEnd::StepLimit));
    assert!(text.ends_with("after 1 step. Raise the limit with --max-steps N.\n"), "{text}");
}

#[test]
fn open_code_does_not_run_even_unchecked() {
    let (text, end) = traced("``λ (x : Int). ~(let c : ? = ``print 1; x'' in run c; ``x'')''", &unchecked());
    assert!(matches!(end, TraceEnd::Failed(failure) if matches!(failure.cause, Cause::Blame(_))));
    assert!(text.contains("run-open") && !text.contains("output"), "{text}");
}

#[test]
fn control_characters_are_escaped() {
    let (text, _) = traced(r#"print "\u{1b}[2J\r"; "\u{202e}\u{7}""#, &options(Semantics::Hyper));
    assert!(text.contains(r"output \u{1b}[2J\r"), "{text}");
    assert!(!text.contains(['\u{1b}', '\r', '\u{202e}', '\u{7}']), "{text}");
}

#[test]
fn huge_terms_are_cut_short() {
    let (text, _) =
        traced("let c = ref ``1''ε\nfor _ = 1 to 60 do c := ``~(!c) + ~(!c)''ε done", &options(Semantics::Hyper));
    assert!(text.contains('…') && text.len() < 2 << 20);
}
