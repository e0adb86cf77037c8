//! Puts what the compiler and the engines report into words, with places in place of spans.

use std::io;

use lariat_compiler::cc::{Entry, Program};
use lariat_compiler::diagnostic::{self, DiagnosticKind};
use lariat_compiler::source::SourceMap;
use lariat_vm::text::push_quoted;
use lariat_vm::{Cause, Failure, Fault, FileAction, INT_MAX, INT_MIN, Span};

use super::standard::{keep_own_frames, lead_with_caller};
use super::{Diagnostic, Error, Frame, Kind, Limit, Place, abridged, io_reason, limit};

/// The longest value that a message quotes, in characters.
pub(super) const LONGEST_VALUE: usize = 160;

/// What it takes to explain a failed run of one entry.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub sources: &'a SourceMap,
    pub program: &'a Program,
    pub entry: &'a Entry,
}

impl Context<'_> {
    pub fn place(self, span: Span) -> Option<Place> {
        Place::new(self.sources, span)
    }

    pub fn failure(self, mut failure: Failure, max_heap: usize) -> Error {
        let symbols = &self.program.symbols;
        keep_own_frames(&mut failure, symbols);
        let stack: Vec<Frame> = (failure.stack.into_iter())
            .filter_map(|frame| {
                Some(Frame { place: self.place(frame.span)?, function: frame.function, generated: frame.generated })
            })
            .collect();
        let here = stack.first().map(|frame| frame.place.clone());
        let stopped = |diagnostic: Diagnostic| diagnostic.with_label(here.clone(), "the program had got this far");
        let (mut io, mut status) = (None, None);
        let lacks_memory = matches!(failure.cause, Cause::Limit(lariat_vm::Limit::Heap(_) | lariat_vm::Limit::Memory));
        let mut diagnostic = match failure.cause {
            Cause::Blame(blame) => lead_with_caller(self.blame(&blame, here.clone()), here, symbols),
            Cause::Fault(fault) => explain_fault(&fault, stack.first()),
            Cause::Limit(limit) if stack.is_empty() => return self.limit(limit),
            Cause::Limit(limit) => stopped(limit::explain(limit)),
            Cause::Interrupted => stopped(Diagnostic::interrupted()),
            Cause::Output(error) => return Error::output(error),
            Cause::Input(error) | Cause::File { action: FileAction::Read, error, .. }
                if error.kind() == io::ErrorKind::OutOfMemory =>
            {
                stopped(Limit::Heap(max_heap).explain()).with_note("the text that is being read is longer than that")
            }
            Cause::File { action, path, error } => {
                let verb = if action == FileAction::Read { "read" } else { "write" };
                let message = format!("cannot {verb} {}: {}", quoted(&path), io_reason(&error));
                io = Some(error);
                Diagnostic::new(Kind::Io, message).with_label(here, "")
            }
            Cause::Exit(code) => {
                status = Some(code);
                Diagnostic::new(Kind::Exit, format!("the program exited with status {code}")).with_label(here, "")
            }
            Cause::Input(error) => return Error::io("read the input", error),
        };
        if lacks_memory && failure.omitted_frames > RUNAWAY_DEPTH {
            let depth = failure.omitted_frames + stack.len();
            diagnostic = diagnostic.with_note(format!("{depth} calls are active, so the recursion may be endless"));
        }
        Error { io, status, ..Diagnostic { stack, omitted_frames: failure.omitted_frames, ..diagnostic }.into() }
    }
}

/// A stack this deep is worth a mention when memory runs out.
const RUNAWAY_DEPTH: usize = 10_000;

