//! A direct-mapped cache, whose hit is one multiplication and one comparison.

const ENTRIES: usize = 128;
/// After this many evictions the cache starts afresh with another hash, so two hot keys cannot collide for long.
const MOST_EVICTIONS: u32 = 64;
/// 2⁶⁴ divided by the golden ratio. It is odd, and so are its powers.
const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;

pub(super) trait Key: Copy + Eq {
    /// A key that is never looked up.
    const VACANT: Self;

    fn bits(self) -> u64;
}

impl Key for u64 {
    const VACANT: u64 = u64::MAX;

    #[inline(always)]
    fn bits(self) -> u64 {
        self
    }
}

impl Key for (u64, u64) {
    const VACANT: (u64, u64) = (u64::MAX, u64::MAX);

    #[inline(always)]
    fn bits(self) -> u64 {
        self.0 ^ self.1.rotate_left(29)
    }
}

/// A table that is never on the native stack. An unoptimised build copies a machine many times while it makes one.
pub(super) fn filled<T: Copy, const N: usize>(entry: T) -> Box<[T; N]> {
    vec![entry; N].try_into().unwrap_or_else(|_| unreachable!("the lengths are the same"))
}

pub(super) struct Cache<K, V> {
    multiplier: u64,
    evictions: u32,
    entries: Box<[(K, V); ENTRIES]>,
}

impl<K: Key, V: Copy> Cache<K, V> {
    /// `filler` is never given out.
    pub fn new(filler: V) -> Self {
        Cache { multiplier: SCATTER, evictions: 0, entries: filled((K::VACANT, filler)) }
    }

    #[inline(always)]
    fn index(&self, key: K) -> usize {
        (key.bits().wrapping_mul(self.multiplier) >> (u64::BITS - ENTRIES.ilog2())) as usize
    }

    #[inline(always)]
    pub fn get(&self, key: K) -> Option<&V> {
        let (found, value) = &self.entries[self.index(key)];
        (*found == key).then_some(value)
    }

    #[cfg(feature = "native")]
    pub fn keys(&self) -> impl Iterator<Item = K> {
        self.entries.iter().map(|entry| entry.0).filter(|&key| key != K::VACANT)
    }

    pub fn insert(&mut self, key: K, value: V) {
        let evicted = self.entries[self.index(key)].0;
        self.evictions += u32::from(evicted != key && evicted != K::VACANT);
        if self.evictions == MOST_EVICTIONS {
            self.entries.iter_mut().for_each(|entry| entry.0 = K::VACANT);
            (self.multiplier, self.evictions) = (self.multiplier.wrapping_mul(SCATTER), 0);
        }
        self.entries[self.index(key)] = (key, value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_that_collide_are_soon_parted() {
        let mut cache = Cache::<u64, u64>::new(0);
        let keys: Vec<u64> = (0..).filter(|&key| cache.index(key) == 0).take(4).collect();
        for &key in keys.iter().cycle().take(20 * MOST_EVICTIONS as usize) {
            cache.insert(key, key + 1);
        }
        assert!(keys.iter().all(|&key| cache.get(key) == Some(&(key + 1))));
    }
}
