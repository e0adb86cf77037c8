//! Huge pages for huge buffers. Filling fresh memory costs a fault for each page, which for a million-node program is
//! more than all the work done on it.
#![allow(unsafe_code)]

/// Smaller buffers are left as they are, since a huge page is all resident once any of it is.
const WORTH_ADVISING: usize = 4 << 20;

#[cfg(target_os = "linux")]
fn page_bytes() -> usize {
    // SAFETY: it only reads a setting.
    usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).unwrap_or(1)
}

/// The alignment that lets huge pages back the whole of a buffer, or 1 if it is too small for that.
pub(crate) fn best_alignment(bytes: usize) -> usize {
    #[cfg(target_os = "linux")]
    if bytes >= WORTH_ADVISING {
        // A huge page stands for one page of 64-bit entries in the page table.
        let huge_page = page_bytes() * (page_bytes() / size_of::<u64>());
        if huge_page.is_power_of_two() && huge_page <= bytes / 2 {
            return huge_page;
        }
    }
    let _ = bytes;
    1
}

/// Asks the system to back a range with huge pages. It is only advice, and does nothing where there are none.
pub(crate) fn prefer_huge_pages(start: *const u8, bytes: usize) {
    #[cfg(target_os = "linux")]
    if bytes >= WORTH_ADVISING {
        // Whole pages are named so that the allocator's mapping stays in one piece, and can still grow in place.
        let offset = start.addr() % page_bytes();
        // SAFETY: this advice changes neither the contents nor the protection of any page.
        unsafe { libc::madvise(start.wrapping_sub(offset).cast_mut().cast(), offset + bytes, libc::MADV_HUGEPAGE) };
    }
    let _ = (start, bytes, WORTH_ADVISING);
}

/// Whether the system would now map this many fresh bytes. Where it cannot be asked, it is taken to.
pub(crate) fn could_map(bytes: usize) -> bool {
    #[cfg(target_os = "linux")]
    {
        let (access, sharing) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        // SAFETY: the mapping is a new one, at a place of the system's choice, and nothing else learns of it.
        unsafe {
            let start = libc::mmap(std::ptr::null_mut(), bytes, access, sharing, -1, 0);
            if start == libc::MAP_FAILED {
                return false;
            }
            libc::munmap(start, bytes);
        }
    }
    let _ = bytes;
    true
}

/// Reserves room for a buffer that may become huge. Room that is never written costs no memory.
pub fn reserve<T>(buffer: &mut Vec<T>, additional: usize) {
    // This is a guess, so failing to get it is no error.
    if buffer.capacity() - buffer.len() < additional
        && crate::memory::may_fail(|| buffer.try_reserve(additional)).is_ok()
    {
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
