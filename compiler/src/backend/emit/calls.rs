//! Applications. A known function gets all its arguments at once, or is inlined; any other is given as many at once
//! as it turns out to take.

use lariat_vm::Span;
use lariat_vm::bytecode::{Abstraction, Constant, Instruction, Operand, Primitive};
use lariat_vm::coercion::{Descriptor, Ground, Middle, Shape};

use super::unit::Job;
use super::want::{Bare, Hold, Want};
use super::{Emitter, bindings, builtins, casts, functions};
use crate::backend::coerce::Coercion;
use crate::backend::spine::{Argument, Spine, Step};
use crate::backend::usage::{CoercionId, LambdaId, Local, Role};
use crate::cc::{Term, TermId};
use crate::foreign::Foreign;

/// A call of a known function, with the casts around the function moved to the arguments and the result (β-cast).
struct KnownCall {
    variable: Local,
    lambda: LambdaId,
    arguments: Vec<(Argument, Option<CoercionId>)>,
    result: Option<CoercionId>,
}

/// Arguments that an unknown function may take at once.
struct Group {
    /// Of the function.
    casts: Vec<CoercionId>,
    /// Each with the check, if any, that what the earlier ones give is a function, and with the place of its call.
    arguments: Vec<(Descriptor, Argument, Span)>,
}

pub fn application(emitter: &mut Emitter<'_>, term: TermId, want: Want) {
    let spine = Spine::of(emitter.tree, term);
    let (bindings, body) = spine.redex(emitter.tree);
    let steps = &spine.steps[..];
    if !bindings.is_empty() {
        then_apply(emitter, &steps[bindings.len()..], want, move |emitter, want| {
            emitter.in_scope(emitter.next_slot(), want, |emitter, want| {
                bindings.into_iter().for_each(|(parameter, argument)| bindings::define(emitter, parameter, argument));
                emitter.evaluate(body, want);
            });
        });
    } else if let Some((foreign, arguments)) = foreign_call(emitter, &spine) {
        then_apply(emitter, &steps[arguments.len()..], want, move |emitter, want| {
            builtins::call_foreign(emitter, foreign, &arguments, want)
        });
    } else if let Some(call) = known_call(emitter, &spine) {
        let (taken, span) = (call.arguments.len(), emitter.tree.span(steps[call.arguments.len() - 1].term));
        then_apply(emitter, &steps[taken..], want, move |emitter, want| {
            emitter.span = span;
            casts::under_cast(emitter, call.result, want, move |emitter, want| call_known(emitter, call, want));
        });
    } else {
        then_apply(emitter, steps, want, move |emitter, want| emitter.evaluate(spine.head, want));
    }
}

fn casts_of<'a>(emitter: &Emitter<'a>, step: &Step) -> impl Iterator<Item = CoercionId> + use<'a> {
    let usage = emitter.usage;
    step.casts(emitter.tree).into_iter().filter_map(move |cast| usage.cast_of.get(&cast).copied())
}

fn foreign_call(emitter: &Emitter<'_>, spine: &Spine) -> Option<(Foreign, Vec<TermId>)> {
    let foreign = match emitter.tree[spine.head] {
        Term::Builtin(builtin) => Foreign::Builtin(builtin),
        Term::Host(function) => Foreign::Host(function),
        _ => return None,
    };
    let argument = |step: &Step| match step.argument {
        Argument::Term(term) if casts_of(emitter, step).next().is_none() => Some(term),
        _ => None,
    };
    Some((foreign, spine.steps.get(..foreign.arity(emitter.symbols))?.iter().map(argument).collect::<Option<_>>()?))
}

