//! What the compiler and a machine share, beside bytecode.

use crate::code::CodeTables;
use crate::coercion::Descriptors;
use crate::variants::ConstructorInfo;

/// The tables only grow, so bytecode stays valid as more is compiled or run.
#[derive(Clone, Debug, Default)]
pub struct Tables {
    pub descriptors: Descriptors,
    /// Indexed by `ConstructorTag`.
    pub constructors: Vec<ConstructorInfo>,
    pub code: CodeTables,
}
