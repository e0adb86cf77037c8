//! `match`, and `let` with a pattern. Arms are tried in order, less the tests that earlier ones have settled.

use hashbrown::{HashMap, HashSet};
use lariat_vm::bytecode::{Aggregate, Instruction, Operand, Primitive, Slot, Target};
use lariat_vm::coercion::Ground;
use lariat_vm::{Base, Operator};

use super::data::tag;
use super::operands::{Held, Storage};
use super::operators::compared;
use super::variables::Home;
use super::want::{Bare, Hold, Want};
use super::{Emitter, bindings, casts, data};
use crate::backend::coerce::{coerce, variant_of};
use crate::cc::{Arm, Literal, Pattern, PatternId, Term, TermId};
use crate::symbols::ConstructorId;

/// With this many constructors among the arms, one indexed jump beats testing for each.
const SWITCH_CASES: usize = 3;

/// Where the value that a pattern is tested against is.
#[derive(Clone, Copy)]
enum Subject {
    Held(Held),
    Field(Slot, u32),
    /// A tuple of this width, inline in the variant in a slot.
    Inline(Slot, usize),
}

/// What the arms of one `match` share.
struct Cases {
    /// The subject; or the components of a tuple that is written out, which is then never made.
    columns: Vec<Held>,
    spread: bool,
    /// The first free slot in each arm.
    base: Slot,
    end: Target,
    /// The constructors that an earlier arm always takes.
    settled: HashSet<ConstructorId>,
    /// Where a `Switch` enters the first arm of each constructor, or the first arm for any.
    entries: HashMap<Option<ConstructorId>, Target>,
    arms: std::vec::IntoIter<Arm>,
    want: Want,
}

pub fn matching(emitter: &mut Emitter<'_>, subject: TermId, arms: Vec<Arm>, want: Want) {
    let tree = emitter.tree;
    let takes_apart = |arm: &Arm| matches!(tree[arm.pattern], Pattern::Tuple(_) | Pattern::Wildcard);
    let (terms, spread) = match tree[subject] {
        Term::Tuple(items) if arms.iter().all(takes_apart) => (tree[items].to_vec(), true),
        _ => (vec![subject], false),
    };
    let start = emitter.next_slot();
    emitter.in_scope(start, want, |emitter, want| {
        for &term in &terms {
            emitter.evaluate(term, Want::Operand(Hold { bare: Bare::Never, lasting: true }));
        }
        emitter.then(move |emitter| {
            let held = emitter.operands.split_off(terms.len());
            let columns = held.into_iter().map(|held| as_local(emitter, held)).collect();
            let (base, end, arms) = (emitter.next_slot(), emitter.assembler.new_target(), arms.into_iter());
            let mut cases =
                Cases { columns, spread, base, end, settled: HashSet::new(), entries: HashMap::new(), arms, want };
            check_once(emitter, &mut cases);
            switch(emitter, &mut cases);
            next_arm(emitter, cases);
        });
    });
}

fn as_local(emitter: &mut Emitter<'_>, held: Held) -> Held {
    let held = if matches!(held.place, Storage::Local(_)) { held } else { emitter.pushed(held) };
    Held { place: Storage::Local(held.slot().expect("it was pushed")), ..held }
}

/// Runs the cast of the first arm's pattern, which every arm then knows of.
fn check_once(emitter: &mut Emitter<'_>, cases: &mut Cases) {
    if let Some(first) = cases.arms.as_slice().first().filter(|_| !cases.spread && emitter.mode.removes_casts()) {
        cases.columns[0] = pattern_cast(emitter, first.pattern, cases.columns[0]);
    }
}

fn pattern_cast(emitter: &mut Emitter<'_>, pattern: PatternId, held: Held) -> Held {
    let Pattern::Cast { to, .. } = emitter.tree[pattern] else { return held };
    let coercion =
        coerce(emitter.symbols, emitter.coercions.table, (None, Some(to)), emitter.tree.pattern_span(pattern));
    let cast = emitter.coercions.checked(coercion).and_then(|coercion| emitter.coercions.add(coercion));
    cast.map_or(held, |cast| casts::coerced(emitter, held, cast))
}

