//! The reference stepper, under both semantics.

mod cases;
mod checker;
mod coercions;
#[path = "../host/mod.rs"]
mod host;
mod language;
mod limits;
mod program;
mod trace;
