//! `let`, `let rec` and `;`.

use lariat_vm::Operator;

use super::Expected;
use super::function::FunctionHead;
use crate::cc::{self, TermId, Variable};
use crate::check::cast::Demand;
use crate::check::chain::{Chain, Link};
use crate::check::explain::{self, UnknownCause};
use crate::check::pattern::Matcher;
use crate::check::{Checker, Defining, Typed};
use crate::symbols::Name;
use crate::syntax::{Binding, Definition, Expr, ExprId, Pattern};
use crate::types::TypeId;

impl Checker<'_> {
    /// A run of `let` and `;`, and the term that ends it.
    pub(super) fn chain(&mut self, mut expr: ExprId, expected: Expected) -> Typed {
        let (outside, mut chain) = (self.environment.mark(), Chain::default());
        loop {
            match self.syntax[expr] {
                Expr::Let { ref definition, body } => {
                    chain.push(self.definition(definition), self.span(expr));
                    expr = body;
                }
                Expr::Sequence(ref statements) if let Some((&last, dropped)) = statements.split_last() => {
                    for &statement in dropped {
                        chain.push(Link::Drop(self.dropped(statement)), self.span(statement).to(self.span(last)));
                    }
                    expr = last;
                }
                _ => break,
            }
        }
        let last = self.meta_in(expr, expected);
        self.environment.restore(outside);
        Typed { term: chain.around(&mut self.program.tree, last.term), ty: last.ty }
    }

    /// Elaborates a term whose value is not used.
    pub(in crate::check) fn dropped(&mut self, expr: ExprId) -> TermId {
        let last = match self.syntax[expr] {
            Expr::Sequence(ref statements) => statements.last().copied().unwrap_or(expr),
            _ => expr,
        };
        if let Expr::Binary(Operator::Equal, left, _) = self.syntax[last]
            && matches!(self.syntax[left], Expr::Variable(_) | Expr::Index { .. } | Expr::Field { .. })
            && self.findings.wants_warnings()
        {
            self.findings.add(explain::dropped_comparison(self.span(last)));
        }
        self.meta(expr).term
    }

    /// Leaves the defined variables in scope.
    pub(in crate::check) fn definition(&mut self, definition: &Definition) -> Link {
        self.forbid_scope_name(definition.scope);
        let (false, [binding]) = (definition.recursive, &*definition.bindings) else {
            return self.recursive_definition(&definition.bindings);
        };
        let head = self.function_head(&binding.parameters, binding.annotation);
        let span = binding.span.to(self.span(binding.value));
        let outer = self.start_defining(binding);
        let value = self.function(&head, binding.value, Expected::NOTHING, span);
        self.defining.truncate(outer);
        let (pattern, variables) = Matcher::new(self, Some(binding.value), value.ty).alternatives(&[binding.pattern]);
        variables.into_iter().for_each(|variable| self.bind_meta_variable(variable));
        Link::Let { pattern, scope: None, value: value.term }
    }

    /// Remembers what a plain `let` of either stage defines, so that a forgotten `rec` or `in` can be pointed out.
    /// Gives the length to cut `defining` back to, after the value.
    pub(in crate::check) fn start_defining(&mut self, binding: &Binding) -> usize {
        let outer = self.defining.len();
        if let Pattern::Variable(name) = self.syntax[binding.pattern] {
            match self.syntax[binding.value] {
                _ if !binding.parameters.is_empty() => self.defining.push((name, Defining::Function)),
                Expr::Lambda { .. } => self.defining.push((name, Defining::Function)),
                Expr::Sequence(_) => self.defining.push((name, Defining::Sequence)),
                _ => {}
            }
        }
        outer
    }

    fn recursive_definition(&mut self, bindings: &[Binding]) -> Link {
        let (variables, heads): (Vec<_>, Vec<_>) = bindings.iter().map(|binding| self.recursive_head(binding)).unzip();
        self.require_distinct_variables(&variables, "this `let rec`");
        variables.iter().for_each(|&variable| self.bind_meta_variable(variable));
        let mut elaborated = Vec::new();
        for ((binding, head), variable) in bindings.iter().zip(heads).zip(variables) {
            let span = binding.span.to(self.span(binding.value));
            let value = self.function(&head, binding.value, Expected::NOTHING, span).term;
            elaborated.push(cc::Binding { variable, value });
        }
        Link::LetRec { bindings: self.program.tree.add_list(elaborated), scope: None }
    }

    fn recursive_head(&mut self, binding: &Binding) -> (Variable, FunctionHead) {
        let mut head = self.function_head(&binding.parameters, binding.annotation);
        if head.result.is_none() {
            self.forbid_unknown(binding.span, UnknownCause::RecursiveResult);
        }
        let (result, _) = *head.result.get_or_insert((TypeId::UNKNOWN, Demand::Precision));
        let ty = self.function_type(&head, result, binding.span);
        let name = self.recursive_name(binding);
        (self.add_variable(name, ty, self.syntax.pattern_span(binding.pattern)), head)
    }

    /// The name of a `let rec` binding of either stage, whose value must be a function.
    pub(in crate::check) fn recursive_name(&mut self, binding: &Binding) -> Option<Name> {
        let is_function = matches!(self.syntax[binding.value], Expr::Lambda { .. } | Expr::Assume { .. });
        if binding.parameters.is_empty() && !is_function {
            self.report(|this| explain::recursive_value(this.span(binding.value)));
        }
        if let Pattern::Variable(name) = self.syntax[binding.pattern] { Some(name) } else { None }
    }
}
