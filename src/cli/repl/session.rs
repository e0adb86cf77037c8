//! The definitions that a session has made, in the checker and in the machine, kept in step.

use std::mem;
use std::path::Path;
use std::sync::Arc;

use lariat_compiler::cc::{Entry, Program, Variable};
use lariat_compiler::front::{Checked, Front, Options, Source};
use lariat_compiler::runtime::Runtime;
use lariat_compiler::types::{Type, TypeId};
use lariat_vm::{Failure, Host, Settings, ValueRef, View};

use super::lines::Lines;
use crate::cli::console::Channel;
use crate::cli::invocation::streams;
use crate::error::Context;
use crate::files::{FileSystem, SourceText};
use crate::interrupt::Stop;
use crate::machine::{Job, require_code_type};
use crate::{Diagnostic, Error, Interrupter, Kind};

/// The most bytes of one value or type in an answer. `print` has no such bound.
const LONGEST_ANSWER: usize = 20_000;

/// The lines to print in reply to one input.
type Answers = Vec<String>;

pub(super) struct Session {
    front: Front,
    runtime: Runtime,
    settings: Settings,
    lines: Lines,
    inputs: usize,
    /// The top-level variables whose values the machine holds.
    defined: Vec<Variable>,
    /// The entry whose value the machine still holds as its result.
    latest: Option<Entry>,
    warnings: Vec<Diagnostic>,
}

impl Session {
    pub fn new(static_only: bool, settings: Settings, lines: Lines) -> Self {
        let front = Front::new(Options { static_only, interactive: true, ..Options::default() });
        let runtime = Runtime::interactive(settings);
        Session { front, runtime, settings, lines, inputs: 0, defined: Vec::new(), latest: None, warnings: Vec::new() }
    }

    pub fn evaluate(&mut self, text: &str, interrupter: &Interrupter) -> Result<Answers, Error> {
        let (entry, checked) = self.check_input(text)?;
        self.execute(&entry, interrupter)?;
        Ok(self.describe(&checked, &entry))
    }

    pub fn load(&mut self, path: &Path, interrupter: &Interrupter) -> Result<Answers, Error> {
        let (entry, checked) = self.check(SourceText::open(path)?.source())?;
        self.execute(&entry, interrupter)?;
        Ok(self.describe(&checked, &entry))
    }

    pub fn type_of(&mut self, text: &str) -> Result<Answers, Error> {
        let (entry, checked) = self.check_input(text)?;
        self.front.roll_back();
        let variables = checked.variables.iter().filter_map(|&variable| self.signature(variable));
        Ok(variables.chain(checked.ends_in_expression.then(|| self.type_text(entry.ty))).collect())
    }

    /// Runs the code that `text` gives, or else the latest value.
    pub fn run(&mut self, text: Option<&str>, interrupter: &Interrupter) -> Result<Answers, Error> {
        if let Some(text) = text {
            let (entry, _) = self.check_input(text)?;
            require_code_type(context(&self.front, &entry)).inspect_err(|_| self.front.roll_back())?;
            self.execute(&entry, interrupter)?;
        }
        let entry = self.latest.take().filter(|_| text.is_some() || self.result_is_code());
        let entry = entry.ok_or_else(|| Error::new(Kind::Usage, "the last value is not code: write `:run EXPR`"))?;
        if !self.result_is_code() {
            return Err(context(&self.front, &entry).value_is_not_code(Some(&self.show(self.runtime.result()))));
        }
        self.supervise(&entry, interrupter, |runtime, program, host| runtime.run_result(program, host))?;
        let ty = match *self.front.program().symbols.types.get(entry.ty) {
            Type::Code(ty, _) => ty,
            _ => entry.ty,
        };
        Ok(vec![self.answer(&format!("- : {}", self.type_text(ty)), self.runtime.result())])
    }

    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        mem::take(&mut self.warnings)
    }

    fn result_is_code(&self) -> bool {
        matches!(self.runtime.result().view(), View::Code)
    }

    fn check_input(&mut self, text: &str) -> Result<(Entry, Checked), Error> {
        self.inputs += 1;
        self.check(Source::text(&format!("<input {}>", self.inputs), text))
    }

    fn check(&mut self, source: Source<'_>) -> Result<(Entry, Checked), Error> {
        self.runtime.forget(&self.front.take_unreachable(&mut self.defined));
        let mut checked = self.front.add_source(source, Some(&mut FileSystem));
        let diagnostics = Diagnostic::all_from_compiler(self.front.sources(), mem::take(&mut checked.diagnostics));
        let Some(entry) = checked.entry.take() else { return Err(Error::rejection(diagnostics)) };
        self.warnings = diagnostics;
        Ok((entry, checked))
    }

    /// An entry that fails defines nothing, so the checker forgets it too.
    fn execute(&mut self, entry: &Entry, interrupter: &Interrupter) -> Result<(), Error> {
        self.latest = None;
        self.supervise(entry, interrupter, |runtime, program, host| runtime.run_entry(program, entry, host))
            .inspect_err(|_| self.front.roll_back())?;
        self.defined.extend(&entry.exports);
        self.latest = Some(entry.clone());
        Ok(())
    }

    fn supervise(
        &mut self,
        entry: &Entry,
        interrupter: &Interrupter,
        work: impl FnOnce(&mut Runtime, &Program, &mut dyn Host) -> Result<(), Failure>,
    ) -> Result<(), Error> {
        let machine = self.runtime.interrupter();
        // An interrupt that came too late for the last input must not stop this one.
        machine.clear();
        let stop: Arc<Stop> = Arc::new(move || machine.interrupt());
        let mut job = Job {
            context: context(&self.front, entry),
            streams: streams(self.lines.as_input(), Channel::Stdout),
            settings: self.settings,
            timeout: None,
            interrupter: Some(interrupter.clone()),
        };
        job.supervise(&stop, |host| work(&mut self.runtime, self.front.program(), host))
    }

    fn describe(&self, checked: &Checked, entry: &Entry) -> Answers {
        let declarations = checked.declarations.iter().cloned();
        let variables = (checked.variables.iter())
            .filter_map(|&variable| Some(self.answer(&self.signature(variable)?, self.runtime.export(variable)?)));
        let result = || self.answer(&format!("- : {}", self.type_text(entry.ty)), self.runtime.result());
        declarations.chain(variables).chain(checked.ends_in_expression.then(result)).collect()
    }

    fn signature(&self, variable: Variable) -> Option<String> {
        let Program { symbols, tree } = self.front.program();
        Some(format!("{} : {}", symbols.names.text(tree[variable].name?), self.type_text(tree[variable].ty)))
    }

    fn answer(&self, signature: &str, value: ValueRef<'_>) -> String {
        match self.show(value) {
            text if text.contains('\n') => format!("{signature} =\n  {}", text.replace('\n', "\n    ")),
            text => format!("{signature} = {text}"),
        }
    }

    /// A value as one would type it, so strings and code have their marks.
    fn show(&self, value: ValueRef<'_>) -> String {
        let text = self.runtime.show_start(self.front.program(), value, LONGEST_ANSWER);
        if let View::Code = value.view() { format!("``{text}''") } else { text }
    }

    fn type_text(&self, ty: TypeId) -> String {
        self.front.type_text(ty, LONGEST_ANSWER)
    }
}

fn context<'a>(front: &'a Front, entry: &'a Entry) -> Context<'a> {
    Context { sources: front.sources(), program: front.program(), entry }
}
