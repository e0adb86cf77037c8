//! What a meta term's place expects of it.

use crate::types::TypeId;

/// An expected type tells quotes and `[||]` their types, picks the record that a literal builds, and stands in for a
/// join that does not exist. Expecting ★ is not the same as expecting nothing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Expected {
    ty: Option<TypeId>,
    /// Inside an array literal, quotes and `[||]` are typed as if nothing were expected.
    in_array: bool,
}

impl Expected {
    pub const NOTHING: Expected = Expected { ty: None, in_array: false };

    pub fn of(ty: TypeId) -> Expected {
        Expected { ty: Some(ty), in_array: false }
    }

    pub fn ty(self) -> Option<TypeId> {
        self.ty
    }

    /// The expected type, where ★ will do for none.
    pub fn shape(self) -> TypeId {
        self.ty.unwrap_or(TypeId::UNKNOWN)
    }

    /// What a quote or `[||]` takes its type from.
    pub fn guidance(self) -> TypeId {
        if self.in_array { TypeId::UNKNOWN } else { self.shape() }
    }

    /// For a part of the term, given the matching part of the type.
    ///
    /// If the type has no such part, ★ is passed on. So is an error, so that a quote does not complain of the type that
    /// it should have been given.
    pub fn part(self, ty: Option<TypeId>) -> Expected {
        Expected { ty: ty.or(self.ty.filter(|&ty| ty == TypeId::UNKNOWN || ty == TypeId::ERROR)), ..self }
    }

    /// For the elements of an array literal.
    pub fn element(self, ty: Option<TypeId>) -> Expected {
        Expected { in_array: true, ..self.part(ty) }
    }
}