fn explain_fault(fault: &Fault, frame: Option<&Frame>) -> Diagnostic {
    let error = |message: String| Diagnostic::new(Kind::Runtime, message);
    let explained = match fault {
        Fault::Overflow => {
            error("integer overflow".to_owned()).with_note(format!("an Int lies between {INT_MIN} and {INT_MAX}"))
        }
        Fault::DivisionByZero => error("division by zero".to_owned()),
        Fault::Index { index, length } => {
            error(format!("index {index} is out of bounds for an array of length {length}"))
        }
        Fault::NegativeLength(length) => error(format!("an array cannot have the negative length {length}")),
        Fault::NoMatch(value) => error(format!("no pattern matches the value `{}`", abridged(value, LONGEST_VALUE))),
        Fault::Assertion => error("assertion failed".to_owned()),
        Fault::Fail(message) if message.is_empty() => error("the program called `fail`".to_owned()),
        Fault::Fail(message) | Fault::Host(message) | Fault::Table(message) => error(message.clone()),
        Fault::Truncate(number) => error(format!("cannot truncate {number:?} to an Int")),
        Fault::Substring { start, count, length } => error(format!(
            "the substring with start {start} and count {count} is out of bounds for a string of length {length}"
        )),
        Fault::Shift(count) => error(format!("cannot shift by {count}: the count must be from 0 to 62")),
        Fault::NotOneCharacter(text) => error(format!("`ord` takes one character, but was given {}", quoted(text))),
        Fault::CodePoint(code) => error(format!("no character has the code point {code}"))
            .with_note("code points run from 0 to 1114111, without the surrogates 55296 to 57343"),
        Fault::EmptySeparator => error("`split` needs a separator that is not empty".to_owned())
            .with_help("`substring s i 1` gives one character, and `words` splits at white space"),
        Fault::EmptyPart => error("`replace` needs a part to look for that is not empty".to_owned()),
        Fault::NegativeDigits(digits) => error(format!("`fixed` cannot write the negative number of digits {digits}")),
        Fault::ExitStatus(status) => error(format!("cannot exit with status {status}: it must be from 0 to 255")),
        Fault::ParseInt(text) => error(format!("cannot parse {} as an Int", quoted(text))),
        Fault::ParseFloat(text) => error(format!("cannot parse {} as a Float", quoted(text))),
        Fault::Argument { index, count } => {
            error(format!("there is no argument {index}: the number of arguments is {count}"))
                .with_help("arguments follow the file's name and count from 0; `arg_count ()` tells how many there are")
        }
        Fault::ShortTuple(parts) => error(format!("a `Tuple` type needs at least two parts, but this has {parts}")),
        Fault::ForgedName => error("this `Named` stands for no declared type".to_owned())
            .with_help("only `typeof` makes one, as in typeof ``Leaf''"),
        Fault::DefinedType(ty) => error(format!("`define` takes the type of a function, but this is {ty}"))
            .with_help("write it as in `Fun (Int, Int)`"),
        Fault::DefinedCode => error("`define` takes the code of a `fun`".to_owned())
            .with_help("a `let rec` binds only functions that are written out, as in ``fun (x : Int). ~f x''"),
        Fault::EndOfInput => {
            error("`read_line` reached the end of the input".to_owned()).with_help("test `at_eof ()` before reading")
        }
    };
    let label = if frame.is_some_and(Frame::is_generated) { "in the code that this quote built" } else { "" };
    explained.with_label(frame.map(|frame| frame.place.clone()), label)
}

fn quoted(text: &str) -> String {
    let mut literal = String::new();
    push_quoted(&mut literal, &abridged(text, LONGEST_VALUE));
    literal
}

impl Diagnostic {
    pub(crate) fn interrupted() -> Self {
        Diagnostic::new(Kind::Interrupted, "interrupted")
    }

    pub(crate) fn all_from_compiler(sources: &SourceMap, found: Vec<diagnostic::Diagnostic>) -> Vec<Self> {
        found.into_iter().map(|found| Diagnostic::from_compiler(sources, found)).collect()
    }

    pub(crate) fn from_compiler(sources: &SourceMap, found: diagnostic::Diagnostic) -> Self {
        let kind = match found.kind {
            DiagnosticKind::Syntax => Kind::Syntax,
            DiagnosticKind::Type | DiagnosticKind::Extrusion => Kind::Type,
            DiagnosticKind::File => Kind::Io,
            DiagnosticKind::Limit => Kind::Limit,
            DiagnosticKind::Warning => Kind::Warning,
        };
        let unplaced =
            Diagnostic { notes: found.notes, help: Vec::from_iter(found.help), ..Diagnostic::new(kind, found.message) };
        [found.primary].into_iter().chain(found.secondary).fold(unplaced, |diagnostic, annotation| {
            diagnostic.with_label(Place::new(sources, annotation.span), annotation.text)
        })
    }
}
