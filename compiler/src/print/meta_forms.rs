//! The pieces of the forms that generated code never has. A form that acts on ★ is marked with one.

use super::context::{Context, Follower};
use super::document::Break::{Indented, TightIndented};
use super::document::Group;
use super::forms::enclosed;
use super::printer::Piece::{self, Begin, Break, End, Text};
use super::printer::Printer;
use crate::cc::{Order, TermId};
use crate::syntax::Level;
use crate::types::{Classifier, ClassifierId, Type, TypeId};

pub(super) fn bound(classifier: ClassifierId) -> Piece<'static> {
    Piece::Classifier(Classifier::Free(classifier))
}

impl<'a> Printer<'a> {
    pub fn star_if_unknown(&self, ty: TypeId) -> Piece<'a> {
        Text(if *self.symbols.types.get(ty) == Type::Unknown { "★" } else { "" })
    }

    pub fn cast(&mut self, cast: TermId, term: TermId, from: TypeId, to: TypeId) {
        // `!r⟨c⟩` would look like a cast on `r`.
        let level = if Level::of_term(self.tree[term]) == Level::Prefix { Level::Atom } else { Level::Postfix };
        let subject = Piece::Term(term, Context::new(level, Follower::Operator));
        self.put([subject, Break(TightIndented), Text("⟨"), Piece::Type(from), Text(" ⇒ "), Piece::Type(to)]);
        self.put([Text(" at "), Piece::Label(self.tree.span(cast)), Text("⟩")]);
    }

    /// A head such as `/\a.`, and the body that runs to the right of it.
    pub fn abstraction(&mut self, head: impl IntoIterator<Item = Piece<'a>>, body: TermId, context: Context) {
        self.put(head);
        self.put([Break(Indented), Piece::Term(body, context.last(Level::Sequence))]);
    }

    pub fn quote(&mut self, code: Piece<'a>, classifier: Classifier) {
        self.put([Text("``"), code, Text("''"), Piece::Classifier(classifier)]);
    }

    /// `(M where T = ~t)`, or `(given T = ~t, M)` if the type comes first.
    pub fn type_splice(&mut self, ty: TypeId, operand: TermId, order: Order, term: TermId) {
        let splice =
            [Piece::Type(ty), Text(" = ~"), Piece::Term(operand, Context::new(Level::Prefix, Follower::Operator))];
        self.put([Begin(Group::Lines), Text("(")]);
        match order {
            Order::Before => {
                self.put([Text("given ")].into_iter().chain(splice));
                self.put([Text(","), Break(Indented), enclosed(term)]);
            }
            Order::After => self.put([enclosed(term), Break(Indented), Text("where ")].into_iter().chain(splice)),
        }
        self.put([Text(")"), End]);
    }
}
