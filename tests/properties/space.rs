//! Space efficiency (§8).

use lariat_reference::{Measures, Semantics, Stepper};
use proptest::prelude::*;

use crate::engines::Program;
use crate::generate::{Dialect, Ending};
use crate::settings::holds;
use crate::shrink::{Programs, Source};

/// Rules for Lariat's own forms make casts that were not in the program. The highest tests a ★ for being a tuple.
const HEIGHT_OF_NEW_CASTS: usize = 2;
/// These rules cast at a type that the run made, or that a declaration holds, so their casts may have any height.
const RULES_WITH_NEW_TYPES: &[&str] = &[
    "quote-late",
    "variable-late",
    "lift-★",
    "typeof",
    "bind",
    "define",
    "defined",
    "block-open",
    "block-close",
    "field-★",
    "update-★",
    "let",
    "match",
    "match-guard",
];
/// Measuring takes time linear in the configuration.
const STEPS_BETWEEN_MEASURES: usize = 7;

/// The size of the largest coercion of a height, where the paper's have two parts and tuples here have up to ten.
fn largest_coercion(height: usize) -> usize {
    (1..height).fold(5, |part, _| part.saturating_mul(10).saturating_add(5))
}

/// Theorem 8.1, by the three lemmas that give its constant.
#[test]
fn size_stays_within_a_constant_of_ideal_size() {
    holds(40, Programs(Dialect::Gradual, Ending::Any), |source| {
        let (mut height, mut steps) = (usize::MAX, 0);
        let run = Program::gradual(&source)?.observed(Semantics::Hyper, &mut |stepper, step| {
            if step.is_some_and(|step| RULES_WITH_NEW_TYPES.contains(&step.rule)) {
                height = usize::MAX;
            }
            if steps % STEPS_BETWEEN_MEASURES == 0 {
                let Measures { size, num, ideal_size, cast_height } = stepper.measures();
                prop_assert!(cast_height <= height, "Lemma 8.6: height grew from {height} to {cast_height}");
                prop_assert!(size <= largest_coercion(cast_height).saturating_mul(num), "Lemma 8.7: {size} for {num}");
                prop_assert!(
                    num <= ideal_size.saturating_mul(10).saturating_add(3),
                    "Lemma 8.8: {num} for {ideal_size}"
                );
                height = cast_height.max(HEIGHT_OF_NEW_CASTS);
            }
            steps += 1;
            Ok(())
        });
        run.map(drop)
    });
}

/// The theorem's constant is large, so this shows on one program that the bound separates the two semantics.
#[test]
fn casts_in_tail_position_pile_up_only_with_sequences() {
    let peak_size = |semantics: Semantics, calls: usize| {
        let text = format!(
            "let rec even (n : Int) : ? = if n = 0 then true else odd (n - 1)\n\
             and odd (n : Int) : Bool = if n = 0 then false else even (n - 1)\n\
             even {calls}"
        );
        let (program, mut peak) = (Program::gradual(&Source(text)).unwrap(), 0);
        let mut measure = |stepper: &Stepper<'_>, _: Option<&_>| {
            peak = stepper.measures().size.max(peak);
            Ok(())
        };
        program.observed(semantics, &mut measure).unwrap();
        peak
    };
    assert_eq!(peak_size(Semantics::Hyper, 100), peak_size(Semantics::Hyper, 10));
    assert!(peak_size(Semantics::Sequences, 100) >= peak_size(Semantics::Sequences, 10) + 90);
}
