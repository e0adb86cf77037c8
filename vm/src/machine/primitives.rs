//! The primitives that need neither the host nor a collection.

use super::builtins::call_builtin;
use super::{Machine, Trap, Trapped};
use crate::bytecode::Primitive;
use crate::casts::{Tag, TaggedCode, constraint_of};
use crate::coercion::{ClassifierRef, Descriptor, Ground};
use crate::heap::{Heap, LARGE_WORDS, Object, ObjectKind};
use crate::scopes::ScopeId;
use crate::trap::Misfit;
use crate::value::Word;
use crate::{Fault, Operator};

/// The words in the array or string that a primitive makes from its arguments. A built-in sees to its own room.
pub(super) fn size_of_result(primitive: Primitive, arguments: &[Word]) -> usize {
    let total = |measure: fn(Object) -> usize| {
        arguments.iter().filter_map(|value| value.object_of(ObjectKind::String)).map(measure).sum()
    };
    match primitive {
        Primitive::NewArray => usize::try_from(arguments[0].as_int()).map_or(0, |length| length + 1),
        Primitive::Concatenate => Heap::string_words(total(|string| string.text().len()), total(Object::characters)),
        _ => 0,
    }
}

impl Machine {
    /// `None` if the driver must serve it.
    #[inline]
    pub(crate) fn primitive(&mut self, primitive: Primitive, arguments: &[Word]) -> Trapped<Option<Word>> {
        if size_of_result(primitive, arguments) >= LARGE_WORDS {
            return Ok(None);
        }
        self.primitive_with_room(primitive, arguments)
    }

    #[inline]
    pub(super) fn primitive_with_room(&mut self, primitive: Primitive, arguments: &[Word]) -> Trapped<Option<Word>> {
        let first = arguments[0];
        Ok(Some(match primitive {
            Primitive::Host(_) | Primitive::Show | Primitive::Print | Primitive::Compile => return Ok(None),
            Primitive::Builtin(builtin) => return call_builtin(self, builtin, arguments, None),
            Primitive::Compare => self.contents().compare(first, arguments[1])?,
            Primitive::Hash => self.contents().hash(first)?,
            Primitive::DynamicAbs => self.dynamic_abs(first)?,
            Primitive::OpenScope(binder) => Word::scope(self.scopes.open(first.as_scope(), binder)),
            Primitive::NewArray => {
                let length = usize::try_from(first.as_int()).map_err(|_| Fault::NegativeLength(first.as_int()))?;
                let element = arguments[1];
                self.heap.object(ObjectKind::Array, 0, length, |_| element)
            }
            // The operands may be ★.
            Primitive::Concatenate => {
                match first.object_of(ObjectKind::String).zip(arguments[1].object_of(ObjectKind::String)) {
                    Some((a, b)) => self.heap.string(&[a.text(), b.text()], a.characters() + b.characters()),
                    None => return Err(Misfit::Operands(Operator::Concatenate, Some(arguments[1])).blame(None, first)),
                }
            }
            Primitive::CheckField => self.tables.find_field(first, arguments[1]).map(|_| Word::UNIT)?,
            Primitive::ReadField(label) => self.caster().read_field(first, arguments[1], label)?,
            Primitive::WithField(label) => self.caster().with_field(first, arguments[1], arguments[2], label)?,
            Primitive::NoMatch => return Err(Box::new(Trap::NoMatch(first))),
            Primitive::CastResult => self.caster().cast(
                arguments[1],
                TaggedCode::of(first).map_or(Descriptor::IDENTITY, |code| code.ty),
                &[],
            )?,
            Primitive::DynamicNegate => self.dynamic_negation(first)?,
            Primitive::Staging(operation) => self.builder().run(operation, arguments)?,
            Primitive::CheckConstraint => self.check_constraint(first).map(|()| first)?,
            Primitive::CheckClosed => {
                let tag = TaggedCode::of(first).map_or(Tag::Static, |code| code.tag);
                self.caster().check_scope(first, tag, ScopeId::EMPTY, None).map(|()| first)?
            }
        }))
    }

    fn check_constraint(&mut self, value: Word) -> Trapped<()> {
        let misfit = match constraint_of(value) {
            Some((lower, upper)) if self.scopes.encloses(lower, upper) => return Ok(()),
            Some((lower, upper)) => {
                Misfit::Constraint { lower: self.scopes.origin(lower), upper: self.scopes.origin(upper) }
            }
            None => Misfit::Ground(Ground::Constraint(ClassifierRef::Empty, ClassifierRef::Empty)),
        };
        Err(misfit.blame(None, value))
    }
}
