//! The interactive session: read an input, do what it says, and carry on whatever happens.

mod lines;
mod reader;
mod request;
mod session;

use std::io::{self, IsTerminal};
use std::path::Path;

use lines::Lines;
use request::{HELP, Request};
use session::Session;

use lariat_vm::{Native, Settings};

use super::console::print_line;
use super::options::LimitOptions;
use super::report::{self, Reporter};
use super::signals;
use super::watchdog::{Unresponsive, Watchdog};
use crate::Error;

/// Fails only if the session's own input or output does.
pub(crate) fn run(reporter: Reporter, fully_static: bool, native: Native, limits: &LimitOptions) -> Result<(), Error> {
    let watchdog = Watchdog::start(Unresponsive::Wait)?;
    let lines = Lines::open()?;
    if io::stdin().is_terminal() {
        report::line(concat!("Lariat ", env!("CARGO_PKG_VERSION"), ". Type :help for help, and :quit to leave."));
    }
    let mut session = Session::new(fully_static, Settings { native, ..limits.settings() }, lines.clone());
    while let Some(input) = reader::read_input(&lines)? {
        lines.remember(&input);
        signals::forget_ctrl_c();
        let result = Request::parse(&input).and_then(|request| {
            watchdog.watch(limits.timeout, |interrupter| match request {
                Request::Evaluate(text) => session.evaluate(text, interrupter).map(Some),
                Request::Type(text) => session.type_of(text).map(Some),
                Request::Run(text) => session.run(text, interrupter).map(Some),
                Request::Load(path) => session.load(Path::new(path), interrupter).map(Some),
                Request::Help => Ok(Some(vec![HELP.to_owned()])),
                Request::Quit => Ok(None),
            })
        });
        match result {
            Ok(None) => break,
            Ok(Some(answers)) => answers.iter().try_for_each(|answer| print_line(answer))?,
            Err(error) if report::is_closed_pipe(&error) => return Err(error),
            Err(error) => reporter.error(&error),
        }
        reporter.diagnostics(&session.take_warnings());
    }
    Ok(())
}
