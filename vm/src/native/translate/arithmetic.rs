//! Arithmetic and comparisons. An `Int` stays tagged, and its range is followed so that most checks can go.

use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_codegen::isa::CallConv;

use super::assembler::signature;
use super::expect::{self, Want};
use super::facts::{Fact, Range};
use super::loops;
use super::values::{Held, Values};
use super::walk::Walk;
use crate::INT_MIN;
use crate::arithmetic::on_ints;
use crate::bytecode::{BitOperator, Compared, FloatFunction, Slot, Target};
use crate::native::recipe::Reason;
use crate::native::runtime;
use crate::native::task::Task;
use crate::primitive::Operator;
use crate::value::Word;

/// The word and the range of a value whose static type is `Int`.
pub(super) fn int(walk: &mut Walk<'_>, held: Held) -> (Value, Range) {
    let value = walk.values.word(held);
    (value, walk.values.range(value).unwrap_or(Range::ANY))
}

pub(super) fn ranged(walk: &mut Walk<'_>, value: Value, range: Range) -> Held {
    walk.values.define(value, Fact::Int(range));
    Held::Word(value)
}

pub(super) fn on_int(walk: &mut Walk<'_>, mut operator: Operator, left: Held, right: Held) -> Held {
    let (mut left, mut right) = (walk.values.word(left), walk.values.word(right));
    if let (Operator::Subtract, Some(negated)) = (operator, walk.values.ir.constant(right).and_then(i64::checked_neg)) {
        (operator, right) = (Operator::Add, walk.values.ir.int(negated));
    }
    let constant = |value: Value| walk.values.ir.constant(value).map(|bits| Word::from_bits(bits as u64));
    if let Some(result) = constant(left).zip(constant(right)).and_then(|(a, b)| on_ints(operator, a, b)) {
        return Held::Word(walk.values.ir.word(result));
    }
    if matches!(operator, Operator::Add | Operator::Multiply) && constant(left).is_some() {
        (left, right) = (right, left);
    }
    let known = walk.values.find(left, |fact| match fact {
        Fact::Result { operator: o, right: r, result } if (o, r) == (operator, right) => Some(result),
        _ => None,
    });
    if let Some(result) = known {
        return Held::Word(result);
    }
    let (result, range) = match operator {
        Operator::Divide | Operator::Remainder => divide(walk, operator, left, right),
        _ => checked(walk, operator, left, right),
    };
    walk.values.learn(left, Fact::Result { operator, right, result });
    ranged(walk, result, range)
}

/// The range of a sum, difference or product, and whether it is sure not to overflow.
fn range_of(operator: Operator, left: Range, right: Range) -> (Range, bool) {
    let ((a, b), (c, d)) = (left.bounds(), right.bounds());
    match operator {
        Operator::Add => Range::between(a + c, b + d),
        Operator::Subtract => Range::between(a - d, b - c),
        _ => {
            let corners = [a * c, a * d, b * c, b * d].map(|product| product / 2);
            Range::between(
                corners.into_iter().fold(i128::MAX, i128::min),
                corners.into_iter().fold(i128::MIN, i128::max),
            )
        }
    }
}

/// If the operation could not overflow were some operands small, asks for that to be tested before a loop.
fn ask_for_small(walk: &mut Walk<'_>, operator: Operator, operands: [Value; 2]) {
    let hoped = operands.map(|value| {
        let range = int(walk, Held::Word(value)).1;
        let may_shrink = !range.is_within(Range::SMALL) && loops::hoist(walk, value, Want::Small, false);
        (may_shrink, if may_shrink { range.meet(Range::SMALL) } else { range })
    });
    if range_of(operator, hoped[0].1, hoped[1].1).1 {
        for (value, (may_shrink, range)) in operands.into_iter().zip(hoped) {
            // This walk will be done again, so it may go on as the next will.
            if may_shrink && loops::hoist(walk, value, Want::Small, true) {
                walk.values.narrow(value, range);
            }
        }
    }
}

/// The tagged numbers that can be multiplied by a factor of 2 or more.
fn multiplicands(factor: i64) -> Range {
    Range { least: Range::ANY.least / factor / 2 * 2, most: Range::ANY.most / factor / 2 * 2 }
}

