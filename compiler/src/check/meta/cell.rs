//! References and arrays.

use crate::cc::{Term, TermId};
use crate::check::cast::Demand;
use crate::check::explain::Use;
use crate::check::{Checker, Typed};
use crate::syntax::ExprId;
use crate::types::{Type, TypeId};

impl Checker<'_> {
    pub(super) fn new_cell(&mut self, content: ExprId, expr: ExprId) -> Typed {
        let content = self.meta(content);
        let ty = self.intern(Type::Ref(content.ty), self.span(expr));
        self.typed(Term::Ref(content.ty, content.term), ty, expr)
    }

    pub(super) fn deref(&mut self, cell: ExprId, expr: ExprId) -> Typed {
        let (cell, content) = self.cell(cell, Use::Read);
        self.typed(Term::Deref(cell), content, expr)
    }

    pub(super) fn assign(&mut self, target: ExprId, value: ExprId, expr: ExprId) -> Typed {
        let (cell, content) = self.cell(target, Use::Assign);
        let value = self.meta_as(value, content, Demand::Stored(target));
        self.typed(Term::Assign { cell, value }, TypeId::UNIT, expr)
    }

    pub(super) fn new_array(&mut self, length: ExprId, value: ExprId, expr: ExprId) -> Typed {
        let length = self.meta_as(length, TypeId::INT, Demand::Length);
        let value = self.meta(value);
        let ty = self.intern(Type::Array(value.ty), self.span(expr));
        self.typed(Term::NewArray { element: value.ty, length, value: value.term }, ty, expr)
    }

    pub(super) fn length(&mut self, source: ExprId, expr: ExprId) -> Typed {
        let array = self.meta(source);
        let (array, _) = self.array(array, source, Use::Length);
        self.typed(Term::Length(array), TypeId::INT, expr)
    }

    pub(super) fn index(&mut self, array: Typed, source: ExprId, index: ExprId, expr: ExprId) -> Typed {
        let (array, element) = self.array(array, source, Use::Index);
        let index = self.meta_as(index, TypeId::INT, Demand::Index);
        self.typed(Term::Index { array, index }, element, expr)
    }

    pub(super) fn set_index(&mut self, target: ExprId, index: ExprId, value: ExprId, expr: ExprId) -> Typed {
        let array = self.meta(target);
        let (array, element) = self.array(array, target, Use::Index);
        let index = self.meta_as(index, TypeId::INT, Demand::Index);
        let value = self.meta_as(value, element, Demand::Stored(target));
        self.typed(Term::SetIndex { array, index, value }, TypeId::UNIT, expr)
    }

    /// A term used as a reference, and the type of its content.
    fn cell(&mut self, source: ExprId, usage: Use) -> (TermId, TypeId) {
        let cell = self.meta(source);
        let cell = self.ground_subject(cell, source, Type::Ref(TypeId::UNKNOWN));
        match *self.types().get(cell.ty) {
            Type::Ref(content) => (cell.term, content),
            _ => (cell.term, self.misused(cell.ty, source, usage)),
        }
    }

    /// A term used as an array, and the type of its elements.
    fn array(&mut self, array: Typed, source: ExprId, usage: Use) -> (TermId, TypeId) {
        let array = self.ground_subject(array, source, Type::Array(TypeId::UNKNOWN));
        match *self.types().get(array.ty) {
            Type::Array(element) => (array.term, element),
            _ => (array.term, self.misused(array.ty, source, usage)),
        }
    }
}
