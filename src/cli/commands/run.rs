//! `lariat run`.

use std::process::ExitCode;

use clap::Args;

use crate::cli::console::{Channel, print_line};
use crate::cli::engine::EngineOptions;
use crate::cli::report::Reporter;
use crate::machine::Sort;

/// Run a program and print its value; if that is code, run the code
#[derive(Args)]
#[command(after_help = "\
Examples:
  lariat run power.lrt 5
  lariat run --timeout 10 --max-heap 256M pipeline.lrt < data.csv
  lariat run --casts naive --stats quicksort.lrt 1000
  lariat run --engine hyper power.lar
  echo '6 * 7' | lariat run -")]
pub(crate) struct Run {
    #[command(flatten)]
    engine: EngineOptions,
}

impl Run {
    pub fn execute(self, reporter: Reporter) -> ExitCode {
        #[cfg(feature = "dhat-heap")]
        crate::cli::signals::start_profiler();

        self.engine.perform(reporter, Channel::Stdout, |job, machine| {
            let generated = job.run(machine)?;
            if machine.sort() != Sort::Unit {
                print_line(&machine.show().map_err(|failure| job.explain(failure))?)?;
            }
            if generated && machine.sort() == Sort::Function {
                reporter.hint("the generated code is a function, so nothing called it; `lariat gen` prints its source");
            }
            Ok(())
        })
    }
}
