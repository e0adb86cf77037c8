//! The bound on a built-in function's result, which it must heed before it builds anything large.

use crate::Limit;

/// How many bytes are left under the heap limit.
#[derive(Clone, Copy, Debug)]
pub struct Room {
    pub free: usize,
    pub max_heap: usize,
}

impl Room {
    #[inline]
    pub fn check(self, bytes: usize) -> Result<(), Limit> {
        if bytes <= self.free { Ok(()) } else { Err(Limit::Heap(self.max_heap)) }
    }

    /// An empty string that can take `bytes` bytes.
    pub(super) fn string(self, bytes: usize) -> Result<String, Limit> {
        self.check(bytes)?;
        let mut text = String::new();
        text.try_reserve_exact(bytes).map_err(|_| Limit::Heap(self.max_heap))?;
        Ok(text)
    }
}
