//! Numbers as spreadsheets write them: with a decimal point or comma, and perhaps the other mark between thousands.

use super::cells;
use crate::text::push_quoted;

/// The most bytes of a cell that a message quotes.
const LONGEST_QUOTED: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Point,
    Comma,
}

impl Mark {
    fn character(self) -> char {
        if self == Mark::Point { '.' } else { ',' }
    }

    fn name(self) -> &'static str {
        if self == Mark::Point { "point" } else { "comma" }
    }

    fn other(self) -> Mark {
        if self == Mark::Point { Mark::Comma } else { Mark::Point }
    }
}

/// What a cell shows of its column's decimal mark.
#[derive(Clone, Copy)]
enum Evidence {
    None,
    Decimal(Mark),
    /// As in `1.234`, which may be a thousand times more.
    Unclear(Mark),
}

/// The cell's number, with an unclear mark taken as decimal.
fn read(cell: &str) -> Option<(f64, Evidence)> {
    let parse = |text: &str| text.parse().ok().filter(|number: &f64| number.is_finite());
    let mut marks = cell.bytes().enumerate().filter(|(_, byte)| matches!(byte, b'.' | b','));
    let Some((offset, last)) = marks.next_back() else { return Some((parse(cell)?, Evidence::None)) };
    let mark = if last == b'.' { Mark::Point } else { Mark::Comma };
    let (whole, fraction) = (&cell[..offset], &cell[offset + 1..]);
    if marks.next().is_none() {
        let number = if mark == Mark::Point { parse(cell) } else { parse(&cell.replace(',', ".")) };
        let unclear = fraction.len() == 3 && is_grouped(cell, mark);
        Some((number?, if unclear { Evidence::Unclear(mark) } else { Evidence::Decimal(mark) }))
    } else if is_grouped(cell, mark) {
        Some((parse(&cell.replace(mark.character(), ""))?, Evidence::Decimal(mark.other())))
    } else if is_grouped(whole, mark.other()) {
        let whole = whole.replace(mark.other().character(), "");
        Some((parse(&format!("{whole}.{fraction}"))?, Evidence::Decimal(mark)))
    } else {
        None
    }
}

/// Whether this is a whole number with `mark` between its thousands.
fn is_grouped(text: &str, mark: Mark) -> bool {
    let mut groups = text.strip_prefix(['+', '-']).unwrap_or(text).split(mark.character());
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0') && is_digits(first))
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

pub fn is_number(cell: &str) -> bool {
    read(cell).is_some()
}

/// The numbers of a packed column up to the first cell that is none, and what is wrong with that cell, if any.
///
/// The column has one decimal mark: the first that a cell shows clearly, or else the one that goes with the separator.
pub fn numbers(separator: &str, column: &str) -> (Vec<f64>, String) {
    let shown = cells(column).find_map(|cell| match read(cell)? {
        (_, Evidence::Decimal(mark)) => Some(mark),
        (_, Evidence::None | Evidence::Unclear(_)) => None,
    });
    let decimal = shown.unwrap_or(if separator == ";" { Mark::Comma } else { Mark::Point });
    let mut numbers = Vec::new();
    for cell in cells(column) {
        let problem = match read(cell) {
            None if cell.is_empty() => "expected a number, but the cell is empty".to_owned(),
            None => format!("expected a number, but found {}", quoted(cell)),
            Some((_, Evidence::Decimal(mark))) if mark != decimal => {
                format!(
                    "{} has a decimal {}, but a number above it has a {}",
                    quoted(cell),
                    mark.name(),
                    decimal.name()
                )
            }
            Some((_, Evidence::Unclear(mark))) if mark != decimal => format!(
                "{} is ambiguous, since its {} may mark decimals or thousands; write {} or {}",
                quoted(cell),
                mark.name(),
                quoted(&cell.replace(mark.character(), &decimal.character().to_string())),
                cell.replace(mark.character(), ""),
            ),
            Some((number, _)) => {
                numbers.push(number);
                continue;
            }
        };
        return (numbers, problem);
    }
    (numbers, String::new())
}

fn quoted(cell: &str) -> String {
    let (mut literal, start) = (String::new(), &cell[..cell.floor_char_boundary(LONGEST_QUOTED)]);
    push_quoted(&mut literal, &if start == cell { cell.to_owned() } else { format!("{start}…") });
    literal
}
