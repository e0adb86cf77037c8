//! What one input asks for.

use crate::error::abridged;
use crate::{Diagnostic, Error, Kind};

pub(super) const HELP: &str = "\
Type a definition or an expression. Definitions stay, also after an error or Ctrl-C.

  :type EXPR    show the type, and run nothing
  :run EXPR     run generated code; alone, run the code just shown
  :load FILE    evaluate a file, and keep its definitions
  :help         show this text
  :quit         leave, as Ctrl-D does

An unfinished input goes on over the next lines. If it could still take an `else` or
another `|`, end it with an empty line. Ctrl-C drops the input, or stops what is running.

Try:

let twice c = ``~c + ~c''
twice ``21''
:run";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Request<'a> {
    Evaluate(&'a str),
    Type(&'a str),
    Run(Option<&'a str>),
    Load(&'a str),
    Help,
    Quit,
}

impl<'a> Request<'a> {
    /// A command may be cut short, down to its first letter.
    pub fn parse(input: &'a str) -> Result<Self, Error> {
        let Some(command) = input.trim_start().strip_prefix(':') else { return Ok(Request::Evaluate(input)) };
        let (word, rest) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
        let operand = Some(rest.trim()).filter(|operand| !operand.is_empty());
        let is = |name: &str| !word.is_empty() && name.starts_with(word);
        let usage = |form: &str| Error::new(Kind::Usage, format!("this command is written `{form}`"));
        if is("type") {
            operand.map(Request::Type).ok_or_else(|| usage(":type EXPR"))
        } else if is("run") {
            Ok(Request::Run(operand))
        } else if is("load") {
            operand.map(|path| Request::Load(path.trim_matches('"'))).ok_or_else(|| usage(":load FILE"))
        } else if is("help") || word == "?" {
            Ok(Request::Help)
        } else if is("quit") || word == "exit" {
            Ok(Request::Quit)
        } else {
            let unknown = Diagnostic::new(Kind::Usage, format!("unknown command `:{}`", abridged(word, 40)));
            Err(unknown.with_help("the commands are :type, :run, :load, :help and :quit").into())
        }
    }

    /// The Lariat text in it, which may go on over more lines.
    pub fn source(self) -> Option<&'a str> {
        match self {
            Request::Evaluate(text) | Request::Type(text) | Request::Run(Some(text)) => Some(text),
            _ => None,
        }
    }
}
