//! The reference stepper, under both semantics.

mod cases;
mod checker;
mod language;
mod limits;
mod program;
mod trace;
