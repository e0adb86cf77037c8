//! Emits stack bytecode for one unit.
//!
//! The emitter keeps an agenda in place of the native stack. A method may emit at once only until it first calls
//! `evaluate` or `then`; those plan work for later, and the planned work runs in the order in which it was planned.

mod assembler;
mod builtins;
mod calls;
mod casts;
mod control;
mod data;
mod functions;
mod operands;
mod operators;
mod patterns;
mod quotes;
mod variables;

use hashbrown::HashMap;
use lariat_vm::bytecode::{ActivationId, Constant, FunctionId, Instruction, StaticId, Target};
use lariat_vm::bytecode::{Slot, Unit};
use lariat_vm::coercion::Descriptors;
use lariat_vm::{Limit, Mode, Span, pages};

use self::assembler::Assembler;
use self::builtins::Foreign;
use self::functions::Job;
use self::operands::Held;
use self::variables::Variables;
use super::coerce::Coercion;
use super::usage::{CoercionId, LambdaId, Local, Usage};
use crate::cc::{StringId, Term, TermId, Tree};
use crate::symbols::Symbols;

#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub symbols: &'a Symbols,
    pub tree: &'a Tree,
    pub usage: &'a Usage,
    pub mode: Mode,
}

/// What is to become of a term's value.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Want {
    Nothing,
    /// Pushed as a value.
    Value,
    /// Pushed as a bare float.
    Float,
    /// Added to the held operands, wherever it is.
    Operand(Hold),
    /// Returned, through this cast.
    Return(Option<CoercionId>),
    /// A jump if the value is `when`.
    Branch {
        when: bool,
        target: Target,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Hold {
    /// Whether a bare float will do, and whether it is the better form.
    bare: Bare,
    /// Whether a cell may be assigned before the operand is used, so that it must not name the cell's slot.
    lasting: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Bare {
    Never,
    Allowed,
    Preferred,
}

enum Task<'a> {
    Evaluate(TermId, Want),
    /// The operation of a term whose operands are held.
    Finish(TermId, Want),
    /// Gives the last held operand to a variable.
    Bind(Local),
    /// Drops the locals from this slot up, and does what is wanted with the value.
    EndScope(Slot, Want),
    Then(Span, Box<dyn FnOnce(&mut Emitter<'a>) + 'a>),
}

struct Emitter<'a> {
    symbols: &'a Symbols,
    tree: &'a Tree,
    usage: &'a Usage,
    mode: Mode,
    table: &'a mut Descriptors,
    /// Those of `usage`, then the ones composed here.
    coercions: Vec<Coercion>,
    failure: Option<Limit>,

    unit: Unit,
    constants: HashMap<Constant, lariat_vm::bytecode::ConstantId>,
    strings: HashMap<StringId, StaticId>,
    jobs: Vec<(Job, FunctionId)>,
    /// The function, and if it is closed its one closure.
    functions: HashMap<Job, (FunctionId, Option<StaticId>)>,

    /// The function being emitted, and then the ones being inlined into it.
    lambdas: Vec<LambdaId>,
    inline_budget: calls::InlineBudget,
    assembler: Assembler,
    variables: Variables,
    held: Vec<Held>,
    span: Span,
    activation: ActivationId,
    agenda: Vec<Task<'a>>,
    planned: Vec<Task<'a>>,
}

pub fn emit(input: Input<'_>, table: &mut Descriptors) -> Result<Unit, Limit> {
    let Input { symbols, tree, usage, mode } = input;
    let mut emitter = Emitter {
        symbols,
        tree,
        usage,
        mode,
        table,
        coercions: usage.coercions.clone(),
        failure: None,
        unit: Unit::default(),
        constants: HashMap::new(),
        strings: HashMap::new(),
        jobs: Vec::new(),
        functions: HashMap::new(),
        lambdas: Vec::new(),
        inline_budget: calls::InlineBudget::for_terms(usage.lambdas.iter().map(|lambda| lambda.size).sum()),
        assembler: Assembler::default(),
        variables: Variables::new(usage),
        held: Vec::new(),
        span: Span::default(),
        activation: ActivationId::new(0),
        agenda: Vec::new(),
        planned: Vec::new(),
    };
    emitter.function_id(Job::Lambda(LambdaId::MAIN));
    while let Some((job, id)) = emitter.jobs.pop() {
        emitter.function(job, id);
    }
    emitter.failure.map_or(Ok(emitter.unit), Err)
}

impl<'a> Emitter<'a> {
    fn evaluate(&mut self, term: TermId, want: Want) {
        match self.tree[term] {
            // Most terms are variables, and one that nothing is planned before needs no turn on the agenda.
            Term::Variable(variable) if self.planned.is_empty() => self.load(self.usage.variable(variable), want),
            _ => self.planned.push(Task::Evaluate(term, want)),
        }
    }

    /// Does a task now if nothing is planned before it.
    fn soon(&mut self, task: Task<'a>) {
        if self.planned.is_empty() { self.perform_task(task) } else { self.planned.push(task) }
    }

    fn then(&mut self, step: impl FnOnce(&mut Emitter<'a>) + 'a) {
        self.planned.push(Task::Then(self.span, Box::new(step)));
    }

    fn then_emit(&mut self, instruction: Instruction) {
        self.then(move |this| this.emit(instruction));
    }

    fn run_agenda(&mut self) {
        loop {
            while let Some(task) = self.planned.pop() {
                pages::push(&mut self.agenda, task);
            }
            let Some(task) = self.agenda.pop() else { return };
            self.perform_task(task);
        }
    }

    #[inline(always)]
    fn perform_task(&mut self, task: Task<'a>) {
        match task {
            Task::Evaluate(term, want) => {
                self.span = self.tree.span(term);
                self.term(term, want);
            }
            Task::Finish(term, want) => {
                self.span = self.tree.span(term);
                self.finish(term, want);
            }
            Task::Bind(local) => {
                let held = self.take_held();
                self.bind(local, held);
            }
            Task::EndScope(base, want) => self.end_scope(base, want),
            Task::Then(span, step) => {
                self.span = span;
                step(self);
            }
        }
    }

    /// The slot that the next push fills.
    fn next_slot(&self) -> Slot {
        self.assembler.shape.next()
    }

    /// A table that is full ends the compilation, once the agenda is done.
    fn checked<T>(&mut self, result: Result<T, Limit>) -> Option<T> {
        result.map_err(|limit| self.failure = Some(limit)).ok()
    }

    fn term(&mut self, term: TermId, want: Want) {
        match self.tree[term] {
            Term::Literal(literal) => self.literal(literal, want),
            Term::Variable(variable) => self.load(self.usage.variable(variable), want),
            Term::Builtin(builtin) => self.closed_closure(Job::Foreign(Foreign::Builtin(builtin), term), want),
            Term::Host(function) => self.closed_closure(Job::Foreign(Foreign::Host(function), term), want),
            Term::Lambda { .. } | Term::ClassifierLambda(..) | Term::Assume { .. } => {
                self.closure(self.usage.lambda_of[&term], want);
            }
            Term::Apply(function, value) if let Term::Lambda { parameter, body, .. } = self.tree[function] => {
                self.variable_binding(parameter, value, body, want);
            }
            Term::Apply(..) | Term::Instantiate(..) | Term::Discharge(_) => self.application(term, want),
            Term::DynamicDischarge(subject) => self.dynamic_discharge(subject, want),
            Term::Cast { term: inner, .. } => self.cast(inner, self.usage.cast_of.get(&term).copied(), want),

            Term::Let { pattern, value, body, .. } => self.binding(pattern, value, body, want),
            Term::LetRec { bindings, body, .. } => self.recursive_bindings(&self.tree[bindings], body, want),
            Term::Match { subject, arms } => self.matching(subject, self.tree[arms].into(), want),
            Term::Sequence(first, second) => {
                self.evaluate(first, Want::Nothing);
                self.evaluate(second, want);
            }
            Term::If { .. } | Term::And(..) | Term::Or(..) => self.conditional(term, want),
            Term::For { variable, from, to, body, .. } => self.counted_loop(variable, [from, to], body, want),
            Term::While { condition, body } => self.conditional_loop(condition, body, want),

            Term::Binary(..) | Term::DynamicBinary(..) | Term::Negate(..) => self.operator(term, want),
            Term::Quote(..) => self.quote(term, want),
            Term::Here(classifier, body) => self.name_here(classifier, body, want),
            Term::Innermost { parts, classifier, body } => self.innermost(&self.tree[parts], classifier, body, want),
            Term::Run(ty, code) => self.run(code, ty, want),
            Term::Splice(_) => unreachable!("a splice is part of its quote's template"),
            _ => self.data(term, want),
        }
    }

    fn finish(&mut self, term: TermId, want: Want) {
        match self.tree[term] {
            Term::Binary(..) | Term::DynamicBinary(..) | Term::Negate(..) => self.finish_operator(term, want),
            _ => self.finish_data(term, want),
        }
    }
}
