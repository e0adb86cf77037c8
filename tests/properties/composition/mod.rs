//! Composition, on chains of casts between random types and over random trees of scopes.

mod packed;
mod plain;

use std::sync::{Mutex, PoisonError};

use lariat_vm::Span;
use packed::Packed;
use plain::Plain;
use proptest::prelude::*;
use proptest::sample::{Index, subsequence};

use crate::generate::{Evidence, Hierarchy, Type, related_types};
use crate::settings::holds;

/// How many classifiers the types may name, and how many scopes those may stand for beside ε.
const CLASSIFIERS: usize = 3;
const SCOPES: usize = 4;

/// A tree of scopes, numbered from 0 for ε.
#[derive(Clone, Debug)]
struct World {
    /// Those of the scopes from 1.
    parents: Vec<usize>,
    /// The scope of each classifier. Two may have the same.
    meanings: Vec<usize>,
}

impl World {
    /// The scope of `Classifier::Named(number)`.
    fn meaning(&self, number: usize) -> usize {
        self.meanings[number - 1]
    }
}

/// A coercion in the form that both implementations can be read in: `↑` is left out, a middle whose parts are all
/// identities is the identity, and `⊥` has no tail. Ground types and classifiers are given as text.
#[derive(Clone, Debug, Default, PartialEq)]
struct Normal {
    head: Option<(String, Span)>,
    middle: Middle,
    tail: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
enum Middle {
    #[default]
    Identity,
    Under {
        ground: String,
        parts: Vec<Normal>,
        check: Option<(String, Span)>,
        tag: Option<String>,
    },
    Fail(Span),
}

/// The types that a value is cast through.
fn chains() -> impl Strategy<Value = Vec<Type>> {
    let pool = Just(()).prop_perturb(|(), rng| related_types(rng, CLASSIFIERS, 8));
    pool.prop_flat_map(|pool| subsequence(pool, 3..=8)).prop_map(|types| {
        let mut chain = vec![types[0].clone()];
        for pair in types.windows(2) {
            if !Hierarchy::default().converts(&pair[0], &pair[1], Evidence::Proved) {
                chain.push(pair[1].hidden());
            }
            chain.push(pair[1].clone());
        }
        chain
    })
}

fn worlds() -> impl Strategy<Value = World> {
    let parents: Vec<_> = (0..SCOPES).map(|last| 0..=last).collect();
    (parents, prop::collection::vec(0..=SCOPES, CLASSIFIERS))
        .prop_map(|(parents, meanings)| World { parents, meanings })
}

/// The casts of a chain, each with a label of its own.
fn casts(chain: &[Type]) -> impl Iterator<Item = (&Type, &Type, Span)> {
    chain.windows(2).zip(0..).map(|(pair, start)| (&pair[0], &pair[1], Span { start, end: start + 1 }))
}

/// Composes neighbours in the given order, until one is left.
fn merge_all<T>(
    mut coercions: Vec<T>,
    order: &[Index],
    mut compose: impl FnMut(&T, &T) -> Result<T, TestCaseError>,
) -> Result<(), TestCaseError> {
    for choice in order.iter().cycle().take(coercions.len() - 1) {
        let at = choice.index(coercions.len() - 1);
        let second = coercions.remove(at + 1);
        coercions[at] = compose(&coercions[at], &second)?;
    }
    Ok(())
}

fn orders() -> impl Strategy<Value = Vec<Index>> {
    prop::collection::vec(any::<Index>(), 1..8)
}

/// Each chain is composed in several worlds, so that a plan made for one is followed in the next.
#[test]
fn packed_composition_equals_the_references() {
    let packed = Mutex::new(Packed::default());
    holds(1000, (chains(), orders(), prop::collection::vec(worlds(), 1..6)), |(chain, order, worlds)| {
        let mut packed = packed.lock().unwrap_or_else(PoisonError::into_inner);
        packed.start_case();
        for world in &worlds {
            let plain = Plain::new(world);
            packed.enter(world);
            let both: Vec<_> = casts(&chain).map(|cast| (packed.coerce(cast, world), plain.coerce(cast))).collect();
            for (descriptor, hyper) in &both {
                prop_assert_eq!(packed.decode(descriptor), plain::decode(hyper), "coerce differs");
            }
            merge_all(both, &order, |first, second| {
                let (descriptor, hyper) = (packed.compose(&first.0, &second.0), plain.compose(&first.1, &second.1));
                prop_assert_eq!(packed.decode(&descriptor), plain::decode(&hyper));
                Ok((descriptor, hyper))
            })?;
        }
        Ok(())
    });
}

/// Lemma 8.5.
#[test]
fn composition_never_grows_height() {
    holds(1000, (chains(), orders(), worlds()), |(chain, order, world)| {
        let plain = Plain::new(&world);
        merge_all(casts(&chain).map(|cast| plain.coerce(cast)).collect(), &order, |first, second| {
            let composed = plain.compose(first, second);
            prop_assert!(composed.height() <= first.height().max(second.height()));
            Ok(composed)
        })
    });
}
