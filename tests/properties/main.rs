//! The paper's theorems, and the agreement of the VM with the reference stepper, tested on random programs.
//!
//! `docs/paper.md` says which test belongs to which theorem, and how to run them for longer.

mod agreement;
mod ancestry;
mod census;
mod composition;
mod engines;
mod generate;
mod gradual;
#[path = "../host/mod.rs"]
mod host;
mod native;
mod read_back;
mod safety;
mod settings;
mod shrink;
mod space;
