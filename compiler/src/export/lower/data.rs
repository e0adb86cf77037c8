//! Tuples, records, variants, arrays and cells. Each takes its operands from the stack.

use super::{Context, Destination, Lowering, Task};
use crate::cc::{FieldValue, Term, TermId};
use crate::export::body::Line;
use crate::export::layout::{Member, Shape};
use crate::export::syntax::{Effect, Expression, Level, list};
use crate::symbols::{ConstructorId, Name};
use crate::types::TypeId;

/// How many of a table's constants go on one line.
const CONSTANTS_IN_A_LINE: usize = 8;

fn compound(lowering: &mut Lowering<'_, '_>, parts: &[Expression], ty: TypeId) -> Expression {
    let c_type = lowering.module.helpers.layouts.c_type(ty);
    Expression::new(format!("({c_type}){{{}}}", list(parts)), Level::Postfix, ty).after(parts)
}

/// A pointer to a new object that holds the value.
fn boxed(lowering: &mut Lowering<'_, '_>, value: Expression, ty: TypeId) -> Expression {
    lowering.body.holds += 1;
    lowering.module.helpers.make(Expression::int(1), value, ty)
}

fn as_member(lowering: &mut Lowering<'_, '_>, member: &Member, value: Expression) -> Expression {
    if member.is_boxed { boxed(lowering, value, member.ty) } else { value }
}

pub fn tuple(lowering: &mut Lowering<'_, '_>, width: usize, ty: TypeId) -> Expression {
    let (layout, values) = (lowering.module.helpers.layouts.layout(ty), lowering.body.take(width));
    let parts = layout.members.iter().zip(values).map(|(member, value)| as_member(lowering, member, value));
    let parts: Vec<Expression> = parts.collect();
    compound(lowering, &parts, ty)
}

/// For an update, the old record is on the stack below the fields.
pub fn record(lowering: &mut Lowering<'_, '_>, fields: &[FieldValue], is_update: bool, ty: TypeId) -> Expression {
    let layout = lowering.module.helpers.layouts.layout(ty);
    let (values, mut parts) = if is_update {
        let mut values = lowering.body.take_settled(1 + fields.len());
        let old = lowering.stable(values.remove(0));
        (values, layout.members.iter().map(|member| old.postfix(&format!(".{}", member.name), member.ty)).collect())
    } else {
        (lowering.body.take(fields.len()), vec![Expression::unit(); fields.len()])
    };
    for (field, value) in fields.iter().zip(values) {
        let position = lowering.facts.field(ty, field.name).position;
        parts[position] = as_member(lowering, &layout.members[position], value);
    }
    compound(lowering, &parts, ty)
}

pub fn field(lowering: &mut Lowering<'_, '_>, name: Name) -> Expression {
    let record = lowering.body.pop();
    lowering.module.helpers.layouts.layout(record.ty).members[lowering.facts.field(record.ty, name).position]
        .of(&record)
}

pub fn construct(lowering: &mut Lowering<'_, '_>, which: ConstructorId, has_field: bool, ty: TypeId) -> Expression {
    let tag = lowering.module.helpers.layouts.tag(ty, which);
    let field = match lowering.module.helpers.layouts.shape(ty) {
        Shape::Enum(_) => return tag,
        _ if has_field => {
            let value = lowering.body.pop();
            boxed(lowering, value, ty)
        }
        _ => Expression::name("NULL", ty),
    };
    compound(lowering, &[tag, field], ty)
}

/// The array of the type `ty` whose elements are in a new object, to which `items` points.
fn array_at(lowering: &mut Lowering<'_, '_>, items: String, length: Expression, ty: TypeId) -> Expression {
    let c_type = format!("{} *", lowering.module.helpers.layouts.c_type(lowering.facts.contents(ty)));
    let name = lowering.body.scope.temporary();
    let pointer = Expression::name(&name, ty);
    lowering.body.line(Line::Declare { c_type: c_type.into(), name, value: Some(items) });
    lowering.body.holds += 1;
    compound(lowering, &[pointer.clone(), pointer, length], ty)
}

pub fn new_array(lowering: &mut Lowering<'_, '_>, ty: TypeId) -> Expression {
    let [length, value] = lowering.body.take_settled(2).try_into().expect("two were taken");
    let length = lowering.stable(length);
    let items = lowering.module.helpers.make(length.clone(), value, ty);
    array_at(lowering, items.text, length, ty)
}

