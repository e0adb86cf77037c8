//! What it means to run a program or to generate from it, whichever engine does the work.

use std::sync::Arc;
use std::time::Duration;
use std::{mem, panic};

use hashbrown::HashSet;
use lariat_compiler::cc::{Program, Reified, Term, TermId};
use lariat_compiler::print::print_code;
use lariat_compiler::runtime::{Executable, Runtime, outside_a_run};
use lariat_compiler::types::Type;
use lariat_vm::text::MOST_TEXT_BYTES;
use lariat_vm::{Cause, Failure, Host, Settings, View};

use crate::error::Context;
use crate::interrupt::{Stop, with_deadline};
use crate::streams::Streams;
use crate::{Error, Interrupter, Limit};

/// As much of a value as decides what happens to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Unit,
    Code,
    Function,
    Data,
}

/// An engine with one program loaded. After a run succeeds, it holds a result.
pub(crate) trait Machine {
    fn stop(&self) -> Arc<Stop>;
    fn run(&mut self, host: &mut dyn Host) -> Result<(), Failure>;
    /// Runs the result, which is code. Its value becomes the result.
    fn run_result(&mut self, host: &mut dyn Host) -> Result<(), Failure>;
    fn sort(&self) -> Sort;
    fn show(&self) -> Result<String, Failure>;
    /// `None` if the result is not code.
    fn reify(&self) -> Result<Option<Reified>, Failure>;
}

pub(crate) struct Vm<'a> {
    program: &'a Program,
    executable: &'a Executable,
    pub runtime: Runtime,
}

impl<'a> Vm<'a> {
    pub fn new(program: &'a Program, executable: &'a Executable, settings: Settings) -> Self {
        Vm { program, executable, runtime: Runtime::new(executable, settings) }
    }
}

impl Machine for Vm<'_> {
    fn stop(&self) -> Arc<Stop> {
        let interrupter = self.runtime.interrupter();
        Arc::new(move || interrupter.interrupt())
    }

    fn run(&mut self, host: &mut dyn Host) -> Result<(), Failure> {
        self.runtime.run(self.program, self.executable, host)
    }

    fn run_result(&mut self, host: &mut dyn Host) -> Result<(), Failure> {
        self.runtime.run_result(self.program, host)
    }

    fn sort(&self) -> Sort {
        match self.runtime.result().view() {
            View::Unit => Sort::Unit,
            View::Code => Sort::Code,
            View::Function => Sort::Function,
            _ => Sort::Data,
        }
    }

    fn show(&self) -> Result<String, Failure> {
        self.runtime.show(self.program, self.runtime.result()).map_err(outside_a_run)
    }

    fn reify(&self) -> Result<Option<Reified>, Failure> {
        let reify = || self.runtime.reify(self.program, self.runtime.result()).map_err(outside_a_run);
        (self.sort() == Sort::Code).then(reify).transpose()
    }
}

/// Everything about one run but its engine.
pub(crate) struct Job<'a> {
    pub context: Context<'a>,
    pub streams: Streams<'a>,
    pub settings: Settings,
    pub timeout: Option<Duration>,
    pub interrupter: Option<Interrupter>,
}

impl Job<'_> {
    /// Runs the program, then the code that it generates. Tells whether there was such code.
    pub fn run(&mut self, machine: &mut dyn Machine) -> Result<bool, Error> {
        self.supervise(&machine.stop(), |host| {
            machine.run(host)?;
            let generated = machine.sort() == Sort::Code;
            if generated {
                machine.run_result(host)?;
            }
            Ok(generated)
        })
    }

    /// Runs the program, and prints the code that it generates.
    pub fn generate(&mut self, machine: &mut dyn Machine) -> Result<String, Error> {
        closed_source(self.context, &self.code(machine)?)
    }

    /// Runs the program, and gives the code that it generates, which is closed.
    pub fn code(&mut self, machine: &mut dyn Machine) -> Result<Reified, Error> {
        let context = self.context;
        require_code_type(context)?;
        match self.supervise(&machine.stop(), |host| machine.run(host).and_then(|()| machine.reify()))? {
            Some(code) => Ok(code),
            None => Err(context.value_is_not_code(machine.show().ok().as_deref())),
        }
    }

    /// Does an engine's work under the job's timeout and interrupter, and flushes what it printed.
    pub fn supervise<T>(
        &mut self,
        stop: &Arc<Stop>,
        work: impl FnOnce(&mut dyn Host) -> Result<T, Failure>,
    ) -> Result<T, Error> {
        if let Some(interrupter) = &self.interrupter {
            interrupter.attach(stop);
        }
        self.streams.input.most_bytes = self.settings.max_heap;
        let (result, expired) = match self.timeout {
            Some(timeout) => with_deadline(timeout, &**stop, || work(&mut self.streams))?,
            None => (work(&mut self.streams), false),
        };
        // A run's output is flushed even if it printed nothing, since its owner may have.
        self.streams.has_written = true;
        conclude(result, self.timeout.filter(|_| expired), &mut self.streams, self.context)
    }

    #[cfg(feature = "cli")]
    pub fn explain(&self, failure: Failure) -> Error {
        self.context.failure(failure, self.settings.max_heap)
    }
}

/// Flushes what an engine printed, and explains its failure. `expired` is the timeout, if that was reached.
pub(crate) fn conclude<T>(
    result: Result<T, Failure>,
    expired: Option<Duration>,
    streams: &mut Streams<'_>,
    context: Context<'_>,
) -> Result<T, Error> {
    let flushed = if mem::take(&mut streams.has_written) { streams.output.flush() } else { Ok(()) };
    match (result, flushed) {
        (Ok(value), Ok(())) => Ok(value),
        (Ok(_) | Err(Failure { cause: Cause::Exit(_), .. }), Err(error)) => Err(Error::output(error)),
        (Err(failure), _) => {
            if let Some(payload) = streams.panic.take() {
                panic::resume_unwind(payload);
            }
            let error = context.failure(failure, streams.input.most_bytes);
            Err(match expired {
                Some(timeout) => error.interrupted_by(Limit::Time(timeout)),
                None => error,
            })
        }
    }
}

/// Fails unless the entry's type allows its value to be code.
pub(crate) fn require_code_type(context: Context<'_>) -> Result<(), Error> {
    match context.program.symbols.types.get(context.entry.ty) {
        Type::Code(..) | Type::Unknown => Ok(()),
        _ => Err(context.type_is_not_code()),
    }
}

/// Code as a program.
pub(crate) fn closed_source(context: Context<'_>, code: &Reified) -> Result<String, Error> {
    require_closed(context, code)?;
    print_code(&context.program.symbols, code, MOST_TEXT_BYTES).map_err(|limit| context.limit(limit))
}

/// A program's own value has been cast to ε, but other code has not.
pub(crate) fn require_closed(context: Context<'_>, code: &Reified) -> Result<(), Error> {
    let tree = &code.tree;
    let terms = || (0..tree.term_count()).map(TermId::new);
    let bound: HashSet<_> = terms().flat_map(|term| tree.binders(term)).flat_map(|binder| binder.variables).collect();
    let free = terms().find_map(|term| match tree[term] {
        Term::Variable(variable) if !bound.contains(&variable) => Some(tree[variable]),
        _ => None,
    });
    free.map_or(Ok(()), |variable| Err(context.code_is_open(variable)))
}
