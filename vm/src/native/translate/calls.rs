//! Calls and returns. A callee is inlined, or called as machine code is. Proxies and partial applications are taken
//! apart as `Machine::enter` would, for each form of callee that was seen.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{ExtFuncData, ExternalName, InstBuilder, MemFlagsData, UserExternalName, Value};

use super::exits::{Link, Then};
use super::expect::{self, Want};
use super::values::Held;
use super::walk::{Extent, Frame, Walk};
use super::{casts, loops};
use crate::bytecode::{FunctionId, Instruction, Slot};
use crate::coercion::{Descriptor, Ground, Middle};
use crate::heap::{Header, ObjectKind};
use crate::native::backend::{MOST_ARGUMENTS, function_signature};
use crate::native::feedback::CalleeForm;
use crate::native::listing::Routine;
use crate::native::outline::Outline;
use crate::native::recipe::Reason;
use crate::native::runtime::{Board, CODE_BEFORE_ENTRY, STOP};
use crate::value::Word;

/// The most instructions of a function that is inlined, of one that is inlined into itself, and of them all.
const LONGEST_INLINED: usize = 64;
const LONGEST_UNROLLED: usize = 20;
const MOST_INLINED: usize = 256;
const DEEPEST_INLINED: usize = 6;

pub(super) fn call(walk: &mut Walk<'_>, arguments: usize, function: Option<FunctionId>) {
    let parts = walk.pop(arguments + 2).split_off(1);
    within_call(walk, |walk| dispatch(walk, function, &parts));
}

/// Runs `call` with the frame suspended at this instruction. The callee's frame goes on top of the slots.
fn within_call(walk: &mut Walk<'_>, call: impl FnOnce(&mut Walk<'_>)) {
    let Frame { routine, base, at, .. } = *walk.frame();
    let Some(site) = routine.sites[at] else { return walk.give_up() };
    let (links, pending) = (walk.links.len(), std::mem::take(&mut walk.values.path.pending));
    walk.links.extend(pending.iter().copied().map(Link::Cast));
    let callee = walk.values.path.slots.len();
    walk.links.push(Link::Call { function: routine.id, base, callee, returns_to: site.returns_to });
    call(walk);
    walk.links.truncate(links);
    walk.values.path.pending = pending;
    walk.commit();
}

pub(super) fn tail_call(walk: &mut Walk<'_>, function: Option<FunctionId>, mut parts: Vec<Held>) {
    let Frame { routine, outline, base, .. } = *walk.frame();
    if function.is_some_and(|id| walk.listing.prototype(id).header.fields() == 1) {
        parts.insert(0, Held::Nothing);
    }
    let depth = walk.frames.len();
    let own_loop = walk.loops.iter().rposition(|open| open.depth == depth && open.header.is_none());
    if let Some(own_loop) = own_loop.filter(|_| function == Some(routine.id) && walk.values.path.pending.is_empty()) {
        walk.values.path.slots.truncate(base + 1);
        walk.values.path.slots.extend(parts);
        walk.release_all_but(&outline.live_on_entry);
        return loops::repeat(walk, own_loop);
    }
    end_frame(walk, |walk| dispatch(walk, function, &parts));
}

pub(super) fn return_(walk: &mut Walk<'_>, result: Held) {
    end_frame(walk, |walk| walk.push(result));
}

/// Drops the frame, and returns what `result` then pushes.
fn end_frame(walk: &mut Walk<'_>, result: impl FnOnce(&mut Walk<'_>)) {
    let (base, pending) = (walk.frame().base, std::mem::take(&mut walk.values.path.pending));
    walk.values.path.slots.truncate(base);
    under_casts(walk, &pending, result);
    if !walk.is_reachable {
        return;
    }
    if walk.links.is_empty() {
        let result = walk.pop(1)[0];
        let result = walk.values.word(result);
        walk.values.ir.ins().return_(&[result]);
    } else {
        let edge = walk.values.set_aside();
        walk.frame_mut().returns.push(edge);
    }
    walk.is_reachable = false;
}

/// Casts what `result` pushes, by the last coercion first.
fn under_casts(walk: &mut Walk<'_>, coercions: &[Descriptor], result: impl FnOnce(&mut Walk<'_>)) {
    walk.links.extend(coercions.iter().copied().map(Link::Cast));
    result(walk);
    for &coercion in coercions.iter().rev() {
        if walk.is_reachable {
            cast_returned(walk, coercion);
        }
        walk.links.pop();
    }
}

