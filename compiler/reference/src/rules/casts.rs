//! Casts on values, and the uses of values that carry one.

use std::rc::Rc;

use lariat_vm::stack::with_room;
use lariat_vm::{Mismatch, Witness};

use super::{Halt, Reduction, blame};
use crate::classifier::{Classifier, HasClassifiers};
use crate::code::Global;
use crate::coercion::{Coercion, Collision};
use crate::scopes::Subtyping;
use crate::stepper::{Step, Stepper, Stop};
use crate::term::{Form, Provenance, Stage, Term};
use crate::types::{Ground, Type};

const CONSTRAINT: &str = "_ <: _ => ?";

impl Stepper<'_> {
    /// `M⟨c⟩⟨d⟩ ⟶ M⟨c ⨟ d⟩` (Figure 28). Trying this before entering `M⟨c⟩` is what the flag `NonCast` ensures.
    pub(crate) fn compose_adjacent_casts(&mut self) -> Option<Step> {
        let Coercion::Hyper(c) = self.focus.coercion()? else { return None };
        let Coercion::Hyper(d) = self.context.frames().last()?.term.coercion()? else { return None };
        let composed = self.with_theta(|theta| c.compose(d, theta, Stage::Meta));
        let redex = self.context.pop()?.plug(self.focus.clone());
        // Errors point at the first cast that has yet to run.
        let pending = if self.focus.is_value { &redex } else { &self.focus };
        let contractum = pending.cast(self.focus.uncoerced().clone(), Coercion::Hyper(composed));
        Some(Step::new("cast-compose", &redex, contractum))
    }

    /// `V⟨c⟩`.
    pub(super) fn reduce_cast(&self, redex: &Term) -> Reduction {
        let (Form::Cast(coercion), [value]) = redex.view() else { return Err(self.stuck(redex)) };
        let (rule, contractum) = match (value.coercion(), &**coercion) {
            (Some(Coercion::Sequence(c)), Coercion::Sequence(d)) => {
                ("cast-compose", redex.cast(value.uncoerced().clone(), Coercion::Sequence(c.concatenate(d))))
            }
            (Some(Coercion::Hyper(c)), Coercion::Hyper(d)) => {
                let composed = self.with_theta(|theta| c.compose(d, theta, Stage::Meta));
                ("cast-compose", redex.cast(value.uncoerced().clone(), Coercion::Hyper(composed)))
            }
            (_, Coercion::Sequence(c))
                if let Some((rule, d)) = self.with_theta(|theta| c.reduce(theta, Stage::Meta)) =>
            {
                let step = Step::new("cast-reduce", redex, redex.cast(value.clone(), Coercion::Sequence(d)));
                return Ok(Step { coercion_rule: Some(rule), ..step });
            }
            (_, c) if c.is_identity() => ("cast-id", value.clone()),
            (_, c) if let Some(bottom) = c.failure() => {
                ("cast-blame", blame(redex, bottom.label, self.mismatch(bottom.collision, value)))
            }
            // (V₁, V₂)⟨c₁ * c₂; t⟩ ⟶ (V₁⟨c₁⟩, V₂⟨c₂⟩)⟨t⟩
            (_, c) if c.former() == Some(Ground::Tuple(value.parts.len())) => {
                let components = value.parts.iter().enumerate();
                let cast = components.filter_map(|(index, part)| Some(redex.cast(part.clone(), c.part(index)?)));
                ("cast-tuple", cast_unless_identity(redex, value.with_parts(cast.collect()), c.split_tag().1))
            }
            _ => return Err(self.stuck(redex)),
        };
        Ok(Step::new(rule, redex, contractum))
    }

    /// `term⟨coerce(from, to, ℓ)⟩`, for a rule that makes a cast. The label is the span of `place`.
    pub(super) fn cast(&self, term: Term, from: &Type, to: &Type, place: Provenance) -> Result<Term, Stop> {
        self.options.allow_coercion_nodes(Coercion::most_nodes(from, to), place)?;
        let coercion = Coercion::coerce(self.options.semantics, from, to, place.span);
        Ok(Term::new(Form::Cast(Rc::new(coercion)), vec![term], Stage::Meta, place))
    }

    /// Casts a value within one step, for a rule that goes on to look at the result.
    pub(super) fn convert(&self, value: &Term, from: &Type, to: &Type, place: Provenance) -> Result<Term, Halt> {
        self.settle(&self.cast(value.clone(), from, to, place)?)
    }

    /// Reduces a term made of values, tuples and casts to a value.
    pub(super) fn settle(&self, term: &Term) -> Result<Term, Halt> {
        let mut term = term.clone();
        while !term.is_value {
            if matches!(term.form, Form::Blame(_)) {
                return Err(Halt::Blamed(term));
            }
            let parts = with_room(|| term.parts.iter().map(|part| self.settle(part)).collect::<Result<_, _>>())?;
            term = term.with_parts(parts);
            if !term.is_value {
                term = self.reduce_cast(&term)?.contractum;
            }
        }
        Ok(term)
    }

    /// A use of `U⟨c⟩` becomes the same use of `U`, with the parts of `c` on what goes in and what comes out.
    pub(super) fn eliminate_proxy(&self, redex: &Term) -> Reduction {
        let (proxy, operands) = (&redex.parts[0], &redex.parts[1..]);
        let part = |index: usize| proxy.coercion().and_then(|c| c.part(index)).ok_or_else(|| self.stuck(redex));
        let used_with = |operands: &[Term]| redex.with_parts([&[proxy.uncoerced().clone()], operands].concat());
        let (rule, contractum) = match (&redex.form, operands) {
            (Form::Apply, [w]) => ("β-cast", redex.cast(used_with(&[redex.cast(w.clone(), part(0)?)]), part(1)?)),
            (Form::Instantiate(e), []) => ("β-ec-cast", redex.cast(used_with(&[]), part(0)?.instantiate(*e))),
            (Form::Discharge, []) => ("β-sub-cast", redex.cast(used_with(&[]), part(0)?)),
            (Form::Deref, []) => ("deref-cast", redex.cast(used_with(&[]), part(1)?)),
            (Form::Assign, [v]) => ("assign-cast", used_with(&[redex.cast(v.clone(), part(0)?)])),
            (Form::Length, []) => ("length-cast", used_with(&[])),
            (Form::Index, [_]) => ("index-cast", redex.cast(used_with(operands), part(1)?)),
            (Form::SetIndex, [i, v]) => ("set-index-cast", used_with(&[i.clone(), redex.cast(v.clone(), part(0)?)])),
            _ => return Err(self.stuck(redex)),
        };
        Ok(Step::new(rule, redex, contractum))
    }

    /// `U⟨c; G!⟩ •★`.
    pub(super) fn discharge_unknown(&self, redex: &Term) -> Reduction {
        let (value, label) = (&redex.parts[0], redex.place.span);
        let coercion = value.coercion().ok_or_else(|| self.stuck(redex))?;
        let (rule, contractum) = match coercion.tag() {
            Some(Ground::Constraint(lower, upper)) if self.with_theta(|theta| theta.check(lower, upper)) => {
                let untagged = redex.cast(value.uncoerced().clone(), coercion.split_tag().0);
                ("sub-cast-success", redex.rewrite(Form::Discharge, vec![untagged]))
            }
            Some(Ground::Constraint(lower, upper)) => {
                let (lower, upper) = (self.scopes.origin(lower), self.scopes.origin(upper));
                ("sub-cast-sub-fail", blame(redex, label, Mismatch::Constraint { lower, upper }))
            }
            Some(_) => ("sub-cast-fail", blame(redex, label, self.wrong_tag(CONSTRAINT.into(), value))),
            None => return Err(self.stuck(redex)),
        };
        Ok(Step::new(rule, redex, contractum))
    }

    pub(super) fn mismatch(&self, collision: Collision, value: &Term) -> Mismatch {
        let text = self.excerpt(value);
        match collision {
            Collision::Ground { stage, found, expected } => {
                let (expected, found) = (self.ground_text(expected), self.ground_text(found));
                match stage {
                    Stage::Meta => Mismatch::Type { expected, found, value: text },
                    Stage::Code => Mismatch::CodeType { expected, found, code: text },
                }
            }
            Collision::Scope { from, to } => {
                let (from, witness) = self.witness(value, from, to);
                Mismatch::Scope { code: text, from: self.scopes.origin(from), to: self.scopes.origin(to), witness }
            }
        }
    }

    /// The scope that keeps `value`, whose tag is `from`, out of `to`. A variable that is really free explains it best.
    fn witness(&self, value: &Term, from: Classifier, to: Classifier) -> (Classifier, Witness) {
        let Some(code) = value.observe() else { return (from, Witness::Unknown) };
        let escapes = |variable: &Global| !Subtyping::new(&self.scopes).holds(Classifier::Global(variable.scope), to);
        let Some(variable) = code.free_variables().innermost().filter(escapes) else { return (from, Witness::Claim) };
        let witness = if self.scopes[variable.scope].is_block { Witness::Inserted } else { Witness::Variable };
        (Classifier::Global(variable.scope), witness(self.scopes.variable(variable).span))
    }

    /// The mismatch of a value of type ★.
    pub(super) fn wrong_tag(&self, expected: String, value: &Term) -> Mismatch {
        Mismatch::Type { expected, found: self.tag_text(value), value: self.excerpt(value) }
    }

    pub(super) fn tag_text(&self, value: &Term) -> String {
        value.tag().map_or_else(|| "?".into(), |ground| self.ground_text(ground))
    }

    /// A ground type as error messages spell it.
    pub(super) fn ground_text(&self, ground: Ground) -> String {
        let symbols = &self.program.symbols;
        match ground {
            Ground::Base(base) => base.name().into(),
            Ground::Variant(variant) => symbols.names.text(symbols.variants[variant.index()].name).into(),
            Ground::Function => "? -> ?".into(),
            Ground::Tuple(width @ ..=8) => vec!["?"; width].join(" * "),
            Ground::Tuple(width) => format!("? * … * ? ({width} parts)"),
            Ground::Ref => "Ref ?".into(),
            Ground::Array => "Array ?".into(),
            Ground::Code => "``?''?".into(),
            Ground::Forall(_) => "forall _. ?".into(),
            Ground::Constraint(..) => CONSTRAINT.into(),
        }
    }
}

pub(super) fn cast_unless_identity(redex: &Term, term: Term, coercion: Coercion) -> Term {
    if coercion.is_identity() { term } else { redex.cast(term, coercion) }
}
