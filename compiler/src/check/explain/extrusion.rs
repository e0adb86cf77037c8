//! Scope extrusion found before the program runs: where code belongs, where it was headed, and what to do.

use lariat_vm::Span;

use super::mismatch::subject;
use super::{Explainer, Mismatch};
use crate::check::Stage;
use crate::check::cast::Demand;
use crate::check::code::{OpenQuote, Tagging};
use crate::check::environment::CodeVariable;
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::symbols::Name;
use crate::syntax::{Expr, ExprId, Notation};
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
        let help = if is_run {
            RUN_CLOSED_CODE.to_owned()
        } else {
            let destination = match quote.tagging {
                Tagging::Written(tag) => Some(tag),
                Tagging::Expected(_) => self.destination(self.demand),
                Tagging::AtRunTime => None,
            };
            self.way_out(from, quote.root, destination)
        };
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
        let cell = self.notation.pick("reference or array", "reference");
        if in_cell {
            diagnostic = diagnostic
                .with_note(format!("a {cell} is both read and written, so its classifier must match exactly"));
        }
        let help = match mismatch.demand {
            Demand::Run => RUN_CLOSED_CODE.to_owned(),
            _ if in_cell => format!("create the {cell} at the classifier that it is used at"),
            _ => self.way_out(from, to, self.destination(mismatch.demand)),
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
        let help = match (self.name_in_scope(lower), self.name_in_scope(upper), self.notation) {
            (Some(lower), Some(upper), Notation::Lrt) => {
                format!(
                    "instantiate it at a scope inside {lower}, or assume the constraint with `{lower} <: {upper} => …`"
                )
            }
            (.., Notation::Lrt) => format!("instantiate it so that {inner} is replaced by one inside {outer}"),
            (.., Notation::Lar) => "instantiate it at a classifier that lies between its bounds".to_owned(),
        };
        self.with_scopes(diagnostic, lower, upper).with_help(help)
    }

    /// What the current term can write for a classifier. `None` if it has no name, or an inner one hides it.
    fn name_in_scope(&self, classifier: Classifier) -> Option<&str> {
        match classifier {
            Classifier::Empty => Some(self.notation.empty_classifier()),
            Classifier::Bound(_) => None,
            Classifier::Free(id) => {
                let name = self.program.tree[id].name?;
                (self.environment.classifiers.get(name)?.id == id).then(|| self.text(name))
            }
        }
    }

    /// Where the classifier that a demand makes is written, if that can be told.
    fn destination(&self, demand: Demand) -> Option<Span> {
        let mut head = match demand {
            Demand::Annotation(written) => return Some(self.syntax.type_span(written)),
            Demand::Splice => return self.quotes.last().map(|quote| quote.span),
            Demand::Argument(head) | Demand::Stored(head) => head,
            _ => return None,
        };
        let used = self.span(head);
        loop {
            head = match self.syntax[head] {
                Expr::Instantiate(_, classifier) => return Some(classifier.span()),
                Expr::Apply(inner, _) | Expr::Discharge(inner) | Expr::Deref(inner) => inner,
                Expr::Index { array, .. } => array,
                Expr::Variable(name) => {
                    let variable = self.environment.variables(self.notation, Stage::Meta).get(name)?.variable();
                    // A definition that comes later in the offsets is in an imported file.
                    return Some(self.program.tree[variable].span).filter(|defined| defined.start <= used.start);
                }
                _ => return None,
            };
        }
    }

    /// A scope in the user's own names.
    fn scope_phrase(&self, classifier: Classifier) -> String {
        let info = match classifier {
            Classifier::Empty => return format!("the top level ({})", self.notation.empty_classifier()),
            Classifier::Bound(_) => {
                return format!("a scope that a `{}` leaves open", self.notation.pick("forall", "∀"));
            }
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

    /// How to get code from one scope to another, or to do without. It names a classifier only where that is in scope.
    fn way_out(&self, from: Classifier, to: Classifier, destination: Option<Span>) -> String {
        let (notation, origin) = (self.notation, self.name_in_scope(from));
        let is_bound_before = |place: Span| self.binder_span(from).is_some_and(|binder| binder.end <= place.start);
        // Only a scope that the code's own scope is not part of could be declared to lie inside it.
        let root = Some(self.hierarchy.root(to)).filter(|&root| !self.hierarchy.encloses(root, from));
        let opens_root =
            |quote: &&OpenQuote| Some(quote.root) == root && self.binder_span(quote.root) == Some(quote.span);
        if let (Some(origin), Some(quote)) = (origin, self.quotes.iter().find(opens_root))
            && is_bound_before(quote.span)
        {
            return format!(
                "the quote around the destination finds its scope only at run time; give it a classifier, as in {}",
                notation.quote("…", origin)
            );
        }
        if let (Some(origin), Some(root @ Classifier::Free(id))) = (origin, root)
            && let (Some(parameter), None) = (self.name_in_scope(root), self.program.tree[id].variable)
        {
            let assumption = match notation {
                Notation::Lrt => format!("{origin} <: {parameter} => …"),
                Notation::Lar if is_bound_before(self.program.tree[id].span) => {
                    format!("(Λ ({origin} <: {parameter} <: _) …)")
                }
                Notation::Lar => format!("(Λ (_ <: {origin} <: {parameter}) …)"),
            };
            return format!(
                "if {parameter} always lies inside {origin}, assume so with `{assumption}`; otherwise keep the code \
                 at {origin}"
            );
        }
        let is_named = matches!(from, Classifier::Free(id) if self.program.tree[id].name.is_some());
        let keep = match (origin, destination.is_some_and(is_bound_before)) {
            (Some(origin), true) => {
                format!("keep the code inside its scope, by giving its destination the classifier {origin}")
            }
            (None, true) if !is_named => format!(
                "keep the code inside its scope: name that scope, as in `{}`, and give the destination that classifier",
                notation.pick("fun (x : Int) a. …", "(λ a (x : Int) …)")
            ),
            _ => "keep the code inside its scope, and define what receives it there too".to_owned(),
        };
        format!("{keep}; or use the classifier {} there to check each use at run time", notation.unknown())
    }
}
