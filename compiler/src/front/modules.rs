//! The files that have run, so that each runs once, and in a session again once it has been edited.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use lariat_vm::Span;
use lariat_vm::stack::with_room;

use super::Origin;
use crate::check::Exports;

#[derive(Clone, Debug, Default)]
pub(super) struct Modules {
    exports: HashMap<PathBuf, Arc<Exports>>,
    /// Empty outside a session, where no file can change between two imports.
    editions: HashMap<PathBuf, Edition>,
    /// The files that are known to be up to date since the latest source began.
    confirmed: HashSet<PathBuf>,
    /// The files that the latest source added, each with what it replaced.
    replaced: Vec<(PathBuf, Option<Arc<Exports>>, Option<Edition>)>,
}

/// What a file's exports were made from.
#[derive(Clone, Debug)]
pub(super) struct Edition {
    pub origin: Origin,
    pub bytes: Vec<u8>,
    pub id: EditionId,
    pub imports: Vec<(PathBuf, Option<EditionId>)>,
    /// What each of its `type` items declared. Loading it again unchanged binds these, and makes no new types.
    pub declarations: Vec<Exports>,
}

/// The span that the file's text had when it was first checked, which no other text has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct EditionId(pub Span);

impl Modules {
    pub fn exports(&self) -> &HashMap<PathBuf, Arc<Exports>> {
        &self.exports
    }

    pub fn edition(&self, key: &Path) -> Option<&Edition> {
        self.editions.get(key)
    }

    /// Whether the latest source added or replaced any file.
    pub fn have_changed(&self) -> bool {
        !self.replaced.is_empty()
    }

    pub fn begin_source(&mut self) {
        self.confirmed.clear();
        self.replaced.clear();
    }

    pub fn add(&mut self, key: PathBuf, exports: Arc<Exports>, edition: Option<Edition>) {
        let old_exports = self.exports.insert(key.clone(), exports);
        let old_edition = edition.and_then(|edition| self.editions.insert(key.clone(), edition));
        self.confirmed.insert(key.clone());
        self.replaced.push((key, old_exports, old_edition));
    }

    /// Undoes what the latest source added.
    pub fn roll_back(&mut self) {
        for (key, exports, edition) in self.replaced.drain(..).rev() {
            self.exports.remove(&key);
            self.editions.remove(&key);
            self.exports.extend(exports.map(|exports| (key.clone(), exports)));
            self.editions.extend(edition.map(|edition| (key, edition)));
        }
    }

    /// Whether a file has run, and neither it nor anything that it imports has changed since.
    pub fn is_up_to_date(&mut self, key: &Path, read: &mut dyn FnMut(&Origin) -> Option<Vec<u8>>) -> bool {
        let Some(edition) = self.editions.get(key).filter(|_| !self.confirmed.contains(key)) else {
            return self.exports.contains_key(key);
        };
        let is_same = read(&edition.origin).is_some_and(|bytes| bytes == edition.bytes)
            && edition.imports.clone().into_iter().all(|(import, id)| {
                self.edition(&import).map(|edition| edition.id) == id && with_room(|| self.is_up_to_date(&import, read))
            });
        if is_same {
            self.confirmed.insert(key.to_owned());
        }
        is_same
    }
}
