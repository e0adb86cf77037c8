//! The three rules of layout.

use lariat_compiler::syntax::Notation::Lrt;

use crate::{assert_errors, assert_outlines};

#[test]
fn column_one_starts_an_item_outside_brackets() {
    assert_outlines(
        Lrt,
        &[
            ("f\nx\n-1\n(y)\n!r", "f // x // -1 // y // (! r)"),
            ("f\n x\n - 1\n+ 2", "(+ (- (f x) 1) 2)"),
            ("(f\nx\n-1)", "(- (f x) 1)"),
            ("while a do f\nx;\ny done", "(while a (; (f x) y))"),
            ("let f x = a; b;\nc", "let f x = (; a b) // c"),
            ("let f x =\nlet y = 1 in\ny\nz", "let f x = (let y = 1 in y) // z"),
            ("let x = -1\ny", "let x = -1 // y"),
            ("let a = 1; let b = 2\na", "let a = 1 // let b = 2 // a"),
            ("let a = f (); let b = 2 in b", "let a = (; (f ()) (let b = 2 in b))"),
        ],
    );
}

#[test]
fn an_indented_branch_is_a_block() {
    assert_outlines(
        Lrt,
        &[
            ("(if c then\n   a;\n   b\n else\n   d;\n   e;\n f)", "(; (if c (; a b) (; d e)) f)"),
            ("(if c then\n\ta;\n        b;\n)", "(if c (; a b))"),
            ("(if c then a;\n           b)", "(; (if c a) b)"),
            ("(if c then\n   a; b)", "(; (if c a) b)"),
            ("(if c then\n   a;\n     b)", "(; (if c a) b)"),
            (" if c then\n a;\n b", "(if c a) // b"),
            ("if c then a else\n  if d then b;\n  e", "(if c a (; (if d b) e))"),
            ("if c then a\nelse if d then\n  b;\n  e", "(if c a (if d (; b e)))"),
        ],
    );
}

#[test]
fn moving_left_closes_branches_and_matches() {
    assert_outlines(
        Lrt,
        &[
            ("(if c then\n   let x = 1 in\n   a;\n   b;\n d)", "(; (if c (let x = 1 in (; a b))) d)"),
            ("(if c then let x = 1 in a;\n d)", "(if c (let x = 1 in (; a d)))"),
            ("(if c then\n   f (a;\n b))", "(if c (f (; a b)))"),
            ("let f x =\n  match x with\n  | A -> a;\n   b;\n  c", "let f x = (; (match x | #A (; a b)) c)"),
            ("if a then\n  if b then c\nelse d", "(if a (if b c) d)"),
            ("if a then\n  if b then c\n  else d", "(if a (if b c d))"),
            ("match x with\n| A ->\n  match y with\n  | B -> 1\n| C -> 2", "(match x | #A (match y | #B 1) | #C 2)"),
            ("match x with\n| A -> match y with B -> 1\n| C -> 2", "(match x | #A (match y | #B 1 | #C 2))"),
        ],
    );
    assert_errors(
        Lrt,
        &[("let x =\n    if a then b\n  else c", "3:3 unexpected `else` (an `else` or `|` that starts")],
    );
}

#[test]
fn a_pipe_that_starts_a_line_closes_what_a_statement_would() {
    assert_outlines(
        Lrt,
        &[
            ("let y = x\n|> f\n|> g", "let y = (|> (|> x (f _)) (g _))"),
            ("match x with\n| A -> a\n|> f", "(|> (match x | #A a) (f _))"),
            ("match x with\n| A -> a\n  |> f\n| B -> b", "(match x | #A (|> a (f _)) | #B b)"),
            ("if c then\n  a\n  |> f\nelse\n  b\n|> g", "(|> (if c (|> a (f _)) b) (g _))"),
            ("if c then a else if d then b else e\n|> f", "(|> (if c a (if d b e)) (f _))"),
            ("if c then a\n  |> f\nelse b |> g", "(if c (|> a (f _)) (|> b (g _)))"),
            ("if c then a else let y = b in\ny\n|> f", "(if c a (let y = b in (|> y (f _))))"),
            ("if c then\n  (a\n|> f)", "(if c (|> a (f _)))"),
        ],
    );
}
