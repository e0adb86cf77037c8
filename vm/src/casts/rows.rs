//! What the last reads through proxies gave, so that a loop over `a.(i).(j)` wraps each row once. Tuples that take long
//! to cast are kept here too.
//!
//! Nothing can tell a proxy or a tuple from an equal one. The entries are no roots: a collection empties the table.

use super::Route;
use super::cache::filled;
use crate::heap::Object;
use crate::value::Word;

const ENTRIES: usize = 512;

#[derive(Clone, Copy)]
struct Entry {
    element: Word,
    route: Route,
    cast: Word,
}

const VACANT: Entry = Entry { element: Word::UNIT, route: Route::NOWHERE, cast: Word::UNIT };

/// Which entry an element may have. It comes from where the element is, so the two can be loaded side by side.
#[derive(Clone, Copy)]
pub(super) struct RowPlace(usize);

impl RowPlace {
    #[inline(always)]
    pub fn of(container: Object, index: usize) -> RowPlace {
        RowPlace((container.value().bits() as usize).wrapping_add(index) % ENTRIES)
    }
}

pub(super) struct Rows {
    entries: Box<[Entry; ENTRIES]>,
    is_empty: bool,
}

impl Default for Rows {
    fn default() -> Rows {
        Rows { entries: filled(VACANT), is_empty: true }
    }
}

impl Rows {
    #[inline(always)]
    pub fn get(&self, place: RowPlace, route: Route, element: Word) -> Option<Word> {
        let entry = &self.entries[place.0];
        (entry.element == element && entry.route == route).then_some(entry.cast)
    }

    #[inline(always)]
    pub fn insert(&mut self, place: RowPlace, route: Route, element: Word, cast: Word) {
        (self.entries[place.0], self.is_empty) = (Entry { element, route, cast }, false);
    }

    pub fn clear(&mut self) {
        if !std::mem::replace(&mut self.is_empty, true) {
            self.entries.fill(VACANT);
        }
    }
}