fn known_call(emitter: &mut Emitter<'_>, spine: &Spine) -> Option<KnownCall> {
    let Term::Variable(head) = emitter.tree[spine.head] else { return None };
    let variable = emitter.usage.variable(head);
    let Role::Function { lambda: id, cast, bare } = emitter.usage.info(variable).role else { return None };
    let lambda = emitter.usage.lambda(id);
    // A proxy hides the closure, which only a closed function can do without.
    let steps = spine.steps.get(..lambda.parameters.len()).filter(|_| bare || lambda.is_closed())?;
    let mut around = cast.map_or(Some(Descriptor::IDENTITY), |cast| {
        emitter.coercions.compose(Descriptor::IDENTITY, emitter.coercions.descriptor(cast))
    })?;
    let mut arguments = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        for cast in casts_of(emitter, step) {
            around = emitter.coercions.compose(around, emitter.coercions.descriptor(cast))?;
        }
        let takes_term = index > 0 || lambda.abstraction == Abstraction::Term;
        let passes = takes_term && emitter.coercions.table.ground(around) == Some(Ground::Function);
        let (argument, result) = match emitter.coercions.table.shape(around) {
            None if passes || around == Descriptor::IDENTITY => (Descriptor::IDENTITY, Descriptor::IDENTITY),
            Some(&Shape::Function { argument, result }) if passes => (argument, result),
            _ => return None,
        };
        arguments.push((step.argument, emitter.coercions.add(Coercion::closed(argument, emitter.span))));
        around = result;
    }
    // A function that ends by injecting its result spares its callers the projection.
    let injection = emitter
        .usage
        .cast_of
        .get(&lambda.body)
        .map(|&cast| emitter.coercions.descriptor(cast))
        .filter(|cast| cast.has_tail());
    if let Some(ground) = injection.and_then(|cast| emitter.coercions.table.ground(cast)) {
        let known = emitter.coercions.table.hypercoercion(ground, None, Descriptor::IDENTITY, true);
        around = emitter
            .coercions
            .checked(known)
            .and_then(|known| emitter.coercions.compose(known, around))
            .unwrap_or(around);
    }
    Some(KnownCall {
        variable,
        lambda: id,
        arguments,
        result: emitter.coercions.add(Coercion::closed(around, emitter.span)),
    })
}

fn evaluate_argument(emitter: &mut Emitter<'_>, argument: Argument, cast: Option<CoercionId>, want: Want) {
    match argument {
        Argument::Term(term) if cast.is_none() => emitter.evaluate(term, want),
        Argument::Term(term) => emitter.then(move |emitter| casts::cast(emitter, term, cast, want)),
        Argument::Classifier(classifier) => {
            emitter.then(move |emitter| bindings::load_scope(emitter, classifier, want))
        }
        Argument::Discharge => emitter.then(move |emitter| emitter.deliver_constant(Constant::Unit, want)),
    }
}

fn hold_arguments(emitter: &mut Emitter<'_>, arguments: &[(Argument, Option<CoercionId>)], bare: Bare) {
    let assigns = |&(argument, _): &(Argument, _)| matches!(argument, Argument::Term(term) if emitter.may_assign(term));
    let last_assignment = arguments.iter().rposition(assigns).unwrap_or(0);
    for (index, &(argument, cast)) in arguments.iter().enumerate() {
        evaluate_argument(emitter, argument, cast, Want::Operand(Hold { bare, lasting: index < last_assignment }));
    }
}

fn call_known(emitter: &mut Emitter<'_>, call: KnownCall, want: Want) {
    if emitter.inliner.admits(emitter.usage, call.lambda) {
        return inline(emitter, call, want);
    }
    let function = Some(emitter.unit.function(Job::Lambda(call.lambda), emitter.span));
    let (count, has_closure) = (call.arguments.len(), !emitter.usage.lambda(call.lambda).is_closed());
    if let Want::Return(cast) = want {
        if has_closure {
            bindings::load(emitter, call.variable, Want::OPERAND);
        }
        hold_arguments(emitter, &call.arguments, Bare::Never);
        return emitter.then(move |emitter| {
            casts::cast_on_return(emitter, cast);
            let parts = emitter.operands.take_many(count + usize::from(has_closure));
            emitter.emit(Instruction::TailCall { function, parts });
        });
    }
    emitter.emit(Instruction::Frame { slots: if has_closure { 1 } else { 2 } });
    if has_closure {
        bindings::load(emitter, call.variable, Want::Value);
    }
    call.arguments.iter().for_each(|&(argument, cast)| evaluate_argument(emitter, argument, cast, Want::Value));
    emitter.then(move |emitter| emitter.produce(Instruction::Call { arguments: count as u32, function }, want));
}

