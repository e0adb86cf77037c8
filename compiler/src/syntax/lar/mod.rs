//! The S-expression notation of the paper's prototype: text is read as data, and the data become syntax.

mod binding;
mod constant;
mod reader;
mod term;
mod token;
mod types;

use lariat_vm::Span;
use reader::{Data, Datum, DatumId};

use super::characters::composed;
use super::error::{Parse, SyntaxError};
use super::{Identifier, Item, Module, Notation, Parsed, Salvaged, Tree};
use crate::names::Names;
use crate::source::SourceFile;

pub(super) fn parse(file: &SourceFile, names: &mut Names) -> Parsed {
    let mut module = Module { notation: Notation::Lar, items: Vec::new(), tree: Tree::default(), span: file.span() };
    let mut errors = Vec::new();
    match reader::read(file) {
        Ok((data, root)) => {
            let mut parser = Parser { data: &data, names, tree: &mut module.tree, errors: &mut errors };
            let term = parser.term(root);
            if errors.is_empty() {
                module.items.push(Item::Expr(term));
            }
        }
        Err(error) => errors.push(error),
    }
    let incomplete = errors.iter().any(SyntaxError::ends_too_soon);
    let mut diagnostics: Vec<_> = errors.into_iter().map(SyntaxError::into_diagnostic).collect();
    diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span.start);
    Parsed { module, diagnostics, warnings: Vec::new(), incomplete }
}

/// The file is one item, so all of it is in doubt.
pub(super) fn salvage(file: &SourceFile, names: &mut Names) -> Salvaged {
    let (mut tree, mut errors) = (Tree::default(), Vec::new());
    let (data, root) = reader::read_unfinished(file);
    let mut parser = Parser { data: &data, names, tree: &mut tree, errors: &mut errors };
    let items = Vec::from_iter(root.map(|root| Item::Expr(parser.term(root))));
    Salvaged { module: Module { notation: Notation::Lar, items, tree, span: file.span() }, damaged: vec![file.span()] }
}

struct Parser<'a> {
    data: &'a Data<'a>,
    names: &'a mut Names,
    tree: &'a mut Tree,
    /// A malformed term is reported and skipped, since its brackets show where it ends.
    errors: &'a mut Vec<SyntaxError>,
}

impl<'a> Parser<'a> {
    fn span(&self, datum: DatumId) -> Span {
        self.data.span(datum)
    }

    /// The text of a symbol, or `""` for any other datum.
    fn symbol(&self, datum: DatumId) -> &'a str {
        if let Datum::Symbol(text) = self.data[datum] { text } else { "" }
    }

    fn list(&self, datum: DatumId) -> Option<&'a [DatumId]> {
        if let Datum::List(parts) = &self.data[datum] { Some(parts) } else { None }
    }

    fn identifier(&mut self, datum: DatumId) -> Parse<Identifier> {
        match self.data[datum] {
            Datum::Symbol(text) => Ok(Identifier { name: self.names.intern(&composed(text)), span: self.span(datum) }),
            _ => Err(SyntaxError::new(self.span(datum), "expected a name")),
        }
    }

    fn malformed(&self, datum: DatumId, what: &str, shape: &str) -> SyntaxError {
        SyntaxError::new(self.span(datum), format!("this {what} is malformed")).help(format!("write {shape}"))
    }
}
