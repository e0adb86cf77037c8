//! The work that is left to do, kept on the heap because generated code can be a million terms deep.
//!
//! A recursive compiler would write `compile(left); compile(right); emit(Add)`. Here a form *plans* those three steps,
//! in the same order, and returns. The agenda then runs them before anything that was planned earlier, which is the
//! order that recursion would have given.

use lariat_vm::bytecode::Slot;
use lariat_vm::{Span, pages};

use super::Emitter;
use super::operators::Operation;
use super::want::Want;
use crate::backend::usage::Local;
use crate::cc::TermId;

/// One step. `Then` could express them all; the others are the frequent ones, which should not allocate.
pub enum Task<'a> {
    Evaluate(TermId, Want),
    /// Emits an operation whose operands are now held.
    Finish(Span, Operation, Want),
    /// Gives the last held operand to a variable.
    Bind(Local),
    /// Drops the locals from this slot up, and does what is wanted with the value.
    EndScope(Slot, Want),
    Then(Span, Box<dyn FnOnce(&mut Emitter<'a>) + 'a>),
}

#[derive(Default)]
pub struct Agenda<'a> {
    /// What the running task has planned, first to last.
    planned: Vec<Task<'a>>,
    /// What earlier tasks planned, last to first.
    waiting: Vec<Task<'a>>,
}

impl<'a> Agenda<'a> {
    pub fn plan(&mut self, task: Task<'a>) {
        self.planned.push(task);
    }

    /// Whether the running task has planned nothing so far. Only then may it emit an instruction itself.
    pub fn is_clear(&self) -> bool {
        self.planned.is_empty()
    }

    /// The task that follows all that the running one plans.
    pub fn afterwards(&self) -> Option<&Task<'a>> {
        self.waiting.last()
    }

    #[inline]
    pub fn next_task(&mut self) -> Option<Task<'a>> {
        while let Some(task) = self.planned.pop() {
            pages::push(&mut self.waiting, task);
        }
        self.waiting.pop()
    }
}
