//! The subcommands. Each one's help is the comment and the `after_help` on its struct.

mod check;
mod completions;
mod dump;
mod generate;
mod lattice;
mod lsp;
mod profile;
mod repl;
mod run;
mod study;
mod trace;

use std::process::ExitCode;

use clap::Subcommand;

use super::report::Reporter;

#[derive(Subcommand)]
pub(crate) enum Command {
    Run(run::Run),
    Gen(generate::Generate),
    Check(check::Check),
    Repl(repl::Repl),
    Trace(trace::Trace),
    Dump(dump::Dump),
    Lattice(lattice::Lattice),
    Profile(profile::Profile),
    Study(study::Study),
    Lsp(lsp::Lsp),
    Completions(completions::Completions),
}

impl Command {
    pub fn execute(self, reporter: Reporter) -> ExitCode {
        match self {
            Command::Run(command) => command.execute(reporter),
            Command::Gen(command) => command.execute(reporter),
            Command::Check(command) => command.execute(reporter),
            Command::Repl(command) => command.execute(reporter),
            Command::Trace(command) => command.execute(reporter),
            Command::Dump(command) => command.execute(reporter),
            Command::Lattice(command) => command.execute(reporter),
            Command::Profile(command) => command.execute(reporter),
            Command::Study(command) => command.execute(reporter),
            Command::Lsp(command) => command.execute(reporter),
            Command::Completions(command) => command.execute(reporter),
        }
    }
}
