//! Several sources checked by one front end.

use lariat_compiler::front::{Front, Options, Source};
use lariat_vm::Base;

use crate::imports::Files;

fn session() -> Front {
    Front::new(Options { interactive: true, ..Options::default() })
}

/// The type of an input, or `None` if it has an error.
fn enter(front: &mut Front, text: &str) -> Option<String> {
    let entry = front.add_source(Source::text("input", text), None).entry?;
    Some(front.type_text(entry.ty, 80))
}

#[test]
fn definitions_persist_unless_they_fail_or_are_rolled_back() {
    let mut front = session();
    enter(&mut front, "type T = A\nlet x = A").unwrap();
    assert_eq!(enter(&mut front, "let x = 1\ntype T = B\nmissing"), None);
    assert_eq!(enter(&mut front, "let x = true\nx").as_deref(), Some("Bool"));
    front.roll_back();
    assert_eq!(enter(&mut front, "(x : T)").as_deref(), Some("T"));
    assert_eq!(enter(&mut front, "B"), None);
}

#[test]
fn sources_are_independent_outside_a_session() {
    let mut front = Front::new(Options::default());
    enter(&mut front, "let x = 1").unwrap();
    assert_eq!(enter(&mut front, "x"), None);
}

#[test]
fn an_import_runs_again_only_if_its_entry_was_rolled_back() {
    let (mut front, mut files) = (session(), Files::new(&[("library", "let (a, b) = (1, 2)")]));
    let mut import = |front: &mut Front| {
        let checked = front.add_source(Source::text("input", "import \"library\"\nlet c = a"), Some(&mut files));
        (checked.entry.unwrap().exports.len(), checked.variables.len())
    };
    assert_eq!(import(&mut front), (3, 1));
    front.roll_back();
    assert_eq!(import(&mut front), (3, 1));
    assert_eq!(import(&mut front), (1, 1));
}

#[test]
fn a_host_function_is_in_both_stages() {
    let mut front = session();
    front.register_host_function("scale", &[Base::Int, Base::Float], Base::Float);
    assert_eq!(
        enter(&mut front, "(scale 1, ``scale''eps)").unwrap(),
        "(Float -> Float) * ``Int -> Float -> Float''eps"
    );
}

#[test]
fn a_front_end_can_be_shared_between_threads() {
    let mut front = session();
    enter(&mut front, "let x = 1").unwrap();
    let shared = std::sync::Arc::new(front);
    let ty = std::thread::spawn(move || enter(&mut Front::clone(&shared), "x")).join().unwrap();
    assert_eq!(ty.as_deref(), Some("Int"));
}

#[test]
fn records_and_aliases_are_echoed_and_rolled_back() {
    let mut front = session();
    let input = "type P = { x : Int, y : A } and A = (Float) and V = | Int";
    let mut declarations = front.add_source(Source::text("input", input), None).declarations;
    declarations.sort();
    assert_eq!(declarations, ["type A = (Float)", "type P = { x : Int, y : Float }", "type V = Int"]);
    assert_eq!(enter(&mut front, "type Q = { x : Int, y : A }\nmissing"), None);
    assert_eq!(enter(&mut front, "{ x = 1, y = 1.0 }").as_deref(), Some("P"));
}
