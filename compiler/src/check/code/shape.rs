//! The unification table for one quote.
//!
//! A part with no static type leaves an *unknown* in the type of the code around it, and whatever meets that code
//! later may fill it: the other operand, an annotation, a use of a variable, the quote's expected type. So nothing is
//! checked twice. An unknown that is left at the end is late if some part will decide it, and otherwise gets a default.
//!
//! There is no occurs check. Shapes are linked before their parts are unified, so a cycle ends the recursion, and it is
//! reported when the shape becomes a type.

use std::cmp::Reverse;

use lariat_vm::code::Class;
use lariat_vm::id_type;
use lariat_vm::stack::with_room;

use crate::symbols::{Name, Symbols};
use crate::syntax::ExprId;
use crate::types::{Type, TypeId, Types};

id_type! {
    pub struct OpenShape;
}

/// A type of code that may not be wholly known yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Known(TypeId),
    Open(OpenShape),
}

/// What left an unknown. Where two unknowns meet, the later kind here says what becomes of both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    /// `fail` or `exit`, which is `Unit` if nothing decides.
    Abort,
    /// A part, or a piece of one's type.
    Part,
    /// The elements of `[||]`, which are `Int` if nothing decides.
    EmptyArray,
    /// A record literal with this many fields. If the text does not decide, it is the latest record that has them.
    Record { fields: usize, latest: Option<TypeId> },
}

#[derive(Clone, Debug)]
pub struct Unknown {
    pub source: Source,
    pub origin: ExprId,
    /// It is a record with at least these fields.
    pub fields: Vec<(Name, Shape)>,
}

/// The outermost layer of a shape.
#[derive(Clone, Debug)]
pub enum Layer {
    Unknown(Unknown),
    /// A base type, a declared type, or `TypeId::ERROR`.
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
            Layer::Unknown(_) | Layer::Atom => return None,
            Layer::Function(parameter, result) => Type::Function(type_of(parameter), type_of(result)),
            Layer::Tuple(ref parts) => Type::Tuple(parts.iter().map(|&part| type_of(part)).collect()),
            Layer::Ref(content) => Type::Ref(type_of(content)),
            Layer::Array(element) => Type::Array(type_of(element)),
        })
    }

    /// The shapes that are fixed once this one is.
    pub fn parts(&self) -> Vec<Shape> {
        match *self {
            Layer::Unknown(ref unknown) => unknown.fields.iter().map(|&(_, field)| field).collect(),
            Layer::Atom => Vec::new(),
            Layer::Function(parameter, result) => vec![parameter, result],
            Layer::Tuple(ref parts) => parts.to_vec(),
            Layer::Ref(part) | Layer::Array(part) => vec![part],
        }
    }
}

#[derive(Clone, Debug)]
enum Entry {
    Same(Shape),
    Root {
        layer: Layer,
        /// The narrowest class that some operation needs of it.
        class: Class,
        /// Whether the parts so far will have fixed all of it when the quote is evaluated.
        decided: bool,
    },
}

/// Why two shapes cannot be the same.
#[derive(Clone, Copy, Debug)]
pub enum Clash {
    Shapes,
    Class(Class),
    Field(Name),
    /// A record literal met a type that does not have exactly its fields.
    Literal,
}

type Unified = Result<(), Clash>;

#[derive(Debug, Default)]
pub struct Shapes {
    entries: Vec<Entry>,
    /// For each root, about how many shapes it stands for.
    sizes: Vec<u32>,
    /// What the current attempt has overwritten. A failed one is undone, so that it can be explained or ignored.
    trail: Vec<(OpenShape, Entry)>,
    /// Goes up whenever a shape may have come to stand for another type.
    pub version: usize,
}

impl Shapes {
    pub fn add(&mut self, layer: Layer) -> Shape {
        self.entries.push(Entry::Root { layer, class: Class::Any, decided: false });
        self.sizes.push(1);
        Shape::Open(OpenShape::new(self.entries.len() - 1))
    }

    pub fn unknown(&mut self, source: Source, origin: ExprId) -> Shape {
        self.add(Layer::Unknown(Unknown { source, origin, fields: Vec::new() }))
    }

    /// The shape that stands for all those unified with this one. Unions are by size, so the path is short.
    pub fn find(&self, mut shape: Shape) -> Shape {
        while let Shape::Open(open) = shape
            && let Entry::Same(next) = self.entries[open.index()]
        {
            shape = next;
        }
        shape
    }

    fn root(&self, shape: Shape) -> Option<(OpenShape, &Layer, Class, bool)> {
        let Shape::Open(open) = self.find(shape) else { return None };
        let Entry::Root { ref layer, class, decided } = self.entries[open.index()] else { return None };
        Some((open, layer, class, decided))
    }

