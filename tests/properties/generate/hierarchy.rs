//! Subtyping, both as the type checker can prove it and as the generator expects it to hold at run time.

use super::types::{Classifier, Former, Type};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Evidence {
    /// It should hold at run time, so a cast through ★ should pass.
    Expected,
    /// The type checker accepts it.
    Proved,
}

/// The edges `lower <: upper` that are in scope.
#[derive(Clone, Default)]
pub struct Hierarchy(Vec<(Classifier, Classifier, Evidence)>);

impl Hierarchy {
    pub fn add(&mut self, lower: Classifier, upper: Classifier, evidence: Evidence) {
        self.0.push((lower, upper, evidence));
    }

    pub fn encloses(&self, lower: Classifier, upper: Classifier, needed: Evidence) -> bool {
        let mut reached = vec![upper];
        let mut next = 0;
        while let Some(&inner) = reached.get(next) {
            if lower == inner || lower == Classifier::Empty {
                return true;
            }
            for &(from, to, evidence) in &self.0 {
                if to == inner && evidence >= needed && !reached.contains(&from) {
                    reached.push(from);
                }
            }
            next += 1;
        }
        false
    }

    /// With `Proved`, consistent subtyping. With `Expected`, subtyping of the precise types.
    pub fn converts(&self, from: &Type, to: &Type, needed: Evidence) -> bool {
        self.converts_under(0, from, to, needed)
    }

    fn converts_under(&self, binders: usize, from: &Type, to: &Type, needed: Evidence) -> bool {
        let proving = needed == Evidence::Proved;
        if proving && (from.is_unknown() || to.is_unknown()) {
            return true;
        }
        let ((source, left), (target, right)) = (from.layer(), to.layer());
        let converts = |from: &Type, to: &Type| self.converts_under(binders, from, to, needed);
        match (source, target) {
            (Former::Code(from), Former::Code(to)) => {
                converts(&left[0], &right[0])
                    && (proving && (from.shows_as_unknown() || to.shows_as_unknown())
                        || self.encloses(from.classifier, to.classifier, needed))
            }
            _ if source != target || left.len() != right.len() => false,
            (Former::Function, _) => converts(&right[0], &left[0]) && converts(&left[1], &right[1]),
            (Former::Ref | Former::Array, _) => converts(&left[0], &right[0]) && converts(&right[0], &left[0]),
            (Former::Forall, _) => {
                let rigid = Classifier::Named(usize::MAX - binders);
                self.converts_under(binders + 1, &from.instantiate(rigid), &to.instantiate(rigid), needed)
            }
            (Former::Constraint(lower, upper), _) => {
                let mut inside = self.clone();
                inside.add(lower, upper, Evidence::Proved);
                inside.converts_under(binders, &left[0], &right[0], needed)
            }
            _ => left.iter().zip(right).all(|(from, to)| converts(from, to)),
        }
    }
}
