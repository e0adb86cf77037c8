//! Access to heap objects.
//!
//! Everything here rests on one invariant, which the crate keeps as long as its bytecode is well typed: **a `Word` with
//! the object tag points at a live, initialised object**. Objects come only from `Heap`, and move only in a collection.
//! A collection runs only in the machine's driver, between instructions, when every value is in a root that it updates.
//! So no `Word` or `Object` may be kept across `Machine::collect`.
#![allow(unsafe_code)]

use std::{ptr, slice};

use super::header::{Header, ObjectKind};
use crate::value::{OBJECT_TAG, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Object(pub(super) *mut Word);

/// What a borrow of the heap's contents may be tied to.
pub(crate) trait Anchor {}

impl Anchor for Object {}
impl Anchor for Word {}
/// A collection needs the whole machine, so none can happen while its tables are borrowed.
impl Anchor for crate::Tables {}

impl Word {
    #[inline(always)]
    pub fn object(self) -> Option<Object> {
        self.is_object().then(|| self.assume_object())
    }

    /// For a value whose static type is one of objects. Well-typed bytecode is a condition of `Machine::run`.
    #[inline(always)]
    pub fn assume_object(self) -> Object {
        debug_assert!(self.is_object(), "{self:?} is not an object");
        Object(ptr::with_exposed_provenance_mut((self.bits().wrapping_sub(OBJECT_TAG)) as usize))
    }

    #[inline(always)]
    pub fn object_of(self, kind: ObjectKind) -> Option<Object> {
        let object = self.object()?;
        if !object.header().is(kind) {
            return None;
        }
        Some(object)
    }

    /// For a value whose static type is `Float`.
    #[inline(always)]
    pub fn assume_float(self) -> f64 {
        if self.is_inline_float() {
            self.as_inline_float()
        } else {
            std::hint::cold_path();
            f64::from_bits(self.assume_object().field(0).bits())
        }
    }

    pub fn as_float(self) -> Option<f64> {
        (self.is_inline_float() || self.object_of(ObjectKind::Float).is_some()).then(|| self.assume_float())
    }

    /// The index of its `ConstructorTag`, if it is a variant.
    #[inline(always)]
    pub fn constructor_tag(self) -> Option<usize> {
        match self.object() {
            Some(object) => object.header().is(ObjectKind::Variant).then(|| object.header().detail()),
            None => self.constant_constructor(),
        }
    }

    /// The value under any proxies.
    #[inline]
    pub fn unproxied(mut self) -> Word {
        while let Some(proxy) = self.object().filter(|object| object.kind().is_proxy()) {
            self = proxy.field(0);
        }
        self
    }
}

impl Object {
    #[inline(always)]
    pub fn value(self) -> Word {
        Word::from_bits(self.0.expose_provenance() as u64 + OBJECT_TAG)
    }

    #[inline(always)]
    pub fn header(self) -> Header {
        // SAFETY: a live object starts with its header.
        unsafe { self.0.cast::<Header>().read() }
    }

    #[inline(always)]
    pub fn kind(self) -> ObjectKind {
        // SAFETY: `Header::new` is the only way to make a header, and it puts a `ObjectKind` in the low byte.
        unsafe { std::mem::transmute::<u8, ObjectKind>(self.header().bits() as u8) }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.header().fields()
    }

    #[inline(always)]
    pub fn field(self, index: usize) -> Word {
        debug_assert!(index < self.len());
        // SAFETY: each caller takes `index` from the layout of the object's kind or type, or compares it with `len`.
        unsafe { self.0.add(1 + index).read() }
    }

    #[inline(always)]
    pub fn set_field(self, index: usize, value: Word) {
        debug_assert!(index < self.len());
        // SAFETY: in bounds as for `field`. Slices are made only of objects that no longer change.
        unsafe { self.0.add(1 + index).write(value) }
    }

    /// The fields from `start` on, of an object that is neither a cell nor an array.
    #[inline(always)]
    pub fn fields_from(&self, start: usize) -> &[Word] {
        debug_assert!(!matches!(self.kind(), ObjectKind::Ref | ObjectKind::Array));
        // SAFETY: the header counts the fields, and they stay as they are until the next collection.
        let fields = unsafe { slice::from_raw_parts(self.0.add(1), self.len()) };
        &fields[start..]
    }
}
