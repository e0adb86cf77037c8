//! Whether a round of a loop brings a slot nearer to a bound that is not far off.

use cranelift_codegen::ir::{Opcode, Value};

use super::facts::{Fact, Range};
use super::values::Values;
use crate::primitive::Operator;

/// A `for` with no more rounds than this ends soon, whatever it indexes.
const FEW_ROUNDS: i128 = 4096;
/// How many operations deep an index is taken apart.
const DEEPEST: u32 = 4;

/// What one path through a loop does to one slot.
pub(super) struct Progress<'a> {
    pub values: &'a Values,
    /// The first value that was made inside the loop.
    pub first_inside: Value,
    pub before: Value,
    pub after: Value,
}

impl Progress<'_> {
    pub fn of_counter(&self, range: Range) -> bool {
        let (least, most) = range.bounds();
        self.after != self.before && (most - least <= 2 * FEW_ROUNDS || self.picks_an_element())
    }

    pub fn of_other(&self) -> bool {
        let grows = |fact: Fact| match fact {
            Fact::Result { operator: Operator::Add, right, result } if result == self.after => {
                self.values.range(right).filter(|step| step.least > 0)
            }
            _ => None,
        };
        self.values.find(self.before, grows).is_some() && self.picks_an_element()
    }

    /// Whether the path has checked an index that differs for each value of the slot, as `i * n + k` does for `k`. It
    /// can then be taken no more often than the array has elements.
    fn picks_an_element(&self) -> bool {
        self.values.path.facts.indices().any(|index| self.follows_slot(index, DEEPEST))
    }

    fn follows_slot(&self, value: Value, depth: u32) -> bool {
        use Opcode::{Iadd, Isub, SaddOverflow, SsubOverflow};
        match self.values.ir.binary(value) {
            _ if value == self.before => true,
            Some((Iadd | Isub | SaddOverflow | SsubOverflow, [left, right])) if depth > 0 => {
                [(left, right), (right, left)]
                    .into_iter()
                    .any(|(moving, fixed)| self.follows_slot(moving, depth - 1) && self.is_fixed(fixed, depth - 1))
            }
            _ => false,
        }
    }

    /// Whether the value is the same in every round.
    fn is_fixed(&self, value: Value, depth: u32) -> bool {
        let has_fixed_operands = |(_, operands): (Opcode, [Value; 2])| {
            depth > 0 && operands.into_iter().all(|operand| self.is_fixed(operand, depth - 1))
        };
        let ir = &self.values.ir;
        value < self.first_inside || ir.constant(value).is_some() || ir.binary(value).is_some_and(has_fixed_operands)
    }
}
