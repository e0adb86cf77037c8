//! The gradual guarantee: a program that succeeds gives the same result with less precise annotations.

use lariat::reference::Semantics;
use lariat_vm::Mode;
use proptest::prelude::*;

use crate::engines::{Outcome, Program};
use crate::generate::{Dialect, Ending};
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
        match edit {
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
    let cases = (Programs(Dialect::Explicit, Ending::Any), prop::collection::vec(edit, 1..12));
    holds(150, cases, |(source, edits)| {
        let precise = Program::check(&source.0, Dialect::Explicit)?;
        let expected = precise.reference(Semantics::Hyper)?;
        prop_assume!(matches!(expected.outcome, Outcome::Value(_)));
        let text = loosened(&source.0, &precise, &edits);
        let loose = Program::check(&text, Dialect::Gradual)?;
        prop_assert_eq!(&loose.reference(Semantics::Hyper)?, &expected, "hyper, on\n{}", text);
        prop_assert_eq!(&loose.vm(&loose.compile(Mode::default()), false).0, &expected, "the VM, on\n{}", text);
        Ok(())
    });
}
