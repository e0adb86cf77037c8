//! Columns of text for a terminal.

use unicode_width::UnicodeWidthStr;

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
        std::array::from_fn(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths).zip(columns).map(|((cell, width), (_, align))| {
            let padding = " ".repeat(width - cell.width());
            match align {
                Align::Left => format!("  {cell}{padding}"),
                Align::Right => format!("  {padding}{cell}"),
            }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up_after_wide_and_combining_characters() {
        let rows = [["日本語", "1"], ["e\u{301}", "22"]].into_iter().map(|row| row.map(str::to_owned));
        let text = table([("name", Align::Left), ("n", Align::Right)], rows);
        assert_eq!(text, "  name     n\n  日本語   1\n  e\u{301}       22");
    }
}