/// The constructor at the root of a pattern, if testing for it cannot blame.
fn root_constructor(
    emitter: &Emitter<'_>,
    pattern: PatternId,
    subject: Held,
) -> Option<(ConstructorId, Option<PatternId>)> {
    match emitter.tree[pattern] {
        Pattern::Constructor(constructor, field) => Some((constructor, field)),
        Pattern::Cast { pattern, .. } if emitter.mode.removes_casts() => root_constructor(emitter, pattern, subject)
            .filter(|&(constructor, _)| {
                let variant = emitter.symbols.constructors[constructor.index()].variant;
                subject.ground.and_then(|id| emitter.coercions.table.ground_of(id))
                    == Some(Ground::Variant(variant_of(emitter.symbols, variant)))
            }),
        _ => None,
    }
}

fn siblings<'a>(emitter: &Emitter<'a>, constructor: ConstructorId) -> &'a [ConstructorId] {
    &emitter.symbols.variants[emitter.symbols.constructors[constructor.index()].variant.index()].constructors
}

fn switch(emitter: &mut Emitter<'_>, cases: &mut Cases) {
    let subject = cases.columns[0];
    let roots = cases.arms.as_slice().iter().map_while(|arm| root_constructor(emitter, arm.pattern, subject));
    let roots: Vec<ConstructorId> = roots.map(|(constructor, _)| constructor).collect();
    let distinct = roots.iter().collect::<HashSet<_>>().len();
    // A table for a few cases of a huge type would make the code quadratic.
    if cases.spread || distinct < SWITCH_CASES || siblings(emitter, roots[0]).len() > 16 * distinct {
        return;
    }
    let siblings = siblings(emitter, roots[0]).to_vec();
    let key = |constructor: ConstructorId, listed: &HashSet<&ConstructorId>| {
        listed.contains(&constructor).then_some(constructor)
    };
    let listed = roots.iter().collect();
    let targets = siblings
        .iter()
        .map(|&sibling| *cases.entries.entry(key(sibling, &listed)).or_insert_with(|| emitter.assembler.new_target()));
    let (targets, value) = (targets.collect(), subject.place.operand());
    emitter.emit(Instruction::Switch { value, first: tag(siblings[0]), targets });
}

fn next_arm(emitter: &mut Emitter<'_>, mut cases: Cases) {
    let (base, want, subject) = (cases.base, cases.want, cases.columns[0]);
    let arm = cases.arms.next();
    let root = arm.and_then(|arm| root_constructor(emitter, arm.pattern, subject)).filter(|_| !cases.spread);
    if let Some(rest) = root.is_none().then(|| cases.entries.remove(&None)).flatten() {
        emitter.label(rest, base);
    }
    let Some(arm) = arm else {
        no_match(emitter, &cases);
        return join(emitter, &cases);
    };
    let (knowledge, next) = (emitter.variables.knowledge(), emitter.assembler.new_target());
    let mut may_fail = false;
    let subjects = match (emitter.tree[arm.pattern], root) {
        (_, Some((constructor, field))) => {
            if cases.settled.len() + 1 < siblings(emitter, constructor).len() || cases.settled.contains(&constructor) {
                let value = subject.place.operand();
                emitter.emit(Instruction::BranchUnless { value, constructor: tag(constructor), target: next });
                may_fail = true;
            }
            if let Some(entry) = cases.entries.remove(&Some(constructor)) {
                emitter.label(entry, base);
            }
            field.map(|field| (field, field_of(emitter, constructor, subject))).into_iter().collect()
        }
        (Pattern::Tuple(parts), _) if cases.spread => emitter.tree[parts]
            .iter()
            .zip(&cases.columns)
            .map(|(&part, &column)| (part, Subject::Held(column)))
            .collect(),
        _ => vec![(arm.pattern, Subject::Held(subject))],
    };
    let inner_may_fail = test(emitter, subjects, next);
    cases.settled.extend(root.filter(|_| !inner_may_fail).map(|(constructor, _)| constructor));
    // An arm that a `Switch` has yet to enter must be emitted, even after one that cannot fail.
    let goes_on = may_fail || inner_may_fail || !cases.entries.is_empty();
    emitter.evaluate(arm.body, want);
    emitter.then(move |emitter| {
        emitter.variables.forget_since(knowledge);
        emitter.unwind_to(base, want);
        if !goes_on {
            return join(emitter, &cases);
        }
        if !matches!(want, Want::Return(_)) {
            emitter.emit(Instruction::Jump { target: cases.end });
        }
        emitter.label(next, base);
        next_arm(emitter, cases);
    });
}

