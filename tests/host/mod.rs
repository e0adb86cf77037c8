//! A host for tests that drive an engine directly.

use std::io;

use lariat_vm::Host;

/// Keeps what is printed. It has no input, no files and no functions.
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

    fn write(&mut self, text: &str) -> io::Result<()> {
        self.output.push_str(text);
        Ok(())
    }

    fn print_error(&mut self, _: &str) -> io::Result<()> {
        Ok(())
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(None)
    }

    fn read_all(&mut self) -> io::Result<String> {
        Ok(String::new())
    }

    fn read_file(&mut self, _: &str) -> io::Result<String> {
        Err(io::ErrorKind::NotFound.into())
    }

    fn write_file(&mut self, _: &str, _: &str) -> io::Result<()> {
        Err(io::ErrorKind::PermissionDenied.into())
    }

    fn clock(&mut self) -> f64 {
        0.0
    }

    fn at_eof(&mut self) -> io::Result<bool> {
        Ok(true)
    }

    fn arguments(&self) -> &[String] {
        &self.arguments
    }
}
