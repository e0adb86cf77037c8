//! `coerce` of Figure 27: from two types and a label to a packed hypercoercion.

use hashbrown::HashMap;
use lariat_vm::coercion::{ClassifierRef, Descriptor, Descriptors, Ground, Label, Shape};
use lariat_vm::stack::with_room;
use lariat_vm::{ConstructorTag, Limit, Span, Variant};
use smallvec::SmallVec;

use crate::symbols::{Symbols, VariantId};
use crate::types::{Classifier, ClassifierId, Type, TypeId};

/// A descriptor, and the classifiers whose scopes fill its slots at run time.
#[derive(Clone, Debug)]
pub struct Coercion {
    pub descriptor: Descriptor,
    pub classifiers: SmallVec<[ClassifierId; 2]>,
    pub span: Span,
}

impl Coercion {
    pub(super) fn closed(descriptor: Descriptor, span: Span) -> Coercion {
        Coercion { descriptor, classifiers: SmallVec::new(), span }
    }
}

/// The coercion from `from` to `to`, where `from ≲ to`. `None` is ★.
pub fn coerce(
    symbols: &Symbols,
    table: &mut Descriptors,
    (from, to): (Option<TypeId>, Option<TypeId>),
    span: Span,
) -> Result<Coercion, Limit> {
    let mut builder = Builder { symbols, table, span, classifiers: SmallVec::new(), done: HashMap::new() };
    let descriptor = builder.coerce(from, to)?;
    let mut classifiers = builder.classifiers;
    classifiers.truncate(table.slots(descriptor));
    Ok(Coercion { descriptor, classifiers, span })
}

pub(super) fn variant_of(symbols: &Symbols, variant: VariantId) -> Variant {
    let constructors = &symbols.variants[variant.index()].constructors;
    Variant { first: ConstructorTag::new(constructors[0].index()), count: constructors.len() as u32 }
}

struct Builder<'a> {
    symbols: &'a Symbols,
    table: &'a mut Descriptors,
    span: Span,
    classifiers: SmallVec<[ClassifierId; 2]>,
    /// A cell's coercion holds its contents' twice, so without this the work would double with each `Ref`.
    done: HashMap<(Option<TypeId>, Option<TypeId>), Descriptor>,
}

impl<'a> Builder<'a> {
    fn known(&self, ty: Option<TypeId>) -> Option<&'a Type> {
        ty.map(|ty| self.symbols.types.get(ty)).filter(|ty| **ty != Type::Unknown)
    }

    fn label(&mut self) -> Result<Label, Limit> {
        self.table.label(self.span)
    }

    fn classifier(&mut self, classifier: Classifier) -> ClassifierRef {
        match classifier {
            Classifier::Empty => ClassifierRef::Empty,
            Classifier::Bound(index) => ClassifierRef::Bound(index),
            Classifier::Free(id) => {
                let slot = self.classifiers.iter().position(|&known| known == id).unwrap_or_else(|| {
                    self.classifiers.push(id);
                    self.classifiers.len() - 1
                });
                ClassifierRef::Slot(slot as u32)
            }
        }
    }

    fn coerce(&mut self, from: Option<TypeId>, to: Option<TypeId>) -> Result<Descriptor, Limit> {
        let (source, target) = (self.known(from), self.known(to));
        let Some(model) = source.or(target).filter(|_| from != to) else { return Ok(Descriptor::IDENTITY) };
        if let Some(&known) = self.done.get(&(from, to)) {
            return Ok(known);
        }
        let (ground, shape) = with_room(|| self.middle(model, source, target))?;
        let middle = shape.map_or(Ok(Descriptor::IDENTITY), |shape| self.table.middle(shape))?;
        let head = if source.is_none() { Some(self.label()?) } else { None };
        let descriptor = self.table.hypercoercion(ground, head, middle, target.is_none())?;
        self.done.insert((from, to), descriptor);
        Ok(descriptor)
    }

    /// `model` is whichever type is not ★. The parts of ★ are all ★.
    fn middle(
        &mut self,
        model: &Type,
        source: Option<&Type>,
        target: Option<&Type>,
    ) -> Result<(Ground, Option<Shape>), Limit> {
        let parts = |ty: Option<&Type>| -> SmallVec<[Option<TypeId>; 2]> {
            ty.map_or_else(|| model.parts().map(|_| None).collect(), |ty| ty.parts().map(Some).collect())
        };
        let (from, to) = (parts(source), parts(target));
        let (ground, shape) = match *model {
            Type::Unknown => unreachable!("the model is not ★"),
            Type::Late(_) => unreachable!("only code has late types, and it holds no cast"),
            Type::Base(base) => return Ok((Ground::Base(base), None)),
            Type::Variant(variant) => return Ok((Ground::Variant(variant_of(self.symbols, variant)), None)),
            Type::Function(..) => {
                let (argument, result) = (self.coerce(to[0], from[0])?, self.coerce(from[1], to[1])?);
                (Ground::Function, Shape::Function { argument, result })
            }
            Type::Ref(_) => {
                (Ground::Ref, Shape::Ref { write: self.coerce(to[0], from[0])?, read: self.coerce(from[0], to[0])? })
            }
            Type::Array(_) => (
                Ground::Array,
                Shape::Array { write: self.coerce(to[0], from[0])?, read: self.coerce(from[0], to[0])? },
            ),
            Type::Tuple(_) => {
                let parts = from.iter().zip(&to).map(|(&from, &to)| self.coerce(from, to)).collect::<Result<_, _>>()?;
                (Ground::Tuple(from.len() as u32), Shape::Tuple(parts))
            }
            Type::Forall(..) => (Ground::Forall, Shape::Forall(self.coerce(from[0], to[0])?)),
            Type::Constraint(lower, upper, _) => {
                let (lower, upper) = (self.classifier(lower), self.classifier(upper));
                (
                    Ground::Constraint(lower, upper),
                    Shape::Constraint { lower, upper, body: self.coerce(from[0], to[0])? },
                )
            }
            Type::Code(..) => {
                let classifier = |ty: Option<&Type>| ty.and_then(|ty| ty.classifiers().next());
                let (check, tag) = match (classifier(source), classifier(target)) {
                    (None, Some(to)) => (Some((self.classifier(to), self.label()?)), None),
                    (Some(from), None) => (None, Some(self.classifier(from))),
                    _ => (None, None),
                };
                (Ground::Code, Shape::Code { ty: self.coerce(from[0], to[0])?, check, tag })
            }
        };
        Ok((ground, Some(shape)))
    }
}
