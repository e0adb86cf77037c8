//! `M[x := V][α := e]`.
//!
//! What is substituted is always closed, so nothing is captured and no binder is renamed.

use std::rc::Rc;

use lariat_vm::stack::with_room;

use crate::classifier::{BinderId, Classifier, HasClassifiers, Mentions};
use crate::term::{Binder, Declaration, Form, Term};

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
        let (binder, mut form) = (self.binder, form.clone());
        let Some(e) = self.classifier.filter(|_| form.mentions() == Mentions::Lexical(binder)) else { return form };
        match &mut form {
            Form::Array(element) | Form::NewArray(element) | Form::Ref(element) => {
                element.ty = element.ty.substitute(binder, e);
            }
            Form::Cast(coercion) => *coercion = Rc::new(coercion.substitute(binder, e)),
            Form::Instantiate(classifier) | Form::Quote(classifier) => *classifier = classifier.substitute(binder, e),
            Form::Assume(lower, upper) => (*lower, *upper) = (lower.substitute(binder, e), upper.substitute(binder, e)),
            _ => {}
        }
        if let Some(inner) = form.binder_mut() {
            let declare = |old: &Declaration| Declaration { source: old.source, ty: old.ty.substitute(binder, e) };
            inner.variables = inner.variables.iter().map(declare).collect();
        }
        form
    }
}
