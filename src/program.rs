//! A program that is ready to run.

use std::fmt;
use std::sync::{Arc, OnceLock};

use lariat_compiler::cc::{self, Entry, Variable};
use lariat_compiler::runtime::Executable;
use lariat_compiler::source::SourceMap;
use lariat_compiler::types::type_text;
use lariat_vm::{Limit, Mode};

use crate::error::Context;
use crate::function::Registered;
use crate::instance::may_be_called;
use crate::{Diagnostic, Error, Outcome, Runner};

/// Shared parts can make a type's text far longer than its program. It is cut off after this many bytes.
pub(crate) const LONGEST_TYPE: usize = 1 << 20;

/// A well-typed program, in the cast calculus. Either engine can run it.
pub(crate) struct Elaborated {
    pub sources: SourceMap,
    pub program: cc::Program,
    pub entry: Entry,
    pub warnings: Vec<Diagnostic>,
    /// The top-level variables of the program's own file, in order.
    pub definitions: Vec<Variable>,
    pub functions: Arc<[Registered]>,
}

impl Elaborated {
    #[inline]
    pub fn context(&self) -> Context<'_> {
        Context { sources: &self.sources, program: &self.program, entry: &self.entry }
    }

    pub fn type_text(&self) -> String {
        type_text(&self.program.symbols, &self.program.tree, self.entry.ty, LONGEST_TYPE)
    }

    pub fn compile(&self, mode: Mode) -> Result<Executable, Error> {
        Executable::compile(&self.program, &self.entry, mode).map_err(|limit| self.context().limit(limit))
    }
}

/// Checked and compiled source. Cloning it is cheap, and its runs share nothing that can change.
///
/// ```
/// let program = lariat::compile("2 * parse_int (arg 0)")?;
/// std::thread::scope(|scope| {
///     for n in 0..4 {
///         let program = &program;
///         scope.spawn(move || {
///             let outcome = program.runner().arguments([n.to_string()]).run().unwrap();
///             assert_eq!(outcome.value().as_int(), Some(2 * n));
///         });
///     }
/// });
/// # Ok::<(), lariat::Error>(())
/// ```
#[derive(Clone)]
pub struct Program {
    pub(crate) elaborated: Arc<Elaborated>,
    pub(crate) executable: Arc<Executable>,
    /// Keeping definitions for the host has a cost, so plain runs have bytecode that does not.
    executable_for_calls: Arc<OnceLock<Result<Executable, Limit>>>,
}

impl Program {
    pub(crate) fn new(elaborated: Elaborated, mode: Mode) -> Result<Self, Error> {
        let executable = Arc::new(elaborated.compile(mode)?);
        Ok(Program { executable, executable_for_calls: Arc::default(), elaborated: Arc::new(elaborated) })
    }

    /// It exports each definition that may be a function.
    pub(crate) fn executable_for_calls(&self) -> Result<&Executable, Error> {
        let Elaborated { program, entry, definitions, .. } = &*self.elaborated;
        let compiled = self.executable_for_calls.get_or_init(|| {
            let exports =
                definitions.iter().filter(|&&variable| may_be_called(&program.symbols, program.tree[variable].ty));
            Executable::for_calls(program, &Entry { exports: exports.copied().collect(), ..entry.clone() })
        });
        compiled.as_ref().map_err(|&limit| self.elaborated.context().limit(limit))
    }

    /// Starts to set up one run. The lifetime is that of the input and output that it will be given.
    pub fn runner<'a>(&self) -> Runner<'a> {
        Runner::new(self.clone())
    }

    /// Short for `self.runner().run()`.
    ///
    /// # Errors
    ///
    /// As for [`Runner::run`].
    pub fn run(&self) -> Result<Outcome, Error> {
        self.runner().run()
    }

    /// The type of the program's value, as source text.
    pub fn type_text(&self) -> String {
        self.elaborated.type_text()
    }

    /// What the compiler found doubtful.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.elaborated.warnings
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let files: Vec<&str> = self.elaborated.sources.files().map(|file| file.name()).collect();
        out.debug_struct("Program").field("files", &files).finish_non_exhaustive()
    }
}
