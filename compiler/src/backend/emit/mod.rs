//! Emits stack bytecode for one unit, in one pass over the term and with no form in between.
//!
//! Three ideas carry it, and each has a module that explains it:
//!
//! - A term is compiled for a [`Want`]: what its context will do with the value.
//! - Locals and constants are not pushed. They wait as [`operands`] for the instruction that names them.
//! - Nothing recurses. A form plans its steps on the [`agenda`].
//!
//! [`Emitter`] holds the state and offers those few moves. The forms are plain functions over it, which [`terms`]
//! chooses among. They all obey one rule: **a function may emit at once only until it first plans something**, by
//! `evaluate`, `then` or anything that calls them. After that, it must plan the rest too. So `while` is, in outline:
//!
//! ```text
//! emit(Jump test); label(start)          at once
//! evaluate(body, Nothing)                planned
//! then(label(test))                      planned, because it must follow the body
//! evaluate(condition, Branch to start)   planned
//! ```

// The emitter's state.
mod agenda;
mod assembler;
mod coercions;
mod deliver;
mod inliner;
mod operands;
mod unit;
mod variables;
mod want;

// The forms.
mod arms;
mod bindings;
mod builtins;
mod calls;
mod casts;
mod control;
mod data;
mod functions;
mod operators;
mod overloaded;
mod patterns;
mod quotes;
mod records;
mod staging;
mod terms;

use lariat_vm::bytecode::{ActivationId, Instruction, Operand, Origin, Slot, Target, Unit};
use lariat_vm::coercion::Descriptors;
use lariat_vm::{Limit, Mode, Span};
use smallvec::SmallVec;

use self::agenda::{Agenda, Task};
use self::assembler::Assembler;
use self::coercions::Coercions;
use self::inliner::Inliner;
use self::operands::Operands;
use self::operators::Operation;
use self::records::Records;
use self::unit::{Job, UnitBuilder};
use self::variables::Variables;
use self::want::{Bare, Hold, Want};
use super::usage::{LambdaId, Usage};
use crate::cc::{Term, TermId, Tree};
use crate::symbols::Symbols;

/// How many terms `may_assign` looks at before it gives up.
const LOOK_AHEAD: usize = 24;

#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub symbols: &'a Symbols,
    pub tree: &'a Tree,
    pub usage: &'a Usage,
    pub mode: Mode,
    /// Whether later entries may call this one, with values of types that are yet to be declared.
    pub interactive: bool,
}

struct Emitter<'a> {
    symbols: &'a Symbols,
    tree: &'a Tree,
    usage: &'a Usage,
    mode: Mode,

    unit: UnitBuilder,
    coercions: Coercions<'a>,
    inliner: Inliner,
    records: Records,
    variables: Variables,
    assembler: Assembler,
    operands: Operands,
    agenda: Agenda<'a>,

    /// The source that a fault in the next instruction points to.
    span: Span,
    /// The function, or inlined call, that a call stack shows for the next instruction.
    activation: ActivationId,
}

pub fn emit(input: Input<'_>, table: &mut Descriptors) -> Result<Unit, Limit> {
    let Input { symbols, tree, usage, mode, interactive } = input;
    let mut emitter = Emitter {
        symbols,
        tree,
        usage,
        mode,
        unit: UnitBuilder::default(),
        coercions: Coercions::new(table, mode, &usage.coercions),
        inliner: Inliner::new(usage),
        records: Records::new(!interactive),
        variables: Variables::new(usage),
        assembler: Assembler::default(),
        operands: Operands::default(),
        agenda: Agenda::default(),
        span: Span::default(),
        activation: ActivationId::new(0),
    };
    emitter.unit.function(Job::Lambda(LambdaId::MAIN), emitter.span);
    while let Some((job, id, first_use)) = emitter.unit.next_job() {
        emitter.span = first_use;
        functions::function(&mut emitter, job, id);
    }
    emitter.coercions.failure.map_or(Ok(emitter.unit.finish()), Err)
}

/// Planning.
impl<'a> Emitter<'a> {
    fn evaluate(&mut self, term: TermId, want: Want) {
        match self.tree[term] {
            // Most terms are variables, and one that nothing is planned before needs no turn on the agenda.
            Term::Variable(variable) if self.agenda.is_clear() => {
                bindings::load(self, self.usage.variable(variable), want)
            }
            _ => self.agenda.plan(Task::Evaluate(term, want)),
        }
    }

