//! The casts and run-time checks that programs elaborate to.

use lariat_compiler::cc::Term;
use lariat_compiler::front::Options;

use crate::Outcome;

/// Each cast as `label: from => to`, and each other run-time check by name, outermost first.
fn checks(program: &str) -> Vec<String> {
    let Outcome { front, checked } = Outcome::of(program);
    let (tree, mut checks) = (&front.program().tree, Vec::new());
    let mut pending = vec![checked.entry.expect("the program is well typed").root];
    while let Some(term) = pending.pop() {
        let label = front.sources().text(tree.span(term));
        match tree[term] {
            Term::Cast { from, to, .. } => {
                checks.push(format!("{label}: {} => {}", front.type_text(from, 80), front.type_text(to, 80)));
            }
            Term::Here(..) => checks.push("here".to_owned()),
            Term::ExactTag(..) => checks.push("exact tag".to_owned()),
            Term::CloseResult(_) => checks.push(format!("close {label}")),
            _ => {}
        }
        pending.extend(tree.children(term).into_iter().rev());
    }
    checks
}

fn scope_searches(program: &str) -> Vec<String> {
    checks(program).into_iter().filter(|check| !check.contains("=>")).collect()
}

#[test]
fn equal_types_need_no_cast() {
    assert!(checks("let rec f (n : Int) : Int = if n = 0 then 1 else n * f (n - 1)\nf 3").is_empty());
    assert!(checks("let id x = x\nlet twice x = id (id x)").is_empty());
}

#[test]
fn a_label_is_the_term_that_is_cast() {
    assert_eq!(checks("let g f = f (1, 2)"), ["f: ? => ? -> ?", "(1, 2): Int * Int => ?"]);
    assert_eq!(checks("let d : ? = 1\nd"), ["1: Int => ?", "close d"]);
}

#[test]
fn a_quote_looks_for_its_scope_only_when_it_must() {
    assert!(scope_searches("let f (n : Int) = ``fun (x : Int). x + n''").is_empty());
    assert!(scope_searches("let f [a] (c : ``Int''a) = ``fun (x : Int). x + ~c''a").is_empty());
    assert_eq!(scope_searches("let f c = ``fun (x : Int). x + ~c''"), ["here", "exact tag"]);
}

#[test]
fn annotations_loosen_to_unknown_but_code_keeps_its_type() {
    let program = "let f [a] (n : Int -> Int) (d : ?) (k : Int -> Ref ``Int''a) : ``Int''a = ``(1 : Int)''";
    let Outcome { front, checked } = Outcome::with(Options { list_loosenings: true, ..Options::default() }, program);
    let edits: Vec<_> =
        checked.loosenings.iter().map(|edit| (front.sources().text(edit.span), edit.replacement.as_str())).collect();
    assert_eq!(edits, [("Int -> Int", "?"), ("Int -> Ref ``Int''a", "? -> Ref ``Int''?"), ("``Int''a", "``Int''?")]);
}
