//! Stack bytecode: what the compiler hands to the machine.

mod disassemble;
mod instruction;
mod operand;
mod shape;
mod verify;

pub use instruction::{Content, Field, Instruction, Outcome};
pub use operand::{
    Aggregate, BitOperator, Compared, Constant, ConstantId, FloatFunction, FunctionId, GlobalId, Operand, Primitive,
    Slot, Staging, StaticId, Target, TemplateId,
};
pub use shape::StackShape;

use crate::span::Span;

/// The most arguments of one function, and the most constructors or quotes in one program: an object's header holds
/// each of these in 24 bits.
pub const MOST_OF_A_KIND: usize = crate::heap::Header::MAX_DETAIL;

/// One compiled program or piece of generated code. Its first function takes `()`, and runs once.
#[derive(Clone, Debug, Default)]
pub struct Unit {
    pub functions: Vec<Function>,
    pub constants: Vec<Constant>,
    pub statics: Vec<Static>,
    pub activations: Vec<Activation>,
    pub generated: bool,
}

/// The first contents of a unit's own variable.
#[derive(Clone, Debug, PartialEq)]
pub enum Static {
    Unset,
    String(Box<str>),
    /// Of a function without captures.
    Closure(FunctionId),
}

/// What a closure's first argument is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Abstraction {
    #[default]
    Term,
    Classifier,
    /// The argument is `()`, and the first two captures are the constraint's scopes.
    Constraint,
    /// A term, as for `Term`. It is a `bind` or a `define`, which must learn where it is called.
    Inserter,
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    pub abstraction: Abstraction,
    pub arity: u32,
    /// If there are none, a direct call leaves the callee's slot unset.
    pub captures: u32,
    pub code: Vec<Instruction>,
    /// One for each instruction.
    pub origins: Vec<Origin>,
    pub targets: u32,
}

crate::id_type! {
    /// An entry of a unit's `activations`.
    pub struct ActivationId;
}

/// The source of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    pub span: Span,
    pub activation: ActivationId,
}

/// A function as the source sees it, so that a call stack also shows the calls that were inlined.
#[derive(Clone, Debug)]
pub struct Activation {
    pub name: Option<std::sync::Arc<str>>,
    pub inlined_at: Option<Origin>,
}

impl Unit {
    pub fn holds_cast(&self) -> bool {
        self.functions.iter().flat_map(|function| &function.code).any(Instruction::is_cast)
    }
}
