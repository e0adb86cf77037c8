//! An elaborated program, and the ways that the tests run it.

use lariat_compiler::cc::{self, Entry};
use lariat_compiler::front::{self, Front, Source};
use lariat_compiler::source::SourceMap;
use lariat_compiler::syntax::Notation;
use lariat_reference::{Answer, ConfigurationChecker, Options, Semantics, Stepper, Stop, check_reified};
use lariat_vm::{Failure, Host};

use crate::host::Recorder;

pub const BOTH: [Semantics; 2] = [Semantics::Sequences, Semantics::Hyper];

pub struct Program {
    pub cc: cc::Program,
    pub entry: Entry,
    pub sources: SourceMap,
}

impl Program {
    pub fn new(text: &str) -> Program {
        Program::read(text, Notation::Lrt).unwrap_or_else(|errors| panic!("{errors}"))
    }

    pub fn read(text: &str, notation: Notation) -> Result<Program, String> {
        let mut front = Front::new(front::Options::default());
        let checked = front.add_source(Source { notation, ..Source::text("test", text) }, None);
        let entry = checked.entry.ok_or_else(|| format!("{:?}", checked.diagnostics))?;
        let (cc, sources) = front.into_parts();
        Ok(Program { cc, entry, sources })
    }

    pub fn stepper(&self, options: Options) -> Stepper<'_> {
        Stepper::new(&self.cc, &self.entry, options).unwrap()
    }

    /// The text of the program's value. If that is code, it is run first.
    pub fn run(&self, options: Options) -> Result<String, Failure> {
        let (mut stepper, host) = (Stepper::new(&self.cc, &self.entry, options)?, &mut Recorder::default());
        let mut value = stepper.run(host)?;
        if value.is_code() {
            value = stepper.run_code(&value, host)?;
        }
        stepper.show(&value)
    }

    /// Prints what `lariat run` would, and asserts progress, preservation and scope safety on the way.
    pub fn run_checked(&self, semantics: Semantics, host: &mut Recorder) -> Result<(), Failure> {
        let mut stepper = self.stepper(Options::new(semantics));
        let mut value = step_checked(&mut stepper, host)?;
        if let Some(code) = stepper.reify(&value)? {
            check_reified(&self.cc, &code, None).unwrap();
            stepper.start_code(&value);
            value = step_checked(&mut stepper, host)?;
        }
        if !value.is_unit() {
            host.print(&stepper.show(&value)?).unwrap();
        }
        Ok(())
    }
}

/// A check takes time in the depth of the context, so after this many steps only some are checked.
const ALWAYS_CHECKED: usize = 1500;
const STRIDE: usize = 23;

fn step_checked(stepper: &mut Stepper<'_>, host: &mut Recorder) -> Result<Answer, Failure> {
    let (mut checker, mut rule) = (ConfigurationChecker::default(), "elaboration");
    let mut steps = 0;
    loop {
        if steps < ALWAYS_CHECKED || steps.is_multiple_of(STRIDE) {
            checker.check(stepper).unwrap_or_else(|error| panic!("ill typed after {rule}: {error}"));
        }
        steps += 1;
        match stepper.step(host) {
            Ok(Some(step)) => rule = step.rule,
            Ok(None) => return Ok(stepper.value().unwrap()),
            Err(Stop::Failed(failure)) => return Err(*failure),
            Err(Stop::Stuck(term)) => panic!("stuck on {term}"),
        }
    }
}
