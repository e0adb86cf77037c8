//! Where the session's lines come from: a terminal with editing and history, or a stream.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::env;
use std::io::{self, BufRead, BufReader, IsTerminal, Read, Stdin};
use std::path::PathBuf;
use std::rc::Rc;

use rustyline::error::ReadlineError;
use rustyline::{Behavior, Config, DefaultEditor};

use crate::Error;
use crate::cli::console::Channel;

const HISTORY_ENTRIES: usize = 1000;
/// The values of `TERM` for which `rustyline` gives up.
const UNEDITABLE_TERMINALS: [&str; 3] = ["dumb", "cons25", "emacs"];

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
    /// Lines that have arrived and not been taken: the rest of a paste, or one that was put back.
    waiting: VecDeque<String>,
}

enum Source {
    Terminal {
        editor: Box<DefaultEditor>,
        history: Option<PathBuf>,
    },
    /// `typed` is for a terminal on which lines cannot be edited. Its prompts go to standard error.
    Stream {
        reader: BufReader<Stdin>,
        consumed: usize,
        typed: bool,
    },
}

impl Source {
    /// `None` unless the editor has a terminal to draw on. Without one it would put its prompts on standard output.
    fn terminal() -> Result<Option<Source>, Error> {
        let kind = env::var("TERM").unwrap_or_default().to_ascii_lowercase();
        let redirected = !io::stdout().is_terminal();
        if !io::stdin().is_terminal() || (redirected && UNEDITABLE_TERMINALS.contains(&&*kind)) {
            return Ok(None);
        }
        let behavior = if redirected { Behavior::PreferTerm } else { Behavior::Stdio };
        let config = Config::builder().behavior(behavior).max_history_size(HISTORY_ENTRIES).map_err(unreadable)?;
        let mut editor = Box::new(DefaultEditor::with_config(config.build()).map_err(unreadable)?);
        if editor.dimensions().is_none() {
            return Ok(None);
        }
        let history = history_file();
        // There is no history the first time, and a session works without one.
        let _ = history.as_ref().map(|file| editor.load_history(file));
        Ok(Some(Source::Terminal { editor, history }))
    }
}

impl Lines {
    pub fn open() -> Result<Self, Error> {
        let source = Source::terminal()?.unwrap_or_else(|| Source::Stream {
            reader: BufReader::new(io::stdin()),
            consumed: 0,
            typed: io::stdin().is_terminal(),
        });
        Ok(Lines(Rc::new(RefCell::new(State { source, waiting: VecDeque::new() }))))
    }

    /// Only a terminal shows the prompt.
    pub fn next(&self, prompt: &str) -> Result<Line, Error> {
        let state = &mut *self.0.borrow_mut();
        if let Some(line) = state.waiting.pop_front() {
            return Ok(Line::Text(line));
        }
        match &mut state.source {
            Source::Terminal { editor, .. } => match editor.readline(prompt) {
                Ok(text) => {
                    // A paste arrives whole, and may hold several inputs.
                    state.waiting.extend(text.lines().map(str::to_owned));
                    Ok(Line::Text(state.waiting.pop_front().unwrap_or_default()))
                }
                Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => Ok(Line::Cancelled),
                Err(ReadlineError::Eof) => Ok(Line::End),
                Err(error) => Err(unreadable(error)),
            },
            Source::Stream { reader, consumed, typed } => {
                if *typed {
                    let _ = Channel::Stderr.send(format_args!("{prompt}"));
                }
                let mut bytes = Vec::new();
                *consumed += reader.read_until(b'\n', &mut bytes).map_err(|error| unreadable(error.into()))?;
                let line = String::from_utf8_lossy(&bytes);
                let text = line.trim_start_matches('\u{feff}').trim_end_matches(['\n', '\r']);
                Ok(if bytes.is_empty() { Line::End } else { Line::Text(text.to_owned()) })
            }
        }
    }

    pub fn put_back(&self, line: String) {
        self.0.borrow_mut().waiting.push_front(line);
    }

    /// The next line, if it has been sent already. The sender may be waiting for an answer before it sends more.
    pub fn peek_ready(&self) -> Result<Option<String>, Error> {
        let ready = match &*self.0.borrow() {
            State { waiting, .. } if !waiting.is_empty() => return Ok(waiting.front().cloned()),
            State { source: Source::Terminal { .. }, .. } => false,
            // An empty buffer says nothing if the last read filled it.
            State { source: Source::Stream { reader, consumed, .. }, .. } => {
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