fn join(emitter: &mut Emitter<'_>, cases: &Cases) {
    if !matches!(cases.want, Want::Return(_)) {
        emitter.label(cases.end, cases.base.above(usize::from(cases.want.pushes())));
    }
}

fn no_match(emitter: &mut Emitter<'_>, cases: &Cases) {
    if cases.spread {
        cases.columns.iter().for_each(|&column| emitter.operands.push(column));
        emitter.build(Aggregate::Tuple, cases.columns.len(), Want::Value);
    } else {
        emitter.deliver(cases.columns[0], Want::Value);
    }
    let want = if let Want::Return(_) = cases.want { Want::Return(None) } else { cases.want };
    emitter.produce(Instruction::Primitive { primitive: Primitive::NoMatch, arguments: 1 }, want);
}

fn field_of(emitter: &Emitter<'_>, constructor: ConstructorId, variant: Held) -> Subject {
    let slot = variant.slot().expect("a subject is in a slot");
    data::inline_width(emitter, constructor).map_or(Subject::Field(slot, 0), |width| Subject::Inline(slot, width))
}

fn fetch(emitter: &mut Emitter<'_>, subject: Subject) -> Held {
    match subject {
        Subject::Held(held) => return held,
        Subject::Field(object, index) => emitter.emit(Instruction::Field { object: Operand::Local(object), index }),
        Subject::Inline(variant, width) => {
            emitter.hold_fields(Operand::Local(variant), width);
            emitter.build(Aggregate::Tuple, width, Want::Value);
        }
    }
    as_local(emitter, emitter.top())
}

/// Tests patterns from left to right and binds their variables. Says whether it may jump to `mismatch`.
fn test(emitter: &mut Emitter<'_>, mut pending: Vec<(PatternId, Subject)>, mismatch: Target) -> bool {
    let (tree, mut may_fail) = (emitter.tree, false);
    pending.reverse();
    while let Some((pattern, subject)) = pending.pop() {
        match (tree[pattern], subject) {
            (Pattern::Wildcard | Pattern::Literal(Literal::Unit), _) => {}
            (Pattern::Record { .. } | Pattern::Alternatives(_) | Pattern::Widen { .. }, _) => unimplemented!(),
            (Pattern::Variable(variable), _) => {
                let local = emitter.usage.variable(variable);
                match subject {
                    Subject::Field(object, index) if emitter.usage.info(local).uses <= 1 => {
                        bindings::bind_home(emitter, local, Home::Field(object, index))
                    }
                    _ => {
                        let held = fetch(emitter, subject);
                        bindings::bind(emitter, local, held);
                    }
                }
            }
            (Pattern::Cast { pattern: inner, .. }, _) => {
                let held = fetch(emitter, subject);
                pending.push((inner, Subject::Held(pattern_cast(emitter, pattern, held))));
            }
            (Pattern::Tuple(parts), _) => {
                let object = if let Subject::Inline(variant, _) = subject {
                    Some(variant)
                } else {
                    fetch(emitter, subject).slot()
                };
                let field = |index: usize| Subject::Field(object.expect("a subject is in a slot"), index as u32);
                pending.extend(tree[parts].iter().enumerate().rev().map(|(index, &part)| (part, field(index))));
            }
            (Pattern::Constructor(constructor, field), _) => {
                let held = fetch(emitter, subject);
                if siblings(emitter, constructor).len() > 1 {
                    let value = held.place.operand();
                    emitter.emit(Instruction::BranchUnless { value, constructor: tag(constructor), target: mismatch });
                    may_fail = true;
                }
                pending.extend(field.map(|field| (field, field_of(emitter, constructor, held))));
            }
            (Pattern::Literal(literal), _) => {
                let held = fetch(emitter, subject);
                emitter.operands.push(held);
                data::literal(emitter, literal, Want::KEPT);
                let (operands, [left, right]) = (compared(base_of(literal)), emitter.operands.take());
                emitter.emit(Instruction::Branch {
                    operands,
                    operator: Operator::Equal,
                    left,
                    right,
                    when: false,
                    target: mismatch,
                });
                may_fail = true;
            }
        }
    }
    may_fail
}

fn base_of(literal: Literal) -> Base {
    match literal {
        Literal::Int(_) => Base::Int,
        Literal::Float(_) => Base::Float,
        Literal::Bool(_) => Base::Bool,
        Literal::Unit => Base::Unit,
        Literal::String(_) => Base::String,
    }
}
