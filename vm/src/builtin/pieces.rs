//! A text cut into an array of strings, as by `split` and `words`.
//!
//! The words of a long text, and the cells of a column, repeat. Equal short pieces mostly become one string, which
//! no program can tell, and which saves most of the heap and the collector's copying.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::engine::types::{Array, String};
use super::engine::{Engine, Gives, Typed};
use crate::{Cause, Limit};

/// The bytes of a short piece, padded with zeros, and then its length.
type Key = [u8; 24];

/// A text gets one entry in its cache for this many bytes, so a short one has no cache to set up.
const BYTES_PER_ENTRY: usize = 256;
const MOST_ENTRIES: usize = 1 << 16;
/// What a string takes on the heap, beside its text.
const STRING_OVERHEAD: usize = 24;

pub struct Pieces<I> {
    pieces: I,
    cache_entries: usize,
}

impl<I> Pieces<I> {
    pub fn of(whole: &str, pieces: I) -> Pieces<I> {
        Pieces { pieces, cache_entries: (whole.len() / BYTES_PER_ENTRY).min(MOST_ENTRIES) }
    }
}

fn key(piece: &str) -> Option<Key> {
    let mut key = Key::default();
    let [text @ .., length] = &mut key;
    text.get_mut(..piece.len())?.copy_from_slice(piece.as_bytes());
    *length = piece.len() as u8;
    Some(key)
}

impl<'t, I: Iterator<Item = &'t str>> Gives<Array<String>> for Pieces<I> {
    fn give<'a, E: Engine<'a>>(self, engine: &mut E) -> Result<E::Value, E::Stop> {
        let mut latest: Vec<Option<(Key, E::Value)>> = vec![None; self.cache_entries];
        let (room, mut bytes, mut elements) = (engine.room(), 0, Vec::new());
        for piece in self.pieces {
            let entry = key(piece).filter(|_| !latest.is_empty()).map(|key| {
                let hash = FixedState::default().hash_one(piece) as u32;
                (key, &mut latest[(hash as usize * self.cache_entries) >> u32::BITS])
            });
            let string = match entry {
                Some((key, Some((held, string)))) if *held == key => string.clone(),
                _ => {
                    bytes += STRING_OVERHEAD + piece.len().next_multiple_of(8);
                    let string = engine.make_text(piece)?;
                    entry.into_iter().for_each(|(key, entry)| *entry = Some((key, string.clone())));
                    string
                }
            };
            bytes += size_of::<E::Value>();
            room.check(bytes).map_err(Cause::Limit)?;
            elements.try_reserve(1).map_err(|_| Cause::Limit(Limit::Heap(room.max_heap)))?;
            elements.push(string);
        }
        engine.make_array(String::TYPE, elements)
    }
}
