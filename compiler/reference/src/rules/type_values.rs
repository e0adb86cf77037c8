//! Between code types and the values of the predefined variant `Type`.

use hashbrown::HashMap;
use lariat_compiler::symbols::{ConstructorId, VariantId};
use lariat_compiler::types::{MAX_TYPE_DEPTH, MAX_TYPE_SIZE, TypeId};
use lariat_vm::code::TypeConstructor;
use lariat_vm::stack::with_room;
use lariat_vm::{Base, Cause, Counted, Fault, Limit};

use super::{Halt, Reduction};
use crate::classifier::HasClassifiers;
use crate::reify::TypeExporter;
use crate::stepper::{Step, Stepper, Stop};
use crate::term::{Constant, Form, Provenance, Term};
use crate::types::{Ground, Type};

/// Every program declares `Type` first, and then the hidden type of what `Named` holds.
const TYPE: VariantId = VariantId::new(0);
const TYPE_NAME: VariantId = VariantId::new(1);
const NAME: ConstructorId = ConstructorId::new(TypeConstructor::NAME_TAG);

pub fn type_of_types() -> Type {
    Ground::Variant(TYPE).to_type()
}

fn type_too_large(place: Provenance) -> Stop {
    Stop::at(place, Cause::Limit(Limit::TYPE_SIZE))
}

fn type_too_deep(place: Provenance) -> Stop {
    Stop::at(place, Cause::Limit(Limit::Capacity { what: Counted::TypeLevels, most: MAX_TYPE_DEPTH as usize }))
}

/// The values that one `typeof` has made so far.
struct Spelled<'a> {
    /// Gives equal types one id.
    types: TypeExporter<'a>,
    values: HashMap<TypeId, Term>,
}

impl Stepper<'_> {
    pub(super) fn check_type_size(&self, ty: &Type, place: Provenance) -> Result<(), Stop> {
        match ty.extent() {
            extent if extent.nodes > MAX_TYPE_SIZE => Err(type_too_large(place)),
            extent if extent.depth > MAX_TYPE_DEPTH => Err(type_too_deep(place)),
            _ => Ok(()),
        }
    }

    pub(super) fn reduce_typeof(&mut self, redex: &Term) -> Reduction {
        let ty = self.code_type(redex.parts[0].observe().ok_or_else(|| self.stuck(redex))?);
        let mut spelled = Spelled { types: TypeExporter::new(&self.program.symbols), values: HashMap::new() };
        let value = self.type_value(redex, &ty, &mut spelled);
        value.map(|value| Step::new("typeof", redex, value)).or_else(|halt| halt.into_step("typeof", redex))
    }

    /// Equal parts of the type are one value, so a huge type may be a small one.
    fn type_value(&mut self, redex: &Term, ty: &Type, spelled: &mut Spelled<'_>) -> Result<Term, Halt> {
        let (Type::Formed(formed), Some(id)) = (ty, spelled.types.ty(ty)) else { return Err(self.stuck(redex).into()) };
        if let Some(known) = spelled.values.get(&id) {
            return Ok(known.clone());
        }
        let parts = formed.parts.iter().map(|part| self.type_value(redex, part, spelled));
        let parts: Vec<Term> = with_room(|| parts.collect::<Result<_, _>>())?;
        let (constructor, content) = match formed.ground {
            Ground::Base(base) => (TypeConstructor::Base(base), parts),
            Ground::Function => (TypeConstructor::Fun, vec![redex.rewrite(Form::Tuple, parts)]),
            Ground::Tuple(_) => {
                let array = self.heap.allocate(Type::formed(Ground::Array, vec![type_of_types()]), parts);
                (TypeConstructor::Tuple, vec![redex.rewrite(Form::Address(array), Vec::new())])
            }
            Ground::Ref => (TypeConstructor::Ref, parts),
            Ground::Array => (TypeConstructor::Array, parts),
            Ground::Variant(variant) => (TypeConstructor::Named, vec![self.type_name(redex, variant)?]),
            Ground::Code | Ground::Forall(_) | Ground::Constraint(..) => return Err(self.stuck(redex).into()),
        };
        let value = redex.rewrite(Form::Construct(ConstructorId::new(constructor.tag())), content);
        Ok(spelled.values.entry(id).or_insert(value).clone())
    }

    /// The field of `Named`: the declaration's number and name, under a constructor that no program can write.
    fn type_name(&self, redex: &Term, variant: VariantId) -> Result<Term, Halt> {
        let symbols = &self.program.symbols;
        let name = Constant::String(symbols.names.text(symbols.variants[variant.index()].name).into());
        let pair = [Constant::Int(variant.index() as i64), name].map(|part| redex.constant(part));
        let pair_type = Type::formed(Ground::Tuple(2), vec![Type::base(Base::Int), Type::base(Base::String)]);
        let content =
            self.convert(&redex.rewrite(Form::Tuple, pair.into()), &pair_type, &Type::Unknown, redex.place)?;
        let opaque = redex.rewrite(Form::Construct(NAME), vec![content]);
        self.convert(&opaque, &Ground::Variant(TYPE_NAME).to_type(), &Type::Unknown, redex.place)
    }

    pub(super) fn type_from_value(&self, value: &Term, place: Provenance) -> Result<Type, Halt> {
        TypeReader { stepper: self, place, nodes: 0 }.read(value, 1)
    }
}

/// The declaration that a field of `Named` stands for, if `typeof` made it.
pub fn named_declaration(field: &Term) -> Option<VariantId> {
    let (Form::Construct(NAME), [pair]) = field.uncoerced().view() else { return None };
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
        let fault = |fault: Fault| Halt::from(Stop::at(place, Cause::Fault(fault)));
        let (&Form::Construct(constructor), content) = value.view() else { return Err(stepper.stuck(value).into()) };
        let (ground, parts) = match (TypeConstructor::ALL.get(constructor.index()), content) {
            (Some(&TypeConstructor::Base(base)), []) => (Ground::Base(base), vec![]),
            (Some(TypeConstructor::Fun), [pair]) => (Ground::Function, pair.parts.clone()),
            (Some(TypeConstructor::Ref), [_]) => (Ground::Ref, content.to_vec()),
            (Some(TypeConstructor::Array), [_]) => (Ground::Array, content.to_vec()),
            (Some(TypeConstructor::Named), [name]) => {
                (Ground::Variant(named_declaration(name).ok_or_else(|| fault(Fault::ForgedName))?), vec![])
            }
            (Some(TypeConstructor::Tuple), [array]) if let Form::Address(address) = array.uncoerced().form => {
                let width = stepper.heap[address].values.len();
                if width < 2 {
                    return Err(fault(Fault::ShortTuple(width)));
                }
                let parts = (0..width).map(|index| stepper.read(array, address, index));
                (Ground::Tuple(width), parts.collect::<Result<_, _>>()?)
            }
            _ => return Err(stepper.stuck(value).into()),
        };
        let parts = with_room(|| parts.iter().map(|part| self.read(part, depth + 1)).collect::<Result<_, _>>())?;
        Ok(Type::formed(ground, parts))
    }
}
