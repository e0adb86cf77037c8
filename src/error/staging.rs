//! Explains the failures of generic generators: late parts, type splices, and the blocks of let-insertion.

use hashbrown::HashSet;
use lariat_compiler::cc::{Term, TermId};
use lariat_compiler::types::{Classifier, ClassifierId, Type, TypeId};
use lariat_vm::code::BlockKind;
use lariat_vm::{ScopeOrigin, Span};

use super::blame::piece;
use super::{Context, Diagnostic, Kind};

const GUESSES_SHOWN: usize = 3;

impl Context<'_> {
    /// A part at `label` of the type `found`. `fixed_by` is the earlier part that it disagrees with, and its type.
    pub(super) fn late_part(
        self,
        label: Span,
        part: &str,
        (found, expected): (&str, &str),
        fixed_by: Option<&(Span, String)>,
    ) -> Diagnostic {
        let explained = Diagnostic::new(
            Kind::Blame,
            format!("blame: this part of the quote has type {found}, where {expected} is needed"),
        )
        .with_label(self.place(label), format!("this has type {found}"))
        .with_note(format!("the part is {}", piece(part)));
        let explained = match fixed_by {
            Some((earlier, ty)) => explained
                .with_label(self.place(*earlier), format!("this came first, and has type {ty}"))
                .with_help("the parts of a quote arrive from left to right, and each must fit those before it"),
            None => explained.with_note("that is what the text of the quote needs of it"),
        };
        let types = [found, expected, fixed_by.map_or("", |(_, ty)| ty)];
        if types.iter().any(|ty| ty.contains("Array Int")) { self.with_guesses(explained) } else { explained }
    }

    /// Adds to blame on code that may have its `Array Int` from a `[||]`. Code does not keep where its type came from.
    pub(super) fn with_guesses(self, explained: Diagnostic) -> Diagnostic {
        let guessed = &self.program.tree.guessed_arrays;
        let explained = guessed.iter().rev().take(GUESSES_SHOWN).fold(explained, |explained, &array| {
            explained.with_label(self.place(array), "nothing in its quote decides the elements, so they are Int")
        });
        if guessed.is_empty() { explained } else { explained.with_help("state the type, as in `([||] : Array Float)`") }
    }

    pub(super) fn block_ended(self, label: Span, kind: BlockKind) -> Diagnostic {
        let (inserter, block) = (kind.inserter(), kind.name());
        Diagnostic::new(Kind::Blame, format!("blame: `{inserter}` was called after its `{block}` had returned"))
            .with_label(self.place(label), "this call is blamed")
            .with_help(format!("call `{inserter}` while the block's function runs, or make the block larger"))
    }

    /// The block that opens a scope, if it is one that does.
    pub(super) fn block_of(self, scope: ScopeOrigin) -> Option<BlockKind> {
        let ScopeOrigin::Binder(binder) = scope else { return None };
        self.terms().find_map(|(_, term)| match term {
            Term::Block { kind, scope, .. } if scope.index() == binder.index() => Some(kind),
            _ => None,
        })
    }

    /// A place where code is given the classifier of a binder, by a cast or by a quote that has it. Casts to the same
    /// classifier in a function of a classifier cannot be found this way, so then it is where that function gets it.
    pub(super) fn claim_of(self, scope: ScopeOrigin, blamed: Span) -> Option<Span> {
        let ScopeOrigin::Binder(binder) = scope else { return None };
        let (claimed, tree) = (Classifier::Free(ClassifierId::new(binder.index())), &self.program.tree);
        let has_it =
            |ty: TypeId| matches!(*self.program.symbols.types.get(ty), Type::Code(_, Some(own)) if own == claimed);
        // The casts of splices, and the classifiers of ★ quotes, are not annotations.
        let implied: HashSet<TermId> = (self.terms())
            .filter_map(|(_, term)| match term {
                Term::Splice(inner) | Term::LateSplice { code: inner, .. } | Term::ExactTag(_, inner) => Some(inner),
                _ => None,
            })
            .collect();
        let mut claims = self.terms().filter(|&(id, term)| {
            tree.span(id) != blamed
                && match term {
                    Term::Cast { to, .. } => has_it(to),
                    Term::Quote { classifier, .. } | Term::Instantiate(_, classifier) => classifier == claimed,
                    _ => false,
                }
        });
        let named = tree[ClassifierId::new(binder.index())].name.is_some();
        claims.find(|(id, _)| named && !implied.contains(id)).map(|(id, _)| tree.span(id))
    }

    fn terms(self) -> impl Iterator<Item = (TermId, Term)> {
        let tree = &self.program.tree;
        (0..tree.term_count()).map(TermId::new).map(|id| (id, tree[id]))
    }
}
