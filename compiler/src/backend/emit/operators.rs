//! Forms that evaluate their operands and then run one instruction: arithmetic, comparisons, reads and writes.

use lariat_vm::bytecode::{Aggregate, Compared, Constant, FloatFunction, Instruction, Primitive, Slot};
use lariat_vm::coercion::GroundId;
use lariat_vm::{Base, Operator};

use super::control::Outcome;
use super::operands::{Held, Storage};
use super::want::{Bare, Want};
use super::{Emitter, control};
use crate::cc::{Term, TermId};

/// What is left to do for such a form once its operands are held.
#[derive(Clone, Copy)]
pub enum Operation {
    Binary(Operator, Base),
    DynamicBinary(Operator),
    /// A comparison of values that have no base type. It is only ever wanted as a branch.
    Compare(Operator, Compared),
    Negate(Base),
    /// An object with this many parts.
    Build(Aggregate, u32),
    /// A record's field, by its position.
    Field(u32),
    Length,
    Deref,
    Index,
    Assign,
    SetIndex,
}

impl Operation {
    /// The form in which it takes its operands.
    pub fn takes(self) -> Bare {
        match self {
            Operation::Binary(_, Base::Float) | Operation::Negate(Base::Float) => Bare::Preferred,
            // Both may turn out to be floats, and then need no box.
            Operation::DynamicBinary(_) => Bare::Allowed,
            _ => Bare::Never,
        }
    }
}

/// Plans `term`, which is `left operator right`. With no type for them, the operands are ★.
pub fn binary(
    emitter: &mut Emitter<'_>,
    term: TermId,
    operator: Operator,
    base: Option<Base>,
    operands: [TermId; 2],
    want: Want,
) {
    match (operator, base) {
        (Operator::Concatenate, Some(_)) => concatenation(emitter, term, want),
        (Operator::Concatenate, None) => emitter.primitive(Primitive::Concatenate, &operands, want),
        // The machine compares only to branch.
        _ if operator.is_comparison() && !matches!(want, Want::Branch { .. }) => {
            control::choose(emitter, term, Outcome::Truth(true), Outcome::Truth(false), want);
        }
        (_, Some(base)) => emitter.operate(Operation::Binary(operator, base), &operands, want),
        (_, None) => emitter.operate(Operation::DynamicBinary(operator), &operands, want),
    }
}

/// Emits an operation whose operands are held.
pub fn finish(emitter: &mut Emitter<'_>, operation: Operation, want: Want) {
    match operation {
        Operation::Binary(operator, base) => finish_binary(emitter, operator, Some(base), want),
        Operation::DynamicBinary(operator) => finish_dynamic(emitter, operator, want),
        Operation::Compare(operator, operands) => {
            let Want::Branch { when, target } = want else { unreachable!("the machine compares only to branch") };
            let [left, right] = emitter.operands.take();
            emitter.emit(Instruction::Branch { operands, operator, left, right, when, target });
        }
        Operation::Negate(Base::Float) => {
            let [value] = emitter.operands.take();
            emitter.produce(Instruction::FloatFunction { function: FloatFunction::Negate, value }, want);
        }
        Operation::Negate(_) => {
            let (left, [right]) = (emitter.constant(Constant::Int(0)), emitter.operands.take());
            emitter.produce(Instruction::Int { operator: Operator::Subtract, left, right }, want);
        }
        Operation::Build(aggregate, count) => emitter.build(aggregate, count as usize, want),
        Operation::Field(index) => {
            let [object] = emitter.operands.take();
            emitter.produce(Instruction::Field { object, index }, want);
        }
        Operation::Length => {
            let [array] = emitter.operands.take();
            emitter.produce(Instruction::Length { array }, want);
        }
        Operation::Deref => {
            let [cell] = emitter.operands.take();
            emitter.produce(Instruction::Deref { cell }, want);
        }
        Operation::Index => {
            let [array, index] = emitter.operands.take();
            emitter.produce(Instruction::Index { array, index }, want);
        }
        Operation::Assign => {
            let [cell, value] = emitter.operands.take();
            emitter.perform(Instruction::Assign { cell, value }, want);
        }
        Operation::SetIndex => {
            let [array, index, value] = emitter.operands.take();
            emitter.perform(Instruction::SetIndex { array, index, value }, want);
        }
    }
}

