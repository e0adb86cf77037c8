//! Forms that nest to the left, as `f a b` and `a + b + c` do. They can be as long as a file, so both stages check
//! them in a loop, from the leftmost term outwards.

use smallvec::SmallVec;

use super::Checker;
use super::predefined::Form;
use crate::syntax::{Expr, ExprId, Tree};

pub(super) struct Spine {
    /// The forms around `taken`, outermost first.
    forms: SmallVec<[ExprId; 8]>,
    taken: ExprId,
}

/// A built-in form with its operands.
#[derive(Clone, Copy)]
pub(super) struct FormCall {
    pub form: Form,
    pub first: ExprId,
    /// The same as `first`, if there is only one.
    pub last: ExprId,
    pub whole: ExprId,
}

impl Spine {
    /// The leftmost term of `expr`, and the forms around it.
    pub fn of(syntax: &Tree, mut expr: ExprId) -> (ExprId, Spine) {
        let mut forms = SmallVec::new();
        while let Expr::Apply(left, _)
        | Expr::Binary(_, left, _)
        | Expr::And(left, _)
        | Expr::Or(left, _)
        | Expr::Index { array: left, .. }
        | Expr::Field { record: left, .. }
        | Expr::Instantiate(left, _)
        | Expr::Discharge(left) = syntax[expr]
        {
            forms.push(expr);
            expr = left;
        }
        (expr, Spine { forms, taken: expr })
    }

    /// Takes the innermost form.
    pub fn next(&mut self) -> Option<ExprId> {
        self.forms.pop().inspect(|&form| self.taken = form)
    }

    /// The latest form taken, or else the leftmost term.
    pub fn taken(&self) -> ExprId {
        self.taken
    }

    /// Whether the innermost `count` forms are applications.
    pub fn has_arguments(&self, syntax: &Tree, count: usize) -> bool {
        self.forms.iter().rev().take(count).filter(|&&form| matches!(syntax[form], Expr::Apply(..))).count() == count
    }

    /// Takes the innermost form if it is an application, and gives it with its argument.
    pub fn next_application(&mut self, syntax: &Tree) -> Option<(ExprId, ExprId)> {
        let Expr::Apply(_, argument) = syntax[*self.forms.last()?] else { return None };
        Some((self.next()?, argument))
    }
}

impl Checker<'_> {
    /// Takes a form's operands off the spine, or reports that some are missing.
    pub(super) fn form_call(&mut self, form: Form, head: ExprId, spine: &mut Spine) -> Option<FormCall> {
        let call = spine.next_application(self.syntax).and_then(|(whole, first)| {
            let (whole, last) = if form.arity() == 1 { (whole, first) } else { spine.next_application(self.syntax)? };
            Some(FormCall { form, first, last, whole })
        });
        if call.is_none() {
            self.report(|this| this.unapplied_form(form, head));
        }
        call
    }
}
