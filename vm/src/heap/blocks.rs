//! The arenas that the heap is made of, and the pool where they wait between uses.
//!
//! Memory that goes back to the system costs a page fault for each page when it is next used, which is far more than
//! filling it. So a block that a collection empties is kept for as long as the next allocations are likely to want it.
#![allow(unsafe_code)]

use std::alloc::Layout;
use std::collections::BTreeMap;

use bumpalo::Bump;

use crate::value::Word;
use crate::{memory, pages};

const WORD: usize = size_of::<Word>();
/// Leaves room for the arena's own footer within 256 KiB.
const SMALL_BLOCK_WORDS: usize = (256 << 10) / WORD - 16;
/// A space that outgrows this many words goes on in blocks of this size, which huge pages can back.
const BIG_BLOCK_WORDS: usize = (4 << 20) / WORD;
/// More than the operations between two safe points allocate in small objects.
const ROOM_TO_STOP: usize = 4 << 20;
/// For making and showing the error.
const ROOM_TO_REPORT: usize = 1 << 20;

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
    fn new(words: usize) -> Option<Block> {
        let layout = Layout::array::<Word>(words).ok()?;
        let layout = layout.align_to(pages::best_alignment(layout.size())).ok()?.pad_to_align();
        let arena = Bump::new();
        let start = memory::may_fail(|| arena.try_alloc_layout(layout)).ok()?.as_ptr();
        pages::prefer_huge_pages(start, layout.size());
        Some(Block { _arena: arena, start: start.cast(), words: layout.size() / WORD, filled: start.cast() })
    }

    pub fn used_words(&self) -> usize {
        (self.filled.addr() - self.start.addr()) / WORD
    }

    /// Overwrites what was here, so that a value that the collector missed fails at once.
    pub fn poison(&mut self) {
        // SAFETY: `filled` lies within the block.
        unsafe { self.start.write_bytes(0xf1, self.used_words()) }
    }
}

/// Address space that is claimed and never written, to be given back when the system has no more.
#[derive(Default)]
struct Ballast(Vec<u8>);

impl Ballast {
    fn claim(&mut self, bytes: usize) -> bool {
        memory::may_fail(|| self.0.try_reserve_exact(bytes)).is_ok()
    }

    fn release(&mut self) -> bool {
        std::mem::take(&mut self.0).capacity() > 0
    }
}

/// Empty blocks. In each list the last was used last, so it is the likeliest to be in the cache.
#[derive(Default)]
pub(super) struct Pool {
    small: Vec<Block>,
    big: Vec<Block>,
    /// Those that held one large object, by their size in words.
    large: BTreeMap<usize, Vec<Block>>,
    large_words: usize,
    room_to_stop: Ballast,
    room_to_report: Ballast,
    /// Whether the heap has grown enough to be worth the ballast.
    wants_ballast: bool,
}

impl Pool {
    /// The next block for a space that holds `words` words.
    pub fn for_space(&mut self, words: usize) -> Option<Block> {
        if words >= BIG_BLOCK_WORDS {
            self.keep_ballast();
            if let Some(block) = self.big.pop().or_else(|| self.small.pop()).or_else(|| Block::new(BIG_BLOCK_WORDS)) {
                return Some(block);
            }
        }
        self.small.pop().or_else(|| self.fresh(SMALL_BLOCK_WORDS))
    }

    /// A block of at least `words` words, and less than twice that.
    pub fn for_large_object(&mut self, words: usize) -> Option<Block> {
        let fitting = self.large.range(words..words.saturating_mul(2)).next().map(|(&size, _)| size);
        fitting.and_then(|size| self.take_large(size)).or_else(|| {
            self.keep_ballast();
            // An eighth to spare lets the block serve the next object of a series that grows.
            self.fresh(words.checked_next_multiple_of(1 << words.ilog2().saturating_sub(3).min(18))?)
        })
    }

