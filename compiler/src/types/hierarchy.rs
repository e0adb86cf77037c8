//! The subtype context Θ, and the judgment `Θ ⊢ e₁ <: e₂` (Figure 9).
//!
//! Nearly all of Θ says which scope each code binder is in. Those entries form a forest, where ancestry takes
//! logarithmic time. Only the constraints that `⇒` assumes need a search.

use hashbrown::{HashMap, HashSet};

use super::{Classifier, ClassifierId};

/// A code binder whose parent is not ε.
#[derive(Clone, Copy, Debug)]
struct Node {
    parent: Classifier,
    /// A skew-binary jump pointer: some ancestor, chosen so that any other is a logarithmic number of steps away.
    jump: Classifier,
    root: Classifier,
    depth: u32,
}

/// In this module `Classifier::Bound` counts from the outermost `∀`, so that it means the same at every depth.
#[derive(Clone, Debug, Default)]
pub struct Hierarchy {
    nodes: HashMap<ClassifierId, Node>,
    /// The assumed constraints, as (lower, upper), oldest first.
    assumed: Vec<(Classifier, Classifier)>,
    /// The same constraints, by the root of their upper side.
    assumed_by_root: HashMap<Classifier, Vec<(Classifier, Classifier)>>,
}

impl Hierarchy {
    /// Records `parent <: scope` for a new code binder.
    pub fn add_scope(&mut self, scope: ClassifierId, parent: Classifier) {
        if parent == Classifier::Empty {
            return;
        }
        let above = self.node(parent);
        let jumped = self.node(above.jump);
        let even = above.depth - jumped.depth == jumped.depth - self.node(jumped.jump).depth;
        let jump = if even { jumped.jump } else { parent };
        self.nodes.insert(scope, Node { parent, jump, root: above.root, depth: above.depth + 1 });
    }

    /// Assumes `lower <: upper` until the matching `retract`.
    pub fn assume(&mut self, lower: Classifier, upper: Classifier) {
        self.assumed.push((lower, upper));
        self.assumed_by_root.entry(self.root(upper)).or_default().push((lower, upper));
    }

    /// Forgets the latest assumption.
    pub fn retract(&mut self) {
        if let Some((_, upper)) = self.assumed.pop() {
            self.assumed_by_root.entry(self.root(upper)).or_default().pop();
        }
    }

    /// The outermost classifier other than ε that the binders put around this one.
    pub fn root(&self, classifier: Classifier) -> Classifier {
        self.node(classifier).root
    }

    /// Whether `outer <: inner`.
    pub fn encloses(&self, outer: Classifier, inner: Classifier) -> bool {
        self.is_ancestor(outer, inner)
            || !self.assumed.is_empty() && self.lower_bounds(inner).any(|bound| self.is_ancestor(outer, bound))
    }

    /// The outermost scope that is inside both, if there is just one.
    pub fn least_upper(&self, a: Classifier, b: Classifier) -> Option<Classifier> {
        if self.encloses(b, a) {
            return Some(a);
        }
        if self.encloses(a, b) {
            return Some(b);
        }
        // Branches of the forest never meet again, so only a constraint can bring these two together.
        let uppers = self.assumed.iter().map(|&(_, upper)| upper);
        let common: Vec<_> = uppers.filter(|&upper| self.encloses(a, upper) && self.encloses(b, upper)).collect();
        extreme(&common, |x, y| self.encloses(x, y))
    }

    /// The innermost scope that is around both, if there is just one.
    pub fn greatest_lower(&self, a: Classifier, b: Classifier) -> Option<Classifier> {
        if self.encloses(a, b) {
            return Some(a);
        }
        if self.encloses(b, a) {
            return Some(b);
        }
        let below_b: Vec<_> = self.lower_bounds(b).collect();
        let mut common = HashSet::new();
        let mut candidates = Vec::new();
        for x in self.lower_bounds(a) {
            candidates.extend(below_b.iter().map(|&y| self.common_ancestor(x, y)).filter(|&met| common.insert(met)));
        }
        extreme(&candidates, |x, y| self.encloses(y, x))
    }

    fn node(&self, classifier: Classifier) -> Node {
        let inner = match classifier {
            Classifier::Free(id) => self.nodes.get(&id).copied(),
            Classifier::Empty | Classifier::Bound(_) => None,
        };
        inner.unwrap_or(Node { parent: Classifier::Empty, jump: classifier, root: classifier, depth: 0 })
    }

    fn is_ancestor(&self, outer: Classifier, inner: Classifier) -> bool {
        outer == inner || outer == Classifier::Empty || self.ancestor_at(inner, self.node(outer).depth) == outer
    }

    fn ancestor_at(&self, mut classifier: Classifier, depth: u32) -> Classifier {
        loop {
            let node = self.node(classifier);
            if node.depth <= depth {
                return classifier;
            }
            classifier = if self.node(node.jump).depth >= depth { node.jump } else { node.parent };
        }
    }

    fn common_ancestor(&self, a: Classifier, b: Classifier) -> Classifier {
        if self.root(a) != self.root(b) {
            return Classifier::Empty;
        }
        let depth = self.node(a).depth.min(self.node(b).depth);
        let (mut a, mut b) = (self.ancestor_at(a, depth), self.ancestor_at(b, depth));
        while a != b {
            let (x, y) = (self.node(a), self.node(b));
            (a, b) = if x.jump == y.jump { (x.parent, y.parent) } else { (x.jump, y.jump) };
        }
        a
    }

    /// Classifiers whose ancestors are, together, everything that encloses `start`.
    fn lower_bounds(&self, start: Classifier) -> impl Iterator<Item = Classifier> {
        let mut pending = vec![Classifier::Empty, start];
        let mut seen: HashSet<Classifier> = pending.iter().copied().collect();
        std::iter::from_fn(move || {
            let bound = pending.pop()?;
            for &(lower, upper) in self.assumed_by_root.get(&self.root(bound)).into_iter().flatten() {
                if self.is_ancestor(upper, bound) && seen.insert(lower) {
                    pending.push(lower);
                }
            }
            Some(bound)
        })
    }
}

/// The candidate that comes before all the others, if one does.
fn extreme(candidates: &[Classifier], before: impl Fn(Classifier, Classifier) -> bool) -> Option<Classifier> {
    let first = candidates.iter().copied().reduce(|best, next| if before(next, best) { next } else { best })?;
    candidates.iter().all(|&other| before(first, other)).then_some(first)
}
