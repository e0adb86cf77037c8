//! Records, aliases, alternatives, pipes and the operations that take many types.

use lariat_compiler::diagnostic::DiagnosticKind;
use lariat_compiler::front::Options;

use crate::Outcome;

const POINT: &str = "type Point = { x : Int, y : Float }\n";

#[track_caller]
fn have_types(cases: &[(&str, &str)]) {
    for (program, ty) in cases {
        assert_eq!(Outcome::of(&format!("{POINT}{program}")).ty(), *ty, "{program}");
    }
}

/// Each program has one error, at the given text, whose message or help holds the given words.
#[track_caller]
fn are_refused(cases: &[(&str, &str, &str)]) {
    for &(program, place, words) in cases {
        let outcome = Outcome::of(&format!("{POINT}{program}"));
        let said = format!("{} {:?}", outcome.error().message, outcome.error().help);
        assert_eq!(outcome.fault(), (DiagnosticKind::Type, place), "{program}");
        assert!(said.contains(words), "{program}\nshould say {words}, but says {said}");
    }
}

fn warnings(program: &str) -> Vec<String> {
    let checked = Outcome::of(program).checked;
    assert!(checked.entry.is_some(), "{:#?}", checked.diagnostics);
    checked.diagnostics.into_iter().map(|warning| warning.message).collect()
}

#[test]
fn records() {
    have_types(&[
        ("{ y = 1.0, x = 1 }", "Point"),
        ("fun (p : Point). (p.y, { p with x = 1 })", "Point -> Float * Point"),
        ("fun p. (p.z, { p with z = 1 })", "? -> ? * ?"),
        ("fun ({ y } : Point) { z }. (y, z)", "Point -> ? -> Float * ?"),
        ("type Other = { x : Int, y : Float }\n({ x = 1, y = 1.0 }, ({ x = 1, y = 1.0 } : Point))", "Other * Point"),
    ]);
    are_refused(&[
        ("{ x = 1 }", "{ x = 1 }", "lacks the field `y`"),
        ("{ x = 1, y = 1.0, z = 1 }", "z", "no field `z`"),
        ("{ x = 1, y = 1.0, x = 2 }", "x", "twice"),
        ("{ x = 1, y = 1 }", "1", "Float is expected"),
        ("{ other = 1 }", "{ other = 1 }", "declare its type first"),
        ("type Q = { x : Int }\n({ x = 1 } : Point)", "{ x = 1 }", "lacks the field `y`"),
        ("type Q = { a : Int, a : Int }", "a", "twice"),
        ("type Q = { count : Int }\nfun (q : Q). q.cuont", "cuont", "did you mean `count`?"),
        ("fun (p : Point). { p with z = 1 }", "z", "no field `z`"),
        ("{ (1, 2) with x = 1 }", "(1, 2)", "only a record has fields"),
        ("let { x } = 1", "{ x }", "matches a record"),
        ("type Q = { c : Ref Int }\nfun (q : Q). !q.c", "q", "`!(p.x)`"),
        ("type Q = { c : ``Int'' }\nfun (q : Q). ``~q.c''", "q", "`~(p.x)`"),
        ("Point", "Point", "is a type"),
    ]);
}

#[test]
fn aliases() {
    have_types(&[
        (
            "type A = B * B and B = Array C and C = (Point)\nfun (a : A). a",
            "Array Point * Array Point -> Array Point * Array Point",
        ),
        ("type L = ? * M and M = Nil | Cons of L\nCons", "? * M -> M"),
        ("type G = ? -> Int\nfun (c : ``G''). 1", "``? -> Int''? -> Int"),
    ]);
    are_refused(&[
        ("type A = Array A", "A", "recursive"),
        ("type A = (B) and B = Int -> A", "A", "recursive"),
        ("type G = ? -> Int\n``fun (f : G). 1''", "G", "cannot use the type"),
        ("type T = A of ``U'' and U = B of Array V and V = C of ?", "U", "cannot use the type U"),
    ]);
    for (declaration, count) in
        [("Int", 1), ("Point", 1), ("Ref", 1), ("| Int", 0), ("(Int)", 0), ("Id", 0), ("Int | Bool", 0)]
    {
        assert_eq!(warnings(&format!("{POINT}type Id = {declaration}")).len(), count, "{declaration}");
    }
}

#[test]
fn a_declared_type_is_no_larger_than_a_cast_can_take() {
    let aliases: String = (0..18).map(|level| format!("type A{} = A{level} * A{level}\n", level + 1)).collect();
    let fault = |last: &str| Outcome::of(&format!("type A0 = (Int)\n{aliases}{last}")).fault().0;
    assert_eq!(fault("type B = A18 * A18"), DiagnosticKind::Limit);
    assert_eq!(fault("type B = { both : A18 * A18 }"), DiagnosticKind::Limit);
}

#[test]
fn alternatives_and_guards() {
    const T: &str = "type T = A of Int * Int | B of Int * ? | C of String\nfun (t : T). match t with ";
    have_types(&[
        (&format!("{T}A p | B p -> p"), "T -> Int * ?"),
        (&format!("{T}A (n, _) | B (n, _) -> n"), "T -> Int"),
    ]);
    are_refused(&[
        (&format!("{T}A p | C _ -> p"), "C _", "does not bind `p`"),
        (&format!("{T}A _ | B _ | C s -> s"), "A _", "does not bind `s`"),
        (&format!("{T}A (x, _) | C x -> x"), "x", "String in this alternative"),
        (&format!("{T}C s if s -> 1"), "s", "condition"),
    ]);
}

