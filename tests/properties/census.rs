//! The generator reaches what the other properties are meant to test.

use std::collections::BTreeMap;
use std::sync::Mutex;

use lariat_reference::Semantics;
use lariat_vm::Mismatch;

use crate::engines::{Outcome, Program};
use crate::generate::{Dialect, Ending};
use crate::settings::holds;
use crate::shrink::Programs;

/// In steps of the reference.
const LONG_RUN: usize = 100;

/// The least share of programs, in percent, that must show each outcome or use each reduction rule.
const SHARES: &[(&str, usize)] = &[
    ("success", 50),
    ("type blame", 8),
    ("scope blame", 3),
    ("fault", 2),
    ("a long run", 55),
    ("β-cast", 50),
    ("β-ec-cast", 8),
    ("β-sub-cast", 8),
    ("sub-cast-success", 2),
    ("sub-cast-sub-fail", 1),
    ("assign-cast", 30),
    ("set-index-cast", 2),
    ("cast-tuple", 40),
    ("rec-unfold", 20),
    ("δ-★", 8),
    ("code-λ", 30),
    ("code-for", 3),
    ("code-let-rec", 2),
    ("code-arm", 10),
    ("exact-tag", 30),
    ("quote-late", 20),
    ("variable-late", 1),
    ("splice-type", 15),
    ("typeof", 12),
    ("lift-★", 8),
    ("genlet", 15),
    ("bind", 8),
    ("defined", 4),
    ("match-guard", 15),
    ("field-★", 3),
    ("update", 2),
    ("δ-content", 15),
    ("run", 30),
];

fn kind(outcome: &Outcome) -> &'static str {
    match outcome {
        Outcome::Value(_) => "success",
        Outcome::Blame(blame) => match blame.mismatch {
            Mismatch::Scope { .. } | Mismatch::Constraint { .. } | Mismatch::BlockEnded(_) => "scope blame",
            Mismatch::Type { .. }
            | Mismatch::CodeType { .. }
            | Mismatch::Operands { .. }
            | Mismatch::Late { .. }
            | Mismatch::Arguments { .. } => "type blame",
        },
        Outcome::Fault(..) => "fault",
        Outcome::Limit(_) => "limit",
    }
}

#[test]
fn programs_type_check_and_reach_every_outcome() {
    let counts = Mutex::new(BTreeMap::<&str, usize>::new());
    holds(400, Programs(Dialect::Gradual, Ending::Any), |source| {
        let mut seen = Vec::new();
        let run = Program::gradual(&source)?.observed(Semantics::Hyper, &mut |_, step| {
            seen.extend(step.map(|step| step.rule));
            Ok(())
        });
        if seen.len() >= LONG_RUN {
            seen.push("a long run");
        }
        seen.extend(run.as_ref().ok().map(|run| kind(&run.outcome)));
        seen.push("all");
        seen.sort_unstable();
        seen.dedup();
        seen.into_iter().for_each(|feature| *counts.lock().unwrap().entry(feature).or_default() += 1);
        run.map(drop)
    });
    let counts = counts.into_inner().unwrap();
    println!("{counts:?}");
    for &(feature, least) in SHARES {
        let share = 100 * counts.get(feature).unwrap_or(&0) / counts["all"];
        assert!(share >= least, "only {share}% of programs show {feature}");
    }
}