/// Checks an operand in place of its product, which is then free to be a shift or an addition.
fn limit_for_factor(walk: &mut Walk<'_>, value: Value, factor: i64) {
    let (range, allowed) = (int(walk, Held::Word(value)).1, multiplicands(factor));
    if range.is_within(allowed) {
        return;
    }
    let ir = &mut walk.values.ir;
    let fits = if range.least >= allowed.least {
        ir.compare(IntCC::SignedLessThanOrEqual, value, allowed.most)
    } else {
        let distance = ir.ins().iadd_imm_s(value, -allowed.least);
        ir.compare(IntCC::UnsignedLessThanOrEqual, distance, allowed.most - allowed.least)
    };
    walk.require(fits, Reason::Declined);
    walk.values.narrow(value, allowed);
}

fn checked(walk: &mut Walk<'_>, operator: Operator, left: Value, right: Value) -> (Value, Range) {
    let ranges = |walk: &mut Walk<'_>| (int(walk, Held::Word(left)).1, int(walk, Held::Word(right)).1);
    let (first, second) = ranges(walk);
    if !range_of(operator, first, second).1 {
        ask_for_small(walk, operator, [left, right]);
    }
    if let (Operator::Multiply, Some(factor @ 4..)) = (operator, walk.values.ir.constant(right)) {
        limit_for_factor(walk, left, factor / 2);
    }
    let (first, second) = ranges(walk);
    let ((range, is_safe), ir) = (range_of(operator, first, second), &mut walk.values.ir);
    let is_add = operator == Operator::Add;
    if operator == Operator::Multiply {
        let factor = ir.ins().sshr_imm_s(right, 1);
        if is_safe {
            return (ir.ins().imul(left, factor), range);
        }
        let (result, overflows) = ir.ins().smul_overflow(left, factor);
        walk.forbid(overflows, Reason::Declined);
        return (result, range);
    }
    // When one operand's sign is known, the result must lie on that side of the other. That is one comparison.
    let by_sign = match () {
        _ if second.least >= 0 => Some((left, is_add)),
        _ if second.most <= 0 => Some((left, !is_add)),
        _ if is_add && first.least >= 0 => Some((right, true)),
        _ => None,
    };
    if !is_safe && by_sign.is_none() {
        let (result, overflows) =
            if is_add { ir.ins().sadd_overflow(left, right) } else { ir.ins().ssub_overflow(left, right) };
        walk.forbid(overflows, Reason::Declined);
        return (result, range);
    }
    let result = if is_add { ir.ins().iadd(left, right) } else { ir.ins().isub(left, right) };
    if let (false, Some((other, grows))) = (is_safe, by_sign) {
        let side = if grows { IntCC::SignedGreaterThanOrEqual } else { IntCC::SignedLessThanOrEqual };
        let is_on_side = ir.ins().icmp(side, result, other);
        walk.require(is_on_side, Reason::Declined);
    }
    (result, range)
}

fn divide(walk: &mut Walk<'_>, operator: Operator, left: Value, right: Value) -> (Value, Range) {
    let ((_, dividend), (_, divisor)) = (int(walk, Held::Word(left)), int(walk, Held::Word(right)));
    if divisor.contains(0) {
        walk.require(right, Reason::Declined);
    }
    let (ir, is_natural) = (&mut walk.values.ir, dividend.least >= 0 && divisor.least >= 0);
    let ((least, most), (lowest, highest)) = (dividend.bounds(), divisor.bounds());
    if operator == Operator::Remainder {
        let result = if is_natural { ir.ins().urem(left, right) } else { ir.ins().srem(left, right) };
        let largest = (lowest.abs().max(highest.abs()) - 2).max(0);
        return (result, Range::between(least.clamp(-largest, 0), most.clamp(0, largest)).0);
    }
    // The tags cancel. A tagged divisor is even, so it is never the -1 that makes the instruction trap.
    let quotient = if is_natural { ir.ins().udiv(left, right) } else { ir.ins().sdiv(left, right) };
    let (range, is_safe) = if lowest >= 0 {
        let shrink = |bound: i128| bound / lowest.max(2) * 2;
        Range::between(shrink(least.min(0)), shrink(most.max(0)))
    } else {
        Range::between(least.min(-most), most.max(-least))
    };
    let result = ir.ins().ishl_imm_s(quotient, 1);
    if !is_safe {
        let fits = ir.compare(IntCC::NotEqual, quotient, -INT_MIN);
        walk.require(fits, Reason::Declined);
    }
    (result, range)
}

