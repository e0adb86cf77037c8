//! The heap: objects bump-allocated in arenas, and copied to fresh ones when they survive a collection.
//!
//! Allocation never collects. When the budget is spent it only raises the machine's `Signal`, and the collection
//! runs at the next safe point. So code in this crate may hold values freely while it allocates.

mod blocks;
mod collect;
mod header;
mod object;
mod space;
mod string;

use std::sync::Arc;

use blocks::{Block, Pool};
pub(crate) use collect::Collection;
pub(crate) use header::{Header, ObjectKind};
pub(crate) use object::Object;
pub(crate) use space::LARGE_WORDS;
use space::{Blank, Space};

use crate::Limit;
use crate::signal::Signal;
use crate::value::Word;

/// The word before a large object, between collections.
const LARGE_UNMARKED: Word = Word::bool(false);

pub(crate) struct Heap {
    space: Space,
    pool: Pool,
    large: Vec<Block>,
    large_bytes: usize,
    /// Room for a large object, which `reserve` has claimed.
    reserved: Option<(usize, Block)>,
    /// The bytes in use right after the last collection.
    survivors: usize,
    /// The bytes allocated since then outside the arenas, that only a collection frees.
    charged: usize,
    /// How much may be allocated between collections.
    budget: usize,
    allocated_before: u64,
    peak: usize,
    signal: Arc<Signal>,
}

impl Heap {
    pub fn new(budget: usize, signal: Arc<Signal>) -> Heap {
        Heap {
            space: Space::default(),
            pool: Pool::default(),
            large: Vec::new(),
            large_bytes: 0,
            reserved: None,
            survivors: 0,
            charged: 0,
            budget,
            allocated_before: 0,
            peak: 0,
            signal,
        }
    }

