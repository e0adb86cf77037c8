//! Casts. One that cannot be observed is left out, and ones that meet at compile time are composed then.

use lariat_vm::Span;
use lariat_vm::bytecode::Instruction;
use lariat_vm::coercion::{Descriptor, Ground, Shape};

use super::operands::{Held, Storage};
use super::want::{Bare, Hold, Want};
use super::{Emitter, bindings, data};
use crate::backend::coerce::{Coercion, coerce};
use crate::backend::usage::CoercionId;
use crate::cc::{Term, TermId};
use crate::types::{Classifier, TypeId};

/// Emits an instruction that holds a coercion, after the scopes that it pops.
pub fn emit_with_scopes(
    emitter: &mut Emitter<'_>,
    cast: CoercionId,
    instruction: impl FnOnce(Descriptor) -> Instruction,
) {
    let Coercion { descriptor, classifiers, span } = emitter.coercions[cast].clone();
    emitter.at(span, |emitter| {
        for classifier in classifiers {
            bindings::load_scope(emitter, Classifier::Free(classifier), Want::Value);
        }
        emitter.emit(instruction(descriptor));
    });
}

/// As `coerced`, between two types that mention no classifier. `None` is ★.
pub fn between(emitter: &mut Emitter<'_>, held: Held, types: (Option<TypeId>, Option<TypeId>), label: Span) -> Held {
    let coercion = coerce(emitter.symbols, emitter.coercions.table, types, label);
    let cast = emitter.coercions.checked(coercion).and_then(|coercion| emitter.coercions.add(coercion));
    cast.map_or(held, |cast| coerced(emitter, held, cast))
}

/// Casts a held value. It is pushed first, unless it is a temporary or `keeps_value` holds of a plain local.
pub fn coerced(emitter: &mut Emitter<'_>, mut held: Held, cast: CoercionId) -> Held {
    let descriptor = emitter.coercions.descriptor(cast);
    // A constraint's ground type depends on the scopes that travel with the descriptor.
    let is_fixed = |ground: Ground| !matches!(ground, Ground::Constraint(..));
    let ground = emitter.coercions.table.ground(descriptor).is_some_and(is_fixed).then(|| descriptor.ground());
    let keeps_value = emitter.coercions.keeps_value(cast);
    let passes = descriptor.head().is_none() || (ground.is_some() && held.ground == ground);
    if !(keeps_value && passes && emitter.mode.removes_casts()) {
        held = emitter.boxed(held);
        if !keeps_value || held.slot().is_none() {
            held = emitter.pushed(held);
        }
        let slot = held.slot().expect("it was pushed");
        emit_with_scopes(emitter, cast, |coercion| Instruction::Cast { slot, coercion });
    }
    if let Some((variable, ground)) = held.variable.zip(ground) {
        emitter.variables.learn(variable, ground);
    }
    Held { place: held.place, ground, variable: held.variable.filter(|_| keeps_value) }
}

/// Plans a value under a cast. `plan` is given what is wanted of the value itself.
pub fn under_cast<'a>(
    emitter: &mut Emitter<'a>,
    cast: Option<CoercionId>,
    want: Want,
    plan: impl FnOnce(&mut Emitter<'a>, Want) + 'a,
) {
    let Some(cast) = cast else { return plan(emitter, want) };
    let free = emitter.coercions.is_free(cast);
    let inner = match want {
        Want::Return(_) if emitter.mode.casts == lariat_vm::CastMode::Naive => Want::OPERAND,
        Want::Return(None) => return plan(emitter, Want::Return(Some(cast))),
        Want::Return(Some(outer)) => match emitter.coercions.merge(cast, outer) {
            Some(merged) => return plan(emitter, Want::Return(merged)),
            // Only the machine can compose these two, so the outer one is handed to it now.
            None => {
                return emitter.then(move |emitter| {
                    cast_on_return(emitter, Some(outer));
                    plan(emitter, Want::Return(Some(cast)));
                });
            }
        },
        Want::Operand(_) if free => want,
        _ if free => return plan(emitter, want),
        _ => Want::Operand(Hold { bare: Bare::Allowed, lasting: false }),
    };
    plan(emitter, inner);
    emitter.then(move |emitter| {
        let held = emitter.operands.pop();
        let held = coerced(emitter, held, cast);
        emitter.deliver(held, want);
    });
}

/// Before a tail call: makes the frame's result go through a cast.
pub fn cast_on_return(emitter: &mut Emitter<'_>, cast: Option<CoercionId>) {
    if let Some(cast) = cast.filter(|&cast| !emitter.coercions.is_free(cast)) {
        emit_with_scopes(emitter, cast, |coercion| Instruction::CastOnReturn { coercion });
    }
}

pub fn cast(emitter: &mut Emitter<'_>, mut term: TermId, mut cast: Option<CoercionId>, want: Want) {
    while let (Some(outer), Term::Cast { term: inner, .. }) = (cast, emitter.tree[term])
        && let Some(merged) =
            emitter.usage.cast_of.get(&term).map_or(Some(cast), |&first| emitter.coercions.merge(first, outer))
    {
        (term, cast) = (inner, merged);
    }
    match components(emitter, term, cast) {
        Some(components) => data::tuple(emitter, components, want),
        None => under_cast(emitter, cast, want, move |emitter, want| emitter.evaluate(term, want)),
    }
}

/// For a tuple that is written out under a cast, each component and its share of the cast.
pub fn components(
    emitter: &mut Emitter<'_>,
    term: TermId,
    cast: Option<CoercionId>,
) -> Option<Vec<(TermId, Option<CoercionId>)>> {
    let Term::Tuple(items) = emitter.tree[term] else { return None };
    let items = emitter.tree[items].iter().copied();
    let Some(cast) = cast else { return Some(items.map(|item| (item, None)).collect()) };
    let Coercion { descriptor, span, .. } = emitter.coercions[cast];
    let splits = emitter.mode.removes_casts() && !descriptor.is_open() && descriptor.head().is_none();
    let Some(Shape::Tuple(parts)) = emitter.coercions.table.shape(descriptor).filter(|_| splits).cloned() else {
        return None;
    };
    Some(items.zip(parts).map(|(item, part)| (item, emitter.coercions.add(Coercion::closed(part, span)))).collect())
}

/// Plans the components of a tuple as held operands: all are evaluated, and then each is cast.
pub fn evaluate_components(emitter: &mut Emitter<'_>, components: Vec<(TermId, Option<CoercionId>)>) {
    if components.iter().all(|&(_, cast)| cast.is_none_or(|cast| emitter.coercions.is_free(cast))) {
        return emitter.evaluate_operands(&components.iter().map(|&(term, _)| term).collect::<Vec<_>>(), Bare::Never);
    }
    for &(term, cast) in &components {
        emitter.evaluate(term, Want::Operand(Hold { bare: Bare::Never, lasting: true }));
        // A cast that may change the value, or is of a constant, needs a slot of its own.
        emitter.then(move |emitter| {
            let held = emitter.operands.pop();
            let in_place = cast.is_none_or(|cast| {
                emitter.coercions.is_free(cast)
                    || (emitter.coercions.keeps_value(cast) && !matches!(held.place, Storage::Constant(_)))
            });
            let held = if in_place { held } else { emitter.pushed(held) };
            emitter.operands.push(held);
        });
    }
    emitter.then(move |emitter| {
        let values = emitter.operands.split_off(components.len());
        for (held, (_, cast)) in values.into_iter().zip(components) {
            let held = cast.map_or(held, |cast| coerced(emitter, held, cast));
            emitter.operands.push(held);
        }
    });
}
