//! Corners of the language, and the places where the two semantics differ.

use lariat_reference::{Options, Semantics};
use lariat_vm::{Cause, Fault};

use crate::host::Recorder;
use crate::program::{BOTH, Program};

fn assert_prints(text: &str, expected: &str) {
    for semantics in BOTH {
        let mut host = Recorder::default();
        Program::new(text).run_checked(semantics, &mut host).unwrap();
        assert_eq!(host.output.trim_end(), expected, "{text}");
    }
}

fn assert_fault(text: &str, expected: Fault) {
    for semantics in BOTH {
        let cause = Program::new(text).run(Options::new(semantics)).unwrap_err().cause;
        assert!(matches!(&cause, Cause::Fault(fault) if *fault == expected), "{text}: {cause:?}");
    }
}

#[test]
fn values_show_as_source() {
    assert_prints(
        "type W = Wrap of ?\n(Wrap (-2), Wrap (-2.0), Wrap (Wrap \"a\"))",
        r#"(Wrap (-2), Wrap (-2.0), Wrap (Wrap "a"))"#,
    );
    assert_prints("(``1 + 2'', ref 1, not, substring \"a\")", "(1 + 2, <ref>, <fun>, <fun>)");
    assert_prints("let a = array 2 (0 : ?)\na.(1) <- a;\n(a, a)", "([|0, <cycle>|], [|0, <cycle>|])");
}

#[test]
fn showing_never_casts() {
    assert_prints("let a = [|(true : ?)|]\n(a : Array Int)", "[|true|]");
}

#[test]
fn integers_have_63_bits() {
    let least = "let least = -4611686018427387903 - 1\n";
    assert_fault(&format!("{least}least / (-1)"), Fault::Overflow);
    assert_fault(&format!("{least}(-least)"), Fault::Overflow);
    assert_prints(&format!("{least}(least % (-1), truncate (float least) = least)"), "(0, true)");
    assert_prints("for i = 4611686018427387903 to 4611686018427387903 do print i done", "4611686018427387903");
}

#[test]
fn built_ins_check_their_arguments() {
    assert_fault("truncate 4611686018427387904.0", Fault::Truncate(4611686018427387904.0));
    assert_fault("substring \"λx\" 1 2", Fault::Substring { start: 1, count: 2, length: 2 });
    assert_fault("array (-1) 0", Fault::NegativeLength(-1));
    assert_fault("read_line ()", Fault::EndOfInput);
    assert_fault("arg 0", Fault::Argument { index: 0, count: 0 });
}

#[test]
fn a_recursive_function_instantiates_itself_under_a_binder() {
    let text = "
let rec nest [α] (n : Int) (c : ``Int''α) : ``Int''α =
  if n = 0 then c else ``let x β = ~c + 1 in ~(nest[β] (n - 1) ``x''β)''α
nest[ε] 3 ``0''ε";
    assert_prints(text, "3");
}

#[test]
fn run_casts_its_result_as_the_code_was_cast() {
    assert_prints("let c : ``? * ?'' = ``(1, λ (x : Int). x + 1)''\nlet (n, f) = run c\nf n", "2");
}

/// The coercion on the parameter becomes `Bool?; ⊥`, which among sequences is a normal form.
#[test]
fn only_hypercoercions_fail_at_once_on_a_doomed_projection_in_code() {
    let program = Program::new(
        "let cell = ref (``λ (x : Int). x'' : ``? -> Int'')
let view = ((cell : Ref ``Bool -> Int'') : Ref ``? -> Int'')
!view; 1",
    );
    assert_eq!(program.run(Options::new(Semantics::Sequences)).unwrap(), "1");
    assert!(matches!(program.run(Options::new(Semantics::Hyper)).unwrap_err().cause, Cause::Blame(_)));
}

#[test]
fn hypercoercions_keep_tail_calls_in_constant_space() {
    let peak_size = |semantics: Semantics, calls: usize| {
        let program = Program::new(&format!(
            "let rec even (n : Int) : ? = if n = 0 then (true : ?) else (odd (n - 1) : ?)
and odd (n : Int) : Bool = if n = 0 then false else even (n - 1)
even {calls}"
        ));
        let (mut stepper, mut peak) = (program.stepper(Options::new(semantics)), 0);
        while stepper.step(&mut Recorder::default()).unwrap().is_some() {
            peak = stepper.measures().size.max(peak);
        }
        peak
    };
    assert_eq!(peak_size(Semantics::Hyper, 10), peak_size(Semantics::Hyper, 100));
    assert!(peak_size(Semantics::Sequences, 10) + 90 <= peak_size(Semantics::Sequences, 100));
}
