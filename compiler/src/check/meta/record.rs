//! Building records, reading their fields, and copying them with changes.

use super::Expected;
use crate::cc::{FieldValue, List, Term};
use crate::check::cast::Demand;
use crate::check::explain::Use;
use crate::check::recorder::Usage;
use crate::check::{Checker, Typed, records};
use crate::syntax::{ExprId, Field, Identifier};
use crate::types::{Type, TypeId};

impl Checker<'_> {
    pub(super) fn record(&mut self, fields: &[Field<ExprId>], expected: Expected, expr: ExprId) -> Typed {
        let record = records::of_literal(self, fields, expected.ty(), self.span(expr));
        let ty = record.map_or(TypeId::ERROR, |record| self.types_mut().intern(Type::Variant(record)));
        let fields = self.field_values(ty, fields);
        self.typed(Term::Record { ty, fields }, ty, expr)
    }

    pub(super) fn field(&mut self, record: Typed, source: ExprId, name: Identifier, expr: ExprId) -> Typed {
        let ty = match record.ty {
            TypeId::UNKNOWN => {
                self.note_name(name, Usage::Field(None));
                TypeId::UNKNOWN
            }
            known => records::field(self, known, source, name).map_or(TypeId::ERROR, |field| field.ty),
        };
        self.typed(Term::Field { ty: record.ty, record: record.term, name: name.name }, ty, expr)
    }

    pub(super) fn update(&mut self, source: ExprId, fields: &[Field<ExprId>], expr: ExprId) -> Typed {
        let Typed { term: record, mut ty } = self.meta(source);
        if ty != TypeId::UNKNOWN && self.program.symbols.record(ty).is_none() {
            ty = self.misused(ty, source, Use::Field);
        }
        records::require_distinct(self, fields);
        let fields = self.field_values(ty, fields);
        self.typed(Term::Update { ty, record, fields }, ty, expr)
    }

    /// Casts each value to the type of its field in `ty`, which is a record, ★ or an error.
    fn field_values(&mut self, ty: TypeId, fields: &[Field<ExprId>]) -> List<FieldValue> {
        let (record, mut values) = (self.program.symbols.record(ty), Vec::new());
        for &Field { name, value } in fields {
            let wanted = match record {
                Some(record) => records::field_of(self, record, name).map_or(TypeId::ERROR, |field| field.ty),
                None => ty,
            };
            values.push(FieldValue { name: name.name, value: self.meta_as(value, wanted, Demand::Field(name.span)) });
        }
        self.program.tree.add_list(values)
    }
}
