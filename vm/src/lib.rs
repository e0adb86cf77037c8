//! Lariat's virtual machine: bytecode, interpreter, values, heap, coercions, scopes and code values.
//!
//! **Internal.** This crate has no stable API, and trusts its bytecode to be well typed. Depend on `lariat` instead.

pub mod bytecode;
pub mod code;
pub mod coercion;
mod failure;
mod heap;
mod host;
mod id;
mod interpreter;
mod machine;
mod measure;
pub mod pages;
mod primitive;
mod scopes;
mod settings;
mod signal;
mod span;
pub mod stack;
mod tables;
pub mod text;
mod value;
mod variants;
mod view;

pub use failure::{Binder, Blame, Cause, Counted, Failure, Fault, Limit, Mismatch, ScopeOrigin, StackFrame};
pub use host::{Host, HostFunction};
pub use machine::Machine;
pub use measure::{Category, Profile, Sample, Stats};
pub use primitive::{Base, Builtin, INT_MAX, INT_MIN, Operator, Scalar};
pub use scopes::{ScopeId, Scopes};
pub use settings::{CastMode, Mode, Settings};
pub use signal::Interrupter;
pub use span::Span;
pub use tables::Tables;
pub use variants::{ConstructorInfo, ConstructorTag, Variant};
pub use view::{Items, ValueRef, View};
