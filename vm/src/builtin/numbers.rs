//! The numeric built-ins that are more than one call into Rust's library.

use std::iter;

use super::Room;
use crate::bytecode::BitOperator;
use crate::{Cause, Fault, INT_MIN};

/// The largest shift, which moves the lowest bit of an `Int` to the highest.
const MOST_SHIFT: i64 = 62;
/// The smallest `Float` is 2⁻¹⁰⁷⁴, so every later decimal is 0.
const MOST_DECIMALS: usize = 1074;

/// `None` for NaN, or beyond the range of `Int`.
#[inline(always)]
pub fn truncate(number: f64) -> Option<i64> {
    let least = INT_MIN as f64;
    (least..-least).contains(&number).then_some(number as i64)
}

/// Works on 63-bit two's complement. `None` for a shift by too much.
#[inline(always)]
pub fn bits(operator: BitOperator, left: i64, right: i64) -> Option<i64> {
    let wrapped = |number: i64| number << 1 >> 1;
    let count = (0..=MOST_SHIFT).contains(&right).then_some(right);
    Some(match operator {
        BitOperator::And => left & right,
        BitOperator::Or => left | right,
        BitOperator::Xor => left ^ right,
        BitOperator::ShiftLeft => wrapped(left << count?),
        BitOperator::ShiftRight => left >> count?,
        BitOperator::WrappingAdd => wrapped(left.wrapping_add(right)),
        BitOperator::WrappingMultiply => wrapped(left.wrapping_mul(right)),
    })
}

pub fn checked_bits(operator: BitOperator, left: i64, right: i64) -> Result<i64, Fault> {
    bits(operator, left, right).ok_or(Fault::Shift(right))
}

pub fn fixed(digits: i64, number: f64, room: Room) -> Result<String, Cause> {
    let digits = usize::try_from(digits).map_err(|_| Fault::NegativeDigits(digits))?;
    if !number.is_finite() {
        return Ok(number.to_string().to_lowercase());
    }
    let exact = format!("{number:.*}", digits.min(MOST_DECIMALS));
    let Some(zeros) = digits.checked_sub(MOST_DECIMALS) else { return Ok(exact) };
    let mut text = room.string(exact.len() + zeros)?;
    text.push_str(&exact);
    text.extend(iter::repeat_n('0', zeros));
    Ok(text)
}
