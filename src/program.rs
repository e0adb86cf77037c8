//! A program that is ready to run.

use std::fmt;
use std::sync::Arc;

use lariat_compiler::cc::{self, Entry};
use lariat_compiler::runtime::Executable;
use lariat_compiler::source::SourceMap;
use lariat_compiler::types::type_text;
use lariat_vm::Mode;

use crate::error::Context;
use crate::function::Registered;
use crate::{Diagnostic, Error, Outcome, Runner};

/// Shared parts can make a type's text far longer than its program. It is cut off after this many bytes.
pub(crate) const LONGEST_TYPE: usize = 1 << 20;

/// A well-typed program, in the cast calculus. Either engine can run it.
pub(crate) struct Elaborated {
    pub sources: SourceMap,
    pub program: cc::Program,
    pub entry: Entry,
    pub warnings: Vec<Diagnostic>,
    pub functions: Vec<Registered>,
}

impl Elaborated {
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
}

impl Program {
    pub(crate) fn new(elaborated: Elaborated, mode: Mode) -> Result<Self, Error> {
        Ok(Program { executable: Arc::new(elaborated.compile(mode)?), elaborated: Arc::new(elaborated) })
    }

    /// Starts to set up one run.
    pub fn runner(&self) -> Runner<'_> {
        Runner::new(self)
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
