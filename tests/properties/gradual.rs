//! The gradual guarantee: a program that succeeds gives the same result with less precise annotations.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use lariat_compiler::front;
use lariat_reference::Semantics;
use lariat_vm::Mode;
use proptest::prelude::*;

use crate::engines::{Outcome, Program, Run};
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

/// The edits repeat over the program's meta-stage annotations. `is_fixed` says, by its text, which must stay.
fn loosened(text: &str, program: &Program, edits: &[Edit], is_fixed: fn(&str) -> bool) -> String {
    let mut text = text.to_owned();
    for (loosening, edit) in program.loosenings.iter().rev().zip(edits.iter().cycle()) {
        let range = loosening.span.start as usize..loosening.span.end as usize;
        let line = text[..range.start].rsplit('\n').next().unwrap_or_default();
        match edit {
            _ if SHARED_PREFIXES.iter().any(|prefix| line.starts_with(prefix)) => {}
            _ if is_fixed(&text[range.clone()]) => {}
            Edit::Keep => {}
            Edit::Loosen => text.replace_range(range, &loosening.replacement),
            Edit::Erase => text.replace_range(range, "?"),
        }
    }
    text
}

/// If the program fails as one of the exceptions in `docs/paper.md` does, picks out the annotations that it may need.
fn listed_exception(attempt: &Result<(Run, Program), TestCaseError>) -> Option<fn(&str) -> bool> {
    let failure = match attempt {
        Ok((Run { outcome: Outcome::Blame(blame), .. }, _)) => format!("{:?}", blame.mismatch),
        Err(error @ TestCaseError::Fail(_)) => error.to_string(),
        _ => return None,
    };
    if failure.starts_with("Scope") || failure.contains("scope extrusion") {
        Some(|annotation| annotation.contains("''a"))
    } else if failure.contains("an empty array") {
        Some(|annotation| annotation.contains("Array"))
    } else {
        None
    }
}

#[test]
fn loosening_annotations_keeps_a_successful_result() {
    let edit = prop_oneof![2 => Just(Edit::Keep), 1 => Just(Edit::Loosen), 1 => Just(Edit::Erase)];
    let cases = (Programs(Dialect::Gradual, Ending::Any), prop::collection::vec(edit, 1..12));
    let (tried, excused) = (AtomicUsize::new(0), AtomicUsize::new(0));
    holds(100, cases, |(source, edits)| {
        let precise = Program::with_options(&source.0, front::Options { list_loosenings: true, ..Default::default() })?;
        let expected = precise.reference(Semantics::Hyper)?;
        prop_assume!(matches!(expected.outcome, Outcome::Value(_)));
        let loosen_and_run = |is_fixed: fn(&str) -> bool| {
            let text = loosened(&source.0, &precise, &edits, is_fixed);
            let checked = Program::check(&text, Dialect::Gradual);
            (text, checked.and_then(|loose| Ok((loose.reference(Semantics::Hyper)?, loose))))
        };
        let (mut text, mut attempt) = loosen_and_run(|_| false);
        tried.fetch_add(1, Relaxed);
        if let Some(is_needed) = listed_exception(&attempt) {
            excused.fetch_add(1, Relaxed);
            (text, attempt) = loosen_and_run(is_needed);
        }
        let (hyper, loose) = attempt?;
        prop_assert_eq!(&hyper, &expected, "hyper, on\n{}", text);
        prop_assert_eq!(&loose.vm(&loose.compile(Mode::default()), false).0, &expected, "the VM, on\n{}", text);
        Ok(())
    });
    // The exceptions are rare, so a fault that passes for one shows here.
    let (tried, excused) = (tried.into_inner(), excused.into_inner());
    println!("{excused} of {tried} programs met a listed exception");
    assert!(excused <= 1 + tried / 100, "too many programs met an exception");
}

/// How the program ends with `annotation` in place of its `#`, or `None` if it is rejected.
fn outcome_with(template: &str, annotation: &str) -> Option<Outcome> {
    let program = Program::check(&template.replace('#', annotation), Dialect::Gradual).ok()?;
    Some(program.reference(Semantics::Hyper).unwrap().outcome)
}

#[test]
fn late_types_and_exact_tags_need_no_annotation() {
    for (template, precise) in [
        ("let c : # = ``1.5''eps in ``~c + ~c''eps", "``Float''eps"),
        ("``fun (x : Int). ~(let c : # = ``fun (y : Int). ~``y'' '' in lift (run c 1))''", "``Int -> Int''eps"),
    ] {
        assert!(matches!(outcome_with(template, precise), Some(Outcome::Value(_))), "{template}");
        assert_eq!(outcome_with(template, "?"), outcome_with(template, precise), "{template}");
    }
}

/// Those that `docs/paper.md` lists.
#[test]
fn the_known_exceptions_are_still_exceptions() {
    for (template, precise) in [
        ("let a : # = [||] in lift a", "Array Int"),
        ("type A = { x : Int }\ntype B = { x : Int }\nlet p : # = { x = 1 } in (p : A)", "A"),
        ("let c : # = ``[||]'' in ``(~c : Array Float)''", "``Array Float''"),
        ("``fun (x : Int) a. ~(lift (run (let c : # = ``x'' in ``0'')))''", "``Int''a"),
    ] {
        assert!(matches!(outcome_with(template, precise), Some(Outcome::Value(_))), "{template}");
        assert!(matches!(outcome_with(template, "?"), Some(Outcome::Blame(_))), "{template}");
    }
    let nested = "``fun (x : Int) a. ~(with_let (fun bind. (``(fun (y : Int) b. ~``x''b) 0'' : #))) + 0''";
    assert!(matches!(outcome_with(nested, "``Int''a"), Some(Outcome::Value(_))));
    assert_eq!(outcome_with(nested, "?"), None);
    let shared = "let f (x : #) = x\n``f 1''";
    assert_eq!([outcome_with(shared, "Int"), outcome_with(shared, "?")], [Some(Outcome::Value("1".into())), None]);
}
