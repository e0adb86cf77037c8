//! Standard output and standard error, buffered unless a person is watching.

use std::fmt;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::{LazyLock, Mutex, MutexGuard, Once, PoisonError};
use std::thread;
use std::time::Duration;

use crate::Error;

const BUFFER_BYTES: usize = 64 << 10;
/// The longest that printed text waits in a buffer, so a pipe's reader sees progress, and a kill loses little.
const FLUSH_PERIOD: Duration = Duration::from_millis(50);

/// A handle that any thread can write through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Channel {
    Stdout,
    /// Writing here always succeeds, since there is nowhere to report a failure.
    Stderr,
}

struct Buffer {
    writer: BufWriter<Box<dyn Write + Send>>,
    flushes_each_write: bool,
}

impl Buffer {
    fn new(stream: impl Write + IsTerminal + Send + 'static) -> Mutex<Self> {
        let flushes_each_write = stream.is_terminal();
        Mutex::new(Buffer { writer: BufWriter::with_capacity(BUFFER_BYTES, Box::new(stream)), flushes_each_write })
    }
}

impl Channel {
    /// Writes and flushes.
    pub fn send(self, text: fmt::Arguments<'_>) -> io::Result<()> {
        self.with_buffer(|buffer| buffer.writer.write_fmt(text).and_then(|()| buffer.writer.flush()))
    }

    fn lock(self) -> MutexGuard<'static, Buffer> {
        static STDOUT: LazyLock<Mutex<Buffer>> = LazyLock::new(|| Buffer::new(io::stdout()));
        static STDERR: LazyLock<Mutex<Buffer>> = LazyLock::new(|| Buffer::new(io::stderr()));
        let buffer = if self == Channel::Stdout { &STDOUT } else { &STDERR };
        buffer.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn with_buffer(self, action: impl FnOnce(&mut Buffer) -> io::Result<()>) -> io::Result<()> {
        let mut buffer = self.lock();
        let result = action(&mut buffer);
        // After a failure in the background, the program's next `print` meets it too.
        buffer.flushes_each_write |= result.is_err();
        if self == Channel::Stderr { Ok(()) } else { result }
    }

    fn buffered(self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        self.with_buffer(|buffer| {
            write(&mut buffer.writer)?;
            if buffer.flushes_each_write { buffer.writer.flush() } else { Ok(()) }
        })
    }
}

impl Write for Channel {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffered(|writer| writer.write_all(bytes)).map(|()| bytes.len())
    }

    /// Takes the lock once, so that a line is never split by a flush.
    fn write_fmt(&mut self, text: fmt::Arguments<'_>) -> io::Result<()> {
        self.buffered(|writer| writer.write_fmt(text))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with_buffer(|buffer| buffer.writer.flush())
    }
}

/// Writes a command's own result to standard output.
pub(crate) fn print_line(text: &str) -> Result<(), Error> {
    Channel::Stdout.send(format_args!("{text}\n")).map_err(Error::output)
}

pub(crate) fn flush_all() -> io::Result<()> {
    Channel::Stderr.flush().and(Channel::Stdout.flush())
}

/// Flushes periodically from now on. It has a thread of its own, since a flush can block.
pub(crate) fn start_flusher() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        // Without this thread, output is still flushed at every point where it must be.
        let _ = thread::Builder::new().spawn(|| {
            loop {
                thread::sleep(FLUSH_PERIOD);
                let _ = flush_all();
            }
        });
    });
}
