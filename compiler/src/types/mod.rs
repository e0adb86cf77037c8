//! Gradual types (Figure 10). Code types are the subset without code, `∀`, constraints and variants.

use hashbrown::HashMap;
use lariat_vm::{Base, id_type};

use crate::symbols::{Name, VariantId};

id_type! {
    /// A classifier variable α. Each binder in a program has its own.
    pub struct ClassifierId;
}

id_type! {
    /// An interned type. Equal ids are equal types; types that differ only in a `∀`'s name have different ids.
    pub struct TypeId;
}

/// A static classifier `e`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Classifier {
    /// ε.
    Empty,
    Free(ClassifierId),
    /// Bound by a `∀` in the same type: 0 is the innermost. Terms never hold one outside a type.
    Bound(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// ★.
    Unknown,
    Base(Base),
    Variant(VariantId),
    Function(TypeId, TypeId),
    Tuple(Box<[TypeId]>),
    Ref(TypeId),
    Array(TypeId),
    /// ``` ``T''ê ```, where `None` is the classifier ★.
    Code(TypeId, Option<Classifier>),
    /// `∀ α. A`. The name is only for printing.
    Forall(Name, TypeId),
    /// `e₁ <: e₂ ⇒ A`.
    Constraint(Classifier, Classifier, TypeId),
}

/// The table of interned types.
#[derive(Clone, Debug, Default)]
pub struct Types {
    nodes: Vec<Type>,
    ids: HashMap<Type, TypeId>,
}

impl Types {
    pub fn intern(&mut self, node: Type) -> TypeId {
        *self.ids.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            TypeId::new(self.nodes.len() - 1)
        })
    }

    pub fn get(&self, id: TypeId) -> &Type {
        &self.nodes[id.index()]
    }
}
