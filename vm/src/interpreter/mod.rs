//! The interpreter: `link` turns bytecode into operations, and `dispatch` runs them.

mod dispatch;
mod link;
mod operands;
mod ops;
mod pairs;
mod select;
mod source;

pub(crate) use dispatch::{native_stack_pointer, resume};
pub(crate) use link::{link, link_stubs};
