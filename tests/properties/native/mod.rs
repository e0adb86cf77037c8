//! Machine code does what the interpreter does: the same output, value, error text and call stack.

mod loops;

use lariat::{Compiler, Native, Runner};
use lariat_reference::Semantics;
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use crate::engines::Program;
use crate::generate::{Dialect, Ending};
use crate::settings::{holds, holds_for_each_thread};
use crate::shrink::Programs;

fn transcript(runner: Runner<'_>) -> String {
    let mut printed = Vec::new();
    let ending = runner.output(&mut printed).run().and_then(|outcome| outcome.show());
    let ending = ending.unwrap_or_else(|error| format!("{error}\n{:?}", error.diagnostics()[0].stack()));
    String::from_utf8(printed).unwrap() + &ending
}

/// The program must end.
fn tiers_agree(source: &str) -> TestCaseResult {
    let program = Compiler::new().compile("random", source).map_err(|error| TestCaseError::fail(error.to_string()))?;
    let interpreted = transcript(program.runner().native(Native::Off));
    prop_assert_eq!(&transcript(program.runner().native(Native::Always)), &interpreted, "always");
    // Half of the programs also collect whenever they can.
    let eager = program.runner().native(Native::Eager);
    let eager = if source.len().is_multiple_of(2) { eager.collect_always() } else { eager };
    prop_assert_eq!(&transcript(eager), &interpreted, "eager");
    Ok(())
}

fn tiers_agree_on(quick: u32, dialect: Dialect) {
    holds(quick, Programs(dialect, Ending::Any), |source| {
        Program::check(&source.0, dialect)?.reference(Semantics::Hyper)?;
        tiers_agree(&source.0)
    });
}

#[test]
fn the_tiers_agree_on_gradual_programs() {
    tiers_agree_on(80, Dialect::Gradual);
}

#[test]
fn the_tiers_agree_on_static_programs() {
    tiers_agree_on(25, Dialect::Static);
}

#[test]
fn the_tiers_agree_on_loops() {
    holds_for_each_thread(40, loops::program, |source| tiers_agree(&source));
}
