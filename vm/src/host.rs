//! What a running program may ask of the world.

use std::io;

use crate::Scalar;

crate::id_type! {
    /// A function that the embedding program registered.
    pub struct HostFunction;
}

/// All of a program's input and output.
pub trait Host {
    /// Writes one line of `print`. `text` lacks the final newline.
    fn print(&mut self, text: &str) -> io::Result<()>;
    /// The next line of input without its line ending, or `None` at the end.
    fn read_line(&mut self) -> io::Result<Option<String>>;
    fn at_eof(&mut self) -> io::Result<bool>;
    fn arguments(&self) -> &[String];
    /// Calls a registered function with all its arguments. An `Err` is a run-time error with that message.
    fn call(&mut self, function: HostFunction, arguments: &[Scalar]) -> Result<Scalar, String>;
}
