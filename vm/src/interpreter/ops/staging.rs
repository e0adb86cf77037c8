//! The primitives that a generator runs at each binder and each late part. Once a quote has met its types, each is a
//! lookup or two.

use super::control::RunPrimitive;
use crate::Binder;
use crate::casts::{Tag, TaggedCode};
use crate::code::{CodeRef, Instance, SiteId};
use crate::frames::{Flow, Registers};
use crate::interpreter::dispatch::Operation;
use crate::machine::{Machine, Trapped};
use crate::value::Word;

/// The common case of a primitive that never needs the driver.
pub trait Usual: Copy + 'static {
    /// `None`, with nothing changed, if this is not that case.
    fn result(self, argument: impl Fn(usize) -> Word, machine: &mut Machine) -> Option<Word>;
}

#[derive(Clone, Copy)]
pub struct Staged<U> {
    pub usual: U,
    pub general: RunPrimitive,
}

impl<U: Usual> Operation for Staged<U> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, machine: &mut Machine) -> Option<Flow> {
        let (frame, first) = (r.frame, self.general.first);
        r.put(first, self.usual.result(|index| frame.get(first.above(index)), machine)?);
        Some(Flow::Next)
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        self.general.slow(machine)
    }
}

#[derive(Clone, Copy)]
pub struct OpenScope<const IS_LATE: bool>(pub Binder);

impl<const IS_LATE: bool> Usual for OpenScope<IS_LATE> {
    #[inline(always)]
    fn result(self, argument: impl Fn(usize) -> Word, machine: &mut Machine) -> Option<Word> {
        let scope = machine.scopes.open(argument(0).as_scope(), self.0);
        if IS_LATE {
            machine.scopes.set_instance(scope, Instance::unpack(argument(1)));
        }
        Some(Word::scope(scope))
    }
}

#[derive(Clone, Copy)]
pub struct Arrive;

impl Usual for Arrive {
    #[inline(always)]
    fn result(self, argument: impl Fn(usize) -> Word, machine: &mut Machine) -> Option<Word> {
        let ty = CodeRef::of_node(argument(1), &machine.tables).ty();
        machine.tables.code.instances.recent(Instance::unpack(argument(0)), ty).map(Instance::pack)
    }
}

#[derive(Clone, Copy)]
pub struct Seal;

impl Usual for Seal {
    #[inline(always)]
    fn result(self, argument: impl Fn(usize) -> Word, machine: &mut Machine) -> Option<Word> {
        let (_, ty) = machine.tables.code.instances.result(Instance::unpack(argument(1)))?;
        TaggedCode { node: argument(0), ty, tag: Tag::at_most(argument(2)) }.try_value(&mut machine.heap)
    }
}

#[derive(Clone, Copy)]
pub struct Variable(pub SiteId);

impl Usual for Variable {
    #[inline(always)]
    fn result(self, argument: impl Fn(usize) -> Word, machine: &mut Machine) -> Option<Word> {
        let node = argument(0);
        let instance = machine.scopes.instance(CodeRef::of_node(node, &machine.tables).scope(0));
        machine.stage.variable_type(self.0, instance)?.give_to(node).try_value(&mut machine.heap)
    }
}
