//! The signals that a command handles, and how the process ends.

use std::fs;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::SIGINT;

/// Set by the signal handler.
static CTRL_C: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Dropping it writes `dhat-heap.json` and the totals.
#[cfg(feature = "dhat-heap")]
static PROFILER: std::sync::Mutex<Option<dhat::Profiler>> = std::sync::Mutex::new(None);

#[cfg(feature = "dhat-heap")]
pub(crate) fn start_profiler() {
    if let Ok(mut profiler) = PROFILER.lock() {
        *profiler = Some(dhat::Profiler::new_heap());
    }
}

/// A signal whose handler cannot be set keeps its default action of ending the process.
pub(crate) fn install_handlers() {
    if !inherits_ignored_ctrl_c() {
        let _ = signal_hook::flag::register(SIGINT, Arc::clone(&CTRL_C));
    }
    // A write past `ulimit -f` then fails as on a full disk, and can be undone.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}

/// A shell starts a background job this way, so that Ctrl-C stops only the job in front. Only Linux tells safe code.
fn inherits_ignored_ctrl_c() -> bool {
    let status = fs::read("/proc/self/status").unwrap_or_default();
    let status = String::from_utf8_lossy(&status);
    let ignored = status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.is_some_and(|ignored| ignored >> (SIGINT - 1) & 1 == 1)
}

pub(crate) fn ctrl_c_was_pressed() -> bool {
    CTRL_C.load(Ordering::Relaxed)
}

/// For a session, where Ctrl-C stops one input and not the process.
pub(crate) fn forget_ctrl_c() {
    CTRL_C.store(false, Ordering::Relaxed);
}

/// The last step of every way out. After Ctrl-C it does not return: a shell ends its loop or script only if the
/// command died by the signal, whatever status it might have exited with.
pub(crate) fn before_exit() {
    #[cfg(feature = "dhat-heap")]
    if let Ok(mut profiler) = PROFILER.lock() {
        *profiler = None;
    }
    if cfg!(unix) && ctrl_c_was_pressed() {
        let _ = signal_hook::low_level::emulate_default_handler(SIGINT);
    }
}
