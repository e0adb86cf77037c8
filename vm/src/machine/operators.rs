//! Arithmetic on ★ values, whose tags decide.

use super::{Machine, Trapped};
use crate::Operator;
use crate::arithmetic::{int_fault, on_floats, on_ints};
use crate::trap::Misfit;
use crate::value::Word;

impl Machine {
    pub(crate) fn dynamic_arithmetic(&mut self, operator: Operator, left: Word, right: Word) -> Trapped<Word> {
        if left.is_int() && right.is_int() {
            return on_ints(operator, left, right).ok_or_else(|| int_fault(operator, right).into());
        }
        let number = left.as_float().zip(right.as_float()).and_then(|(a, b)| on_floats(operator, a, b));
        Ok(self.heap.float(number.ok_or_else(|| Misfit::Operands(operator, Some(right)).blame(None, left))?))
    }

    pub(super) fn dynamic_negation(&mut self, value: Word) -> Trapped<Word> {
        match value.as_float() {
            Some(number) => Ok(self.heap.float(-number)),
            None if value.is_int() => self.dynamic_arithmetic(Operator::Subtract, Word::int(0), value),
            None => Err(Misfit::Operands(Operator::Subtract, None).blame(None, value)),
        }
    }

    pub(super) fn dynamic_abs(&mut self, value: Word) -> Trapped<Word> {
        match value.as_float() {
            Some(number) => Ok(self.heap.float(number.abs())),
            None if !value.is_int() => Err(Misfit::Arguments("abs", None).blame(None, value)),
            None if value.as_int() < 0 => self.dynamic_negation(value),
            None => Ok(value),
        }
    }
}
