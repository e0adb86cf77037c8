//! Source files: from bytes to text, and from spans back to lines and columns.

mod decode;
mod map;
mod notation;

pub use decode::{DecodeError, Undecodable, decode, normalize};
pub use map::{FileId, Location, MAX_SOURCE_BYTES, SourceFile, SourceMap, SourceTooLarge};
pub use notation::Notation;
