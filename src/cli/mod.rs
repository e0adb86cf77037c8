//! The `lariat` command. This is not part of the library's API.
//!
//! Each subcommand is a file in `commands`, with its options and an `execute` method.

mod commands;
mod console;
mod engine;
mod invocation;
mod options;
mod output_file;
mod picture;
mod progress;
mod quantity;
mod repl;
mod report;
mod shorthand;
mod signals;
mod stats;
mod watchdog;

use std::env;
use std::process::ExitCode;

use clap::Parser;

use self::commands::Command;
use self::report::{ErrorFormat, Reporter};
use crate::{Error, Kind};

/// A gradually typed language for programs that generate programs
#[derive(Parser)]
#[command(
    name = "lariat",
    version,
    propagate_version = true,
    arg_required_else_help = true,
    after_help = "\
Examples:
  lariat run power.lrt 5      Run a program, and the code that it generates
  lariat gen power.lrt 5      Print that code
  lariat                      Start an interactive session
  lariat run --help           Learn more about a command

Exit status:
  0 success   1 syntax or type error   2 usage or file   3 blame   4 run-time error   5 limit"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// How to write errors and warnings; `json` gives one object on each line
    #[arg(long, global = true, value_enum, value_name = "FORMAT", default_value_t, display_order = 100)]
    error_format: ErrorFormat,
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    lariat_vm::memory::watch(watchdog::out_of_memory, execute)
}

fn execute() -> ExitCode {
    let status = match Cli::try_parse_from(shorthand::with_implied_command(env::args_os().collect())) {
        Ok(cli) => {
            let reporter = *watchdog::LAST_REPORTER.get_or_init(|| Reporter { format: cli.error_format });
            cli.command.execute(reporter)
        }
        Err(usage) if usage.use_stderr() => {
            let _ = usage.print();
            ExitCode::from(Kind::Usage.exit_code())
        }
        Err(help) => Reporter { format: ErrorFormat::Human }.conclude(help.print().map_err(Error::output)),
    };
    signals::before_exit();
    status
}
