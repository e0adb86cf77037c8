//! `lift` of a value that may hold arrays or ★. The node gets a copy that nothing else can change, and its type.

use hashbrown::HashSet;

use super::{Builder, id_word};
use crate::bytecode::TemplateId;
use crate::casts::Tag;
use crate::code::{Class, CodeType, CodeTypes, SiteId, TypeNode};
use crate::coercion::Ground;
use crate::heap::{Header, ObjectKind};
use crate::stack::with_room;
use crate::trap::{Misfit, Trapped};
use crate::value::Word;
use crate::{Limit, Settings};

const DATA: &str = "data made of base values, tuples, records, variants and arrays";
const NO_ARRAY: &str = "data with no array in it, since only `lift` copies arrays";
const CODE_TYPE: &str = "a type that code can use";
const ONE_TYPE: &str = "an array whose elements all have one type";
const DECIDED: &str = "data whose contents decide its type, which an empty array does not";

/// A tuple, variant or array whose parts are being copied.
struct Open {
    value: Word,
    length: usize,
    next: usize,
}

/// The state of one copy.
#[derive(Default)]
struct Copying {
    open: Vec<Open>,
    open_arrays: HashSet<Word>,
    /// The copies whose containers are still open, and their types. Those have ★ where an array was empty.
    values: Vec<Word>,
    types: Vec<CodeType>,
    nodes: usize,
}

impl Builder<'_> {
    pub(super) fn lift(&mut self, value: Word, site: SiteId, arrays: bool) -> Trapped<Word> {
        let site = self.caster.tables.code.sites[site.index()];
        let (copy, ty) = match self.caster.tables.ground_of(value) {
            Ground::Base(base) => (value, CodeType::base(base)),
            _ => self.growing(|this| -> Trapped<_> {
                let (copy, found) = this.copy(value, arrays)?;
                let types = &mut this.caster.tables.code.types;
                let ty = meet(types, found, site.ty).filter(|&ty| !types.is_open(ty));
                Ok((copy, ty.ok_or_else(|| Misfit::Unliftable(DECIDED).blame(None, value))?))
            })?,
        };
        let node = self.node(TemplateId::LIFTED, &[copy, id_word(ty.index())]);
        if ty == site.seen_as { Ok(node) } else { self.cast_to(node, (ty, site.seen_as), Tag::Static, site.span) }
    }

    fn copy(&mut self, value: Word, arrays: bool) -> Trapped<(Word, CodeType)> {
        let mut copy = Copying::default();
        self.enter(value, arrays, &mut copy)?;
        while let Some(open) = copy.open.last_mut() {
            if open.next == open.length {
                self.leave(&mut copy)?;
                continue;
            }
            let (container, index) = (open.value.assume_object(), open.next);
            open.next += 1;
            let part = match container.kind().stands_for(ObjectKind::Array) {
                true => self.caster.read_through(open.value, index as i64)?,
                false => container.field(index),
            };
            self.enter(part, arrays, &mut copy)?;
        }
        Ok((copy.values[0], copy.types[0]))
    }

    /// Takes a value as it is, or opens it so that its parts are copied.
    fn enter(&mut self, value: Word, arrays: bool, copy: &mut Copying) -> Trapped<()> {
        let Settings { max_code_size, max_heap, .. } = *self.settings;
        copy.nodes += 1;
        if copy.nodes > max_code_size {
            return Err(Limit::CodeSize(max_code_size).into());
        }
        let refuse = |wanted: &'static str| Err(Misfit::Unliftable(wanted).blame(None, value));
        let ground = self.caster.tables.ground_of(value);
        let types = &mut self.caster.tables.code.types;
        let whole = match ground {
            Ground::Base(base) => Some(CodeType::base(base)),
            Ground::Tuple(_) => None,
            Ground::Array if !arrays => return refuse(NO_ARRAY),
            Ground::Array if !copy.open_arrays.insert(value.unproxied()) => {
                return Err(Limit::CodeSize(max_code_size).into());
            }
            Ground::Array => None,
            Ground::Variant(variant) => {
                let id = types.declaring(variant.first.index());
                let declared = &types.declared[id.index()];
                if !declared.is_code {
                    return refuse(CODE_TYPE);
                }
                let is_plain = declared.class != Class::Any && !declared.shows_array;
                (is_plain || !value.is_object()).then(|| types.intern(TypeNode::Declared(id)))
            }
            Ground::Function | Ground::Ref | Ground::Code | Ground::Forall | Ground::Constraint(..) => {
                return refuse(DATA);
            }
        };
        match whole {
            Some(ty) => {
                copy.values.push(value);
                copy.types.push(ty);
            }
            None => copy.open.push(Open { value, length: value.unproxied().assume_object().len(), next: 0 }),
        }
        if copy.nodes > max_heap / size_of::<Word>() { Err(Limit::Heap(max_heap).into()) } else { Ok(()) }
    }

    /// Builds the container that was opened last.
    fn leave(&mut self, copy: &mut Copying) -> Trapped<()> {
        let Open { value, length, .. } = copy.open.pop().expect("a container is open");
        let (original, start) = (value.unproxied().assume_object(), copy.values.len() - length);
        let (parts, types) = (&copy.values[start..], &mut self.caster.tables.code.types);
        let header: Header = original.header();
        let node = match original.kind() {
            ObjectKind::Array => {
                copy.open_arrays.remove(&original.value());
                let element = copy.types[start..].iter().try_fold(CodeType::UNKNOWN, |a, &b| meet(types, a, b));
                TypeNode::Array(element.ok_or_else(|| Misfit::Unliftable(ONE_TYPE).blame(None, value))?)
            }
            ObjectKind::Variant => TypeNode::Declared(types.declaring(header.detail())),
            _ => TypeNode::Tuple(copy.types[start..].into()),
        };
        let ty = types.intern(node);
        types.within_limits(ty)?;
        let is_unchanged = !header.is(ObjectKind::Array) && parts == original.fields_from(0);
        let built = if is_unchanged { value } else { self.caster.heap.headed(header, |index| parts[index]) };
        copy.values.truncate(start);
        copy.types.truncate(start);
        copy.values.push(built);
        copy.types.push(ty);
        Ok(())
    }
}

/// The type that fills in the ★s of each from the other, if they agree.
fn meet(types: &mut CodeTypes, a: CodeType, b: CodeType) -> Option<CodeType> {
    if a == b || b == CodeType::UNKNOWN {
        return Some(a);
    }
    if a == CodeType::UNKNOWN {
        return Some(b);
    }
    let (left, right) = (types.node(a).clone(), types.node(b).clone());
    left.has_layer_of(&right).then_some(())?;
    let parts = left.parts().zip(right.parts()).map(|(a, b)| with_room(|| meet(types, a, b)));
    let mut parts = parts.collect::<Option<Vec<_>>>()?.into_iter();
    Some(types.intern(left.map(|part| parts.next().unwrap_or(part))))
}
