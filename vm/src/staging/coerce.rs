//! `coerce` of Figure 27, for types of code that were made at run time. These hold no classifier.

use hashbrown::HashMap;

use super::Builder;
use crate::code::{CodeType, CodeTypes, TypeNode};
use crate::coercion::{Descriptor, Descriptors, Ground, Label, Shape};
use crate::stack::with_room;
use crate::trap::Trapped;
use crate::{Limit, Span};

/// The coercions made so far. A type that grows a layer at a time shares all its inner ones.
#[derive(Default)]
pub(super) struct TypeCoercions(HashMap<(CodeType, CodeType, Span), Descriptor>);

impl TypeCoercions {
    pub fn bytes(&self) -> usize {
        self.0.len() * size_of::<((CodeType, CodeType, Span), Descriptor)>()
    }
}

impl Builder<'_> {
    /// The coercion from the type of some code to a less precise one.
    pub(super) fn coercion(&mut self, from: CodeType, to: CodeType, label: Span) -> Trapped<Descriptor> {
        if let Some(&known) = self.stage.coercions.0.get(&(from, to, label)) {
            return Ok(known);
        }
        self.caster.tables.code.types.within_limits(from)?;
        Ok(self.growing(|this| {
            let tables = &mut *this.caster.tables;
            let (types, table, done) = (&tables.code.types, &mut tables.descriptors, &mut this.stage.coercions);
            Coercer { types, table, done, span: label }.coerce(from, to)
        })?)
    }
}

struct Coercer<'a> {
    types: &'a CodeTypes,
    table: &'a mut Descriptors,
    done: &'a mut TypeCoercions,
    span: Span,
}

impl Coercer<'_> {
    fn coerce(&mut self, from: CodeType, to: CodeType) -> Result<Descriptor, Limit> {
        if from == to {
            return Ok(Descriptor::IDENTITY);
        }
        if let Some(&known) = self.done.0.get(&(from, to, self.span)) {
            return Ok(known);
        }
        let (ground, shape) = with_room(|| self.middle(from, to))?;
        let middle = shape.map_or(Ok(Descriptor::IDENTITY), |shape| self.table.middle(shape))?;
        let head: Option<Label> = (from == CodeType::UNKNOWN).then(|| self.table.label(self.span)).transpose()?;
        let descriptor = self.table.hypercoercion(ground, head, middle, to == CodeType::UNKNOWN)?;
        self.done.0.insert((from, to, self.span), descriptor);
        Ok(descriptor)
    }

    fn middle(&mut self, from: CodeType, to: CodeType) -> Result<(Ground, Option<Shape>), Limit> {
        let types = self.types;
        let model = types.node(if from == CodeType::UNKNOWN { to } else { from });
        // The parts of ★ are all ★.
        let parts = |ty: CodeType| types.node(ty).parts().chain(std::iter::repeat(CodeType::UNKNOWN));
        let pairs: Vec<_> = parts(from).zip(parts(to)).take(model.parts().count()).collect();
        let (ground, shape) = match (model, &pairs[..]) {
            (&TypeNode::Base(base), _) => return Ok((Ground::Base(base), None)),
            (&TypeNode::Declared(id), _) => {
                return Ok((Ground::Variant(types.declared[id.index()].constructors), None));
            }
            (TypeNode::Function(..), &[(a, c), (b, d)]) => {
                (Ground::Function, Shape::Function { argument: self.coerce(c, a)?, result: self.coerce(b, d)? })
            }
            (TypeNode::Ref(_), &[(a, b)]) => {
                (Ground::Ref, Shape::Ref { write: self.coerce(b, a)?, read: self.coerce(a, b)? })
            }
            (TypeNode::Array(_), &[(a, b)]) => {
                (Ground::Array, Shape::Array { write: self.coerce(b, a)?, read: self.coerce(a, b)? })
            }
            (TypeNode::Tuple(_), _) => {
                let parts = pairs.iter().map(|&(from, to)| self.coerce(from, to)).collect::<Result<_, _>>()?;
                (Ground::Tuple(pairs.len() as u32), Shape::Tuple(parts))
            }
            (other, _) => unreachable!("code has no type {other:?}"),
        };
        Ok((ground, Some(shape)))
    }
}
