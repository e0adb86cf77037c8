//! Bump allocation in `bumpalo` arenas.
#![allow(unsafe_code)]

use std::ptr;

use super::blocks::{Block, Pool};
use super::header::Header;
use super::object::Object;
use crate::value::Word;

/// An object of this many words has an arena to itself, and is never copied.
pub(crate) const LARGE_WORDS: usize = 4096;

/// The blocks that small objects are allocated in. The last is the current one.
pub(super) struct Space {
    pub cursor: *mut Word,
    pub limit: *mut Word,
    pub blocks: Vec<Block>,
    /// The words in all blocks but the current one.
    retired_words: usize,
}

impl Default for Space {
    fn default() -> Self {
        Space { cursor: ptr::null_mut(), limit: ptr::null_mut(), blocks: Vec::new(), retired_words: 0 }
    }
}

impl Space {
    /// Room for `words` words, if the current block has it.
    #[inline(always)]
    pub fn bump(&mut self, words: usize) -> Option<*mut Word> {
        let (start, end) = (self.cursor, self.cursor.wrapping_add(words));
        if end > self.limit {
            return None;
        }
        self.cursor = end;
        Some(start)
    }

    /// Records how far the current block is filled.
    pub fn seal(&mut self) {
        if let Some(current) = self.blocks.last_mut() {
            current.filled = self.cursor;
        }
    }

    /// Goes on in a new block, and says whether the system had one.
    #[must_use]
    pub fn add_block(&mut self, pool: &mut Pool) -> bool {
        self.seal();
        let retired_words = self.retired_words + self.blocks.last().map_or(0, Block::used_words);
        let Some(block) = pool.for_space(retired_words) else { return false };
        (self.cursor, self.limit) = (block.start, block.start.wrapping_add(block.words));
        self.retired_words = retired_words;
        self.blocks.push(block);
        true
    }

    /// Takes over the blocks of a sealed space, with their objects.
    pub fn absorb(&mut self, mut older: Space) {
        self.seal();
        older.blocks.append(&mut self.blocks);
        self.blocks = older.blocks;
        self.cursor = self.blocks.last().map_or(ptr::null_mut(), |current| current.filled);
        self.limit = self.cursor;
        self.retired_words = self.blocks.iter().rev().skip(1).map(Block::used_words).sum();
    }

    pub fn used_bytes(&self) -> usize {
        let current = self.blocks.last().map_or(0, |block| self.cursor.addr() - block.start.addr());
        self.retired_words * size_of::<Word>() + current
    }
}

/// Room for one object, which becomes an `Object` by being filled.
pub(crate) struct Blank(Object);

impl Blank {
    /// # Safety
    /// `room` must be `header.words()` writable words of a block that nothing else uses.
    #[inline(always)]
    pub(super) unsafe fn new(room: *mut Word, header: Header) -> Blank {
        // SAFETY: the caller gives at least one word.
        unsafe { room.cast::<Header>().write(header) };
        Blank(Object(room))
    }

    /// `count` must be the number of fields. It is passed so that a constant unrolls the loop.
    #[inline(always)]
    pub fn fill(self, count: usize, mut field: impl FnMut(usize) -> Word) -> Object {
        debug_assert_eq!(count, self.0.len());
        for index in 0..count {
            self.0.set_field(index, field(index));
        }
        self.0
    }

    /// For an object whose fields are not values. The caller writes all of them before anything else sees it.
    #[inline(always)]
    pub(super) fn unfilled(self) -> Object {
        self.0
    }
}
