//! The interpreter's registers, and the stack that they point into.
//!
//! Slots are read without checks. That is sound because the linker takes every slot from the function's
//! `StackShape`, and a frame is entered only with room for its tallest shape: see `Stack::SLACK`. The compiler keeps to
//! that shape, which debug builds verify.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;
use std::ptr;

use smallvec::SmallVec;

use crate::bytecode::Slot;
use crate::value::Word;

/// The address of an operation in linked code. It is word-aligned, so the collector takes it for an `Int`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub(crate) struct Address(pub usize);

impl Address {
    pub const NOWHERE: Address = Address(0);

    #[inline(always)]
    pub fn after(self, words: usize) -> Address {
        Address(self.0 + words * size_of::<u64>())
    }

    #[inline(always)]
    pub fn from_value(value: Word) -> Address {
        Address(value.bits() as usize)
    }

    #[inline(always)]
    pub fn value(self) -> Word {
        Word::from_bits(self.0 as u64)
    }

    /// Before a return address: the caller's slot where the callee's frame starts. Before a function's entry: the
    /// number of its image.
    #[inline(always)]
    pub fn word_before(self) -> usize {
        // SAFETY: the linker puts a word before each return address and entry, and an image lives as long as a frame
        // or closure points into it.
        unsafe { ptr::with_exposed_provenance::<u64>(self.0).sub(1).read() as usize }
    }
}

/// The bottom of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub(crate) struct Frame(*mut Word);

impl Frame {
    #[inline(always)]
    pub fn get(self, slot: Slot) -> Word {
        // SAFETY: the slot is within the stack and has been written, as the module's comment argues.
        unsafe { self.0.add(slot.index()).read() }
    }

    #[inline(always)]
    pub fn set(self, slot: Slot, value: Word) {
        // SAFETY: the slot is within the stack, as the module's comment argues.
        unsafe { self.0.add(slot.index()).write(value) }
    }

    /// A copy of `count` slots that hold values. Nothing borrows from the stack, since it may be written or moved.
    #[inline(always)]
    pub fn values(self, first: Slot, count: usize) -> SmallVec<[Word; 4]> {
        if count > 4 {
            return (0..count).map(|index| self.get(first.above(index))).collect();
        }
        let few = std::array::from_fn(|index| if index < count { self.get(first.above(index)) } else { Word::UNIT });
        SmallVec::from_buf_and_len(few, count)
    }

    /// Copies slots, which may overlap and may be unset.
    #[inline(always)]
    pub fn copy(self, from: Slot, to: Slot, count: usize) {
        // SAFETY: both ranges are within the stack, as for `set`.
        unsafe { ptr::copy(self.0.add(from.index()), self.0.add(to.index()), count) }
    }

    /// Moves slots up. Most frames have so few that a call to `memmove` would be most of the work.
    #[inline(always)]
    pub fn lift(self, first: Slot, count: usize, distance: usize) {
        match count {
            0 => {}
            1 => self.copy(first, first.above(distance), 1),
            2 => self.copy(first, first.above(distance), 2),
            3 => self.copy(first, first.above(distance), 3),
            4 => self.copy(first, first.above(distance), 4),
            _ => {
                // From the top down, so that no slot is overwritten before it is moved.
                let mut index = count;
                while index > 0 {
                    index -= 1;
                    self.copy(first.above(index), first.above(index + distance), 1);
                }
            }
        }
    }

    /// The frame whose bottom is `slot`.
    #[inline(always)]
    pub fn at(self, slot: Slot) -> Frame {
        Frame(self.0.wrapping_add(slot.index()))
    }

    /// The return address, and the caller's frame.
    #[inline(always)]
    pub fn caller(self) -> (Address, Frame) {
        let address = Address::from_value(self.get(Slot::RETURN));
        (address, Frame(self.0.wrapping_sub(address.word_before())))
    }

    /// How many slots lie between a frame below and this one.
    pub fn slots_above(self, below: Frame) -> usize {
        (self.0.addr() - below.0.addr()) / size_of::<Word>()
    }
}

/// The slots of the frame that holds a pending return cast. It lies just below the frame whose result it casts, so a
/// program pays for one only where it has such a cast, and a tail call finds it by its own return address.
pub(crate) struct CastFrame;