pub(super) fn on_bits(walk: &mut Walk<'_>, operator: BitOperator, left: Held, right: Held) -> Held {
    let ((left, first), (right, second)) = (int(walk, left), int(walk, right));
    let counts = Range { least: 0, most: 2 * 62 };
    if matches!(operator, BitOperator::ShiftLeft | BitOperator::ShiftRight) && !second.is_within(counts) {
        let is_count = walk.values.ir.compare(IntCC::UnsignedLessThanOrEqual, right, counts.most);
        walk.require(is_count, Reason::Declined);
    }
    let (ir, shift) = (&mut walk.values.ir, second.meet(counts));
    let untagged = ir.ins().sshr_imm_s(right, 1);
    let natural = |range: Range| (range.least >= 0).then_some(Range { least: 0, ..range });
    // Neither operand has a bit above the highest of the larger.
    let both = natural(first.hull(second))
        .map(|range| Range { least: 0, most: (i64::MAX >> range.most.leading_zeros().saturating_sub(1)) & !1 });
    let (result, range) = match operator {
        BitOperator::And => {
            (ir.ins().band(left, right), natural(first).into_iter().chain(natural(second)).reduce(Range::meet))
        }
        BitOperator::Or => (ir.ins().bor(left, right), both),
        BitOperator::Xor => (ir.ins().bxor(left, right), both),
        BitOperator::ShiftLeft => (ir.ins().ishl(left, untagged), None),
        BitOperator::ShiftRight => {
            let (shifted, by) = (ir.ins().sshr(left, untagged), (shift.least / 2).clamp(0, 62));
            (
                ir.ins().band_imm_s(shifted, !1),
                Some(Range { least: (first.least.min(0) >> by) & !1, most: (first.most.max(0) >> by) & !1 }),
            )
        }
        BitOperator::WrappingAdd => (ir.ins().iadd(left, right), None),
        BitOperator::WrappingMultiply => (ir.ins().imul(left, untagged), None),
    };
    ranged(walk, result, range.unwrap_or(Range::ANY))
}

/// `None` for an operator that floats do not have.
pub(super) fn on_float(walk: &mut Walk<'_>, operator: Operator, left: Held, right: Held) -> Option<Value> {
    let (mut left, mut right) = (expect::number(walk, left), expect::number(walk, right));
    // Only a second operand can come straight from memory. The order shows only in which of two NaNs is kept.
    if matches!(operator, Operator::Add | Operator::Multiply)
        && walk.values.ir.float_constant(left).is_some_and(|constant| !constant.is_nan())
    {
        (left, right) = (right, left);
    }
    let ins = walk.values.ir.ins();
    match operator {
        Operator::Add => Some(ins.fadd(left, right)),
        Operator::Subtract => Some(ins.fsub(left, right)),
        Operator::Multiply => Some(ins.fmul(left, right)),
        Operator::Divide => Some(ins.fdiv(left, right)),
        _ => None,
    }
}

pub(super) fn float_function(walk: &mut Walk<'_>, function: FloatFunction, value: Held) -> Value {
    let number = expect::number(walk, value);
    let ir = &mut walk.values.ir;
    match function {
        FloatFunction::Negate => ir.ins().fneg(number),
        FloatFunction::Sqrt => ir.ins().sqrt(number),
        FloatFunction::Abs => ir.ins().fabs(number),
        // The interpreter's own routine gives the same bits.
        _ => {
            let (routine, function) =
                (ir.address(runtime::float_function as *const ()), ir.address(walk.exits.attachments.keep(function)));
            let result = ir.call(signature(CallConv::SystemV, &[I64, F64], &[F64]), routine, &[function, number]);
            result.expect("the signature has a result")
        }
    }
}

pub(super) fn int_to_float(walk: &mut Walk<'_>, value: Held) -> Value {
    let value = walk.values.word(value);
    let number = walk.values.ir.ins().sshr_imm_s(value, 1);
    walk.values.ir.ins().fcvt_from_sint(F64, number)
}

pub(super) fn truncate(walk: &mut Walk<'_>, value: Held) -> Held {
    let (number, bound) = (expect::number(walk, value), walk.values.float_constant(-(INT_MIN as f64)));
    // This also turns away the least `Int`, which the interpreter then makes.
    let size = walk.values.ir.ins().fabs(number);
    let fits = walk.values.ir.ins().fcmp(FloatCC::LessThan, size, bound);
    walk.require(fits, Reason::Declined);
    let whole = walk.values.ir.ins().fcvt_to_sint(I64, number);
    let tagged = walk.values.ir.ins().ishl_imm_s(whole, 1);
    ranged(walk, tagged, Range::ANY)
}

