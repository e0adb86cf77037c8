//! Decides where one input ends. The language has no terminator, so the parser and the layout decide.

use lariat_compiler::syntax::{Notation, is_incomplete};

use super::lines::{Line, Lines};
use super::request::Request;
use crate::Error;

const PROMPT: &str = "lariat> ";
const CONTINUATION_PROMPT: &str = "   ...> ";

/// The next input that is not blank, or `None` at the end.
pub(super) fn read_input(lines: &Lines) -> Result<Option<String>, Error> {
    let mut input = String::new();
    loop {
        // From a file, a pipe or a paste, a line that has already arrived can say that the input goes on.
        let goes_on = !input.is_empty() && lines.peek_ready()?.is_some_and(|next| continues(&input, &next));
        let unfinished = goes_on || source(&input).is_some_and(|text| is_incomplete(text, Notation::Lrt));
        if !input.is_empty() && !unfinished && !could_take_a_branch(&input) {
            return Ok(Some(input));
        }
        match lines.next(if input.is_empty() { PROMPT } else { CONTINUATION_PROMPT })? {
            Line::End => return Ok(Some(input).filter(|input| !input.is_empty())),
            Line::Cancelled => input.clear(),
            Line::Text(line) if input.is_empty() => input = if line.trim().is_empty() { input } else { line },
            Line::Text(line) if is_command(&line) || !(unfinished || continues(&input, &line)) => {
                lines.put_back(line);
                return Ok(Some(input));
            }
            Line::Text(line) => input = input + "\n" + &line,
        }
    }
}

fn source(input: &str) -> Option<&str> {
    Request::parse(input).ok()?.source()
}

fn is_command(line: &str) -> bool {
    line.starts_with(':') && Request::parse(line).is_ok()
}

/// Whether `line` is laid out as more of `input`, and not as the start of another.
fn continues(input: &str, line: &str) -> bool {
    let text = line.trim_start();
    let word = text.split(|character: char| !character.is_alphanumeric() && character != '_').next();
    let joins = text.starts_with('|') || matches!(word, Some("else" | "and" | "in"));
    let indented = indentation(line).len() > indentation(input).len();
    source(input).is_some() && !text.is_empty() && !text.starts_with(':') && (joins || indented)
}

/// Whether an input of several lines is whole, but ends in an `if` with no `else` or in a list of `|` cases.
fn could_take_a_branch(input: &str) -> bool {
    let Some((text, (_, last))) = source(input).zip(input.rsplit_once('\n')) else { return false };
    ["else", "|"].iter().any(|word| is_incomplete(&format!("{text}\n{}{word}", indentation(last)), Notation::Lrt))
}

fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start().len()]
}
