//! Cheney's copying collection. It uses no native recursion, and leaves large objects where they are.
#![allow(unsafe_code)]

use super::blocks::Block;
use super::header::{Header, ObjectKind};
use super::object::Object;
use super::space::{LARGE_WORDS, Space};
use super::{Heap, LARGE_UNMARKED};
use crate::measure::Category;
use crate::scopes::Scopes;
use crate::value::Word;

/// A collection under way. The machine passes every root through `keep`, then calls `trace` and `finish`.
pub(crate) struct Collection<'a> {
    heap: &'a mut Heap,
    scopes: &'a mut Scopes,
    old: Space,
    /// The next copied object whose fields have yet to be kept: its block and its address.
    scan: (usize, *mut Word),
    unscanned_large: Vec<Object>,
    /// Whether the system has refused a block to copy into. From then on objects stay where they are.
    starved: bool,
}

impl<'a> Collection<'a> {
    pub fn start(heap: &'a mut Heap, scopes: &'a mut Scopes) -> Self {
        heap.record_usage();
        heap.space.seal();
        let old = std::mem::take(&mut heap.space);
        let starved = !heap.space.add_block(&mut heap.pool);
        scopes.start_collection();
        Collection { scan: (0, heap.space.cursor), heap, scopes, old, unscanned_large: Vec::new(), starved }
    }

    /// The value as it is after the collection. Each root must be passed once.
    #[inline(always)]
    pub fn keep(&mut self, value: Word) -> Word {
        if let Some(object) = value.object() {
            return self.evacuate(object);
        }
        if value.is_scope() {
            self.scopes.mark(value.as_scope());
        }
        value
    }

    #[inline(always)]
    fn evacuate(&mut self, object: Object) -> Word {
        // SAFETY: the old blocks are intact until `finish`. The first word is a header or a forwarding address.
        let first = unsafe { object.0.read() };
        if first.is_object() {
            return first;
        }
        let words = object.header().words();
        if words >= LARGE_WORDS {
            self.mark_large(object);
            return object.value();
        }
        let Some(room) = self.heap.space.bump(words).or_else(|| self.room_in_new_block(words)) else {
            return object.value();
        };
        let copy = Object(room);
        // SAFETY: both are `words` long, in different blocks, and the old object is not read again but for its first
        // word. Most objects are small, and a call to `memcpy` would cost more than the copy.
        unsafe {
            match words {
                2 => copy.0.copy_from_nonoverlapping(object.0, 2),
                3 => copy.0.copy_from_nonoverlapping(object.0, 3),
                4 => copy.0.copy_from_nonoverlapping(object.0, 4),
                _ => copy.0.copy_from_nonoverlapping(object.0, words),
            }
            object.0.write(copy.value());
        }
        copy.value()
    }

    #[cold]
    fn room_in_new_block(&mut self, words: usize) -> Option<*mut Word> {
        let Heap { space, pool, .. } = &mut *self.heap;
        self.starved = self.starved || !space.add_block(pool);
        if self.starved {
            space.limit = space.cursor;
        }
        space.bump(words)
    }

    /// If so, `trace` has not reached all that is live. Every root that there could be must then be kept.
    pub fn is_starved(&self) -> bool {
        self.starved
    }

    #[cold]
    fn mark_large(&mut self, object: Object) {
        // SAFETY: a large object follows its mark word, in the same block.
        if unsafe { object.0.sub(1).replace(Word::bool(true)) } == LARGE_UNMARKED {
            self.unscanned_large.push(object);
        }
    }

    /// Keeps all that the kept values reach. `on_closure` is given the code address of each live closure.
    pub fn trace(&mut self, mut on_closure: impl FnMut(Word)) {
        while let Some(object) = self.next_unscanned() {
            let kind = object.kind();
            if kind.is_raw() {
                continue;
            }
            if kind.is_closure() {
                on_closure(object.field(0));
            }
            for index in 0..object.len() {
                let kept = self.keep(object.field(index));
                object.set_field(index, kept);
            }
        }
    }

    #[inline(always)]
    fn next_unscanned(&mut self) -> Option<Object> {
        let (space, (block, address)) = (&self.heap.space, &mut self.scan);
        if *block + 1 < space.blocks.len() && *address == space.blocks[*block].filled {
            *block += 1;
            *address = space.blocks[*block].start;
        }
        if *address == space.cursor {
            return self.unscanned_large.pop();
        }
        let object = Object(*address);
        *address = address.wrapping_add(object.header().words());
        Some(object)
    }

    /// Ends a starved collection with nothing freed, and the heap whole, so that a session can go on after the error.
    fn give_up(mut self) {
        let small = self.old.blocks.iter().map(|block| (block.start, block.filled));
        let large = self.heap.large.iter().map(|block| (block.start.wrapping_add(1), block.filled));
        let ranges: Vec<_> = small.chain(large).collect();
        for (object, copy) in ranges.iter().copied().flat_map(objects_and_copies) {
            if copy.is_none() && !object.kind().is_raw() {
                (0..object.len()).for_each(|index| object.set_field(index, self.keep(object.field(index))));
            }
        }
        for (object, copy) in ranges.into_iter().flat_map(objects_and_copies) {
            if let Some(copy) = copy {
                // SAFETY: nothing points here any more. A raw object of the same size keeps the block walkable.
                unsafe { object.0.cast::<Header>().write(Header::new(ObjectKind::Float, 0, copy.len())) };
            }
        }
        // SAFETY: a large block starts with its mark word.
        self.heap.large.iter().for_each(|block| unsafe { block.start.write(LARGE_UNMARKED) });
        self.heap.space.absorb(self.old);
        (self.heap.survivors, self.heap.charged) = (self.heap.used_bytes(), 0);
    }

    /// Frees all that was not kept, unless it is starved.
    pub fn finish(self, poison: bool) {
        if self.starved {
            return self.give_up();
        }
        let Collection { heap, scopes, mut old, .. } = self;
        scopes.sweep();
        if poison {
            old.blocks.iter_mut().for_each(Block::poison);
        }
        heap.pool.recycle(old.blocks);
        // SAFETY: a large block starts with its mark word.
        let is_dead = |block: &mut Block| unsafe { block.start.replace(LARGE_UNMARKED) } == LARGE_UNMARKED;
        heap.large.extract_if(.., is_dead).for_each(|block| heap.pool.recycle_large(block));
        heap.large_bytes = heap.large.iter().map(|block| block.used_words() * size_of::<Word>()).sum();
        heap.survivors = heap.used_bytes();
        heap.charged = 0;
    }
}

/// The objects that lie end to end in a range, each with its copy if a collection has moved it.
fn objects_and_copies((mut address, end): (*mut Word, *mut Word)) -> impl Iterator<Item = (Object, Option<Object>)> {
    std::iter::from_fn(move || {
        let object = (address < end).then_some(Object(address))?;
        // SAFETY: an object starts here, with its header or its forwarding address.
        let copy = unsafe { address.read() }.object();
        address = address.wrapping_add(copy.unwrap_or(object).header().words());
        Some((object, copy))
    })
}

impl Heap {
    /// Adds the size of each object to its category. Right after a collection, these are the live objects.
    pub fn census(&mut self, bytes: &mut [u64; Category::ALL.len()]) {
        self.space.seal();
        let small = self.space.blocks.iter().map(|block| (block.start, block.filled));
        let large = self.large.iter().map(|block| (block.start.wrapping_add(1), block.filled));
        for (object, _) in small.chain(large).flat_map(objects_and_copies) {
            bytes[object.kind().category() as usize] += (object.header().words() * size_of::<Word>()) as u64;
        }
    }
}
