//! The parts of a quote that come from outside it: splices, lifted meta variables and free code variables.
//!
//! Each holds a place in the tree until the quote ends, when its type and the quote's classifier are known.

use super::quote::Tagging;
use super::shape::{Shape, Source};
use super::{QuoteChecker, Shaped, shared};
use crate::cc::{Term, TermId, Variable};
use crate::check::cast::Demand;
use crate::check::environment::CodeVariable;
use crate::check::explain::Use;
use crate::check::meta::staging;
use crate::check::{Checker, Typed};
use crate::symbols::Name;
use crate::syntax::{ExprId, Notation};
use crate::types::{Classifier, Type, TypeId};

#[derive(Clone, Copy, Debug)]
pub(super) enum PartKind {
    /// With its operand.
    Splice(Typed),
    /// With the meta term that gives closed code: a lifted variable, or the definition of a function of both stages.
    Closed(Typed),
    /// A variable of an enclosing quote, if its type is late or its scope has to be checked at run time.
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

impl<'a> QuoteChecker<'_, 'a> {
    /// The shape of a part whose code has the type `ty`. One that holds ★ says nothing until the part arrives.
    fn part_shape(&mut self, ty: TypeId, origin: ExprId) -> Shape {
        if self.checker.types().facts(ty).holds_unknown { self.late_shape(origin) } else { ty.into() }
    }

    pub(super) fn late_shape(&mut self, origin: ExprId) -> Shape {
        let shape = self.shapes.unknown(Source::Part, origin);
        if self.checker.notation == Notation::Lrt {
            self.shapes.decide(shape);
        }
        shape
    }

    pub(super) fn code_variable(&mut self, code: CodeVariable, name: Name, expr: ExprId) -> Shaped {
        self.latest_guess = code.guess.map(|array| (self.span(expr), array)).or(self.latest_guess);
        let (term, ty) = (Term::Variable(code.variable), self.checker.program.tree[code.variable].ty);
        if self.checker.is_erroneous(ty) {
            return self.erroneous(expr);
        }
        if code.quote_depth == self.checker.quotes.len() {
            return self.shaped(term, self.open_variables.get(&code.variable).copied().unwrap_or(ty.into()), expr);
        }
        let shape = self.part_shape(ty, expr);
        let result = self.shaped(term, shape, expr);
        if self.quote.tagging != Tagging::AtRunTime
            && !self.checker.hierarchy.encloses(Classifier::Free(code.scope), self.scope)
        {
            self.checker.report(|explainer| explainer.variable_extrusion(code, name, expr));
        } else {
            self.add_part(PartKind::Free(code), result, expr);
        }
        result
    }

    /// A meta variable is lifted, unless it is a function that serves both stages.
    pub(super) fn meta_variable(&mut self, variable: Variable, name: Name, expr: ExprId) -> Shaped {
        let ty = self.checker.program.tree[variable].ty;
        if self.checker.is_erroneous(ty) {
            return self.erroneous(expr);
        }
        let value = self.checker.typed(Term::Variable(variable), ty, expr);
        if let Some(lifted) = staging::lift(self.checker, value, false, expr) {
            let shape = self.part_shape(ty, expr);
            let code = self.shaped(Term::Splice(lifted.term), shape, expr);
            self.add_part(PartKind::Closed(lifted), code, expr);
            return code;
        }
        let Some(function) = shared::as_code(self.checker, variable, name, expr) else { return self.erroneous(expr) };
        let holder = self.checker.program.tree[function.definition].ty;
        let definition = self.checker.typed(Term::Variable(function.definition), holder, expr);
        let splice = self.shaped(Term::Splice(definition.term), TypeId::UNIT, expr);
        self.add_part(PartKind::Closed(definition), splice, expr);
        let (group, member) = (function.group, function.member);
        self.shaped(Term::Hoisted { group, member, definition: splice.term }, function.ty, expr)
    }

