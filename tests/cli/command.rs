//! Runs the `lariat` binary.

use std::io::Write;
use std::process::{Command, ExitStatus, Output, Stdio};
use std::thread;

pub struct Invocation {
    pub command: Command,
    input: Vec<u8>,
}

#[derive(Debug)]
pub struct Finished {
    /// The signal's number, negated, if one ended it.
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn lariat(arguments: &[&str]) -> Invocation {
    Invocation::of(env!("CARGO_BIN_EXE_lariat"), arguments)
}

impl Invocation {
    pub fn of(program: &str, arguments: &[&str]) -> Self {
        let mut command = Command::new(program);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command.env_remove("COLUMNS").env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        Invocation { command, input: Vec::new() }
    }

    pub fn input(self, input: impl Into<Vec<u8>>) -> Self {
        Invocation { input: input.into(), ..self }
    }

    pub fn finish(mut self) -> Finished {
        let mut child = self.command.spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        // The command may exit without reading it all.
        thread::spawn(move || stdin.write_all(&self.input));
        child.wait_with_output().unwrap().into()
    }
}

impl From<Output> for Finished {
    fn from(output: Output) -> Self {
        Finished {
            status: output.status.code().unwrap_or_else(|| -signal(output.status)),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

fn signal(status: ExitStatus) -> i32 {
    cfg_select! {
        unix => std::os::unix::process::ExitStatusExt::signal(&status).unwrap(),
        _ => unreachable!("{status} has no code"),
    }
}
