//! Room on the native stack, for passes that recurse over source, types or coercions.

/// More than any pass uses between two calls of `with_room`, even unoptimised.
const RED_ZONE: usize = 128 * 1024;
const SEGMENT: usize = 4 * 1024 * 1024;

/// Runs one level of a recursion, on a new stack segment if this one is nearly full.
#[inline]
pub fn with_room<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, SEGMENT, level)
}
