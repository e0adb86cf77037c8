//! The trace as text for a terminal.

use std::io::{self, Write};

use super::Layout;
use crate::notation::Line;

const LABEL_WIDTH: usize = 10;
const CONTENT_WIDTH: usize = 88;

pub struct Plain<'a>(pub &'a mut dyn Write);

impl Layout for Plain<'_> {
    fn begin(&mut self, title: &str) -> io::Result<()> {
        writeln!(self.0, "{title}")
    }

    fn heading(&mut self, number: Option<usize>, title: &str) -> io::Result<()> {
        match number {
            Some(number) => writeln!(self.0, "\n{number}. {title}"),
            None => writeln!(self.0, "\n{title}"),
        }
    }

    /// Breaks long rows at spaces, with a hanging indent.
    fn row(&mut self, label: &str, content: &Line) -> io::Result<()> {
        write!(self.0, "{label:>LABEL_WIDTH$}")?;
        let mut column = 0;
        for word in words(&content.to_string()) {
            let width = 1 + word.chars().count();
            if column > 0 && column + width > CONTENT_WIDTH {
                write!(self.0, "\n{:LABEL_WIDTH$}  ", "")?;
                column = 2;
            }
            write!(self.0, " {word}")?;
            column += width;
        }
        writeln!(self.0)
    }

    fn end(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Splits at spaces, but not inside a coercion that fits on one line.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let mut in_coercion = false;
    let outside_coercions = text.split(move |character: char| {
        in_coercion = character == '⟨' || in_coercion && character != '⟩';
        character == ' ' && !in_coercion
    });
    outside_coercions.flat_map(|word| {
        let is_too_long = word.chars().count() > CONTENT_WIDTH - 4;
        word.split(move |character: char| character == ' ' && is_too_long)
    })
}
