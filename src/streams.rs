//! The world that a running program sees: its arguments, input, output, files and registered functions.

use std::any::Any;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::panic::{self, AssertUnwindSafe};
use std::path::{self, Path, PathBuf};
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use hashbrown::HashMap;
use lariat_vm::{Exchange, Handle, Host, HostFunction, Refused};

use crate::function::Registered;
use crate::input::{Input, decode_text, read_at_most};
use crate::replace::replace_file;

/// What `read_file` and `write_file` do.
pub(crate) enum FileAccess {
    Denied,
    Allowed,
    /// Files are read, but what is written goes only to the output, and here for the same run to read back.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    Rehearsed(HashMap<PathBuf, String>),
}

pub(crate) struct Streams<'a> {
    pub arguments: Vec<String>,
    pub functions: Arc<[Registered]>,
    pub input: Input<'a>,
    pub output: Box<dyn Write + 'a>,
    pub error_output: Box<dyn Write + 'a>,
    pub files: FileAccess,
    /// Whether the output may hold text that has not been flushed.
    pub has_written: bool,
    /// The panic of a registered function, which is kept until the machine has stopped.
    pub panic: Option<Box<dyn Any + Send>>,
}

impl<'a> Streams<'a> {
    pub fn new(input: impl Read + 'a, output: impl Write + 'a) -> Self {
        Streams {
            arguments: Vec::new(),
            functions: Arc::default(),
            has_written: false,
            panic: None,
            input: Input::new(input),
            output: Box::new(output),
            error_output: Box::new(io::stderr()),
            files: FileAccess::Denied,
        }
    }
}

fn denied() -> io::Error {
    io::Error::new(ErrorKind::PermissionDenied, "the host allows no access to files")
}

impl Host for Streams<'_> {
    fn print(&mut self, text: &str) -> io::Result<()> {
        self.has_written = true;
        writeln!(self.output, "{text}")
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        self.has_written = true;
        self.output.write_all(text.as_bytes())
    }

    fn print_error(&mut self, text: &str) -> io::Result<()> {
        // The two may lead to one place, and must stay in order there.
        self.output.flush()?;
        writeln!(self.error_output, "{text}").and_then(|()| self.error_output.flush())
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        self.input.line(&mut self.output)
    }

    fn read_all(&mut self) -> io::Result<String> {
        self.input.rest(&mut self.output)
    }

    fn at_eof(&mut self) -> io::Result<bool> {
        self.input.at_end(&mut self.output)
    }

    fn read_file(&mut self, path: &str) -> io::Result<String> {
        match &self.files {
            FileAccess::Denied => Err(denied()),
            FileAccess::Rehearsed(written) if let Some(text) = written.get(&path::absolute(path)?) => {
                decode_text(text.clone().into_bytes())
            }
            FileAccess::Allowed | FileAccess::Rehearsed(_) => {
                decode_text(read_at_most(File::open(path)?, self.input.most_bytes)?)
            }
        }
    }

    fn write_file(&mut self, path: &str, text: &str) -> io::Result<()> {
        match &mut self.files {
            FileAccess::Denied => Err(denied()),
            FileAccess::Allowed => {
                // The path may be `/dev/stdout`. Output that fails here fails again later.
                let _ = self.output.flush();
                replace_file(Path::new(path), text.as_bytes())
            }
            FileAccess::Rehearsed(written) => {
                written.insert(path::absolute(path)?, text.to_owned());
                self.print(&format!("write_file {path:?} {text:?}"))
            }
        }
    }

    fn clock(&mut self) -> f64 {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        START.elapsed().as_secs_f64()
    }

    fn arguments(&self) -> &[String] {
        &self.arguments
    }

    fn call<'m>(
        &mut self,
        function: HostFunction,
        arguments: &[Handle<'m>],
        exchange: &mut Exchange<'m>,
    ) -> Result<Handle<'m>, Refused> {
        let function = &self.functions[function.index()];
        panic::catch_unwind(AssertUnwindSafe(|| function.call(arguments, exchange))).unwrap_or_else(|payload| {
            self.panic = Some(payload);
            Err(Refused::because(format!("`{}` panicked", function.name)))
        })
    }
}
