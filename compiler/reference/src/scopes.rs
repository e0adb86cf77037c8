//! The run-time context Γ, and the judgment `Θ ⊢ e₁ <: e₂` (Figure 9).

use std::ops::Index;

use lariat_compiler::cc::BlockKind;
use lariat_compiler::types::ClassifierId;
use lariat_vm::{Binder, ScopeOrigin};

use crate::classifier::{Classifier, ScopeId};
use crate::code::Global;
use crate::term::{Declaration, Term};
use crate::types::Ground;

/// What *code-λ* adds to Γ: `β, e <: β, (y : T)^β`.
#[derive(Debug)]
pub struct Scope {
    pub parent: Classifier,
    /// The classifier of the binder that opened it.
    pub source: ClassifierId,
    pub variables: Vec<Declaration>,
    /// Whether a `with_let` or `with_letrec` opened it.
    pub is_block: bool,
    /// Until that block returns.
    pub block: Option<Block>,
}

#[derive(Debug)]
pub struct Block {
    pub kind: BlockKind,
    /// For each variable. A function has none while it is being defined.
    pub code: Vec<Option<Term>>,
}

/// The global entries of Γ. They form a tree under ε.
#[derive(Debug, Default)]
pub struct Scopes {
    scopes: Vec<Scope>,
    /// How many variables they have in all.
    variables: usize,
}

impl Scopes {
    pub fn open(&mut self, parent: Classifier, source: ClassifierId, variables: Vec<Declaration>) -> ScopeId {
        self.variables += variables.len();
        self.scopes.push(Scope { parent, source, variables, is_block: false, block: None });
        ScopeId::new(self.scopes.len() - 1)
    }

    pub fn open_block(&mut self, parent: Classifier, source: ClassifierId, kind: BlockKind) -> ScopeId {
        let scope = self.open(parent, source, Vec::new());
        self.scopes[scope.index()].is_block = true;
        self.scopes[scope.index()].block = Some(Block { kind, code: Vec::new() });
        scope
    }

    pub fn add_to_block(&mut self, scope: ScopeId, variable: Declaration) -> Global {
        let Scope { variables, block, .. } = &mut self.scopes[scope.index()];
        block.iter_mut().for_each(|block| block.code.push(None));
        variables.push(variable);
        self.variables += 1;
        Global { scope, index: variables.len() as u32 - 1 }
    }

    pub fn set_code(&mut self, variable: Global, code: Term) {
        if let Some(block) = &mut self.scopes[variable.scope.index()].block {
            block.code[variable.index as usize] = Some(code);
        }
    }

    pub fn close_block(&mut self, scope: ScopeId) -> Option<Block> {
        self.scopes[scope.index()].block.take()
    }

    pub fn variable(&self, variable: Global) -> &Declaration {
        &self[variable.scope].variables[variable.index as usize]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (ScopeId, &Scope)> {
        self.scopes.iter().enumerate().map(|(index, scope)| (ScopeId::new(index), scope))
    }

    pub fn get(&self, scope: ScopeId) -> Option<&Scope> {
        self.scopes.get(scope.index())
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.scopes.as_slice()) + self.variables * size_of::<Declaration>()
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
        &self.scopes[scope.index()]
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
