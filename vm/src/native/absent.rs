//! What stands for the native tier in a build without it: no gates, no listings, and nothing to do.

use std::cell::Cell;
use std::rc::Rc;

use crate::bytecode::{Function, Slot, Unit};
use crate::frames::{Address, Flow, Frame};
use crate::heap::Header;
use crate::machine::Machine;
use crate::trap::Trapped;
use crate::value::Word;
use crate::{Mode, Settings};

pub(crate) const IS_SUPPORTED: bool = false;

pub(crate) struct Tier;

impl Tier {
    pub fn new(_: &Settings, _: Mode) -> Tier {
        Tier
    }

    pub fn stack_allowance(&self) -> usize {
        0
    }
}

#[derive(Clone, Copy)]
pub(crate) enum GateRef {}

impl GateRef {
    pub fn count(self) -> bool {
        match self {}
    }
}

pub(crate) fn pass(_: &mut Machine, gate: GateRef) -> Trapped<Flow> {
    match gate {}
}

pub(crate) fn observe(_: &Machine, _: Address, _: Frame) -> usize {
    unreachable!("only the native tier puts probes")
}

pub(crate) enum Listing {}

impl Listing {
    pub fn bytes(&self) -> usize {
        match *self {}
    }

    pub fn code_bytes(&self) -> usize {
        match *self {}
    }
}

pub(crate) struct Scribe;

impl Scribe {
    pub fn new(_: &Tier) -> Scribe {
        Scribe
    }

    pub fn is_on(&self) -> bool {
        false
    }

    pub fn is_writing(&self) -> bool {
        false
    }

    pub fn begin(&mut self, _: &Function, _: Header, _: usize) -> Option<GateRef> {
        None
    }

    pub fn site(&mut self, _: usize, _: usize, _: Option<Slot>, _: Option<Slot>) {}

    pub fn return_address(&mut self, _: usize, _: usize) {}

    pub fn loop_gate(&mut self, _: usize) -> Option<GateRef> {
        None
    }

    pub fn end(&mut self, _: usize, _: usize) {}

    pub fn finish(self, _: &Unit, _: Address, _: &[Cell<Word>], _: usize, _: Vec<(u32, usize)>) -> Option<Rc<Listing>> {
        None
    }
}
