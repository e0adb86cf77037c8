//! Casts on code. These are eager, and generators run them at every splice, so code needs no proxy: it carries the
//! coercion on its type and its tag, and a cast updates the two directly (Figures 25 and 26).

use super::Caster;
use super::apply::resolve;
use crate::Span;
use crate::coercion::{Descriptor, Middle, Shape};
use crate::heap::{Header, ObjectKind};
use crate::scopes::ScopeId;
use crate::trap::{Misfit, Trapped};
use crate::value::Word;

/// A code value, taken apart.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TaggedCode {
    pub node: Word,
    /// From the node's own type. That is static, so this has no head.
    pub ty: Descriptor,
    /// `None` if the classifier is static.
    pub tag: Option<ScopeId>,
}

impl TaggedCode {
    pub const HEADER: Header = Header::new(ObjectKind::CastCode, 0, 3);

    /// `None` if the value is not code.
    #[inline(always)]
    pub fn of(value: Word) -> Option<TaggedCode> {
        let object = value.object()?;
        if !object.header().is(ObjectKind::CastCode) {
            return object.header().is(ObjectKind::Code).then_some(TaggedCode {
                node: value,
                ty: Descriptor::IDENTITY,
                tag: None,
            });
        }
        let (ty, tag) = (Descriptor::from_bits(object.field(1).as_int() as u64), object.field(2));
        Some(TaggedCode { node: object.field(0), ty, tag: tag.is_scope().then(|| tag.as_scope()) })
    }

    /// The fields of the object that it needs, unless its type is static.
    #[inline(always)]
    pub fn fields(self) -> Option<[Word; 3]> {
        debug_assert!(self.ty.head().is_none(), "a label would not fit in an `Int`");
        let is_static = self.ty == Descriptor::IDENTITY && self.tag.is_none();
        (!is_static).then(|| [self.node, Word::int(self.ty.bits() as i64), self.tag.map_or(Word::UNIT, Word::scope)])
    }
}

impl Caster<'_> {
    /// `code⟨middle⟩`, where the middle is a code coercion or the identity. Allocates nothing.
    fn recast(&mut self, value: Word, middle: Descriptor, scopes: &[Word]) -> Trapped<TaggedCode> {
        let mut code = TaggedCode::of(value).expect("a code coercion is applied to code");
        let (ty, check, tag) = match self.tables.descriptors.shape(middle) {
            Some(&Shape::Code { ty, check, tag }) => (ty, check, tag),
            Some(_) => return Err(self.blame(value, middle, scopes)),
            None => return Ok(code),
        };
        self.state.counts.compositions += u64::from(code.node != value);
        code.ty = self.state.plans.compose_code_types(&mut self.tables.descriptors, code.ty, ty)?;
        if code.ty.middle() == Middle::Fail {
            return Err(self.blame(value, code.ty, &[]));
        }
        if let Some((to, label)) = check {
            let (from, label) = (code.tag.take().unwrap_or(ScopeId::EMPTY), self.tables.descriptors.span(label));
            self.check_scope(value, from, resolve(to, scopes), Some(label))?;
        }
        code.tag = code.tag.or(tag.map(|tag| resolve(tag, scopes)));
        Ok(code)
    }

    pub fn cast_code(&mut self, value: Word, middle: Descriptor, scopes: &[Word]) -> Trapped<Word> {
        let code = self.recast(value, middle, scopes)?;
        Ok(self.code_value(code))
    }

    pub fn code_value(&mut self, code: TaggedCode) -> Word {
        code.fields().map_or(code.node, |fields| self.heap.headed(TaggedCode::HEADER, |index| fields[index]))
    }

    /// Casts a part of a ★ quote, and checks its tag against *here*. Gives the bare code and the tag.
    pub fn cast_part(
        &mut self,
        value: Word,
        coercion: Descriptor,
        scopes: &[Word],
        here: ScopeId,
    ) -> Trapped<(Word, ScopeId)> {
        self.count_cast(coercion);
        self.project(value, coercion, scopes)?;
        let code = self.recast(value, coercion, scopes)?;
        let tag = code.tag.unwrap_or(ScopeId::EMPTY);
        self.check_scope(value, tag, here, None).map(|()| (code.node, tag))
    }

    /// Blames unless `from <: to`. With no label, it blames the running operation.
    pub fn check_scope(&mut self, code: Word, from: ScopeId, to: ScopeId, label: Option<Span>) -> Trapped<()> {
        if self.scopes.encloses(from, to) {
            return Ok(());
        }
        Err(Misfit::Scope { from: self.scopes.origin(from), to: self.scopes.origin(to) }.blame(label, code))
    }
}
