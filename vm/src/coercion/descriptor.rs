//! A hypercoercion `head; middle; tail`, packed into one word.
//!
//! ```text
//! 63          43 42          22 21         4   3     2    1    0
//! [ head label  | middle shape | ground     | open | tail | middle ]
//! ```
//!
//! By typing, the head `G?ℓ`, the middle and the tail `G!` all have one ground type, so it is stored once. A label of 0
//! means no head. `open` says that the coercion mentions a constraint, or a classifier other than ε. The
//! identity is the word 0.

use crate::primitive::Base;

/// Declares an index that fits a field of the descriptor.
macro_rules! field {
    ($(#[$doc:meta])* $name:ident: $bits:literal at $shift:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name(pub(crate) u32);

        impl $name {
            pub(crate) const CAPACITY: usize = 1 << $bits;
            const MASK: u64 = ((1 << $bits) - 1) << $shift;

            fn packed(self) -> u64 {
                u64::from(self.0) << $shift
            }

            #[inline(always)]
            fn unpack(word: u64) -> Self {
                $name(((word & Self::MASK) >> $shift) as u32)
            }

            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

field! {
    /// A blame label ℓ.
    Label: 21 at 43
}
field! {
    /// An interned `Shape`.
    ShapeId: 21 at 22
}
field! {
    /// An interned `Ground`.
    GroundId: 18 at 4
}

impl GroundId {
    /// Every table starts with these, so their ids are constants.
    pub const FUNCTION: GroundId = GroundId(Base::ALL.len() as u32 + 1);

    pub const fn base(base: Base) -> GroundId {
        GroundId(base as u32 + 1)
    }

    pub fn as_base(self) -> Option<Base> {
        Base::ALL.get(self.index().wrapping_sub(1)).copied()
    }
}

const MIDDLE: u64 = 0b11;
const TAIL: u64 = 0b100;
const OPEN: u64 = 0b1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Middle {
    Identity,
    /// A shape with nothing in it but injections, which can neither fail nor change a value.
    Inert,
    Structured,
    /// ⊥, whose shape holds its label and its reason.
    Fail,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Descriptor(u64);

impl Descriptor {
    pub const IDENTITY: Descriptor = Descriptor(0);

    /// `id; middle; id`.
    pub(super) fn new(middle: Middle, shape: ShapeId, ground: GroundId, open: bool) -> Descriptor {
        Descriptor(middle as u64 | shape.packed() | ground.packed() | if open { OPEN } else { 0 })
    }

    #[inline(always)]
    pub(crate) fn from_bits(bits: u64) -> Descriptor {
        Descriptor(bits)
    }

    #[inline(always)]
    pub fn bits(self) -> u64 {
        self.0
    }

    /// The label of the projection `G?ℓ`, if there is one.
    #[inline]
    pub fn head(self) -> Option<Label> {
        Some(Label::unpack(self.0)).filter(|label| label.0 != 0)
    }

    #[inline]
    pub fn middle(self) -> Middle {
        [Middle::Identity, Middle::Inert, Middle::Structured, Middle::Fail][(self.0 & MIDDLE) as usize]
    }

    /// Whether it ends in an injection `G!`.
    pub fn has_tail(self) -> bool {
        self.0 & TAIL != 0
    }

    #[inline]
    pub fn is_open(self) -> bool {
        self.0 & OPEN != 0
    }

    #[inline]
    pub fn shape(self) -> ShapeId {
        ShapeId::unpack(self.0)
    }

    #[inline]
    pub fn ground(self) -> GroundId {
        GroundId::unpack(self.0)
    }

    /// Whether the middle leaves every value as it is.
    #[inline]
    pub fn keeps_value(self) -> bool {
        matches!(self.middle(), Middle::Identity | Middle::Inert) && !self.is_open()
    }

    /// Whether leaving the whole coercion out cannot be observed.
    #[inline]
    pub fn is_inert(self) -> bool {
        self.head().is_none() && self.keeps_value()
    }

    /// The same middle between other ends. A ⊥ keeps no tail, since no value reaches it.
    #[inline]
    pub(crate) fn with_ends(self, head: Option<Label>, tail: bool) -> Descriptor {
        let tail = tail && self.middle() != Middle::Fail;
        if head.is_none() && !tail && self.middle() == Middle::Identity {
            return Descriptor::IDENTITY;
        }
        Descriptor(self.0 & !(Label::MASK | TAIL) | head.map_or(0, Label::packed) | if tail { TAIL } else { 0 })
    }

    /// `self ⨟ next` by bit operations alone, when no shape has to be looked into and no classifier compared.
    #[inline]
    pub(crate) fn compose_packed(self, next: Descriptor) -> Option<Descriptor> {
        if self.is_open() || next.is_open() {
            return None;
        }
        if next == Descriptor::IDENTITY || self.middle() == Middle::Fail {
            return Some(self);
        }
        if self == Descriptor::IDENTITY {
            return Some(next);
        }
        if self.ground() != next.ground() {
            return None;
        }
        let middle = match (self.middle(), next.middle()) {
            (Middle::Identity, _) => next,
            (_, Middle::Identity) => self,
            _ => return None,
        };
        Some(middle.with_ends(self.head(), next.has_tail()))
    }
}
