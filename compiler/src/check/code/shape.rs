//! Types of code that are not yet wholly known.
//!
//! A splice with no static type leaves a hole in the type of the code around it, and whatever meets that code later
//! fills the hole: the other operand, an annotation, the quote's expected type. So nothing is checked twice. A
//! variable's type never has a hole, so no hole is met twice, and unification needs no occurs check.

use lariat_vm::id_type;
use lariat_vm::stack::with_room;

use crate::syntax::ExprId;
use crate::types::{Type, TypeId, Types};

id_type! {
    pub struct OpenShape;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Known(TypeId),
    Open(OpenShape),
}

#[derive(Clone, Copy, Debug)]
pub struct Hole {
    /// Whether an operator has met it, so that it is `Int` unless something makes it `Float`.
    pub numeric: bool,
    /// The splice, lifted variable or empty array that left it.
    pub origin: ExprId,
}

/// The outermost layer of a shape.
#[derive(Clone, Debug)]
pub enum Layer {
    Hole(Hole),
    /// A base type, or `TypeId::ERROR`.
    Atom,
    Function(Shape, Shape),
    Tuple(Box<[Shape]>),
    Ref(Shape),
    Array(Shape),
}

impl Layer {
    /// The type with this layer, given the type of each part. `None` if it has no parts.
    pub fn to_type(&self, type_of: &mut impl FnMut(Shape) -> TypeId) -> Option<Type> {
        Some(match *self {
            Layer::Hole(_) | Layer::Atom => return None,
            Layer::Function(parameter, result) => Type::Function(type_of(parameter), type_of(result)),
            Layer::Tuple(ref parts) => Type::Tuple(parts.iter().map(|&part| type_of(part)).collect()),
            Layer::Ref(content) => Type::Ref(type_of(content)),
            Layer::Array(element) => Type::Array(type_of(element)),
        })
    }
}

#[derive(Clone, Debug)]
enum Entry {
    Layer(Layer),
    Same(Shape),
}

#[derive(Debug, Default)]
pub struct Shapes(Vec<Entry>);

impl Shapes {
    pub fn add(&mut self, layer: Layer) -> Shape {
        self.0.push(Entry::Layer(layer));
        Shape::Open(OpenShape::new(self.0.len() - 1))
    }

    pub fn hole(&mut self, origin: ExprId) -> Shape {
        self.add(Layer::Hole(Hole { numeric: false, origin }))
    }

    /// The shape that stands for all those unified with this one.
    pub fn find(&mut self, mut shape: Shape) -> Shape {
        let mut found = shape;
        while let Shape::Open(open) = found
            && let Entry::Same(next) = self.0[open.index()]
        {
            found = next;
        }
        while let Shape::Open(open) = shape
            && let Entry::Same(next) = &mut self.0[open.index()]
        {
            shape = std::mem::replace(next, found);
        }
        found
    }

    pub fn layer(&mut self, types: &Types, shape: Shape) -> Layer {
        match self.find(shape) {
            Shape::Open(open) => match self.0[open.index()] {
                Entry::Layer(ref layer) => layer.clone(),
                Entry::Same(next) => self.layer(types, next),
            },
            Shape::Known(ty) => match *types.get(ty) {
                Type::Function(parameter, result) => Layer::Function(Shape::Known(parameter), Shape::Known(result)),
                Type::Tuple(ref parts) => Layer::Tuple(parts.iter().copied().map(Shape::Known).collect()),
                Type::Ref(content) => Layer::Ref(Shape::Known(content)),
                Type::Array(element) => Layer::Array(Shape::Known(element)),
                _ => Layer::Atom,
            },
        }
    }

    pub fn as_hole(&mut self, shape: Shape) -> Option<Hole> {
        let Shape::Open(open) = self.find(shape) else { return None };
        if let Entry::Layer(Layer::Hole(hole)) = self.0[open.index()] { Some(hole) } else { None }
    }

    /// Makes an open shape the same as another.
    pub fn settle(&mut self, shape: Shape, to: Shape) {
        if let Shape::Open(open) = self.find(shape) {
            self.0[open.index()] = Entry::Same(to);
        }
    }

    /// If the shape is a hole, lets only a number fill it.
    pub fn make_numeric(&mut self, shape: Shape) {
        if let Shape::Open(open) = self.find(shape)
            && let Entry::Layer(Layer::Hole(hole)) = &mut self.0[open.index()]
        {
            hole.numeric = true;
        }
    }

    /// Fills the holes of each shape from the other, and says whether they agree.
    pub fn unify(&mut self, types: &Types, a: Shape, b: Shape) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        let is_erroneous = |shape: Shape| matches!(shape, Shape::Known(ty) if types.facts(ty).holds_error);
        if a == b || is_erroneous(a) || is_erroneous(b) {
            return true;
        }
        if let (Shape::Known(_), Shape::Known(_)) = (a, b) {
            return false;
        }
        with_room(|| match (self.layer(types, a), self.layer(types, b)) {
            (_, Layer::Hole(hole)) => self.fill(b, hole, a),
            (Layer::Hole(hole), _) => self.fill(a, hole, b),
            (Layer::Function(a, b), Layer::Function(c, d)) => self.unify(types, a, c) && self.unify(types, b, d),
            (Layer::Tuple(a), Layer::Tuple(b)) if a.len() == b.len() => {
                a.iter().zip(&b).all(|(&a, &b)| self.unify(types, a, b))
            }
            (Layer::Ref(a), Layer::Ref(b)) | (Layer::Array(a), Layer::Array(b)) => self.unify(types, a, b),
            _ => false,
        })
    }

    fn fill(&mut self, place: Shape, hole: Hole, content: Shape) -> bool {
        if hole.numeric {
            if self.as_hole(content).is_none() && !matches!(content, Shape::Known(TypeId::INT | TypeId::FLOAT)) {
                return false;
            }
            self.make_numeric(content);
        }
        self.settle(place, content);
        true
    }
}

impl From<TypeId> for Shape {
    fn from(ty: TypeId) -> Shape {
        Shape::Known(ty)
    }
}
