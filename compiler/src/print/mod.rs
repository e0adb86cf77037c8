//! Terms as text: generated code as a program that reads back, and the cast calculus for people to read.
//!
//! `naming` picks each variable's name, `printer` walks the term with a stack of its own and asks `forms` and
//! `meta_forms` for each node's pieces, and `document` breaks the result into lines. Each takes linear time.

mod binders;
mod context;
mod document;
mod forms;
mod meta_forms;
mod naming;
mod printer;
mod spelling;

use lariat_vm::{Limit, Span};
use printer::Printer;

use crate::cc::{Program, Reified, TermId};
use crate::symbols::Symbols;

/// Code as a Lariat program, with no final newline.
///
/// It reads back as the same term up to renaming, but for three things that do not change its meaning: `;` is
/// regrouped, a negated number becomes a negative one, and a constant that is infinite or NaN becomes a division.
pub fn print_code(symbols: &Symbols, code: &Reified, max_bytes: usize) -> Result<String, Limit> {
    Printer::new(symbols, &code.tree, code.root, max_bytes, None).print(code.root).ok_or(Limit::TextSize(max_bytes))
}

/// A term of the cast calculus. `place` gives the text of a blame label.
pub fn print_cc(program: &Program, root: TermId, place: &dyn Fn(Span) -> String) -> String {
    let printer = Printer::new(&program.symbols, &program.tree, root, usize::MAX, Some(place));
    printer.print(root).unwrap_or_else(|| "<a term too large to print>".to_owned())
}
