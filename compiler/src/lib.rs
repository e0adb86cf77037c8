//! Lariat's compiler: text → syntax tree → types and elaboration → cast calculus → bytecode.
//!
//! **Internal.** This crate has no stable API. Depend on `lariat` instead.

pub mod backend;
pub mod cc;
mod check;
pub mod diagnostic;
pub mod editor;
pub mod export;
pub mod foreign;
pub mod front;
mod names;
pub mod print;
pub mod runtime;
pub mod source;
pub mod symbols;
pub mod syntax;
pub mod types;
