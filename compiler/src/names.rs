//! Interned identifiers.

use std::sync::Arc;

use hashbrown::HashMap;
use lariat_vm::id_type;

id_type! {
    /// An interned identifier.
    pub struct Name;
}

#[derive(Clone, Debug, Default)]
pub struct Names {
    texts: Vec<Arc<str>>,
    ids: HashMap<Arc<str>, Name>,
}

impl Names {
    pub fn intern(&mut self, text: &str) -> Name {
        if let Some(&name) = self.ids.get(text) {
            return name;
        }
        let (name, text) = (Name::new(self.texts.len()), Arc::<str>::from(text));
        self.texts.push(text.clone());
        self.ids.insert(text, name);
        name
    }

    pub fn text(&self, name: Name) -> &str {
        &self.texts[name.index()]
    }

    pub fn count(&self) -> usize {
        self.texts.len()
    }
}
