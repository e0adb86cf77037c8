//! Strings on the heap.
//!
//! ```text
//! [ header | bytes | characters | UTF-8, padded to a word … | milestones … ]
//! ```
//!
//! Only long text that is not ASCII has milestones: see `Text`. They are the one part of a string that changes.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::{slice, str};

use super::object::{Anchor, Object};
use super::{Header, Heap, ObjectKind};
use crate::builtin::Text;
use crate::value::Word;

/// The header and the two lengths.
const WORDS_BEFORE_TEXT: usize = 3;

impl Heap {
    /// The size of a string, in words.
    #[inline]
    pub fn string_words(bytes: usize, characters: usize) -> usize {
        WORDS_BEFORE_TEXT + bytes.div_ceil(8) + Text::milestone_count(bytes, characters)
    }

    /// `characters` is the number in all the pieces.
    #[inline]
    pub fn string(&mut self, pieces: &[&str], characters: usize) -> Word {
        let bytes: usize = pieces.iter().map(|piece| piece.len()).sum();
        let fields = Heap::string_words(bytes, characters) - 1;
        let string = self.allocate(Header::new(ObjectKind::String, 0, fields)).unfilled();
        string.set_field(0, Word::from_bits(bytes as u64));
        string.set_field(1, Word::from_bits(characters as u64));
        // The padding too, so that the collector copies only initialised words.
        (WORDS_BEFORE_TEXT - 1 + bytes / 8..fields).for_each(|index| string.set_field(index, Word::from_bits(0)));
        let mut end = string.0.wrapping_add(WORDS_BEFORE_TEXT).cast::<u8>();
        for piece in pieces {
            // SAFETY: the object was sized for all the pieces, and a new object overlaps none of them.
            unsafe { end.copy_from_nonoverlapping(piece.as_ptr(), piece.len()) };
            end = end.wrapping_add(piece.len());
        }
        string.value()
    }
}

impl Object {
    /// The contents of a string.
    #[inline]
    pub fn text(&self) -> &str {
        self.text_while(self)
    }

    /// The contents of a string, for as long as `_anchor` is borrowed. That must be a handle or a part of the
    /// machine, so that the text is no more use after a collection than the handle is.
    #[inline]
    pub fn text_while(self, _anchor: &impl Anchor) -> &str {
        assert!(self.header().is(ObjectKind::String));
        let bytes = self.field(0).bits() as usize;
        // SAFETY: `Heap::string` copied this many bytes of whole `str`s here, and they never change.
        unsafe { str::from_utf8_unchecked(slice::from_raw_parts(self.0.add(WORDS_BEFORE_TEXT).cast(), bytes)) }
    }

    /// As `text_while`, with the means to find a character by its position.
    #[inline]
    pub fn indexed_text_while(self, anchor: &impl Anchor) -> Text<'_> {
        let (text, characters) = (self.text_while(anchor), self.characters());
        let first = self.0.wrapping_add(WORDS_BEFORE_TEXT + text.len().div_ceil(8)).cast::<Cell<u64>>();
        // SAFETY: `Heap::string` set this many words after the text to zero, and they are reached only as cells.
        let milestones = unsafe { slice::from_raw_parts(first, Text::milestone_count(text.len(), characters)) };
        Text::with_milestones(text, characters, milestones)
    }

    /// The length of a string in characters.
    #[inline]
    pub fn characters(self) -> usize {
        self.field(1).bits() as usize
    }
}
