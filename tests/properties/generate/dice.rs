//! The generator's random choices.

use std::ops::RangeInclusive;

use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

pub struct Dice(pub TestRng);

impl Dice {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0.next_u32() as usize % bound
    }

    pub fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        range.start() + self.below(range.end() - range.start() + 1)
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    /// Like `pick`, but favours the last options.
    pub fn pick_recent<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        let last = options.len().checked_sub(1)?;
        let reach = self.below(options.len());
        Some(options[last - self.below(reach + 1)].clone())
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.below(last + 1)));
    }

    pub fn weighted<T: Copy>(&mut self, options: &[(usize, T)]) -> T {
        let mut roll = self.below(options.iter().map(|(weight, _)| weight).sum());
        for &(weight, option) in options {
            match roll.checked_sub(weight) {
                Some(rest) => roll = rest,
                None => return option,
            }
        }
        unreachable!("the roll is below the total weight")
    }

    /// How many parameters, fields or captures. The VM has separate operations for a few and for many.
    pub fn width(&mut self, least: usize) -> usize {
        let most = if self.percent(12) { 10 } else { 3 };
        self.within(least..=most)
    }
}
