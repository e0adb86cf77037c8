//! `outer <: inner`, by depth and by the shape of the tree.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion};
use lariat_vm::{Binder, ScopeId, Scopes};

/// Gives the scopes on the path from the outermost to the deepest.
type Grow = fn(&mut Scopes, usize) -> Vec<ScopeId>;

fn path(scopes: &mut Scopes, depth: usize, mut child: impl FnMut(&mut Scopes, ScopeId) -> ScopeId) -> Vec<ScopeId> {
    let mut last = ScopeId::EMPTY;
    let mut extend = |_| {
        last = child(scopes, last);
        last
    };
    (0..depth).map(&mut extend).collect()
}

fn open(scopes: &mut Scopes, parent: ScopeId) -> ScopeId {
    scopes.open(parent, Binder::new(0))
}

/// Nested binders, all still open: one set.
fn open_chain(scopes: &mut Scopes, depth: usize) -> Vec<ScopeId> {
    path(scopes, depth, open)
}

/// Each binder beside one that has closed: still one set.
fn comb(scopes: &mut Scopes, depth: usize) -> Vec<ScopeId> {
    path(scopes, depth, |scopes, parent| {
        open(scopes, parent);
        scopes.close();
        open(scopes, parent)
    })
}

/// Each binder the child of a closed one: no set helps, and the jump pointers do it all.
fn closed_chain(scopes: &mut Scopes, depth: usize) -> Vec<ScopeId> {
    path(scopes, depth, |scopes, parent| {
        let scope = open(scopes, parent);
        scopes.close();
        scope
    })
}

pub fn ancestry(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("ancestry");
    for (shape, grow) in [("open chain", open_chain as Grow), ("comb", comb), ("closed chain", closed_chain)] {
        for depth in [10, 1000, 1_000_000] {
            let mut scopes = Scopes::default();
            let path = grow(&mut scopes, depth);
            let (outer, inner) = (path[depth / 3], path[depth - 1]);
            group.bench_function(BenchmarkId::new(shape, depth), |timer| {
                timer.iter(|| assert!(scopes.encloses(black_box(outer), black_box(inner))));
            });
        }
    }
}