    fn take_large(&mut self, size: usize) -> Option<Block> {
        let blocks = self.large.get_mut(&size)?;
        let block = blocks.pop();
        if blocks.is_empty() {
            self.large.remove(&size);
        }
        self.large_words -= size;
        block
    }

    fn fresh(&mut self, words: usize) -> Option<Block> {
        Block::new(words).or_else(|| {
            self.clear();
            Block::new(words)
        })
    }

    /// Takes the blocks of a space.
    pub fn recycle(&mut self, blocks: Vec<Block>) {
        for block in blocks {
            if block.words < BIG_BLOCK_WORDS { &mut self.small } else { &mut self.big }.push(block);
        }
    }

    pub fn recycle_large(&mut self, block: Block) {
        self.large_words += block.words;
        self.large.entry(block.words).or_default().push(block);
    }

    /// Frees what is more than spaces of `space_bytes` in all could use, and large blocks beyond `large_bytes`.
    pub fn trim(&mut self, space_bytes: usize, large_bytes: usize) {
        let keep_last =
            |blocks: &mut Vec<Block>, count: usize| drop(blocks.drain(..blocks.len().saturating_sub(count)));
        let words = space_bytes / WORD;
        keep_last(&mut self.small, words / SMALL_BLOCK_WORDS + 3);
        keep_last(&mut self.big, if words < BIG_BLOCK_WORDS { 0 } else { words / BIG_BLOCK_WORDS + 2 });
        while self.large_words > large_bytes / WORD {
            // The size that holds the most is the one that was most overstocked.
            let fullest = self.large.iter().max_by_key(|(size, blocks)| *size * blocks.len());
            let Some((&size, blocks)) = fullest else { break };
            for _ in 0..(self.large_words - large_bytes / WORD).div_ceil(size).min(blocks.len()) {
                self.take_large(size);
            }
        }
    }

    /// Frees every block.
    pub fn clear(&mut self) {
        (self.small, self.big, self.large, self.large_words) = Default::default();
    }

    fn keep_ballast(&mut self) {
        if !std::mem::replace(&mut self.wants_ballast, true) {
            self.restore_ballast();
        }
    }

    /// Claims again what `spend_…` gave up, and says whether the system had it.
    pub fn restore_ballast(&mut self) -> bool {
        let claim =
            |pool: &mut Pool| pool.room_to_report.claim(ROOM_TO_REPORT) && pool.room_to_stop.claim(ROOM_TO_STOP);
        !self.wants_ballast || claim(self) || {
            self.clear();
            claim(self)
        }
    }

    /// Whether the next refusal could not be survived.
    pub fn lacks_ballast(&self) -> bool {
        self.wants_ballast && self.room_to_stop.0.capacity() == 0
    }

    /// Says whether there was any.
    pub fn spend_room_to_stop(&mut self) -> bool {
        self.room_to_stop.release()
    }

    pub fn spend_room_to_report(&mut self) {
        self.clear();
        self.room_to_report.release();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_block_takes_no_more_than_its_share() {
        let block = Pool::default().for_space(0).expect("memory");
        assert!(block._arena.allocated_bytes_including_metadata() <= 256 << 10);
    }

    #[test]
    fn a_big_block_is_whole_huge_pages() {
        let block = Pool::default().for_space(BIG_BLOCK_WORDS).expect("memory");
        let alignment = pages::best_alignment(BIG_BLOCK_WORDS * WORD);
        assert_eq!((block.start.addr() % alignment, block.words), (0, BIG_BLOCK_WORDS));
    }

    #[test]
    fn a_large_block_is_used_again_unless_it_is_far_too_large() {
        let mut pool = Pool::default();
        let block = pool.for_large_object(20_000).expect("memory");
        let start = block.start;
        pool.recycle_large(block);
        assert_ne!(pool.for_large_object(5000).expect("memory").start, start);
        let block = pool.for_large_object(15_000).expect("memory");
        assert_eq!(block.start, start);
        pool.recycle_large(block);
        pool.trim(0, 1000);
        assert!(pool.large.is_empty() && pool.large_words == 0);
    }
}
