//! Columns of text for a terminal.

use crate::error::{abridged, harmless};

/// How many characters of source a cell quotes.
const SOURCE_SHOWN: usize = 72;

#[derive(Clone, Copy)]
pub(super) enum Align {
    Left,
    Right,
}

/// Indented lines, with the headings first and no final newline.
pub(super) fn table<const N: usize>(columns: [(&str, Align); N], rows: impl Iterator<Item = [String; N]>) -> String {
    let rows: Vec<[String; N]> = [columns.map(|(heading, _)| heading.to_owned())].into_iter().chain(rows).collect();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths).zip(columns).map(|((cell, width), (_, align))| match align {
            Align::Left => format!("  {cell:<width$}"),
            Align::Right => format!("  {cell:>width$}"),
        });
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A program's text on one short line, safe for a terminal.
pub(super) fn excerpt(text: &str) -> String {
    let words: Vec<&str> = text.split_whitespace().take(SOURCE_SHOWN).collect();
    harmless(&abridged(&words.join(" "), SOURCE_SHOWN))
}
