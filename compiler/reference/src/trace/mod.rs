//! A run, written out one step at a time.

mod latex;
mod plain;

use std::io::{self, Write};

use lariat_compiler::cc::{Entry, Program};
use lariat_compiler::source::SourceMap;
use lariat_vm::{Cause, Failure, Host};

use crate::coercion::Semantics;
use crate::notation::{Line, Notation};
use crate::stepper::{Answer, Change, Options, Step, Stepper, Stop};

pub const DEFAULT_MAX_STEPS: usize = 1000;

/// How many nodes of the whole program are written.
const PROGRAM_BUDGET: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TraceFormat {
    Text,
    /// A whole document, for `pdflatex`.
    Latex,
}

#[derive(Clone, Debug)]
pub struct TraceOptions {
    pub stepper: Options,
    pub format: TraceFormat,
    pub max_steps: usize,
}

#[derive(Debug)]
pub enum TraceEnd {
    /// The program gave a value.
    Finished,
    /// It needs more than `max_steps`. The trace says so, and how to raise the limit.
    StepLimit,
    /// The trace says only what kind of failure it was.
    Failed(Failure),
}

/// The parts of a trace, in either format.
trait Layout {
    fn begin(&mut self, title: &str) -> io::Result<()>;
    /// Starts a step, or with no number the program or its outcome.
    fn heading(&mut self, number: Option<usize>, title: &str) -> io::Result<()>;
    fn row(&mut self, label: &str, content: &Line) -> io::Result<()>;
    fn end(&mut self) -> io::Result<()>;
}

/// Runs an entry and writes its trace. What the program prints goes into the trace, at the step that prints it, and
/// not to `host`. If its value is code, that is shown and not run. An `Err` is a failure to write.
pub fn trace(
    program: &Program,
    entry: &Entry,
    sources: &SourceMap,
    options: &TraceOptions,
    host: &mut dyn Host,
    out: &mut dyn Write,
) -> io::Result<TraceEnd> {
    let stepper = match Stepper::new(program, entry, options.stepper.clone()) {
        Ok(stepper) => stepper,
        Err(failure) => return Ok(TraceEnd::Failed(failure)),
    };
    let layout: &mut dyn Layout = match options.format {
        TraceFormat::Text => &mut plain::Plain(out),
        TraceFormat::Latex => &mut latex::Latex(out),
    };
    layout.begin(match options.stepper.semantics {
        Semantics::Sequences => "Reduction with coercion sequences",
        Semantics::Hyper => "Reduction with hypercoercions",
    })?;
    let host = Capture { host, printed: Vec::new() };
    let end = Tracer { stepper, sources, layout, host, context: Line::default() }.run(options.max_steps)?;
    layout.end()?;
    Ok(end)
}

struct Tracer<'a> {
    stepper: Stepper<'a>,
    sources: &'a SourceMap,
    layout: &'a mut dyn Layout,
    host: Capture<'a>,
    /// The context last written. A step in the same one does not repeat it.
    context: Line,
}

