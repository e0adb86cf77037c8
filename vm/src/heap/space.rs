//! Bump allocation in `bumpalo` arenas.
#![allow(unsafe_code)]

use std::alloc::Layout;
use std::ptr;

use bumpalo::Bump;

use super::header::Header;
use super::object::Object;
use crate::value::Word;

/// Leaves room for the arena's own footer within 256 KiB.
const SMALL_BLOCK_WORDS: usize = (256 << 7) - 16;
/// A space that outgrows this many words goes on in blocks of this size, which huge pages can back.
const BIG_BLOCK_WORDS: usize = (4 << 17) + SMALL_BLOCK_WORDS;
/// An object of this many words has an arena to itself, and is never copied.
pub(crate) const LARGE_WORDS: usize = 4096;

/// An arena, with all its room claimed at once so that the interpreter can bump a pointer of its own through it.
pub(super) struct Block {
    _arena: Bump,
    pub start: *mut Word,
    pub words: usize,
    /// The end of the objects in it, once it is no longer the current block.
    pub filled: *mut Word,
}

impl Block {
    /// `None` if the system has no such room.
    pub fn new(words: usize) -> Option<Block> {
        let layout = Layout::array::<Word>(words).ok()?;
        let arena = Bump::try_with_capacity(layout.size()).ok()?;
        let start = arena.try_alloc_layout(layout).ok()?.as_ptr();
        crate::pages::prefer_huge_pages(start, layout.size());
        Some(Block { _arena: arena, start: start.cast(), words, filled: start.cast() })
    }

    pub fn used_words(&self) -> usize {
        (self.filled.addr() - self.start.addr()) / size_of::<Word>()
    }

    /// Overwrites what was here, so that a value that the collector missed fails at once.
    pub fn poison(&mut self) {
        // SAFETY: `filled` lies within the block.
        unsafe { self.start.write_bytes(0xf1, self.used_words()) }
    }
}

/// The system has less memory than the heap's limit allows, and a small allocation has no way to refuse.
pub(super) fn out_of_memory(words: usize) -> ! {
    std::alloc::handle_alloc_error(Layout::array::<Word>(words).unwrap_or(Layout::new::<Word>()))
}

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

    pub fn add_block(&mut self, spare: &mut Vec<Block>) {
        self.seal();
        self.retired_words += self.blocks.last().map_or(0, Block::used_words);
        let words = if self.retired_words < BIG_BLOCK_WORDS { SMALL_BLOCK_WORDS } else { BIG_BLOCK_WORDS };
        let block = spare.pop().unwrap_or_else(|| Block::new(words).unwrap_or_else(|| out_of_memory(words)));
        (self.cursor, self.limit) = (block.start, block.start.wrapping_add(block.words));
        self.blocks.push(block);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_takes_no_more_than_its_share() {
        let block = Block::new(SMALL_BLOCK_WORDS).expect("memory");
        assert!(block._arena.allocated_bytes_including_metadata() <= 256 << 10);
    }
}
