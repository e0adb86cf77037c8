//! Errors about the value that a program ends with.

use lariat_compiler::cc::{Term, VariableInfo};
use lariat_vm::Span;

use super::blame::piece;
use super::{Context, Diagnostic, Error, Kind, limit};

impl Context<'_> {
    /// The last top-level item.
    pub fn result_span(self) -> Span {
        let tree = &self.program.tree;
        let mut term = self.entry.root;
        while let Term::Let { body, .. } | Term::LetRec { body, .. } | Term::Sequence(_, body) = tree[term] {
            term = body;
        }
        tree.span(term)
    }

    fn about_result(self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.with_label(self.place(self.result_span()), "this is the program's value")
    }

    fn end_with_a_quote(self) -> String {
        let quote = self.sources.notation(self.result_span()).pick("``1 + 2''", "(‶ 1 ″ ε)");
        format!("to generate code, end with a quote, such as {quote}")
    }

    /// A limit that was reached outside a run: in compiling, or in printing the result.
    pub fn limit(self, limit: lariat_vm::Limit) -> Error {
        match limit {
            lariat_vm::Limit::Capacity { .. } => limit::explain(limit).into(),
            _ => self.about_result(limit::explain(limit)).into(),
        }
    }

    pub fn type_is_not_code(self) -> Error {
        let message =
            format!("expected code, but the value has type {}", self.type_text(self.entry.ty, self.result_span()));
        self.about_result(Diagnostic::new(Kind::Type, message)).with_help(self.end_with_a_quote()).into()
    }

    pub fn value_is_not_code(self, shown: Option<&str>) -> Error {
        let message = format!("blame: expected code, found {}", shown.map_or("another value".to_owned(), piece));
        self.about_result(Diagnostic::new(Kind::Blame, message)).with_help(self.end_with_a_quote()).into()
    }

    pub fn code_is_open(self, free: VariableInfo) -> Error {
        let name = free.name.map_or("a variable".to_owned(), |name| format!("`{}`", self.name(name)));
        let message = format!("scope extrusion: this value holds code that uses {name} outside its scope");
        self.about_result(Diagnostic::new(Kind::Blame, message)).with_label(self.place(free.span), "bound here").into()
    }
}