impl Tracer<'_> {
    fn notation(&self) -> Notation<'_> {
        Notation::new(&self.stepper).with_labels(self.sources)
    }

    fn run(&mut self, max_steps: usize) -> io::Result<TraceEnd> {
        self.layout.heading(None, "program")?;
        self.layout.row("", &self.notation().with_budget(PROGRAM_BUDGET).term(&self.stepper.focus))?;
        for number in 1..=max_steps {
            match self.stepper.step(&mut self.host) {
                Ok(Some(step)) => self.write_step(number, &step)?,
                Ok(None) => break,
                Err(stop) => return self.write_failure(stop.into()),
            }
        }
        let term = self.stepper.context.plug(&self.stepper.focus);
        if term.is_value {
            return self.write_result(&Answer(term));
        }
        if let Some(stop) = Stop::if_blame(&term) {
            return self.write_failure(stop.into());
        }
        self.layout.heading(None, "stopped")?;
        let plural = if max_steps == 1 { "" } else { "s" };
        let advice = format!("The trace ends after {max_steps} step{plural}. Raise the limit with --max-steps N.");
        self.layout.row("", &Line::plain(&advice))?;
        Ok(TraceEnd::StepLimit)
    }

    fn write_step(&mut self, number: usize, step: &Step) -> io::Result<()> {
        match step.coercion_rule {
            Some(reason) => self.layout.heading(Some(number), &format!("{}, by {reason}", step.rule))?,
            None => self.layout.heading(Some(number), step.rule)?,
        }
        self.layout.row("", &self.notation().term(&step.redex))?;
        self.layout.row("⟶", &self.notation().term(&step.contractum))?;
        let context = self.notation().context();
        if !self.stepper.context.frames().is_empty() {
            let ditto = Line::plain("the same context");
            self.layout.row("in", if context == self.context { &ditto } else { &context })?;
        }
        self.context = context;
        match step.change {
            Some(Change::Allocated(address)) => self.layout.row("heap", &self.notation().heap_entry(address, None))?,
            Some(Change::Wrote(address, index)) => {
                self.layout.row("heap", &self.notation().heap_entry(address, Some(index)))?;
            }
            Some(Change::Opened(scope)) => self.layout.row("scope", &self.notation().scope_entry(scope))?,
            Some(Change::Defined(variable)) => self.layout.row("block", &self.notation().block_entry(variable))?,
            Some(Change::Arrived) => self.layout.row("types", &self.notation().late_types())?,
            None => {}
        }
        if let Some((lower, upper)) = self.stepper.waived.take() {
            let verdict = Line::plain(" is false, and would have failed");
            self.layout.row("unchecked", &self.notation().constraint(lower, upper).append(verdict))?;
        }
        std::mem::take(&mut self.host.printed).iter().try_for_each(|text| self.write_lines("output", text))
    }

    fn write_lines(&mut self, label: &str, text: &str) -> io::Result<()> {
        let labels = std::iter::once(label).chain(std::iter::repeat(""));
        text.split('\n').zip(labels).try_for_each(|(line, label)| self.layout.row(label, &Line::plain(line)))
    }

    fn write_result(&mut self, value: &Answer) -> io::Result<TraceEnd> {
        self.layout.heading(None, "result")?;
        self.layout.row("", &self.notation().term(&value.0))?;
        let text = match self.stepper.show(value) {
            Ok(text) => text,
            Err(failure) => return self.write_failure(failure),
        };
        self.write_lines(if value.is_code() { "code" } else { "value" }, &text)?;
        let mut free: Vec<_> = value.0.observe().iter().flat_map(|code| code.free_variables().iter()).collect();
        free.reverse();
        if !free.is_empty() {
            let verdict = Line::plain("no binder in this code binds ");
            self.layout.row("ill-scoped", &verdict.append(self.notation().globals(&free)))?;
        }
        Ok(TraceEnd::Finished)
    }

    fn write_failure(&mut self, failure: Failure) -> io::Result<TraceEnd> {
        let title = match failure.cause {
            Cause::Blame(_) => "result",
            Cause::Limit(_) => "limit reached",
            Cause::Interrupted => "interrupted",
            Cause::Exit(_) => "exit",
            Cause::Fault(_) | Cause::Output(_) | Cause::Input(_) | Cause::File { .. } => "run-time error",
        };
        self.layout.heading(None, title)?;
        self.layout.row("", &self.notation().term(&self.stepper.focus))?;
        Ok(TraceEnd::Failed(failure))
    }
}

/// Holds back what the program prints.
struct Capture<'a> {
    host: &'a mut dyn Host,
    printed: Vec<String>,
}

impl Host for Capture<'_> {
    fn print(&mut self, text: &str) -> io::Result<()> {
        self.printed.push(text.to_owned());
        Ok(())
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        self.print(text)
    }

    fn print_error(&mut self, text: &str) -> io::Result<()> {
        self.host.print_error(text)
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        self.host.read_line()
    }

    fn read_all(&mut self) -> io::Result<String> {
        self.host.read_all()
    }

    fn read_file(&mut self, path: &str) -> io::Result<String> {
        self.host.read_file(path)
    }

    fn write_file(&mut self, path: &str, text: &str) -> io::Result<()> {
        self.host.write_file(path, text)
    }

    fn clock(&mut self) -> f64 {
        self.host.clock()
    }

    fn at_eof(&mut self) -> io::Result<bool> {
        self.host.at_eof()
    }

    fn arguments(&self) -> &[String] {
        self.host.arguments()
    }
}
