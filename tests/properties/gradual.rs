//! The gradual guarantee: a program that succeeds gives the same result with less precise annotations.

use lariat_compiler::front;
use lariat_reference::Semantics;
use lariat_vm::Mode;
use proptest::prelude::*;

use crate::engines::{Outcome, Program};
use crate::generate::{Dialect, Ending, SHARED_PREFIXES};
use crate::settings::holds;
use crate::shrink::Programs;

#[derive(Clone, Copy, Debug)]
enum Edit {
    Keep,
    /// As `lariat lattice` does, which keeps the `T` of each code type.
    Loosen,
    Erase,
}

/// The edits repeat over the program's meta-stage annotations.
fn loosened(text: &str, program: &Program, edits: &[Edit]) -> String {
    let mut text = text.to_owned();
    for (loosening, edit) in program.loosenings.iter().rev().zip(edits.iter().cycle()) {
        let range = loosening.span.start as usize..loosening.span.end as usize;
        let line = text[..range.start].rsplit('\n').next().unwrap_or_default();
        match edit {
            _ if SHARED_PREFIXES.iter().any(|prefix| line.starts_with(prefix)) => {}
            Edit::Keep => {}
            Edit::Loosen => text.replace_range(range, &loosening.replacement),
            Edit::Erase => text.replace_range(range, "?"),
        }
    }
    text
}

#[test]
fn loosening_annotations_keeps_a_successful_result() {
    let edit = prop_oneof![2 => Just(Edit::Keep), 1 => Just(Edit::Loosen), 1 => Just(Edit::Erase)];
    let cases = (Programs(Dialect::Gradual, Ending::Any), prop::collection::vec(edit, 1..12));
    holds(150, cases, |(source, edits)| {
        let precise = Program::with_options(&source.0, front::Options { list_loosenings: true, ..Default::default() })?;
        let expected = precise.reference(Semantics::Hyper)?;
        prop_assume!(matches!(expected.outcome, Outcome::Value(_)));
        let text = loosened(&source.0, &precise, &edits);
        let loose = Program::check(&text, Dialect::Gradual)?;
        prop_assert_eq!(&loose.reference(Semantics::Hyper)?, &expected, "hyper, on\n{}", text);
        prop_assert_eq!(&loose.vm(&loose.compile(Mode::default()), false).0, &expected, "the VM, on\n{}", text);
        Ok(())
    });
}

/// The program must succeed with `precise` in place of its `#`, and be blamed with `loose`.
fn assert_loosening_blames(template: &str, precise: &str, loose: &str) {
    let outcome = |annotation: &str| {
        let program = Program::check(&template.replace('#', annotation), Dialect::Gradual).unwrap();
        program.reference(Semantics::Hyper).unwrap().outcome
    };
    assert!(matches!(outcome(precise), Outcome::Value(_)));
    assert!(matches!(outcome(loose), Outcome::Blame(_)));
}

/// With nothing expected of it, the inner quote is built at *here*, and so is not closed.
#[test]
fn an_annotation_may_be_what_gives_a_quote_its_classifier() {
    let template = "``fun (x : Int). ~(let c : # = ``fun (y : Int). ~``y'' '' in lift (run c 1))''";
    assert_loosening_blames(template, "``Int -> Int''eps", "``Int -> Int''?");
}

/// With nothing known of it, the operand is taken to be an `Int`.
#[test]
fn an_annotation_may_be_what_gives_a_splice_its_type() {
    assert_loosening_blames("let c : # = ``1.5''eps in ``~c + ~c''eps", "``Float''eps", "?");
}
