//! Styled text that a terminal and LaTeX can each set in their own way.

use std::fmt::{self, Write};

use lariat_vm::text::is_invisible;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    Keyword,
    /// Only digits.
    Subscript,
    /// A blame label.
    Superscript,
    /// The bar of λ̄.
    Overline,
}

/// Text with no line breaks or other control characters.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Line(Vec<(Style, String)>);

impl Line {
    pub fn plain(text: &str) -> Line {
        let mut line = Line::default();
        line.push(Style::Plain, text);
        line
    }

    pub fn push(&mut self, style: Style, text: &str) {
        if self.0.last().is_none_or(|(last, _)| *last != style) {
            self.0.push((style, String::new()));
        }
        let Some((_, run)) = self.0.last_mut() else { return };
        for character in text.chars() {
            if is_invisible(character) {
                run.extend(character.escape_default());
            } else {
                run.push(character);
            }
        }
    }

    pub fn append(mut self, other: Line) -> Line {
        self.0.extend(other.0);
        self
    }

    pub fn runs(&self) -> impl Iterator<Item = (Style, &str)> {
        self.0.iter().map(|(style, text)| (*style, text.as_str()))
    }
}

impl fmt::Display for Line {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lowered = |digit: char| digit.to_digit(10).and_then(|value| char::from_u32(u32::from('₀') + value));
        self.runs().try_for_each(|(style, text)| match style {
            Style::Plain | Style::Keyword => out.write_str(text),
            Style::Subscript => text.chars().filter_map(lowered).try_for_each(|digit| out.write_char(digit)),
            Style::Superscript => write!(out, "^{text}"),
            Style::Overline => write!(out, "{text}\u{304}"),
        })
    }
}
