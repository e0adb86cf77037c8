//! Huge pages for huge buffers. Filling fresh memory costs a fault for each page, which for a million-node program is
//! more than all the work done on it.
#![allow(unsafe_code)]

/// A smaller buffer may hold no whole huge page.
const WORTH_ADVISING: usize = 4 << 20;

/// Asks the system to back a range with huge pages. It is only advice, and does nothing where there are none.
pub(crate) fn prefer_huge_pages(start: *const u8, bytes: usize) {
    #[cfg(target_os = "linux")]
    if bytes >= WORTH_ADVISING {
        // Whole pages are named so that the allocator's mapping stays in one piece, and can still grow in place.
        let offset = start.addr() % 4096;
        // SAFETY: this advice changes neither the contents nor the protection of any page.
        unsafe { libc::madvise(start.wrapping_sub(offset).cast_mut().cast(), offset + bytes, libc::MADV_HUGEPAGE) };
    }
    let _ = (start, bytes, WORTH_ADVISING);
}

/// Reserves room for a buffer that may become huge. Room that is never written costs no memory.
pub fn reserve<T>(buffer: &mut Vec<T>, additional: usize) {
    let before = buffer.capacity();
    // This is a guess, so failing to get it is no error.
    if buffer.try_reserve(additional).is_ok() && buffer.capacity() != before {
        prefer_huge_pages(buffer.as_ptr().cast(), buffer.capacity() * size_of::<T>());
    }
}

/// `Vec::push`, for a buffer that may become huge.
#[inline]
pub fn push<T>(buffer: &mut Vec<T>, item: T) {
    if buffer.len() == buffer.capacity() {
        reserve(buffer, 1);
    }
    buffer.push(item);
}

/// `vec![item; count]`, for a buffer that may be huge.
pub fn filled<T: Clone>(item: T, count: usize) -> Vec<T> {
    let mut buffer = Vec::new();
    reserve(&mut buffer, count);
    buffer.resize(count, item);
    buffer
}
