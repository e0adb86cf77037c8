//! The built-in functions, written once over plain Rust values for every engine that runs programs.

mod characters;
mod csv;
mod engine;
pub(crate) mod numbers;
mod pieces;
mod room;
mod strings;
mod table;
mod world;

pub use characters::Text;
pub use engine::{DataType, Engine};
pub use room::Room;
pub use table::Builtin;
