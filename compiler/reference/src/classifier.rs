//! Classifiers, and substitution for them in anything that holds some.

use lariat_compiler::types::ClassifierId;
use lariat_vm::id_type;

use crate::types::Extent;

id_type! {
    /// A binder in a term. A binder's id is less than those of the binders that were written inside it.
    pub struct BinderId;
}

impl BinderId {
    /// For a binder that no source wrote, and so no lexical variable refers to.
    pub const UNWRITTEN: BinderId = BinderId::new(u32::MAX as usize - 1);
}

id_type! {
    /// A scope that a code binder opened at run time.
    pub struct ScopeId;
}

/// A static classifier `e`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Classifier {
    /// ε.
    Empty,
    /// The paper's α_glob.
    Global(ScopeId),
    /// The paper's α_lex: bound by an enclosing term.
    Lexical(BinderId, ClassifierId),
    /// Bound by a `∀` in the same type or coercion: 0 is the innermost.
    Bound(u32),
    /// Stands for a bound classifier while a `Subtyping` is under its binder.
    Rigid(u32),
}

/// The outermost variable that something mentions, so that `min` combines parts.
///
/// Every redex is closed, so substitution is always for the outermost binder. This one word therefore tells exactly
/// which parts it can skip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mentions {
    Lexical(BinderId),
    /// Only bound or rigid classifiers.
    Bound,
    Nothing,
}

impl Mentions {
    pub fn all<'a, T: HasClassifiers + 'a>(parts: impl IntoIterator<Item = &'a T>) -> Mentions {
        parts.into_iter().map(T::mentions).min().unwrap_or(Mentions::Nothing)
    }
}

/// Gives a classifier variable's replacement, from it and the number of `∀`s around it.
pub type Replacement<'a> = &'a dyn Fn(Classifier, u32) -> Classifier;

/// Types and coercions.
pub trait HasClassifiers: Clone {
    fn mentions(&self) -> Mentions;

    /// Replaces the classifier variables. `self` lies under `depth` `∀`s.
    fn replace(&self, depth: u32, with: Replacement<'_>) -> Self;

    /// Only types have one.
    fn extent(&self) -> Extent {
        Extent::LEAF
    }

    /// `self[α := e]`, where `self` was the body of `∀ α`.
    fn instantiate(&self, e: Classifier) -> Self {
        self.replace(0, &|old, depth| if old == Classifier::Bound(depth) { e } else { old })
    }

    /// `self[α := e]`, where `binder` binds α.
    fn substitute(&self, binder: BinderId, e: Classifier) -> Self {
        self.replace(0, &|old, _| if old.mentions() == Mentions::Lexical(binder) { e } else { old })
    }
}

impl HasClassifiers for Classifier {
    fn mentions(&self) -> Mentions {
        match *self {
            Classifier::Empty | Classifier::Global(_) => Mentions::Nothing,
            Classifier::Lexical(binder, _) => Mentions::Lexical(binder),
            Classifier::Bound(_) | Classifier::Rigid(_) => Mentions::Bound,
        }
    }

    fn replace(&self, depth: u32, with: Replacement<'_>) -> Self {
        with(*self, depth)
    }
}

impl<T: HasClassifiers> HasClassifiers for Option<T> {
    fn mentions(&self) -> Mentions {
        Mentions::all(self)
    }

    fn replace(&self, depth: u32, with: Replacement<'_>) -> Self {
        self.as_ref().map(|inner| inner.replace(depth, with))
    }
}

impl<T: HasClassifiers> HasClassifiers for Vec<T> {
    fn mentions(&self) -> Mentions {
        Mentions::all(self)
    }

    fn replace(&self, depth: u32, with: Replacement<'_>) -> Self {
        self.iter().map(|part| part.replace(depth, with)).collect()
    }
}
