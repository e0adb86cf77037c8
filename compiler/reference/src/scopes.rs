//! The run-time context Γ, and the judgment `Θ ⊢ e₁ <: e₂` (Figure 9).

use std::ops::Index;
use std::rc::Rc;

use lariat_compiler::types::ClassifierId;
use lariat_vm::{Binder, ScopeOrigin};

use crate::classifier::{Classifier, ScopeId};
use crate::term::Declaration;
use crate::types::Ground;

/// What *code-λ* adds to Γ: `β, e <: β, (y : T)^β`.
#[derive(Debug)]
pub struct Scope {
    pub parent: Classifier,
    /// The classifier of the binder that opened it.
    pub source: ClassifierId,
    pub variables: Rc<[Declaration]>,
}

/// The global entries of Γ. They form a tree under ε.
#[derive(Debug, Default)]
pub struct Scopes(Vec<Scope>);

impl Scopes {
    pub fn open(&mut self, parent: Classifier, source: ClassifierId, variables: Rc<[Declaration]>) -> ScopeId {
        self.0.push(Scope { parent, source, variables });
        ScopeId::new(self.0.len() - 1)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (ScopeId, &Scope)> {
        self.0.iter().enumerate().map(|(index, scope)| (ScopeId::new(index), scope))
    }

    pub fn get(&self, scope: ScopeId) -> Option<&Scope> {
        self.0.get(scope.index())
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.0.as_slice())
    }

    pub fn origin(&self, classifier: Classifier) -> ScopeOrigin {
        match classifier {
            Classifier::Empty => ScopeOrigin::Empty,
            Classifier::Global(scope) => ScopeOrigin::Binder(Binder::new(self[scope].source.index())),
            Classifier::Lexical(..) | Classifier::Bound(_) | Classifier::Rigid(_) => ScopeOrigin::Rigid,
        }
    }
}

impl Index<ScopeId> for Scopes {
    type Output = Scope;

    fn index(&self, scope: ScopeId) -> &Scope {
        &self.0[scope.index()]
    }
}

/// Θ: the tree of scopes, and what the binders and constraints now entered add to it.
pub struct Subtyping<'a> {
    scopes: &'a Scopes,
    /// The parent of each `Classifier::Rigid`.
    rigid: Vec<Classifier>,
    assumed: Vec<(Classifier, Classifier)>,
    /// Whether `check` lets failures pass.
    lenient: bool,
    waived: Option<(Classifier, Classifier)>,
}

impl<'a> Subtyping<'a> {
    pub fn new(scopes: &'a Scopes) -> Self {
        Subtyping { scopes, rigid: Vec::new(), assumed: Vec::new(), lenient: false, waived: None }
    }

    pub fn lenient(self, lenient: bool) -> Self {
        Subtyping { lenient, ..self }
    }

    /// A false `lower <: upper` that `check` let pass.
    pub fn waived(&self) -> Option<(Classifier, Classifier)> {
        self.waived
    }

    /// A run-time check of `lower <: upper`.
    pub fn check(&mut self, lower: Classifier, upper: Classifier) -> bool {
        let holds = self.holds(lower, upper);
        if !holds && self.lenient {
            self.waived = Some((lower, upper));
        }
        holds || self.lenient
    }

    /// `Θ ⊢ lower <: upper`: a path down the tree that may also follow assumed edges.
    pub fn holds(&self, lower: Classifier, upper: Classifier) -> bool {
        let (mut from, upper) = (self.resolve(lower), self.resolve(upper));
        let (mut unused, mut reached) = (self.assumed.clone(), Vec::new());
        while !self.is_ancestor(from, upper) {
            reached.extend(unused.extract_if(.., |edge| self.is_ancestor(from, edge.0)).map(|edge| edge.1));
            let Some(next) = reached.pop() else { return false };
            from = next;
        }
        true
    }

    /// Walks up the parents of `inner`.
    fn is_ancestor(&self, outer: Classifier, mut inner: Classifier) -> bool {
        while outer != Classifier::Empty && outer != inner {
            inner = match inner {
                Classifier::Global(scope) => self.scopes[scope].parent,
                Classifier::Rigid(index) => self.rigid[index as usize],
                _ => return false,
            };
        }
        true
    }

    fn resolve(&self, classifier: Classifier) -> Classifier {
        match classifier {
            Classifier::Bound(index) if (index as usize) < self.rigid.len() => {
                Classifier::Rigid(self.rigid.len() as u32 - 1 - index)
            }
            _ => classifier,
        }
    }

    /// Adds a fresh classifier below `parent`, until the matching `unbind`.
    pub fn bind(&mut self, parent: Classifier) -> Classifier {
        self.rigid.push(parent);
        Classifier::Rigid(self.rigid.len() as u32 - 1)
    }

    pub fn unbind(&mut self) {
        self.rigid.pop();
    }

    /// Adds `lower <: upper`, true or not, until the matching `retract`.
    pub fn assume(&mut self, lower: Classifier, upper: Classifier) {
        self.assumed.push((self.resolve(lower), self.resolve(upper)));
    }

    pub fn retract(&mut self) {
        self.assumed.pop();
    }

    pub fn has_assumptions(&self) -> bool {
        !self.assumed.is_empty()
    }

    /// Runs `inside` with the Θ that holds for the parts of a coercion on `ground`.
    pub fn under<T>(&mut self, ground: Ground, inside: impl FnOnce(&mut Self) -> T) -> T {
        let (rigid, assumed) = (self.rigid.len(), self.assumed.len());
        match ground {
            Ground::Forall(_) => _ = self.bind(Classifier::Empty),
            Ground::Constraint(lower, upper) => self.assume(lower, upper),
            _ => {}
        }
        let result = inside(self);
        self.rigid.truncate(rigid);
        self.assumed.truncate(assumed);
        result
    }
}
