//! The first word of every object.
//!
//! ```text
//! 63              32 31           8 7    0
//! [ fields          | detail       | kind ]     a kind is even, so a forwarding address is told apart by its tag
//! ```

use crate::measure::Category;

/// Each line gives the object's fields, and what its header's detail holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum ObjectKind {
    /// The components.
    Tuple = 0x00,
    /// The field, or the components of a tuple field. Detail: the constructor's tag.
    Variant = 0x02,
    /// Raw: see `string.rs`.
    String = 0x04,
    /// Raw: a number that has no inline form.
    Float = 0x06,
    /// The address of its code, then its captures. Detail: the number of arguments.
    Function = 0x10,
    /// As `Function`. The first argument is a scope.
    Forall = 0x12,
    /// As `Function`. The first two captures are the constraint's scopes, and the first argument is `()`.
    Constraint = 0x14,
    /// A closure or another partial application, then arguments for it. Detail: the number still missing.
    Partial = 0x16,
    /// The target, its packed `TagTest`s, then the coercion's scopes. Detail: the coercion's shape.
    FunctionProxy = 0x18,
    /// As `FunctionProxy`.
    ForallProxy = 0x1a,
    /// As `FunctionProxy`.
    ConstraintProxy = 0x1c,
    /// The contents.
    Ref = 0x20,
    /// The elements.
    Array = 0x22,
    /// The parts of a quote. Detail: the quote's template.
    Code = 0x24,
    /// As `Function`, for a `bind` or a `define`. No fast path takes it, so the machine sees where it is called.
    Inserter = 0x26,
    /// As `FunctionProxy`.
    RefProxy = 0x28,
    /// As `FunctionProxy`.
    ArrayProxy = 0x2a,
    /// Code whose type holds ★: the node, the coercion on its type as an `Int`, and its tag or `()`. Detail:
    /// whether that scope only bounds the tag.
    CastCode = 0x2c,
}

impl ObjectKind {
    /// The bit by which a proxy's kind differs from its target's.
    pub const PROXY_BIT: u8 = 0x08;

    #[inline(always)]
    pub fn is_proxy(self) -> bool {
        self as u8 & ObjectKind::PROXY_BIT != 0
    }

    /// Whether this is `plain`, or a proxy for it.
    #[inline(always)]
    pub fn stands_for(self, plain: ObjectKind) -> bool {
        self as u8 & !ObjectKind::PROXY_BIT == plain as u8
    }

    #[inline(always)]
    pub fn is_closure(self) -> bool {
        matches!(self, ObjectKind::Function | ObjectKind::Forall | ObjectKind::Constraint | ObjectKind::Inserter)
    }

    #[inline(always)]
    pub fn is_raw(self) -> bool {
        matches!(self, ObjectKind::String | ObjectKind::Float)
    }

    pub fn category(self) -> Category {
        use ObjectKind::*;
        match self {
            Tuple | Variant | String | Float => Category::Data,
            Function | Forall | Constraint | Inserter | Partial => Category::Closures,
            FunctionProxy | ForallProxy | ConstraintProxy | RefProxy | ArrayProxy => Category::Proxies,
            Ref => Category::Cells,
            Array => Category::Arrays,
            Code | CastCode => Category::Code,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Header(u64);

impl Header {
    pub const MAX_FIELDS: usize = u32::MAX as usize;
    pub const MAX_DETAIL: usize = (1 << 24) - 1;

    #[inline(always)]
    pub const fn new(kind: ObjectKind, detail: usize, fields: usize) -> Header {
        debug_assert!(detail <= Header::MAX_DETAIL && fields <= Header::MAX_FIELDS);
        Header((fields as u64) << 32 | (detail as u64) << 8 | kind as u64)
    }

    /// `bits` must have come from a header.
    #[cfg(feature = "native")]
    pub fn from_bits(bits: u64) -> Header {
        Header(bits)
    }

    #[inline(always)]
    pub fn bits(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub fn is(self, kind: ObjectKind) -> bool {
        self.0 as u8 == kind as u8
    }

    /// Whether it is a closure that any caller may enter.
    #[cfg(feature = "native")]
    pub fn is_plain_closure(self) -> bool {
        [ObjectKind::Function, ObjectKind::Forall, ObjectKind::Constraint].into_iter().any(|kind| self.is(kind))
    }

    #[inline(always)]
    pub fn detail(self) -> usize {
        (self.0 as u32 >> 8) as usize
    }

    #[inline(always)]
    pub fn fields(self) -> usize {
        (self.0 >> 32) as usize
    }

    /// The object's size in words, this header included.
    #[inline(always)]
    pub fn words(self) -> usize {
        self.fields() + 1
    }

    /// The kind and the detail, for comparing both at once.
    #[inline(always)]
    pub fn signature(self) -> u32 {
        self.0 as u32
    }
}
