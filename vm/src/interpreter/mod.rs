//! The interpreter: `link` turns bytecode into operations, and `dispatch` runs them.

mod dispatch;
mod image;
mod link;
mod operands;
mod ops;
mod pairs;
mod registers;
mod select;
mod source;

pub(crate) use dispatch::{Exit, Flow, Operation, native_stack_pointer, resume};
pub(crate) use image::{Image, Images};
pub(crate) use link::Stubs;
pub(crate) use ops::arithmetic::{int_fault, on_floats, on_ints};
pub(crate) use ops::control::compare;
pub(crate) use registers::{Address, Frame, Registers, Stack};
