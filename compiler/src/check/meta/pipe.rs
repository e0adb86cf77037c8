//! `M |> F`, which is `let t = M in F t`. Where the order cannot be seen, it is just `F M`.

use super::Expected;
use crate::cc::{Pattern, Term};
use crate::check::chain::{Chain, Link};
use crate::check::environment::StagedVariable;
use crate::check::predefined::{Form, Meaning};
use crate::check::{Checker, Stage, Typed};
use crate::syntax::{Expr, ExprId};
use crate::types::{Classifier, TypeId};

/// One `|>`, while its call is checked.
pub(in crate::check) struct Pipe {
    /// `None` for the first of a chain, which is checked as the argument, so that it has an expected type.
    value: Option<Typed>,
    /// Whether evaluating `F` first, or passing it the value's own term, could make a difference.
    needs_variable: bool,
    /// *Here* for the value, which is not under a `run` that it is piped to.
    here: Option<Classifier>,
    binding: Option<Link>,
}

impl Checker<'_> {
    /// A chain of `|>` of any length.
    pub(super) fn pipeline(&mut self, mut expr: ExprId) -> Typed {
        let (whole, mut calls) = (expr, Vec::new());
        while let Expr::Pipe { value, call } = self.syntax[expr] {
            calls.push(call);
            expr = value;
        }
        let (mut chain, mut value) = (Chain::default(), None);
        for call in calls.into_iter().rev() {
            let needs_variable = !matches!(self.syntax[call], Expr::Apply(function, _) if self.is_inert(function));
            self.pipes.push(Pipe { value, needs_variable, here: self.here, binding: None });
            value = Some(self.meta(call));
            if let Some(Pipe { binding: Some(binding), .. }) = self.pipes.pop() {
                chain.push(binding, self.span(call));
            }
        }
        let last = value.unwrap_or_else(|| self.erroneous(whole));
        Typed { term: chain.around(&mut self.program.tree, last.term), ..last }
    }

    /// The argument of the innermost pipe's call, whose value is that of `source`.
    pub(super) fn piped(&mut self, source: ExprId, expected: Expected) -> Typed {
        let mut pipe = self.pipes.pop().expect("a piped value stands only in the call of a pipe");
        let inner = std::mem::replace(&mut self.here, pipe.here);
        let mut value = pipe.value.unwrap_or_else(|| self.meta_in(source, expected));
        self.here = inner;
        if pipe.needs_variable {
            let span = self.span(source);
            let variable = self.add_variable(None, value.ty, span);
            let pattern = self.program.tree.add_pattern(Pattern::Variable(variable), span);
            pipe.binding = Some(Link::Let { pattern, scope: None, value: value.term });
            value.term = self.add(Term::Variable(variable), source);
        }
        self.pipes.push(pipe);
        value
    }

    /// Whether a term is a name that is known to be callable, and that evaluates its argument as any term is evaluated.
    fn is_inert(&self, function: ExprId) -> bool {
        let Expr::Variable(name) = self.syntax[function] else {
            return matches!(self.syntax[function], Expr::Constructor(_));
        };
        match self.meaning(name, Stage::Meta) {
            Some(Meaning::Value(StagedVariable::Meta(variable))) => self.program.tree[variable].ty != TypeId::UNKNOWN,
            Some(Meaning::Form(form)) => form != Form::Run,
            Some(Meaning::Function(_) | Meaning::Value(StagedVariable::Code(_))) | None => true,
        }
    }
}
