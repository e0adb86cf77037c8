//! Finding a character by its position, in constant time, in text that is stored as UTF-8.

use std::cell::Cell;
use std::ops::Deref;

/// The characters from one milestone to the next. A milestone is a word, so they add at most an eighth to a string.
const STRIDE: usize = 64;

/// A string that knows its length in characters.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    text: &'a str,
    characters: usize,
    /// The byte at which character `STRIDE * (i + 1)` starts, for each `i`. They are zero until one is first needed.
    /// ASCII text has none, and other text without them is searched from its start.
    milestones: &'a [Cell<u64>],
}

impl<'a> Text<'a> {
    /// Takes time in proportion to the length, as does each search in it.
    pub fn new(text: &'a str) -> Text<'a> {
        Text { text, characters: text.chars().count(), milestones: &[] }
    }

    #[inline(always)]
    pub(crate) fn with_milestones(text: &'a str, characters: usize, milestones: &'a [Cell<u64>]) -> Text<'a> {
        Text { text, characters, milestones }
    }

    /// How many milestones a string of this size keeps.
    #[inline(always)]
    pub(crate) fn milestone_count(bytes: usize, characters: usize) -> usize {
        if bytes == characters { 0 } else { characters / STRIDE }
    }

    #[inline(always)]
    pub(super) fn characters(self) -> usize {
        self.characters
    }

    #[inline(always)]
    pub(super) fn is_ascii(self) -> bool {
        self.characters == self.text.len()
    }

    /// The piece must lie within the text.
    #[inline]
    pub(super) fn piece(self, start: usize, count: usize) -> &'a str {
        if self.is_ascii() {
            return &self.text[start..start + count];
        }
        let rest = &self.text[self.offset(start)..];
        &rest[..skip(rest.as_bytes(), count)]
    }

    /// The byte at which a character starts.
    #[inline]
    fn offset(self, position: usize) -> usize {
        if position >= STRIDE && self.milestones.first().is_some_and(|first| first.get() == 0) {
            self.set_milestones();
        }
        let passed = (position / STRIDE).min(self.milestones.len());
        let from = passed.checked_sub(1).map_or(0, |last| self.milestones[last].get() as usize);
        let further = position - passed * STRIDE;
        let among_ascii = self.milestones.get(passed).is_some_and(|next| next.get() as usize == from + STRIDE);
        from + if among_ascii { further } else { skip(&self.text.as_bytes()[from..], further) }
    }

    #[cold]
    fn set_milestones(self) {
        let mut offset = 0;
        for milestone in self.milestones {
            offset += skip(&self.text.as_bytes()[offset..], STRIDE);
            milestone.set(offset as u64);
        }
    }
}

impl Deref for Text<'_> {
    type Target = str;

    #[inline(always)]
    fn deref(&self) -> &str {
        self.text
    }
}

/// The bytes in the first `count` characters of some UTF-8. It counts eight bytes at a time.
#[inline]
fn skip(bytes: &[u8], mut count: usize) -> usize {
    const LOW_BITS: u64 = u64::from_le_bytes([1; 8]);
    let (words, _) = bytes.as_chunks();
    let mut offset = 0;
    for &word in words {
        // Any byte but `10xxxxxx` starts a character. The product sums the flags, so byte `i` counts those up to `i`.
        let word = u64::from_le_bytes(word);
        let starts = ((!word >> 7 | word >> 6) & LOW_BITS).wrapping_mul(LOW_BITS);
        let total = (starts >> 56) as usize;
        if count < total {
            let beyond = (starts + (0x7f - count as u64) * LOW_BITS) & LOW_BITS << 7;
            return offset + beyond.trailing_zeros() as usize / 8;
        }
        (offset, count) = (offset + 8, count - total);
    }
    let mut starts = (offset..bytes.len()).filter(|&at| bytes[at] & 0xc0 != 0x80);
    starts.nth(count).unwrap_or(bytes.len())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_piece_is_the_same_with_milestones_as_by_counting(text in "([a-z]{0,140}[é中𝛼]{0,30}){0,4}", a: usize, b: usize) {
            let plain = Text::new(&text);
            let milestones = vec![Cell::new(0); Text::milestone_count(text.len(), plain.characters)];
            let start = a % (plain.characters + 1);
            let count = b % (plain.characters - start + 1);
            let expected: String = text.chars().skip(start).take(count).collect();
            prop_assert_eq!(plain.piece(start, count), &expected);
            prop_assert_eq!(Text { milestones: &milestones, ..plain }.piece(start, count), &expected);
        }
    }
}
