//! Finds the types of splices from their places.

use lariat_vm::Span;
use lariat_vm::stack::with_room;

use super::Code;
use super::shape::{Hole, Layer, Shape};
use crate::cc::{Term, TermId};
use crate::check::Checker;
use crate::check::cast::Demand;
use crate::check::explain::Use;
use crate::syntax::ExprId;
use crate::types::{Conflict, Difference, Type, TypeId};

impl Checker<'_> {
    /// Elaborates code whose place fixes its type.
    pub(super) fn code_as(&mut self, expr: ExprId, wanted: impl Into<Shape>, demand: Demand) -> TermId {
        let code = self.code(expr);
        self.require_shape(code.shape, expr, wanted.into(), demand);
        code.term
    }

    /// Unifies the shape of `source` with `wanted`, or reports that they differ.
    pub(super) fn require_shape(&mut self, found: Shape, source: ExprId, wanted: Shape, demand: Demand) -> bool {
        if self.shapes.unify(&self.program.symbols.types, wanted, found) {
            return true;
        }
        let (found, wanted) = (self.approximate(found), self.approximate(wanted));
        let conflict = match self.program.symbols.types.consistent_subtype(&mut self.hierarchy, found, wanted) {
            Err(parts @ Conflict::Parts { .. }) => parts,
            _ => Conflict::Parts { left: found, right: wanted, difference: Difference::Shape },
        };
        self.report_conflict(source, found, wanted, conflict, demand);
        false
    }

    /// Elaborates code whose value is dropped. If nothing else gives it a type, it is `Unit`.
    pub(super) fn dropped_code(&mut self, expr: ExprId) -> Code {
        let code = self.code(expr);
        if self.shapes.as_hole(code.shape).is_some_and(|hole| !hole.numeric) {
            self.shapes.settle(code.shape, TypeId::UNIT.into());
        }
        code
    }

    /// The outer layer of a subject that is called, indexed, read or assigned. A hole takes the layer that `ground`
    /// makes from new holes.
    pub(super) fn subject_layer(&mut self, subject: Shape, ground: fn(&mut dyn FnMut() -> Shape) -> Layer) -> Layer {
        let Some(Hole { numeric: false, origin }) = self.shapes.as_hole(subject) else {
            return self.shapes.layer(&self.program.symbols.types, subject);
        };
        let layer = ground(&mut || self.shapes.hole(origin));
        let shape = self.shapes.add(layer.clone());
        self.shapes.settle(subject, shape);
        layer
    }

    /// Reports a subject that does not suit its use, and gives the shape of the form that uses it.
    pub(super) fn misused_code(&mut self, subject: Shape, source: ExprId, usage: Use) -> Shape {
        let ty = self.approximate(subject);
        self.misused(ty, source, usage).into()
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
            Some(node) if is_known => self.intern(node, span).into(),
            _ => self.shapes.add(layer),
        }
    }

    /// The type that a shape ends up as, now that nothing more can meet it.
    pub(super) fn resolve(&mut self, shape: Shape) -> TypeId {
        if let Shape::Known(ty) = self.shapes.find(shape) {
            return ty;
        }
        let layer = self.shapes.layer(&self.program.symbols.types, shape);
        let ty = match (layer.to_type(&mut |part| with_room(|| self.resolve(part))), layer) {
            (Some(node), _) => self.intern(node, self.open_quote().span),
            (None, Layer::Hole(Hole { numeric: true, .. })) => TypeId::INT,
            // After another error in the quote, the hole is most likely its consequence.
            (None, Layer::Hole(Hole { origin, .. })) if !self.quote_has_error() => {
                self.report(|this| this.undetermined_type(origin));
                TypeId::ERROR
            }
            (None, _) => TypeId::ERROR,
        };
        self.shapes.settle(shape, ty.into());
        ty
    }

    /// A shape as a type for a message, with ★ for what is not known.
    pub(super) fn approximate(&mut self, shape: Shape) -> TypeId {
        if let Shape::Known(ty) = self.shapes.find(shape) {
            return ty;
        }
        let layer = self.shapes.layer(&self.program.symbols.types, shape);
        match (layer.to_type(&mut |part| with_room(|| self.approximate(part))), layer) {
            (Some(node), _) => self.types_mut().intern(node),
            (None, Layer::Hole(Hole { numeric: true, .. })) => TypeId::INT,
            (None, _) => TypeId::UNKNOWN,
        }
    }

    /// Adds a term that records a type, to be filled in from `shape` when the quote ends.
    pub(super) fn add_recording(&mut self, term: Term, shape: Shape, source: ExprId) -> TermId {
        let term = self.add(term, source);
        self.open_quote_mut().recorded_types.push((term, shape));
        term
    }

    pub(super) fn fill_recorded_type(&mut self, id: TermId, shape: Shape) {
        let ty = self.resolve(shape);
        let mut term = self.program.tree[id];
        match (&mut term, self.types().get(ty)) {
            (Term::Binary(_, recorded, ..) | Term::Negate(recorded, _), &Type::Base(base)) => *recorded = base,
            (Term::Array(recorded, _) | Term::NewArray { element: recorded, .. } | Term::Ref(recorded, _), _) => {
                *recorded = ty;
            }
            _ => {}
        }
        self.program.tree.replace(id, term);
    }
}
