//! Records: building them, reading their fields, and copying them with changes.
//!
//! On ★ the record is found from the names of its fields. Few types have any one field, so the code tests for each of
//! those and then works as typed code does. If only one has it, `p.x` also *shows* what `p` is, and a later `p.y` needs
//! no test at all. Failing all the tests, a primitive searches by name, and blames if it must.

use std::cell::OnceCell;

use hashbrown::HashMap;
use lariat_vm::Span;
use lariat_vm::bytecode::{Aggregate, Instruction, Operand, Primitive};
use lariat_vm::coercion::{Ground, GroundId, Label};
use smallvec::SmallVec;

use super::data::tag;
use super::operands::Held;
use super::operators::Operation;
use super::want::{Bare, Want};
use super::{Emitter, casts};
use crate::backend::coerce::variant_of;
use crate::cc::{FieldValue, TermId};
use crate::symbols::{Name, RecordField, Symbols, VariantId};
use crate::types::TypeId;

/// With more candidates than this, testing for each would cost more than a search, and bloat the code.
const MOST_CANDIDATES: usize = 8;

/// Which records have which fields.
pub struct Records {
    /// Whether the program declares all the records that it will meet. A later entry of a session may add more.
    all_declared: bool,
    /// Made on first use, since typed code never asks.
    by_field: OnceCell<HashMap<Name, Vec<VariantId>>>,
}

/// The records that a ★ value is tested for.
#[derive(Default)]
struct Candidates {
    records: SmallVec<[VariantId; 2]>,
    /// Whether no other record can have the fields.
    complete: bool,
}

impl Records {
    pub fn new(all_declared: bool) -> Records {
        Records { all_declared, by_field: OnceCell::new() }
    }

    fn with_fields(&self, symbols: &Symbols, names: &[Name]) -> Candidates {
        let by_field = self.by_field.get_or_init(|| {
            let mut by_field: HashMap<Name, Vec<VariantId>> = HashMap::new();
            for (index, variant) in symbols.variants.iter().enumerate() {
                variant.fields.iter().for_each(|&name| by_field.entry(name).or_default().push(VariantId::new(index)));
            }
            by_field
        });
        let with_field = |name: &Name| by_field.get(name).map_or(&[][..], Vec::as_slice);
        let fewest = names.iter().map(with_field).min_by_key(|records| records.len()).unwrap_or_default();
        // The latest come first, since they hide the others from the literals that follow them.
        let mut fitting = fewest.iter().rev().copied().filter(|&record| has_fields(symbols, record, names));
        let records = fitting.by_ref().take(MOST_CANDIDATES).collect();
        Candidates { records, complete: self.all_declared && fitting.next().is_none() }
    }
}

fn has_fields(symbols: &Symbols, record: VariantId, names: &[Name]) -> bool {
    names.iter().all(|&name| symbols.field(record, name).is_some())
}

pub fn field_of(emitter: &Emitter<'_>, record: VariantId, name: Name) -> RecordField {
    emitter.symbols.field(record, name).expect("the record was chosen for having the field")
}

fn aggregate(emitter: &Emitter<'_>, record: VariantId) -> Aggregate {
    Aggregate::Variant(variant_of(emitter.symbols, record).first)
}

/// `{ fields }`, or `{ original with fields }`, where the record has the type `ty`.
pub fn record<'a>(
    emitter: &mut Emitter<'a>,
    ty: TypeId,
    original: Option<TermId>,
    fields: &'a [FieldValue],
    want: Want,
) {
    let terms: SmallVec<[TermId; 4]> = original.into_iter().chain(fields.iter().map(|field| field.value)).collect();
    let declared = emitter.symbols.record(ty);
    let names = fields.iter().map(|field| field.name);
    if let (Some(record), None) = (declared, original)
        && names.eq(emitter.symbols.variants[record.index()].fields.iter().copied())
    {
        return emitter.operate(Operation::Build(aggregate(emitter, record), terms.len() as u32), &terms, want);
    }
    // An instruction pops its operands in the order in which they were pushed. In any other, it must name their slots.
    let base = emitter.next_slot();
    emitter.evaluate_operands(&terms, Bare::Never);
    emitter.then(move |emitter| {
        let values: Vec<Held> = emitter.operands.split_off(fields.len()).into_iter().map(Held::kept).collect();
        let original = original.map(|_| emitter.operands.pop().kept());
        let ground = match declared {
            Some(record) => assemble(emitter, record, original, fields, &values),
            None => update_unknown(emitter, original.expect("only an update is of ★"), fields, &values),
        };
        emitter.slide_to(base);
        emitter.deliver(Held { ground, ..emitter.top() }, want);
    });
}

