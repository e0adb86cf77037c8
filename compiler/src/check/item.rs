//! Top-level items.

use super::cast::Demand;
use super::chain::{Chain, Link};
use super::declaration::Group;
use super::{Checker, Typed};
use crate::cc::Term;
use crate::syntax::{Definition, ExprId, TypeDeclaration};
use crate::types::{Classifier, Type};

impl Checker<'_> {
    /// An expression whose value is dropped.
    pub fn statement(&mut self, expr: ExprId, chain: &mut Chain) {
        chain.push(Link::Drop(self.dropped(expr)), self.span(expr));
    }

    pub fn top_level_definition(&mut self, definition: &Definition, chain: &mut Chain) {
        let link = self.definition(definition);
        let spans = definition.bindings.iter().map(|binding| binding.span.to(self.span(binding.value)));
        chain.push(link, spans.reduce(|all, next| all.to(next)).unwrap_or_default());
    }

    /// The program's value, which must be closed if it is code. The type given is from before that cast.
    pub fn result(&mut self, expr: ExprId) -> Typed {
        let value = self.meta(expr);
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
