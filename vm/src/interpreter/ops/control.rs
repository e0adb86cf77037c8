//! Jumps, and the ways out to the driver.

use super::arithmetic::operators;
use super::variables::simple;
use crate::arithmetic::compare;
use crate::bytecode::{Primitive, Slot};
use crate::frames::{Address, Exit, Flow, Registers};
use crate::interpreter::dispatch::{Operation, addressed};
use crate::interpreter::source::{FloatSource, Source};
use crate::machine::{Machine, Request, Trapped};
use crate::primitive::Operator;
use crate::span::Span;
use crate::value::Word;

/// A comparison operator as a type.
pub trait Comparison: Copy + 'static {
    const OPERATOR: Operator;
}

operators!(Comparison, AnyComparison: Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual);

addressed! {
    [] Jump => target;
    [] Loop => target;
    [S: Source] BranchUnless<S> => target;
    [const WHEN: bool, S: Source] BranchRecord<WHEN, S> => target;
    [C: Comparison, L: Source, R: Source] BranchWords<C, L, R> => target;
    [C: Comparison, L: Source, R: Source] BranchDynamic<C, L, R> => target;
    [const WHEN: bool, C: Comparison, L: FloatSource, R: FloatSource] BranchFloats<WHEN, C, L, R> => target;
}

#[inline(always)]
fn jump_if(taken: bool, target: Address, registers: &mut Registers) -> Flow {
    if taken {
        registers.ip = target;
        return Flow::Jump;
    }
    Flow::Next
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Jump {
    pub target: Address,
}

impl Operation for Jump {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        Some(jump_if(true, self.target, r))
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct BranchWords<C, L, R> {
    pub target: Address,
    pub _operator: C,
    pub right: R,
    pub left: L,
}

impl<C: Comparison, L: Source, R: Source> Operation for BranchWords<C, L, R> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        let (left, right) = (self.left.read(r).bits() as i64, self.right.read(r).bits() as i64);
        Some(jump_if(compare(C::OPERATOR, left, right), self.target, r))
    }
}

/// NaN makes `not (a < b)` differ from `a >= b`, so `WHEN` cannot be folded into the comparison.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct BranchFloats<const WHEN: bool, C, L, R> {
    pub target: Address,
    pub _operator: C,
    pub right: R,
    pub left: L,
}

impl<const WHEN: bool, C: Comparison, L: FloatSource, R: FloatSource> Operation for BranchFloats<WHEN, C, L, R> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        let holds = compare(C::OPERATOR, self.left.read_float(r), self.right.read_float(r));
        Some(jump_if(holds == WHEN, self.target, r))
    }
}

/// Jumps if `written` comes out as `when`. For anything but NaN, that is when `C` holds.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct BranchDynamic<C, L, R> {
    pub target: Address,
    pub _operator: C,
    pub right: R,
    pub left: L,
    pub written: Operator,
    pub when: bool,
}

impl<C: Comparison, L: Source, R: Source> Operation for BranchDynamic<C, L, R> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        let (left, right) = (self.left.read(r), self.right.read(r));
        if Word::from_bits(left.bits() | right.bits()).is_int() {
            return Some(jump_if(compare(C::OPERATOR, left.bits() as i64, right.bits() as i64), self.target, r));
        }
        let (a, b) = (left.as_inline_float(), right.as_inline_float());
        let ordered = Word::from_bits(left.bits() & right.bits()).is_inline_float() && a.partial_cmp(&b).is_some();
        ordered.then(|| jump_if(compare(C::OPERATOR, a, b), self.target, r))
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        let (left, right) = (self.left.read(&machine.registers), self.right.read(&machine.registers));
        let holds = machine.contents().test(self.written, left, right)?;
        Ok(jump_if(holds == self.when, self.target, &mut machine.registers))
    }
}

