//! Functions, recursion, branches and loops.

use super::Reduction;
use crate::stepper::{Step, Stepper};
use crate::substitute::Substitution;
use crate::term::{Constant, Form, Term};

impl Stepper<'_> {
    pub(super) fn reduce_control(&self, redex: &Term) -> Reduction {
        let is_true = |value: &Term| value.as_constant() == Some(&Constant::Bool(true));
        let (rule, contractum) = match redex.view() {
            (Form::Apply, [function, argument]) if let (Form::Lambda(x), [body]) = function.view() => {
                ("β", Substitution::new(x, std::slice::from_ref(argument)).apply(body))
            }
            (Form::Instantiate(e), [value]) if let (Form::ClassifierLambda(alpha), [body]) = value.view() => {
                ("β-ec", Substitution::new(alpha, &[]).with_classifier(*e).apply(body))
            }
            (Form::Discharge, [value]) if let (Form::Assume(..), [body]) = value.view() => ("β-sub", body.clone()),

            (Form::LetRec(binder), [functions @ .., body]) => {
                let group = redex.rewrite(Form::Group(binder.clone()), functions.to_vec());
                ("let-rec", Substitution::new(binder, &members(&group)).apply(body))
            }
            // A cast on the function is applied anew each time. Alone on a λ it cannot fail, so that never shows.
            (Form::Member(index), [group]) if let Form::Group(binder) = &group.form => {
                ("rec-unfold", Substitution::new(binder, &members(group)).apply(&group.parts[*index as usize]))
            }

            (Form::Sequence, [_, next]) => ("seq", next.clone()),
            (Form::If, [condition, then, _]) if is_true(condition) => ("if-true", then.clone()),
            (Form::If, [_, _, otherwise]) => ("if-false", otherwise.clone()),
            (Form::And, [left, right]) if is_true(left) => ("and-true", right.clone()),
            (Form::And, [left, _]) => ("and-false", left.clone()),
            (Form::Or, [left, _]) if is_true(left) => ("or-true", left.clone()),
            (Form::Or, [_, right]) => ("or-false", right.clone()),

            (Form::While, [condition, body]) => {
                let again = redex.rewrite(Form::Sequence, vec![body.clone(), redex.clone()]);
                ("while", redex.rewrite(Form::If, vec![condition.clone(), again, redex.constant(Constant::Unit)]))
            }
            (Form::For(_), [from, to, _]) if from.as_constant() > to.as_constant() => {
                ("for-done", redex.constant(Constant::Unit))
            }
            (Form::For(i), [from, to, body]) if let Some(Constant::Int(first)) = from.as_constant() => {
                let iteration = Substitution::new(i, std::slice::from_ref(from)).apply(body);
                let rest = redex.with_parts(vec![from.constant(Constant::Int(first + 1)), to.clone(), body.clone()]);
                ("for-next", redex.rewrite(Form::Sequence, vec![iteration, rest]))
            }
            _ => return Err(self.stuck(redex)),
        };
        Ok(Step::new(rule, redex, contractum))
    }
}

/// What stands for each name of a `let rec`.
fn members(group: &Term) -> Vec<Term> {
    (0..group.parts.len() as u32).map(|index| group.rewrite(Form::Member(index), vec![group.clone()])).collect()
}
