//! Variants and records in code.

use lariat_vm::Span;

use super::resolve::PENDING;
use super::shape::{Layer, Shape, Source, Unknown};
use super::{QuoteChecker, Shaped};
use crate::cc::{FieldValue, List, Term};
use crate::check::cast::Demand;
use crate::check::explain::Use;
use crate::check::recorder::Usage;
use crate::check::records;
use crate::check::spine::Spine;
use crate::symbols::{ConstructorId, Name, VariantId};
use crate::syntax::{ExprId, Field, Identifier};
use crate::types::{Type, TypeId};

impl QuoteChecker<'_, '_> {
    /// A constructor, with the type that it makes and that of its field. `None` after a report.
    pub(super) fn code_constructor(
        &mut self,
        name: Name,
        span: Span,
    ) -> Option<(ConstructorId, TypeId, Option<TypeId>)> {
        let constructor = self.checker.look_up_constructor(name, span)?;
        let (variant, field) = self.checker.constructor_types(constructor);
        (self.checker.require_code_type(variant, span) == variant).then_some((constructor, variant, field))
    }

    pub(super) fn construct(&mut self, name: Name, expr: ExprId, spine: &mut Spine) -> Shaped {
        let Some((constructor, variant, field)) = self.code_constructor(name, self.span(expr)) else {
            return self.erroneous(expr);
        };
        match (field, spine.next_application(self.syntax)) {
            (None, None) => self.shaped(Term::Construct(constructor, None), variant, expr),
            (None, Some((whole, argument))) => {
                self.checker.report(|explainer| explainer.constructor_arity(constructor, explainer.span(whole)));
                self.code(argument);
                self.erroneous(whole)
            }
            (Some(field), Some((whole, argument))) => {
                let argument = self.code_as(argument, field, Demand::Argument(expr));
                self.shaped(Term::Construct(constructor, Some(argument)), variant, whole)
            }
            (Some(field), None) => self.expanded(field, expr, |this, argument| {
                this.shaped(Term::Construct(constructor, Some(argument)), variant, expr)
            }),
        }
    }

    pub(super) fn record(&mut self, fields: &[Field<ExprId>], expr: ExprId) -> Shaped {
        let shape = self.literal_shape(fields, expr);
        let fields = self.field_values(shape, expr, fields);
        self.recording(Term::Record { ty: PENDING, fields }, shape, shape, expr)
    }

    /// The type of a record literal. If several records have its fields, the rest of the text may choose.
    fn literal_shape(&mut self, fields: &[Field<ExprId>], expr: ExprId) -> Shape {
        let (span, symbols) = (self.span(expr), &self.checker.program.symbols);
        let has_them = |&record: &VariantId| {
            symbols.variants[record.index()].fields.len() == fields.len()
                && fields.iter().all(|field| symbols.field(record, field.name.name).is_some())
        };
        let candidates: Vec<_> = (0..symbols.variants.len()).map(VariantId::new).filter(has_them).take(2).collect();
        let latest = self.checker.look_up_record(fields);
        let mut type_of = |record: VariantId| self.checker.types_mut().intern(Type::Variant(record));
        if candidates.is_empty() || candidates[..] == *latest.as_slice() {
            let record = records::of_literal(self.checker, fields, None, span);
            let ty = record.map_or(TypeId::ERROR, |record| self.checker.types_mut().intern(Type::Variant(record)));
            return self.checker.require_code_type(ty, span).into();
        }
        let latest = latest.map(&mut type_of).filter(|&ty| self.checker.types().facts(ty).shows.is_code());
        records::require_distinct(self.checker, fields);
        let source = Source::Record { fields: fields.len(), latest };
        let shape = self.shapes.add(Layer::Unknown(Unknown { source, origin: expr, fields: Vec::new() }));
        self.unresolved.literals.push(shape);
        shape
    }

    pub(super) fn field(&mut self, record: Shaped, source: ExprId, name: Identifier, expr: ExprId) -> Shaped {
        let shape = self.field_of(record.shape, source, name);
        self.recording(Term::Field { ty: PENDING, record: record.term, name: name.name }, record.shape, shape, expr)
    }

    pub(super) fn update(&mut self, source: ExprId, fields: &[Field<ExprId>], expr: ExprId) -> Shaped {
        let record = self.code(source);
        records::require_distinct(self.checker, fields);
        let fields = self.field_values(record.shape, source, fields);
        self.recording(Term::Update { ty: PENDING, record: record.term, fields }, record.shape, record.shape, expr)
    }

    fn field_values(&mut self, record: Shape, source: ExprId, fields: &[Field<ExprId>]) -> List<FieldValue> {
        let mut values = Vec::new();
        for &Field { name, value } in fields {
            let wanted = self.field_of(record, source, name);
            values.push(FieldValue { name: name.name, value: self.code_as(value, wanted, Demand::Field(name.span)) });
        }
        self.checker.program.tree.add_list(values)
    }

    fn field_of(&mut self, record: Shape, source: ExprId, name: Identifier) -> Shape {
        self.field_shape(record, name).unwrap_or_else(|ty| self.checker.misused(ty, source, Use::Field).into())
    }

    /// The shape of a field, which is an error if the record lacks it. `Err` has the type of what is no record at all.
    pub(super) fn field_shape(&mut self, record: Shape, name: Identifier) -> Result<Shape, TypeId> {
        match self.shapes.find(record) {
            Shape::Known(ty) if self.checker.is_erroneous(ty) => Ok(TypeId::ERROR.into()),
            Shape::Known(ty) => {
                let record = self.checker.program.symbols.record(ty).ok_or(ty)?;
                Ok(records::field_of(self.checker, record, name).map_or(TypeId::ERROR, |field| field.ty).into())
            }
            Shape::Open(_) => {
                self.checker.note_name(name, Usage::Field(None));
                self.shapes.field(record, name.name).ok_or_else(|| self.for_message(record))
            }
        }
    }
}
