//! Between the types of code and the values of the predefined variant `Type`.

use hashbrown::HashMap;

use super::{Builder, id_word};
use crate::code::{CodeType, DeclaredId, MAX_TYPE_SIZE, TypeConstructor, TypeNode};
use crate::heap::ObjectKind;
use crate::trap::Trapped;
use crate::value::Word;
use crate::{ConstructorTag, Fault, Limit};

enum Step {
    Read(Word),
    /// Makes a type with this constructor of the last types read.
    Build(TypeConstructor, usize),
}

impl Builder<'_> {
    /// `typeof`. The value shares its parts as the type does, so a huge type is a small value.
    pub(super) fn type_value(&mut self, ty: CodeType) -> Word {
        let (types, heap) = (&self.caster.tables.code.types, &mut *self.caster.heap);
        let mut values: HashMap<CodeType, Word> = HashMap::new();
        for each in types.parts_first(ty, |_| true) {
            let node = types.node(each);
            let mut fields: Vec<Word> = node.parts().map(|part| values[&part]).collect();
            let constructor = match *node {
                TypeNode::Base(base) => TypeConstructor::Base(base),
                TypeNode::Function(..) => TypeConstructor::Fun,
                TypeNode::Ref(_) => TypeConstructor::Ref,
                TypeNode::Array(_) => TypeConstructor::Array,
                TypeNode::Tuple(_) => {
                    fields = vec![heap.joined(ObjectKind::Array, 0, &fields, &[])];
                    TypeConstructor::Tuple
                }
                TypeNode::Declared(id) => {
                    let name = &*types.declared[id.index()].name;
                    let identity = [id_word(id.index()), heap.string(&[name], name.chars().count())];
                    let identity = heap.joined(ObjectKind::Tuple, 0, &identity, &[]);
                    fields = vec![heap.joined(ObjectKind::Variant, TypeConstructor::NAME_TAG, &[identity], &[])];
                    TypeConstructor::Named
                }
                TypeNode::Late(_) | TypeNode::Unknown => unreachable!("finished code has an exact type"),
            };
            let value = match fields[..] {
                [] => Word::constructor(ConstructorTag::new(constructor.tag())),
                _ => heap.joined(ObjectKind::Variant, constructor.tag(), &fields, &[]),
            };
            values.insert(each, value);
        }
        values[&ty]
    }

    /// The type that a `Type` stands for. Counting its nodes also ends a cycle.
    pub(super) fn read_type(&mut self, value: Word) -> Trapped<CodeType> {
        match value.constant_constructor().map(|tag| TypeConstructor::ALL[tag]) {
            Some(TypeConstructor::Base(base)) => Ok(CodeType::base(base)),
            _ => self.growing(|this| this.read_compound_type(value)),
        }
    }

    fn read_compound_type(&mut self, value: Word) -> Trapped<CodeType> {
        let (mut steps, mut read, mut nodes) = (vec![Step::Read(value)], Vec::new(), 1);
        while let Some(step) = steps.pop() {
            let node = match step {
                Step::Read(value) => {
                    let constructor = TypeConstructor::ALL[value.constructor_tag().expect("a `Type` is a variant")];
                    match constructor {
                        TypeConstructor::Base(base) => TypeNode::Base(base),
                        TypeConstructor::Named => TypeNode::Declared(declaration(value)?),
                        TypeConstructor::Fun
                        | TypeConstructor::Tuple
                        | TypeConstructor::Ref
                        | TypeConstructor::Array => {
                            let parts = self.parts_of_type(constructor, value, MAX_TYPE_SIZE as usize - nodes)?;
                            nodes += parts.len();
                            steps.push(Step::Build(constructor, parts.len()));
                            steps.extend(parts.into_iter().rev().map(Step::Read));
                            continue;
                        }
                    }
                }
                Step::Build(constructor, count) => match (constructor, &read.split_off(read.len() - count)[..]) {
                    (TypeConstructor::Fun, &[parameter, result]) => TypeNode::Function(parameter, result),
                    (TypeConstructor::Ref, &[content]) => TypeNode::Ref(content),
                    (TypeConstructor::Array, &[element]) => TypeNode::Array(element),
                    (_, components) => TypeNode::Tuple(components.into()),
                },
            };
            read.push(self.caster.tables.code.types.intern(node));
        }
        Ok(self.caster.tables.code.types.within_limits(read[0])?)
    }

    /// The `Type`s directly inside one, unless there are more than `most`.
    fn parts_of_type(&mut self, constructor: TypeConstructor, value: Word, most: usize) -> Trapped<Vec<Word>> {
        let object = value.assume_object();
        let array = (constructor == TypeConstructor::Tuple).then(|| object.field(0));
        let count = array.map_or(object, |array| array.unproxied().assume_object()).len();
        match array {
            _ if count > most => Err(Limit::TYPE_SIZE.into()),
            None => Ok(object.fields_from(0).to_vec()),
            Some(_) if count < 2 => Err(Fault::ShortTuple(count).into()),
            Some(array) => (0..count as i64).map(|index| self.caster.read_through(array, index)).collect(),
        }
    }
}

/// The declaration that a `Named` stands for.
fn declaration(named: Word) -> Result<DeclaredId, Fault> {
    let name = named.assume_object().field(0);
    if name.constructor_tag() != Some(TypeConstructor::NAME_TAG) {
        return Err(Fault::ForgedName);
    }
    Ok(DeclaredId::new(name.assume_object().field(0).assume_object().field(0).as_int() as usize))
}
