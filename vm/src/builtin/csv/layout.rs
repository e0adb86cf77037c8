//! Tells from a table's first rows what separates its fields and which row is its header.

use std::cmp::Reverse;

use super::numbers::{is_number, numbers};
use super::{Records, cells, problem};
use crate::Cause;

const SEPARATORS: [(u8, &str); 3] = [(b',', "commas"), (b';', "semicolons"), (b'\t', "tabs")];
const SAMPLE_ROWS: usize = 64;
/// Bounds the work of trying a separator, under which a quote may never close.
const SAMPLE_BYTES: usize = 1 << 20;
const LABELS_OF_TOTALS: [&str; 5] = ["total", "totals", "grand total", "sum", "subtotal"];

pub struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    /// Up to the last cell that is not empty.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| is_number(cell))
    }
}

fn sample(text: &str, separator: u8) -> Vec<Row> {
    let mut records = Records::new(text, separator);
    let next =
        || records.advance().then(|| Row { line: records.line, cells: records.cells().map(Into::into).collect() });
    std::iter::from_fn(next).take(SAMPLE_ROWS).collect()
}

/// The commonest width above 1, and how many rows have it. `None` if the rows look like a single column.
fn usual_width(widths: &[usize]) -> Option<(usize, usize)> {
    let wide = || widths.iter().copied().filter(|&width| width > 1);
    let (count, width) = wide().map(|width| (wide().filter(|&other| other == width).count(), width)).max()?;
    let follows_titles = wide().count() > 1 && widths.last().is_some_and(|&last| last > 1);
    (follows_titles || 2 * wide().count() >= widths.len()).then_some((width, count))
}

/// The separator, and the text without a `sep=` line's contents.
pub fn separator(text: &str) -> Result<(u8, &str), Cause> {
    let first_line = text.split('\n').next().unwrap_or_default();
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', declared, rest @ ..] = first_line.trim_matches('"').as_bytes()
        && rest.iter().all(|byte| byte == declared || *byte == b' ')
        && *declared != b'"'
    {
        return Ok((*declared, &text[first_line.len()..]));
    }
    let start = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let score = |(separator, name): (u8, &'static str)| {
        let rows = sample(start, separator);
        let widths: Vec<usize> = rows.iter().map(|row| row.cells.len()).collect();
        let (width, agreeing) = usual_width(&widths)?;
        let divided = || rows.iter().filter(|row| row.cells.len() > 1);
        Some(((agreeing + divided().count(), width), separator, name, divided().next()?.line))
    };
    let mut candidates: Vec<_> = SEPARATORS.into_iter().filter_map(score).collect();
    candidates.sort_by_key(|&(score, ..)| Reverse(score));
    match candidates[..] {
        [(best, _, one, line), (next, _, other, _), ..] if best == next => Err(problem(
            line,
            format!("the fields could be separated by {one} or by {other}; say which in a first line, as in `sep=;`"),
        )),
        [(_, separator, ..), ..] => Ok((separator, text)),
        [] => Ok((b',', text)),
    }
}

/// The first row that is as wide as the table, if those above it can be titles. Otherwise the first that cannot be
/// one, so that the rows that do not fit it are reported.
pub fn header(text: &str, separator: u8) -> Option<Row> {
    let mut rows = sample(text, separator);
    let widths: Vec<usize> = rows.iter().map(Row::width).collect();
    let width = usual_width(&widths).map_or(1, |(width, _)| width);
    let full = widths.iter().position(|&found| found >= width)?;
    let position = match widths[..full].iter().position(|&found| found > 1) {
        None if rows[full].cells.iter().all(|cell| cell.is_empty() || is_number(cell)) => full.saturating_sub(1),
        None => full,
        Some(divided) => {
            let stands_apart = rows[full].line > rows[full - 1].line + 1;
            let names_numbers = rows.get(full + 1).is_some_and(Row::has_number);
            if !rows[full].has_number() && (stands_apart || names_numbers) { full } else { divided }
        }
    };
    Some(rows.swap_remove(position))
}

/// Whether the last row is labelled as a total, and has a number that is the sum of those above it.
pub fn ends_in_totals(separator: u8, columns: &[String]) -> bool {
    let label = columns.iter().filter_map(|column| cells(column).next_back()).find(|cell| !cell.is_empty());
    let is_summed = |column: &String| match numbers(&char::from(separator).to_string(), column) {
        (numbers, problem) if problem.is_empty() && numbers.len() > 2 => {
            let (above, total) = (&numbers[..numbers.len() - 1], numbers[numbers.len() - 1]);
            total != 0.0 && (above.iter().sum::<f64>() / total - 1.0).abs() < 1e-3
        }
        _ => false,
    };
    label.is_some_and(|label| LABELS_OF_TOTALS.contains(&label.trim_end_matches(':').to_lowercase().as_str()))
        && columns.iter().any(is_summed)
}
