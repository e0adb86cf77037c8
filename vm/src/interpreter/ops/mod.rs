//! The operations. One that jumps is `Addressed`, so that the linker can patch it. One that calls ends in a
//! `ReturnWord`, which a return finds just before its address.

pub(super) mod arithmetic;
pub(super) mod bits;
pub(super) mod calls;
pub(super) mod casts;
pub(super) mod control;
pub(super) mod gate;
pub(super) mod memory;
pub(super) mod staging;
pub(super) mod variables;
