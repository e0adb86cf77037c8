//! What can be told from a value's tag and a coercion's ends, with nothing to allocate or compose.

use super::shortcuts::{Guard, ReturnCast, Route};
use crate::coercion::{ClassifierRef, Descriptor, Ground, Middle};
use crate::heap::ObjectKind;
use crate::value::{TagTest, Word};
use crate::{Base, Mode, Tables};

impl Mode {
    /// Whether the coercion's middle can be skipped.
    #[inline]
    pub(crate) fn leaves_value(self, coercion: Descriptor) -> bool {
        coercion.middle() == Middle::Identity || (coercion.middle() == Middle::Inert && self.removes_casts())
    }

    /// Whether a test of the ground type is all that the coercion needs.
    pub(crate) fn only_projects(self, coercion: Descriptor) -> bool {
        coercion.head().is_some() && self.leaves_value(coercion) && !self.count_casts
    }

    pub(crate) fn guard(self, coercion: Descriptor) -> Guard {
        Guard { test: self.tag_test(coercion), route: Route::of(coercion) }
    }

    pub(crate) fn return_cast(self, coercion: Descriptor) -> ReturnCast {
        ReturnCast { coercion, guard: self.guard(coercion) }
    }

    /// A test that passes only values which the coercion leaves as they are.
    #[inline]
    pub(crate) fn tag_test(self, coercion: Descriptor) -> TagTest {
        if !self.removes_casts() || !coercion.keeps_value() {
            return TagTest::NEVER;
        }
        match coercion.ground().as_base() {
            _ if coercion.head().is_none() => TagTest::ALWAYS,
            Some(Base::Int) => TagTest::INT,
            Some(Base::Float) => TagTest::INLINE_FLOAT,
            Some(Base::Bool) => TagTest::BOOL,
            Some(Base::Unit) => TagTest::UNIT,
            Some(Base::String) | None => TagTest::NEVER,
        }
    }
}

impl Tables {
    /// The ground type that a value shows, with ε for the scopes of a constraint.
    #[inline]
    pub(crate) fn ground_of(&self, value: Word) -> Ground {
        let variant = |tag: usize| Ground::Variant(self.constructors[tag].variant);
        let Some(object) = value.object() else {
            return match value.constant_constructor() {
                Some(tag) => variant(tag),
                None if value.is_int() => Ground::Base(Base::Int),
                None if value.is_inline_float() => Ground::Base(Base::Float),
                None if value == Word::UNIT => Ground::Base(Base::Unit),
                None => Ground::Base(Base::Bool),
            };
        };
        match object.kind() {
            ObjectKind::Tuple => Ground::Tuple(object.len() as u32),
            ObjectKind::Variant => variant(object.header().detail()),
            ObjectKind::String => Ground::Base(Base::String),
            ObjectKind::Float => Ground::Base(Base::Float),
            ObjectKind::Function | ObjectKind::Inserter | ObjectKind::Partial | ObjectKind::FunctionProxy => {
                Ground::Function
            }
            ObjectKind::Forall | ObjectKind::ForallProxy => Ground::Forall,
            ObjectKind::Constraint | ObjectKind::ConstraintProxy => {
                Ground::Constraint(ClassifierRef::Empty, ClassifierRef::Empty)
            }
            ObjectKind::Ref | ObjectKind::RefProxy => Ground::Ref,
            ObjectKind::Array | ObjectKind::ArrayProxy => Ground::Array,
            ObjectKind::Code | ObjectKind::CastCode => Ground::Code,
        }
    }
}
