//! The variables that are free in a piece of code, worked out only when asked for.
//!
//! Evaluating a quote records just an upper bound on its tag, which is enough for nearly every check. The exact tag,
//! and the place of a `genlet`, need the innermost free variable. Well-scoped code has all its free variables on one
//! path of the scope tree, so depth orders them, and a binder removes all from its own depth on.
//!
//! Each node's set is remembered until the next collection, and shares most of itself with its parts' sets. So a term
//! that grows is walked once for each collection, which is what the collector itself does.

use hashbrown::HashMap;

use super::{CodeRef, Form};
use crate::scopes::{ScopeId, Scopes};
use crate::value::Word;

/// A binder that is free in some code.
#[derive(Clone, Copy)]
pub(crate) struct Free {
    pub scope: ScopeId,
    /// Which `bind` of a `with_let`. Any other scope has only the one binder, 0.
    pub binder: usize,
    /// A node that mentions one of its variables.
    pub mention: Word,
}

/// The depth of a scope, above the number of a binder in it.
type Key = u64;

crate::id_type! {
    struct Set;
}

/// A big-endian Patricia tree, whose unions share every subtree that does not change.
#[derive(Clone, Copy)]
enum Tree {
    Leaf(Key, Free),
    /// The keys agree with `prefix` above `bit`. Those that have `bit` are in `high`.
    Branch {
        prefix: Key,
        bit: Key,
        low: Set,
        high: Set,
    },
}

#[derive(Default)]
pub(crate) struct FreeVariables {
    trees: Vec<Tree>,
    /// By the address of a node.
    known: HashMap<Word, Option<Set>>,
}

impl FreeVariables {
    /// To be called at each collection, which moves nodes and frees scopes.
    pub fn forget(&mut self) {
        if !self.known.is_empty() {
            *self = FreeVariables::default();
        }
    }

    pub fn innermost(&mut self, code: CodeRef<'_>, scopes: &Scopes) -> Option<Free> {
        let mut set = self.of(code, scopes)?;
        loop {
            match self.trees[set.index()] {
                Tree::Leaf(_, free) => return Some(free),
                Tree::Branch { high, .. } => set = high,
            }
        }
    }

    fn of(&mut self, root: CodeRef<'_>, scopes: &Scopes) -> Option<Set> {
        // Each node comes up twice: to ask for its parts, and then to combine them.
        let mut pending = vec![(root, false)];
        while let Some((code, has_parts)) = pending.pop() {
            if has_parts {
                let set = self.combine(code, scopes);
                self.known.insert(code.address(), set);
            } else if !self.known.contains_key(&code.address()) {
                pending.push((code, true));
                pending.extend(code.splices().map(|part| (part, false)));
            }
        }
        self.known[&root.address()]
    }

    fn combine(&mut self, code: CodeRef<'_>, scopes: &Scopes) -> Option<Set> {
        let key = |scope: ScopeId, binder: usize| Key::from(scopes.depth(scope)) << 32 | binder as Key;
        let first_bound = match code.form() {
            Form::Inserted { scope, binder, .. } => {
                return Some(self.add(Tree::Leaf(key(scope, binder), Free { scope, binder, mention: code.address() })));
            }
            Form::Genlet { code, .. } => return self.known[&code.address()],
            Form::Lifted(..) => return None,
            Form::Quote(_) | Form::Block(_) | Form::Link => code.outermost_binder().map_or(Key::MAX, |at| key(at, 0)),
        };
        let mut all = None;
        for part in code.splices() {
            let outside = self.known[&part.address()].and_then(|set| self.below(set, first_bound));
            all = self.union_of_any(all, outside);
        }
        for scope in code.scopes().filter(|&scope| key(scope, 0) < first_bound) {
            let mention = self.add(Tree::Leaf(key(scope, 0), Free { scope, binder: 0, mention: code.address() }));
            all = self.union_of_any(all, Some(mention));
        }
        all
    }

    fn add(&mut self, tree: Tree) -> Set {
        self.trees.push(tree);
        Set::new(self.trees.len() - 1)
    }

    /// The bits that all the keys share, and the highest in which they differ. A leaf has no such bit.
    fn span(&self, set: Set) -> (Key, Key) {
        match self.trees[set.index()] {
            Tree::Leaf(key, _) => (key, 0),
            Tree::Branch { prefix, bit, .. } => (prefix, bit),
        }
    }

