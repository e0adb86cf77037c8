//! Quotes with late types.
//!
//! Such a quote carries θ, the late types that have been decided. Each part that arrives extends the θ of the nearest
//! quote around it. Once all have, the quote becomes the paper's quote at those types, under a cast that hides them.

use std::rc::Rc;

use lariat_compiler::cc::Order;
use lariat_vm::Span;

use super::{Halt, Reduction};
use crate::late::Misfit;
use crate::stepper::{Change, Step, Stepper};
use crate::term::{Constant, Form, Term};
use crate::types::Type;

impl Stepper<'_> {
    pub(super) fn reduce_late(&mut self, redex: &Term) -> Reduction {
        let (rule, contractum) = match redex.view() {
            (Form::LateSplice(wanted, label), [value]) if let Some(code) = value.observe() => {
                let found = self.code_type(code);
                return match self.arrive(redex, wanted, &found, *label, value) {
                    Ok(()) => Ok(Step::new("splice-late", redex, code.clone()).with_change(Change::Arrived)),
                    Err(halt) => halt.into_step("splice-late-fail", redex),
                };
            }
            (Form::TypeSplice(wanted, label), [value]) => {
                let found = self.type_from_value(value, redex.place.at(*label));
                return match found.and_then(|found| self.arrive(redex, wanted, &found, *label, value)) {
                    Ok(()) => {
                        Ok(Step::new("splice-type", redex, redex.constant(Constant::Unit)).with_change(Change::Arrived))
                    }
                    Err(halt) => halt.into_step("splice-type-fail", redex),
                };
            }
            (Form::Annotated(Order::Before), [_, code]) | (Form::Annotated(Order::After), [code, _]) => {
                ("annotation", code.clone())
            }
            // “V°”ₑ θ ⟶ “θ(V°)”ₑ⟨θ(T) ⇒ T[τ := ★]⟩
            (Form::LateQuote(e, quote), [code]) => {
                let (from, to) = (quote.late.apply(&quote.ty), quote.ty.replace_late(&|_| Type::Unknown));
                self.check_type_size(&from, redex.place)?;
                let exact = redex.rewrite(Form::Quote(*e), vec![quote.late.apply_to_code(code)]);
                ("quote-late", self.cast(exact, &Type::code(from, Some(*e)), &Type::code(to, Some(*e)), redex.place)?)
            }
            (Form::VariableCode(ty), [quote]) if let (&Form::Quote(e), [variable]) = quote.view() => {
                let [from, to] = [self.code_type(variable), ty.clone()].map(|ty| Type::code(ty, Some(e)));
                ("variable-late", self.cast(quote.clone(), &from, &to, redex.place)?)
            }
            _ => return Err(self.stuck(redex)),
        };
        Ok(Step::new(rule, redex, contractum))
    }

    /// Extends the θ of the nearest quote so that `θ(wanted) = found`, or blames `part`.
    fn arrive(&mut self, redex: &Term, wanted: &Type, found: &Type, label: Span, part: &Term) -> Result<(), Halt> {
        let place = redex.place.at(label);
        self.check_type_size(found, place)?;
        let before = self.context.late_quote().ok_or_else(|| self.stuck(redex))?.clone();
        let mut after = before.clone();
        if let Err(misfit) = Rc::make_mut(&mut after).late.admit(&self.program.symbols, wanted, found, label) {
            return Err(Halt::blame(place, self.late_mismatch(misfit, &before.late.apply(wanted), found, part)));
        }
        self.context.set_late_quote(after);
        Ok(())
    }

    fn late_mismatch(&self, _: Misfit, wanted: &Type, found: &Type, part: &Term) -> lariat_vm::Mismatch {
        let text = |ty: &Type| crate::notation::Notation::new(self).ty(ty).to_string();
        lariat_vm::Mismatch::CodeType { expected: text(wanted), found: text(found), code: self.excerpt(part) }
    }
}
