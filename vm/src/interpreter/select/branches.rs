//! Comparisons, each of which is fused with its jump.
//!
//! An instruction says "jump if `left op right` comes out as `when`". Each operator, operand source and sense would
//! need a handler, so they are cut down by the laws that the operands obey.

use super::LATER;
use crate::bytecode::{Compared, Operand};
use crate::interpreter::link::{Destination, Linker};
use crate::interpreter::ops::control::{self, AnyComparison};
use crate::interpreter::source::{Any, AnyFloat, Stored, specialise};
use crate::primitive::Operator;

impl Linker<'_> {
    pub(super) fn branch(
        &mut self,
        compared: Compared,
        written: Operator,
        [left, right]: [Operand; 2],
        when: bool,
        to: Destination,
    ) {
        let (target, taken) = (LATER, if when { written } else { negated(written) });
        match compared {
            // Integers are totally ordered, so `when` folds into the operator, and the operands may change places.
            Compared::Words => {
                let (left, right, swapped) = self.pair(left, right, true);
                let _operator = AnyComparison::of(if swapped { mirrored(taken) } else { taken });
                specialise!(_operator: AnyComparison, left: Stored, right: Any =>
                    self.emit_to(to, control::BranchWords { target, _operator, left, right }));
            }
            // An error names the operands in their order, and the operator as it was written, so both are kept.
            Compared::Strings | Compared::Contents | Compared::Dynamic => {
                let ((left, right, _), _operator) = (self.pair(left, right, false), AnyComparison::of(taken));
                specialise!(_operator: AnyComparison, left: Stored, right: Any =>
                    self.emit_to(to, control::BranchDynamic { target, _operator, left, right, written, when }));
            }
            // NaN keeps `when` from being folded, but `a > b` is still `b < a`, and `<>` is still the opposite of `=`.
            Compared::Floats => {
                let [left, right] = self.places([left, right]).map(|place| self.float_source(place));
                match written {
                    Operator::Less => self.branch_floats(control::Less, [left, right], when, to),
                    Operator::Greater => self.branch_floats(control::Less, [right, left], when, to),
                    Operator::LessEqual => self.branch_floats(control::LessEqual, [left, right], when, to),
                    Operator::GreaterEqual => self.branch_floats(control::LessEqual, [right, left], when, to),
                    _ => self.branch_floats(control::Equal, [left, right], taken == Operator::Equal, to),
                }
            }
        }
    }

    fn branch_floats(
        &mut self,
        _operator: impl control::Comparison,
        [left, right]: [AnyFloat; 2],
        when: bool,
        to: Destination,
    ) {
        specialise!(left: AnyFloat, right: AnyFloat => match when {
            true => self.emit_to(to, control::BranchFloats::<true, _, _, _> { target: LATER, _operator, left, right }),
            false => self.emit_to(to, control::BranchFloats::<false, _, _, _> { target: LATER, _operator, left, right }),
        });
    }
}

/// The comparison that holds when this one does not, NaN aside.
fn negated(operator: Operator) -> Operator {
    match operator {
        Operator::Equal => Operator::NotEqual,
        Operator::Less => Operator::GreaterEqual,
        Operator::LessEqual => Operator::Greater,
        Operator::Greater => Operator::LessEqual,
        Operator::GreaterEqual => Operator::Less,
        _ => Operator::Equal,
    }
}

/// The comparison that holds of the operands in the other order.
fn mirrored(operator: Operator) -> Operator {
    match operator {
        Operator::Less => Operator::Greater,
        Operator::LessEqual => Operator::GreaterEqual,
        Operator::Greater => Operator::Less,
        Operator::GreaterEqual => Operator::LessEqual,
        symmetric => symmetric,
    }
}
