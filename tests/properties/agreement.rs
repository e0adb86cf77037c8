//! The VM, in each of its configurations, and both reference semantics give the same results.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use lariat_compiler::cc::{Term, TermId};
use lariat_compiler::types::{Type, TypeId};
use lariat_reference::Semantics;
use lariat_vm::{Blame, Builtin, CastMode, Mismatch, Mode, Span};
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use crate::engines::{Outcome, Program, Run};
use crate::generate::{Dialect, Ending};
use crate::settings::holds;
use crate::shrink::{Programs, Source};

impl Program {
    /// The source and target of each cast with this label. A late quote's value is cast too, from the quote's own type.
    fn casts_at(&self, label: Span) -> Vec<TypeId> {
        let tree = &self.cc.tree;
        let ends = |term: TermId| match tree[term] {
            Term::Cast { from, to, .. } if tree.span(term) == label => Some([from, to]),
            Term::Quote { ty, late, .. } if tree.span(term) == label && !tree[late].is_empty() => Some([ty, ty]),
            _ => None,
        };
        (0..tree.term_count()).map(TermId::new).filter_map(ends).flatten().collect()
    }

    fn holds_tuple(&self, ty: TypeId) -> bool {
        let ty = self.cc.symbols.types.get(ty);
        matches!(ty, Type::Tuple(_)) || ty.parts().any(|part| self.holds_tuple(part))
    }

    /// Whether merging casts early could turn one of these failures into the other.
    ///
    /// Composition is associative, labels and all, except where a cast checks the parts of a value at once: those of a
    /// tuple, and the type and tag of code. So both failures must be of casts, and one must be of such a check.
    fn may_swap(&self, one: &Blame, other: &Blame) -> bool {
        let is_eager = |blame: &Blame| match blame.mismatch {
            Mismatch::Scope { .. } | Mismatch::CodeType { .. } => true,
            _ => self.casts_at(blame.label).into_iter().any(|ty| self.holds_tuple(ty)),
        };
        let is_cast = |blame: &Blame| {
            !matches!(blame.mismatch, Mismatch::Constraint { .. } | Mismatch::Operands { .. })
                && !self.casts_at(blame.label).is_empty()
        };
        is_cast(one) && is_cast(other) && (is_eager(one) || is_eager(other))
    }

    /// A built-in function that is passed as a value faults where it was named, since a tail call leaves no caller.
    fn names_builtin(&self, place: Span) -> bool {
        Builtin::ALL.iter().any(|builtin| builtin.name() == self.sources.text(place))
    }

    fn agrees(&self, engine: &str, run: &Run, hyper: &Run) -> TestCaseResult {
        let same_outcome = match (&run.outcome, &hyper.outcome) {
            (Outcome::Blame(one), Outcome::Blame(other)) => one.label == other.label || self.may_swap(one, other),
            (Outcome::Fault(one, place), Outcome::Fault(other, _)) if self.names_builtin(*place) => one == other,
            (one, other) => one == other,
        };
        let (found, expected) = (&run.outcome, &hyper.outcome);
        prop_assert!(same_outcome, "{engine}: {}\nhyper: {}", self.describe(found), self.describe(expected));
        prop_assert_eq!(&run.output, &hyper.output, "{} and hyper print differently", engine);
        Ok(())
    }

    fn describe(&self, outcome: &Outcome) -> String {
        match outcome {
            Outcome::Blame(Blame { label: place, .. }) | Outcome::Fault(_, place) => {
                format!("{outcome:?} at {}", self.sources.text(*place))
            }
            _ => format!("{outcome:?}"),
        }
    }
}

fn vm_agrees(quick: u32, dialect: Dialect) {
    let (blamed, swapped) = (AtomicUsize::new(0), AtomicUsize::new(0));
    holds(quick, Programs(dialect, Ending::Any), |source| {
        let program = Program::check(&source.0, dialect)?;
        let (hyper, plain) = (program.reference(Semantics::Hyper)?, program.compile(Mode::default()));
        let (run, code) = program.vm(&plain, false);
        program.agrees("vm", &run, &hyper)?;
        // These cost little beside the rest, so one long run tests them too.
        code.iter()
            .try_for_each(|code| program.is_closed_and_well_typed(code).and_then(|()| program.reads_back(code)))?;
        if let (Outcome::Blame(one), Outcome::Blame(other)) = (&run.outcome, &hyper.outcome) {
            blamed.fetch_add(1, Relaxed);
            swapped.fetch_add(usize::from(one.label != other.label), Relaxed);
        }
        prop_assert_eq!(program.vm(&plain, true).0, run, "collecting changes the result");
        let counting = program.compile(Mode { count_casts: true, ..Mode::default() });
        program.agrees("vm, counting casts", &program.vm(&counting, false).0, &hyper)?;
        let naive = program.compile(Mode { casts: CastMode::Naive, ..Mode::default() });
        program.agrees("vm, with naive casts", &program.vm(&naive, false).0, &hyper)
    });
    // `may_swap` cannot tell whether both casts would fail. That is rare, so a fault that hides behind it shows here.
    let (blamed, swapped) = (blamed.into_inner(), swapped.into_inner());
    println!("the label differs in {swapped} of {blamed} blamed programs");
    assert!(swapped <= 2 + blamed / 100, "too many labels differ");
}

#[test]
fn the_vm_agrees_with_hyper() {
    vm_agrees(350, Dialect::Gradual);
}

/// With no ★ in the way, the back end unboxes and inlines the most.
#[test]
fn the_vm_agrees_on_static_programs() {
    vm_agrees(100, Dialect::Static);
}

#[test]
fn sequences_agree_with_hyper() {
    holds(120, Programs(Dialect::Gradual, Ending::Any), |source| {
        let program = Program::gradual(&source)?;
        let (hyper, sequences) = (program.reference(Semantics::Hyper)?, program.reference(Semantics::Sequences)?);
        let agreement = program.agrees("sequences", &sequences, &hyper);
        if let Outcome::Blame(Blame { mismatch: Mismatch::CodeType { .. }, .. }) = hyper.outcome {
            // This may be the corner below, past which sequences run on.
            prop_assume!(agreement.is_ok() || !sequences.output.starts_with(&hyper.output));
        }
        agreement
    });
}

/// The code's parameter is cast by `Bool?; ⊥`. That is a normal form of sequences, but fails a code hypercoercion.
#[test]
fn sequences_pass_a_projection_before_a_failure_inside_a_code_type() {
    let text = "let f (c : ``? -> Int''eps) = 0\n\
                let g : ``Bool -> Int''eps -> Int = f\n\
                let h : ``Int -> Int''eps -> Int = (g : ``? -> Int''eps -> Int)\n\
                h ``fun (x : Int). x''";
    let program = Program::gradual(&Source(text.to_owned())).unwrap();
    assert_eq!(program.reference(Semantics::Sequences).unwrap().outcome, Outcome::Value("0".to_owned()));
    let hyper = program.reference(Semantics::Hyper).unwrap();
    assert!(matches!(hyper.outcome, Outcome::Blame(Blame { mismatch: Mismatch::CodeType { .. }, .. })));
    assert_eq!(program.vm(&program.compile(Mode::default()), false).0, hyper);
}
