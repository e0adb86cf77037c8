//! `M[x := V][α := e]`.
//!
//! What is substituted is always closed, so nothing is captured and no binder is renamed.

use std::rc::Rc;

use lariat_vm::stack::with_room;

use crate::classifier::{BinderId, Classifier, HasClassifiers, Mentions};
use crate::term::{Binder, Form, Term};

/// Replaces all that one binder binds, in a part of a closed term with that binder.
pub struct Substitution<'a> {
    binder: BinderId,
    variables: &'a [Term],
    classifier: Option<Classifier>,
}

impl<'a> Substitution<'a> {
    pub fn new(binder: &Binder, variables: &'a [Term]) -> Self {
        Substitution { binder: binder.id, variables, classifier: None }
    }

    pub fn with_classifier(self, classifier: Classifier) -> Self {
        Substitution { classifier: Some(classifier), ..self }
    }

    pub fn apply(&self, term: &Term) -> Term {
        if term.outermost_free != Some(self.binder) {
            return term.clone();
        }
        if let Form::Variable { index, .. } = term.form {
            return self.variables[index as usize].clone();
        }
        let parts = with_room(|| term.parts.iter().map(|part| self.apply(part)).collect());
        term.rewrite(self.in_annotations(&term.form), parts)
    }

    fn in_annotations(&self, form: &Form) -> Form {
        let binder = self.binder;
        let Some(e) = self.classifier.filter(|_| form.mentions() == Mentions::Lexical(binder)) else {
            return form.clone();
        };
        let mut form = form.map_types(|ty| ty.substitute(binder, e));
        match &mut form {
            Form::Cast(coercion) => *coercion = Rc::new(coercion.substitute(binder, e)),
            Form::Instantiate(classifier) | Form::Quote(classifier) | Form::LateQuote(classifier, _) => {
                *classifier = classifier.substitute(binder, e);
            }
            Form::Assume(lower, upper) => (*lower, *upper) = (lower.substitute(binder, e), upper.substitute(binder, e)),
            _ => {}
        }
        form
    }
}
