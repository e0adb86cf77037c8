//! The parts of a quote that come from outside it: splices, lifted meta variables and free code variables.
//!
//! Each holds a place in the tree until the quote ends, when its type and the quote's form are known.

use super::Code;
use super::quote::Tagging;
use super::shape::Shape;
use crate::cc::{Term, TermId, Variable};
use crate::check::environment::CodeVariable;
use crate::check::explain::Use;
use crate::check::{Checker, Typed};
use crate::symbols::Name;
use crate::syntax::ExprId;
use crate::types::{Classifier, Type, TypeId};

#[derive(Clone, Copy, Debug)]
pub(super) enum PartKind {
    /// With its operand.
    Splice(Typed),
    /// With the variable's value as code.
    Lifted(Variable, Typed),
    /// Only a ★ quote has these as parts. Any other checks them statically.
    Free(CodeVariable),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    pub kind: PartKind,
    pub place: TermId,
    pub shape: Shape,
    /// The scope that it is in.
    pub scope: Classifier,
    /// The variable, or the splice's operand.
    pub source: ExprId,
}

impl Checker<'_> {
    pub(super) fn code_variable(&mut self, code: CodeVariable, name: Name, expr: ExprId) -> Code {
        let ty = self.program.tree[code.variable].ty;
        let result = self.shaped(Term::Variable(code.variable), ty, expr);
        let quote = self.open_quote();
        if code.quote_depth == self.quotes.len() {
            return result;
        }
        if quote.tagging == Tagging::AtRunTime {
            self.add_part(PartKind::Free(code), result, expr);
        } else if !self.hierarchy.encloses(Classifier::Free(code.scope), quote.scope) {
            self.report(|this| this.variable_extrusion(code, name, expr));
        }
        result
    }

    pub(super) fn lifted_variable(&mut self, variable: Variable, name: Name, expr: ExprId) -> Code {
        let ty = self.program.tree[variable].ty;
        if self.is_erroneous(ty) {
            return self.erroneous_code(expr);
        }
        let value = self.typed(Term::Variable(variable), ty, expr);
        let Some(lifted) = self.lift(value, expr) else {
            self.report(|this| this.meta_variable_in_code(variable, name, expr));
            return self.erroneous_code(expr);
        };
        let shape = if ty == TypeId::UNKNOWN { self.shapes.hole(expr) } else { ty.into() };
        let code = self.shaped(Term::Splice(lifted.term), shape, expr);
        self.add_part(PartKind::Lifted(variable, lifted), code, expr);
        code
    }

    pub(super) fn splice(&mut self, source: ExprId, expr: ExprId) -> Code {
        let (quote, outer_here) = (self.open_quote(), self.here);
        // Outside the binders of a ★ quote, *here* is what it is for the quote.
        if quote.tagging != Tagging::AtRunTime || quote.scope != quote.root {
            self.here = Some(quote.scope);
        }
        let operand = self.meta(source);
        self.here = outer_here;
        let shape = match *self.types().get(operand.ty) {
            _ if self.is_erroneous(operand.ty) => return self.erroneous_code(expr),
            Type::Code(ty, _) if !self.types().facts(ty).holds_unknown => ty.into(),
            Type::Code(..) | Type::Unknown => self.shapes.hole(expr),
            _ => {
                self.misused(operand.ty, source, Use::Splice);
                return self.erroneous_code(expr);
            }
        };
        let code = self.shaped(Term::Splice(operand.term), shape, expr);
        self.add_part(PartKind::Splice(operand), code, source);
        code
    }

    fn add_part(&mut self, kind: PartKind, code: Code, source: ExprId) {
        let quote = self.open_quote_mut();
        quote.parts.push(Part { kind, place: code.term, shape: code.shape, scope: quote.scope, source });
    }

    /// A part as a meta term that gives its code.
    pub(super) fn part_value(&mut self, part: Part) -> Typed {
        match part.kind {
            PartKind::Splice(value) | PartKind::Lifted(_, value) => value,
            PartKind::Free(CodeVariable { variable, scope, .. }) => {
                let (body, scope) = (self.add(Term::Variable(variable), part.source), Classifier::Free(scope));
                let ty = self.program.tree[variable].ty;
                let ty = self.types_mut().code(ty, Some(scope));
                self.typed(Term::Quote(scope, body), ty, part.source)
            }
        }
    }

    /// The type of a part's code at a classifier, where `None` is ★.
    pub(super) fn part_type(&mut self, part: Part, classifier: Option<Classifier>) -> TypeId {
        let ty = self.resolve(part.shape);
        self.types_mut().code(ty, classifier)
    }
}