/// The body cannot assign the caller's cells, so a parameter may name one's slot.
fn inline(emitter: &mut Emitter<'_>, call: KnownCall, want: Want) {
    let (lambda, outer) = (emitter.usage.lambda(call.lambda), emitter.activation);
    emitter.in_scope(emitter.next_slot(), want, |emitter, want| {
        hold_arguments(emitter, &call.arguments, Bare::Allowed);
        emitter.then(move |emitter| {
            let held = emitter.operands.split_off(lambda.parameters.len());
            emitter.inliner.open(call.lambda);
            emitter.activation =
                emitter.unit.activation(functions::name_of(emitter, call.lambda), Some(emitter.origin()));
            for (parameter, held) in lambda.parameters.iter().zip(held) {
                parameter.iter().for_each(|&parameter| bindings::bind(emitter, parameter, held));
            }
        });
        emitter.evaluate(lambda.body, want);
        emitter.then(move |emitter| {
            emitter.inliner.close();
            emitter.activation = outer;
        });
    });
}

fn groups(emitter: &Emitter<'_>, steps: &[Step]) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for step in steps {
        let casts: Vec<CoercionId> = casts_of(emitter, step).collect();
        let only_checks =
            |cast: Descriptor| cast.middle() == Middle::Identity && !cast.has_tail() && emitter.mode.removes_casts();
        let check = match casts[..] {
            [] => Some(Descriptor::IDENTITY),
            [cast] => Some(emitter.coercions.descriptor(cast)).filter(|&cast| only_checks(cast)),
            _ => None,
        };
        let (argument, span) = (step.argument, emitter.tree.span(step.term));
        match (groups.last_mut(), check, argument) {
            (Some(group), Some(check), Argument::Term(_)) if matches!(group.arguments[0].1, Argument::Term(_)) => {
                group.arguments.push((check, argument, span));
            }
            _ => groups.push(Group { casts, arguments: vec![(Descriptor::IDENTITY, argument, span)] }),
        }
    }
    groups
}

/// Plans `head`, and then applies its value, of which nothing is known, to the steps.
fn then_apply<'a>(
    emitter: &mut Emitter<'a>,
    steps: &[Step],
    want: Want,
    head: impl FnOnce(&mut Emitter<'a>, Want) + 'a,
) {
    let groups = groups(emitter, steps);
    let Some(last) = groups.len().checked_sub(1) else { return head(emitter, want) };
    // Each result lands on the start of its frame, which is where the next call's callee belongs.
    let frames = groups.len() - usize::from(matches!(want, Want::Return(_)));
    if frames > 0 {
        emitter.emit(Instruction::Frame { slots: frames as u32 });
    }
    head(emitter, Want::OPERAND);
    for (index, group) in groups.into_iter().enumerate() {
        emitter.then(move |emitter| call_unknown(emitter, group, if index == last { want } else { Want::OPERAND }));
    }
}

/// The callee is held.
fn call_unknown(emitter: &mut Emitter<'_>, group: Group, want: Want) {
    let callee = emitter.operands.pop();
    let callee = group.casts.iter().fold(callee, |callee, &cast| casts::coerced(emitter, callee, cast));
    let count = group.arguments.len();
    let named = matches!(want, Want::Return(_)) && count == 1;
    emitter.deliver(callee, if named { Want::KEPT } else { Want::Value });
    for (index, &(check, argument, span)) in group.arguments.iter().enumerate() {
        if index > 0 {
            emitter.then_emit(Instruction::Supply { arguments: index as u32, check });
        }
        emitter.span = span;
        evaluate_argument(emitter, argument, None, if named { Want::OPERAND } else { Want::Value });
    }
    emitter.then(move |emitter| match want {
        Want::Return(cast) => {
            casts::cast_on_return(emitter, cast);
            let parts = if named { emitter.operands.take_many(2) } else { vec![Operand::Stack; count + 1].into() };
            emitter.emit(Instruction::TailCall { function: None, parts });
        }
        _ => emitter.produce(Instruction::Call { arguments: count as u32, function: None }, want),
    });
}

pub fn dynamic_discharge(emitter: &mut Emitter<'_>, subject: TermId, want: Want) {
    if !matches!(want, Want::Return(_)) {
        emitter.emit(Instruction::Frame { slots: 1 });
    }
    emitter.primitive(Primitive::CheckConstraint, &[subject], Want::OPERAND);
    let group = Group { casts: Vec::new(), arguments: vec![(Descriptor::IDENTITY, Argument::Discharge, emitter.span)] };
    emitter.then(move |emitter| call_unknown(emitter, group, want));
}