    pub fn layer(&self, types: &Types, shape: Shape) -> Layer {
        let Shape::Known(ty) = self.find(shape) else {
            return self.root(shape).map_or(Layer::Atom, |(_, layer, ..)| layer.clone());
        };
        match *types.get(ty) {
            Type::Function(parameter, result) => Layer::Function(parameter.into(), result.into()),
            Type::Tuple(ref parts) => Layer::Tuple(parts.iter().copied().map(Shape::Known).collect()),
            Type::Ref(content) => Layer::Ref(content.into()),
            Type::Array(element) => Layer::Array(element.into()),
            _ => Layer::Atom,
        }
    }

    pub fn as_unknown(&self, shape: Shape) -> Option<&Unknown> {
        if let (_, Layer::Unknown(unknown), ..) = self.root(shape)? { Some(unknown) } else { None }
    }

    /// The class that is needed of an open shape.
    pub fn class(&self, shape: Shape) -> Class {
        self.root(shape).map_or(Class::Any, |(_, _, class, _)| class)
    }

    pub fn is_decided(&self, shape: Shape) -> bool {
        self.root(shape).is_none_or(|(.., decided)| decided)
    }

    fn set(&mut self, open: OpenShape, entry: Entry) {
        self.trail.push((open, std::mem::replace(&mut self.entries[open.index()], entry)));
    }

    /// Makes an open shape stand for a type, whatever was needed of it.
    pub fn settle(&mut self, shape: Shape, ty: TypeId) {
        self.replace(self.find(shape), ty);
    }

    /// As `settle`, for a shape that `find` gave, even if it has been settled since.
    pub fn replace(&mut self, root: Shape, ty: TypeId) {
        if let Shape::Open(open) = root {
            self.entries[open.index()] = Entry::Same(ty.into());
            self.version += 1;
        }
    }

