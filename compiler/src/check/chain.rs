//! Runs of `let` and `;`. They can be as long as a file, so they are gathered in a loop and nested afterwards.

use lariat_vm::Span;

use crate::cc::{Binding, List, PatternId, Term, TermId, Tree};
use crate::types::ClassifierId;

/// A term that lacks only its last part.
#[derive(Clone, Copy, Debug)]
pub(super) enum Link {
    Let { pattern: PatternId, scope: Option<ClassifierId>, value: TermId },
    LetRec { bindings: List<Binding>, scope: Option<ClassifierId> },
    Drop(TermId),
}

impl Link {
    pub fn around(self, body: TermId) -> Term {
        match self {
            Link::Let { pattern, scope, value } => Term::Let { pattern, scope, value, body },
            Link::LetRec { bindings, scope } => Term::LetRec { bindings, scope, body },
            Link::Drop(first) => Term::Sequence(first, body),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Chain(Vec<(Link, Span)>);

impl Chain {
    pub(super) fn push(&mut self, link: Link, span: Span) {
        self.0.push((link, span));
    }

    pub fn around(self, tree: &mut Tree, last: TermId) -> TermId {
        self.0.into_iter().rfold(last, |body, (link, span)| tree.add(link.around(body), span))
    }
}
