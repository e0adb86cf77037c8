//! Ctrl-C, `--timeout`, and the other ways that a command ends in the middle of its work.
//!
//! The watchdog first asks the engine to stop, which lets the error say where the program was. If nothing answers,
//! because the command is compiling or waiting on a stream, it reports and ends the process itself.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, mpsc};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use super::report::{ErrorFormat, Reporter};
use super::{console, signals};
use crate::replace;
use crate::{Diagnostic, Error, Interrupter, Kind, Limit};

const POLL_PERIOD: Duration = Duration::from_millis(10);
/// How long an engine has to answer an interrupt.
const GRACE: Duration = Duration::from_millis(200);
/// How long a last write may block.
const PATIENCE: Duration = Duration::from_millis(500);

/// A thread that only writes needs little, and there may be little left.
const WRITER_STACK_BYTES: usize = 512 << 10;

/// For `out_of_memory`, which is called with no context.
pub(crate) static LAST_REPORTER: OnceLock<Reporter> = OnceLock::new();

/// What to do about work that ignores an interrupt.
#[derive(Clone, Copy)]
pub(crate) enum Unresponsive {
    Exit(Reporter),
    /// An interactive session has definitions to lose.
    Wait,
}

/// A command starts one. Its thread lasts as long as the process.
pub(crate) struct Watchdog {
    shared: Arc<Shared>,
    thread: Thread,
}

#[derive(Default)]
struct Shared {
    /// The watchdog holds this lock while it ends the process, so the two threads never both report.
    work: Mutex<Option<Work>>,
}

struct Work {
    interrupter: Interrupter,
    started: Instant,
    timeout: Option<Duration>,
}

impl Work {
    fn expired(&self) -> Option<Limit> {
        self.timeout.filter(|&timeout| self.started.elapsed() >= timeout).map(Limit::Time)
    }
}

impl Watchdog {
    pub fn start(unresponsive: Unresponsive) -> Result<Self, Error> {
        let shared = Arc::<Shared>::default();
        let watched = Arc::clone(&shared);
        let thread = thread::Builder::new().spawn(move || watched.keep_watch(unresponsive));
        let thread = thread.map_err(|error| Error::new(Kind::Limit, format!("cannot start a thread: {error}")))?;
        signals::install_handlers();
        Ok(Watchdog { shared, thread: thread.thread().clone() })
    }

    /// Does `work`, which should pass the interrupter on to its engine.
    pub fn watch<T>(
        &self,
        timeout: Option<Duration>,
        work: impl FnOnce(&Interrupter) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let interrupter = Interrupter::new();
        *self.shared.work() = Some(Work { interrupter: interrupter.clone(), started: Instant::now(), timeout });
        self.thread.unpark();
        let result = work(&interrupter);
        let expired = self.shared.work().take().and_then(|work| work.expired());
        result.map_err(|error| attributed(error, expired))
    }
}

impl Shared {
    fn work(&self) -> MutexGuard<'_, Option<Work>> {
        self.work.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn keep_watch(&self, unresponsive: Unresponsive) {
        let mut interrupted_at = None;
        loop {
            while matches!(unresponsive, Unresponsive::Wait) && self.work().is_none() {
                thread::park();
            }
            thread::sleep(POLL_PERIOD);
            // Only now, so that a short run never pays for it.
            console::start_flusher();
            let work = self.work();
            let expired = work.as_ref().and_then(Work::expired);
            if expired.is_none() && !signals::ctrl_c_was_pressed() {
                continue;
            }
            work.iter().for_each(|work| work.interrupter.interrupt());
            let overdue = interrupted_at.get_or_insert_with(Instant::now).elapsed() >= GRACE;
            if overdue && let Unresponsive::Exit(reporter) = unresponsive {
                abandon(attributed(Diagnostic::interrupted().into(), expired), reporter);
            }
        }
    }
}

fn attributed(error: Error, expired: Option<Limit>) -> Error {
    match expired {
        Some(limit) => error.interrupted_by(limit),
        None => error,
    }
}

/// Ends the process while the main thread is still busy. Either stream may be a full pipe that nobody reads.
fn abandon(error: Error, reporter: Reporter) -> ! {
    let _no_file_is_half_written = replace::UNDER_WAY.write();
    report_and_exit(error, reporter)
}

/// Ends the process from within an allocation that the system refused. This thread may hold any lock, so it takes none.
pub(crate) fn out_of_memory() -> ! {
    static REPORTING: AtomicBool = AtomicBool::new(false);
    if REPORTING.swap(true, Ordering::SeqCst) {
        thread::sleep(4 * PATIENCE);
        std::process::exit(Kind::Limit.exit_code().into());
    }
    let reporter = LAST_REPORTER.get().copied().unwrap_or(Reporter { format: ErrorFormat::Human });
    report_and_exit(Diagnostic::out_of_memory().into(), reporter)
}

fn report_and_exit(error: Error, reporter: Reporter) -> ! {
    let status = error.exit_code();
    attempt(|| drop(console::flush_all()));
    attempt(move || reporter.diagnostics(error.diagnostics()));
    signals::before_exit();
    std::process::exit(status.into())
}

fn attempt(write: impl FnOnce() + Send + 'static) {
    let (done, wait) = mpsc::channel::<()>();
    let _ = thread::Builder::new().stack_size(WRITER_STACK_BYTES).spawn(move || {
        write();
        drop(done);
    });
    let _ = wait.recv_timeout(PATIENCE);
}
