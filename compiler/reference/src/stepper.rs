//! Configurations `⟨Γ; M; μ⟩`, and the search for each redex.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lariat_compiler::cc::{Entry, Program, Reified};
use lariat_vm::builtin::Room;
use lariat_vm::{Cause, Counted, Failure, Fault, Host, Limit, Settings, StackFrame};

use crate::classifier::{Classifier, ScopeId};
use crate::code::Global;
use crate::coercion::Semantics;
use crate::context::Context;
use crate::heap::{Address, Heap};
use crate::import::Importer;
use crate::scopes::{Scopes, Subtyping};
use crate::term::{Constant, Form, Provenance, Term, live_bytes};
use crate::types::{Ground, Type};

/// Roughly what a coercion takes for each node of its types.
const COERCION_NODE_BYTES: usize = 512;
/// Past this, a larger heap would not help.
const MOST_COERCION_NODES: usize = 100_000_000;

#[derive(Clone, Debug)]
pub struct Options {
    pub semantics: Semantics,
    /// Only the limits apply. The heap's is approximate.
    pub settings: Settings,
    /// Setting it stops the run before its next step.
    pub interrupt: Arc<AtomicBool>,
    /// Lets failing checks on classifiers pass. Open code still never runs.
    pub unchecked: bool,
}

impl Options {
    pub fn new(semantics: Semantics) -> Self {
        Options { semantics, settings: Settings::default(), interrupt: Arc::default(), unchecked: false }
    }

    /// Fails unless the limits leave room for coercions with this many nodes.
    pub(crate) fn allow_coercion_nodes(&self, nodes: usize, place: Provenance) -> Result<(), Stop> {
        let limit = if nodes > MOST_COERCION_NODES {
            Limit::Capacity { what: Counted::UnsharedCoercionNodes, most: MOST_COERCION_NODES }
        } else if nodes.saturating_mul(COERCION_NODE_BYTES) > self.settings.max_heap {
            Limit::Heap(self.settings.max_heap)
        } else {
            return Ok(());
        };
        Err(Stop::at(place, Cause::Limit(limit)))
    }
}

/// The name of a reduction rule: the paper's, where the paper has the rule.
pub type Rule = &'static str;

/// One reduction.
#[derive(Debug)]
pub struct Step {
    pub rule: Rule,
    /// For *cast-reduce*, the rule that rewrote the coercion.
    pub coercion_rule: Option<Rule>,
    pub(crate) redex: Term,
    pub(crate) contractum: Term,
    pub(crate) change: Option<Change>,
}

/// What a step did beside rewriting the term.
#[derive(Clone, Copy, Debug)]
pub enum Change {
    Allocated(Address),
    Wrote(Address, usize),
    Opened(ScopeId),
    /// A variable of a block got its code.
    Defined(Global),
    /// A part of the nearest quote brought its type.
    Arrived,
}

/// Why there is no next step, though the term is not a value.
#[derive(Debug)]
pub enum Stop {
    Failed(Box<Failure>),
    /// No rule applies to this term. By Lemma 7.2, that takes an ill-typed program.
    Stuck(String),
}

impl Stop {
    pub(crate) fn at(place: Provenance, cause: Cause) -> Stop {
        let frame = StackFrame { span: place.span, function: None, generated: place.generated };
        Stop::Failed(Box::new(Failure { cause, stack: vec![frame], omitted_frames: 0 }))
    }

    /// How a run ends whose whole term is `blame ℓ`.
    pub(crate) fn if_blame(term: &Term) -> Option<Stop> {
        let Form::Blame(blame) = &term.form else { return None };
        Some(Stop::at(term.place, Cause::Blame(Box::new((**blame).clone()))))
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        match stop {
            Stop::Failed(failure) => *failure,
            Stop::Stuck(term) => {
                let message = format!("internal error: the reference stepper has no rule for {term}");
                Failure { cause: Cause::Fault(Fault::Fail(message)), stack: Vec::new(), omitted_frames: 0 }
            }
        }
    }
}

/// The result of a run. It belongs to the stepper that made it.
#[derive(Clone, Debug)]
pub struct Answer(pub(crate) Term);

impl Answer {
    pub fn is_unit(&self) -> bool {
        self.0.uncoerced().as_constant() == Some(&Constant::Unit)
    }

    pub fn is_code(&self) -> bool {
        self.0.observe().is_some()
    }

    /// Whether it shows as `<fun>`.
    pub fn is_function(&self) -> bool {
        use Form::*;
        let form = &self.0.uncoerced().form;
        matches!(form, Lambda(_) | Primitive(_) | Bind(_) | Define(_) | ClassifierLambda(_) | Assume(..))
    }
}

/// A configuration, whose term is `focus` in `context`.
pub struct Stepper<'p> {
    pub(crate) program: &'p Program,
    pub(crate) options: Options,
    pub(crate) scopes: Scopes,
    pub(crate) heap: Heap,
    pub(crate) context: Context,
    pub(crate) focus: Term,
    /// How many times `genlet` has been called.
    pub(crate) genlets: usize,
    /// The type that the term must keep.
    pub(crate) ty: Type,
    /// A false `lower <: upper` that `Options::unchecked` let pass.
    pub(crate) waived: Cell<Option<(Classifier, Classifier)>>,
    /// The bytes of terms that are not this stepper's.
    foreign_bytes: usize,
}

