//! An application taken apart into its head and all that is done to it.

use smallvec::SmallVec;

use crate::cc::{Term, TermId, Tree, Variable};
use crate::types::Classifier;

#[derive(Clone, Copy)]
pub enum Argument {
    Term(TermId),
    Classifier(Classifier),
    /// `•`.
    Discharge,
}

#[derive(Clone, Copy)]
pub struct Step {
    /// The casts of the function, innermost first, are the terms from `function` down to the step before.
    pub function: TermId,
    pub argument: Argument,
    /// The whole application.
    pub term: TermId,
}

pub struct Spine {
    /// Under any casts.
    pub head: TermId,
    /// In order of evaluation.
    pub steps: SmallVec<[Step; 4]>,
}

pub fn application(tree: &Tree, term: TermId) -> Option<Step> {
    let (function, argument) = match tree[term] {
        Term::Apply(function, argument) => (function, Argument::Term(argument)),
        Term::Instantiate(function, classifier) => (function, Argument::Classifier(classifier)),
        Term::Discharge(function) => (function, Argument::Discharge),
        _ => return None,
    };
    Some(Step { function, argument, term })
}

/// The casts around a term, outermost first, and then the term under them.
pub fn through_casts(tree: &Tree, term: TermId) -> impl Iterator<Item = TermId> {
    std::iter::successors(Some(term), |&term| if let Term::Cast { term, .. } = tree[term] { Some(term) } else { None })
}

pub fn under_casts(tree: &Tree, term: TermId) -> TermId {
    through_casts(tree, term).last().unwrap_or(term)
}

/// The steps of an application, last first.
pub fn steps_inward(tree: &Tree, term: TermId) -> impl Iterator<Item = Step> {
    std::iter::successors(application(tree, term), |step| application(tree, under_casts(tree, step.function)))
}

impl Step {
    /// The casts of the function, innermost first.
    pub fn casts(&self, tree: &Tree) -> SmallVec<[TermId; 2]> {
        let mut casts: SmallVec<[TermId; 2]> = through_casts(tree, self.function).collect();
        casts.pop();
        casts.reverse();
        casts
    }
}

impl Spine {
    pub fn of(tree: &Tree, term: TermId) -> Spine {
        let mut steps: SmallVec<[Step; 4]> = steps_inward(tree, term).collect();
        steps.reverse();
        Spine { head: under_casts(tree, steps[0].function), steps }
    }

    /// If the head is a `λ`, the parameters that the first steps bind, and the body that is left. That is a `let`.
    pub fn redex(&self, tree: &Tree) -> (SmallVec<[(Variable, TermId); 2]>, TermId) {
        let (mut bindings, mut body) = (SmallVec::new(), self.head);
        for step in &self.steps {
            let (Term::Lambda { parameter, body: inner, .. }, Argument::Term(argument)) = (tree[body], step.argument)
            else {
                break;
            };
            if matches!(tree[step.function], Term::Cast { .. }) {
                break;
            }
            bindings.push((parameter, argument));
            body = inner;
        }
        (bindings, body)
    }
}
