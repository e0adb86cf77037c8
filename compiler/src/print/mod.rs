//! Terms as text: generated code as a program that reads back, and the cast calculus for people to read.
//!
//! `naming` picks each variable's name, `declarations` finds the types that the code needs, `printer` walks the term
//! with a stack of its own and asks `forms` for each node's pieces, and `document` breaks the result into lines. Each
//! takes linear time.

mod binders;
mod context;
mod data;
mod declarations;
mod document;
mod forms;
mod meta_forms;
mod naming;
mod printer;
mod spelling;

use declarations::Declarations;
use lariat_vm::{Limit, Span};
use printer::Printer;

use crate::cc::{Program, Reified, TermId};
use crate::symbols::Symbols;

/// Code as a Lariat program, with no final newline. `symbols` are those of the program that generated it.
///
/// It reads back as the same term up to renaming, but for three things that do not change its meaning: `;` is
/// regrouped, a negated number becomes a negative one, and a constant that is infinite or NaN becomes a division.
pub fn print_code(symbols: &Symbols, code: &Reified, max_bytes: usize) -> Result<String, Limit> {
    let (Reified { tree, root, .. }, symbols) = (code, code.symbols(symbols));
    let declarations = Declarations::needed_by(symbols, tree, *root);
    let symbols = declarations.rename_clashes(symbols);
    Printer::new(&symbols, tree, *root, &declarations, max_bytes, None).print(*root).ok_or(Limit::TextSize(max_bytes))
}

/// Code for a message. It has no type declarations, and its types keep the names that the program gave them.
pub fn print_excerpt(symbols: &Symbols, code: &Reified, max_bytes: usize) -> Result<String, Limit> {
    let none = Declarations::default();
    let printer = Printer::new(code.symbols(symbols), &code.tree, code.root, &none, max_bytes, None);
    printer.print(code.root).ok_or(Limit::TextSize(max_bytes))
}

/// A term of the cast calculus. `place` gives the text of a blame label.
pub fn print_cc(program: &Program, root: TermId, place: &dyn Fn(Span) -> String) -> String {
    let none = Declarations::default();
    let printer = Printer::new(&program.symbols, &program.tree, root, &none, usize::MAX, Some(place));
    printer.print(root).unwrap_or_else(|| "<a term too large to print>".to_owned())
}
