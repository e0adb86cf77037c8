//! Runs the `lariat` binary.

use std::io::Write;
use std::process::{Command, Output, Stdio};
use std::thread;

pub struct Invocation {
    pub command: Command,
    input: Vec<u8>,
}

#[derive(Debug)]
pub struct Finished {
    /// -1 if a signal ended it.
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn lariat(arguments: &[&str]) -> Invocation {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lariat"));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    Invocation { command, input: Vec::new() }
}

impl Invocation {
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
            status: output.status.code().unwrap_or(-1),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}
