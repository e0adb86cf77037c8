//! Code (Figure 18), and Lariat's ★ quotes and `run`.

use super::casts::cast_unless_identity;
use super::{Reduction, blame};
use crate::classifier::Classifier;
use crate::code::Global;
use crate::coercion::{Coercion, Collision};
use crate::import::Importer;
use crate::stepper::{Change, Rule, Step, Stepper, Stop};
use crate::substitute::Substitution;
use crate::term::{Binder, Form, Term};
use crate::types::Type;

impl Stepper<'_> {
    pub(super) fn reduce_code(&mut self, redex: &Term) -> Reduction {
        match redex.view() {
            (Form::Splice, [value]) if let Some(code) = value.observe() => {
                let rule = if value.coercion().is_none() { "splice-β" } else { "splice-sub" };
                Ok(Step::new(rule, redex, code.clone()))
            }
            (Form::Lambda(binder), _) => self.open_scope("code-λ", redex, binder),
            (Form::Let(binder), _) => self.open_scope("code-let", redex, binder),
            (Form::LetRec(binder), _) => self.open_scope("code-let-rec", redex, binder),
            (Form::Arm(binder), _) => self.open_scope("code-arm", redex, binder),
            (Form::For(binder), _) => self.open_scope("code-for", redex, binder),
            _ => Err(self.stuck(redex)),
        }
    }

    /// `λ(x : T)^α. N ⟶ λ̄(y : T)^β. N[α := β][x := y]`, where β is new and its parent is the enclosing classifier.
    fn open_scope(&mut self, rule: Rule, redex: &Term, binder: &Binder) -> Reduction {
        let Some(Classifier::Lexical(_, source)) = binder.classifier else { return Err(self.stuck(redex)) };
        let mut form = match self.context.late_quote().filter(|_| redex.holds_late) {
            Some(quote) => redex.form.map_types(|ty| quote.late.apply(ty)),
            None => redex.form.clone(),
        };
        let declarations = form.binder().map_or_else(Vec::new, |binder| binder.variables.to_vec());
        if redex.holds_late {
            declarations.iter().try_for_each(|variable| self.check_type_size(&variable.ty, redex.place))?;
        }
        let scope = self.scopes.open(self.context.enclosing(), source, declarations);
        let global = |index: u32| redex.rewrite(Form::Global(Global { scope, index }), Vec::new());
        let variables: Vec<Term> = (0..binder.variables.len() as u32).map(global).collect();
        let renaming = Substitution::new(binder, &variables).with_classifier(Classifier::Global(scope));
        if let Some(binder) = form.binder_mut() {
            binder.classifier = Some(Classifier::Global(scope));
        }
        let contractum = redex.rewrite(form, redex.parts.iter().map(|part| renaming.apply(part)).collect());
        Ok(Step::new(rule, redex, contractum).with_change(Change::Opened(scope)))
    }

    pub(super) fn reduce_staging(&self, redex: &Term) -> Reduction {
        let (here, label) = (self.context.enclosing(), redex.place.span);
        let (rule, contractum) = match redex.view() {
            (Form::Here(alpha), [body]) => ("here", Substitution::new(alpha, &[]).with_classifier(here).apply(body)),
            // exact (“V°”ₑ⟨“c°”id⟩) ⟶ “V°”ₜ⟨“c°”t!⟩, where t is the innermost scope of a variable that is free in V°.
            (Form::ExactTag, [value]) if let Some(code) = value.observe() => {
                let (tag, quote) = (code.free_variables().tag(), value.uncoerced());
                let identity = || Coercion::coerce(self.options.semantics, &Type::Unknown, &Type::Unknown, label);
                let on_type = value.coercion().and_then(|coercion| coercion.part(0)).unwrap_or_else(identity);
                let retagged = quote.rewrite(Form::Quote(tag), vec![code.clone()]);
                ("exact-tag", redex.cast(retagged, on_type.with_classifier_tag(tag, label)))
            }
            (Form::Run, [value]) => return self.run_quote(redex, value),
            (Form::CloseResult, [value]) if value.observe().is_none() => ("close", value.clone()),
            (Form::CloseResult, [code]) => match self.check_tag(redex, code, Classifier::Empty)? {
                None => ("close", code.clone()),
                Some(blame) => ("close-fail", blame),
            },
            _ => return Err(self.stuck(redex)),
        };
        Ok(Step::new(rule, redex, contractum))
    }

    /// The blame, if the classifier tag of `code` does not enclose `to`.
    fn check_tag(&self, redex: &Term, code: &Term, to: Classifier) -> Result<Option<Term>, Stop> {
        let from = classifier_tag(code).ok_or_else(|| self.stuck(redex))?;
        let fails = !self.with_theta(|theta| theta.check(from, to));
        Ok(fails.then(|| blame(redex, redex.place.span, self.mismatch(Collision::Scope { from, to }, code))))
    }

    /// ``` run (``V°''ε⟨``c°''cᵉ⟩) ⟶ reify(V°)⟨c°⟩ ```.
    fn run_quote(&self, redex: &Term, value: &Term) -> Reduction {
        let code = value.observe().ok_or_else(|| self.stuck(redex))?;
        if let Some(Global { scope, .. }) = code.free_variables().innermost() {
            // Only a waived check lets open code come this far.
            let collision = Collision::Scope { from: Classifier::Global(scope), to: Classifier::Empty };
            return Ok(Step::new("run-open", redex, blame(redex, redex.place.span, self.mismatch(collision, value))));
        }
        let reified = self.reify_code(code, redex.place)?;
        let importer = Importer::new(reified.symbols(&self.program.symbols), &reified.tree, &self.options);
        let term = importer.generated().program(reified.root)?;
        let contractum = match value.coercion().and_then(|coercion| coercion.part(0)) {
            Some(on_type) => cast_unless_identity(redex, term, on_type),
            None => term,
        };
        Ok(Step::new("run", redex, contractum))
    }
}

/// The tag of a value of type ``` ``T''★ ```.
fn classifier_tag(code: &Term) -> Option<Classifier> {
    code.coercion()?.classifier_tag()
}
