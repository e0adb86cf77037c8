//! Stopping a run from outside it, on request or at a deadline.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;
use std::time::Duration;

use crate::{Error, Kind};

/// Stops runs from any thread. Its clones all stop the same runs.
///
/// ```
/// let program = lariat::compile("while true do () done")?;
/// let interrupter = lariat::Interrupter::new();
/// let remote = interrupter.clone();
/// std::thread::spawn(move || remote.interrupt());
///
/// let error = program.runner().interrupter(&interrupter).run().unwrap_err();
/// assert_eq!(error.kind(), lariat::Kind::Interrupted);
/// # Ok::<(), lariat::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Interrupter(Arc<State>);

#[derive(Default)]
struct State {
    /// It is set under the lock of `runs`, but each call from Rust reads it without.
    interrupted: AtomicBool,
    runs: Mutex<Vec<Weak<Stop>>>,
}

/// Makes one engine stop.
pub(crate) type Stop = dyn Fn() + Send + Sync;

impl Interrupter {
    /// An interrupter that has not been used.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends every run that was given this interrupter, and any that is given it later, with [`Kind::Interrupted`].
    ///
    /// A run that is inside a registered function, or waiting on its input or output, ends when that returns.
    pub fn interrupt(&self) {
        let runs = self.runs();
        self.0.interrupted.store(true, Ordering::SeqCst);
        runs.iter().filter_map(Weak::upgrade).for_each(|stop| stop());
    }

    #[inline]
    pub(crate) fn has_been_used(&self) -> bool {
        self.0.interrupted.load(Ordering::SeqCst)
    }

    /// Calls `stop` on an interrupt, for as long as the caller keeps it alive.
    pub(crate) fn attach(&self, stop: &Arc<Stop>) {
        let mut runs = self.runs();
        runs.retain(|run| run.strong_count() > 0);
        runs.push(Arc::downgrade(stop));
        if self.has_been_used() {
            stop();
        }
    }

    /// Once this returns, `stop` is not being called and will not be.
    pub(crate) fn detach(&self, stop: &Arc<Stop>) {
        self.runs().retain(|run| !run.ptr_eq(&Arc::downgrade(stop)));
    }

    fn runs(&self) -> MutexGuard<'_, Vec<Weak<Stop>>> {
        self.0.runs.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Interrupter {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Interrupter").field("interrupted", &self.has_been_used()).finish()
    }
}

/// Does `work`, and calls `stop` if it outlasts `limit`. Also tells whether it did.
pub(crate) fn with_deadline<T>(limit: Duration, stop: &Stop, work: impl FnOnce() -> T) -> Result<(T, bool), Error> {
    thread::scope(|scope| {
        let (working, finished) = mpsc::channel::<()>();
        let timer = thread::Builder::new().spawn_scoped(scope, move || {
            let expired = finished.recv_timeout(limit) == Err(RecvTimeoutError::Timeout);
            if expired {
                stop();
            }
            expired
        });
        let timer = timer.map_err(|error| Error::new(Kind::Limit, format!("cannot start the timer: {error}")))?;
        let result = work();
        drop(working);
        Ok((result, timer.join().unwrap_or(false)))
    })
}
