//! One word a value. Every value shows its ground type, so an injection into ★ costs nothing.
//!
//! ```text
//! 63                            32 31               8 7       0
//! [ integer                                                  0]  Int
//! [ binary64, biased and rotated left by four               11]  Float, unless it is boxed
//! [ address of the header                                  001]  object
//! [ 0                             | payload          | kind 101]  Unit, Bool, constant constructor
//! [ payload                       | 0                | kind 101]  scope, consumed callee
//! ```

use crate::scopes::ScopeId;
use crate::variants::ConstructorTag;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Word(u64);

pub(crate) const OBJECT_TAG: u64 = 0b001;
const UNIT: u8 = 0x05;
const BOOL: u8 = 0x0d;
const CONSTRUCTOR: u8 = 0x15;
const SCOPE: u8 = 0x1d;
const CONSUMED: u8 = 0x25;

/// Sets the two bits that become the tag exactly when the exponent starts with 0000, 0111, 1000 or 1111. That
/// covers 2⁻¹²⁷ to 2¹²⁹, zero, the infinities and NaN.
pub(crate) const FLOAT_BIAS: u64 = (1 << 59) + (3 << 60);
pub(crate) const FLOAT_ROTATION: u32 = 4;

impl Word {
    pub const UNIT: Word = Word(UNIT as u64);
    pub const EMPTY_SCOPE: Word = Word::scope(ScopeId::EMPTY);

    /// The caller must not make up an object's address: see `heap::Object`.
    #[inline(always)]
    pub const fn from_bits(bits: u64) -> Word {
        Word(bits)
    }

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// `number` must fit in 63 bits.
    #[inline(always)]
    pub const fn int(number: i64) -> Word {
        Word((number << 1) as u64)
    }

    #[inline(always)]
    pub fn is_int(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline(always)]
    pub fn as_int(self) -> i64 {
        self.0 as i64 >> 1
    }

    /// `None` if the number needs a box.
    #[inline(always)]
    pub fn inline_float(number: f64) -> Option<Word> {
        let value = Word(number.to_bits().wrapping_add(FLOAT_BIAS).rotate_left(FLOAT_ROTATION));
        value.is_inline_float().then_some(value)
    }

    #[inline(always)]
    pub fn is_inline_float(self) -> bool {
        self.0 & 3 == 3
    }

    #[inline(always)]
    pub fn as_inline_float(self) -> f64 {
        f64::from_bits(self.0.rotate_right(FLOAT_ROTATION).wrapping_sub(FLOAT_BIAS))
    }

    #[inline(always)]
    pub fn is_object(self) -> bool {
        self.0.wrapping_sub(OBJECT_TAG) & 7 == 0
    }

    #[inline(always)]
    pub const fn bool(truth: bool) -> Word {
        Word((truth as u64) << 8 | BOOL as u64)
    }

    pub fn as_bool(self) -> Option<bool> {
        (self.0 as u8 == BOOL).then_some(self == Word::bool(true))
    }

    pub fn constructor(tag: ConstructorTag) -> Word {
        Word((tag.index() as u64) << 8 | CONSTRUCTOR as u64)
    }

    /// The index of its `ConstructorTag`, if it is a constructor without a field.
    #[inline(always)]
    pub fn constant_constructor(self) -> Option<usize> {
        (self.0 as u8 == CONSTRUCTOR).then_some(self.0 as usize >> 8)
    }

    /// For a constructor without a field, what a header's signature is for an object. It is odd, so it equals none.
    #[inline(always)]
    pub fn constant_signature(self) -> Option<u32> {
        (self.0 as u8 == CONSTRUCTOR).then_some(self.0 as u32)
    }

    #[inline(always)]
    pub const fn scope(scope: ScopeId) -> Word {
        Word((scope.0 as u64) << 32 | SCOPE as u64)
    }

    #[inline(always)]
    pub fn is_scope(self) -> bool {
        self.0 as u8 == SCOPE
    }

    #[inline(always)]
    pub fn as_scope(self) -> ScopeId {
        debug_assert!(self.is_scope());
        ScopeId((self.0 >> 32) as u32)
    }

    /// Stands for a callee that has been applied to its first `count` arguments. The result replaces the last of them.
    pub fn consumed(count: usize) -> Word {
        Word((count as u64) << 32 | CONSUMED as u64)
    }

    /// The count in a `consumed` marker, and 0 for any other value.
    pub fn consumed_count(self) -> usize {
        if self.0 as u8 == CONSUMED { (self.0 >> 32) as usize } else { 0 }
    }
}

/// A test of a value's low byte. A value that passes a cast's test is left as it is by that cast.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub(crate) struct TagTest {
    mask: u8,
    tag: u8,
}

impl TagTest {
    pub const ALWAYS: TagTest = TagTest { mask: 0, tag: 0 };
    pub const NEVER: TagTest = TagTest { mask: 0, tag: 1 };
    pub const INT: TagTest = TagTest { mask: 1, tag: 0 };
    pub const INLINE_FLOAT: TagTest = TagTest { mask: 3, tag: 3 };
    pub const BOOL: TagTest = TagTest { mask: 0xff, tag: BOOL };
    pub const UNIT: TagTest = TagTest { mask: 0xff, tag: UNIT };

    #[inline(always)]
    pub fn passes(self, value: Word) -> bool {
        value.0 as u8 & self.mask == self.tag
    }

    /// Packs a proxy's tests for values going in and coming out, and the length of its chain, as an `Int`.
    #[inline(always)]
    pub fn pack(inward: TagTest, outward: TagTest, count: u32) -> Word {
        Word(
            u64::from_le_bytes([0, 0, 0, 0, inward.mask, inward.tag, outward.mask, outward.tag])
                | u64::from(count << 1),
        )
    }

    #[inline(always)]
    pub fn packed_count(packed: Word) -> u32 {
        packed.0 as u32 >> 1
    }

    #[inline(always)]
    pub fn unpack(packed: Word) -> (TagTest, TagTest) {
        let bytes = packed.0.to_le_bytes();
        (TagTest { mask: bytes[4], tag: bytes[5] }, TagTest { mask: bytes[6], tag: bytes[7] })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn everyday_floats_need_no_box() {
        for number in [0.0, -0.0, 1.0, -1e-30, 1e30, f64::INFINITY, f64::NAN] {
            assert!(Word::inline_float(number).is_some(), "{number}");
        }
        assert_eq!(Word::inline_float(1e100), None);
    }

    proptest! {
        #[test]
        fn an_inline_float_keeps_every_bit(bits: u64) {
            if let Some(value) = Word::inline_float(f64::from_bits(bits)) {
                prop_assert_eq!(value.as_inline_float().to_bits(), bits);
                prop_assert!(!value.is_int() && !value.is_object());
            }
        }
    }
}
