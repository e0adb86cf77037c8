//! The tables that every tree of one program shares: names, types, variants and registered functions.

use std::sync::Arc;

use hashbrown::HashMap;
use lariat_vm::{Base, id_type};

use crate::types::{TypeId, Types};

id_type! {
    /// An interned identifier.
    pub struct Name;
}

id_type! {
    /// A declared variant type.
    pub struct VariantId;
}

id_type! {
    /// A constructor. Those of one variant type have consecutive ids.
    pub struct ConstructorId;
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

#[derive(Clone, Debug)]
pub struct Variant {
    pub name: Name,
    pub constructors: Vec<ConstructorId>,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    pub variant: VariantId,
    pub field: Option<TypeId>,
}

/// The curried type of a function that the host registered. It has at least one parameter.
#[derive(Clone, Debug)]
pub struct HostSignature {
    pub name: Name,
    pub parameters: Vec<Base>,
    pub result: Base,
}

/// Each `Vec` is indexed by the matching id, and only grows.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    pub names: Names,
    pub types: Types,
    pub variants: Vec<Variant>,
    pub constructors: Vec<Constructor>,
    pub host_functions: Vec<HostSignature>,
}