pub fn array_literal(lowering: &mut Lowering<'_, '_>, elements: &[TermId], ty: TypeId) -> Expression {
    let (element, length) = (lowering.facts.contents(ty), Expression::int(elements.len() as i64));
    let values = lowering.body.take_settled(elements.len());
    let are_constants = elements.iter().all(|&term| matches!(lowering.facts.tree[term], Term::Literal(_)));
    if are_constants && !elements.is_empty() && element != TypeId::STRING {
        let (c_type, table) = (lowering.module.helpers.layouts.c_type(element), lowering.body.scope.variable("table"));
        lowering.body.statement(format!("static const {c_type} {table}[] = {{"));
        values.chunks(CONSTANTS_IN_A_LINE).for_each(|row| lowering.body.statement(format!("    {},", list(row))));
        lowering.body.statement("};");
        return array_at(lowering, format!("lr_copy(run, {table}, {length}, sizeof *{table})"), length, ty);
    }
    let zero = lowering.module.helpers.layouts.zero(element);
    let items = lowering.module.helpers.make(length.clone(), zero, ty);
    let array = array_at(lowering, items.text, length, ty);
    let array = lowering.atom(array);
    for (index, value) in values.iter().enumerate() {
        store(lowering, &array.postfix(&format!(".items[{index}]"), element), value);
    }
    array
}

pub fn new_cell(lowering: &mut Lowering<'_, '_>, ty: TypeId) -> Expression {
    let value = lowering.body.pop();
    boxed(lowering, value, ty)
}

/// The C variable that a cell is, if it is one.
fn variable_cell(lowering: &Lowering<'_, '_>, cell: TermId) -> Option<Expression> {
    let Term::Variable(variable) = lowering.facts.tree[cell] else { return None };
    lowering.cells.get(&variable).cloned()
}

/// Plans the operands of a form whose first is an array or a cell.
pub fn start_access(lowering: &mut Lowering<'_, '_>, term: TermId, context: Context) {
    let (facts, parts) = (lowering.facts, lowering.facts.tree.children(term));
    let (container, rest) = (parts[0], &parts[1..]);
    lowering.after_operands(rest, term, context);
    if variable_cell(lowering, container).is_none() {
        if matches!(facts.tree[term], Term::Index { .. } | Term::SetIndex { .. }) {
            lowering.plan([Task::Stabilise]);
        }
        let may_write = rest.iter().any(|&operand| facts.of(operand).effect == Effect::Acts);
        let destination = if may_write { Destination::Operand } else { Destination::Glimpse };
        lowering.plan([Task::Lower(container, destination.into())]);
    }
}

fn element(lowering: &Lowering<'_, '_>, array: &Expression, index: Expression) -> Expression {
    let index = Expression::call("lr_index", true, &[index, array.postfix(".length", TypeId::INT)], TypeId::INT);
    array.postfix(&format!(".items[{index}]"), lowering.facts.contents(array.ty)).with(index.effect.max(Effect::Fails))
}

/// Reads a place that may be overwritten while the value is still in use.
fn load(lowering: &mut Lowering<'_, '_>, place: Expression, destination: &Destination) -> Expression {
    let is_brief = matches!(destination, Destination::Glimpse | Destination::Nowhere);
    if is_brief || lowering.module.helpers.layouts.is_flat(place.ty) {
        return place;
    }
    let value = lowering.atom(place);
    for owner in lowering.module.helpers.layouts.owners(&value) {
        lowering.body.statement(format!("lr_hold(run, {owner});"));
    }
    lowering.held(value)
}

fn store(lowering: &mut Lowering<'_, '_>, place: &Expression, value: &Expression) -> Expression {
    let statement = lowering.module.helpers.store(place, value);
    lowering.body.statement(statement);
    Expression::unit()
}

pub fn index(lowering: &mut Lowering<'_, '_>, destination: &Destination) -> Expression {
    let [array, index] = lowering.body.take(2).try_into().expect("two were taken");
    load(lowering, element(lowering, &array, index), destination)
}

/// The bounds are checked last, so they count as an operand that may fail.
pub fn set_index(lowering: &mut Lowering<'_, '_>) -> Expression {
    lowering.deliver(Expression::int(0).with(Effect::Fails), Destination::Operand);
    let [array, index, value, _] = lowering.body.take(4).try_into().expect("four were taken");
    store(lowering, &element(lowering, &array, index), &value)
}

pub fn read_cell(lowering: &mut Lowering<'_, '_>, cell: TermId, destination: &Destination) -> Expression {
    let place = variable_cell(lowering, cell).unwrap_or_else(|| {
        let pointer = lowering.body.pop();
        pointer.prefix("*", lowering.facts.contents(pointer.ty))
    });
    load(lowering, place.with(Effect::Reads), destination)
}

pub fn write_cell(lowering: &mut Lowering<'_, '_>, cell: TermId) -> Expression {
    if let Some(variable) = variable_cell(lowering, cell) {
        let value = lowering.body.pop();
        if value.text != variable.text {
            lowering.body.line(Line::Assign { name: variable.text, value: value.text });
        }
        return Expression::unit();
    }
    let [pointer, value] = lowering.body.take(2).try_into().expect("two were taken");
    store(lowering, &pointer.prefix("*", value.ty), &value)
}
