//! The VM, in each of its configurations, and both reference semantics give the same results.

use lariat::reference::Semantics;
use lariat_compiler::cc::{Term, TermId};
use lariat_compiler::types::{Type, TypeId};
use lariat_vm::{Blame, Builtin, CastMode, Mismatch, Mode, Span};
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use crate::engines::{Outcome, Program, Run};
use crate::generate::{Dialect, Ending};
use crate::settings::holds;
use crate::shrink::Programs;

impl Program {
    /// The source and target of each cast with this label.
    fn casts_at(&self, label: Span) -> Vec<TypeId> {
        let tree = &self.cc.tree;
        let terms = (0..tree.term_count()).map(TermId::new).filter(|&term| tree.span(term) == label);
        terms
            .flat_map(|term| if let Term::Cast { from, to, .. } = tree[term] { vec![from, to] } else { vec![] })
            .collect()
    }

    /// A built-in function that is passed as a value may fault where it was named, since a tail call leaves no caller.
    fn names_builtin(&self, place: Span) -> bool {
        Builtin::ALL.iter().any(|builtin| builtin.name() == self.sources.text(place))
    }

    fn holds_tuple(&self, ty: TypeId) -> bool {
        let ty = self.cc.symbols.types.get(ty);
        matches!(ty, Type::Tuple(_)) || ty.parts().any(|part| self.holds_tuple(part))
    }

    /// Whether merging casts early could turn one of these failures into the other.
    ///
    /// Composition is associative, labels and all, except where a cast checks the parts of a value at once: those of a
    /// tuple, and the type and tag of code. So one of the two failures must be of such a check.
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

    fn agrees(&self, engine: &str, run: &Run, hyper: &Run) -> TestCaseResult {
        let same_outcome = match (&run.outcome, &hyper.outcome) {
            (Outcome::Blame(one), Outcome::Blame(other)) => {
                one == other || (one.label != other.label && self.may_swap(one, other))
            }
            (Outcome::Fault(one, place), Outcome::Fault(other, _)) if self.names_builtin(*place) => one == other,
            (one, other) => one == other,
        };
        prop_assert!(
            same_outcome,
            "{engine}: {}\nhyper: {}",
            self.describe(&run.outcome),
            self.describe(&hyper.outcome)
        );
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
    holds(quick, Programs(dialect, Ending::Any), |source| {
        let program = Program::check(&source.0, dialect)?;
        let (hyper, plain) = (program.reference(Semantics::Hyper)?, program.compile(Mode::default()));
        program.agrees("vm", &program.vm(&plain, false).0, &hyper)?;
        program.agrees("vm, always collecting", &program.vm(&plain, true).0, &hyper)?;
        let counting = program.compile(Mode { count_casts: true, ..Mode::default() });
        program.agrees("vm, counting casts", &program.vm(&counting, false).0, &hyper)?;
        let naive = program.compile(Mode { casts: CastMode::Naive, ..Mode::default() });
        program.agrees("vm, with naive casts", &program.vm(&naive, false).0, &hyper)
    });
}

#[test]
fn the_vm_agrees_with_hyper() {
    vm_agrees(800, Dialect::Gradual);
}

/// With no ★ in the way, the back end unboxes and inlines the most.
#[test]
fn the_vm_agrees_on_static_programs() {
    vm_agrees(150, Dialect::Static);
}

#[test]
fn sequences_agree_with_hyper() {
    holds(200, Programs(Dialect::Gradual, Ending::Any), |source| {
        let program = Program::gradual(&source)?;
        let (hyper, sequences) = (program.reference(Semantics::Hyper)?, program.reference(Semantics::Sequences)?);
        program.agrees("sequences", &sequences, &hyper)
    });
}