    /// Marks a shape as decided, and gives the unknowns in it that were not.
    pub fn decide(&mut self, shape: Shape) -> Vec<Shape> {
        let (mut pending, mut unknowns) = (vec![shape], Vec::new());
        while let Some(shape) = pending.pop() {
            if let Some((open, layer, class, false)) = self.root(shape) {
                unknowns.extend(matches!(layer, Layer::Unknown(_)).then_some(shape));
                pending.extend(layer.parts());
                self.set(open, Entry::Root { layer: layer.clone(), class, decided: true });
            }
        }
        unknowns
    }

    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Unified) -> Unified {
        self.trail.clear();
        let outcome = work(self);
        self.version += usize::from(!self.trail.is_empty());
        while let Some((open, entry)) = self.trail.pop().filter(|_| outcome.is_err()) {
            self.entries[open.index()] = entry;
        }
        outcome
    }

    /// Makes two shapes the same, or changes nothing.
    pub fn unify(&mut self, symbols: &Symbols, a: Shape, b: Shape) -> Unified {
        self.attempt(|this| this.join(symbols, a, b))
    }

    /// Narrows a shape to a class, or changes nothing.
    pub fn require(&mut self, symbols: &Symbols, shape: Shape, class: Class) -> Unified {
        self.attempt(|this| this.narrow(&symbols.types, shape, class))
    }

    /// The shape of a field of an unknown, which must then be a record. `None` if it cannot be one.
    pub fn field(&mut self, record: Shape, name: Name) -> Option<Shape> {
        let (open, Layer::Unknown(unknown), Class::Any | Class::Equality, decided) = self.root(record)? else {
            return None;
        };
        if let Some(&(_, field)) = unknown.fields.iter().find(|&&(known, _)| known == name) {
            return Some(field);
        }
        let field = self.unknown(Source::Part, unknown.origin);
        if let Entry::Root { layer: Layer::Unknown(unknown), .. } = &mut self.entries[open.index()] {
            unknown.fields.push((name, field));
        }
        if decided {
            self.decide(field);
        }
        Some(field)
    }

    fn join(&mut self, symbols: &Symbols, a: Shape, b: Shape) -> Unified {
        let (a, b, types) = (self.find(a), self.find(b), &symbols.types);
        let is_erroneous = |shape: Shape| matches!(shape, Shape::Known(ty) if types.facts(ty).holds_error);
        if a == b || is_erroneous(a) || is_erroneous(b) {
            return Ok(());
        }
        // An unknown gives way to anything, an open shape to a type, and a smaller set to a larger one.
        let rank = |shape: Shape| match shape {
            Shape::Known(_) => None,
            Shape::Open(open) => Some((self.as_unknown(shape).is_some(), Reverse(self.sizes[open.index()]))),
        };
        let (kept, replaced) = if rank(a) <= rank(b) { (a, b) } else { (b, a) };
        let Some((open, layer, class, decided)) = self.root(replaced) else { return Err(Clash::Shapes) };
        let layer = layer.clone();
        self.set(open, Entry::Same(kept));
        if let Shape::Open(root) = kept {
            self.sizes[root.index()] = self.sizes[root.index()].saturating_add(self.sizes[open.index()]);
        }
        with_room(|| match (layer, self.layer(types, kept)) {
            (Layer::Unknown(unknown), Layer::Unknown(other)) => self.merge(symbols, unknown, kept, other),
            (Layer::Unknown(unknown), _) => self.fill(symbols, unknown, kept),
            (Layer::Function(a, b), Layer::Function(c, d)) => {
                self.join(symbols, a, c).and_then(|()| self.join(symbols, b, d))
            }
            (Layer::Tuple(a), Layer::Tuple(b)) if a.len() == b.len() => {
                a.iter().zip(&b).try_for_each(|(&a, &b)| self.join(symbols, a, b))
            }
            (Layer::Ref(a), Layer::Ref(b)) | (Layer::Array(a), Layer::Array(b)) => self.join(symbols, a, b),
            _ => Err(Clash::Shapes),
        })?;
        if decided {
            self.decide(kept);
        }
        self.narrow(types, kept, class)
    }

    /// Gives `kept`, which is the unknown `other`, all that was needed of `unknown`.
    fn merge(&mut self, symbols: &Symbols, unknown: Unknown, kept: Shape, mut other: Unknown) -> Unified {
        let mut shared = Vec::new();
        for (name, field) in unknown.fields {
            match other.fields.iter().find(|&&(known, _)| known == name) {
                Some(&(_, earlier)) => shared.push((earlier, field)),
                None => other.fields.push((name, field)),
            }
        }
        if let (Source::Record { fields: a, .. }, Source::Record { fields: b, .. }) = (unknown.source, other.source)
            && a != b
        {
            return Err(Clash::Literal);
        }
        if unknown.source > other.source {
            (other.source, other.origin) = (unknown.source, unknown.origin);
        }
        let Some((open, _, class, decided)) = self.root(kept) else { return Ok(()) };
        // Narrowing and deciding it afresh reaches the fields that it has gained.
        self.set(open, Entry::Root { layer: Layer::Unknown(other), class: Class::Any, decided: false });
        self.narrow(&symbols.types, kept, class)?;
        if decided {
            self.decide(kept);
        }
        shared.into_iter().try_for_each(|(a, b)| self.join(symbols, a, b))
    }

    /// Checks that `content`, which is no unknown, has the fields that were needed of one.
    fn fill(&mut self, symbols: &Symbols, unknown: Unknown, content: Shape) -> Unified {
        let record = if let Shape::Known(ty) = content { symbols.record(ty) } else { None };
        if let Source::Record { fields, .. } = unknown.source
            && record.is_none_or(|record| symbols.fields(record).len() != fields)
        {
            return Err(Clash::Literal);
        }
        unknown.fields.into_iter().try_for_each(|(name, shape)| {
            let field = record.and_then(|record| symbols.field(record, name)).ok_or(Clash::Field(name))?;
            self.join(symbols, shape, field.ty.into())
        })
    }

    fn narrow(&mut self, types: &Types, shape: Shape, needed: Class) -> Unified {
        let Some((open, layer, class, decided)) = self.root(shape) else {
            let fits = matches!(self.find(shape), Shape::Known(ty) if class_of(types, ty) >= needed);
            return if fits { Ok(()) } else { Err(Clash::Class(needed)) };
        };
        if class >= needed {
            return Ok(());
        }
        let (narrowest, parts) = match layer {
            Layer::Unknown(unknown) if unknown.fields.is_empty() => (Class::Number, Vec::new()),
            Layer::Unknown(_) => (Class::Equality, Vec::new()),
            Layer::Tuple(_) => (Class::Order, layer.parts()),
            Layer::Array(_) => (Class::Equality, layer.parts()),
            Layer::Function(..) | Layer::Ref(_) | Layer::Atom => (Class::Any, Vec::new()),
        };
        if narrowest < needed {
            return Err(Clash::Class(needed));
        }
        self.set(open, Entry::Root { layer: layer.clone(), class: needed, decided });
        parts.into_iter().try_for_each(|part| with_room(|| self.narrow(types, part, needed)))
    }
}

/// The narrowest class that holds a type. An error is in them all.
fn class_of(types: &Types, ty: TypeId) -> Class {
    let facts = types.facts(ty);
    match *types.get(ty) {
        _ if facts.holds_error => Class::Number,
        Type::Base(base) => Class::of_base(base),
        _ if facts.shows.is_ordered() => Class::Order,
        _ if facts.shows.is_comparable() => Class::Equality,
        _ => Class::Any,
    }
}

impl From<TypeId> for Shape {
    fn from(ty: TypeId) -> Shape {
        Shape::Known(ty)
    }
}