    fn then(&mut self, step: impl FnOnce(&mut Emitter<'a>) + 'a) {
        self.agenda.plan(Task::Then(self.span, Box::new(step)));
    }

    fn then_emit(&mut self, instruction: Instruction) {
        self.then(move |emitter| emitter.emit(instruction));
    }

    /// Does a task now if nothing is planned before it.
    fn soon(&mut self, task: Task<'a>) {
        if self.agenda.is_clear() { self.perform_task(task) } else { self.agenda.plan(task) }
    }

    fn run_agenda(&mut self) {
        while let Some(task) = self.agenda.next_task() {
            self.perform_task(task);
        }
    }

    #[inline(always)]
    fn perform_task(&mut self, task: Task<'a>) {
        match task {
            Task::Evaluate(term, want) => {
                self.span = self.tree.span(term);
                terms::term(self, term, want);
            }
            Task::Finish(span, operation, want) => {
                self.span = span;
                operators::finish(self, operation, want);
            }
            Task::Bind(local) => {
                let held = self.operands.pop();
                bindings::bind(self, local, held);
            }
            Task::EndScope(base, want) => {
                self.unwind_to(base, want.within_scope());
                if want.within_scope() != want {
                    self.deliver(self.top(), want);
                }
            }
            Task::Then(span, step) => {
                self.span = span;
                step(self);
            }
        }
    }

    /// Plans an operation and its operands.
    fn operate(&mut self, operation: Operation, operands: &[TermId], want: Want) {
        let span = self.span;
        self.evaluate_operands(operands, operation.takes());
        self.soon(Task::Finish(span, operation, want));
    }

    /// Plans the operands of one instruction.
    fn evaluate_operands(&mut self, terms: &[TermId], bare: Bare) {
        // Any operand before the last one that may assign must be a copy. A long list is simply all copies.
        let assigns = |index: usize| terms.len() > LOOK_AHEAD || self.may_assign(terms[index]);
        let last_assignment = (1..terms.len()).rev().find(|&index| assigns(index)).unwrap_or(0);
        for (index, &term) in terms.iter().enumerate() {
            self.evaluate(term, Want::Operand(Hold { bare, lasting: index < last_assignment }));
        }
    }

    /// Whether a term may assign a cell that is a local. No other function can.
    fn may_assign(&self, term: TermId) -> bool {
        if !self.variables.has_cells {
            return false;
        }
        let mut pending = SmallVec::<[TermId; 8]>::from_slice(&[term]);
        for _ in 0..LOOK_AHEAD {
            let Some(term) = pending.pop() else { return false };
            if matches!(self.tree[term], Term::Assign { .. }) {
                break;
            }
            pending.extend(self.tree.children(term));
        }
        true
    }

    /// Plans a term that has locals of its own, or more than one way out. `plan` is given a want that is never for an
    /// operand, and the locals that it leaves from `base` up are dropped after it. Unless the want is for an operand,
    /// the caller must plan nothing more, since that drop may be left to an enclosing scope.
    fn in_scope(&mut self, base: Slot, want: Want, plan: impl FnOnce(&mut Self, Want)) {
        plan(self, want.within_scope());
        // The end of a scope that comes next drops these locals too, so a chain of `let`s keeps the agenda short.
        if !matches!(self.agenda.afterwards(), Some(Task::EndScope(_, outer)) if outer.within_scope() == want) {
            self.agenda.plan(Task::EndScope(base, want));
        }
    }

    /// Plans work that may not run, so that what its checks show is forgotten after it.
    fn conditionally(&mut self, plan: impl FnOnce(&mut Self) + 'a) {
        self.then(move |emitter| {
            let knowledge = emitter.variables.knowledge();
            plan(emitter);
            emitter.then(move |emitter| emitter.variables.forget_since(knowledge));
        });
    }
}

/// Emitting at once.
impl Emitter<'_> {
    fn origin(&self) -> Origin {
        Origin { span: self.span, activation: self.activation }
    }

    fn emit(&mut self, instruction: Instruction) {
        debug_assert!(self.agenda.is_clear(), "{instruction:?} would come before the work that is planned");
        self.assembler.append(instruction, self.origin(), self.coercions.table);
    }

    /// Emits with faults pointing to `span`.
    fn at<T>(&mut self, span: Span, emit: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.span, span);
        let result = emit(self);
        self.span = outer;
        result
    }

    fn next_slot(&self) -> Slot {
        self.assembler.next_slot()
    }

    /// `height` is the first slot that is free at the label.
    fn label(&mut self, target: Target, height: Slot) {
        self.emit(Instruction::Label { target, height: height.0 });
    }

    /// Pops `from` and all above it.
    fn drop_from(&mut self, from: Slot) {
        let count = self.next_slot().0 - from.0;
        if count > 0 {
            self.emit(Instruction::Drop { count });
        }
    }

    /// Moves the top of the stack down to `to`.
    fn slide_to(&mut self, to: Slot) {
        let count = self.next_slot().0 - 1 - to.0;
        if count > 0 {
            self.emit(Instruction::Slide { count, value: Operand::Stack });
        }
    }

    /// Drops the locals from `base` up, and keeps the value above them if `want` pushed one.
    fn unwind_to(&mut self, base: Slot, want: Want) {
        if want.pushes() { self.slide_to(base) } else { self.drop_from(base) }
    }
}
