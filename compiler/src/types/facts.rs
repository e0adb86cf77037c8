//! What is known of each type without walking it. Types share their parts, so a walk can take exponential time.

pub use lariat_vm::code::{MAX_TYPE_DEPTH, MAX_TYPE_SIZE};

use super::{Classifier, ClassifierId, Shows, Type};

/// The most distinct types in one program.
pub const MAX_TYPE_COUNT: usize = 5_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Facts {
    /// 1 for a type with no parts.
    pub depth: u32,
    /// The number of nodes with shared parts unfolded. It saturates.
    pub size: u32,
    /// Whether ★ occurs, as a type or as a classifier.
    pub holds_unknown: bool,
    /// Whether `TypeId::ERROR` occurs.
    pub holds_error: bool,
    /// Whether a late type occurs.
    pub holds_late: bool,
    pub shows: Shows,
    /// The free classifier with the highest id, if any occurs.
    pub newest_free: Option<ClassifierId>,
    /// How many `∀`s must enclose the type to bind all its `Classifier::Bound`s.
    pub binders_needed: u32,
}

impl Facts {
    /// The facts of a new node, given those of all earlier types.
    pub(super) fn of(node: &Type, table: &[Facts]) -> Facts {
        let mut facts = Facts {
            depth: 1,
            size: 1,
            holds_unknown: matches!(node, Type::Unknown | Type::Code(_, None)),
            holds_error: false,
            holds_late: matches!(node, Type::Late(_)),
            shows: Shows::of(node),
            newest_free: None,
            binders_needed: 0,
        };
        for part in node.parts().map(|part| &table[part.index()]) {
            facts.depth = facts.depth.max(part.depth + 1);
            facts.size = facts.size.saturating_add(part.size);
            facts.holds_unknown |= part.holds_unknown;
            facts.shows |= part.shows;
            facts.holds_error |= part.holds_error;
            facts.holds_late |= part.holds_late;
            facts.newest_free = facts.newest_free.max(part.newest_free);
            facts.binders_needed = facts.binders_needed.max(part.binders_needed);
        }
        for classifier in node.classifiers() {
            match classifier {
                Classifier::Empty => {}
                Classifier::Free(id) => facts.newest_free = facts.newest_free.max(Some(id)),
                Classifier::Bound(index) => facts.binders_needed = facts.binders_needed.max(index + 1),
            }
        }
        if let Type::Forall(..) = node {
            facts.binders_needed = facts.binders_needed.saturating_sub(1);
        }
        facts
    }
}
