//! Runs a program on the VM or the reference stepper, and records all that can be observed.

use lariat_compiler::cc::{self, Entry, Reified};
use lariat_compiler::diagnostic::DiagnosticKind;
use lariat_compiler::front::{self, Front, Loosening};
use lariat_compiler::runtime::{Executable, Runtime};
use lariat_compiler::source::SourceMap;
use lariat_reference::{Answer, Options, Semantics, Step, Stepper, Stop};
use lariat_vm::{Blame, Cause, Failure, Fault, Limit, Mode, Settings, Span, View};
use proptest::test_runner::TestCaseError;

use crate::host::Recorder;

use crate::generate::Dialect;
use crate::shrink::Source;

/// The most steps that the reference takes for one program.
const FUEL: usize = 20_000;

/// What a run printed, and how it ended. If its value is code, that is printed and then run.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub output: String,
    pub outcome: Outcome,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    Value(String),
    Blame(Blame),
    /// As text, so that a fault with a NaN equals itself.
    Fault(String, Span),
    Limit(Limit),
}

impl From<Failure> for Outcome {
    fn from(failure: Failure) -> Outcome {
        match failure.cause {
            Cause::Blame(blame) => Outcome::Blame(*blame),
            // The engines may cut a long value short at different places.
            Cause::Fault(Fault::NoMatch(value)) => {
                Outcome::Fault(format!("no match for {value:.24}"), failure.stack[0].span)
            }
            Cause::Fault(fault) => Outcome::Fault(format!("{fault:?}"), failure.stack[0].span),
            Cause::Limit(limit) => Outcome::Limit(limit),
            other => panic!("no run ends in {other:?}"),
        }
    }
}

impl From<Limit> for Outcome {
    fn from(limit: Limit) -> Outcome {
        Outcome::Limit(limit)
    }
}

/// Is shown each configuration, with the step that led to it, if any.
pub type Observer<'a> = &'a mut dyn FnMut(&Stepper<'_>, Option<&Step>) -> Result<(), TestCaseError>;

pub struct Program {
    pub cc: cc::Program,
    pub entry: Entry,
    pub sources: SourceMap,
    pub loosenings: Vec<Loosening>,
}

impl Program {
    pub fn check(text: &str, dialect: Dialect) -> Result<Program, TestCaseError> {
        Program::with_options(text, front::Options { static_only: dialect == Dialect::Static, ..Default::default() })
    }

    pub fn with_options(text: &str, options: front::Options) -> Result<Program, TestCaseError> {
        let mut front = Front::new(options);
        let checked = front.add_source(front::Source::text("generated", text), None);
        let (cc, sources) = front.into_parts();
        let Some(entry) = checked.entry else {
            let error =
                checked.diagnostics.iter().find(|it| it.kind != DiagnosticKind::Warning).expect("an error says why");
            let place = sources.text(error.primary.span);
            return Err(TestCaseError::fail(format!(
                "rejected: {} ({}) at {place}",
                error.message, error.primary.text
            )));
        };
        Ok(Program { cc, entry, sources, loosenings: checked.loosenings })
    }

    pub fn gradual(source: &Source) -> Result<Program, TestCaseError> {
        Program::check(&source.0, Dialect::Gradual)
    }

    /// Rejects the case if it runs out of fuel or room.
    pub fn reference(&self, semantics: Semantics) -> Result<Run, TestCaseError> {
        self.observed(semantics, &mut |_, _| Ok(()))
    }

    pub fn observed(&self, semantics: Semantics, observe: Observer<'_>) -> Result<Run, TestCaseError> {
        let settings = Settings { max_heap: 4 << 20, max_code_size: 5_000, ..Settings::default() };
        let options = Options { settings, ..Options::new(semantics) };
        let mut stepper = Stepper::new(&self.cc, &self.entry, options).expect("a small program fits the limits");
        let mut host = Recorder::default();
        let outcome = loop {
            let value = evaluate(&mut stepper, &mut host, observe)?;
            match value.and_then(|value| Ok((stepper.show(&value)?, value))) {
                Ok((text, value)) if value.is_code() => {
                    host.output.extend([&text, "\n"]);
                    stepper.start_code(&value);
                }
                Ok((text, _)) => break Outcome::Value(text),
                Err(failure) => break failure.into(),
            }
        };
        match outcome {
            Outcome::Limit(_) => Err(TestCaseError::reject("too large")),
            _ => Ok(Run { output: host.output, outcome }),
        }
    }

    pub fn compile(&self, mode: Mode) -> Executable {
        Executable::compile(&self.cc, &self.entry, mode).expect("a small program fits the bytecode")
    }

    /// The program's value on the VM. Rejects the case if there is none, or it is not code.
    pub fn generated_code(&self) -> Result<Reified, TestCaseError> {
        self.reference(Semantics::Hyper)?;
        self.vm(&self.compile(Mode::default()), false).1.ok_or_else(|| TestCaseError::reject("no code is generated"))
    }

    /// The VM has no fuel, so the reference must have run the program to its end. Also gives the generated code.
    pub fn vm(&self, executable: &Executable, collect_always: bool) -> (Run, Option<Reified>) {
        let settings = Settings { max_heap: 64 << 20, collect_always, ..Settings::default() };
        let (mut runtime, mut host, mut code) = (Runtime::new(executable, settings), Recorder::default(), None);
        let mut run = || {
            runtime.run(&self.cc, executable, &mut host)?;
            if let View::Code = runtime.result().view() {
                code = Some(runtime.reify(&self.cc, runtime.result())?);
                host.output.extend([&runtime.show(&self.cc, runtime.result())?, "\n"]);
                runtime.run_result(&self.cc, &mut host)?;
            }
            Ok(Outcome::Value(runtime.show(&self.cc, runtime.result())?))
        };
        let outcome = run().unwrap_or_else(|failure: Outcome| failure);
        (Run { output: host.output, outcome }, code)
    }
}

fn evaluate(
    stepper: &mut Stepper<'_>,
    host: &mut Recorder,
    observe: Observer<'_>,
) -> Result<Result<Answer, Failure>, TestCaseError> {
    observe(stepper, None)?;
    for _ in 0..FUEL {
        match stepper.step(host) {
            Ok(Some(step)) => observe(stepper, Some(&step))?,
            Ok(None) => return Ok(Ok(stepper.value().expect("only a value takes no step"))),
            Err(Stop::Failed(failure)) => return Ok(Err(*failure)),
            Err(Stop::Stuck(term)) => return Err(TestCaseError::fail(format!("stuck on {term}"))),
        }
    }
    Err(TestCaseError::reject("out of fuel"))
}
