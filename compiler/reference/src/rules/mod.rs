//! The reduction rules (Figures 18, 19 and 28), by subject.
//!
//! Each function takes a redex, whose strict parts are values, and has one `match` arm for each rule. Figure 28 does
//! not name its rules, so they take the names of their counterparts in Figure 19.

mod builtins;
mod casts;
mod contents;
mod control;
mod insertion;
mod late;
mod lift;
mod matching;
mod primitives;
mod records;
mod staging;
mod store;
mod type_values;

use std::rc::Rc;

use lariat_compiler::cc;
use lariat_compiler::foreign::Foreign;
use lariat_vm::{Blame, Cause, Fault, Host, Mismatch, Span};
pub use type_values::{named_declaration, type_of_types};

use crate::context::Frame;
use crate::notation::Notation;
use crate::stepper::{Change, Rule, Step, Stepper, Stop};
use crate::term::{Form, Provenance, Stage, Term};
use crate::types::Ground;

type Reduction = Result<Step, Stop>;

/// Why a rule that does much in one step ends early.
enum Halt {
    /// The redex steps to this `blame ℓ`.
    Blamed(Term),
    Stopped(Stop),
}

impl Halt {
    /// The label is the span of `place`.
    fn blame(place: Provenance, mismatch: Mismatch) -> Halt {
        Halt::Blamed(blame_at(place, place.span, mismatch))
    }

    fn into_step(self, rule: Rule, redex: &Term) -> Reduction {
        match self {
            Halt::Blamed(blame) => Ok(Step::new(rule, redex, blame)),
            Halt::Stopped(stop) => Err(stop),
        }
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stopped(stop)
    }
}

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

fn has_base_tag(value: &Term) -> bool {
    matches!(value.tag(), Some(Ground::Base(_)))
}

impl Stepper<'_> {
    /// Applies the one rule that fits the focus.
    pub(super) fn contract(&mut self, host: &mut dyn Host) -> Reduction {
        use Form::*;
        let redex = &self.focus.clone();
        match redex.form {
            LateSplice(..) | TypeSplice(..) | Annotated(_) | LateQuote(..) | VariableCode(_) => self.reduce_late(redex),
            _ if redex.stage == Stage::Code => self.reduce_code(redex),
            Apply if matches!(redex.parts[0].form, Primitive(_)) => self.apply_primitive(redex, host),
            Abort(builtin, _) => {
                let function = redex.rewrite(Primitive(Foreign::Builtin(builtin)), Vec::new());
                self.apply_primitive(&redex.rewrite(Apply, vec![function, redex.parts[0].clone()]), host)
            }
            Apply if matches!(redex.parts[0].form, Bind(_) | Define(_)) => self.reduce_insertion(redex),
            Apply | Instantiate(_) | Discharge | Deref | Assign | Length | Index | SetIndex
                if redex.parts[0].coercion().is_some() =>
            {
                self.eliminate_proxy(redex)
            }
            Cast(_) => self.reduce_cast(redex),
            DynamicDischarge => self.discharge_unknown(redex),
            Ref(_) | Deref | Assign | Array(_) | NewArray(_) | Length | Index | SetIndex => self.reduce_store(redex),
            Binary(..) | Negate(_) | Show | Print => self.reduce_operator(redex, host),
            Overloaded(operation, _) => self.reduce_overloaded(redex, operation),
            DynamicBinary(operator) if operator.is_comparison() && !redex.parts.iter().all(has_base_tag) => {
                self.reduce_overloaded(redex, cc::Overloaded::Operator(operator))
            }
            DynamicBinary(_) | DynamicNegate => self.dispatch_on_tags(redex),
            Let(_) | Match => self.reduce_match(redex),
            Field(..) | Update(..) => self.reduce_record(redex),
            Here(_) | ExactTag | Run | CloseResult => self.reduce_staging(redex),
            Lift { .. } => self.reduce_lift(redex),
            TypeOf => self.reduce_typeof(redex),
            Genlet | Block(..) | OpenBlock(_) | Defining(_) => self.reduce_insertion(redex),
            Apply | Instantiate(_) | Discharge | LetRec(_) | Member(_) | Sequence | If | And | Or | While | For(_) => {
                self.reduce_control(redex)
            }
            // Values, parts of other forms, and what no closed meta term has.
            Constant(_)
            | Primitive(_)
            | Lambda(_)
            | Tuple
            | Construct(_)
            | Record(..)
            | Address(_)
            | Quote(_)
            | ClassifierLambda(_)
            | Assume(..)
            | Bind(_)
            | Define(_)
            | Arm(_)
            | Group(_)
            | Blame(_)
            | Variable { .. }
            | Splice
            | Global(_)
            | Inserted(_)
            | Hoisted { .. }
            | Hole => Err(self.stuck(redex)),
        }
    }

    /// `F[blame ℓ] ⟶ blame ℓ`, for each kind of frame.
    pub(super) fn propagate_blame(&self, frame: &Frame) -> Step {
        let rule = match (frame.term.stage, &frame.term.form) {
            (Stage::Meta, Form::Quote(_) | Form::LateQuote(..)) => "quote-blame",
            (Stage::Meta, _) => "ξ-meta-blame",
            (Stage::Code, Form::Splice | Form::LateSplice(..) | Form::TypeSplice(..)) => "splice-blame",
            (Stage::Code, Form::Lambda(_)) => "ξ-code-λ̄-blame",
            (Stage::Code, _) => "ξ-code-blame",
        };
        // Blame from inside a `std:` module takes the place of the first frame outside one, which is its caller.
        let (blame, symbols) = (&self.focus, &self.program.symbols);
        let leaves = symbols.is_standard(blame.place.span) && !symbols.is_standard(frame.term.place.span);
        let place = if leaves { frame.term.place } else { blame.place };
        Step::new(rule, &frame.plug(blame.clone()), Term::new(blame.form.clone(), Vec::new(), blame.stage, place))
    }

    fn stuck(&self, redex: &Term) -> Stop {
        Stop::Stuck(Notation::new(self).term(redex).to_string())
    }
}
