//! Compiled programs, and the machines that run them.

use lariat_vm::bytecode::Unit;
use lariat_vm::code::{CodeRef, Stager};
use lariat_vm::{
    Cause, Failure, Host, Interrupter, Limit, Machine, Mode, Profile, Refused, RootId, Settings, Span, Stats, Tables,
    ValueRef,
};

use crate::backend::Backend;
use crate::cc::{Entry, Program, Reified, Variable};

/// A program's bytecode, which any number of machines can run.
#[derive(Clone, Debug)]
pub struct Executable {
    unit: Unit,
    tables: Tables,
    backend: Backend,
    mode: Mode,
}

impl Executable {
    pub fn compile(program: &Program, entry: &Entry, mode: Mode) -> Result<Executable, Limit> {
        Executable::build(program, entry, mode, Backend::new(mode, false))
    }

    /// For a host that goes on to call the entry's value and its exports, in ways that the program does not show.
    pub fn for_calls(program: &Program, entry: &Entry) -> Result<Executable, Limit> {
        let mode = Mode::default();
        Executable::build(program, entry, mode, Backend::new(mode, true))
    }

    fn build(program: &Program, entry: &Entry, mode: Mode, mut backend: Backend) -> Result<Executable, Limit> {
        let mut tables = Tables::default();
        let unit = backend.compile(program, entry, &mut tables)?;
        Ok(Executable { unit, tables, backend, mode })
    }

    pub fn disassemble(&self, place: &dyn Fn(Span) -> String) -> String {
        self.unit.disassemble(&self.tables, place)
    }

    pub fn holds_cast(&self) -> bool {
        self.unit.holds_cast()
    }
}

/// A limit that was reached in compiling or printing.
pub fn outside_a_run(limit: Limit) -> Failure {
    Failure { cause: Cause::Limit(limit), stack: Vec::new(), omitted_frames: 0 }
}

/// One machine. Every call must be given the `Program` that its bytecode came from.
pub struct Runtime {
    machine: Machine,
    backend: Backend,
}

impl Runtime {
    /// A machine for one executable.
    pub fn new(executable: &Executable, settings: Settings) -> Runtime {
        let machine = Machine::new(executable.tables.clone(), executable.mode, settings);
        Runtime { machine, backend: executable.backend.clone() }
    }

    /// A machine for `run_entry`.
    pub fn interactive(settings: Settings) -> Runtime {
        let mode = Mode::default();
        Runtime { machine: Machine::new(Tables::default(), mode, settings), backend: Backend::new(mode, true) }
    }

    /// Runs the executable that the machine was made for.
    pub fn run(&mut self, program: &Program, executable: &Executable, host: &mut dyn Host) -> Result<(), Failure> {
        self.machine.run(&executable.unit, host, &self.backend.stager(program))
    }

    /// Compiles and runs an interactive entry. A failure leaves earlier exports as they are and no scope open, and
    /// drops the entry's own: the caller must roll those back.
    pub fn run_entry(&mut self, program: &Program, entry: &Entry, host: &mut dyn Host) -> Result<(), Failure> {
        let unit = self.backend.compile(program, entry, self.machine.tables_mut()).map_err(outside_a_run)?;
        self.machine.run(&unit, host, &self.backend.stager(program)).inspect_err(|_| self.forget(&entry.exports))
    }

    /// Lets go of exports that no later entry will mention. A function that uses one has its own hold on the value.
    pub fn forget(&mut self, exports: &[Variable]) {
        let globals = exports.iter().filter_map(|&variable| self.backend.global(variable));
        globals.for_each(|global| self.machine.forget_global(global));
    }

    pub fn export(&self, variable: Variable) -> Option<ValueRef<'_>> {
        self.machine.global(self.backend.global(variable)?)
    }

    pub fn result(&self) -> ValueRef<'_> {
        self.machine.result()
    }

    /// Runs the result, which must be code. Its value becomes the result.
    pub fn run_result(&mut self, program: &Program, host: &mut dyn Host) -> Result<(), Failure> {
        self.machine.run_result(host, &self.backend.stager(program))
    }

    /// Runs closed code, whose value becomes the result.
    pub fn run_code(&mut self, program: &Program, code: Reified, host: &mut dyn Host) -> Result<(), Failure> {
        let stager = self.backend.stager(program);
        self.machine.run(&stager.compile(Box::new(code)).map_err(outside_a_run)?, host, &stager)
    }

    /// Makes an export the result.
    pub fn recall(&mut self, export: Variable) {
        self.machine.recall_global(self.backend.global(export).expect("the variable is an export"));
    }

    /// For keeping values and passing arguments, which need no program.
    #[inline]
    pub fn machine(&mut self) -> &mut Machine {
        &mut self.machine
    }

    /// See `Machine::call_root`.
    #[inline]
    pub fn call(
        &mut self,
        program: &Program,
        root: RootId,
        label: Span,
        host: &mut dyn Host,
    ) -> Result<(), Box<Failure>> {
        self.machine.call_root(root, label, host, &self.backend.stager(program))
    }

    pub fn explain(&self, program: &Program, refused: Refused) -> Failure {
        self.machine.explain(refused, &self.backend.stager(program))
    }

    pub fn show(&self, program: &Program, value: ValueRef<'_>) -> Result<String, Limit> {
        self.machine.show(value, &self.backend.stager(program))
    }

    pub fn show_start(&self, program: &Program, value: ValueRef<'_>, most_bytes: usize) -> String {
        value.show_start(&self.backend.stager(program), most_bytes)
    }

    /// The value must be code.
    pub fn reify(&self, program: &Program, code: ValueRef<'_>) -> Result<Reified, Limit> {
        let code = CodeRef::new(code).expect("only code is reified");
        self.backend.stager(program).reify_term(code, self.machine.settings().max_code_size)
    }

    pub fn interrupter(&self) -> Interrupter {
        self.machine.interrupter()
    }

    pub fn stats(&self) -> Stats {
        self.machine.stats()
    }

    pub fn profile(&self) -> Profile {
        self.machine.profile()
    }
}
