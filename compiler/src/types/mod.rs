//! Gradual types (Figure 10). Those of code are the subset without ★, code, `∀` and constraints.

mod binding;
mod display;
mod facts;
mod hierarchy;
mod join;
mod shows;
mod subtyping;
#[cfg(test)]
mod tests;
mod walk;

use hashbrown::HashMap;
use lariat_vm::{Base, id_type};

pub use display::{classifier_text, type_text, type_text_in, type_text_with};
pub use facts::{Facts, MAX_TYPE_COUNT, MAX_TYPE_DEPTH, MAX_TYPE_SIZE};
pub use hierarchy::Hierarchy;
pub use shows::Shows;
pub use subtyping::{Conflict, Difference};

use crate::names::Name;

id_type! {
    /// A declared type: a variant or a record.
    pub struct VariantId;
}

id_type! {
    /// A classifier variable α. Each binder in a program has its own.
    pub struct ClassifierId;
}

id_type! {
    /// An interned type. Equal ids are equal types; types that differ only in a `∀`'s name have different ids.
    pub struct TypeId;
}

id_type! {
    /// A part of a quote's types that each evaluation of the quote decides. Each belongs to one quote.
    pub struct LateType;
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
    /// Only in the code of a quote. No meta term has such a type, so none is cast, compared or joined.
    Late(LateType),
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

impl TypeId {
    /// ★.
    pub const UNKNOWN: TypeId = TypeId::new(0);
    /// The type of a term whose error has been reported. It reads as ★, and no accepted program holds it.
    pub const ERROR: TypeId = TypeId::new(1);
    pub const INT: TypeId = TypeId::base(Base::Int);
    pub const FLOAT: TypeId = TypeId::base(Base::Float);
    pub const BOOL: TypeId = TypeId::base(Base::Bool);
    pub const UNIT: TypeId = TypeId::base(Base::Unit);
    pub const STRING: TypeId = TypeId::base(Base::String);

    /// Every table starts with the base types, so their ids are constants.
    pub const fn base(base: Base) -> TypeId {
        TypeId::new(2 + base as usize)
    }
}

/// The table of interned types.
#[derive(Clone, Debug)]
pub struct Types {
    nodes: Vec<Type>,
    facts: Vec<Facts>,
    ids: HashMap<Type, TypeId>,
}

impl Default for Types {
    fn default() -> Types {
        let mut types = Types { nodes: Vec::new(), facts: Vec::new(), ids: HashMap::new() };
        let unknown = types.intern(Type::Unknown);
        types.nodes.push(Type::Unknown);
        types.facts.push(Facts { holds_error: true, ..types.facts(unknown) });
        for base in Base::ALL {
            let id = types.intern(Type::Base(base));
            debug_assert_eq!(id, TypeId::base(base));
        }
        types
    }
}

impl Types {
    pub fn intern(&mut self, node: Type) -> TypeId {
        *self.ids.entry(node).or_insert_with_key(|node| {
            self.facts.push(Facts::of(node, &self.facts));
            self.nodes.push(node.clone());
            TypeId::new(self.nodes.len() - 1)
        })
    }

    /// The id of a type, if the table has it.
    pub fn find(&self, node: &Type) -> Option<TypeId> {
        self.ids.get(node).copied()
    }

    pub fn get(&self, id: TypeId) -> &Type {
        &self.nodes[id.index()]
    }

    pub fn facts(&self, id: TypeId) -> Facts {
        self.facts[id.index()]
    }

    /// How many distinct types the table holds.
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    pub fn function(&mut self, parameter: TypeId, result: TypeId) -> TypeId {
        self.intern(Type::Function(parameter, result))
    }

    /// ``` ``ty''classifier ```, where `None` is ★.
    pub fn code(&mut self, ty: TypeId, classifier: Option<Classifier>) -> TypeId {
        self.intern(Type::Code(ty, classifier))
    }

    /// The curried type of a built-in or registered function.
    pub fn signature(&mut self, parameters: &[Base], result: TypeId) -> TypeId {
        parameters.iter().rfold(result, |result, &parameter| self.function(TypeId::base(parameter), result))
    }
}

impl Type {
    /// The types directly inside this one, from left to right.
    pub fn parts(&self) -> impl Iterator<Item = TypeId> {
        let (pair, rest): ([Option<TypeId>; 2], &[TypeId]) = match *self {
            Type::Unknown | Type::Base(_) | Type::Variant(_) | Type::Late(_) => ([None, None], &[]),
            Type::Function(parameter, result) => ([Some(parameter), Some(result)], &[]),
            Type::Tuple(ref parts) => ([None, None], parts),
            Type::Ref(part)
            | Type::Array(part)
            | Type::Code(part, _)
            | Type::Forall(_, part)
            | Type::Constraint(_, _, part) => ([Some(part), None], &[]),
        };
        pair.into_iter().flatten().chain(rest.iter().copied())
    }

    /// The same node over other parts.
    pub fn map_parts(&self, mut replace: impl FnMut(TypeId) -> TypeId) -> Type {
        match *self {
            Type::Unknown | Type::Base(_) | Type::Variant(_) | Type::Late(_) => self.clone(),
            Type::Function(parameter, result) => Type::Function(replace(parameter), replace(result)),
            Type::Tuple(ref parts) => Type::Tuple(parts.iter().copied().map(replace).collect()),
            Type::Ref(content) => Type::Ref(replace(content)),
            Type::Array(element) => Type::Array(replace(element)),
            Type::Code(code, classifier) => Type::Code(replace(code), classifier),
            Type::Forall(name, body) => Type::Forall(name, replace(body)),
            Type::Constraint(lower, upper, body) => Type::Constraint(lower, upper, replace(body)),
        }
    }

    /// The static classifiers that this node itself names.
    pub fn classifiers(&self) -> impl Iterator<Item = Classifier> {
        match *self {
            Type::Code(_, classifier) => [classifier, None],
            Type::Constraint(lower, upper, _) => [Some(lower), Some(upper)],
            _ => [None, None],
        }
        .into_iter()
        .flatten()
    }
}
