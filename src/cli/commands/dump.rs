//! `lariat dump`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ArgGroup, Args};
use lariat_compiler::print::print_cc;
use lariat_vm::{Mode, Span};

use crate::cli::console::print_line;
use crate::cli::invocation::Invocation;
use crate::cli::options::{CastOptions, LanguageOptions};
use crate::cli::report::Reporter;
use crate::error::harmless;
use crate::program::Elaborated;

/// Show a program's casts or its bytecode
#[derive(Args)]
#[command(group = ArgGroup::new("form").required(true).multiple(true), after_help = "\
Examples:
  lariat dump --cc power.lrt
  lariat dump --bytecode power.lrt")]
pub(crate) struct Dump {
    /// The program in the cast calculus, with each cast and its blame label
    #[arg(long, group = "form")]
    cc: bool,

    /// The instructions, with their cast descriptors decoded
    #[arg(long, group = "form")]
    bytecode: bool,

    #[command(flatten)]
    casts: CastOptions,

    #[command(flatten)]
    language: LanguageOptions,

    /// The program, or `-` for standard input
    file: PathBuf,
}

impl Dump {
    pub fn execute(self, reporter: Reporter) -> ExitCode {
        Invocation::perform(reporter, None, |invocation| {
            let elaborated = invocation.load(&self.file, &self.language)?;
            let place = |span: Span| short_place(&elaborated, span);
            if self.cc {
                print_line(print_cc(&elaborated.program, elaborated.entry.root, &place).trim_end())?;
            }
            if self.bytecode {
                let executable = elaborated.compile(Mode { casts: self.casts.mode(), ..Mode::default() })?;
                print_line(executable.disassemble(&place).trim_end())?;
            }
            Ok(())
        })
    }
}

/// `LINE:COLUMN`, after the file's name if the place is in an imported file.
fn short_place(elaborated: &Elaborated, span: Span) -> String {
    let location = elaborated.sources.locate(span);
    if elaborated.sources.files().next().is_some_and(|main| main.name() == location.file) {
        format!("{}:{}", location.line, location.column)
    } else {
        harmless(&location.to_string())
    }
}
