//! Frames (Figure 7), and evaluation contexts as stacks of them.
//!
//! The stack stands for the congruence rules *ξ-meta*, *ξ-quote*, *ξ-code*, *ξ-code-λ̄* and *ξ-splice*. Keeping it
//! between steps saves a search from the root for each redex.

use std::rc::Rc;

use crate::classifier::Classifier;
use crate::term::{Form, LateQuote, Stage, Term};

/// `V … □ M …`: a term whose part after `values` is being evaluated.
#[derive(Debug)]
pub struct Frame {
    pub term: Term,
    values: Vec<Term>,
    /// The enclosing classifier of the hole.
    enclosing: Classifier,
}

impl Frame {
    /// `F[filler]`.
    pub fn plug(&self, filler: Term) -> Term {
        let rest = &self.term.parts[self.values.len() + 1..];
        self.term.with_parts([&self.values, &[filler][..], rest].concat())
    }
}

/// How many leading parts of a term are evaluated before any rule applies to it.
fn strict_parts(term: &Term) -> usize {
    match (term.stage, &term.form) {
        (Stage::Code, form) if form.binder().is_some_and(|binder| !binder.is_pending()) => term.parts.len(),
        (Stage::Meta, Form::Sequence | Form::If | Form::And | Form::Or | Form::Match) => 1,
        (Stage::Meta, Form::While | Form::Member(_)) => 0,
        _ => term.unbound_parts(),
    }
}

/// The first part from `start` on that must be evaluated.
fn next_hole(term: &Term, start: usize) -> Option<usize> {
    (start..strict_parts(term)).find(|&index| !term.parts[index].is_value)
}

#[derive(Debug, Default)]
pub struct Context {
    frames: Vec<Frame>,
}

impl Context {
    /// The frames, outermost first.
    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    pub fn pop(&mut self) -> Option<Frame> {
        self.frames.pop()
    }

    pub fn bytes(&self) -> usize {
        const VALUES: usize = 48;
        self.frames.len() * (size_of::<Frame>() + VALUES)
    }

    /// In code, the `e` of `e ⊢ C° ⟶ D°`. A splice passes it on, so in a meta term it is *here*.
    pub fn enclosing(&self) -> Classifier {
        self.frames.last().map_or(Classifier::Empty, |frame| frame.enclosing)
    }

    /// The frame of the quote whose code the hole is in.
    fn quote_frame(&self) -> Option<usize> {
        self.frames.iter().rposition(|frame| frame.term.stage == Stage::Meta)
    }

    /// The quote whose code the hole is in, if it has late types.
    pub fn late_quote(&self) -> Option<&Rc<LateQuote>> {
        if let Form::LateQuote(_, quote) = &self.frames[self.quote_frame()?].term.form { Some(quote) } else { None }
    }

    pub fn set_late_quote(&mut self, quote: Rc<LateQuote>) {
        if let Some(term) = self.quote_frame().map(|frame| &mut self.frames[frame].term)
            && let Form::LateQuote(classifier, _) = term.form
        {
            *term = term.rewrite(Form::LateQuote(classifier, quote), term.parts.clone());
        }
    }

    /// The whole term, with `focus` in the hole.
    pub fn plug(&self, focus: &Term) -> Term {
        self.frames.iter().rev().fold(focus.clone(), |inner, frame| frame.plug(inner))
    }

    /// Moves into the next part of `term` to evaluate, unless `term` is a redex.
    pub fn descend(&mut self, term: &Term) -> Option<Term> {
        let hole = next_hole(term, 0)?;
        Some(self.push(term.clone(), Vec::with_capacity(term.parts.len()), hole))
    }

    /// Puts a value in the innermost hole. Gives the frame's next part to evaluate, or else its whole term.
    pub fn ascend(&mut self, value: &Term) -> Option<Term> {
        let Frame { term, mut values, .. } = self.frames.pop()?;
        values.push(value.clone());
        Some(match next_hole(&term, values.len()) {
            Some(hole) => self.push(term, values, hole),
            None => {
                values.extend_from_slice(&term.parts[values.len()..]);
                term.with_parts(values)
            }
        })
    }

    fn push(&mut self, term: Term, mut values: Vec<Term>, hole: usize) -> Term {
        values.extend_from_slice(&term.parts[values.len()..hole]);
        let opened = term.form.binder().and_then(|binder| binder.opened());
        let enclosing = match (&term.form, opened) {
            (Form::Quote(classifier) | Form::LateQuote(classifier, _), _) => *classifier,
            (Form::OpenBlock(scope), _) => Classifier::Global(*scope),
            (Form::Defining(variable), _) => Classifier::Global(variable.scope),
            (Form::Run, _) => Classifier::Empty,
            (_, Some(scope)) if hole >= term.unbound_parts() => Classifier::Global(scope),
            _ => self.enclosing(),
        };
        let part = term.parts[hole].clone();
        self.frames.push(Frame { term, values, enclosing });
        part
    }
}
