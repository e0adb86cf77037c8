//! Finds record types and their fields, for both stages.

use lariat_vm::Span;

use super::Checker;
use super::environment::FieldSet;
use super::explain::Use;
use super::recorder::Usage;
use crate::symbols::{RecordField, VariantId};
use crate::syntax::{ExprId, Field, Identifier};
use crate::types::TypeId;

/// The record that a literal builds: the expected one, or else the latest with exactly its fields.
///
/// `None` after a report, unless the literal gives each of that record's fields.
pub(super) fn of_literal(
    checker: &mut Checker<'_>,
    fields: &[Field<ExprId>],
    expected: Option<TypeId>,
    span: Span,
) -> Option<VariantId> {
    require_distinct(checker, fields);
    let latest = checker.look_up_record(fields);
    let (symbols, given) = (&checker.program.symbols, fields.iter().map(|field| field.name.name));
    let Some(record) = expected.and_then(|ty| symbols.record(ty)).filter(|&record| Some(record) != latest) else {
        if latest.is_none() && expected != Some(TypeId::ERROR) {
            checker.report(|explainer| explainer.unknown_record(fields, span));
        }
        return latest;
    };
    let declared = &symbols.variants[record.index()].fields;
    if declared.len() > fields.len() || given.collect::<FieldSet>() != declared.iter().copied().collect() {
        checker.report(|explainer| explainer.wrong_fields(record, fields, span));
        return None;
    }
    checker.annotations.chosen_records.insert(record);
    Some(record)
}

/// A field of `source`, whose type `ty` is not ★. `None` after a report.
pub(super) fn field(checker: &mut Checker<'_>, ty: TypeId, source: ExprId, name: Identifier) -> Option<RecordField> {
    let Some(record) = checker.program.symbols.record(ty) else {
        checker.misused(ty, source, Use::Field);
        return None;
    };
    field_of(checker, record, name)
}

/// `None` after a report.
pub(super) fn field_of(checker: &mut Checker<'_>, record: VariantId, name: Identifier) -> Option<RecordField> {
    checker.note_name(name, Usage::Field(Some(record)));
    let field = checker.program.symbols.field(record, name.name);
    if field.is_none() {
        checker.report(|explainer| explainer.unknown_field(record, name));
    }
    field
}

pub(super) fn require_distinct<T>(checker: &mut Checker<'_>, fields: &[Field<T>]) {
    fields.iter().for_each(|field| checker.note_name(field.name, Usage::Field(None)));
    checker.require_distinct(&fields.iter().map(|field| field.name).collect::<Vec<_>>(), "these braces");
}
