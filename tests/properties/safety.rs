//! Type safety and scope safety (§7).

use lariat_compiler::cc::Reified;
use lariat_compiler::types::Type;
use lariat_reference::{ConfigurationChecker, Semantics, check_reified};
use lariat_vm::Mode;
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use crate::engines::{Outcome, Program};
use crate::generate::{Dialect, Ending};
use crate::settings::holds;
use crate::shrink::Programs;

/// Lemmas 7.1 to 7.3. Every run of the reference fails its property if it gets stuck.
fn types_are_preserved(semantics: Semantics) {
    holds(15, Programs(Dialect::Gradual, Ending::Any), |source| {
        let mut checker = ConfigurationChecker::default();
        let run = Program::gradual(&source)?.observed(semantics, &mut |stepper, step| {
            let rule = step.map_or("elaboration", |step| step.rule);
            checker.check(stepper).map_err(|error| TestCaseError::fail(format!("ill typed after {rule}: {error}")))
        });
        run.map(drop)
    });
}

#[test]
fn sequences_preserve_types_and_make_progress() {
    types_are_preserved(Semantics::Sequences);
}

#[test]
fn hyper_preserves_types_and_makes_progress() {
    types_are_preserved(Semantics::Hyper);
}

impl Program {
    pub fn is_closed_and_well_typed(&self, code: &Reified) -> TestCaseResult {
        let types = &self.cc.symbols.types;
        let promised = match *types.get(self.entry.ty) {
            Type::Code(ty, _) if !types.facts(ty).holds_unknown => Some(ty),
            _ => None,
        };
        check_reified(&self.cc, code, promised).map_err(|error| TestCaseError::fail(error.to_string()))
    }
}

/// Theorem 7.7, for the code that the VM emits.
#[test]
fn generated_code_is_closed_and_well_typed() {
    holds(60, Programs(Dialect::Gradual, Ending::Code), |source| {
        let program = Program::gradual(&source)?;
        program.is_closed_and_well_typed(&program.generated_code()?)
    });
}

/// Corollary 7.8.
#[test]
fn static_programs_hold_no_cast_and_never_blame() {
    holds(100, Programs(Dialect::Static, Ending::Code), |source| {
        let program = Program::check(&source.0, Dialect::Static)?;
        let (sequences, executable) = (program.reference(Semantics::Sequences)?, program.compile(Mode::default()));
        prop_assert!(!executable.holds_cast(), "the bytecode holds a cast");
        for outcome in [sequences.outcome, program.vm(&executable, false).0.outcome] {
            prop_assert!(matches!(outcome, Outcome::Value(_) | Outcome::Fault(..)), "{outcome:?}");
        }
        Ok(())
    });
}