    /// A branch with other halves, which is the branch itself if they are its own.
    fn with_halves(&mut self, branch: Set, halves: (Set, Set)) -> Set {
        match self.trees[branch.index()] {
            Tree::Branch { prefix, bit, low, high } if (low, high) != halves => {
                self.add(Tree::Branch { prefix, bit, low: halves.0, high: halves.1 })
            }
            Tree::Branch { .. } | Tree::Leaf(..) => branch,
        }
    }

    /// The members whose keys are less than `bound`. This and `union` recurse at most once for each bit of a key.
    fn below(&mut self, set: Set, bound: Key) -> Option<Set> {
        match self.trees[set.index()] {
            Tree::Leaf(key, _) => (key < bound).then_some(set),
            Tree::Branch { prefix, bit, .. } if prefix | bit | (bit - 1) < bound => Some(set),
            Tree::Branch { prefix, bit, low, high } if prefix | bit < bound => {
                Some(self.below(high, bound).map_or(low, |high| self.with_halves(set, (low, high))))
            }
            Tree::Branch { low, .. } => self.below(low, bound),
        }
    }

    fn union_of_any(&mut self, a: Option<Set>, b: Option<Set>) -> Option<Set> {
        a.zip(b).map(|(a, b)| self.union(a, b)).or(a).or(b)
    }

    fn union(&mut self, a: Set, b: Set) -> Set {
        let (wide, narrow) = if self.span(a).1 >= self.span(b).1 { (a, b) } else { (b, a) };
        let ((prefix, bit), (other, other_bit)) = (self.span(wide), self.span(narrow));
        let differing = (prefix ^ other) & !(bit | bit.saturating_sub(1));
        if differing != 0 {
            let bit = 1 << differing.ilog2();
            let (low, high) = if prefix & bit == 0 { (wide, narrow) } else { (narrow, wide) };
            return self.add(Tree::Branch { prefix: prefix & !(bit | (bit - 1)), bit, low, high });
        }
        let halves = match (self.trees[wide.index()], self.trees[narrow.index()]) {
            _ if a == b => return a,
            (Tree::Leaf(..), _) => return a,
            (Tree::Branch { low, high, .. }, Tree::Branch { low: other_low, high: other_high, .. })
                if bit == other_bit =>
            {
                (self.union(low, other_low), self.union(high, other_high))
            }
            (Tree::Branch { low, high, .. }, _) if other & bit == 0 => (self.union(low, narrow), high),
            (Tree::Branch { low, high, .. }, _) => (low, self.union(high, narrow)),
        };
        self.with_halves(wide, halves)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;

    impl FreeVariables {
        fn of_keys(&mut self, keys: &[Key]) -> Option<Set> {
            let free = Free { scope: ScopeId::EMPTY, binder: 0, mention: Word::UNIT };
            keys.iter().fold(None, |set, &key| {
                let leaf = self.add(Tree::Leaf(key, free));
                self.union_of_any(set, Some(leaf))
            })
        }

        fn keys(&self, set: Set) -> Vec<Key> {
            match self.trees[set.index()] {
                Tree::Leaf(key, _) => vec![key],
                Tree::Branch { low, high, .. } => [self.keys(low), self.keys(high)].concat(),
            }
        }
    }

    fn key() -> impl Strategy<Value = Key> {
        (0..40u64, 0..3u64).prop_map(|(depth, binder)| depth << 32 | binder)
    }

    proptest! {
        #[test]
        fn sets_agree_with_ordered_sets(
            a in prop::collection::vec(key(), 0..30),
            b in prop::collection::vec(key(), 0..30),
            bound in key(),
        ) {
            let mut sets = FreeVariables::default();
            let (left, right) = (sets.of_keys(&a), sets.of_keys(&b));
            let found = sets.union_of_any(left, right).and_then(|set| sets.below(set, bound));
            let expected: BTreeSet<Key> = a.into_iter().chain(b).filter(|&key| key < bound).collect();
            prop_assert_eq!(found.map_or(Vec::new(), |set| sets.keys(set)), Vec::from_iter(expected));
        }
    }
}