/// Translates an operator on two ★ values, for each sort of number that they may be, and else for `None`.
fn by_sort(walk: &mut Walk<'_>, operands: [Held; 2], mut case: impl FnMut(&mut Walk<'_>, Option<Want>)) {
    let seen = walk.seen();
    let has_rest = seen.others || !walk.trusts_feedback();
    let (sorts, has_rest, reason): (&[Want], _, _) = match () {
        // Numbers of two sorts are an error.
        _ if operands.iter().any(|&held| walk.values.is_int(held)) => (&[Want::Int], false, Reason::Declined),
        _ if operands.iter().any(|&held| walk.values.known_float(held).is_some()) => {
            (&[Want::Float], false, Reason::Declined)
        }
        _ if seen.floats && seen.ints => (&[Want::Int, Want::Float], has_rest, walk.guess()),
        _ if seen.floats => (&[Want::Float], has_rest, walk.guess()),
        _ => (&[Want::Int], has_rest, walk.guess()),
    };
    walk.cases(sorts, has_rest, |walk, sort| {
        sort.inspect(|&sort| operands.into_iter().for_each(|held| expect::test(walk, held, sort, reason)));
        let may_fail = walk.case_matches();
        case(walk, sort);
        may_fail
    });
}

pub(super) fn dynamic(walk: &mut Walk<'_>, operator: Operator, left: Held, right: Held) {
    by_sort(walk, [left, right], |walk, sort| {
        let result = match sort {
            Some(Want::Int) => Some(on_int(walk, operator, left, right)),
            Some(_) => on_float(walk, operator, left, right).map(Held::Float),
            None => None,
        };
        let result = result.unwrap_or_else(|| walk.perform(Task::Arithmetic(operator), &[left, right]));
        walk.push(result);
    });
}

/// A conditional jump.
#[derive(Clone, Copy)]
pub(super) struct Jump {
    pub when: bool,
    pub target: Target,
}

pub(super) fn compare(
    walk: &mut Walk<'_>,
    compared: Compared,
    operator: Operator,
    [left, right]: [Held; 2],
    jump: Jump,
) {
    match compared {
        Compared::Words => compare_words(walk, operator, left, right, jump),
        Compared::Floats => {
            let (left, right) = (expect::number(walk, left), expect::number(walk, right));
            let holds = walk.values.ir.ins().fcmp(conditions(operator).1, left, right);
            walk.branch(holds, jump.when, jump.target, |_, _| {});
        }
        Compared::Strings | Compared::Contents => {
            let (holds, truth) =
                (walk.perform(Task::Compare(operator), &[left, right]), walk.values.ir.word(Word::bool(true)));
            compare_words(walk, Operator::Equal, holds, Held::Word(truth), jump);
        }
        Compared::Dynamic => by_sort(walk, [left, right], |walk, sort| {
            let compared = sort
                .map_or(Compared::Strings, |sort| if sort == Want::Int { Compared::Words } else { Compared::Floats });
            compare(walk, compared, operator, [left, right], jump);
        }),
    }
}

fn conditions(operator: Operator) -> (IntCC, FloatCC) {
    match operator {
        Operator::Equal => (IntCC::Equal, FloatCC::Equal),
        Operator::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
        Operator::LessEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Operator::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        Operator::GreaterEqual => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        _ => (IntCC::NotEqual, FloatCC::NotEqual),
    }
}

/// The part of `own` in which a number can stand in this relation to some number of `other`, if there is any.
fn satisfying(own: Range, condition: IntCC, other: Range) -> Option<Range> {
    let ((least, most), (lowest, highest)) = (own.bounds(), other.bounds());
    let (least, most) = match condition {
        IntCC::Equal => (least.max(lowest), most.min(highest)),
        IntCC::SignedLessThan => (least, most.min(highest - 2)),
        IntCC::SignedLessThanOrEqual => (least, most.min(highest)),
        IntCC::SignedGreaterThan => (least.max(lowest + 2), most),
        IntCC::SignedGreaterThanOrEqual => (least.max(lowest), most),
        _ if lowest == highest => (least + 2 * i128::from(least == lowest), most - 2 * i128::from(most == lowest)),
        _ => (least, most),
    };
    (least <= most).then(|| Range::between(least, most).0)
}

