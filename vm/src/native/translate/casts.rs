//! Casts. One that mentions no scope is taken apart as it is compiled, so that only its tests are left to run.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::I32;

use super::expect::{self, Want, has_kind, plain};
use super::family::{Coercions, Family, Member};
use super::values::Held;
use super::walk::Walk;
use crate::bytecode::Slot;
use crate::casts::Route;
use crate::coercion::{Descriptor, Ground, Shape, ShapeId};
use crate::heap::{Header, ObjectKind};
use crate::native::feedback::MOST_FORMS;
use crate::native::recipe::Reason;
use crate::native::task::Task;
use crate::primitive::Base;

/// The most components of tuples that one cast is unrolled over.
const MOST_COMPONENTS: usize = 32;

/// The middle coercion of a proxy for a function, cell or array, unless it holds scopes.
pub(super) fn of_proxy(walk: &Walk<'_>, signature: u32) -> Option<Descriptor> {
    let kinds = [ObjectKind::FunctionProxy, ObjectKind::RefProxy, ObjectKind::ArrayProxy];
    let shape = kinds.iter().any(|&kind| has_kind(signature, kind)).then_some(ShapeId(signature >> 8))?;
    Some(walk.machine.tables.descriptors.of_shape(shape)).filter(|middle| !middle.is_open())
}

/// Whether a cast of a result may be applied by itself, though the interpreter composes it with those that are pending
/// already. Casts of code may not: they fail as they are composed, so the order decides which is blamed.
pub(super) fn may_apply_alone(walk: &Walk<'_>, coercion: Descriptor) -> bool {
    let mut unseen = vec![coercion];
    for _ in 0..MOST_COMPONENTS {
        let Some(next) = unseen.pop() else { return !coercion.is_open() };
        match walk.machine.tables.descriptors.shape(next) {
            None => {}
            Some(
                &(Shape::Function { argument: a, result: b }
                | Shape::Ref { write: a, read: b }
                | Shape::Array { write: a, read: b }),
            ) => {
                unseen.extend([a, b]);
            }
            Some(Shape::Tuple(parts)) => unseen.extend(parts),
            Some(Shape::Code { .. } | Shape::Forall(_) | Shape::Constraint { .. } | Shape::Fail(..)) => return false,
        }
    }
    false
}

/// The instruction, which knows what it has met.
pub(super) fn cast(walk: &mut Walk<'_>, slot: Slot, coercion: Descriptor) {
    let (slot, table) = (walk.local(slot), &walk.machine.tables.descriptors);
    let may_be_proxy = matches!(table.ground(coercion), Some(Ground::Function | Ground::Ref | Ground::Array));
    let wraps = !walk.machine.mode.leaves_value(coercion);
    let scopes = walk.pop(walk.machine.tables.descriptors.slots(coercion));
    let (held, seen) = (walk.values.read(slot), walk.seen());
    let put = |walk: &mut Walk<'_>, result: Held| {
        if result != held {
            walk.values.path.slots[slot] = result;
        }
    };
    if coercion.is_open() {
        let result = walk.perform(Task::Cast(coercion), &[&[held], &scopes[..]].concat());
        return put(walk, result);
    }
    // Knowing the signature saves the next instruction a test, and tells what wrapping does.
    let is_worth_knowing = may_be_proxy && walk.values.member(held).is_none() && (wraps || seen.signatures.len() == 1);
    let has_rest = seen.others || !walk.trusts_feedback();
    if !is_worth_knowing || seen.signatures.is_empty() || (has_rest && !wraps) {
        let result = apply(walk, held, coercion);
        return put(walk, result);
    }
    walk.cases(&seen.signatures, has_rest, |walk, signature| {
        signature.inspect(|&signature| expect::test(walk, held, Want::Object(Family::of(signature)), walk.guess()));
        let may_fail = walk.case_matches();
        let result = if signature.is_some() { apply(walk, held, coercion) } else { by_machine(walk, held, coercion) };
        put(walk, result);
        may_fail
    });
}

/// `held⟨coercion⟩`, for a coercion that mentions no scope.
pub(super) fn apply(walk: &mut Walk<'_>, held: Held, coercion: Descriptor) -> Held {
    apply_any(walk, held, &Coercions::one(coercion)).expect("the machine can apply a known coercion")
}

/// `None` if it takes the machine, which would have to know which coercion it is.
pub(super) fn apply_any(walk: &mut Walk<'_>, held: Held, coercions: &Coercions) -> Option<Held> {
    apply_within(walk, held, coercions, &mut { MOST_COMPONENTS })
}

