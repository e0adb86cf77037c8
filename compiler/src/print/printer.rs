//! The walk over a term. Each node is replaced on a stack by its pieces, so nothing recurses.

use lariat_vm::Span;

use super::context::Context;
use super::declarations::Declarations;
use super::document::{Break, Document, Group};
use super::naming::Naming;
use super::spelling::{classifier_names, literal_text, pattern_literal_text};
use crate::cc::{Literal, PatternId, TermId, Tree, Variable};
use crate::symbols::Symbols;
use crate::types::{Classifier, ClassifierId, TypeId, type_text_with};

/// In the cast calculus, which need not read back, a longer type is cut short.
const MOST_TYPE_BYTES: usize = 400;

/// Something still to be written.
#[derive(Clone, Copy)]
pub(super) enum Piece<'a> {
    Text(&'a str),
    Begin(Group),
    End,
    Break(Break),
    Term(TermId, Context),
    Pattern(PatternId),
    /// A pattern where the grammar wants a plain one.
    PlainPattern(PatternId),
    Name(Variable),
    Literal(Literal),
    PatternLiteral(Literal),
    Type(TypeId),
    Classifier(Classifier),
    Label(Span),
    Number(u32),
}

pub(super) struct Printer<'a> {
    pub symbols: &'a Symbols,
    pub tree: &'a Tree,
    pub naming: Naming,
    pub declarations: &'a Declarations,
    classifiers: Vec<String>,
    /// Gives the text of a blame label. Only the cast calculus has them.
    place: Option<&'a dyn Fn(Span) -> String>,
    pending: Vec<Piece<'a>>,
    document: Document,
}

impl<'a> Printer<'a> {
    pub fn new(
        symbols: &'a Symbols,
        tree: &'a Tree,
        root: TermId,
        declarations: &'a Declarations,
        max_bytes: usize,
        place: Option<&'a dyn Fn(Span) -> String>,
    ) -> Printer<'a> {
        let (naming, classifiers) = (Naming::new(symbols, tree, root), classifier_names(symbols, tree));
        Printer {
            symbols,
            tree,
            naming,
            declarations,
            classifiers,
            place,
            pending: Vec::new(),
            document: Document::new(max_bytes),
        }
    }

    /// `None` if the text is too long.
    pub fn print(mut self, root: TermId) -> Option<String> {
        self.declarations();
        self.put([Piece::Term(root, Context::ENCLOSED)]);
        self.pending.reverse();
        while let Some(piece) = self.pending.pop() {
            let start = self.pending.len();
            self.write(piece, self.document.room()?);
            self.pending[start..].reverse();
        }
        self.document.lay_out()
    }

    /// Adds to the pieces of the node being expanded, in reading order.
    pub fn put(&mut self, pieces: impl IntoIterator<Item = Piece<'a>>) {
        self.pending.extend(pieces);
    }

    fn write(&mut self, piece: Piece<'a>, room: usize) {
        match piece {
            Piece::Text(text) => self.document.text(text),
            Piece::Begin(group) => self.document.begin(group),
            Piece::End => self.document.end(),
            Piece::Break(kind) => self.document.allow_break(kind),
            Piece::Term(term, context) => self.term(term, context),
            Piece::Pattern(pattern) => self.pattern(pattern),
            Piece::PlainPattern(pattern) => self.plain_pattern(pattern),
            Piece::Name(variable) => self.document.text(self.naming.name(variable).unwrap_or("_")),
            Piece::Literal(literal) => self.document.text(&literal_text(self.tree, literal)),
            Piece::PatternLiteral(literal) => self.document.text(&pattern_literal_text(self.tree, literal)),
            Piece::Type(ty) => {
                // A type that is cut off at `room` overfills the document, so it is never mistaken for the whole.
                let limit = if self.place.is_some() { MOST_TYPE_BYTES } else { room };
                let free = |classifier: ClassifierId| self.classifiers[classifier.index()].clone();
                self.document.text(&type_text_with(self.symbols, ty, limit, &free));
            }
            Piece::Classifier(Classifier::Free(classifier)) => {
                self.document.text(&self.classifiers[classifier.index()])
            }
            Piece::Classifier(_) => self.document.text("eps"),
            Piece::Number(number) => self.document.text(&number.to_string()),
            Piece::Label(span) => self.document.text(&self.place.map(|place| place(span)).unwrap_or_default()),
        }
    }
}