/// Pushes a record with these values, none of them a temporary, and with the other fields of `original`.
fn assemble(
    emitter: &mut Emitter<'_>,
    record: VariantId,
    original: Option<Held>,
    fields: &[FieldValue],
    values: &[Held],
) -> Option<GroundId> {
    let mut parts = vec![Operand::Stack; emitter.symbols.fields(record).len()];
    for (field, value) in fields.iter().zip(values) {
        parts[field_of(emitter, record, field.name).position] = value.place.operand();
    }
    for (index, _) in (0..).zip(&parts).filter(|&(_, &part)| part == Operand::Stack) {
        let object = original.expect("a literal gives every field").place.operand();
        emitter.emit(Instruction::Field { object, index });
    }
    emitter.emit(Instruction::Build { aggregate: aggregate(emitter, record), parts: parts.into() });
    ground_of(emitter, record)
}

fn ground_of(emitter: &mut Emitter<'_>, record: VariantId) -> Option<GroundId> {
    emitter.coercions.table.ground_id(Ground::Variant(variant_of(emitter.symbols, record))).ok()
}

/// `record.name`, where `record` has the type `ty`.
pub fn field(emitter: &mut Emitter<'_>, ty: TypeId, record: TermId, name: Name, want: Want) {
    if let Some(declared) = emitter.symbols.record(ty) {
        return emitter.operate(Operation::Field(field_of(emitter, declared, name).position as u32), &[record], want);
    }
    let base = emitter.next_slot();
    emitter.evaluate(record, Want::OPERAND);
    emitter.then(move |emitter| {
        let record = emitter.operands.pop().kept();
        let ground = read_unknown(emitter, record, name);
        emitter.slide_to(base);
        emitter.deliver(Held { ground, ..emitter.top() }, want);
    });
}

/// Pushes a field of a ★ value that is not a temporary, cast to ★. Gives its ground type, if that is known.
pub fn read_unknown(emitter: &mut Emitter<'_>, value: Held, name: Name) -> Option<GroundId> {
    let span = emitter.span;
    let typed = |emitter: &mut Emitter<'_>, record: VariantId| {
        let RecordField { position, ty, .. } = field_of(emitter, record, name);
        emitter.emit(Instruction::Field { object: value.place.operand(), index: position as u32 });
        casts::between(emitter, emitter.top(), (Some(ty), None), span).ground
    };
    by_record(emitter, value, &[name], true, typed, |emitter| {
        push_record_and_name(emitter, value, name);
        call_with_label(emitter, Primitive::ReadField, 2, span);
    })
}

/// Pushes `{ original with fields }`, where all are ★ and none is a temporary.
fn update_unknown(
    emitter: &mut Emitter<'_>,
    original: Held,
    fields: &[FieldValue],
    values: &[Held],
) -> Option<GroundId> {
    let names: SmallVec<[Name; 4]> = fields.iter().map(|field| field.name).collect();
    let typed = |emitter: &mut Emitter<'_>, record: VariantId| {
        let cast = |(field, &value): (&FieldValue, &Held)| {
            let (ty, span) = (field_of(emitter, record, field.name).ty, emitter.tree.span(field.value));
            casts::between(emitter, value, (None, Some(ty)), span).kept()
        };
        let values: Vec<Held> = fields.iter().zip(values).map(cast).collect();
        assemble(emitter, record, Some(original), fields, &values)
    };
    by_record(emitter, original, &names, true, typed, |emitter| {
        check_by_name(emitter, original, &names);
        emitter.deliver(original, Want::Value);
        for (field, &value) in fields.iter().zip(values) {
            push_name(emitter, field.name);
            emitter.deliver(value, Want::Value);
            call_with_label(emitter, Primitive::WithField, 3, emitter.tree.span(field.value));
        }
    })
}

/// Blames unless a ★ value, which is not a temporary, is a record with these fields. Gives what is then known of it.
pub fn check_unknown(emitter: &mut Emitter<'_>, value: Held, names: &[Name]) -> Held {
    let ground = by_record(emitter, value, names, false, ground_of, |emitter| check_by_name(emitter, value, names));
    Held { ground: ground.or(value.ground), ..value }
}

