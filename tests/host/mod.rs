//! A host for tests that drive an engine directly.

use std::io;

use lariat_vm::{Host, HostFunction, Scalar};

/// Keeps what is printed. It has no input and no functions.
#[derive(Default)]
pub struct Recorder {
    pub arguments: Vec<String>,
    pub output: String,
}

impl Host for Recorder {
    fn print(&mut self, text: &str) -> io::Result<()> {
        self.output.extend([text, "\n"]);
        Ok(())
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(None)
    }

    fn at_eof(&mut self) -> io::Result<bool> {
        Ok(true)
    }

    fn arguments(&self) -> &[String] {
        &self.arguments
    }

    fn call(&mut self, _: HostFunction, _: &[Scalar]) -> Result<Scalar, String> {
        Err("no function is registered".to_owned())
    }
}