fn apply_within(walk: &mut Walk<'_>, held: Held, coercions: &Coercions, components: &mut usize) -> Option<Held> {
    let coercion = coercions.first();
    match walk.machine.tables.descriptors.ground(coercion).filter(|_| coercion.head().is_some()) {
        _ if coercion.is_open() => return Some(by_machine(walk, held, coercions.only()?)),
        Some(Ground::Base(Base::Int)) => expect::test(walk, held, Want::Int, Reason::Declined),
        Some(Ground::Base(Base::Float)) => expect::test(walk, held, Want::Float, Reason::Declined),
        Some(ground) => expect::test(walk, held, Want::Ground(ground), Reason::Declined),
        None => {}
    }
    if walk.machine.mode.leaves_value(coercion) {
        return Some(held);
    }
    let middles = coercions.map(|it| walk.machine.tables.descriptors.without_ends(it));
    let result = match walk.machine.tables.descriptors.shape(coercion) {
        Some(Shape::Tuple(parts)) if parts.len() <= *components => {
            *components -= parts.len();
            tuple(walk, held, parts.len(), coercions, components)
        }
        Some(Shape::Function { .. }) => wrap_any(walk, held, middles, ObjectKind::FunctionProxy),
        Some(Shape::Ref { .. }) => wrap_any(walk, held, middles, ObjectKind::RefProxy),
        Some(Shape::Array { .. }) => wrap_any(walk, held, middles, ObjectKind::ArrayProxy),
        _ => None,
    };
    result.or_else(|| Some(by_machine(walk, held, coercions.only()?)))
}

fn by_machine(walk: &mut Walk<'_>, held: Held, coercion: Descriptor) -> Held {
    walk.perform(Task::Cast(coercion), &[held])
}

fn tuple(walk: &mut Walk<'_>, held: Held, width: usize, coercions: &Coercions, components: &mut usize) -> Option<Held> {
    let before: Vec<Held> = (0..width).map(|index| walk.values.field(held, index)).collect();
    let cast = |(index, &component): (usize, &Held)| {
        let parts = coercions.map(|whole| match walk.machine.tables.descriptors.shape(whole) {
            Some(Shape::Tuple(parts)) => parts[index],
            _ => unreachable!("a family's coercions have one shape"),
        });
        apply_within(walk, component, &parts, components)
    };
    let after: Vec<Held> = before.iter().enumerate().map(cast).collect::<Option<_>>()?;
    Some(if after == before { held } else { walk.values.build(Header::new(ObjectKind::Tuple, 0, width), after) })
}

/// As `wrap`, with a case for each proxy that the value may be under already. No probe sees an element, a component or
/// a result, but the interpreter's shortcuts tell what the coercion has met.
fn wrap_any(walk: &mut Walk<'_>, held: Held, middles: Coercions, kind: ObjectKind) -> Option<Held> {
    let Some(middle) = middles.only().filter(|_| walk.values.member(held).is_none()) else {
        return wrap(walk, held, middles, kind);
    };
    let met: Vec<u32> = walk.machine.casts.shortcuts.signatures_met(Route::of(middle)).collect();
    if !met.iter().any(|&signature| has_kind(signature, kind)) {
        return wrap(walk, held, middles, kind);
    }
    let has_rest = met.len() > MOST_FORMS || !walk.may_guess_blindly();
    walk.cases(&met[..met.len().min(MOST_FORMS)], has_rest, |walk, signature| {
        signature.inspect(|&it| expect::test_object(walk, held, Want::Object(Family::of(it)), walk.guess()));
        let may_fail = walk.case_matches();
        let result = signature.and_then(|_| wrap(walk, held, Coercions::one(middle), kind));
        let result = result.unwrap_or_else(|| by_machine(walk, held, middle));
        walk.push(result);
        may_fail
    });
    walk.pop(1).pop()
}

/// Puts a middle coercion on a value. `None` if what that does cannot be told now.
fn wrap(walk: &mut Walk<'_>, held: Held, middles: Coercions, kind: ObjectKind) -> Option<Held> {
    let (target, middles) = match walk.values.member(held) {
        Some(Member { family, .. }) if family.is(kind) => {
            let old = of_proxy(walk, family.only()?)?;
            let composed = walk.machine.tables.descriptors.compose_closed(old, middles.only()?).ok()??;
            if composed == old {
                return Some(held);
            }
            (walk.values.field(held, 0), Coercions::one(composed))
        }
        Some(_) => (held, middles),
        None if !walk.may_guess_blindly() => return None,
        None if kind == ObjectKind::ArrayProxy => {
            expect::test_object(walk, held, Want::Object(Family::of(plain(ObjectKind::Array))), walk.guess());
            (held, middles)
        }
        None => {
            let value = walk.values.word(held);
            let signature = walk.values.ir.header(I32, value);
            let is_plain = walk.values.ir.lacks(signature, ObjectKind::PROXY_BIT.into());
            walk.require(is_plain, walk.guess());
            (held, middles)
        }
    };
    Some(if walk.machine.mode.leaves_value(middles.first()) { target } else { proxy(walk, target, &middles, kind) })
}

fn proxy(walk: &mut Walk<'_>, target: Held, middles: &Coercions, kind: ObjectKind) -> Held {
    let tests = walk.machine.mode.proxy_tests(&walk.machine.tables.descriptors, middles.first(), 1);
    let fields = vec![target, Held::Word(walk.values.ir.word(tests))];
    let headers: Vec<Header> =
        middles.each.iter().map(|it| Header::new(kind, it.shape().index(), fields.len())).collect();
    let varying = middles.only().is_none().then(|| {
        let header =
            middles.member.choose(&mut walk.values.ir, &Vec::from_iter(headers.iter().map(|it| it.bits() as i64)));
        let family =
            headers[1..].iter().fold(Family::of(headers[0].signature()), |family, it| family.with(it.signature()));
        (header, Member { family, signature: Some(walk.values.ir.ins().ireduce(I32, header)) })
    });
    walk.values.build_varying(headers[0], varying, fields)
}
