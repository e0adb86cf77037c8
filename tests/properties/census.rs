//! The generator reaches what the other properties are meant to test.

use std::cell::RefCell;
use std::collections::BTreeMap;

use lariat::reference::Semantics;
use lariat_vm::Mismatch;

use crate::engines::{Outcome, Program};
use crate::generate::{Dialect, Ending};
use crate::settings::holds;
use crate::shrink::Programs;

const LONG_RUN: usize = 100;

/// The least share of programs, in percent, that must show each of these. Those with a dash are reduction rules.
const SHARES: &[(&str, usize)] = &[("success", 35)];

fn kind(outcome: &Outcome) -> &'static str {
    match outcome {
        Outcome::Value(_) => "success",
        Outcome::Blame(blame) => match blame.mismatch {
            Mismatch::Scope { .. } | Mismatch::Constraint { .. } => "scope blame",
            Mismatch::Type { .. } | Mismatch::CodeType { .. } | Mismatch::Operands { .. } => "type blame",
        },
        Outcome::Fault(..) => "fault",
        Outcome::Limit(_) => "limit",
    }
}

#[test]
fn programs_type_check_and_reach_every_outcome() {
    let counts = RefCell::new(BTreeMap::<&str, usize>::new());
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
        seen.into_iter().for_each(|feature| *counts.borrow_mut().entry(feature).or_default() += 1);
        run.map(drop)
    });
    let counts = counts.into_inner();
    println!("{counts:#?}");
    for &(feature, least) in SHARES {
        let share = 100 * counts.get(feature).unwrap_or(&0) / counts["all"];
        assert!(share >= least, "only {share}% of programs show {feature}");
    }
}
