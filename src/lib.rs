//! Lariat: a gradually typed language for programs that generate programs.

#[doc(hidden)]
pub mod reference;