fn compare_words(walk: &mut Walk<'_>, operator: Operator, left: Held, right: Held, jump: Jump) {
    let ((left, first), (right, second), condition) = (int(walk, left), int(walk, right), conditions(operator).0);
    let relation = |holds: bool| if holds { condition } else { condition.complement() };
    // Equality is also asked of booleans and constructors.
    let is_int = |value: Value| walk.values.range(value).is_some();
    let is_order = !matches!(operator, Operator::Equal | Operator::NotEqual);
    let are_ints = is_order || (is_int(left) && is_int(right));
    let answer = match walk.values.ir.constant(left).zip(walk.values.ir.constant(right)) {
        Some((left, right)) => Some(crate::arithmetic::compare(operator, left, right)),
        None if are_ints => {
            [true, false].into_iter().find(|&holds| satisfying(first, relation(!holds), second).is_none())
        }
        None => None,
    };
    match answer {
        Some(holds) if holds == jump.when => walk.jump(jump.target),
        Some(_) => {}
        None => {
            let holds = walk.values.ir.ins().icmp(condition, left, right);
            walk.branch(holds, jump.when, jump.target, |values: &mut Values, holds| {
                let sides =
                    [(left, first, relation(holds), second), (right, second, relation(holds).swap_args(), first)];
                for (value, own, condition, other) in sides.into_iter().filter(|_| are_ints) {
                    satisfying(own, condition, other).inspect(|&range| values.narrow(value, range));
                }
            });
        }
    }
}

/// The end of a `for`.
pub(super) fn count(walk: &mut Walk<'_>, counter: Slot, target: Target) {
    let slot = walk.local(counter);
    let (held, bound) = (walk.values.read(slot), walk.values.read(slot + 1));
    let ((value, range), (bound, limit)) = (int(walk, held), int(walk, bound));
    let next = walk.values.ir.ins().iadd_imm_s(value, 2);
    // Adding first lets the loop end in one branch, but only a counter with room above it may.
    let goes_on = if range.most < Range::ANY.most {
        walk.values.ir.ins().icmp(IntCC::SignedLessThanOrEqual, next, bound)
    } else {
        walk.values.ir.ins().icmp(IntCC::SignedLessThan, value, bound)
    };
    walk.branch(goes_on, true, target, |values, goes_on| {
        if goes_on {
            values.define(next, Fact::Int(Range { least: range.least.min(limit.most), most: limit.most }));
            values.path.slots[slot] = Held::Word(next);
        }
    });
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// A range, and a tagged number in it.
    fn member() -> impl Strategy<Value = (Range, i64)> {
        let number = prop_oneof![any::<i64>(), -9_i64..9, (0..64_u32).prop_map(|shift| i64::MIN >> shift)];
        prop::array::uniform3(number.prop_map(|bits| bits & !1)).prop_map(|mut three| {
            three.sort_unstable();
            (Range { least: three[0], most: three[2] }, three[1])
        })
    }

    proptest! {
        #[test]
        fn a_range_holds_every_result((first, a) in member(), (second, b) in member()) {
            for operator in [Operator::Add, Operator::Subtract, Operator::Multiply] {
                let (range, is_safe) = range_of(operator, first, second);
                match on_ints(operator, Word::from_bits(a as u64), Word::from_bits(b as u64)) {
                    Some(result) => prop_assert!(range.contains(result.bits() as i64)),
                    None => prop_assert!(!is_safe),
                }
            }
        }

        #[test]
        fn the_multiplicands_are_all_that_do_not_overflow(factor in prop_oneof![2..99_i64, 2..=crate::INT_MAX]) {
            let Range { least, most } = multiplicands(factor);
            let fits = |word: i64| word.checked_mul(factor).is_some();
            prop_assert!(fits(least) && fits(most) && !fits(least - 2) && !fits(most + 2));
        }

        #[test]
        fn a_comparison_keeps_every_number_that_passes_it((first, a) in member(), (second, b) in member()) {
            use Operator::*;
            for operator in [Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual] {
                if crate::arithmetic::compare(operator, a, b) {
                    let kept = satisfying(first, conditions(operator).0, second);
                    prop_assert!(kept.is_some_and(|range| range.contains(a)));
                }
            }
        }
    }
}
