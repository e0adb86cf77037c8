//! The reference stepper, under both semantics.

mod cases;
mod checker;
mod coercions;
mod language;
mod limits;
mod program;
mod trace;
