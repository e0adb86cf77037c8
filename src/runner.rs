//! Setting up one run.

use std::fmt;
use std::io::{self, Read, Write};
use std::sync::Arc;
use std::time::Duration;

use lariat_vm::Settings;

use crate::input::Input;
use crate::machine::{Job, Vm};
use crate::streams::{FileAccess, Streams};
use crate::{Error, Instance, Interrupter, Native, Outcome, Program};

/// One run of a [`Program`], on a heap of its own.
///
/// By default it has no arguments, no input, no files and no timeout, and it prints to standard output.
///
/// ```
/// let program = lariat::compile(r#"while not (at_eof ()) do print (arg 0 ^ read_line ()) done"#)?;
/// let mut printed = Vec::new();
/// program
///     .runner()
///     .arguments(["> "])
///     .input("one\ntwo\n".as_bytes())
///     .output(&mut printed)
///     .max_heap(16 << 20)
///     .timeout(std::time::Duration::from_secs(60))
///     .run()?;
/// assert_eq!(printed, b"> one\n> two\n");
/// # Ok::<(), lariat::Error>(())
/// ```
#[must_use = "a runner does nothing until `run`, `generate` or `instantiate` is called"]
pub struct Runner<'a> {
    program: Program,
    setup: Setup<'a>,
}

/// What a runner has been told.
pub(crate) struct Setup<'a> {
    pub streams: Streams<'a>,
    pub settings: Settings,
    pub timeout: Option<Duration>,
    pub interrupter: Option<Interrupter>,
}

impl<'a> Setup<'a> {
    fn start(self, program: &'a Program) -> (Job<'a>, Vm<'a>) {
        let (Setup { streams, settings, timeout, interrupter }, context) = (self, program.elaborated.context());
        let machine = Vm::new(context.program, &program.executable, settings);
        (Job { context, streams, settings, timeout, interrupter }, machine)
    }
}

impl<'a> Runner<'a> {
    pub(crate) fn new(program: Program) -> Self {
        let mut streams = Streams::new(io::empty(), io::stdout());
        streams.functions = Arc::clone(&program.elaborated.functions);
        Runner { program, setup: Setup { streams, settings: Settings::default(), timeout: None, interrupter: None } }
    }

    /// What `arg` and `arg_count` see.
    pub fn arguments(mut self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.setup.streams.arguments = arguments.into_iter().map(Into::into).collect();
        self
    }

    /// What `read_line`, `read_all` and `at_eof` read, in UTF-8 or UTF-16. It may be read further than the program
    /// gets.
    pub fn input(mut self, input: impl Read + 'a) -> Self {
        self.setup.streams.input = Input::new(input);
        self
    }

    /// Where `print` and `write` send text. Pass a `&mut Vec<u8>` to capture the text, even that of a run that fails.
    ///
    /// It is flushed before the program waits for input, and when the run ends.
    pub fn output(mut self, output: impl Write + 'a) -> Self {
        self.setup.streams.output = Box::new(output);
        self
    }

    /// Where `print_error` writes. The default is standard error.
    pub fn error_output(mut self, output: impl Write + 'a) -> Self {
        self.setup.streams.error_output = Box::new(output);
        self
    }

    /// Lets `read_file` and `write_file` reach every file that this process can. Otherwise each is an error of the
    /// kind [`Kind::Io`](crate::Kind::Io).
    pub fn allow_files(mut self, allowed: bool) -> Self {
        self.setup.streams.files = if allowed { FileAccess::Allowed } else { FileAccess::Denied };
        self
    }

    /// The most bytes of live heap and stack. The default is 2 GiB.
    pub fn max_heap(mut self, bytes: usize) -> Self {
        self.setup.settings.max_heap = bytes;
        self
    }

    /// The most nodes of generated code to print or compile, with shared parts unfolded. The default is 20 million.
    pub fn max_code_size(mut self, nodes: usize) -> Self {
        self.setup.settings.max_code_size = nodes;
        self
    }

    /// Stops the run after this long, as an [`Interrupter`] would, but with [`Limit::Time`](crate::Limit::Time).
    pub fn timeout(mut self, time: Duration) -> Self {
        self.setup.timeout = Some(time);
        self
    }

    /// Lets another thread stop the run.
    pub fn interrupter(mut self, interrupter: &Interrupter) -> Self {
        self.setup.interrupter = Some(interrupter.clone());
        self
    }

    /// When to compile to machine code. See [`Native`] for the default.
    pub fn native(mut self, when: Native) -> Self {
        self.setup.settings.native = when.for_the_vm();
        self
    }

    /// Collects garbage at every allocation, to test the VM.
    #[doc(hidden)]
    pub fn collect_always(mut self) -> Self {
        self.setup.settings.collect_always = true;
        self
    }

    /// Runs the program, as `lariat run` does: if its value is code, that runs too and gives the outcome.
    ///
    /// # Errors
    ///
    /// Blame, a run-time error, a limit, an interrupt, a failure of the input or output, or a call of `exit`.
    pub fn run(self) -> Result<Outcome, Error> {
        let (mut job, mut machine) = self.setup.start(&self.program);
        job.run(&mut machine)?;
        Ok(Outcome { elaborated: Arc::clone(&self.program.elaborated), runtime: Box::new(machine.runtime) })
    }

    /// Runs the program, and gives the code that it generates as a program of its own, as `lariat gen` does.
    ///
    /// The code is closed and well typed. It calls registered functions by their names.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run). A value that is not code is [`Kind::Type`](crate::Kind::Type) if its type shows
    /// that, and otherwise [`Kind::Blame`](crate::Kind::Blame).
    pub fn generate(self) -> Result<String, Error> {
        let (mut job, mut machine) = self.setup.start(&self.program);
        job.generate(&mut machine)
    }

    /// Runs the program as [`run`](Self::run) does, and keeps it loaded so that its functions can be called.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn instantiate(self) -> Result<Instance<'a>, Error> {
        Instance::new(&self.program, self.setup)
    }
}

impl fmt::Debug for Runner<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Runner").field("program", &self.program).finish_non_exhaustive()
    }
}
