//! Scope extrusion found before the program runs: where code belongs, where it was headed, and what to do.

use lariat_vm::Span;

use super::mismatch::subject;
use super::{Explainer, Mismatch};
use crate::check::cast::Demand;
use crate::check::code::{OpenQuote, Tagging};
use crate::check::environment::CodeVariable;
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::symbols::Name;
use crate::syntax::ExprId;
use crate::types::Classifier;

const RUN_CLOSED_CODE: &str =
    "`run` takes only closed code: splice this code in with `~`, or run a function of its variables";

impl Explainer<'_> {
    /// A variable in a quote whose classifier is not inside the variable's scope.
    pub fn variable_extrusion(&self, code: CodeVariable, name: Name, expr: ExprId) -> Diagnostic {
        let (name, quote, from) = (self.text(name), self.open_quote(), Classifier::Free(code.scope));
        let target = self.scope_phrase(quote.root);
        let message = format!("scope extrusion: `{name}` is used in code that is headed for {target}");
        let label = format!("`{name}` is not in scope there");
        let diagnostic = Diagnostic::at(DiagnosticKind::Extrusion, message, self.span(expr), label);
        let diagnostic = match quote.tagging {
            Tagging::Written(tag) => diagnostic.with_secondary(tag, format!("this sends the code to {target}")),
            Tagging::Expected(ty) if let Some((span, reason)) = self.reason(self.demand, &self.type_text(ty)) => {
                diagnostic
                    .with_secondary(span, reason)
                    .with_note("the quote takes the classifier that its place expects")
            }
            Tagging::Expected(_) | Tagging::AtRunTime => diagnostic,
        };
        let is_run = matches!(quote.tagging, Tagging::Expected(_)) && self.demand == Demand::Run;
        let help = if is_run { RUN_CLOSED_CODE.to_owned() } else { self.way_out(from, quote.root) };
        self.with_scopes(diagnostic, from, quote.root).with_help(help)
    }

    /// A cast that needs `from <: to`.
    pub(super) fn cast_extrusion(
        &self,
        mismatch: Mismatch,
        from: Classifier,
        to: Classifier,
        in_cell: bool,
    ) -> Diagnostic {
        let (found, wanted) = (self.type_text(mismatch.found), self.type_text(mismatch.wanted));
        let (origin, target) = (self.scope_phrase(from), self.scope_phrase(to));
        let is_whole = mismatch.parts == (mismatch.found, mismatch.wanted);
        let message = if is_whole {
            format!("scope extrusion: code that belongs to {origin} is headed for {target}")
        } else {
            format!("scope extrusion: code that belongs to {origin} could reach {target} through this value")
        };
        let label = format!("{} has type {found}, but {wanted} is expected", subject(mismatch.demand));
        let mut diagnostic =
            Diagnostic::at(DiagnosticKind::Extrusion, message, self.value_span(mismatch.source), label);
        if let Some((span, reason)) = self.reason(mismatch.demand, &wanted) {
            diagnostic = diagnostic.with_secondary(span, reason);
        }
        if in_cell {
            diagnostic = diagnostic
                .with_note("a reference or array is both read and written, so its classifier must match exactly");
        }
        let help = match mismatch.demand {
            Demand::Run => RUN_CLOSED_CODE.to_owned(),
            _ if in_cell => "create the reference or array at the classifier that it is used at".to_owned(),
            _ => self.way_out(from, to),
        };
        self.with_scopes(diagnostic, from, to).with_help(help)
    }

    /// `•` on a constraint that does not follow from the context.
    pub fn unmet_constraint(&self, lower: Classifier, upper: Classifier, expr: ExprId) -> Diagnostic {
        let (outer, inner) = (self.scope_phrase(lower), self.scope_phrase(upper));
        let (lower_name, upper_name) = (self.classifier_text(lower), self.classifier_text(upper));
        let message = format!("scope extrusion: the constraint {lower_name} <: {upper_name} does not hold here");
        let label = format!("this needs {inner} to lie inside {outer}");
        let diagnostic = Diagnostic::at(DiagnosticKind::Extrusion, message, self.span(expr), label);
        self.with_scopes(diagnostic, lower, upper).with_help(format!(
            "instantiate it at a scope inside {lower_name}, or assume the constraint with `{lower_name} <: … => …`"
        ))
    }

    /// A scope in the user's own names.
    fn scope_phrase(&self, classifier: Classifier) -> String {
        let info = match classifier {
            Classifier::Empty => return "the top level (eps)".to_owned(),
            Classifier::Bound(_) => return "a scope that a `forall` leaves open".to_owned(),
            Classifier::Free(id) => self.program.tree[id],
        };
        match (info.variable.map(|name| self.text(name)), info.name.map(|name| self.text(name))) {
            (Some(variable), Some(name)) => format!("the scope of `{variable}` ({name})"),
            (Some(variable), None) => format!("the scope of `{variable}`"),
            (None, Some(name)) => format!("the scope {name}"),
            (None, None) => "an unnamed scope".to_owned(),
        }
    }

    fn binder_span(&self, classifier: Classifier) -> Option<Span> {
        if let Classifier::Free(id) = classifier { Some(self.program.tree[id].span) } else { None }
    }

    /// Points at the binders of both scopes.
    fn with_scopes(&self, mut diagnostic: Diagnostic, from: Classifier, to: Classifier) -> Diagnostic {
        if let Some(span) = self.binder_span(from) {
            diagnostic = diagnostic.with_secondary(span, "the code belongs to this scope");
        }
        match self.binder_span(to) {
            Some(span) => {
                diagnostic.with_secondary(span, "the code is headed for this scope, which is not inside its own")
            }
            None if to == Classifier::Empty => diagnostic.with_note("no code variable is in scope at the top level"),
            None => diagnostic,
        }
    }

    /// How to get code from one scope to another, or to do without.
    fn way_out(&self, from: Classifier, to: Classifier) -> String {
        let name = |classifier: Classifier| match classifier {
            Classifier::Free(id) => self.program.tree[id].name.map(|name| self.text(name)),
            Classifier::Empty | Classifier::Bound(_) => None,
        };
        let Some(origin) = name(from) else {
            return "keep the code inside its scope: name that scope, as in `fun (x : Int) a. …`, and give the \
                    destination that classifier; or use the classifier ? to check each use at run time"
                .to_owned();
        };
        // Only a scope that the code's own scope is not part of could be declared to lie inside it.
        let root = Some(self.hierarchy.root(to)).filter(|&root| !self.hierarchy.encloses(root, from));
        let opens_root =
            |quote: &OpenQuote| Some(quote.root) == root && self.binder_span(quote.root) == Some(quote.span);
        match root {
            _ if self.quotes.iter().any(opens_root) => format!(
                "the quote around the destination finds its scope only at run time; give it a classifier, as in \
                 ``…''{origin}"
            ),
            Some(Classifier::Free(id))
                if let (Some(parameter), None) = (self.program.tree[id].name, self.program.tree[id].variable) =>
            {
                let parameter = self.text(parameter);
                format!(
                    "if {parameter} always lies inside {origin}, assume so with `{origin} <: {parameter} => …`; \
                     otherwise keep the code at {origin}"
                )
            }
            _ => format!(
                "keep the code inside its scope, by giving its destination the classifier {origin}; or use the \
                 classifier ? to check each use at run time"
            ),
        }
    }
}