impl<'p> Stepper<'p> {
    /// The initial configuration of an entry that uses no earlier entry.
    pub fn new(program: &'p Program, entry: &Entry, options: Options) -> Result<Self, Failure> {
        let foreign_bytes = live_bytes();
        let mut importer = Importer::new(&program.symbols, &program.tree, &options);
        let focus = importer.program(entry.root)?;
        let ty = match importer.ty(entry.ty)? {
            code if code.ground() == Some(Ground::Code) => Type::code(code.part(0).clone(), Some(Classifier::Empty)),
            other => other,
        };
        let (scopes, heap, context, waived) = Default::default();
        Ok(Stepper { program, options, scopes, heap, context, focus, genlets: 0, ty, waived, foreign_bytes })
    }

    /// Steps until the term is a value.
    pub fn run(&mut self, host: &mut dyn Host) -> Result<Answer, Failure> {
        while self.step(host)?.is_some() {}
        Ok(Answer(self.focus.clone()))
    }

    /// Takes one step, unless the term is a value.
    pub fn step(&mut self, host: &mut dyn Host) -> Result<Option<Step>, Stop> {
        self.heed_interrupt()?;
        self.reserve(0, &self.focus)?;
        let step = loop {
            if let Some(stop) = Stop::if_blame(&self.focus) {
                let frame = self.context.pop().ok_or(stop)?;
                break self.propagate_blame(&frame);
            }
            if let Some(step) = self.compose_adjacent_casts() {
                break step;
            }
            self.focus = if self.focus.is_value {
                let Some(next) = self.context.ascend(&self.focus) else { return Ok(None) };
                next
            } else {
                let Some(part) = self.context.descend(&self.focus) else {
                    break self.contract(host).map_err(|stop| self.with_caller(stop))?;
                };
                part
            };
        };
        self.focus = step.contractum.clone();
        Ok(Some(step))
    }

    /// Adds the innermost place in the program itself to a failure inside a `std:` module.
    fn with_caller(&self, mut stop: Stop) -> Stop {
        let symbols = &self.program.symbols;
        if let Stop::Failed(failure) = &mut stop
            && failure.stack.iter().all(|frame| symbols.is_standard(frame.span))
            && let Some(caller) = self.context.frames().iter().rfind(|it| !symbols.is_standard(it.term.place.span))
        {
            let Provenance { span, generated } = caller.term.place;
            failure.stack.push(StackFrame { span, function: None, generated });
        }
        stop
    }

    /// The term, once `step` has found it to be a value.
    pub fn value(&self) -> Option<Answer> {
        (self.focus.is_value && self.context.frames().is_empty()).then(|| Answer(self.focus.clone()))
    }

    /// The value as `show` gives it.
    pub fn show(&self, value: &Answer) -> Result<String, Failure> {
        Ok(self.show_value(&value.0, value.0.place)?)
    }

    /// The code in a value, with lexical binders, or `None` if the value is not code.
    pub fn reify(&self, value: &Answer) -> Result<Option<Reified>, Failure> {
        let Some(code) = value.0.observe() else { return Ok(None) };
        Ok(Some(self.reify_code(code, value.0.place)?))
    }

    /// Makes `run value` the term, where `value` is the program's result and is code.
    pub fn start_code(&mut self, value: &Answer) {
        let quote = value.0.uncoerced();
        self.context = Context::default();
        self.focus = quote.rewrite(Form::Run, vec![quote.clone()]);
        self.ty = Type::Any;
    }

    /// `start_code`, then `run`.
    pub fn run_code(&mut self, value: &Answer, host: &mut dyn Host) -> Result<Answer, Failure> {
        self.start_code(value);
        self.run(host)
    }

    /// Gives `Sub(Γ)` to something that makes run-time checks.
    pub(crate) fn with_theta<T>(&self, checks: impl FnOnce(&mut Subtyping<'_>) -> T) -> T {
        let mut theta = Subtyping::new(&self.scopes).lenient(self.options.unchecked);
        let result = checks(&mut theta);
        self.waived.set(theta.waived());
        result
    }

    pub(crate) fn heed_interrupt(&self) -> Result<(), Stop> {
        let is_set = self.options.interrupt.load(Ordering::Relaxed);
        if is_set { Err(Stop::at(self.focus.place, Cause::Interrupted)) } else { Ok(()) }
    }

    /// What the heap limit leaves.
    pub(crate) fn room(&self) -> Room {
        let (terms, max_heap) = (live_bytes().saturating_sub(self.foreign_bytes), self.options.settings.max_heap);
        let used = terms + self.heap.bytes() + self.scopes.bytes() + self.context.bytes();
        Room { free: max_heap.saturating_sub(used), max_heap }
    }

    /// Fails unless the heap limit leaves room for `bytes` more.
    pub(crate) fn reserve(&self, bytes: usize, by: &Term) -> Result<(), Stop> {
        if bytes < self.room().free { Ok(()) } else { Err(self.out_of_memory(by)) }
    }

    pub(crate) fn out_of_memory(&self, by: &Term) -> Stop {
        Stop::at(by.place, Cause::Limit(Limit::Heap(self.options.settings.max_heap)))
    }
}
