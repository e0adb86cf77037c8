//! What a running program may ask of the world.

use std::io;

use crate::{Exchange, Handle, Refused};

crate::id_type! {
    /// A function that the embedding program registered.
    pub struct HostFunction;
}

/// All of a program's input and output.
pub trait Host {
    /// Writes one line of `print`. `text` lacks the final newline.
    fn print(&mut self, text: &str) -> io::Result<()>;
    /// Writes with no newline.
    fn write(&mut self, text: &str) -> io::Result<()>;
    /// As `print`, to standard error.
    fn print_error(&mut self, text: &str) -> io::Result<()>;
    /// The next line of input without its line ending, or `None` at the end.
    fn read_line(&mut self) -> io::Result<Option<String>>;
    /// The rest of the input. Each method that reads gives `OutOfMemory` for text that the heap could not hold.
    fn read_all(&mut self) -> io::Result<String>;
    fn at_eof(&mut self) -> io::Result<bool>;
    fn read_file(&mut self, path: &str) -> io::Result<String>;
    /// A failure leaves the file as it was.
    fn write_file(&mut self, path: &str, text: &str) -> io::Result<()>;
    /// Seconds from some fixed start.
    fn clock(&mut self) -> f64;
    fn arguments(&self) -> &[String];
    /// Calls a registered function with all its arguments. It must not unwind.
    fn call<'m>(
        &mut self,
        _function: HostFunction,
        _arguments: &[Handle<'m>],
        _exchange: &mut Exchange<'m>,
    ) -> Result<Handle<'m>, Refused> {
        Err(Refused::because("no function is registered".to_owned()))
    }
}
