//! The tokens and the grammar of `.lrt`.

use lariat_compiler::syntax::Notation::Lrt;
use lariat_compiler::syntax::{Expr, Item};

use crate::{Reading, assert_outlines};

#[test]
fn operators_group_by_precedence() {
    assert_outlines(
        Lrt,
        &[
            (
                "a := b := c || d && e < f ^ g + h * -i j",
                "(:= a (:= b (|| c (&& d (< e (^ f (+ g (* h (neg (i j))))))))))",
            ),
            ("a - b - c / d % e", "(- (- a b) (% (/ c d) e))"),
            ("a ^ b ^ c", "(^ (^ a b) c)"),
            ("!a.(i).(j) <- ~f !x", "(<- (. (! a) i) j ((~ f) (! x)))"),
            ("g p[β] • x", "((• (g p[β])) x)"),
            ("f -1", "(- f 1)"),
            ("r:=!!r", "(:= r (! (! r)))"),
            ("1 + if a then b else c * 2", "(+ 1 (if a b (* c 2)))"),
            ("(- let x = 1 in a; b)", "(neg (let x = 1 in (; a b)))"),
            ("if a then if b then c else d", "(if a (if b c d))"),
        ],
    );
}

#[test]
fn literals_have_their_values() {
    assert_outlines(
        Lrt,
        &[
            ("(1_000, 1.5, 2e10, 1.0E-3, true, (), [||])", "(, 1000 1.5 20000000000.0 0.001 true () ([] ))"),
            ("(-4611686018427387904, - -5, -0.0, -2 * 3)", "(, -4611686018427387904 (neg -5) -0.0 (* -2 3))"),
            (r#""a\n\t\r\\\"\u{3bb} // ''""#, r#""a\n\t\r\\\"λ // ''""#),
        ],
    );
}

#[test]
fn spellings_mix_freely() {
    let expected = "(fun [a]. (∅<:a (fun x:(∀b (-> ? <Int>b)). (• (f <(~ x)>∅)))))";
    assert_outlines(
        Lrt,
        &[
            ("Λa. ε <: a ⇒ λ(x : ∀b. ★ → “Int”b). f ‶~x″ε •", expected),
            (r"/\a. eps <: a => \x : forall b. ? -> ``Int''b. f ``~x''eps @", expected),
            (
                "\u{feff}#!/bin/lariat\r\nΛa.\u{a0}ε <: a ⇒ fun (x : ∀b. ⋆ → ‘‘Int’’b). f /* /* */ */ ‘‘∼x’’ε • // end",
                expected,
            ),
        ],
    );
}

#[test]
fn names_are_compared_composed_but_strings_are_not() {
    assert_outlines(
        Lrt,
        &[
            ("cafe\u{301} \"e\u{301}\"", "(café \"e\\u{301}\")"),
            ("λx. xλ Été _y funny", "(fun x. (((xλ #Été) _y) funny))"),
            ("let eps = 1 in f eps import ε", "let eps = 1 // (((f eps) import) ε)"),
        ],
    );
}

#[test]
fn a_classifier_touches_its_quote() {
    assert_outlines(
        Lrt,
        &[
            ("f ``x''α ``x'' α ``x''?", "((((f <x>α) <x>) α) <x>?)"),
            ("if a then ``1''else ``~``2''''", "(if a <1> <(~ <2>)>)"),
            ("``λ (x:Int) α. ~c ''ε", "<(fun x:Int@α. (~ c))>∅"),
        ],
    );
}

#[test]
fn a_bare_name_after_a_code_binder_is_its_scope() {
    assert_outlines(
        Lrt,
        &[
            ("λ (x : Int) y. x", "(fun x:Int y. x)"),
            ("``λ (x : Int) a () b.~(λ (c : ?) d. c)''", "<(fun x:Int@a ()@b. (~ (fun c:? d. c)))>"),
            ("``let (a, _) b = p in for i c = 0 to 1 do () done''", "<(let@b (, a _) = p in (for i@c 0 1 ()))>"),
            (
                "``let rec f a (x : Int) b : Int = 1 and g () : Int = 2 in f''",
                "<(rec@a f x:Int@b:Int = 1 and g ():Int = 2 in f)>",
            ),
        ],
    );
}

#[test]
fn items_types_and_patterns() {
    assert_outlines(
        Lrt,
        &[
            ("", ""),
            (
                "import \"a.lrt\"\nlet f [a] _ () = 1 let y : T = 2; ",
                "import a.lrt // let f [a] _ () = 1 // let y:#T = 2",
            ),
            ("type A = | Int of Int * B -> ? | C and B = D", "type A=Int:(-> (* Int #B) ?)|C and B=D"),
            ("(x : ∀ a b. a <: b => Ref Array Int * (A -> B))", "x:(∀a (∀b (a<:b (* (Ref (Array Int)) (-> #A #B)))))"),
            (
                "match x with A (B c, -1, \"s\") -> 1 | -2.5 -> 2 | (()) -> 3",
                "(match x | (#A (, (#B c) -1 \"s\")) 1 | -2.5 2 | () 3)",
            ),
            ("let x = (a;) in while b do ``c;''; done", "let x = a // (while b <c>)"),
        ],
    );
}

#[test]
fn a_span_covers_the_parentheses_of_its_parts_but_not_its_own() {
    let reading = Reading::new(Lrt, "((f) (x))");
    let module = &reading.parsed.module;
    let Item::Expr(call) = module.items[0] else { panic!("not an expression") };
    let Expr::Apply(_, argument) = module.tree[call] else { panic!("not a call") };
    assert_eq!(reading.sources.text(module.tree.span(call)), "(f) (x)");
    assert_eq!(reading.sources.text(module.tree.label(argument)), "x");
}

#[test]
fn records() {
    assert_outlines(
        Lrt,
        &[
            ("type P = { x : Int, f : Int -> P, }", "type P={x=Int f=(-> Int #P)}"),
            ("f { x = 1, y } { z }", "((f {x=1 y=y}) {z=z})"),
            ("{ f p with x, y = a = b }", "(with (f p) {x=x y=(= a b)})"),
            ("{ f = fun x. a; x, g = 1; }", "{f=(fun x. (; a x)) g=1}"),
            ("f p.x.(i).y", "(f (.y (. (.x p) i)))"),
            ("!p.x + ``~p.x''", "(+ (.x (! p)) <(.x (~ p))>)"),
            ("let { x, y = Some (-1) } = p", "let {x=x y=(#Some -1)} = p"),
            ("f\n{ x = g\n1 }", "f // {x=(g 1)}"),
        ],
    );
}

#[test]
fn a_declaration_is_an_alias_only_if_it_cannot_be_a_variant() {
    assert_outlines(
        Lrt,
        &[
            ("type T = Int", "type T=Int"),
            ("type T = (Int)", "type T=alias Int"),
            ("type T = Int\n  * A and U = ?", "type T=alias (* Int #A) and U=alias ?"),
            ("type T = Array Int", "type T=alias (Array Int)"),
            ("type T = Array\n  Int", "type T=Array // #Int"),
            ("type T = Ref ``(Int)''", "type T=alias (Ref <Int>)"),
            ("type T = Ref ``1''", "type T=Ref // <1>"),
            ("type T = Array of T | Ref", "type T=Array:#T|Ref"),
            ("type T = M.T", "type T=alias #M.T"),
        ],
    );
}

#[test]
fn patterns_in_parameters_and_arms() {
    assert_outlines(
        Lrt,
        &[
            ("fun (a, b) { x } (c). a", "(fun (, a b) {x=x} c. a)"),
            ("let f ((a, _) : P) (Box b) = a", "let f (, a _):#P (#Box b) = a"),
            ("``fun ({ x } : P) a. x''", "<(fun {x=x}:#P@a. x)>"),
            ("match v with A x\n| B x if x > 0 -> 1 | _ -> 2", "(match v | (#A x)|(#B x) if (> x 0) 1 | _ 2)"),
            ("``match v with A x | B (x, _) a if x -> 1''", "<(match v | (#A x)|(#B (, x _))@a if x 1)>"),
        ],
    );
}

#[test]
fn qualified_names() {
    assert_outlines(
        Lrt,
        &[
            ("import \"a\" as A\nA.f A.B A.p.x", "import a as A // ((A.f #A.B) (.x A.p))"),
            ("import \"a\"\nas A", "import a // (as #A)"),
            ("match v with A.B A.C -> (v : Array Array.T)", "(match v | (#A.B #A.C) v:(Array #Array.T))"),
            ("fun x : A.B. x", "(fun x:#A.B. x)"),
            ("fun x : A.B -> A.C. x", "(fun x:(-> #A.B #A.C). x)"),
            ("``fun x : A.B a. x''", "<(fun x:#A.B@a. x)>"),
            ("fun x:Int.x", "(fun x:Int. x)"),
            ("fun x:Int.Some x.(0)", "(fun x:Int. (#Some (. x 0)))"),
            ("(f : forall A.Int)", "f:(∀A Int)"),
        ],
    );
}

#[test]
fn pipes_radixes_and_type_splices() {
    assert_outlines(
        Lrt,
        &[
            ("r := a || b |> f x |> g", "(:= r (|> (|> (|| a b) ((f x) _)) (g _)))"),
            ("(0xFf, 0b1_01, -0x4000_0000_0000_0000, 0x1e+1)", "(, 255 5 -4611686018427387904 (+ 30 1))"),
            ("``fun x : ~t. (x : Array ~(f n) * ~u)''", "<(fun x:(~ t). x:(* (Array (~ (f n))) (~ u)))>"),
        ],
    );
}
