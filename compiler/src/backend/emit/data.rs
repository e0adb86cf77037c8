//! Literals, tuples, variants, cells and arrays.

use lariat_vm::ConstructorTag;
use lariat_vm::bytecode::{Aggregate, Constant, Instruction, Operand};
use lariat_vm::coercion::Ground;

use super::operands::Held;
use super::want::Want;
use super::{Emitter, casts};
use crate::backend::usage::CoercionId;
use crate::cc::{Literal, Term, TermId};
use crate::symbols::{ConstructorId, Symbols};
use crate::types::Type;

pub fn tag(constructor: ConstructorId) -> ConstructorTag {
    ConstructorTag::new(constructor.index())
}

/// All the constructors of this one's type.
pub fn siblings(symbols: &Symbols, constructor: ConstructorId) -> &[ConstructorId] {
    &symbols.variants[symbols.constructors[constructor.index()].variant.index()].constructors
}

pub fn literal(emitter: &mut Emitter<'_>, literal: Literal, want: Want) {
    let constant = match literal {
        Literal::Int(number) => Constant::Int(number),
        Literal::Float(number) => Constant::Float(number.to_bits()),
        Literal::Bool(truth) => Constant::Bool(truth),
        Literal::Unit => Constant::Unit,
        Literal::String(text) => {
            let variable = emitter.unit.string(text, &emitter.tree[text]);
            return emitter.produce(Instruction::Static { variable }, want);
        }
    };
    emitter.deliver_constant(constant, want);
}

pub fn tuple(emitter: &mut Emitter<'_>, components: Vec<(TermId, Option<CoercionId>)>, want: Want) {
    let count = components.len();
    casts::evaluate_components(emitter, components);
    emitter.then(move |emitter| {
        emitter.build(Aggregate::Tuple, count, Want::OPERAND);
        let (tuple, ground) =
            (emitter.operands.pop(), emitter.coercions.table.ground_id(Ground::Tuple(count as u32)).ok());
        emitter.deliver(Held { ground, ..tuple }, want);
    });
}

/// The width of a constructor's field, if that is a tuple. Its components are then held inline.
pub fn inline_width(emitter: &Emitter<'_>, constructor: ConstructorId) -> Option<usize> {
    let field = emitter.symbols.constructors[constructor.index()].field?;
    if let Type::Tuple(parts) = emitter.symbols.types.get(field) { Some(parts.len()) } else { None }
}

pub fn construct(emitter: &mut Emitter<'_>, constructor: ConstructorId, field: TermId, want: Want) {
    let (aggregate, width) = (Aggregate::Variant(tag(constructor)), inline_width(emitter, constructor));
    let (tuple, cast) = match emitter.tree[field] {
        Term::Cast { term, .. } => (term, emitter.usage.cast_of.get(&field).copied()),
        _ => (field, None),
    };
    match (width, width.and_then(|_| casts::components(emitter, tuple, cast))) {
        (None, _) => emitter.evaluate(field, Want::OPERAND),
        (_, Some(components)) => casts::evaluate_components(emitter, components),
        (Some(width), None) => {
            let slot = emitter.next_slot();
            return emitter.in_scope(slot, want, |emitter, want| {
                emitter.evaluate(field, Want::Value);
                emitter.then(move |emitter| {
                    emitter.hold_fields(Operand::Local(slot), width);
                    emitter.build(aggregate, width, want);
                });
            });
        }
    }
    emitter.then(move |emitter| emitter.build(aggregate, width.unwrap_or(1), want));
}
