//! Lariat's virtual machine: bytecode, interpreter, values, heap, coercions, scopes and code values.
//!
//! **Internal.** This crate has no stable API. Depend on `lariat` instead.

mod failure;
mod host;
mod id;
mod measure;
mod primitive;
mod settings;
mod span;
pub mod text;

pub use failure::{Binder, Blame, Cause, Failure, Fault, Limit, Mismatch, ScopeOrigin, StackFrame};
pub use host::{Host, HostFunction};
pub use measure::{Category, Profile, Sample, Stats};
pub use primitive::{Base, Builtin, INT_MAX, INT_MIN, Operator, Scalar};
pub use settings::{CastMode, Mode, Settings};
pub use span::Span;
