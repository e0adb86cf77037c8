//! Where the session's lines come from: a terminal with editing and history, or a stream.

use std::cell::RefCell;
use std::env;
use std::io::{self, BufRead, BufReader, IsTerminal, Read, Stdin};
use std::path::PathBuf;
use std::rc::Rc;

use rustyline::error::ReadlineError;
use rustyline::{Config, DefaultEditor};

use crate::Error;

const HISTORY_ENTRIES: usize = 1000;

pub(super) enum Line {
    Text(String),
    /// Ctrl-C.
    Cancelled,
    End,
}

/// The prompt and the running program's `read_line` take turns with one source, so this is a shared handle.
#[derive(Clone)]
pub(super) struct Lines(Rc<RefCell<State>>);

struct State {
    source: Source,
    put_back: Option<String>,
}

enum Source {
    Terminal { editor: Box<DefaultEditor>, history: Option<PathBuf> },
    Stream { reader: BufReader<Stdin>, consumed: usize },
}

impl Lines {
    pub fn open() -> Result<Self, Error> {
        let source = if io::stdin().is_terminal() {
            let config = Config::builder().max_history_size(HISTORY_ENTRIES).map_err(unreadable)?.build();
            let mut editor = Box::new(DefaultEditor::with_config(config).map_err(unreadable)?);
            let history = history_file();
            // There is no history the first time, and a session works without one.
            let _ = history.as_ref().map(|file| editor.load_history(file));
            Source::Terminal { editor, history }
        } else {
            Source::Stream { reader: BufReader::new(io::stdin()), consumed: 0 }
        };
        Ok(Lines(Rc::new(RefCell::new(State { source, put_back: None }))))
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self.0.borrow().source, Source::Terminal { .. })
    }

    /// Only a terminal shows the prompt.
    pub fn next(&self, prompt: &str) -> Result<Line, Error> {
        let state = &mut *self.0.borrow_mut();
        if let Some(line) = state.put_back.take() {
            return Ok(Line::Text(line));
        }
        match &mut state.source {
            Source::Terminal { editor, .. } => match editor.readline(prompt) {
                Ok(line) => Ok(Line::Text(line)),
                Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => Ok(Line::Cancelled),
                Err(ReadlineError::Eof) => Ok(Line::End),
                Err(error) => Err(unreadable(error)),
            },
            Source::Stream { reader, consumed } => {
                let mut bytes = Vec::new();
                *consumed += reader.read_until(b'\n', &mut bytes).map_err(|error| unreadable(error.into()))?;
                let line = String::from_utf8_lossy(&bytes);
                let text = line.trim_start_matches('\u{feff}').trim_end_matches(['\n', '\r']);
                Ok(if bytes.is_empty() { Line::End } else { Line::Text(text.to_owned()) })
            }
        }
    }

    pub fn put_back(&self, line: String) {
        self.0.borrow_mut().put_back = Some(line);
    }

    /// The next line, if it has been sent already. The sender may be waiting for an answer before it sends more.
    pub fn peek_ready(&self) -> Result<Option<String>, Error> {
        let ready = match &*self.0.borrow() {
            State { put_back: Some(line), .. } => return Ok(Some(line.clone())),
            State { source: Source::Terminal { .. }, .. } => false,
            // An empty buffer says nothing if the last read filled it.
            State { source: Source::Stream { reader, consumed }, .. } => {
                !reader.buffer().is_empty() || consumed.is_multiple_of(reader.capacity())
            }
        };
        if ready && let Line::Text(line) = self.next("")? {
            self.put_back(line.clone());
            return Ok(Some(line));
        }
        Ok(None)
    }

    /// Saves each input at once, so a session that is killed keeps its history.
    pub fn remember(&self, input: &str) {
        if let Source::Terminal { editor, history } = &mut self.0.borrow_mut().source {
            let _ = editor.add_history_entry(input);
            let _ = history.as_ref().map(|file| editor.append_history(file));
        }
    }

    /// The running program's input. It takes one line at a time, and leaves the rest for the prompt.
    pub fn as_input(&self) -> impl Read + use<> {
        ProgramInput { lines: self.clone(), rest: io::Cursor::default() }
    }
}

struct ProgramInput {
    lines: Lines,
    rest: io::Cursor<String>,
}

impl Read for ProgramInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.rest.fill_buf()?.is_empty() {
            self.rest = match self.lines.next("").map_err(io::Error::other)? {
                Line::Text(line) => io::Cursor::new(line + "\n"),
                // The kind `Interrupted` would mean "try again".
                Line::Cancelled => return Err(io::Error::other("interrupted")),
                Line::End => return Ok(0),
            };
        }
        self.rest.read(buffer)
    }
}

/// `LARIAT_HISTORY` names the file. Set to nothing, it turns saving off.
fn history_file() -> Option<PathBuf> {
    match env::var_os("LARIAT_HISTORY") {
        Some(file) => (!file.is_empty()).then(|| file.into()),
        None => Some(env::home_dir()?.join(".lariat_history")),
    }
}

fn unreadable(error: ReadlineError) -> Error {
    Error::io("read the input", io::Error::other(error))
}
