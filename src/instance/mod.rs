//! A program that has run and stays loaded, so that Rust can call its functions.

mod arguments;
mod callable;
mod roots;
mod watchdog;

use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::sync::Arc;

use lariat_compiler::cc::{self, Typing};
use lariat_compiler::runtime::{Runtime, outside_a_run};
use lariat_vm::{Failure, Host, Refused, View};

pub use self::arguments::Arguments;
pub use self::callable::Callable;
pub(crate) use self::callable::may_be_called;
use self::callable::{Description, Signature};
use self::roots::Roots;
use self::watchdog::Watchdog;
use crate::interrupt::Stop;
use crate::machine::{conclude, require_closed};
use crate::runner::Setup;
use crate::streams::Streams;
use crate::{Data, Diagnostic, Error, Interrupter, Kind, Program};

/// A [`Program`] that has run, and whose functions Rust can now call, any number of times, on the same heap.
///
/// ```
/// let program = lariat::compile(
///     "let rec power n x : ``Int'' = if n = 0 then ``1'' else ``~x * ~(power (n - 1) x)''
///      let specialise (n : Int) = ``fun (x : Int). ~(power n ``x'')''",
/// )?;
/// let mut instance = program.runner().instantiate()?;
/// let specialise = instance.function("specialise")?;
/// let cube: lariat::Callable = instance.call(&specialise, (3,))?;
/// assert_eq!(instance.call::<i64>(&cube, (5,))?, 125);
/// # Ok::<(), lariat::Error>(())
/// ```
///
/// It keeps the input, output and limits of its [`Runner`](crate::Runner). The timeout applies to each call afresh.
pub struct Instance<'a> {
    program: Program,
    runtime: Box<Runtime>,
    streams: Streams<'a>,
    watchdog: Option<Watchdog>,
    /// The interrupter, and what it calls for as long as that is alive.
    interrupter: Option<(Interrupter, Arc<Stop>)>,
    roots: Roots,
    /// The program's value, if it is a function.
    value: Option<Callable>,
}

/// What a call from Rust gives: [`Data`], or a [`Callable`] for a function or the closed code of one.
pub trait Answer: sealed::Answer {}

impl<T: sealed::Answer> Answer for T {}

mod sealed {
    use lariat_vm::DataType;

    use super::{Callable, Data, Error, Instance};

    pub trait Answer: Sized {
        const TYPE: Option<DataType>;

        /// Takes the machine's result, which a call of `function` has just given.
        fn take(instance: &mut Instance<'_>, function: &Callable) -> Result<Self, Error>;
    }

    impl<T: Data> Answer for T {
        const TYPE: Option<DataType> = Some(T::TYPE);

        #[inline]
        fn take(instance: &mut Instance<'_>, function: &Callable) -> Result<T, Error> {
            let exchange = &mut instance.runtime.machine().exchange(function.0.description.span);
            T::take(exchange.result(), exchange).map_err(|refused| instance.refusal(refused))
        }
    }

    impl Answer for Callable {
        const TYPE: Option<DataType> = None;

        fn take(instance: &mut Instance<'_>, function: &Callable) -> Result<Callable, Error> {
            instance.keep(function.0.description_of_result())
        }
    }
}

impl<'a> Instance<'a> {
    pub(crate) fn new(program: &Program, setup: Setup<'a>) -> Result<Self, Error> {
        let Setup { mut streams, settings, timeout, interrupter } = setup;
        streams.input.most_bytes = settings.max_heap;
        let executable = program.executable_for_calls()?;
        let runtime = Box::new(Runtime::new(executable, settings));
        let watchdog = timeout.map(|timeout| Watchdog::new(timeout, runtime.interrupter())).transpose()?;
        let mut instance = Instance {
            program: program.clone(),
            runtime,
            streams,
            watchdog,
            interrupter: None,
            roots: Roots::default(),
            value: None,
        };
        interrupter.inspect(|interrupter| instance.set_interrupter(interrupter));
        instance.supervise(|runtime, program, host| Ok(runtime.run(program, executable, host)?))?;
        let description = instance.run_if_code(instance.description_of_value())?;
        if instance.runtime.machine().result_is_function() {
            instance.value = Some(instance.keep(description)?);
        }
        Ok(instance)
    }

    /// The function that the program's value is. If that was code, it is the function that the code gave.
    ///
    /// # Errors
    ///
    /// [`Kind::Type`], if the value is no function.
    pub fn value(&self) -> Result<Callable, Error> {
        self.value.clone().ok_or_else(|| self.not_a_function(&self.description_of_value(), Kind::Type))
    }

    /// The function that the program's own file last defines with this name, at its top level. If the variable holds
    /// code, that is compiled and run now.
    ///
    /// # Errors
    ///
    /// [`Kind::Type`] if there is no such variable, or its type shows that it is no function; [`Kind::Blame`] if only
    /// its value does, or if it is code with a free variable; and any error in running code.
    pub fn function(&mut self, name: &str) -> Result<Callable, Error> {
        let context = self.program.elaborated.context();
        let Some(&variable) = self.program.elaborated.definitions.iter().rfind(|&&variable| {
            context.program.tree[variable].name.is_some_and(|own| context.program.symbols.names.text(own) == name)
        }) else {
            return Err(Error::new(Kind::Type, format!("the program defines no `{name}` at its top level")));
        };
        let info = context.program.tree[variable];
        let description = Description { ty: info.ty, symbols: None, span: info.span };
        description.require_function(info.ty, context)?;
        self.runtime.recall(variable);
        self.keep(description)
    }

