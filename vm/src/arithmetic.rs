//! The operators on numbers, which the handlers and the slow paths share.

use crate::value::Word;
use crate::{Fault, Operator};

/// Works on tagged integers, so that 64-bit overflow is 63-bit overflow. `None` is a fault.
#[inline(always)]
pub fn on_ints(operator: Operator, left: Word, right: Word) -> Option<Word> {
    let (a, b) = (left.bits() as i64, right.bits() as i64);
    let tagged = match operator {
        Operator::Add => a.checked_add(b),
        Operator::Subtract => a.checked_sub(b),
        Operator::Multiply => (a >> 1).checked_mul(b),
        // A tagged divisor is even, so it is never the -1 that can overflow.
        Operator::Divide => a.checked_div(b & !1)?.checked_mul(2),
        Operator::Remainder => a.checked_rem(b & !1),
        _ => None,
    };
    tagged.map(|bits| Word::from_bits(bits as u64))
}

pub fn int_fault(operator: Operator, right: Word) -> Fault {
    let divides = matches!(operator, Operator::Divide | Operator::Remainder);
    if divides && right == Word::int(0) { Fault::DivisionByZero } else { Fault::Overflow }
}

/// `None` for an operator that floats do not have.
#[inline(always)]
pub fn on_floats(operator: Operator, left: f64, right: f64) -> Option<f64> {
    match operator {
        Operator::Add => Some(left + right),
        Operator::Subtract => Some(left - right),
        Operator::Multiply => Some(left * right),
        Operator::Divide => Some(left / right),
        _ => None,
    }
}

#[inline(always)]
pub fn compare<T: PartialOrd>(operator: Operator, left: T, right: T) -> bool {
    match operator {
        Operator::Equal => left == right,
        Operator::Less => left < right,
        Operator::LessEqual => left <= right,
        Operator::Greater => left > right,
        Operator::GreaterEqual => left >= right,
        _ => left != right,
    }
}
