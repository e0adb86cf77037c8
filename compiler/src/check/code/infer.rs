//! What the place of a term tells of its shape, and the reports when it cannot have that shape.

use lariat_vm::Span;
use lariat_vm::code::Class;

use super::shape::{Clash, Layer, Shape, Source};
use super::{QuoteChecker, Shaped};
use crate::cc::TermId;
use crate::check::cast::Demand;
use crate::check::explain::{self, Use};
use crate::syntax::{ExprId, Notation};
use crate::types::{Conflict, Difference, TypeId};

impl QuoteChecker<'_, '_> {
    /// Elaborates code whose place fixes its type.
    pub(super) fn code_as(&mut self, expr: ExprId, wanted: impl Into<Shape>, demand: Demand) -> TermId {
        let code = self.code(expr);
        self.require_shape(code.shape, expr, wanted.into(), demand);
        code.term
    }

    pub(super) fn unify(&mut self, a: Shape, b: Shape) -> Result<(), Clash> {
        self.shapes.unify(&self.checker.program.symbols, a, b)
    }

    /// Unifies the shape of `source` with `wanted`, or reports that they differ.
    pub(super) fn require_shape(&mut self, found: Shape, source: ExprId, wanted: Shape, demand: Demand) -> bool {
        let Err(clash) = self.unify(wanted, found) else { return true };
        if !matches!(clash, Clash::Shapes) {
            self.report_need(clash, [found, wanted], self.span(source));
            return false;
        }
        let (found, wanted, checker) = (self.snapshot(found), self.snapshot(wanted), &mut *self.checker);
        let conflict = match checker.program.symbols.types.consistent_subtype(&mut checker.hierarchy, found, wanted) {
            Err(parts @ Conflict::Parts { .. }) => parts,
            _ => Conflict::Parts { left: found, right: wanted, difference: Difference::Shape },
        };
        checker.report_conflict(source, found, wanted, conflict, demand);
        false
    }

    /// Reports that one of two shapes lacks what the quote's text needs of the other.
    pub(super) fn report_need(&mut self, clash: Clash, shapes: [Shape; 2], span: Span) {
        let need = match clash {
            Clash::Class(class) => class.text().to_owned(),
            Clash::Field(name) => format!("a record with the field `{}`", self.checker.text(name)),
            Clash::Literal => "a record with exactly the fields of its literal".to_owned(),
            Clash::Shapes => "a record whose fields have the types that they are used at".to_owned(),
        };
        let [a, b] = shapes.map(|shape| self.snapshot(shape));
        let ty = if a == TypeId::UNKNOWN { b } else { a };
        self.checker.report(|explainer| explain::unmet_need(&need, &explainer.type_text(ty), span));
    }

    /// Whether an operation takes `operand`, which is narrowed so that it does.
    pub(super) fn require_class(&mut self, operand: Shape, source: ExprId, class: Class, usage: Use) -> bool {
        match self.shapes.require(&self.checker.program.symbols, operand, class) {
            Ok(()) => return true,
            Err(clash) if self.shapes.as_unknown(operand).is_some() => {
                self.report_need(clash, [operand; 2], self.span(source));
            }
            Err(_) => _ = self.misused(operand, source, usage),
        }
        false
    }

    /// Elaborates code whose value is dropped. The S-expression notation has no late types, so there it is `Unit`
    /// unless something else gives it a type.
    pub(super) fn dropped(&mut self, expr: ExprId) -> Shaped {
        let code = self.code(expr);
        let is_free = self.shapes.as_unknown(code.shape).is_some() && self.shapes.class(code.shape) == Class::Any;
        if is_free && self.checker.notation == Notation::Lar {
            self.shapes.settle(code.shape, TypeId::UNIT);
        }
        code
    }

    /// The outer layer of a subject that is called, indexed, read, assigned or matched. An unknown takes the layer that
    /// `ground` makes from new unknowns, if it can.
    pub(super) fn subject_layer(
        &mut self,
        subject: Shape,
        ground: impl FnOnce(&mut dyn FnMut() -> Shape) -> Layer,
    ) -> Layer {
        if let Some(unknown) = self.shapes.as_unknown(subject) {
            let (source, origin) = (unknown.source.min(Source::EmptyArray), unknown.origin);
            let layer = ground(&mut || self.shapes.unknown(source, origin));
            let shape = self.shapes.add(layer);
            _ = self.unify(subject, shape);
        }
        self.shapes.layer(self.checker.types(), subject)
    }

    /// Reports a subject that does not suit its use, and gives the shape of the form that uses it.
    pub(super) fn misused(&mut self, subject: Shape, source: ExprId, usage: Use) -> Shape {
        let ty = self.for_message(subject);
        self.checker.misused(ty, source, usage).into()
    }

    /// A shape as a type for a message. An unknown number is shown as the likelier of the two.
    pub(super) fn for_message(&mut self, shape: Shape) -> TypeId {
        let is_number = self.shapes.as_unknown(shape).is_some() && self.shapes.class(shape) == Class::Number;
        if is_number { TypeId::INT } else { self.snapshot(shape) }
    }

    /// The shape with this outer layer, which is a type if all its parts are.
    pub(super) fn compose(&mut self, layer: Layer, span: Span) -> Shape {
        let mut is_known = true;
        let node = layer.to_type(&mut |part| match self.shapes.find(part) {
            Shape::Known(ty) => ty,
            Shape::Open(_) => {
                is_known = false;
                TypeId::UNKNOWN
            }
        });
        match node {
            Some(node) if is_known => self.checker.intern(node, span).into(),
            _ => self.shapes.add(layer),
        }
    }
}
