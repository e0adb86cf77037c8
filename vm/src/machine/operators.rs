//! Operators on two ★ values, whose tags decide.

use super::{Machine, Trapped};
use crate::Operator;
use crate::arithmetic::{compare, int_fault, on_floats, on_ints};
use crate::heap::ObjectKind;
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
}

pub(crate) fn dynamic_comparison(operator: Operator, left: Word, right: Word) -> Trapped<bool> {
    let is_equality = matches!(operator, Operator::Equal | Operator::NotEqual);
    let both = |test: fn(Word) -> bool| test(left) && test(right);
    if let Some((a, b)) = left.object_of(ObjectKind::String).zip(right.object_of(ObjectKind::String)) {
        Ok(compare(operator, a.text(), b.text()))
    } else if let Some((a, b)) = left.as_float().zip(right.as_float()) {
        Ok(compare(operator, a, b))
    } else if both(Word::is_int) || (is_equality && (both(|v| v.as_bool().is_some()) || both(|v| v == Word::UNIT))) {
        Ok(compare(operator, left.bits() as i64, right.bits() as i64))
    } else {
        Err(Misfit::Operands(operator, Some(right)).blame(None, left))
    }
}