/// Casts the result on top of the slots. If that fails, the interpreter returns it again, and finds the same cast.
fn cast_returned(walk: &mut Walk<'_>, coercion: Descriptor) {
    let result = walk.pop(1)[0];
    walk.mark_as(Then::Return(result));
    let result = casts::apply(walk, result, coercion);
    walk.push(result);
}

pub(super) fn cast_on_return(walk: &mut Walk<'_>, coercion: Descriptor) {
    if !casts::may_apply_alone(walk, coercion) {
        return walk.leave(Reason::Declined);
    }
    walk.values.path.pending.push(coercion);
}

/// Calls `parts[0]` with the rest, and pushes the result, unless the call takes the place of the region's own frame.
fn dispatch(walk: &mut Walk<'_>, function: Option<FunctionId>, parts: &[Held]) {
    match function {
        Some(_) => enter(walk, function, parts),
        None => by_form(walk, parts, parts.len() - 1, |walk, form| apply(walk, form, &parts[form.consumed..])),
    }
}

/// The form of a callee that machine code has made, or that never changes.
fn known_form(walk: &Walk<'_>, parts: &[Held]) -> Option<CalleeForm> {
    let marker = if let Held::Word(value) = parts[0] { walk.values.ir.constant(value) } else { None };
    let consumed = marker.map_or(0, |bits| Word::from_bits(bits as u64).consumed_count());
    let mut held = *parts.get(consumed)?;
    let mut peel = |kind: ObjectKind| {
        let Held::Object(id) = held else { return None };
        let object = Some(walk.values.object(id)).filter(|object| object.header.is(kind))?;
        held = object.fields[0];
        Some(object.header)
    };
    let (proxy, partial) = (peel(ObjectKind::FunctionProxy).map(Header::signature), peel(ObjectKind::Partial));
    Some(CalleeForm {
        consumed,
        proxy,
        partial,
        entry: Some(walk.values.entry(held)?),
        closure: walk.values.signature(held)?,
    })
}

/// Translates a call for each form that its callee may have. If none was seen, it is taken for a closure of `arity`.
fn by_form(walk: &mut Walk<'_>, parts: &[Held], arity: usize, mut case: impl FnMut(&mut Walk<'_>, CalleeForm)) {
    let (seen, known) = (walk.seen(), known_form(walk, parts));
    let mut forms = known.map_or(seen.callees, |form| [form].into());
    let count = forms.len();
    forms.retain(|form| form.proxy.is_none_or(|proxy| casts::of_proxy(walk, proxy).is_some()));
    let has_rest = forms.len() < count || (known.is_none() && (seen.others || !walk.trusts_feedback()));
    if count == 0 {
        let closure = Header::new(ObjectKind::Function, arity, 0).signature();
        forms.push(CalleeForm { consumed: 0, proxy: None, partial: None, closure, entry: None });
    }
    // Testing for one function in particular pays only if it is then inlined.
    let may_inline = forms.len() == 1 && !has_rest;
    for form in forms.iter_mut().filter(|_| known.is_none()) {
        let function = form.entry.and_then(|entry| walk.listing.function_entered_at(entry));
        form.entry = form.entry.filter(|_| may_inline && function.is_some_and(|id| inlinable(walk, id).is_some()));
    }
    walk.cases(&forms, has_rest, |walk, form| {
        form.inspect(|&form| test_form(walk, parts, form));
        let may_fail = walk.case_matches();
        match form {
            Some(form) => case(walk, form),
            None => walk.leave(Reason::Declined),
        }
        may_fail
    });
}

fn test_form(walk: &mut Walk<'_>, parts: &[Held], form: CalleeForm) {
    if form.consumed > 0 {
        let (marker, expected) = (walk.values.word(parts[0]), Word::consumed(form.consumed).bits() as i64);
        if walk.values.ir.constant(marker) != Some(expected) {
            let is_it = walk.values.ir.compare(IntCC::Equal, marker, expected);
            walk.require(is_it, walk.guess());
        }
    }
    // With more than one argument, the callee's slot may hold a marker.
    let test = if form.consumed > 0 || parts.len() == 2 { expect::test_object } else { expect::test };
    test(walk, parts[form.consumed], Want::Callee(form), walk.guess());
}

/// How many more arguments a callee takes before it runs.
fn missing_arguments(form: CalleeForm) -> usize {
    form.partial.map_or(form.closure as usize >> 8, Header::detail)
}

/// The casts of a proxy's last argument so far, and of its result.
fn proxy_casts(walk: &Walk<'_>, form: CalleeForm, arguments: usize) -> Option<(Descriptor, Descriptor)> {
    let middle = casts::of_proxy(walk, form.proxy?)?;
    let table = &walk.machine.tables.descriptors;
    Some(table.inward_and_outward((1..arguments).fold(middle, |middle, _| table.inward_and_outward(middle).1)))
}

