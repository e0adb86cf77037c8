//! One error or warning, as data.

use std::fmt;

use lariat_vm::text::is_invisible;

use super::{Limit, Place};

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// The text is not a program.
    Syntax,
    /// The program is ill typed. This includes scope extrusion that is found before it runs.
    Type,
    /// A request that makes no sense, such as two options that exclude each other.
    Usage,
    /// A file, the input or the output could not be read or written.
    Io,
    /// A cast failed. This includes scope extrusion that is found at run time.
    Blame,
    /// Any other run-time error, such as division by zero or a registered function's `Err`.
    Runtime,
    /// A stated limit was reached.
    Limit,
    /// An [`Interrupter`](crate::Interrupter) stopped the run.
    Interrupted,
    /// Not an error: the program runs, but may not mean what it seems to.
    Warning,
    /// The program called `exit`. [`Error::exit_code`](crate::Error::exit_code) gives its status, which may be 0.
    Exit,
}

impl Kind {
    /// The status that the `lariat` command exits with, unless the program chose one.
    pub fn exit_code(self) -> u8 {
        match self {
            Kind::Warning | Kind::Exit => 0,
            Kind::Syntax | Kind::Type => 1,
            Kind::Usage | Kind::Io => 2,
            Kind::Blame => 3,
            Kind::Runtime => 4,
            Kind::Limit => 5,
            Kind::Interrupted => 130,
        }
    }
}

/// One error or warning. It displays as one line: `FILE:LINE:COLUMN: message`.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub(crate) kind: Kind,
    pub(crate) message: String,
    pub(crate) labels: Vec<Label>,
    pub(crate) notes: Vec<String>,
    pub(crate) help: Vec<String>,
    pub(crate) stack: Vec<Frame>,
    pub(crate) omitted_frames: usize,
    pub(crate) limit: Option<Limit>,
}

impl Diagnostic {
    /// What sort of thing went wrong.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// A summary for people. Its wording may change between versions.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The primary place. For blame, that is the cast that failed.
    pub fn place(&self) -> Option<&Place> {
        self.labels.first().map(Label::place)
    }

    /// Every place that is involved, the primary one first.
    pub fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// Further facts.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Ways to fix it.
    pub fn help(&self) -> &[String] {
        &self.help
    }

    /// The innermost calls that were active, starting where the error arose. A tail call leaves no frame.
    pub fn stack(&self) -> &[Frame] {
        &self.stack
    }

    /// The adjustable limit that was reached, if that is the cause.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    pub(crate) fn new(kind: Kind, message: impl Into<String>) -> Self {
        Diagnostic {
            kind,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            help: Vec::new(),
            stack: Vec::new(),
            omitted_frames: 0,
            limit: None,
        }
    }

    /// Adds a label, or adds to the text of the one that is already at that place.
    pub(crate) fn with_label(mut self, place: Option<Place>, text: impl Into<String>) -> Self {
        let (Some(place), text) = (place, text.into()) else { return self };
        match self.labels.iter_mut().find(|label| label.place == place) {
            Some(label) if label.text.is_empty() => label.text = text,
            Some(label) => label.text = format!("{}; {text}", label.text),
            None => self.labels.push(Label { place, text }),
        }
        self
    }

    pub(crate) fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.place() {
            write!(out, "{place}: ")?;
        }
        out.write_str(&harmless(&self.message).replace('\n', " "))
    }
}

/// A place, and its part in a [`Diagnostic`].
#[derive(Clone, Debug)]
pub struct Label {
    pub(super) place: Place,
    pub(super) text: String,
}

impl Label {
    /// Where it points.
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// What it says about that place. It may be empty.
    pub fn text(&self) -> &str {
        &self.text
    }
}

/// One active call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub(crate) place: Place,
    pub(crate) function: Option<String>,
    pub(crate) generated: bool,
}

impl Frame {
    /// How far the call had got.
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// The function's name, if it has one.
    pub fn function(&self) -> Option<&str> {
        self.function.as_deref()
    }

    /// Whether this is generated code. Its place is then in the quote that built it.
    pub fn is_generated(&self) -> bool {
        self.generated
    }
}

/// Replaces each character that a terminal would act on with one that it shows. Newlines and tabs stay.
pub(crate) fn harmless(text: &str) -> String {
    const CONTROL_PICTURES: u32 = 0x2400;
    let picture = |character: char| match character {
        '\n' | '\t' => character,
        '\0'..' ' => char::from_u32(CONTROL_PICTURES + u32::from(character)).unwrap_or(char::REPLACEMENT_CHARACTER),
        _ if is_invisible(character) => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(picture).collect()
}

/// At most `most` characters of `text`, with an ellipsis if more followed.
pub(crate) fn abridged(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