impl CastFrame {
    /// The bits of the coercion's `Descriptor`.
    pub const COERCION: Slot = Slot(1);
    /// The coercion's `Guard`, packed.
    pub const TEST: Slot = Slot(2);
    /// A tuple of the coercion's scopes, or `()`.
    pub const SCOPES: Slot = Slot(3);
    /// Where the frame whose result is cast starts.
    pub const ABOVE: Slot = Slot(4);
}

/// What handlers pass on in machine registers. There is no stack pointer: the stack's height at each instruction is
/// known when it is linked.
#[derive(Clone, Copy)]
pub(crate) struct Registers {
    pub ip: Address,
    pub frame: Frame,
    /// A copy of the value written last, which is most often the top of the stack.
    pub top: Word,
    /// A copy of the bare float written last.
    pub float: f64,
}

impl Registers {
    #[inline(always)]
    pub fn put(&mut self, slot: Slot, value: Word) {
        self.frame.set(slot, value);
        self.top = value;
    }

    #[inline(always)]
    pub fn put_float(&mut self, slot: Slot, number: f64) {
        self.frame.set(slot, Word::from_bits(number.to_bits()));
        self.float = number;
    }

    /// Ends the frame. The result takes the place of the return address.
    #[inline(always)]
    pub fn leave(&mut self, result: Word) {
        let (address, caller) = self.frame.caller();
        self.put(Slot::RETURN, result);
        (self.ip, self.frame) = (address, caller);
    }
}

/// All the frames. They hold no pointer to one another, so the stack can move.
pub(crate) struct Stack {
    /// Its length stays 0, and the frames live in its spare capacity, which `grow` carries over.
    slots: Vec<MaybeUninit<Word>>,
    /// The highest frame that may be entered.
    pub limit: Frame,
}

impl Stack {
    /// The slots above `limit`. A function that needs more than half of them reserves its own on entry.
    pub const SLACK: usize = 256;
    const FIRST_CAPACITY: usize = 4 * Stack::SLACK;

    pub fn new() -> Stack {
        let mut stack = Stack { slots: Vec::new(), limit: Frame(ptr::null_mut()) };
        stack.slots.reserve_exact(Stack::FIRST_CAPACITY);
        stack.grow(Stack::FIRST_CAPACITY);
        stack
    }

    pub fn bottom(&mut self) -> Frame {
        Frame(self.slots.as_mut_ptr().cast())
    }

    pub fn has_grown(&self) -> bool {
        self.capacity() > Stack::FIRST_CAPACITY
    }

    pub fn capacity(&self) -> usize {
        self.slots.capacity()
    }

    /// Makes room for `capacity` slots in all, if the system has it. Every `Frame` is stale afterwards.
    pub fn grow(&mut self, capacity: usize) -> bool {
        // SAFETY: the length is within the capacity, and a `MaybeUninit` needs no value.
        unsafe { self.slots.set_len(self.slots.capacity()) };
        let more = capacity.saturating_sub(self.slots.len());
        let grown = crate::memory::may_fail(|| self.slots.try_reserve_exact(more)).is_ok();
        self.slots.clear();
        crate::pages::prefer_huge_pages(self.slots.as_ptr().cast(), self.capacity() * size_of::<Word>());
        self.limit = Frame(self.bottom().0.wrapping_add(self.capacity() - Stack::SLACK));
        grown
    }

    /// The frame this many slots above the bottom.
    pub fn frame_at(&mut self, depth: usize) -> Frame {
        Frame(self.bottom().0.wrapping_add(depth))
    }
}

/// The place of one of an image's own variables.
#[derive(Clone, Copy)]
pub(crate) struct StaticCell(pub *mut Word);

impl StaticCell {
    #[inline(always)]
    pub fn get(self) -> Word {
        // SAFETY: only an image's own code holds its cells, and they are freed together.
        unsafe { self.0.read() }
    }

    #[inline(always)]
    pub fn set(self, value: Word) {
        // SAFETY: as for `get`. The pointer came from a `Cell`.
        unsafe { self.0.write(value) }
    }
}
