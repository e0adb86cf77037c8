//! The bound on a built-in function's result, which it must heed before it builds anything large.

use crate::Limit;

/// About what a short string and its place in an array take on the heap.
const BYTES_PER_PIECE: usize = 40;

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

    /// The pieces, if there is room for each as a string of its own.
    pub(super) fn collect<'a>(self, pieces: impl Iterator<Item = &'a str>) -> Result<Vec<&'a str>, Limit> {
        let (mut all, mut bytes) = (Vec::new(), 0);
        for piece in pieces {
            bytes += BYTES_PER_PIECE + piece.len() / 8 * 8;
            self.check(bytes)?;
            all.try_reserve(1).map_err(|_| Limit::Heap(self.max_heap))?;
            all.push(piece);
        }
        Ok(all)
    }
}
