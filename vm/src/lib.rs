//! Lariat's virtual machine: bytecode, interpreter, values, heap, coercions, scopes and code values.
//!
//! **Internal.** This crate has no stable API, and trusts its bytecode to be well typed. Depend on `lariat` instead.
//!
//! Imports point one way: `driver` → `interpreter` → `machine` → `staging` → `casts` → `code`, `frames`,
//! `heap`, `coercion`, `scopes`.
//! `native` stands between the interpreter and the machine, though the machine and its images hold its state.

// Addresses are stored in value words and in linked code, and both are read back as 64 bits.
#[cfg(not(target_pointer_width = "64"))]
compile_error!("Lariat's VM needs a 64-bit target");

mod arithmetic;
pub mod builtin;
pub mod bytecode;
mod casts;
pub mod code;
pub mod coercion;
mod contents;
mod driver;
mod exchange;
mod failure;
mod frames;
mod hasher;
mod heap;
mod host;
mod host_calls;
mod id;
mod interpreter;
mod machine;
mod measure;
pub mod memory;
#[cfg_attr(not(feature = "native"), path = "native/absent.rs")]
mod native;
pub mod pages;
mod primitive;
mod records;
mod scopes;
mod settings;
mod signal;
mod span;
pub mod stack;
mod staging;
mod tables;
pub mod text;
mod trap;
mod value;
mod variants;
mod view;

pub use builtin::{Builtin, DataType};
pub use exchange::{Exchange, Handle, Refused};
pub use failure::{
    Binder, Blame, Cause, Counted, Failure, Fault, FileAction, Limit, Mismatch, ScopeOrigin, StackFrame, Witness,
};
pub use hasher::ContentHasher;
pub use host::{Host, HostFunction};
pub use host_calls::RootId;
pub use machine::Machine;
pub use measure::{Category, Profile, Sample, Stats};
pub use primitive::{Base, INT_MAX, INT_MIN, Operator, Scalar};
pub use scopes::{ScopeId, Scopes};
pub use settings::{CastMode, Mode, Native, Settings};
pub use signal::Interrupter;
pub use span::Span;
pub use tables::Tables;
pub use variants::{ConstructorInfo, ConstructorTag, FieldInfo, Variant};
pub use view::{Fields, Items, ValueRef, View};