/// Applies `parts[0]`, which has this form, to the rest.
fn apply(walk: &mut Walk<'_>, form: CalleeForm, parts: &[Held]) {
    let (mut parts, arguments) = (parts.to_vec(), parts.len() - 1);
    if let Some((argument, result)) = proxy_casts(walk, form, arguments) {
        if !casts::may_apply_alone(walk, result) {
            return walk.leave(Reason::Declined);
        }
        parts[0] = walk.values.field(parts[0], 0);
        parts[arguments] = casts::apply(walk, parts[arguments], argument);
        let results = if result.is_inert() { &[][..] } else { &[result] };
        return under_casts(walk, results, |walk| apply(walk, CalleeForm { proxy: None, ..form }, &parts));
    }
    match missing_arguments(form).checked_sub(arguments) {
        None => walk.leave(Reason::Declined),
        Some(0) => {
            if let Some(header) = form.partial {
                let earlier: Vec<Held> = (0..header.fields()).map(|index| walk.values.field(parts[0], index)).collect();
                parts.splice(..1, earlier);
            }
            let entry = form.entry.or_else(|| walk.values.entry(parts[0]));
            enter(walk, entry.and_then(|entry| walk.listing.function_entered_at(entry)), &parts);
        }
        Some(missing) => {
            let partial = walk.values.build(Header::new(ObjectKind::Partial, missing, parts.len()), parts);
            walk.push(partial);
        }
    }
}

pub(super) fn supply(walk: &mut Walk<'_>, arguments: usize, check: Descriptor) {
    let first = walk.values.path.slots.len() - arguments - 1;
    let (last, parts) =
        (first + arguments, Vec::from_iter((first..=first + arguments).map(|slot| walk.values.read(slot))));
    by_form(walk, &parts, arguments_in_all(walk.frame(), arguments), |walk, form| {
        let given = arguments - form.consumed;
        let gathers = missing_arguments(form) > given;
        let passes_a_function = |walk: &Walk<'_>, result: Descriptor| {
            result.middle() != Middle::Fail
                && walk.machine.tables.descriptors.ground(result).is_none_or(|it| it == Ground::Function)
        };
        match proxy_casts(walk, form, given) {
            None if gathers => {}
            Some((argument, result)) if gathers && passes_a_function(walk, result) => {
                walk.values.path.slots[last] = casts::apply(walk, parts[arguments], argument);
            }
            _ => {
                within_call(walk, |walk| {
                    apply(walk, form, &parts[form.consumed..]);
                    if walk.is_reachable {
                        cast_returned(walk, check);
                    }
                });
                if walk.is_reachable {
                    walk.values.path.slots[last] = walk.pop(1)[0];
                    walk.values.path.slots[first] = Held::Word(walk.values.ir.word(Word::consumed(arguments)));
                }
            }
        }
    });
}

/// The arguments of the call that this `Supply` leads up to.
fn arguments_in_all(frame: &Frame<'_>, so_far: usize) -> usize {
    let (code, heights) = (&frame.routine.function.code, &frame.outline.heights);
    let ends_it = |at: usize| {
        let arguments = match &code[at] {
            Instruction::Call { arguments, function: None } => *arguments as usize,
            Instruction::TailCall { parts, function: None } => parts.len() - 1,
            _ => return None,
        };
        (heights[at] + so_far == heights[frame.at] + arguments).then_some(arguments)
    };
    (frame.at..code.len()).find_map(ends_it).unwrap_or(so_far + 1)
}

fn inlinable<'a>(walk: &Walk<'a>, function: FunctionId) -> Option<(&'a Routine, &'a Outline)> {
    let routine = walk.listing.routine(function)?;
    let (len, outline) = (routine.function.code.len(), routine.outline(&walk.machine.tables.descriptors)?);
    let longest = match walk.frames.iter().filter(|frame| frame.routine.id == function).count() {
        0 => LONGEST_INLINED,
        1 if walk.frames.len() == 1 && !outline.calls_itself_last => LONGEST_UNROLLED,
        _ => 0,
    };
    let has_room = len <= longest && walk.inlined + len <= MOST_INLINED && walk.frames.len() < DEEPEST_INLINED;
    (has_room && routine.loops.is_empty() && !walk.is_cold()).then_some((routine, outline))
}

