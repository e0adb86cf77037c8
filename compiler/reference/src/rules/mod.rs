//! The reduction rules (Figures 18, 19 and 28), by subject.
//!
//! Each function takes a redex, whose strict parts are values, and has one `match` arm for each rule. Figure 28 does
//! not name its rules, so they take the names of their counterparts in Figure 19.

mod builtins;
mod casts;
mod control;
mod primitives;
mod staging;
mod store;

use std::rc::Rc;

use lariat_vm::{Blame, Cause, Fault, Host, Mismatch, Span};

use crate::context::Frame;
use crate::notation::Notation;
use crate::stepper::{Change, Rule, Step, Stepper, Stop};
use crate::term::{Form, Provenance, Stage, Term};

type Reduction = Result<Step, Stop>;

impl Step {
    fn new(rule: Rule, redex: &Term, contractum: Term) -> Step {
        Step { rule, coercion_rule: None, redex: redex.clone(), contractum, change: None }
    }

    fn with_change(self, change: Change) -> Step {
        Step { change: Some(change), ..self }
    }
}

/// `blame ℓ`, in the place of `redex`.
fn blame(redex: &Term, label: Span, mismatch: Mismatch) -> Term {
    blame_at(redex.place, label, mismatch)
}

fn blame_at(place: Provenance, label: Span, mismatch: Mismatch) -> Term {
    Term::new(Form::Blame(Rc::new(Blame { label, mismatch })), Vec::new(), Stage::Meta, place)
}

fn fault(redex: &Term, fault: Fault) -> Stop {
    Stop::at(redex.place, Cause::Fault(fault))
}

impl Stepper<'_> {
    /// Applies the one rule that fits the focus.
    pub(super) fn contract(&mut self, host: &mut dyn Host) -> Reduction {
        use Form::*;
        let redex = &self.focus.clone();
        match redex.form {
            _ if redex.stage == Stage::Code => self.reduce_code(redex),
            Apply if matches!(redex.parts[0].form, Primitive(_)) => self.apply_primitive(redex, host),
            Apply | Instantiate(_) | Discharge | Deref | Assign | Length | Index | SetIndex
                if redex.parts[0].coercion().is_some() =>
            {
                self.eliminate_proxy(redex)
            }
            Cast(_) => self.reduce_cast(redex),
            DynamicDischarge => self.discharge_unknown(redex),
            Ref(_) | Deref | Assign | Array(_) | NewArray(_) | Length | Index | SetIndex => self.reduce_store(redex),
            Binary(..) | Negate(_) | Show | Print => self.reduce_operator(redex, host),
            DynamicBinary(_) | DynamicNegate => self.dispatch_on_tags(redex),
            Here(_) | Innermost(_) | InScope | Lift(_) | DynamicLift | Run | CloseResult => self.reduce_staging(redex),
            _ => self.reduce_control(redex),
        }
    }

    /// `F[blame ℓ] ⟶ blame ℓ`, for each kind of frame.
    pub(super) fn propagate_blame(&self, frame: &Frame) -> Step {
        let rule = match (frame.term.stage, &frame.term.form) {
            (Stage::Meta, Form::Quote(_)) => "quote-blame",
            (Stage::Meta, _) => "ξ-meta-blame",
            (Stage::Code, Form::Splice) => "splice-blame",
            (Stage::Code, Form::Lambda(_)) => "ξ-code-λ̄-blame",
            (Stage::Code, _) => "ξ-code-blame",
        };
        Step::new(rule, &frame.plug(self.focus.clone()), self.focus.clone())
    }

    fn stuck(&self, redex: &Term) -> Stop {
        Stop::Stuck(Notation::new(self).term(redex).to_string())
    }
}
