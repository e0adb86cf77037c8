//! The S-expression notation.

use lariat_compiler::syntax::Notation::Lar;
use lariat_compiler::syntax::{Expr, ExprId, is_incomplete};

use crate::{Reading, assert_errors, assert_outlines};

#[test]
fn text_is_read_as_racket_reads_it() {
    assert_outlines(
        Lar,
        &[
            ("#lang racket\n#| #| |# |# [f #;(g) #; #;a b -5] ; end", "(f -5)"),
            ("(begin #t #false +1 () 1+ - a#b x' ‶a″ fun)", "(; true false 1 () 1+ - a#b x' ‶a″ fun)"),
            (r#"(f"a\x41\101\u3bb\'\n;")"#, r#"(f "aAAλ'\n;")"#),
            ("(λ (f : (Int . → . Str)) f)", "(fun f:(-> Int String). f)"),
            ("(“\u{a0}(cafe\u{301} “a b”) ” ε)", "<(café \"a b\")>∅"),
        ],
    );
}

#[test]
fn meta_forms() {
    assert_outlines(
        Lar,
        &[
            ("(λ (x) (λ (r : (Ref ⋆)) (r := (! (ref x)))))", "(fun x. (fun r:(Ref ?). (:= r (! (new x)))))"),
            ("(let* ([x 1] [(y : Bool) #t]) (if y x (begin x)))", "(let x = 1 in (let y:Bool = true in (if y x x)))"),
            ("(let* () 1 2)", "(; 1 2)"),
            ("(fixλ f (x : Int) : Unit (f x))", "(rec f x:Int:Unit = (f x) in f)"),
            ("((Λ (ε <: a <: _) 1) [b])", "(• (• (fun [a]. (∅<:a (a<:a 1)))[b]))"),
            ("(λ (f : (∀̇ (_ <: a <: b) (‶ ⋆ ″ ⋆))) f)", "(fun f:(∀a (a<:a (a<:b <?>?))). f)"),
        ],
    );
}

#[test]
fn code_binders_with_and_without_their_scopes() {
    assert_outlines(
        Lar,
        &[
            ("(‶ (λ a (x : Int) (λ (y : Int) ((~ c) :: Int))) ″ e)", "<(fun x:Int@a. (fun y:Int. (~ c):Int))>e"),
            ("(fixλ a f (x : Int) : Int x)", "(rec@a f x:Int:Int = x in f)"),
            ("(fixλ a f b (x : Int) : Int x)", "(rec@a f x:Int@b:Int = x in f)"),
            ("(let* ([(x a) 1] [(y : b Int) 2]) y)", "(let@a x = 1 in (let@b y:Int = 2 in y))"),
        ],
    );
}

#[test]
fn constants_are_curried_functions_on_int() {
    assert_outlines(
        Lar,
        &[
            ("(('% a) ('sub1 ('zero? b)))", "(% a:Int (- (= b:Int 0):Int 1):Int)"),
            ("((quote -) 1)", "((fun m:Int n:Int. (- m n)) 1)"),
            ("'sub1", "(fun m:Int. (- m 1))"),
        ],
    );
}

#[test]
fn a_label_is_the_enclosing_form() {
    let cases = [
        ("(begin (f x) 1)", "(f x)"),
        ("(r := x)", "(r := x)"),
        ("(! x)", "(! x)"),
        ("(x [a])", "(x [a])"),
        ("(~ x)", "(~ x)"),
        ("(if x 1 2)", "(if x 1 2)"),
        ("(fixλ f (y : Int) : Int x)", "(fixλ f (y : Int) : Int x)"),
        ("(let* ([(y : Int) x]) y)", "[(y : Int) x]"),
        ("(('+ x) 1)", "('+ x)"),
    ];
    for (text, label) in cases {
        let reading = Reading::new(Lar, text);
        let tree = &reading.parsed.module.tree;
        let is_x = |&expr: &ExprId| matches!(tree[expr], Expr::Variable(name) if reading.names.text(name) == "x");
        let x = (0..tree.expr_count()).map(ExprId::new).find(is_x).unwrap();
        assert_eq!(reading.sources.text(tree.label(x)), label);
    }
}

#[test]
fn malformed_text_is_refused() {
    assert_errors(
        Lar,
        &[
            ("", "expected a term"),
            ("(f\n x]", "2:3 expected `)`"),
            ("(f x))", "1:6 this `)` closes nothing"),
            ("1 2", "1:3 a file holds one term"),
            ("(f 1 2)", "exactly one argument"),
            ("(‶ 1″ ε)", "space around each mark"),
            ("(λ (x : Float) x)", "1:9 expected a type"),
            ("(f [⋆])", "classifier"),
            ("'add1", "unknown constant"),
            ("(f #;)", "after this mark"),
            ("\"\\q\"", "1:2 unknown escape"),
            ("4611686018427387904", "does not fit"),
            ("a\u{1b}b", "`a\\u{1b}b`"),
        ],
    );
    assert_eq!(Reading::new(Lar, "(begin (if 1) (λ x))").errors().len(), 2);
    assert!(is_incomplete("(f (g", Lar) && !is_incomplete("(f))", Lar));
}
