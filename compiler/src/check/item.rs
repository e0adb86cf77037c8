//! Top-level items.

use lariat_vm::Span;

use super::cast::Demand;
use super::chain::{Chain, Link};
use super::code::{Mentions, offer_to_code};
use super::declaration::Group;
use super::{Checker, Typed};
use crate::cc::Term;
use crate::syntax::{Binding, Definition, Expr, ExprId, Notation, Pattern, TypeDeclaration};
use crate::types::{Classifier, Type};

impl Checker<'_> {
    /// An expression whose value is dropped.
    pub fn statement(&mut self, expr: ExprId, chain: &mut Chain) {
        let term = self.dropped(expr);
        self.shared.define_waiting(chain);
        chain.push(Link::Drop(term), self.span(expr));
    }

    pub fn top_level_definition(&mut self, definition: &Definition, chain: &mut Chain) {
        let is_function = |binding: &Binding| {
            matches!(self.syntax[binding.pattern], Pattern::Variable(_))
                && (!binding.parameters.is_empty() || matches!(self.syntax[binding.value], Expr::Lambda { .. }))
        };
        // A `std:` function could bring a hidden built-in into printed code, which would then not read back.
        let is_standard = self.program.symbols.is_standard(self.definition_span(definition));
        let may_be_code = self.notation == Notation::Lrt && !is_standard && definition.bindings.iter().all(is_function);
        self.mentions = may_be_code.then(|| Mentions::before(&self.program.tree));
        let link = self.definition(definition);
        if let Some(mentions) = self.mentions.take() {
            offer_to_code(self, definition, link, mentions);
        }
        self.shared.define_waiting(chain);
        chain.push(link, self.definition_span(definition));
    }

    pub(super) fn definition_span(&self, definition: &Definition) -> Span {
        let spans = definition.bindings.iter().map(|binding| binding.span.to(self.span(binding.value)));
        spans.reduce(|all, next| all.to(next)).unwrap_or_default()
    }

    /// The program's value, which must be closed if it is code. The type given is from before that cast.
    pub fn result(&mut self, expr: ExprId, chain: &mut Chain) -> Typed {
        let mut value = self.meta(expr);
        if !self.program.symbols.standard_modules.is_empty() {
            value = self.keeping_frame(value, expr);
        }
        self.shared.define_waiting(chain);
        let term = match *self.types().get(value.ty) {
            Type::Unknown => self.program.tree.add(Term::CloseResult(value.term), self.syntax.label(expr)),
            Type::Code(code, _) => {
                let closed = self.types_mut().code(code, Some(Classifier::Empty));
                self.cast(value, expr, closed, Demand::Result)
            }
            _ => value.term,
        };
        Typed { term, ..value }
    }

    pub fn declare_types(&mut self, declarations: &[TypeDeclaration]) {
        Group::new(self, declarations).declare();
    }
}