/// A function that starts by testing for a case in which it returns at once.
fn with_base_case<'a>(walk: &Walk<'a>, function: FunctionId) -> Option<(&'a Routine, &'a Outline)> {
    let routine = walk.listing.routine(function).filter(|_| !walk.links.is_empty() && !walk.is_cold())?;
    let (code, outline) = (&routine.function.code, routine.outline(&walk.machine.tables.descriptors)?);
    let test = code.iter().position(|instruction| !matches!(instruction, Instruction::Cast { .. }))?;
    let (Instruction::Branch { target, .. } | Instruction::BranchUnless { target, .. }) = code[test] else {
        return None;
    };
    let returns = |at: usize| {
        let mut rest =
            code[at..].iter().filter(|it| !matches!(it, Instruction::Label { .. } | Instruction::Static { .. }));
        matches!(rest.next(), Some(Instruction::Return { .. }))
    };
    (returns(test + 1) || returns(outline.labels[target.index()])).then_some((routine, outline))
}

/// Calls a closure, `parts[0]`, with all its arguments.
fn enter(walk: &mut Walk<'_>, function: Option<FunctionId>, parts: &[Held]) {
    let whole = function.and_then(|function| Some((inlinable(walk, function)?, Extent::Whole)));
    let Some(((routine, outline), extent)) =
        whole.or_else(|| Some((with_base_case(walk, function?)?, Extent::BaseCase)))
    else {
        return call_natively(walk, function, parts);
    };
    let (base, point) = (walk.values.path.slots.len(), walk.point());
    walk.inlined += if extent == Extent::Whole { routine.function.code.len() } else { 0 };
    walk.push(Held::Nothing);
    walk.values.path.slots.extend(parts);
    if routine.function.captures == 0 {
        walk.values.path.slots[base + Slot::CALLEE.index()] = Held::Nothing;
    }
    let Frame { mut returns, unfinished, .. } = walk.function(routine, outline, base, extent);
    walk.join(unfinished);
    if walk.is_reachable {
        // Nothing has been done that the callee cannot do again.
        walk.go_back_to(point);
        call_natively(walk, function, parts);
    }
    if std::mem::take(&mut walk.is_reachable) {
        returns.push(walk.values.set_aside());
    }
    walk.join(returns);
}

fn call_natively(walk: &mut Walk<'_>, function: Option<FunctionId>, parts: &[Held]) {
    let arity = parts.len() - 1;
    if arity > MOST_ARGUMENTS {
        return walk.leave(Reason::Declined);
    }
    walk.poll();
    let is_own = function == Some(walk.region.function) && walk.region.header.is_none();
    let code = (!is_own).then(|| machine_code(walk, function, parts[0]));
    let arguments: Vec<Value> = parts[1..].iter().chain(&parts[..1]).map(|&part| walk.values.word(part)).collect();
    let ir = &mut walk.values.ir;
    let signature = ir.import(function_signature(arity));
    let mut own = || {
        let name = ExternalName::User(ir.function.declare_imported_user_function(UserExternalName::new(0, 0)));
        ir.function.import_function(ExtFuncData { name, signature, colocated: true, patchable: false })
    };
    let call = match (code.ok_or_else(&mut own), walk.links.is_empty()) {
        (Ok(code), true) => ir.ins().return_call_indirect(signature, code, &arguments),
        (Err(own), true) => ir.ins().return_call(own, &arguments),
        (Ok(code), false) => ir.ins().call_indirect(signature, code, &arguments),
        (Err(own), false) => ir.ins().call(own, &arguments),
    };
    let Some(&result) = ir.function.dfg.inst_results(call).first() else { return walk.is_reachable = false };
    let has_returned = ir.compare(IntCC::NotEqual, result, STOP);
    walk.mark_as(Then::Callee);
    walk.require(has_returned, Reason::Finished);
    walk.commit_any_write();
    walk.push(Held::Word(result));
}

/// The address of a callee's machine code. If it has none, the interpreter makes the call.
fn machine_code(walk: &mut Walk<'_>, function: Option<FunctionId>, closure: Held) -> Value {
    let entry = match function {
        Some(function) => Held::Word(walk.values.ir.word(walk.listing.entry(function).value())),
        None => walk.values.field(closure, 0),
    };
    let (entry, exit, board) = (walk.values.word(entry), walk.exit(Reason::Uncompiled), walk.values.board);
    let ir = &mut walk.values.ir;
    let (code, missing) =
        (ir.ins().load(I64, MemFlagsData::trusted(), entry, -(CODE_BEFORE_ENTRY as i32)), ir.cold_block());
    ir.within(missing, |ir| {
        ir.store(entry, board, offset_of!(Board, result));
        ir.jump(exit, &[]);
    });
    ir.require(code, missing);
    code
}
