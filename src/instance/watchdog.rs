//! A timeout for each of many short calls, which costs a call no clock and no system call.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use lariat_vm::Interrupter;

use crate::{Error, Kind};

/// How often the thread looks, within one timeout. A call is stopped late by at most one interval.
const LOOKS: u32 = 16;
const SHORTEST_INTERVAL: Duration = Duration::from_millis(1);

const IDLE: u64 = 0;

#[derive(Default)]
struct Shared {
    /// The number of the running call. Whoever sets it back to `IDLE` decides whether the call ran out of time.
    running: AtomicU64,
    /// Held from that decision until the interrupt has been sent.
    stopping: Mutex<()>,
}

pub(super) struct Watchdog {
    pub timeout: Duration,
    shared: Arc<Shared>,
    machine: Interrupter,
    calls: u64,
    /// Dropping it ends the thread.
    _alive: Sender<()>,
}

impl Watchdog {
    pub fn new(timeout: Duration, machine: Interrupter) -> Result<Watchdog, Error> {
        let (shared, (alive, dropped)) = (Arc::<Shared>::default(), mpsc::channel::<()>());
        let watchdog =
            Watchdog { timeout, shared: shared.clone(), machine: machine.clone(), calls: IDLE, _alive: alive };
        let watch = move || {
            let (interval, mut seen, mut since) = ((timeout / LOOKS).max(SHORTEST_INTERVAL), IDLE, Instant::now());
            let mut pause = interval;
            while dropped.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                let running = shared.running.load(Relaxed);
                if running != seen {
                    (seen, since) = (running, Instant::now());
                }
                let left = timeout.saturating_sub(since.elapsed());
                pause = if seen == IDLE || left.is_zero() { interval } else { interval.min(left) };
                if seen != IDLE && left.is_zero() {
                    let _stopping = shared.stopping.lock().unwrap_or_else(PoisonError::into_inner);
                    if shared.running.compare_exchange(seen, IDLE, SeqCst, SeqCst).is_ok() {
                        machine.interrupt();
                    }
                }
            }
        };
        match thread::Builder::new().spawn(watch) {
            Ok(_) => Ok(watchdog),
            Err(error) => Err(Error::new(Kind::Limit, format!("cannot start the timer: {error}"))),
        }
    }

    #[inline]
    pub fn begin(&mut self) {
        self.calls += 1;
        self.shared.running.store(self.calls, Relaxed);
    }

    /// Tells whether the call ran out of time. No interrupt is left over for the next.
    #[inline]
    pub fn end(&self) -> bool {
        let expired = self.shared.running.swap(IDLE, SeqCst) == IDLE;
        if expired {
            let _sent = self.shared.stopping.lock().unwrap_or_else(PoisonError::into_inner);
            self.machine.clear();
        }
        expired
    }
}