    /// Calls a function. The arguments and the result are copied, and their Rust types must agree with the function's
    /// type wherever that has no `?`. With fewer arguments than it takes, the result is a [`Callable`].
    ///
    /// However a call ends, the instance can be used again. What the call had written by then stays written.
    ///
    /// # Errors
    ///
    /// [`Kind::Type`], before anything runs, if the types disagree; [`Kind::Blame`] if a `?` hid that;
    /// [`Kind::Usage`] for a function of another instance; and otherwise as for [`Runner::run`](crate::Runner::run).
    ///
    /// # Panics
    ///
    /// If a registered function does, once the machine has been left in order.
    #[inline]
    pub fn call<R: Answer>(&mut self, function: &Callable, arguments: impl Arguments) -> Result<R, Error> {
        self.apply(function, arguments)
    }

    #[inline]
    fn apply<R: Answer, A: Arguments>(&mut self, function: &Callable, mut arguments: A) -> Result<R, Error> {
        if !self.roots.owns(function) {
            return Err(Error::new(Kind::Usage, "the function belongs to another instance"));
        }
        let (kept, signature) = (&*function.0, const { &Signature { arguments: A::TYPES, result: R::TYPE } });
        kept.check(signature, self.program.elaborated.context())?;
        let (machine, span) = (self.runtime.machine(), kept.description.span);
        self.roots.release_dropped(machine);
        if let Err(refused) = machine.begin_call().and_then(|()| arguments.pass(&mut machine.exchange(span))) {
            return Err(self.refusal(refused.reword(|what| format!("Rust passed {what}"))));
        }
        let called = self.supervise(|runtime, program, host| runtime.call(program, kept.root, span, host));
        let copied = arguments.copy_back(&mut self.runtime.machine().exchange(span));
        called?;
        copied.map_err(|refused| self.refusal(refused))?;
        R::take(self, function)
    }

    /// Lets this interrupter stop calls, in place of any earlier one. One that has been used stops every call.
    pub fn set_interrupter(&mut self, interrupter: &Interrupter) {
        let machine = self.runtime.interrupter();
        self.interrupter.take().inspect(|(earlier, stop)| earlier.detach(stop));
        machine.clear();
        let stop: Arc<Stop> = Arc::new(move || machine.interrupt());
        interrupter.attach(&stop);
        self.interrupter = Some((interrupter.clone(), stop));
    }

    /// Does the machine's work under the timeout and the interrupter, and flushes what it printed.
    #[inline]
    fn supervise(
        &mut self,
        work: impl FnOnce(&mut Runtime, &cc::Program, &mut dyn Host) -> Result<(), Box<Failure>>,
    ) -> Result<(), Error> {
        if let Some((_, stop)) = self.interrupter.as_ref().filter(|(interrupter, _)| interrupter.has_been_used()) {
            stop();
        }
        self.watchdog.iter_mut().for_each(Watchdog::begin);
        let program = &self.program.elaborated.program;
        let result = panic::catch_unwind(AssertUnwindSafe(|| work(&mut self.runtime, program, &mut self.streams)));
        let has_expired = self.watchdog.as_ref().is_some_and(Watchdog::end);
        match result {
            Ok(Ok(())) if !self.streams.has_written => Ok(()),
            Ok(result) => self.conclude(result, has_expired),
            Err(payload) => panic::resume_unwind(payload),
        }
    }

    /// Kept apart, since moving a `Failure` about would take a third of a short call.
    #[inline(never)]
    fn conclude(&mut self, result: Result<(), Box<Failure>>, has_expired: bool) -> Result<(), Error> {
        let expired = self.watchdog.as_ref().filter(|_| has_expired).map(|watchdog| watchdog.timeout);
        conclude(result.map_err(|failure| *failure), expired, &mut self.streams, self.program.elaborated.context())
    }

    #[cold]
    fn refusal(&mut self, refused: Refused) -> Error {
        let failure = self.runtime.explain(&self.program.elaborated.program, refused);
        self.explain(failure)
    }

    fn explain(&self, failure: Failure) -> Error {
        self.program.elaborated.context().failure(failure, self.streams.input.most_bytes)
    }

    fn description_of_value(&self) -> Description {
        let context = self.program.elaborated.context();
        Description { ty: context.entry.ty, symbols: None, span: context.result_span() }
    }

    fn not_a_function(&self, description: &Description, kind: Kind) -> Error {
        let place = self.program.elaborated.context().place(description.span);
        Diagnostic::new(kind, "expected a function, but found another value").with_label(place, "from here").into()
    }

    /// If the machine's result is code, its value takes its place. The code itself gives that value's exact type.
    fn run_if_code(&mut self, description: Description) -> Result<Description, Error> {
        if !matches!(self.runtime.result().view(), View::Code) {
            return Ok(description);
        }
        let context = self.program.elaborated.context();
        let code = self.runtime.reify(context.program, self.runtime.result());
        let code = code.map_err(|limit| self.explain(outside_a_run(limit)))?;
        require_closed(context, &code)?;
        let typing = Typing::new(&context.program.symbols, &code);
        let ty = typing.of(code.root);
        self.supervise(|runtime, program, host| Ok(runtime.run_code(program, code, host)?))?;
        Ok(Description { ty, symbols: Some(Rc::new(typing.symbols)), ..description })
    }

    /// Keeps the machine's result, which must be a function or the code of one.
    fn keep(&mut self, description: Description) -> Result<Callable, Error> {
        let description = self.run_if_code(description)?;
        if !self.runtime.machine().result_is_function() {
            return Err(self.not_a_function(&description, Kind::Blame));
        }
        Ok(self.roots.keep_result(self.runtime.machine(), description))
    }
}

impl fmt::Debug for Instance<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Instance").field("program", &self.program).finish_non_exhaustive()
    }
}
