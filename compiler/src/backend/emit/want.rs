//! What is to become of a term's value.
//!
//! Each term is compiled knowing what its context will do with it. That is how `if a < b` becomes one branch with no
//! boolean, how a call finds that it is a tail call, and how a float passes between operations with no box.

use lariat_vm::bytecode::Target;

use crate::backend::usage::CoercionId;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Want {
    /// Only its effects matter, as on the left of `;`.
    Nothing,
    /// Pushed as a tagged value, as an argument is.
    Value,
    /// Pushed as a bare float: its 64 bits, with no tag and no box.
    Float,
    /// Added to the [held operands](super::operands), wherever it is. A local or a constant is then not pushed at all.
    Operand(Hold),
    /// Returned from the function, through this cast.
    Return(Option<CoercionId>),
    /// It is a boolean. Control jumps to `target` if it is `when`, and otherwise falls through.
    Branch { when: bool, target: Target },
}

/// The conditions on an operand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hold {
    pub bare: Bare,
    /// Whether a cell may be assigned before the operand is used. In `!x + (x := 1; 2)` the left operand must be a
    /// copy, and not a name for the slot of `x`.
    pub lasting: bool,
}

/// Whether an operand may be a bare float.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bare {
    /// It is stored or passed on, so it needs its tag.
    Never,
    /// Its user takes either form, so nothing is converted.
    Allowed,
    /// Its user computes on floats, so branches that meet should meet bare.
    Preferred,
}

impl Want {
    /// A value that is used before anything else runs.
    pub const OPERAND: Want = Want::Operand(Hold { bare: Bare::Never, lasting: false });
    /// A value that is kept, in whichever form it comes.
    pub const KEPT: Want = Want::Operand(Hold { bare: Bare::Allowed, lasting: true });

    /// What to want of a term with locals of its own, or with several ways out. Its value must be pushed: a local is
    /// about to be dropped, and all the ways must leave the value in one place.
    pub fn within_scope(self) -> Want {
        match self {
            Want::Operand(Hold { bare: Bare::Preferred, .. }) => Want::Float,
            Want::Operand(_) => Want::Value,
            Want::Nothing | Want::Value | Want::Float | Want::Return(_) | Want::Branch { .. } => self,
        }
    }

    pub fn pushes(self) -> bool {
        matches!(self, Want::Value | Want::Float)
    }
}
