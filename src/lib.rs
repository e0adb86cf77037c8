//! Lariat is a gradually typed language for programs that generate programs. This crate embeds it in Rust.
//!
//! Compile a [`Program`] once, then run it as often as you like, from any thread:
//!
//! ```
//! let program = lariat::compile(
//!     "let rec power n x : ``Int'' = if n = 0 then ``1'' else ``~x * ~(power (n - 1) x)''
//!      in ``fun (x : Int). ~(power (parse_int (arg 0)) ``x'')''",
//! )?;
//! let cube = program.runner().arguments(["3"]).generate()?;
//! assert_eq!(cube, "fun (x : Int). x * (x * (x * 1))");
//!
//! let mut instance = program.runner().arguments(["3"]).instantiate()?;
//! let cube = instance.value()?;
//! assert_eq!(instance.call::<i64>(&cube, (5,))?, 125);
//! # Ok::<(), lariat::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | register Rust functions, turn imports off, compile a file | [`Compiler`] |
//! | pass arguments and input, capture output, set limits | [`Runner`] |
//! | stop a run from another thread | [`Interrupter`] |
//! | read a result, or the generated code | [`Outcome`], [`Value`], [`Runner::generate`] |
//! | call a function, generated or not | [`Instance`], [`Callable`] |
//! | find out what went wrong | [`Error`], [`Diagnostic`] |
//!
//! The default feature `cli` builds the `lariat` command. Depend on this crate with `default-features = false` to
//! leave out that command's dependencies.

#![warn(missing_docs)]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod compiler;
mod data;
mod error;
mod files;
mod function;
mod input;
mod instance;
mod interrupt;
#[cfg(feature = "cli")]
mod lsp;
mod machine;
mod native;
mod program;
mod replace;
mod runner;
mod streams;
#[cfg(feature = "cli")]
mod tools;
mod value;

pub use compiler::{Compiler, Syntax, compile};
pub use data::{Data, Scalar};
pub use error::{Diagnostic, Error, Frame, Kind, Label, Limit, Place};
pub use function::{Function, Returned};
pub use instance::{Answer, Arguments, Callable, Instance};
pub use interrupt::Interrupter;
pub use native::Native;
pub use program::Program;
pub use runner::Runner;
pub use value::{Code, Items, Outcome, Record, Value, Variant};

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingGuide;
