//! Between code types and the values of the predefined variant `Type`.

use lariat_compiler::symbols::{ConstructorId, VariantId};
use lariat_compiler::types::{MAX_TYPE_DEPTH, MAX_TYPE_SIZE};
use lariat_vm::stack::with_room;
use lariat_vm::{Base, Cause, Fault, Limit};

use super::{Halt, Reduction};
use crate::classifier::HasClassifiers;
use crate::stepper::{Step, Stepper, Stop};
use crate::term::{Constant, Form, Provenance, Term};
use crate::types::{Ground, Type};

const FUN: ConstructorId = ConstructorId::new(5);
const TUPLE: ConstructorId = ConstructorId::new(6);
const REF: ConstructorId = ConstructorId::new(7);
const ARRAY: ConstructorId = ConstructorId::new(8);
const NAMED: ConstructorId = ConstructorId::new(9);
const TYPE_NAME: ConstructorId = ConstructorId::new(1 << 30);

fn of_base(base: Base) -> ConstructorId {
    ConstructorId::new(base as usize)
}

pub fn type_of_types() -> Type {
    Ground::Variant(VariantId::new(0)).to_type()
}

fn type_too_large(place: Provenance) -> Stop {
    Stop::at(place, Cause::Limit(Limit::TextSize(MAX_TYPE_SIZE as usize)))
}

fn type_too_deep(place: Provenance) -> Stop {
    Stop::at(place, Cause::Limit(Limit::TextSize(MAX_TYPE_DEPTH as usize)))
}

impl Stepper<'_> {
    pub(super) fn check_type_size(&self, ty: &Type, place: Provenance) -> Result<(), Stop> {
        match ty.extent() {
            extent if extent.nodes > MAX_TYPE_SIZE => Err(type_too_large(place)),
            extent if extent.depth > MAX_TYPE_DEPTH => Err(type_too_deep(place)),
            _ => Ok(()),
        }
    }

    pub(super) fn reduce_typeof(&self, redex: &Term) -> Reduction {
        let ty = self.code_type(redex.parts[0].observe().ok_or_else(|| self.stuck(redex))?);
        self.check_type_size(&ty, redex.place)?;
        Ok(Step::new("typeof", redex, self.spelling(redex, &ty)?))
    }

    /// The term that builds the `Type` for `ty`.
    fn spelling(&self, redex: &Term, ty: &Type) -> Result<Term, Stop> {
        let Type::Formed(formed) = ty else { return Err(self.stuck(redex)) };
        self.reserve(0, redex)?;
        let parts = formed.parts.iter().map(|part| self.spelling(redex, part));
        let parts: Vec<Term> = with_room(|| parts.collect::<Result<_, _>>())?;
        let (constructor, content) = match formed.ground {
            Ground::Base(base) => (of_base(base), parts),
            Ground::Function => (FUN, vec![redex.rewrite(Form::Tuple, parts)]),
            Ground::Tuple(_) => (TUPLE, vec![redex.rewrite(Form::Array(type_of_types()), parts)]),
            Ground::Ref => (REF, parts),
            Ground::Array => (ARRAY, parts),
            Ground::Variant(variant) => (NAMED, vec![self.type_name(redex, variant)?]),
            Ground::Code | Ground::Forall(_) | Ground::Constraint(..) => return Err(self.stuck(redex)),
        };
        Ok(redex.rewrite(Form::Construct(constructor), content))
    }

    /// The field of `Named`: the declaration's number and name, under a constructor that no program can write.
    fn type_name(&self, redex: &Term, variant: VariantId) -> Result<Term, Stop> {
        let symbols = &self.program.symbols;
        let name = Constant::String(symbols.names.text(symbols.variants[variant.index()].name).into());
        let pair = [Constant::Int(variant.index() as i64), name].map(|part| redex.constant(part));
        let pair_type = Type::formed(Ground::Tuple(2), vec![Type::base(Base::Int), Type::base(Base::String)]);
        let content = self.cast(redex.rewrite(Form::Tuple, pair.into()), &pair_type, &Type::Unknown, redex.place)?;
        let opaque = redex.rewrite(Form::Construct(TYPE_NAME), vec![content]);
        self.cast(opaque, &Ground::Variant(VariantId::new(1)).to_type(), &Type::Unknown, redex.place)
    }

    pub(super) fn type_from_value(&self, value: &Term, place: Provenance) -> Result<Type, Halt> {
        TypeReader { stepper: self, place, nodes: 0 }.read(value, 1)
    }
}

/// The declaration that a field of `Named` stands for, if `typeof` made it.
pub fn named_declaration(field: &Term) -> Option<VariantId> {
    let (Form::Construct(TYPE_NAME), [pair]) = field.uncoerced().view() else { return None };
    let &Constant::Int(index) = pair.uncoerced().parts.first()?.uncoerced().as_constant()? else { return None };
    Some(VariantId::new(index as usize))
}

/// Reads a `Type`, which may be cyclic or share its parts.
struct TypeReader<'a> {
    stepper: &'a Stepper<'a>,
    place: Provenance,
    nodes: u32,
}

impl TypeReader<'_> {
    fn read(&mut self, value: &Term, depth: u32) -> Result<Type, Halt> {
        self.nodes += 1;
        if self.nodes > MAX_TYPE_SIZE {
            return Err(type_too_large(self.place).into());
        }
        if depth > MAX_TYPE_DEPTH {
            return Err(type_too_deep(self.place).into());
        }
        let (stepper, place) = (self.stepper, self.place);
        let no_type = || Halt::from(Stop::at(place, Cause::Fault(Fault::Fail(stepper.excerpt(value)))));
        let (&Form::Construct(constructor), content) = value.view() else { return Err(stepper.stuck(value).into()) };
        let (ground, parts) = match (constructor, content) {
            (FUN, [pair]) => (Ground::Function, pair.parts.clone()),
            (REF, [_]) => (Ground::Ref, content.to_vec()),
            (ARRAY, [_]) => (Ground::Array, content.to_vec()),
            (NAMED, [name]) => (Ground::Variant(named_declaration(name).ok_or_else(no_type)?), vec![]),
            (TUPLE, [array]) if let Form::Address(address) = array.uncoerced().form => {
                let width = stepper.heap[address].values.len();
                if width < 2 {
                    return Err(no_type());
                }
                let parts = (0..width).map(|index| stepper.read(array, address, index));
                (Ground::Tuple(width), parts.collect::<Result<_, _>>()?)
            }
            _ => {
                let base = Base::ALL.into_iter().find(|&base| of_base(base) == constructor);
                (Ground::Base(base.ok_or_else(|| stepper.stuck(value))?), vec![])
            }
        };
        let parts = with_room(|| parts.iter().map(|part| self.read(part, depth + 1)).collect::<Result<_, _>>())?;
        Ok(Type::formed(ground, parts))
    }
}