/// Evaluates the pieces of a chain of `^` in order, but joins them as a balanced tree, so that a long chain does
/// not copy its start again for each piece.
fn concatenation(emitter: &mut Emitter<'_>, chain: TermId, want: Want) {
    let (mut pending, mut pieces) = (vec![chain], 0_u32);
    while let Some(term) = pending.pop() {
        if let Term::Binary(Operator::Concatenate, _, left, right) = emitter.tree[term] {
            pending.extend([right, left]);
            continue;
        }
        emitter.evaluate(term, Want::Value);
        // The stack holds one string for each set bit of `pieces`.
        let joins = if pending.is_empty() { pieces.count_ones() } else { pieces.trailing_ones() };
        for join in 1..=joins {
            let want = if pending.is_empty() && join == joins { want } else { Want::Value };
            let join = Instruction::Primitive { primitive: Primitive::Concatenate, arguments: 2 };
            emitter.then(move |emitter| emitter.produce(join, want));
        }
        pieces += 1;
    }
}

/// Once the operator has run, both operands and an arithmetic result have the type of whichever was known.
fn finish_dynamic(emitter: &mut Emitter<'_>, operator: Operator, want: Want) {
    let operands = emitter.operands.last_two().map(|held| emitter.variables.refreshed(held));
    let fits = |base: &Base| emitter.mode.removes_casts() && operator.operand_types().contains(base);
    let known = |held: Held| held.ground.and_then(GroundId::as_base).filter(fits);
    let (left, right) = (known(operands[0]), known(operands[1]));
    let only = Some(operator.operand_types()).filter(|types| types.len() == 1).map(|types| types[0]);
    let (both, ground) = (left.filter(|_| left == right), left.or(right).or(only).map(GroundId::base));
    for (variable, ground) in operands.iter().filter_map(|held| held.variable.zip(ground)) {
        emitter.variables.learn(variable, ground);
    }
    let on_stack = operands.iter().filter(|held| matches!(held.place, Storage::Stack(_))).count();
    let base = Slot(emitter.next_slot().0 - on_stack as u32);
    if both != Some(Base::Float) && operands.iter().any(|held| emitter.is_bare(held.place)) {
        // Only the top of the stack can be boxed in place, so the operands stay below their boxes until the end.
        for held in emitter.operands.split_off(2) {
            emitter.deliver(held.kept(), Want::OPERAND);
        }
    }
    if operator.is_comparison() {
        finish_binary(emitter, operator, both, want);
        return emitter.drop_from(base);
    }
    finish_binary(emitter, operator, both, Want::KEPT);
    emitter.operands.pop();
    emitter.slide_to(base);
    emitter.deliver(Held { ground, ..emitter.top() }, want);
}

/// With no type, the tags of the operands decide.
fn finish_binary(emitter: &mut Emitter<'_>, operator: Operator, base: Option<Base>, want: Want) {
    let [left, right] = emitter.operands.take();
    match (base, want) {
        (_, Want::Branch { when, target }) if operator.is_comparison() => {
            let operands = base.map_or(Compared::Dynamic, compared);
            emitter.emit(Instruction::Branch { operands, operator, left, right, when, target });
        }
        (Some(Base::Float), _) => emitter.produce(Instruction::Float { operator, left, right }, want),
        (Some(_), _) => emitter.produce(Instruction::Int { operator, left, right }, want),
        (None, _) => emitter.produce(Instruction::Dynamic { operator, left, right }, want),
    }
}

pub fn compared(base: Base) -> Compared {
    match base {
        Base::Float => Compared::Floats,
        Base::String => Compared::Strings,
        Base::Int | Base::Bool | Base::Unit => Compared::Words,
    }
}