/// A variant's tag. A constant constructor keeps it in the same bits as an object's header does.
#[inline(always)]
fn constructor_of(variant: Word) -> u32 {
    variant.object().map_or(variant.bits(), |object| object.header().bits()) as u32 >> 8
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct BranchUnless<S> {
    pub target: Address,
    pub value: S,
    pub tag: u32,
}

impl<S: Source> Operation for BranchUnless<S> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        Some(jump_if(constructor_of(self.value.read(r)) != self.tag, self.target, r))
    }
}

#[derive(Clone, Copy)]
pub struct BranchRecord<const WHEN: bool, S> {
    pub target: Address,
    pub value: S,
    /// The kind and the tag in the record's header.
    pub signature: u32,
}

impl<const WHEN: bool, S: Source> Operation for BranchRecord<WHEN, S> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        let is_record = self.value.read(r).object().is_some_and(|object| object.header().signature() == self.signature);
        Some(jump_if(is_record == WHEN, self.target, r))
    }
}

/// Followed by one address for each constructor.
#[derive(Clone, Copy)]
pub struct Switch<S> {
    pub value: S,
    pub first: u32,
}

impl<S: Source> Operation for Switch<S> {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        let case = (constructor_of(self.value.read(r)) - self.first) as usize;
        r.ip = Address(r.ip.after(case + 1).word_before());
        Some(Flow::Jump)
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Loop {
    pub target: Address,
    pub counter: Slot,
}

impl Operation for Loop {
    #[inline(always)]
    fn fast(&self, r: &mut Registers, _: &mut Machine) -> Option<Flow> {
        let loop_slots = r.frame.at(self.counter);
        let (counter, last) = (loop_slots.get(Slot(0)).bits() as i64, loop_slots.get(Slot(1)).bits() as i64);
        if counter < last {
            loop_slots.set(Slot(0), Word::from_bits((counter + 2) as u64));
        }
        Some(jump_if(counter < last, self.target, r))
    }
}

/// A safe point in a long run of operations.
#[derive(Clone, Copy)]
pub struct Poll;

impl Operation for Poll {
    #[inline(always)]
    fn fast(&self, _: &mut Registers, _: &mut Machine) -> Option<Flow> {
        Some(Flow::Jump)
    }
}

/// Unwinds the native stack among the moves of one instruction. That is no safe point, so nothing else is done.
#[derive(Clone, Copy)]
pub struct Unwind;

impl Operation for Unwind {
    #[inline(always)]
    fn fast(&self, _: &mut Registers, _: &mut Machine) -> Option<Flow> {
        Some(Flow::Exit(Exit::Unwind))
    }
}

/// Where the outermost frame returns to.
#[derive(Clone, Copy)]
pub struct Halt;

impl Operation for Halt {
    fn fast(&self, _: &mut Registers, _: &mut Machine) -> Option<Flow> {
        Some(Flow::Exit(Exit::Halt))
    }
}

#[derive(Clone, Copy)]
pub struct RunPrimitive {
    pub primitive: Primitive,
    pub first: Slot,
    pub count: u32,
}

impl Operation for RunPrimitive {
    #[inline(always)]
    fn fast(&self, _: &mut Registers, _: &mut Machine) -> Option<Flow> {
        None
    }

    fn slow(&self, machine: &mut Machine) -> Trapped<Flow> {
        let RunPrimitive { primitive, first, count } = *self;
        if let Some(result) = machine.primitive(primitive, &machine.registers.frame.values(first, count as usize))? {
            return machine.put(first, result);
        }
        let safe_point = Address(machine.registers.ip.0 - Self::WORDS * size_of::<u64>());
        machine.request = Some(Request { primitive, first, count: count as usize, safe_point });
        Ok(Flow::Exit(Exit::Serve))
    }
}

simple! {
    /// In a profiled run, says which place the next allocations are for.
    Account { span: Span } |op, _, machine| machine.recorder.account_to(op.span, &mut machine.heap);
}
