//! Diagnostics for people: the source with its places marked, then notes, the call stack and help.

use std::env;

use annotate_snippets::{Group, Level, Renderer};
use anstream::ColorChoice;
use console::Term;

use super::excerpt::excerpts;
use crate::error::{abridged, harmless};
use crate::{Diagnostic, Frame, Kind};

/// A message can hold the program's own text, such as the argument of `fail`.
const LONGEST_MESSAGE: usize = 2000;
/// Runs of equal frames count as one.
const MOST_FRAMES: usize = 10;

/// Narrower than this, an excerpt would show nothing of its line.
const FEWEST_COLUMNS: usize = 40;

/// What the text will be shown on.
#[derive(Clone, Copy)]
pub(super) struct Screen {
    colour: bool,
    columns: usize,
}

impl Screen {
    /// A log, or another program.
    pub const PLAIN: Screen = Screen { colour: false, columns: 140 };

    pub fn standard_error() -> Screen {
        let stated = env::var("COLUMNS").ok().and_then(|text| text.parse::<u16>().ok()).filter(|&columns| columns > 0);
        let columns = stated.or_else(|| Term::stderr().size_checked().map(|(_, columns)| columns));
        Screen {
            colour: anstream::stderr().current_choice() == ColorChoice::AlwaysAnsi,
            columns: columns.map_or(Screen::PLAIN.columns, usize::from).max(FEWEST_COLUMNS),
        }
    }
}

pub(super) fn render(diagnostic: &Diagnostic, screen: Screen) -> String {
    let level = if diagnostic.kind() == Kind::Warning { Level::WARNING } else { Level::ERROR };
    let notes = diagnostic.notes().iter().cloned().chain(call_stack(diagnostic));
    let group = Group::with_title(level.primary_title(printable(diagnostic.message())))
        .elements(excerpts(diagnostic.labels(), screen.columns))
        .elements(notes.map(|note| Level::NOTE.message(printable(&note))))
        .elements(diagnostic.help().iter().map(|help| Level::HELP.message(printable(help))));
    let renderer = if screen.colour { Renderer::styled() } else { Renderer::plain() };
    renderer.term_width(screen.columns).render(&[group])
}

pub(super) fn printable(text: &str) -> String {
    harmless(&abridged(text, LONGEST_MESSAGE))
}

/// `None` when the stack would only repeat a place that is marked already.
fn call_stack(diagnostic: &Diagnostic) -> Option<String> {
    if diagnostic.stack().len() < 2 {
        return None;
    }
    let mut text = String::from("call stack, innermost first:");
    let mut left_out = diagnostic.stack().len() + diagnostic.omitted_frames;
    for repeats in diagnostic.stack().chunk_by(Frame::eq).take(MOST_FRAMES) {
        let frame = &repeats[0];
        text += &format!("\n  {}", frame.place());
        match (frame.function().map(|name| abridged(name, 60)), frame.is_generated()) {
            (Some(name), false) => text += &format!(" in `{name}`"),
            (Some(name), true) => text += &format!(" in generated `{name}`"),
            (None, true) => text += " in generated code",
            (None, false) => {}
        }
        if repeats.len() > 1 {
            text += &format!(", {} times", repeats.len());
        }
        left_out -= repeats.len();
    }
    if left_out > 0 {
        text += &format!("\n  … and {left_out} more");
    }
    Some(text)
}
