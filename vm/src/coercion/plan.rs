//! Composition in constant time: one look-up, then as many scope checks as the program's types call for.
//!
//! The plan for a pair of descriptors is a decision tree. Its inner nodes are questions about the scopes in their
//! slots, and each leaf gives the result and where its scopes come from. Branches are filled in as they are met.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::compose::{Composer, Question};
use super::{ClassifierRef, Descriptor, Descriptors, Shape};
use crate::failure::Limit;
use crate::scopes::{ScopeId, Scopes};

/// The scopes in a descriptor's slots.
pub type SlotScopes = SmallVec<[ScopeId; 4]>;

#[derive(Clone, Debug)]
enum Plan {
    Unexplored,
    /// The answer picks the next plan: `next` for no, `next + 1` for yes.
    Ask {
        question: Question,
        next: usize,
    },
    Done {
        result: Descriptor,
        sources: Box<[u32]>,
    },
}

/// The memo of compositions and instantiations.
#[derive(Debug, Default)]
pub struct Plans {
    roots: HashMap<(Descriptor, Descriptor), usize>,
    plans: Vec<Plan>,
    instances: HashMap<Descriptor, Descriptor>,
    code_types: HashMap<(Descriptor, Descriptor), Descriptor>,
}

fn answer(question: Question, slots: &[ScopeId], scopes: &mut Scopes) -> bool {
    let scope = |classifier: ClassifierRef| match classifier {
        ClassifierRef::Slot(slot) => slots[slot as usize],
        ClassifierRef::Empty | ClassifierRef::Bound(_) => ScopeId::EMPTY,
    };
    match question {
        Question::Encloses(outer, inner) => scopes.encloses(scope(outer), scope(inner)),
        Question::Same(a, b) => scope(a) == scope(b),
    }
}

fn no_slots(question: Question) -> bool {
    unreachable!("{question:?} of coercions without slots")
}

impl Plans {
    /// `first ⨟ second`. On entry `slots` holds exactly the scopes of `first`, then those of `second`. On return it
    /// holds those of the result.
    #[inline]
    pub fn compose(
        &mut self,
        table: &mut Descriptors,
        scopes: &mut Scopes,
        (first, second): (Descriptor, Descriptor),
        slots: &mut SlotScopes,
    ) -> Result<Descriptor, Limit> {
        if let Some(result) = first.compose_packed(second) {
            return Ok(result);
        }
        let mut at = match self.roots.get(&(first, second)) {
            Some(&root) => root,
            None => self.explore(table, scopes, (first, second), slots)?,
        };
        loop {
            match self.plans[at] {
                Plan::Ask { question, next } => at = next + usize::from(answer(question, slots, scopes)),
                Plan::Unexplored => at = self.explore(table, scopes, (first, second), slots)?,
                Plan::Done { result, .. } if slots.is_empty() => return Ok(result),
                Plan::Done { result, ref sources } => {
                    *slots = sources.iter().map(|&source| slots[source as usize]).collect();
                    return Ok(result);
                }
            }
        }
    }

    /// Composes by structure, records the questions that this asked as a path in the plan, and returns its leaf.
    #[cold]
    fn explore(
        &mut self,
        table: &mut Descriptors,
        scopes: &mut Scopes,
        (first, second): (Descriptor, Descriptor),
        slots: &[ScopeId],
    ) -> Result<usize, Limit> {
        let offset = table.slots(first) as u32;
        let shifted = table.rename(second, &mut |classifier, _| match classifier {
            ClassifierRef::Slot(slot) => ClassifierRef::Slot(slot + offset),
            other => other,
        })?;
        let (mut path, mut answers) = (Vec::new(), HashMap::new());
        let mut ask = |question: Question| {
            *answers.entry(question).or_insert_with(|| {
                let holds = answer(question, slots, scopes);
                path.push((question, holds));
                holds
            })
        };
        let composed = Composer::new(table, &mut ask).compose(first, shifted)?;
        let (result, sources) = renumber(table, composed)?;

        let mut at = *self.roots.entry((first, second)).or_insert_with(|| {
            self.plans.push(Plan::Unexplored);
            self.plans.len() - 1
        });
        // Composition is deterministic, so the path agrees with the plan as far as that has been explored.
        for (question, holds) in path {
            let next = if let Plan::Ask { next, .. } = self.plans[at] { next } else { self.plans.len() };
            if next == self.plans.len() {
                self.plans[at] = Plan::Ask { question, next };
                self.plans.extend([Plan::Unexplored, Plan::Unexplored]);
            }
            at = next + usize::from(holds);
        }
        self.plans[at] = Plan::Done { result, sources };
        Ok(at)
    }

    /// `first ⨟ second` for coercions on code types, which mention no classifier, and fail eagerly.
    #[inline]
    pub(crate) fn compose_code_types(
        &mut self,
        table: &mut Descriptors,
        first: Descriptor,
        second: Descriptor,
    ) -> Result<Descriptor, Limit> {
        if let Some(known) = first.compose_packed(second).or_else(|| self.code_types.get(&(first, second)).copied()) {
            return Ok(known);
        }
        let composed = Composer::new(table, &mut no_slots).compose_code_types(first, second)?;
        self.code_types.insert((first, second), composed);
        Ok(composed)
    }

    /// `c[α := e]` for the middle `∀ α. c`, where `e` goes in the slot after those of `forall`.
    pub(crate) fn instantiate(&mut self, table: &mut Descriptors, forall: Descriptor) -> Result<Descriptor, Limit> {
        if let Some(&known) = self.instances.get(&forall) {
            return Ok(known);
        }
        let Some(&Shape::Forall(body)) = table.shape(forall) else { unreachable!("a ∀ proxy holds a ∀ coercion") };
        let fresh = ClassifierRef::Slot(table.slots(forall) as u32);
        let instance = table.rename(body, &mut |classifier, binders| {
            if classifier == ClassifierRef::Bound(binders) { fresh } else { classifier }
        })?;
        self.instances.insert(forall, instance);
        Ok(instance)
    }

    pub(crate) fn len(&self) -> usize {
        self.plans.len() + self.instances.len() + self.code_types.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.len() * size_of::<Plan>() + self.roots.len() * size_of::<((Descriptor, Descriptor), usize)>()
    }
}

/// Numbers the slots that are still mentioned by first occurrence, which keeps the set of shapes finite. Also gives
/// the old number of each.
fn renumber(table: &mut Descriptors, descriptor: Descriptor) -> Result<(Descriptor, Box<[u32]>), Limit> {
    let (mut sources, mut numbers) = (Vec::new(), HashMap::new());
    let renumbered = table.rename(descriptor, &mut |classifier, _| match classifier {
        ClassifierRef::Slot(slot) => ClassifierRef::Slot(*numbers.entry(slot).or_insert_with(|| {
            sources.push(slot);
            sources.len() as u32 - 1
        })),
        other => other,
    })?;
    Ok((renumbered, sources.into()))
}

impl Descriptors {
    /// `first ⨟ second` at compile time, which is possible when neither mentions a classifier.
    pub fn compose_closed(&mut self, first: Descriptor, second: Descriptor) -> Result<Option<Descriptor>, Limit> {
        if first.is_open() || second.is_open() {
            return Ok(None);
        }
        Composer::new(self, &mut no_slots).compose(first, second).map(Some)
    }
}
