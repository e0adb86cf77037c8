//! The C that exported code calls. A file gets only the parts that it uses.
//!
//! The parts are the paragraphs of the `.c` files here. Each defines the `lr_` and `LR_` names that no earlier one
//! mentions, and needs the paragraphs that define the rest.

use std::sync::LazyLock;

use hashbrown::HashMap;

use super::syntax::identifiers;

const FILES: [&str; 6] = [
    include_str!("core.c"),
    include_str!("numbers.c"),
    include_str!("heap.c"),
    include_str!("text.c"),
    include_str!("strings.c"),
    include_str!("streams.c"),
];

pub static RUNTIME: LazyLock<Runtime> = LazyLock::new(Runtime::new);

pub struct Runtime {
    paragraphs: Vec<&'static str>,
    /// The paragraph that defines each name.
    homes: HashMap<&'static str, usize>,
}

impl Runtime {
    fn new() -> Runtime {
        let paragraphs: Vec<&str> = FILES.iter().flat_map(|file| file.split("\n\n")).map(str::trim).collect();
        let mut homes = HashMap::new();
        for (index, paragraph) in paragraphs.iter().enumerate() {
            for name in identifiers(paragraph).filter(|name| is_runtime_name(name)) {
                homes.entry(name).or_insert(index);
            }
        }
        Runtime { paragraphs, homes }
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.homes.keys().copied()
    }

    /// The paragraphs that some C needs, each followed by a blank line.
    pub fn needed_by(&self, text: &str) -> String {
        let mut is_needed = vec![false; self.paragraphs.len()];
        self.mark(text, &mut is_needed);
        for index in (0..is_needed.len()).rev() {
            if is_needed[index] {
                self.mark(self.paragraphs[index], &mut is_needed);
            }
        }
        let needed = self.paragraphs.iter().zip(is_needed).filter(|&(_, is_needed)| is_needed);
        needed.flat_map(|(&paragraph, _)| [paragraph, "\n\n"]).collect()
    }

    fn mark(&self, text: &str, is_needed: &mut [bool]) {
        let homes = identifiers(text).filter(|name| is_runtime_name(name)).filter_map(|name| self.homes.get(name));
        homes.for_each(|&home| is_needed[home] = true);
    }
}

/// Whether a name has the prefix of the runtime, and of the types and helpers that are made for one file.
pub fn is_runtime_name(name: &str) -> bool {
    name.starts_with("lr_") || name.starts_with("LR_")
}