#[test]
fn a_missed_case_counts_alternatives_and_fields_but_not_guards() {
    let missed = |arms: &str| {
        let types = "type T = A | B of Bool | C of R and R = { on : Bool, next : T }";
        let warnings = warnings(&format!("{types}\nfun t. match t with {arms}"));
        warnings.first().and_then(|warning| warning.split('`').nth(3)).map(str::to_owned)
    };
    assert_eq!(missed("A | B _ | C _ -> 0"), None);
    assert_eq!(missed("A | C _ -> 0").as_deref(), Some("B _"));
    assert_eq!(missed("A | C _ -> 0 | B b if b -> 1").as_deref(), Some("B _"));
    assert_eq!(missed("A | C _ | B true -> 0 | _ if true -> 1").as_deref(), Some("B false"));
    assert_eq!(missed("A if true -> 0 | _ -> 1"), None);
    assert_eq!(missed("x if x > 0 -> 0"), None);
    assert_eq!(missed("{ on = true } | { on = false, next = _ } -> 0"), None);
    assert_eq!(missed("{ on = true } | { next = A } -> 0").as_deref(), Some("{ on = false, next = B _ }"));
}

#[test]
fn a_piped_value_is_an_argument() {
    have_types(&[
        ("1 |> ref |> array 2", "Array (Ref Int)"),
        ("[||] |> fun (a : Array Int). a", "Array Int"),
        ("1.0 |> max 2.0 |> (0.0 |> min)", "?"),
        ("1.0 |> max 2.0", "Float"),
    ]);
    are_refused(&[("1 |> not", "1", "this argument"), ("1 |> array", "array", "both its arguments")]);
    assert_eq!(Outcome::of_static("``1'' |> run").ty(), "Int");
}

#[test]
fn operations_on_many_types() {
    have_types(&[
        ("fun (p : Point) d. (p = d, [|p|] <> [||], compare p d, hash p)", "Point -> ? -> Bool * Bool * Int * Int"),
        (
            "fun d. (abs d, abs 1.0, min d d, max d \"a\", min (d, 1) (1.0, d))",
            "? -> ? * Float * ? * String * (Float * Int)",
        ),
        ("(abs, min 1, compare, hash)", "? * ? * ? * ?"),
    ]);
    are_refused(&[
        ("(1, ref 1) = (1, ref 1)", "(1, ref 1)", "no function, cell or code"),
        ("fun d. d = [|``1''|]", "[|``1''|]", "no function, cell or code"),
        ("type A = A of B and B = { f : Unit -> A }\nfun (a : A). hash a", "a", "no function, cell or code"),
        ("(1, 2) = (1, 2, 3)", "(1, 2, 3)", "need one type"),
        ("(1, true) < (1, true)", "(1, true)", "compare a b < 0"),
        ("min 1 2.0", "2.0", "need one type"),
        ("abs \"a\"", "\"a\"", "Int or Float"),
    ]);
}

#[test]
fn parts_with_no_join_need_an_expected_type() {
    have_types(&[
        ("let f b : ``?'' = if b then ``1'' else ``true''", "Unit"),
        ("let id x = x\nid (match 1 with 0 -> 1 | _ -> \"a\")", "?"),
        ("(fun b. (if b then 1 else \"a\", 1) : ?)", "?"),
        ("([|(1, 1), (1, \"a\")|] : Array (Int * ?))", "Array (Int * ?)"),
    ]);
    are_refused(&[
        ("if true then 1 else \"a\"", "\"a\"", "the one before it"),
        ("print [|1, \"a\"|]", "\"a\"", "the one before it"),
        ("((if true then \"a\" else 1) : Int)", "\"a\"", "Int is expected"),
    ]);
}

#[test]
fn a_static_program_may_fail_at_a_written_type() {
    assert_eq!(Outcome::of_static("((fail \"no\" : Int), (exit 1 : Bool), min 1 2)").ty(), "Int * Bool * Int");
    for (program, place) in [("fail \"no\"", "fail"), ("exit 1", "exit"), ("min 1", "min"), ("fun (a, b). 1", "(a, b)")]
    {
        assert_eq!(Outcome::of_static(program).fault(), (DiagnosticKind::Type, place));
    }
}

#[test]
fn loosening_keeps_the_names_that_decide_something() {
    let program = "type Old = { x : Int } and New = { x : Int } and Box = { old : Old } and C = ``Int''\n\
                   let f (a : Old * Int) (b : New) (c : C) (d : Box) = 1\nf ({ x = 1 }, 2)";
    let Outcome { front, checked } = Outcome::with(Options { list_loosenings: true, ..Options::default() }, program);
    let edits: Vec<_> =
        checked.loosenings.iter().map(|edit| (front.sources().text(edit.span), edit.replacement.as_str())).collect();
    assert_eq!(edits, [("Old * Int", "Old * ?"), ("New", "?")]);
}

#[test]
fn loosening_spares_a_function_that_code_uses() {
    let program = "let shared (n : Int) : Int = n\nlet other (b : Bool) = ``shared 1''";
    let Outcome { front, checked } = Outcome::with(Options { list_loosenings: true, ..Options::default() }, program);
    assert_eq!(checked.loosenings.iter().map(|edit| front.sources().text(edit.span)).collect::<Vec<_>>(), ["Bool"]);
}
