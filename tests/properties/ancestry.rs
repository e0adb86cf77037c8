//! The VM's ancestry check equals a walk up the parents.

use lariat_vm::{Binder, ScopeId, Scopes};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::settings::holds;

#[derive(Clone, Debug)]
enum Event {
    /// Opens a child of the innermost open scope.
    Nest,
    /// Opens a child of the newest scope, open or closed, which makes long branches that no chain covers.
    Extend,
    /// Opens a child of any scope.
    Branch(Index),
    Close,
}

fn events() -> impl Strategy<Value = Vec<Event>> {
    (1..8_u32, 1..8_u32, 1..8_u32).prop_flat_map(|(nest, extend, close)| {
        let event = prop_oneof![
            nest => Just(Event::Nest),
            extend => Just(Event::Extend),
            1 => any::<Index>().prop_map(Event::Branch),
            close => Just(Event::Close),
        ];
        prop::collection::vec(event, 0..120)
    })
}

/// Each event changes the sets, so each is followed by all the checks that involve the scope that it concerns.
#[test]
fn ancestry_equals_a_walk_up_the_parents() {
    holds(200, events(), |events| {
        let (mut scopes, mut ids, mut open) = (Scopes::default(), vec![ScopeId::EMPTY], Vec::new());
        // For each scope, the indexes of its ancestors and itself.
        let mut paths = vec![vec![0]];
        for (position, event) in events.iter().enumerate() {
            let parent = match event {
                Event::Nest => Some(open.last().copied().unwrap_or(0)),
                Event::Extend => Some(ids.len() - 1),
                Event::Branch(any) => Some(any.index(ids.len())),
                Event::Close => None,
            };
            let changed = if let Some(parent) = parent {
                ids.push(scopes.open(ids[parent], Binder::new(0)));
                paths.push([&paths[parent][..], &[ids.len() - 1]].concat());
                open.push(ids.len() - 1);
                ids.len() - 1
            } else {
                scopes.close();
                open.pop().unwrap_or(0)
            };
            let checked = if position + 1 == events.len() { 0..ids.len() } else { changed..changed + 1 };
            for (one, other) in checked.flat_map(|one| (0..ids.len()).map(move |other| (one, other))) {
                for (outer, inner) in [(one, other), (other, one)] {
                    let found = scopes.encloses(ids[outer], ids[inner]);
                    prop_assert_eq!(found, paths[inner].contains(&outer), "{} <: {}", outer, inner);
                }
            }
        }
        Ok(())
    });
}
