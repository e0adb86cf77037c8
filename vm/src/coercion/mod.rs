//! Meta, code and classifier hypercoercions (Figures 24 to 26), as packed descriptors.

mod compose;
mod descriptor;
mod display;
mod plan;
mod shape;
mod table;

pub use descriptor::{Descriptor, GroundId, Label, Middle, ShapeId};
pub use plan::{Plans, SlotScopes};
pub use shape::{ClassifierRef, Conflict, Ground, Shape};
pub use table::Descriptors;
