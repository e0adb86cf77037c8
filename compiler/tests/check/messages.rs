//! What errors and warnings say.

use std::fmt::Write;

use lariat_compiler::diagnostic::DiagnosticKind;

use crate::Outcome;

/// Each program above its diagnostics.
fn transcript(programs: &[&str]) -> String {
    let mut out = String::new();
    for program in programs {
        let Outcome { front, checked } = Outcome::of(program);
        writeln!(out, "{program}").unwrap();
        for diagnostic in &checked.diagnostics {
            writeln!(out, "  {:?}: {}", diagnostic.kind, diagnostic.message).unwrap();
            for place in [&diagnostic.primary].into_iter().chain(&diagnostic.secondary) {
                writeln!(out, "    [{}] {}", front.sources().text(place.span), place.text).unwrap();
            }
            diagnostic.notes.iter().for_each(|note| writeln!(out, "    note: {note}").unwrap());
            diagnostic.help.iter().for_each(|help| writeln!(out, "    help: {help}").unwrap());
        }
        out.push('\n');
    }
    out
}

#[test]
fn extrusion() {
    let programs = [
        "let r = ref ``0''eps in ``fun (x : Int). ~(r := ``x + 1''; ``x'')''",
        "let r = ref ``0''eps in ``fun (x : Int) a. ~(r := ``x''a; ``x'')''",
        "``fun (x : Int) a. fun (y : Int) b. ~(``y''a)''eps",
        "``fun (x : Int) a. ~(lift (run ``x''a))''",
        "``fun (x : Int). ~(lift (run ``x''))''",
        "let f [a] [b] (c : ``Int''a) = ``~c''b",
        "let f [a] (g : ``Int''a -> Int) = ``let y b = 1 in ~(lift (g ``y''b))''a",
        "let f [a] (c : ``Int''a) = ``let y b = 1 in ~(``~c + y''b)''",
        "let f [a] : Ref ``Int''a = ref ``0''eps",
        "let f [a] (k : a <: eps => Int) = k @",
    ];
    insta::assert_snapshot!(transcript(&programs));
}

#[test]
fn mismatches() {
    let programs = [
        "let f (g : Int * Int -> Bool) = 1 in f (fun (p : Int * Float). true)",
        "let f (x : Int) : Int = print x; let y = 1 in \"no\"",
        "let n = ref 0 in n + 1",
        "2.0 * 3",
        "if true then 1 else \"one\"",
        "let add (a : Int) (b : Int) = a + b in add (1, 2)",
        "let f (n : Int) = ``n'' in ``~f 1''",
        "``let a = [||] in a.(0) <- 1.5''",
        "let table = [|1|] in ``table.(0)''",
        "let twice x = 2 * x\n``twice 1''",
        "let c = ``1'' in ``c + 1''",
        "``fun (x : Int). ~(lift x)''",
        "``fun x. x + 1''",
        "type T = A\nlet old = A\ntype T = A\nmatch old with A -> 1",
    ];
    insta::assert_snapshot!(transcript(&programs));
}

#[test]
fn unknown_names() {
    let programs = [
        "let total = 1 in totla",
        "print_endline \"hi\"; len [|1|]; True",
        "let f n = f n",
        "type Tree = Leaf\nlet t : Tre = Laef",
        "let n : Integer = 1",
        "let f [alpha] = ``1''alhpa",
        "``fun (x : Int) y. x + y''",
        "``let f x = x + 1 in f 2''",
        "``let x = 1 in let f x = x + 1 in f''",
    ];
    insta::assert_snapshot!(transcript(&programs));
}

#[test]
fn independent_errors_are_all_reported_and_nothing_follows_from_them() {
    let program =
        "let a = missing 1\nlet b = a + 1\nlet c = ``~a.(b) + ~(b 1)''\nlet d : Bool = 1\nif d then 1 + true else c";
    let Outcome { front, checked } = Outcome::of(program);
    let places: Vec<_> = checked.diagnostics.iter().map(|error| front.sources().text(error.primary.span)).collect();
    assert_eq!(places, ["missing", "1", "true"]);
}

#[test]
fn a_semicolon_in_place_of_in_is_pointed_out() {
    let outcome = Outcome::of("let x = 1; print x");
    assert_eq!(outcome.error().help.as_deref(), Some("a `;` continues the definition of `x`; end it with `in`"));
}

#[test]
fn a_comparison_that_looks_like_an_assignment_gets_a_warning() {
    let warned = |statements: &str| {
        let Outcome { front, checked } = Outcome::of(&format!("let n = 0 let a = [|0|]\n{statements}"));
        assert!(checked.entry.is_some());
        checked.diagnostics.iter().map(|it| front.sources().text(it.primary.span).to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(warned("n = 1\n(n = 2; n)"), ["n = 1", "n = 2"]);
    assert_eq!(warned("for i = 0 to 1 do print i; a.(0) = i done"), ["a.(0) = i"]);
    assert_eq!(warned("while n = 1 do n = 2 done"), ["n = 2"]);
    assert!(warned("print (n = 1); n = 2").is_empty());
}

#[test]
fn a_match_is_told_the_case_that_it_misses() {
    let missed = |arms: &str| {
        let outcome = Outcome::of(&format!("type L = Nil | Cons of Int * L\nfun l. match l with {arms}"));
        assert!(outcome.checked.entry.is_some());
        let warning = outcome.checked.diagnostics.iter().find(|it| it.kind == DiagnosticKind::Warning)?;
        warning.message.split('`').nth(3).map(str::to_owned)
    };
    assert_eq!(missed("Nil -> 0").as_deref(), Some("Cons _"));
    assert_eq!(missed("Nil -> 0 | Cons (_, Nil) -> 1").as_deref(), Some("Cons (_, Cons _)"));
    assert_eq!(missed("(Nil, _) -> 0 | (_, true) -> 1").as_deref(), Some("(Cons _, false)"));
    assert_eq!(missed("Nil -> 0 | Cons (_, Nil) -> 1 | Cons (_, Cons _) -> 2"), None);
    assert_eq!(missed("Nil -> 0 | other -> 1"), None);
    assert_eq!(missed("0 -> 0 | 1 -> 1"), None);
}
