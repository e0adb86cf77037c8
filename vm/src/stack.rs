//! Room on the native stack, for passes that recurse over source, types or coercions.

/// More than any pass uses between two calls of `with_room`, even unoptimised.
const RED_ZONE: usize = 128 * 1024;
const SEGMENT: usize = 4 * 1024 * 1024;

/// Runs one level of a recursion, on a new stack segment if this one is nearly full.
#[inline]
pub fn with_room<T>(level: impl FnOnce() -> T) -> T {
    if stacker::remaining_stack().is_some_and(|bytes| bytes >= RED_ZONE) { level() } else { on_new_segment(level) }
}

pub(crate) fn on_new_segment<T>(work: impl FnOnce() -> T) -> T {
    // `stacker` can only panic if it is refused, so the system is asked first, for a little more.
    if !crate::pages::could_map(SEGMENT + RED_ZONE) {
        crate::memory::report_refusal();
    }
    stacker::grow(SEGMENT, work)
}
