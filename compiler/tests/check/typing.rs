//! Which programs are accepted, and at what type.

use lariat_compiler::diagnostic::DiagnosticKind::{Extrusion, Type};

use crate::Outcome;

#[track_caller]
fn have_types(programs: &[(&str, &str)]) {
    for &(program, ty) in programs {
        assert_eq!(Outcome::of(program).ty(), ty, "{program}");
    }
}

#[track_caller]
fn have_one_error_at(programs: &[(&str, &str)]) {
    for &(program, place) in programs {
        assert_eq!(Outcome::of(program).fault(), (Type, place), "{program}");
    }
}

#[test]
fn what_is_left_out_is_unknown() {
    have_types(&[
        ("fun x _ (). x", "? -> ? -> Unit -> ?"),
        ("let rec f (n : Int) = n\nf", "Int -> ?"),
        ("let rec f = fun (n : Int). n\nf", "?"),
        ("let f (n : Int) = n\nf", "Int -> Int"),
        ("let rec f [a] (c : ``Int''a) : ``Int''a = c\nf", "forall a. ``Int''a -> ``Int''a"),
        ("([||], ([||] : Array Int))", "Array ? * Array Int"),
        ("let x = 1", "Unit"),
    ]);
}

#[test]
fn operators_take_the_type_of_a_known_operand() {
    have_types(&[
        ("fun x. (x + 1, 1.0 * x, x + x, x % x, -x)", "? -> Int * Float * ? * ? * ?"),
        ("fun x. (x ^ x, x < x, x && x, x = ())", "? -> String * Bool * Bool * Bool"),
    ]);
    have_one_error_at(&[
        ("1.0 % 2.0", "1.0"),
        ("fun x. x + \"a\"", "\"a\""),
        ("true < false", "true"),
        ("(1, not) = (1, not)", "(1, not)"),
        ("-true", "true"),
    ]);
}

#[test]
fn unknown_absorbs_in_a_join() {
    have_types(&[
        ("fun d. if true then (1, d) else (d, 2)", "? -> ? * ?"),
        ("if true then fun (x : Int). 1 else fun x. 2", "? -> Int"),
        ("fun d. if true then ref (1, 2) else ref (1, d)", "? -> Ref (Int * ?)"),
        ("fun d. [|d, 1, true|]", "? -> Array ?"),
        ("if true then ``1''eps else ``2''", "``Int''?"),
    ]);
    have_one_error_at(&[
        ("fun d. [|1, true, d|]", "true"),
        ("if true then ref 1 else ref 1.0", "ref 1.0"),
        ("if true then 1", "1"),
    ]);
}

#[test]
fn code_joins_at_the_nearest_common_scope() {
    let choice = "fun (x : ``Int''a) (y : ``Int''b). if true then x else y";
    assert!(Outcome::of(&format!("/\\a b. a <: b => {choice}")).ty().ends_with("``Int''b -> ``Int''b"));
    assert!(Outcome::of(&format!("/\\a b c. a <: c => b <: c => {choice}")).ty().ends_with("``Int''c"));
    assert_eq!(Outcome::of(&format!("/\\a b. {choice}")).fault(), (Type, "y"));
    let functions = "/\\a b. if true then fun (x : ``Int''a). 1 else fun (x : ``Int''b). 2";
    assert_eq!(Outcome::of(functions).ty(), "forall a. forall b. ``Int''eps -> Int");
    assert_eq!(Outcome::of("/\\a. if true then ref ``1''a else ref ``1''eps").fault().0, Extrusion);
}

#[test]
fn an_expected_type_reaches_quotes() {
    for program in [
        "let c : ``Int''eps = let n = 1 in print n; if true then ``n'' else match n with _ -> ``2''",
        "let p : ``Int''eps * Int = (``1'', 2)",
        "let f : forall a. eps <: a => Int -> ``Int''a = /\\b. eps <: b => fun (n : Int). ``n''",
        "let r = ref ``0''eps\nr := ``1''",
        "let a = [|``0''eps|]\na.(0) <- ``1''",
        "type T = Code of ``Int''eps\nCode ``1''",
        "run ``1''",
    ] {
        assert!(Outcome::of_static(program).checked.entry.is_some(), "{program}");
    }
    have_types(&[("(if true then ``true'' else (1 : ?) : ``Int'')", "``Int''?")]);
}

