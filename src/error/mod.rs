//! Errors as data, and the words that explain them.

mod blame;
mod diagnostic;
mod failure;
mod limit;
mod place;
mod result;
mod staging;
mod standard;

use std::{fmt, io};

pub use diagnostic::{Diagnostic, Frame, Kind, Label};
pub(crate) use diagnostic::{abridged, harmless};
pub(crate) use failure::Context;
pub use limit::Limit;
#[cfg(feature = "cli")]
pub(crate) use limit::size_text;
pub use place::Place;

/// Why a program did not compile, or did not run to its end.
///
/// It holds one [`Diagnostic`] for each independent error, and displays as one line for each.
///
/// ```
/// let error = lariat::compile("let x : ? = true\nx + 1")?.run().unwrap_err();
/// assert_eq!(error.kind(), lariat::Kind::Blame);
/// assert_eq!(error.place().map(|place| (place.line(), place.column())), Some((2, 1)));
/// # Ok::<(), lariat::Error>(())
/// ```
#[derive(Debug)]
pub struct Error {
    /// Never empty.
    diagnostics: Vec<Diagnostic>,
    io: Option<io::Error>,
    /// The argument of `exit`.
    status: Option<u8>,
}

impl Error {
    /// The kind of the first diagnostic.
    pub fn kind(&self) -> Kind {
        self.first().kind()
    }

    /// The status that the `lariat` command would exit with.
    pub fn exit_code(&self) -> u8 {
        self.status.unwrap_or(self.kind().exit_code())
    }

    /// The message of the first diagnostic.
    pub fn message(&self) -> &str {
        self.first().message()
    }

    /// The primary place of the first diagnostic.
    pub fn place(&self) -> Option<&Place> {
        self.first().place()
    }

    /// The adjustable limit that was reached, if that is the cause.
    pub fn limit(&self) -> Option<Limit> {
        self.first().limit()
    }

    /// The errors, of which there is at least one, then any of the compiler's warnings. A failed run has one error.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    fn first(&self) -> &Diagnostic {
        &self.diagnostics[0]
    }

    pub(crate) fn new(kind: Kind, message: impl Into<String>) -> Self {
        Diagnostic::new(kind, message).into()
    }

    /// The compiler's errors, then its warnings.
    pub(crate) fn rejection(diagnostics: Vec<Diagnostic>) -> Self {
        assert!(!diagnostics.is_empty(), "the compiler explains every rejection");
        Error { diagnostics, io: None, status: None }
    }

    /// `action` completes "cannot …".
    pub(crate) fn io(action: &str, error: io::Error) -> Self {
        let message = format!("cannot {action}: {}", io_reason(&error));
        Error { io: Some(error), ..Error::new(Kind::Io, message) }
    }

    pub(crate) fn output(error: io::Error) -> Self {
        Error::io("write the output", error)
    }

    /// Gives another cause to an interrupted run, keeping the place that it had reached.
    pub(crate) fn interrupted_by(mut self, limit: Limit) -> Self {
        let first = &mut self.diagnostics[0];
        if first.kind == Kind::Interrupted {
            let Diagnostic { labels, stack, omitted_frames, .. } = first.clone();
            *first = Diagnostic { labels, stack, omitted_frames, ..limit.explain() };
        }
        self
    }
}

/// The system's words, without its error number.
pub(crate) fn io_reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Error { diagnostics: vec![diagnostic], io: None, status: None }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.first())?;
        self.diagnostics[1..].iter().try_for_each(|diagnostic| write!(out, "\n{diagnostic}"))
    }
}

impl std::error::Error for Error {
    /// The [`io::Error`] behind a failure to read or write.
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.io.as_ref().map(|error| error as _)
    }
}
