//! Precedence, which the parser and the printer must agree on.

use lariat_vm::Operator;

/// The levels of the grammar, from the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Sequence,
    Statement,
    Pipe,
    Or,
    And,
    Comparison,
    Concatenation,
    Sum,
    Product,
    Unary,
    Application,
    Postfix,
    Prefix,
    Atom,
}

impl Level {
    pub fn of_operator(operator: Operator) -> Level {
        match operator {
            Operator::Add | Operator::Subtract => Level::Sum,
            Operator::Multiply | Operator::Divide | Operator::Remainder => Level::Product,
            Operator::Concatenate => Level::Concatenation,
            _ => Level::Comparison,
        }
    }

    /// The level of a binary operator's right operand.
    pub fn tighter(self) -> Level {
        match self {
            Level::Pipe => Level::Or,
            Level::Or => Level::And,
            Level::And => Level::Comparison,
            Level::Comparison => Level::Concatenation,
            Level::Concatenation => Level::Sum,
            Level::Sum => Level::Product,
            _ => Level::Unary,
        }
    }
}
