//! The wording of errors and warnings. Types appear bare, since they may hold backquotes themselves.

mod definition;
mod extrusion;
mod habits;
mod late;
mod limit;
mod mismatch;
mod misuse;
mod name;
mod record;
mod stage;
mod unknown;

use std::path::PathBuf;
use std::sync::Arc;

pub(super) use definition::{constructor_meant_as_alias, dropped_comparison, missing_case, recursive_value};
use hashbrown::HashMap;
use lariat_vm::Span;
pub(super) use late::{after_guess, cyclic_type, function_is_not_code, late_function_type, unmet_need};
pub(super) use limit::{too_many_types, type_too_deep, type_too_large};
pub(super) use mismatch::Mismatch;
pub(super) use misuse::Use;
pub(super) use name::built_in_types;
pub(super) use stage::{
    MetaOnly, classifier_meant_as_parameter, recursive_code_needs_result, type_splice_outside_code,
};
pub(super) use unknown::UnknownCause;

use super::cast::Demand;
use super::code::OpenQuote;
use super::{Checker, Defining, Environment, Exports, Predefined};
use crate::cc::Program;
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::symbols::Name;
use crate::syntax::{self, Expr, ExprId, Notation};
use crate::types::{Classifier, Hierarchy, TypeId, Types, classifier_text, type_text_in};

/// About how many bytes of one type a message shows.
const TYPE_TEXT_LIMIT: usize = 200;

fn type_error(message: impl Into<String>, span: Span, label: impl Into<String>) -> Diagnostic {
    Diagnostic::at(DiagnosticKind::Type, message, span, label)
}

/// A read-only view of what the checker knows at the place of an error.
pub(super) struct Explainer<'a> {
    program: &'a Program,
    syntax: &'a syntax::Tree,
    notation: Notation,
    environment: &'a Environment,
    predefined: &'a Predefined,
    imported: &'a HashMap<PathBuf, Arc<Exports>>,
    hierarchy: &'a Hierarchy,
    demand: Demand,
    quotes: &'a [OpenQuote],
    defining: &'a [(Name, Defining)],
    unopened_scopes: &'a HashMap<Name, Option<Span>>,
    earlier_errors: usize,
}

impl<'a> Explainer<'a> {
    pub fn new(checker: &'a Checker<'_>) -> Explainer<'a> {
        Explainer {
            program: checker.program,
            syntax: checker.syntax,
            notation: checker.notation,
            environment: checker.environment,
            predefined: checker.predefined,
            imported: checker.imported,
            hierarchy: &checker.hierarchy,
            demand: checker.demand,
            quotes: &checker.quotes,
            defining: &checker.defining,
            unopened_scopes: &checker.unopened_scopes,
            earlier_errors: checker.findings.error_count(),
        }
    }

    pub fn span(&self, expr: ExprId) -> Span {
        self.syntax.span(expr)
    }

    pub fn text(&self, name: Name) -> &'a str {
        self.program.symbols.names.text(name)
    }

    pub fn types(&self) -> &'a Types {
        &self.program.symbols.types
    }

    fn open_quote(&self) -> &'a OpenQuote {
        self.quotes.last().expect("code is checked inside a quote")
    }

    pub fn type_text(&self, ty: TypeId) -> String {
        type_text_in(self.notation, &self.program.symbols, &self.program.tree, ty, TYPE_TEXT_LIMIT)
    }

    fn classifier_text(&self, classifier: Classifier) -> String {
        match classifier {
            Classifier::Empty => self.notation.empty_classifier().to_owned(),
            _ => classifier_text(&self.program.symbols, &self.program.tree, classifier),
        }
    }

    /// The span of the term that gives `expr` its value, past any `let` and `;`.
    fn value_span(&self, mut expr: ExprId) -> Span {
        loop {
            expr = match self.syntax[expr] {
                Expr::Let { body, .. } | Expr::Piped(body) => body,
                Expr::Sequence(ref statements) if let Some(&last) = statements.last() => last,
                _ => return self.span(expr),
            };
        }
    }

    /// The name of a term that is just a name.
    fn name_of(&self, expr: ExprId) -> Option<&str> {
        match self.syntax[expr] {
            Expr::Variable(name) | Expr::Constructor(name) => Some(self.text(name)),
            Expr::Piped(value) => self.name_of(value),
            _ => None,
        }
    }
}
