//! The function behind `hash`, which every engine must agree on.

use std::hash::{BuildHasher, Hasher};

use foldhash::quality::{FixedState, FoldHasher};

use crate::INT_MAX;

/// Takes the parts of one value, each before those inside it. A tuple adds nothing of its own.
pub struct ContentHasher(FoldHasher<'static>);

impl Default for ContentHasher {
    #[inline]
    fn default() -> Self {
        ContentHasher(FixedState::default().build_hasher())
    }
}

impl ContentHasher {
    #[inline]
    pub fn int(&mut self, number: i64) {
        self.0.write_i64(number);
    }

    #[inline]
    pub fn float(&mut self, number: f64) {
        // The two zeros are equal, and `compare` tells no NaN from another.
        self.0.write_u64(if number.is_nan() { u64::MAX } else { (number + 0.0).to_bits() });
    }

    #[inline]
    pub fn bool(&mut self, truth: bool) {
        self.0.write_u64(truth.into());
    }

    #[inline]
    pub fn unit(&mut self) {
        self.0.write_u64(0);
    }

    #[inline]
    pub fn text(&mut self, text: &str) {
        self.0.write(text.as_bytes());
    }

    #[inline]
    pub fn array(&mut self, length: usize) {
        self.0.write_usize(length);
    }

    /// By its position in its type, which is the same in printed code as in the generator.
    #[inline]
    pub fn constructor(&mut self, position: usize) {
        self.0.write_usize(position);
    }

    /// An `Int` that is not negative.
    #[inline]
    pub fn finish(self) -> i64 {
        self.0.finish() as i64 & INT_MAX
    }
}
