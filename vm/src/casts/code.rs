//! Casts on code. These are eager, and generators run them at every splice, so code needs no proxy: it carries the
//! coercion on its type and its tag, and a cast updates the two directly (Figures 25 and 26).

use super::Caster;
use super::apply::resolve;
use crate::Span;
use crate::code::{CodeRef, FreeVariables};
use crate::coercion::{Descriptor, Middle, Shape};
use crate::heap::{Header, Heap, ObjectKind};
use crate::scopes::ScopeId;
use crate::trap::{Escape, Misfit, Trapped};
use crate::value::Word;
use crate::view::ValueRef;

/// What a code value says of its scope.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tag {
    /// Its type names its classifier.
    Static,
    /// It had this classifier, before a cast to ★.
    Claimed(ScopeId),
    /// A ★ quote made it here. Its tag is the innermost scope of a free variable, which is this one or encloses it.
    /// That is worked out only when this scope would fail a check.
    AtMost(ScopeId),
}

impl Tag {
    /// The tag of a quote, from the scope that bounds it, or `()` if its classifier is static.
    #[inline(always)]
    pub fn at_most(bound: Word) -> Tag {
        if bound.is_scope() { Tag::AtMost(bound.as_scope()) } else { Tag::Static }
    }

    /// The tag, or a scope inside it.
    #[inline(always)]
    pub fn bound(self) -> Option<ScopeId> {
        match self {
            Tag::Static => None,
            Tag::Claimed(scope) | Tag::AtMost(scope) => Some(scope),
        }
    }

    /// The tag after a cast that gives `claim` to code whose classifier is static.
    #[inline(always)]
    pub fn or_claim(self, claim: Option<ScopeId>) -> Tag {
        if self == Tag::Static { claim.map_or(self, Tag::Claimed) } else { self }
    }
}

/// A code value, taken apart.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TaggedCode {
    pub node: Word,
    /// From the node's own type. That is static, so this has no head.
    pub ty: Descriptor,
    pub tag: Tag,
}

impl TaggedCode {
    /// The detail in the header of code whose tag is `AtMost`.
    pub const AT_MOST: usize = 1;

    /// `None` if the value is not code.
    #[inline(always)]
    pub fn of(value: Word) -> Option<TaggedCode> {
        let object = value.object()?;
        let header = object.header();
        if !header.is(ObjectKind::CastCode) {
            return header.is(ObjectKind::Code).then_some(TaggedCode {
                node: value,
                ty: Descriptor::IDENTITY,
                tag: Tag::Static,
            });
        }
        let tag = match object.field(2) {
            Word::UNIT => Tag::Static,
            scope if header.detail() == TaggedCode::AT_MOST => Tag::AtMost(scope.as_scope()),
            scope => Tag::Claimed(scope.as_scope()),
        };
        Some(TaggedCode { node: object.field(0), ty: Descriptor::from_bits(object.field(1).as_int() as u64), tag })
    }

    /// As a value, unless the heap has no room at hand.
    #[inline(always)]
    pub fn try_value(self, heap: &mut Heap) -> Option<Word> {
        let Some((header, fields)) = self.object() else { return Some(self.node) };
        Some(heap.try_allocate(header, 3)?.fill(3, |index| fields[index]).value())
    }

    /// The header and the fields of the object that it needs, unless its type is static.
    #[inline(always)]
    pub fn object(self) -> Option<(Header, [Word; 3])> {
        debug_assert!(self.ty.head().is_none(), "a label would not fit in an `Int`");
        let detail = if matches!(self.tag, Tag::AtMost(_)) { TaggedCode::AT_MOST } else { 0 };
        let fields = [self.node, Word::int(self.ty.bits() as i64), self.tag.bound().map_or(Word::UNIT, Word::scope)];
        (self.ty != Descriptor::IDENTITY || self.tag != Tag::Static)
            .then_some((Header::new(ObjectKind::CastCode, detail, 3), fields))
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
            let (from, label) = (std::mem::replace(&mut code.tag, Tag::Static), self.tables.descriptors.span(label));
            self.check_scope(value, from, resolve(to, scopes), Some(label))?;
        }
        code.tag = code.tag.or_claim(tag.map(|tag| resolve(tag, scopes)));
        Ok(code)
    }

    pub fn cast_code(&mut self, value: Word, middle: Descriptor, scopes: &[Word]) -> Trapped<Word> {
        let code = self.recast(value, middle, scopes)?;
        Ok(self.code_value(code))
    }

    #[inline]
    pub fn code_value(&mut self, code: TaggedCode) -> Word {
        code.object().map_or(code.node, |(header, fields)| self.heap.headed(header, |index| fields[index]))
    }

    /// Blames unless the tag of `code` encloses `to`. With no label, it blames the running operation.
    pub fn check_scope(&mut self, code: Word, tag: Tag, to: ScopeId, label: Option<Span>) -> Trapped<()> {
        let bound = tag.bound().unwrap_or(ScopeId::EMPTY);
        if self.scopes.encloses(bound, to) {
            return Ok(());
        }
        if let Tag::AtMost(_) = tag {
            let exact = self.free.innermost(CodeRef::of_node(code.unproxied(), self.tables), self.scopes);
            if exact.is_none_or(|free| self.scopes.is_ancestor(free.scope, to)) {
                return Ok(());
            }
        }
        Err(self.extrusion(code, bound, to).blame(label, code))
    }

    /// Why `value`, which belongs to `from`, cannot go to `to`. A variable that is really free explains it best.
    #[cold]
    pub(super) fn extrusion(&self, value: Word, from: ScopeId, to: ScopeId) -> Misfit {
        let code = CodeRef::new(ValueRef::new(value, self.tables));
        let (from, escape) = match code.map(|code| FreeVariables::default().innermost(code, self.scopes)) {
            Some(Some(free)) if !self.scopes.is_ancestor(free.scope, to) => {
                (free.scope, Escape::Mention(free.mention, free.scope))
            }
            Some(_) => (from, Escape::Claim),
            None => (from, Escape::Unknown),
        };
        Misfit::Scope { from: self.scopes.origin(from), to: self.scopes.origin(to), escape }
    }
}
