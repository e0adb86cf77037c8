//! Quotes with late types.
//!
//! Such a quote carries θ, the late types that have been decided. Each part that arrives extends the θ of the nearest
//! quote around it. Once all have, the quote becomes the paper's quote at those types, under a cast that hides them.

use std::rc::Rc;

use lariat_compiler::cc::Order;
use lariat_vm::{Mismatch, Span};

use super::{Halt, Reduction};
use crate::late::{LateTypes, Misfit, Part};
use crate::stepper::{Change, Step, Stepper};
use crate::term::{Constant, Form, LateQuote, Term};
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
        // A quote whose text decides all its types may still have a type splice, which must agree with them.
        let decided = || Rc::new(LateQuote { ty: Type::Any, late: LateTypes::default() });
        let before = self.context.late_quote().cloned().unwrap_or_else(decided);
        let arrived = Rc::new(Part { ty: found.clone(), label });
        let mut after = before.clone();
        if let Err(misfit) = Rc::make_mut(&mut after).late.admit(&self.program.symbols, wanted, found, &arrived) {
            return Err(Halt::blame(place, self.late_mismatch(misfit, &before.late.apply(wanted), found, part)));
        }
        self.context.set_late_quote(after);
        Ok(())
    }

    /// `wanted` is what the text and the earlier parts ask for.
    fn late_mismatch(&self, misfit: Misfit, wanted: &Type, found: &Type, part: &Term) -> Mismatch {
        let within = |what: &str| match wanted {
            Type::Late(_) => what.to_owned(),
            _ => format!("{}, with {what} for a `?`", self.type_text(wanted)),
        };
        let (expected, earlier) = match misfit {
            Misfit::Differs(earlier) if matches!(wanted, Type::Late(_)) => {
                ("a record whose fields suit their uses".to_owned(), earlier)
            }
            Misfit::Differs(earlier) => (self.type_text(wanted), earlier),
            Misfit::Class(class) => (within(class.text()), None),
            Misfit::NoField(name) => {
                (within(&format!("a record with the field `{}`", self.program.symbols.names.text(name))), None)
            }
        };
        let fixed_by = earlier.map(|part| (part.label, self.type_text(&part.ty)));
        Mismatch::Late { part: self.excerpt(part), found: self.type_text(found), expected, fixed_by }
    }
}