    /// Checks the operand of a splice or a type splice, which runs with the current scope as *here*.
    pub(super) fn in_splice<T>(&mut self, check: impl FnOnce(&mut Checker<'a>) -> T) -> T {
        self.evaluates = true;
        let outer = self.checker.here.replace(self.scope);
        let checked = check(self.checker);
        self.checker.here = outer;
        checked
    }

    pub(super) fn splice(&mut self, source: ExprId, expr: ExprId) -> Shaped {
        let operand = self.in_splice(|checker| checker.meta(source));
        let shape = match *self.checker.types().get(operand.ty) {
            _ if self.checker.is_erroneous(operand.ty) => return self.erroneous(expr),
            Type::Code(ty, _) => self.part_shape(ty, expr),
            Type::Unknown => self.late_shape(expr),
            _ => {
                self.checker.misused(operand.ty, source, Use::Splice);
                return self.erroneous(expr);
            }
        };
        let code = self.shaped(Term::Splice(operand.term), shape, expr);
        self.add_part(PartKind::Splice(operand), code, source);
        code
    }

    fn add_part(&mut self, kind: PartKind, code: Shaped, source: ExprId) {
        self.parts.push(Part { kind, place: code.term, shape: code.shape, scope: self.scope, source });
    }

    /// A part as a meta term that gives its code. `None` for a variable that can simply be mentioned in `scope`.
    fn part_value(&mut self, part: Part, scope: Classifier) -> Option<Typed> {
        let CodeVariable { variable, scope: own, .. } = match part.kind {
            PartKind::Splice(value) | PartKind::Closed(value) => return Some(value),
            PartKind::Free(code) => code,
        };
        let (ty, classifier) = (self.checker.program.tree[variable].ty, Classifier::Free(own));
        let term = if self.checker.types().facts(ty).holds_unknown {
            Term::VariableCode { variable, scope: own, ty }
        } else if self.checker.hierarchy.encloses(classifier, scope) {
            return None;
        } else {
            let body = self.checker.add(Term::Variable(variable), part.source);
            Term::Quote { classifier, late: self.checker.program.tree.add_list([]), ty, body }
        };
        let ty = self.checker.types_mut().code(ty, Some(classifier));
        Some(self.checker.typed(term, ty, part.source))
    }

    /// Puts a part in its place, cast to `scope`. `seen_as` is its type `ty`, with ★ for what is late.
    pub(super) fn place(&mut self, part: Part, scope: Classifier, seen_as: TypeId, ty: TypeId) {
        let Some(mut value) = self.part_value(part, scope) else { return };
        let (checker, is_static) = (&mut *self.checker, self.quote.tagging != Tagging::AtRunTime);
        let fitting = checker.types_mut().code(seen_as, is_static.then_some(scope));
        if !checker.require_subtype(value.ty, part.source, fitting, Demand::Splice) {
            return;
        }
        // A late part keeps the type that it has, since its arrival checks the rest.
        let is_late = checker.types().facts(ty).holds_late;
        let (own_type, own_scope) = match *checker.types().get(value.ty) {
            Type::Code(own, classifier) => (own, classifier),
            _ => (TypeId::UNKNOWN, None),
        };
        let (wanted, label) = (if is_late { own_type } else { ty }, self.syntax.label(part.source));
        // In a ★ quote, code that is not known to be in scope goes through ★, and so is checked at run time.
        if own_scope.is_some_and(|own| !checker.hierarchy.encloses(own, scope)) {
            let tagged = checker.types_mut().code(wanted, None);
            value = checker.add_cast(value, tagged, label);
        }
        let wanted = checker.types_mut().code(wanted, Some(scope));
        let code = checker.add_cast(value, wanted, label).term;
        checker
            .program
            .tree
            .replace(part.place, if is_late { Term::LateSplice { ty, code } } else { Term::Splice(code) });
    }
}
