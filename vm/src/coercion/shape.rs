//! The parts of a coercion that do not fit in its descriptor.

use super::{Descriptor, Label};
use crate::primitive::Base;
use crate::variants::Variant;

/// A classifier in a coercion. No scope id is ever interned, so making scopes does not grow the tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ClassifierRef {
    /// ε.
    Empty,
    /// One of the scopes that travel with the descriptor, in a proxy or on the stack.
    Slot(u32),
    /// Bound by a `∀` in the same coercion: 0 is the innermost.
    Bound(u32),
}

impl ClassifierRef {
    /// In a `Conflict`, a classifier that was bound when the check failed. No instantiation replaces it.
    pub(crate) const RIGID: ClassifierRef = ClassifierRef::Bound(u32::MAX);
}

/// A ground type `G`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ground {
    Base(Base),
    Function,
    Ref,
    Array,
    Code,
    Forall,
    Tuple(u32),
    Variant(Variant),
    Constraint(ClassifierRef, ClassifierRef),
}

/// A middle other than the identity. All the descriptors in it share one numbering of slots.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Function {
        argument: Descriptor,
        result: Descriptor,
    },
    Ref {
        write: Descriptor,
        read: Descriptor,
    },
    Array {
        write: Descriptor,
        read: Descriptor,
    },
    Tuple(Box<[Descriptor]>),
    /// ``` ``c°''cᵉ ```, where `cᵉ` is `check?ℓ; ↑; tag!`. Subtyping has no run-time content, so it is left out.
    Code {
        ty: Descriptor,
        check: Option<(ClassifierRef, Label)>,
        tag: Option<ClassifierRef>,
    },
    Forall(Descriptor),
    Constraint {
        lower: ClassifierRef,
        upper: ClassifierRef,
        body: Descriptor,
    },
    Fail(Label, Conflict),
}

/// Why two coercions composed to ⊥, kept for the error message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Conflict {
    Type { found: Ground, expected: Ground },
    CodeType { found: Ground, expected: Ground },
    Scope { from: ClassifierRef, to: ClassifierRef },
}

impl Ground {
    pub(super) fn map_classifiers(self, mut rename: impl FnMut(ClassifierRef) -> ClassifierRef) -> Ground {
        match self {
            Ground::Constraint(lower, upper) => Ground::Constraint(rename(lower), rename(upper)),
            other => other,
        }
    }
}

impl Shape {
    /// `None` for ⊥, which fits any type.
    pub(super) fn ground(&self) -> Option<Ground> {
        Some(match *self {
            Shape::Function { .. } => Ground::Function,
            Shape::Ref { .. } => Ground::Ref,
            Shape::Array { .. } => Ground::Array,
            Shape::Tuple(ref parts) => Ground::Tuple(parts.len() as u32),
            Shape::Code { .. } => Ground::Code,
            Shape::Forall(_) => Ground::Forall,
            Shape::Constraint { lower, upper, .. } => Ground::Constraint(lower, upper),
            Shape::Fail(..) => return None,
        })
    }

    /// The coercions directly inside.
    pub(super) fn parts_mut(&mut self) -> smallvec::SmallVec<[&mut Descriptor; 2]> {
        match self {
            Shape::Function { argument: a, result: b }
            | Shape::Ref { write: a, read: b }
            | Shape::Array { write: a, read: b } => [a, b].into(),
            Shape::Tuple(parts) => parts.iter_mut().collect(),
            Shape::Code { ty: a, .. } | Shape::Forall(a) | Shape::Constraint { body: a, .. } => {
                [a].into_iter().collect()
            }
            Shape::Fail(..) => smallvec::SmallVec::new(),
        }
    }

    /// The classifiers directly inside.
    pub(super) fn classifiers_mut(&mut self) -> smallvec::SmallVec<[&mut ClassifierRef; 2]> {
        match self {
            Shape::Code { check, tag, .. } => check.iter_mut().map(|(scope, _)| scope).chain(tag).collect(),
            Shape::Constraint { lower: a, upper: b, .. } | Shape::Fail(_, Conflict::Scope { from: a, to: b }) => {
                [a, b].into()
            }
            _ => smallvec::SmallVec::new(),
        }
    }
}
