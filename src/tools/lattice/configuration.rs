//! The points of the lattice, and the choice of which to visit.

use hashbrown::HashSet;

/// For each of a program's annotations, whether it is loosened.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Configuration(pub Vec<bool>);

impl Configuration {
    /// The items that stand where this loosens an annotation.
    pub fn select<'a, T>(&'a self, items: &'a [T]) -> impl Iterator<Item = &'a T> {
        items.iter().zip(&self.0).filter_map(|(item, &loosened)| loosened.then_some(item))
    }

    pub fn loosened_count(&self) -> usize {
        self.0.iter().filter(|&&loosened| loosened).count()
    }
}

/// How many configurations there are, if that fits in a word.
pub(super) fn population(annotations: usize) -> Option<usize> {
    1usize.checked_shl(annotations.try_into().ok()?)
}

/// The program as written, then the fully loosened one, then distinct others until there are `samples` or no more.
///
/// The others are drawn uniformly, so a share of the sample estimates the same share of the lattice.
pub(super) fn choose(annotations: usize, samples: usize, seed: u64) -> Vec<Configuration> {
    let mut chosen = vec![Configuration(vec![false; annotations]), Configuration(vec![true; annotations])];
    chosen.dedup();
    if let Some(all) = population(annotations).filter(|&all| all <= samples) {
        let numbered = |bits: usize| Configuration((0..annotations).map(|bit| bits >> bit & 1 == 1).collect());
        chosen.extend((1..all - 1).map(numbered));
        return chosen;
    }
    let mut seen: HashSet<Configuration> = chosen.iter().cloned().collect();
    let mut random = fastrand::Rng::with_seed(seed);
    while chosen.len() < samples {
        let drawn = Configuration((0..annotations).map(|_| random.bool()).collect());
        if seen.insert(drawn.clone()) {
            chosen.push(drawn);
        }
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ends_come_first_and_nothing_comes_twice() {
        for (annotations, samples, expected) in [(1, 1, 2), (3, 100, 8), (3, 8, 8), (3, 7, 7), (200, 10, 10)] {
            let chosen = choose(annotations, samples, 0);
            assert_eq!((chosen[0].loosened_count(), chosen[1].loosened_count()), (0, annotations));
            assert_eq!((chosen.len(), chosen.iter().collect::<HashSet<_>>().len()), (expected, expected));
        }
        assert_eq!(choose(0, 10, 0), [Configuration(Vec::new())]);
    }

    #[test]
    fn the_seed_decides_the_sample() {
        assert_eq!(choose(30, 10, 7), choose(30, 10, 7));
        assert_ne!(choose(30, 10, 7), choose(30, 10, 8));
    }
}
