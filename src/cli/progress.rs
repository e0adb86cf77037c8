//! A progress bar on standard error, which shows only on a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::tools::Progress;

/// It erases itself when it is dropped.
pub(crate) fn bar() -> impl Progress {
    let style = ProgressStyle::with_template("{msg} [{bar:30}] {pos}/{len}, {elapsed}").expect("the template is valid");
    ProgressBar::no_length().with_style(style.progress_chars("=> ")).with_finish(ProgressFinish::AndClear)
}

impl Progress for ProgressBar {
    fn begin(&self, phase: &str, steps: usize) {
        self.update(|state| {
            state.set_len(steps as u64);
            state.set_pos(0);
        });
        self.set_message(phase.to_owned());
    }

    fn step(&self) {
        self.inc(1);
    }
}
