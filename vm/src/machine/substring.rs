//! `substring`, which counts characters in strings that are stored as UTF-8.

use super::{Machine, Trapped};
use crate::Fault;
use crate::heap::Object;
use crate::value::Word;

/// Enough for a program that walks along several strings, or one from both ends.
const MOST_BOOKMARKS: usize = 8;
/// A start that is this near a bookmark moves it. One that is further gets its own.
const NEAR: usize = 64;

#[derive(Clone, Copy)]
struct Bookmark {
    string: Object,
    characters: usize,
    bytes: usize,
}

/// The latest starts in strings that are not ASCII, so that a walk along one is not quadratic. They are not roots.
#[derive(Default)]
pub(super) struct Bookmarks(Vec<Bookmark>);

/// The byte at which a character starts.
fn offset(text: &str, characters: usize) -> usize {
    text.char_indices().nth(characters).map_or(text.len(), |(at, _)| at)
}

impl Bookmarks {
    /// Must be called when objects move.
    pub fn clear(&mut self) {
        self.0.clear();
    }

    fn offset(&mut self, string: Object, characters: usize) -> usize {
        let text = string.text();
        if characters < NEAR {
            return offset(text, characters);
        }
        let distance = |mark: &Bookmark| mark.characters.abs_diff(characters);
        let own = self.0.iter().copied().enumerate().filter(|(_, mark)| mark.string == string);
        let nearest = own.min_by_key(|(_, mark)| distance(mark));
        let from = nearest.map_or(Bookmark { string, characters: 0, bytes: 0 }, |(_, mark)| mark);
        let bytes = match from.characters.checked_sub(characters + 1) {
            Some(back) => text[..from.bytes].char_indices().nth_back(back).map_or(0, |(at, _)| at),
            None => from.bytes + offset(&text[from.bytes..], characters - from.characters),
        };
        let moved = nearest.filter(|(_, mark)| distance(mark) <= NEAR).map(|(index, _)| index);
        if let Some(index) = moved.or((self.0.len() == MOST_BOOKMARKS).then_some(0)) {
            self.0.remove(index);
        }
        self.0.push(Bookmark { string, characters, bytes });
        bytes
    }
}

impl Machine {
    pub(super) fn substring(&mut self, string: Object, start: i64, count: i64) -> Trapped<Word> {
        let (text, length) = (string.text(), string.characters());
        if start < 0 || count < 0 || start + count > length as i64 {
            return Err(Fault::Substring { start, count, length }.into());
        }
        let (start, count) = (start as usize, count as usize);
        if length == text.len() {
            return Ok(self.heap.concatenation(&[&text[start..start + count]], count));
        }
        let rest = &text[self.bookmarks.offset(string, start)..];
        Ok(self.heap.concatenation(&[&rest[..offset(rest, count)]], count))
    }
}
