//! The text of elaborated programs.

use lariat_compiler::front::{Front, Options, Source};
use lariat_compiler::print::print_cc;
use lariat_vm::Span;

/// Each label is shown as its column.
fn elaborated(text: &str) -> String {
    let mut front = Front::new(Options::default());
    let entry = front.add_source(Source::text("test", text), None).entry.expect(text);
    print_cc(front.program(), entry.root, &|span: Span| front.sources().locate(span).column.to_string())
}

#[test]
fn casts_show_their_types_and_labels() {
    assert_eq!(elaborated("fun r. !r + 1"), "fun (r : ?). (!(r⟨? ⇒ Ref ? at 9⟩))⟨? ⇒ Int at 8⟩ + 1");
}

#[test]
fn forms_that_act_on_the_unknown_type_are_marked() {
    assert_eq!(elaborated("fun x. lift (-x * x @)"), "fun (x : ?). lift★ (-★ x *★ x •★)");
}

#[test]
fn so_are_records_whose_fields_are_found_by_name() {
    let text = "fun p. match p with { x } -> { p with x = p.x }";
    assert_eq!(elaborated(text), "fun (p : ?). match p with | {★ x } -> { p with★ x = p.★x }");
}

#[test]
fn late_types_are_numbered_and_shown_where_they_arrive() {
    let text = elaborated("fun c (t : Type). ``fun (x : ~t). ~c''");
    for part in ["exact_tag", "given τ1 = ~t,", "fun (x : τ1)", " : τ2)"] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn classifiers_of_one_name_are_told_apart() {
    let text = "fun [a] (c : ``Int''a) [a]. eps <: a => c";
    assert_eq!(elaborated(text), r"/\a. fun (c : ``Int''a). /\a#2. eps <: a#2 => c");
}

#[test]
fn an_inner_match_does_not_take_the_outer_arms() {
    let text = "type T = A of Int | B  match B with A n -> (match n with -1 -> 0) | B -> 1";
    assert_eq!(elaborated(text), "match B with | A n -> (match n with | -1 -> 0) | B -> 1");
}
