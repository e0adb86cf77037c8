//! Advice that can be followed: in the file's own notation, with names that are in scope, about what cannot be seen.

use lariat_compiler::diagnostic::Diagnostic;
use lariat_compiler::front::{Front, Options, Source};
use lariat_compiler::syntax::Notation::{self, Lar, Lrt};

/// All the words of a program's diagnostics.
fn said(notation: Notation, static_only: bool, text: &str) -> String {
    let source = Source { notation, ..Source::text("main", text) };
    let checked = Front::new(Options { static_only, ..Options::default() }).add_source(source, None);
    let words = |it: Diagnostic| {
        let labels = it.secondary.into_iter().map(|place| place.text);
        [it.message, it.primary.text].into_iter().chain(labels).chain(it.notes).chain(it.help)
    };
    checked.diagnostics.into_iter().flat_map(words).collect::<Vec<_>>().join("\n")
}

#[track_caller]
fn assert_advice(cases: &[(&str, &str)]) {
    for (program, words) in cases {
        let said = said(Lrt, false, program);
        assert!(said.contains(words), "{program}\nshould say {words}, but says\n{said}");
    }
}

#[test]
fn advice_for_s_expressions_is_in_their_notation() {
    let cases = [
        (false, "(‶ 1 ″ eps)", "is written `ε`"),
        (false, "(‶ 1 ″ b)", "`(λ b (x : Int) …)`"),
        (false, "(+ 1)", "`'+`"),
        (false, "(let* ([f (λ (n) (f n))]) 1)", "(fixλ f"),
        (false, "((λ (f : (→ ⋆ (Ref Str))) 1) 2)", "(→ ⋆ (Ref Str)) is expected"),
        (false, "((Λ (_ <: a <: ε) (‶ 1 ″ a)) 1)", "(∀\u{307} (_ <: a <: ε) (‶ Int ″ a))"),
        (false, "((λ (c : (‶ Int ″ ε)) c) 1)", "`(‶ 1 ″ ε)`"),
        (false, "(if #t 1 \"a\")", "the type ⋆"),
        (false, "(1 := 2)", "`(! x)`"),
        (false, "(1 [ε])", "only a `∀` value"),
        (false, "(~ 1)", "(‶ … ″ ε)"),
        (false, "(‶ (~ 1) ″ ε)", "`(‶ 1 ″ ε)`"),
        (false, "(‶ (‶ 1 ″ ε) ″ ε)", "`(~ …)`"),
        (false, "(‶ (Λ (_ <: a <: _) 1) ″ ε)", "`(~ (f [ε]))`"),
        (false, "(‶ (λ (x : ⋆) x) ″ ε)", "Str"),
        (false, "(λ (c) (‶ (λ (x : Int) (~ c)) ″ ε))", "`((~ c) :: T)`"),
        (false, "(‶ (λ a (x : Int) (~ (‶ x ″ ε))) ″ ε)", "the top level (ε)"),
        (false, "(Λ (_ <: a <: _) (Λ (_ <: b <: _) (λ (c : (‶ Int ″ a)) (‶ (~ c) ″ b))))", "`(Λ (a <: b <: _) …)`"),
        (false, "(Λ (_ <: b <: _) (Λ (_ <: a <: _) (λ (c : (‶ Int ″ a)) (‶ (~ c) ″ b))))", "`(Λ (_ <: a <: b) …)`"),
        (false, "(Λ (_ <: b <: _) ((Λ (_ <: a <: ε) 1) [b]))", "between its bounds"),
        (true, "(λ (x) 1)", "`(λ (x : Int) …)`"),
        (true, "(‶ 1 ″)", "`(‶ 1 ″ ε)`"),
    ];
    for (static_only, program, words) in cases {
        let said = said(Lar, static_only, program);
        assert!(said.contains(words), "{program}\nshould say {words}, but says\n{said}");
        for foreign in
            [" ?", "=>", "->", "``", "`run`", "lift", "(eps)", "fun ", "forall", "String", "Array", "@", "~("]
        {
            assert!(!said.contains(foreign), "{program}\nshould not say {foreign}, but says\n{said}");
        }
    }
}

#[test]
fn a_classifier_is_advised_only_where_it_is_in_scope() {
    const ADVISED: &str = "giving its destination the classifier a";
    const WITHHELD: &str = "define what receives it there too";
    assert_advice(&[
        ("``fun (x : Int) a. ~(let r = ref ``0''eps in r := ``x''a; ``x'')''", ADVISED),
        ("``fun (x : Int) a. ~((``x''a : ``Int''eps))''", ADVISED),
        ("let r = ref ``0''eps in ``fun (x : Int) a. ~(r := ``x''a; ``x'')''", WITHHELD),
        ("let r = ref ``0''eps in ``fun (x : Int). ~(r := ``x''; ``x'')''", WITHHELD),
        ("let f (c : ``Int''eps) = c in ``fun (x : Int) a. ~(f ``x''a)''", WITHHELD),
        ("``fun (x : Int) a. fun (y : Int) a. ~(``x''eps)''", WITHHELD),
        ("let f [a] (k : a <: eps => Int) [a] = k @", "is replaced by one inside"),
    ]);
}

#[test]
fn invisible_characters_are_named() {
    assert_advice(&[
        ("let ab = 1\na\u{200d}b", "U+200D (zero-width joiner)"),
        ("let a\u{200c}\u{200c}b = 1\nab", "U+200C (zero-width non-joiner)"),
        ("type Ab = Ab\nA\u{fe0f}b", "U+FE0F (variation selector)"),
        ("type R = { ab : Int }\n{ ab = 1 }.a\u{200d}b", "U+200D"),
        ("let ab = 1\na\u{200b}b", "U+200B (zero-width space) splits"),
        ("a\u{ad}b", "U+00AD (soft hyphen)"),
        ("1 // \u{202e}", "U+202E (right-to-left override)"),
        ("\"\u{2067}\"", "U+2067 (right-to-left isolate)"),
    ]);
    assert!(said(Lar, false, "1 ; \u{202e}").contains("U+202E"));
    assert_eq!(said(Lrt, false, "let a\u{200c}b = \"\u{200d}\\u{202e}\"\nnot \u{200b}true; a\u{200c}b"), "");
}

#[test]
fn a_qualifier_with_no_import_gets_one_suggested() {
    assert_advice(&[
        ("List.map", "`import \"std:list\" as List`"),
        ("(1 : List.List)", "`import \"std:list\" as List`"),
        ("Array.make 3 0", "`array n x`"),
        ("Hashtbl.create 1", "std:table"),
        ("Shapes.Square", "`as Shapes`"),
    ]);
}
