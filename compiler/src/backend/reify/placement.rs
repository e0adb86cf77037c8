//! The `let`s that wait for their place: those of `genlet`, and the definitions of functions of both stages.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use lariat_vm::ScopeId;

use super::copy::Output;
use crate::cc::{Term, TermId, Variable};

/// Directly inside one binder. Each `bind` of a block is a binder, and any other scope has only the one, 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Spot {
    pub scope: ScopeId,
    pub binder: usize,
}

/// The `let` of one `genlet`.
pub struct Inserted {
    pub serial: i64,
    pub variable: Variable,
    pub value: TermId,
}

#[derive(Default)]
pub struct Placements {
    /// `None` is the very top.
    waiting: HashMap<Option<Spot>, Vec<Inserted>>,
    /// The variable of each `genlet` that is waiting, by its serial number.
    named: HashMap<i64, Variable>,
    /// The first parameters of the recursive functions being copied, each with the scope of its group.
    functions: Vec<(ScopeId, ScopeId)>,
    /// Each definition, whose body is still a dummy, and its first variable. They go in the order of the source.
    hoisted: BTreeMap<Variable, (TermId, Variable)>,
    /// How many nodes have been built.
    pub copied_nodes: usize,
}

impl Placements {
    #[inline]
    pub fn count(&mut self, nodes: usize) {
        self.copied_nodes += nodes;
    }

    pub fn named(&self, serial: i64) -> Option<Variable> {
        self.named.get(&serial).copied()
    }

    pub fn add(&mut self, spot: Option<Spot>, inserted: Inserted) {
        self.named.insert(inserted.serial, inserted.variable);
        self.waiting.entry(spot).or_default().push(inserted);
    }

    /// What belongs to a recursive group goes inside the first parameter of each function that uses it.
    pub fn start_function(&mut self, parameter: ScopeId, group: ScopeId) {
        self.functions.push((parameter, group));
    }

    /// Puts the `let`s that belong directly inside a scope around the last term built.
    #[inline]
    pub fn leave(&mut self, scope: ScopeId, out: &mut Output<'_>) {
        let group = self.functions.pop_if(|(parameter, _)| *parameter == scope).map(|(_, group)| group);
        if !self.waiting.is_empty() {
            let spots = [Some(scope), group].into_iter().flatten().map(|scope| Some(Spot { scope, binder: 0 }));
            self.place(spots, out);
        }
    }

    pub fn close(&mut self, spot: Spot, out: &mut Output<'_>) {
        self.place([Some(spot)].into_iter(), out);
    }

    fn place(&mut self, spots: impl Iterator<Item = Option<Spot>>, out: &mut Output<'_>) {
        let mut lets: Vec<Inserted> = spots.filter_map(|spot| self.waiting.remove(&spot)).flatten().collect();
        // One that uses another was made after it.
        lets.sort_unstable_by_key(|inserted| inserted.serial);
        for Inserted { serial, variable, value } in lets.into_iter().rev() {
            self.named.remove(&serial);
            let body = out.pop();
            out.push_let(variable, value, body);
        }
    }

    pub fn hoisted(&self, group: Variable) -> Option<Variable> {
        self.hoisted.get(&group).map(|&(_, first)| first)
    }

    /// Keeps a definition for the top, and gives its first variable.
    pub fn hoist(&mut self, group: Variable, definition: TermId, out: &Output<'_>) -> Variable {
        let first = out.tree.binders(definition)[0].variables[0];
        self.hoisted.insert(group, (definition, first));
        first
    }

    /// Puts all that is left around the whole term.
    pub fn finish(mut self, out: &mut Output<'_>) {
        self.place([None].into_iter(), out);
        for &(id, _) in self.hoisted.values().rev() {
            let mut definition = out.tree[id];
            let (Term::Let { body, .. } | Term::LetRec { body, .. }) = &mut definition else {
                unreachable!("a definition is a `let`")
            };
            *body = out.pop();
            out.tree.replace(id, definition);
            out.push_built(id);
        }
    }
}