/// Emits `typed` for each record that `value` may be, and `by_name` for any other value. They leave one result on top
/// of the stack if `pushes`, and nothing otherwise. Gives what `typed` does, if only one record was possible.
fn by_record(
    emitter: &mut Emitter<'_>,
    value: Held,
    names: &[Name],
    pushes: bool,
    typed: impl Fn(&mut Emitter<'_>, VariantId) -> Option<GroundId>,
    by_name: impl FnOnce(&mut Emitter<'_>),
) -> Option<GroundId> {
    let (symbols, base) = (emitter.symbols, emitter.next_slot());
    let end_of_case = |emitter: &mut Emitter<'_>| {
        if pushes {
            emitter.slide_to(base)
        }
    };
    if let Some(record) = sole_record(emitter, value, names) {
        let ground = typed(emitter, record);
        end_of_case(emitter);
        return ground;
    }
    let (end, knowledge) = (emitter.assembler.new_target(), emitter.variables.knowledge());
    for record in candidates(emitter, names).records {
        let (value, constructor) = (value.place.operand(), tag(symbols.variants[record.index()].constructors[0]));
        if !pushes {
            emitter.emit(Instruction::BranchRecord { value, constructor, when: true, target: end });
            continue;
        }
        let next = emitter.assembler.new_target();
        emitter.emit(Instruction::BranchRecord { value, constructor, when: false, target: next });
        typed(emitter, record);
        end_of_case(emitter);
        emitter.variables.forget_since(knowledge);
        emitter.emit(Instruction::Jump { target: end });
        emitter.label(next, base);
    }
    by_name(emitter);
    emitter.label(end, base.above(usize::from(pushes)));
    None
}

fn candidates(emitter: &Emitter<'_>, names: &[Name]) -> Candidates {
    // Where casts are being counted, each access must run as it was written.
    if emitter.mode.removes_casts() {
        emitter.records.with_fields(emitter.symbols, names)
    } else {
        Candidates::default()
    }
}

/// The record that `value` is, if that is known, or if only one could pass. In that case this emits the check.
fn sole_record(emitter: &mut Emitter<'_>, value: Held, names: &[Name]) -> Option<VariantId> {
    let (symbols, value) = (emitter.symbols, emitter.variables.refreshed(value));
    if let Some(Ground::Variant(variant)) = value.ground.and_then(|ground| emitter.coercions.table.ground_of(ground))
        && let record = symbols.constructors[variant.first.index()].variant
        && emitter.mode.removes_casts()
        && has_fields(symbols, record, names)
    {
        return Some(record);
    }
    let Candidates { records, complete: true } = candidates(emitter, names) else { return None };
    let [record] = records[..] else { return None };
    let (base, target, constructor) =
        (emitter.next_slot(), emitter.assembler.new_target(), variant_of(symbols, record).first);
    emitter.emit(Instruction::BranchRecord { value: value.place.operand(), constructor, when: true, target });
    // No other record has the fields, so this blames.
    check_by_name(emitter, value, names);
    emitter.label(target, base);
    if let Some((variable, ground)) = value.variable.zip(ground_of(emitter, record)) {
        emitter.variables.learn(variable, ground);
    }
    Some(record)
}

fn check_by_name(emitter: &mut Emitter<'_>, value: Held, names: &[Name]) {
    for &name in names {
        push_record_and_name(emitter, value, name);
        emitter.produce(Instruction::Primitive { primitive: Primitive::CheckField, arguments: 2 }, Want::Nothing);
    }
}

fn push_record_and_name(emitter: &mut Emitter<'_>, value: Held, name: Name) {
    emitter.deliver(value, Want::Value);
    push_name(emitter, name);
}

fn push_name(emitter: &mut Emitter<'_>, name: Name) {
    let variable = emitter.unit.field_name(name, emitter.symbols.names.text(name));
    emitter.emit(Instruction::Static { variable });
}

fn call_with_label(emitter: &mut Emitter<'_>, primitive: fn(Label) -> Primitive, arguments: u32, span: Span) {
    let label = emitter.coercions.table.label(span);
    // With no label left the unit is thrown away, so any primitive with the same effect on the stack will do.
    let primitive = emitter.coercions.checked(label).map_or(Primitive::CheckField, primitive);
    emitter.emit(Instruction::Primitive { primitive, arguments });
}
