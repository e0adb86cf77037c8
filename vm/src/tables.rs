//! What the compiler and a machine share, beside bytecode.

use crate::coercion::Descriptors;
use crate::variants::ConstructorInfo;

/// Both tables only grow, so bytecode stays valid as more is compiled or run.
#[derive(Clone, Debug, Default)]
pub struct Tables {
    pub descriptors: Descriptors,
    /// Indexed by `ConstructorTag`.
    pub constructors: Vec<ConstructorInfo>,
}
