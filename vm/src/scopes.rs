//! Run-time classifiers: a tree of integer ids, with a union-find-backed ancestry check.
//!
//! The disjoint sets are vertical chains. A new scope is united with its parent's set when the parent is that chain's
//! deepest member, and leaves the set when it closes. Two members of one chain are ordered by depth alone, which is
//! the whole check while each binder's parent is the innermost open scope. The sets say nothing of any other pair:
//! those climb skew-binary jump pointers, in O(log n) steps.

use crate::code::Instance;
use crate::failure::{Binder, ScopeOrigin};
use crate::pages;

/// A run-time classifier. The id of a dead scope is used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ScopeId(pub(crate) u32);

impl ScopeId {
    /// ε.
    pub const EMPTY: ScopeId = ScopeId(0);
}

#[derive(Clone, Copy)]
struct Scope {
    parent: ScopeId,
    jump: ScopeId,
    depth: u32,
    /// The representative of its set: the chain's top, which leaves last. A union always adds a single scope, and
    /// links it straight to the representative, so `find` is one step.
    chain: ScopeId,
    /// For a representative, the deepest member of its chain.
    deepest: ScopeId,
    binder: Option<Binder>,
    /// If one of its variables has a late type, what had arrived in its quote when it opened.
    instance: Option<Instance>,
}

pub struct Scopes {
    table: Vec<Scope>,
    free: Vec<ScopeId>,
    /// The scopes whose binders are being evaluated, innermost last.
    open: Vec<ScopeId>,
    marked: Vec<bool>,
    pub(crate) made: u64,
    pub(crate) checks: u64,
}

impl Default for Scopes {
    fn default() -> Self {
        let root = ScopeId::EMPTY;
        let empty =
            Scope { parent: root, jump: root, depth: 0, chain: root, deepest: root, binder: None, instance: None };
        Scopes { table: vec![empty], free: Vec::new(), open: Vec::new(), marked: Vec::new(), made: 0, checks: 0 }
    }
}

impl Scopes {
    /// The most scopes that may survive a collection, which leaves ids for all that are made before the next.
    pub(crate) const MOST_LIVE: usize = 1 << 30;

    fn get(&self, scope: ScopeId) -> &Scope {
        &self.table[scope.0 as usize]
    }

    fn get_mut(&mut self, scope: ScopeId) -> &mut Scope {
        &mut self.table[scope.0 as usize]
    }

    /// Makes a child of `parent`, which may itself be closed.
    pub fn open(&mut self, parent: ScopeId, binder: Binder) -> ScopeId {
        self.made += 1;
        let above = *self.get(parent);
        let hop = self.get(above.jump);
        let doubles = above.depth - hop.depth == hop.depth - self.get(hop.jump).depth;
        let jump = if doubles { hop.jump } else { parent };
        let id = self.free.pop().unwrap_or(ScopeId(self.table.len() as u32));
        let scope = Scope {
            parent,
            jump,
            depth: above.depth + 1,
            chain: id,
            deepest: id,
            binder: Some(binder),
            instance: None,
        };
        match self.table.get_mut(id.0 as usize) {
            Some(dead) => *dead = scope,
            None => pages::push(&mut self.table, scope),
        }
        let chain = self.find(parent);
        if self.get(chain).deepest == parent {
            self.union(chain, id);
        }
        self.open.push(id);
        id
    }

    /// Closes the scope that was opened last. It stays valid as a classifier.
    pub fn close(&mut self) {
        let Some(id) = self.open.pop() else { return };
        let Scope { chain, parent, .. } = *self.get(id);
        if chain != id {
            self.get_mut(chain).deepest = parent;
            self.get_mut(id).chain = id;
        }
    }

    pub(crate) fn close_all(&mut self) {
        while !self.open.is_empty() {
            self.close();
        }
    }

    fn find(&self, scope: ScopeId) -> ScopeId {
        self.get(scope).chain
    }

    fn union(&mut self, chain: ScopeId, scope: ScopeId) {
        self.get_mut(scope).chain = chain;
        self.get_mut(chain).deepest = scope;
    }

    /// `outer <: inner`: whether `outer` is `inner` or one of its ancestors.
    #[inline]
    pub fn encloses(&mut self, outer: ScopeId, inner: ScopeId) -> bool {
        self.checks += 1;
        self.is_ancestor(outer, inner)
    }

    /// `encloses`, without counting a check.
    #[inline]
    pub(crate) fn is_ancestor(&self, outer: ScopeId, mut inner: ScopeId) -> bool {
        let (chain, depth) = (self.find(outer), self.get(outer).depth);
        loop {
            let scope = self.get(inner);
            if scope.chain == chain || depth == 0 {
                return depth <= scope.depth;
            }
            if scope.depth <= depth {
                return false;
            }
            inner = if self.get(scope.jump).depth >= depth { scope.jump } else { scope.parent };
        }
    }

    pub(crate) fn depth(&self, scope: ScopeId) -> u32 {
        self.get(scope).depth
    }

    #[inline]
    pub(crate) fn instance(&self, scope: ScopeId) -> Option<Instance> {
        self.get(scope).instance
    }

    #[inline]
    pub(crate) fn set_instance(&mut self, scope: ScopeId, instance: Instance) {
        self.get_mut(scope).instance = Some(instance);
    }

    pub(crate) fn origin(&self, scope: ScopeId) -> ScopeOrigin {
        self.get(scope).binder.map_or(ScopeOrigin::Empty, ScopeOrigin::Binder)
    }

    pub(crate) fn live(&self) -> usize {
        self.table.len() - self.free.len()
    }

    pub(crate) fn live_bytes(&self) -> usize {
        self.live() * size_of::<Scope>()
    }

    /// What a sweep must visit, dead entries included.
    pub(crate) fn table_bytes(&self) -> usize {
        self.table.len() * size_of::<Scope>()
    }

    pub(crate) fn start_collection(&mut self) {
        self.marked.clear();
        self.marked.resize(self.table.len(), false);
        self.mark(ScopeId::EMPTY);
        for index in 0..self.open.len() {
            self.mark(self.open[index]);
        }
    }

    /// Keeps a scope and its ancestors, which include its jump and its chain's representative.
    pub(crate) fn mark(&mut self, mut scope: ScopeId) {
        while !std::mem::replace(&mut self.marked[scope.0 as usize], true) {
            scope = self.get(scope).parent;
        }
    }

    pub(crate) fn sweep(&mut self) {
        let length = self.marked.iter().rposition(|&live| live).map_or(1, |last| last + 1);
        self.table.truncate(length);
        if self.table.capacity() > (8 * length).max(1 << 20) {
            self.table.shrink_to(2 * length);
        }
        self.free.clear();
        // Low ids are used first, so that the table can shrink.
        self.free.extend((0..length).rev().filter(|&id| !self.marked[id]).map(|id| ScopeId(id as u32)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sweep_frees_dead_ids_and_keeps_ancestry() {
        let (mut scopes, binder) = (Scopes::default(), Binder::new(0));
        let dead = scopes.open(ScopeId::EMPTY, binder);
        scopes.close();
        let outer = scopes.open(ScopeId::EMPTY, binder);
        let inner = scopes.open(outer, binder);
        scopes.close_all();
        scopes.start_collection();
        scopes.mark(inner);
        scopes.sweep();
        let late = scopes.open(inner, binder);
        assert_eq!(late, dead);
        assert!(scopes.encloses(outer, late));
        assert!(!scopes.encloses(late, inner));
    }
}
