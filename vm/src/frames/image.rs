//! Linked units, and the ways back from an address to its source and to its frame's contents.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::registers::Address;
use crate::bytecode::{Activation, Origin, Slot};
use crate::native::Listing;
use crate::value::Word;

crate::id_type! {
    /// An entry of an image's `gaps`.
    pub(crate) struct GapId;
}

/// A slot that holds no value. The gaps of one frame form a list, from the top down, that later frames share.
#[derive(Clone, Copy)]
pub(crate) struct Gap {
    pub slot: Slot,
    pub below: Option<GapId>,
}

/// The frame at a place where a collection may happen.
#[derive(Clone, Copy)]
pub(crate) struct SafePoint {
    pub offset: u32,
    pub height: u32,
    pub gaps: Option<GapId>,
}

/// The operations of one unit, at the place in memory that they keep for life.
pub(crate) struct ThreadedCode {
    pub words: Vec<std::mem::MaybeUninit<u64>>,
    pub start: Address,
}

/// The return addresses that belong to no function.
#[derive(Clone, Copy)]
pub(crate) struct Stubs {
    /// Where a run's first frame returns to.
    pub halt: Address,
    /// Where a frame with a pending cast returns to.
    pub through_cast: Address,
}

impl Stubs {
    /// The slot of the bottom frame where a run's first frame starts.
    pub const FIRST_FRAME: Slot = Slot(1);
}

/// A linked unit.
pub(crate) struct Image {
    pub code: ThreadedCode,
    pub statics: Box<[Cell<Word>]>,
    /// In order of offset.
    pub safe_points: Vec<SafePoint>,
    pub gaps: Vec<Gap>,
    /// The origin of the operations from each offset on.
    pub origins: Vec<(u32, Origin)>,
    pub activations: Vec<Activation>,
    pub generated: bool,
    pub marked: Cell<bool>,
    /// The native tier's part, which owns the machine code.
    pub listing: Option<Rc<Listing>>,
}

impl Image {
    fn offset(&self, address: Address) -> u32 {
        ((address.0 - self.code.start.0) / size_of::<u64>()) as u32
    }

    /// Several safe points can share an address. The last one describes what the code there goes on to use.
    pub fn safe_point(&self, address: Address) -> SafePoint {
        let offset = self.offset(address);
        let point = self.safe_points[self.safe_points.partition_point(|point| point.offset <= offset) - 1];
        assert_eq!(point.offset, offset, "not a safe point");
        point
    }

    /// The slots below `height` that hold values, from the top down.
    pub fn value_slots(&self, point: SafePoint, height: usize) -> impl Iterator<Item = Slot> {
        let mut gap = point.gaps.map(|id| self.gaps[id.index()]);
        (0..point.height).rev().map(Slot).filter(move |&slot| match gap.filter(|gap| gap.slot == slot) {
            Some(found) => {
                gap = found.below.map(|id| self.gaps[id.index()]);
                false
            }
            None => slot.index() < height,
        })
    }

    /// The origin of the operation that ends at `end`.
    pub fn origin_before(&self, end: Address) -> Option<Origin> {
        let offset = self.offset(end);
        let after = self.origins.partition_point(|&(start, _)| start < offset);
        Some(self.origins[after.checked_sub(1)?].1)
    }

    pub fn bytes(&self) -> usize {
        size_of::<Image>()
            + self.code.words.len() * size_of::<u64>()
            + size_of_val(&*self.statics)
            + size_of_val(&*self.safe_points)
            + size_of_val(&*self.gaps)
            + size_of_val(&*self.origins)
            + size_of_val(&*self.activations)
            + self.listing.as_deref().map_or(0, Listing::bytes)
    }
}

/// All of a machine's images. One is freed when no frame or closure points into it.
#[derive(Default)]
pub(crate) struct Images {
    /// Indexed by the number before each function's entry.
    table: Vec<Option<Box<Image>>>,
    free: Vec<usize>,
    /// Only the live ones, so walking this takes no longer for there having been many more.
    by_address: BTreeMap<Address, usize>,
}

impl Images {
    /// The number that the next image will have.
    pub fn next_number(&self) -> usize {
        self.free.last().copied().unwrap_or(self.table.len())
    }

    pub fn add(&mut self, image: Image) {
        let number = self.free.pop().unwrap_or(self.table.len());
        self.by_address.insert(image.code.start, number);
        self.table.resize_with(self.table.len().max(number + 1), || None);
        self.table[number] = Some(Box::new(image));
    }

    pub fn containing(&self, address: Address) -> &Image {
        // No address of interest is at an image's very start, while one may be at its very end.
        let (_, &number) = self.by_address.range(..address).next_back().expect("code lives in an image");
        self.numbered(number)
    }

    pub fn of_entry(&self, entry: Address) -> &Image {
        self.numbered(entry.word_before())
    }

    fn numbered(&self, number: usize) -> &Image {
        self.table[number].as_ref().expect("a live image")
    }

    pub fn iter(&self) -> impl Iterator<Item = &Image> {
        self.by_address.values().map(|&number| self.numbered(number))
    }

    pub fn machine_code_bytes(&self) -> usize {
        self.iter().filter_map(|image| image.listing.as_deref()).map(Listing::code_bytes).sum()
    }

    /// Frees the images that are not marked, and unmarks the rest.
    pub fn sweep(&mut self) {
        self.by_address.retain(|_, &mut number| {
            let dead = self.table[number].take_if(|image| !image.marked.replace(false));
            dead.inspect(|_| self.free.push(number)).is_none()
        });
    }
}