    /// Room for a small object of `fields` fields, if the current block has it.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn try_allocate(&mut self, header: Header, fields: usize) -> Option<Blank> {
        debug_assert!(fields == header.fields() && header.words() < LARGE_WORDS);
        let room = self.space.bump(fields + 1)?;
        // SAFETY: `bump` has just given out these words.
        Some(unsafe { Blank::new(room, header) })
    }

    #[inline]
    #[allow(unsafe_code)]
    fn allocate(&mut self, header: Header) -> Blank {
        let words = header.words();
        let room = if words < LARGE_WORDS { self.room_in_block(words) } else { self.room_alone(words) };
        // SAFETY: both ways give out `words` fresh words.
        unsafe { Blank::new(room, header) }
    }

    #[inline(always)]
    fn room_in_block(&mut self, words: usize) -> *mut Word {
        loop {
            match self.space.bump(words) {
                Some(room) => return room,
                None => self.add_block(),
            }
        }
    }

    #[cold]
    fn add_block(&mut self) {
        while !self.space.add_block(&mut self.pool) {
            self.make_last_room(LARGE_WORDS);
        }
        self.note_new_block();
    }

    fn note_new_block(&mut self) {
        if self.pool.lacks_ballast() {
            self.request_collection();
        }
        self.charge(0);
    }

    /// An allocation cannot fail, so when the system refuses one, it gets the room that was kept back for this. The
    /// collection at the next safe point then either wins that room back or ends the run.
    fn make_last_room(&mut self, words: usize) {
        if !self.pool.spend_room_to_stop() {
            crate::memory::exhausted(words * size_of::<Word>());
        }
        self.request_collection();
    }

    /// Whether the system has memory enough to go on, after a collection.
    pub fn can_go_on(&mut self) -> bool {
        self.pool.restore_ballast()
    }

    /// The error for a refusal by the system. Some memory is freed for reporting it.
    pub fn out_of_memory(&mut self) -> Limit {
        self.pool.spend_room_to_report();
        Limit::Memory
    }

    /// The room left in the current block, for machine code to allocate in until `take_back_room`.
    #[cfg(feature = "native")]
    #[inline]
    pub fn lend_room(&self) -> (usize, usize) {
        (self.space.cursor.expose_provenance(), self.space.limit.addr())
    }

    /// All that is before `cursor` has been filled with objects.
    #[cfg(feature = "native")]
    #[inline]
    pub fn take_back_room(&mut self, cursor: usize) {
        self.space.cursor = self.space.cursor.with_addr(cursor);
    }

    /// Makes sure that the current block has room for a small object, which is about to be allocated.
    #[cfg(feature = "native")]
    pub fn find_room(&mut self, words: usize) {
        let start = self.room_in_block(words);
        self.charge(0);
        self.space.cursor = start;
    }

    /// Claims room for a large object ahead of its allocation, and says whether the system had it.
    pub fn reserve(&mut self, words: usize) -> bool {
        if let Some((_, unused)) = self.reserved.take() {
            self.pool.recycle_large(unused);
        }
        self.reserved = self.pool.for_large_object(words + 1).map(|block| (words, block));
        self.reserved.is_some()
    }

    #[cold]
    #[allow(unsafe_code)]
    fn room_alone(&mut self, words: usize) -> *mut Word {
        let mut block = loop {
            match self.reserved.take_if(|(size, _)| (words..2 * words).contains(size)) {
                Some((_, block)) => break block,
                None if self.reserve(words) => {}
                None => self.make_last_room(words),
            }
        };
        // SAFETY: the block has one word more than the object needs.
        unsafe { block.start.write(LARGE_UNMARKED) };
        let room = block.start.wrapping_add(1);
        block.filled = room.wrapping_add(words);
        self.large_bytes += (words + 1) * size_of::<Word>();
        self.large.push(block);
        self.note_new_block();
        room
    }

    #[inline]
    pub fn object(&mut self, kind: ObjectKind, detail: usize, fields: usize, field: impl FnMut(usize) -> Word) -> Word {
        self.headed(Header::new(kind, detail, fields), field)
    }

    #[inline]
    pub fn headed(&mut self, header: Header, field: impl FnMut(usize) -> Word) -> Word {
        self.allocate(header).fill(header.fields(), field).value()
    }

    /// An object whose fields are `first`, then `rest`.
    #[inline]
    pub fn joined(&mut self, kind: ObjectKind, detail: usize, first: &[Word], rest: &[Word]) -> Word {
        let field = |index: usize| if index < first.len() { first[index] } else { rest[index - first.len()] };
        self.object(kind, detail, first.len() + rest.len(), field)
    }

    pub fn float(&mut self, number: f64) -> Word {
        Word::inline_float(number)
            .unwrap_or_else(|| self.object(ObjectKind::Float, 0, 1, |_| Word::from_bits(number.to_bits())))
    }

    /// Counts bytes outside the arenas towards the next collection.
    pub fn charge(&mut self, bytes: usize) {
        self.charged += bytes;
        if self.wants_collection() {
            self.signal.raise();
        }
    }

    pub fn request_collection(&mut self) {
        self.budget = 0;
        self.signal.raise();
    }

    #[inline]
    pub fn wants_collection(&self) -> bool {
        self.recent_bytes() >= self.budget
    }

    /// Sets how much may be allocated before the next collection, and frees the spare blocks that this cannot use.
    /// Those for large objects are kept up to `spare_for_large` bytes.
    pub fn set_budget(&mut self, budget: usize, spare_for_large: usize) {
        self.budget = budget;
        self.pool.trim(budget + self.space.used_bytes(), spare_for_large);
    }

    pub fn release_spare_blocks(&mut self) {
        self.pool.clear();
    }

    pub fn used_bytes(&self) -> usize {
        self.space.used_bytes() + self.large_bytes
    }

    /// The bytes that were in use right after the last collection.
    pub fn surviving_bytes(&self) -> usize {
        self.survivors
    }

    /// The bytes allocated since the last collection.
    pub fn recent_bytes(&self) -> usize {
        self.used_bytes().saturating_sub(self.survivors) + self.charged
    }

    pub fn allocated_bytes(&self) -> u64 {
        self.allocated_before + self.recent_bytes() as u64
    }

    pub fn peak_bytes(&self) -> usize {
        self.peak.max(self.used_bytes())
    }

    fn record_usage(&mut self) {
        (self.allocated_before, self.peak) = (self.allocated_bytes(), self.peak_bytes());
    }
}