#[test]
fn a_splice_takes_the_type_of_its_place() {
    for (code, ty) in [
        ("if ~a then ~b else 1.0", "Float"),
        ("(~a + ~b) * -(~a) / 2.0", "Float"),
        ("~a.(~b) * 2.0", "Float"),
        ("(~a + ~b, ~a < ~b, ~a ^ ~b, ~a % ~b, -(~a))", "? * Bool * String * Int * ?"),
        ("~a; ~b 1; for i = ~a to ~b do ~a done; while ~a do ~b done", "Unit"),
        ("~a := 1.0; ~b.(0) <- true; !(~a) ^ \"s\"", "String"),
        ("(let x = 1 in ~a; (~b, fun (y : Int). ~a) : Bool * (Int -> Float))", "Bool * (Int -> Float)"),
        ("if true then (~a, 1) else (2.0, ~b)", "Float * Int"),
        ("let x : Float = ~a in sqrt ~b +  x", "Float"),
        ("[|~a, 1.0|]", "Array Float"),
        ("a * 2.0 + b", "Float"),
        ("let x = ~a in x + 1", "Int"),
        ("let x = ~a + ~b in x * 2.0", "Float"),
        ("(length ~a, print ~b)", "Int * Unit"),
        ("(~a, [|b|])", "? * Array ?"),
    ] {
        assert_eq!(Outcome::of(&format!("fun a b. ``{code}''")).ty(), format!("? -> ? -> ``{ty}''?"), "{code}");
    }
    have_one_error_at(&[
        ("fun c. ``let x = ~c in (x + 1, x * 2.0)''", "2.0"),
        ("fun c. ``(~c + ~c) ^ \"s\"''", "~c + ~c"),
        ("fun (c : ``Int -> ?''). ``1 + ~c''", "c"),
    ]);
}

#[test]
fn code_has_no_meta_forms() {
    have_one_error_at(&[
        ("type T = A of ?\n``A 1''", "A"),
        ("type T = A of ?\n``fun (t : T). 1''", "T"),
        ("``lift 1''", "lift 1"),
        ("``genlet 1''", "genlet 1"),
        ("``/\\a. 1''", "/\\a. 1"),
        ("``fun x. x''", "x"),
        ("``let rec f (n : Int) = n in 1''", "f (n : Int)"),
        ("let a = [|1|]\n``a.(0)''", "a"),
        ("~1", "~1"),
    ]);
}

#[test]
fn built_in_names_can_be_shadowed_but_forms_are_not_values() {
    have_types(&[
        ("let ref x y = 1\nref", "? -> ? -> Int"),
        ("let sqrt = 2\n``sqrt + 1''", "``Int''?"),
        ("run ``fun (x : Int). x'' 1", "Int"),
        ("fun d. (lift d, lift 1, run d)", "? -> ``?''eps * ``Int''eps * ?"),
        ("type T = A of Int\nA", "Int -> T"),
    ]);
    have_one_error_at(&[("let p = print", "print"), ("array 3", "array"), ("lift (1, not)", "(1, not)")]);
}

#[test]
fn patterns_and_definitions_are_well_formed() {
    have_one_error_at(&[
        ("let (x, x) = (1, 2)", "x"),
        ("let (x, y) = (1, 2, 3)", "(x, y)"),
        ("let rec f x = 1 and f y = 2", "f"),
        ("let rec n = 1 + 1", "1 + 1"),
        ("type T = A | B and U = A", "A"),
        ("type T = A of Int\nmatch A 1 with A -> 0", "A"),
        ("type T = A\nA 1", "A 1"),
        ("match 1 with true -> 0", "true"),
    ]);
}

#[test]
fn a_static_program_has_no_unknown() {
    for (program, place, cause) in [
        ("(1 : ?)", "?", "written"),
        ("fun x. 1", "x", "parameter"),
        ("let rec f (n : Int) = n", "f (n : Int)", "let rec"),
        ("fun (c : ``Int''). 1", "``Int''", "code type"),
        ("``1''", "``1''", "quote"),
        ("fail \"no\"", "fail", "fail"),
        ("[||]", "[||]", "empty array"),
    ] {
        let outcome = Outcome::of_static(program);
        assert_eq!(outcome.fault(), (Type, place));
        assert!(outcome.error().message.contains(cause), "{}", outcome.error().message);
    }
}
