//! `lariat study`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{Args, ValueEnum};

use crate::cli::invocation::Invocation;
use crate::cli::report::Reporter;
use crate::cli::{output_file, picture, progress, quantity};
use crate::tools::study::{self, Plan, SMALLEST_SIZE};
use crate::{Error, Kind};

/// Repeat the paper's quicksort experiment, with a table, CSV and a log-log plot
#[derive(Args)]
#[command(after_help = "\
The typed, mixed and untyped sorts are built in. Each runs with efficient and with naive casts, as n doubles from 64.

Examples:
  lariat study quicksort
  lariat study quicksort --max-n 512 -o small.svg
  lariat study quicksort --csv - > times.csv")]
pub(crate) struct Study {
    /// The experiment
    #[arg(value_enum, default_value = "quicksort")]
    name: Experiment,

    /// Where to write the plot
    #[arg(short, long, value_name = "OUT.svg", default_value = "quicksort.svg")]
    output: PathBuf,

    /// Where to write the measurements [default: beside the plot]
    #[arg(long, value_name = "OUT.csv")]
    csv: Option<PathBuf>,

    /// The largest array to sort
    #[arg(long, value_name = "N", default_value_t = 4096)]
    #[arg(value_parser = clap::value_parser!(u32).range(2 * SMALLEST_SIZE as i64..))]
    max_n: u32,

    /// Give a sort no larger array once it has taken this long
    #[arg(long, value_name = "SECONDS", default_value = "0.5", value_parser = quantity::seconds)]
    max_time: Duration,
}

#[derive(Clone, Copy, ValueEnum)]
enum Experiment {
    Quicksort,
}

impl Study {
    pub fn execute(self, reporter: Reporter) -> ExitCode {
        let Experiment::Quicksort = self.name;
        Invocation::perform(reporter, None, |invocation| {
            let csv = self.csv_path();
            if output_file::collide(&self.output, &csv)? {
                return Err(Error::new(Kind::Usage, "the plot and the CSV need different files"));
            }
            let interrupter = invocation.interrupter.clone();
            let plan = Plan { largest_size: self.max_n as usize, longest_run: self.max_time, interrupter };
            let study = study::Study::conduct(&plan, &progress::bar())?;
            picture::deliver(&study.summary(), &[(&self.output, study.plot()), (&csv, study.csv())])
        })
    }

    fn csv_path(&self) -> PathBuf {
        match &self.csv {
            Some(path) => path.clone(),
            None if output_file::is_standard_output(&self.output) => "quicksort.csv".into(),
            None => self.output.with_extension("csv"),
        }
    }
}
