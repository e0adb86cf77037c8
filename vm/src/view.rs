//! Values as the host may read them. Each borrows its machine, so no collection can happen while one exists.

use std::ops::Range;

use crate::code::TypeConstructor;
use crate::heap::{Object, ObjectKind};
use crate::value::Word;
use crate::variants::FieldInfo;
use crate::{ConstructorTag, Tables};

#[derive(Clone, Copy)]
pub struct ValueRef<'a> {
    value: Word,
    /// Whether this stands for the tuple that a variant holds inline, and not for the variant.
    inline_tuple: bool,
    pub(crate) tables: &'a Tables,
    not_send: std::marker::PhantomData<Object>,
}

/// One level of a value, seen under any proxy.
pub enum View<'a> {
    Int(i64),
    Float(f64),
    Bool(bool),
    Unit,
    String(&'a str),
    Tuple(Items<'a>),
    Array(Items<'a>),
    Variant(&'a str, Option<ValueRef<'a>>),
    /// The name of its type, and its fields.
    Record(&'a str, Fields<'a>),
    /// Also a `Λ` or a constraint.
    Function,
    Ref,
    Code,
}

#[derive(Clone)]
pub struct Items<'a> {
    object: Object,
    range: Range<usize>,
    tables: &'a Tables,
}

/// A record's fields with their names, in declared order.
#[derive(Clone)]
pub struct Fields<'a> {
    declared: std::slice::Iter<'a, FieldInfo>,
    values: Items<'a>,
}

impl<'a> ValueRef<'a> {
    pub(crate) fn new(value: Word, tables: &'a Tables) -> Self {
        ValueRef { value, inline_tuple: false, tables, not_send: std::marker::PhantomData }
    }

    /// The same for two references to one object.
    pub(crate) fn identity(self) -> Word {
        self.value.unproxied()
    }

    /// `None` unless it is a variant or a record.
    pub fn constructor(self) -> Option<ConstructorTag> {
        self.value.constructor_tag().map(ConstructorTag::new)
    }

    /// What a tuple, an array, a variant or a record holds, as it is stored. Any other value has no parts.
    pub fn parts(self) -> impl ExactSizeIterator<Item = ValueRef<'a>> {
        let is_data =
            |object: &Object| matches!(object.kind(), ObjectKind::Tuple | ObjectKind::Variant | ObjectKind::Array);
        let (value, tables) = (self.identity(), self.tables);
        let count = value.object().filter(is_data).map_or(0, Object::len);
        (0..count).map(move |index| ValueRef::new(value.assume_object().field(index), tables))
    }

    pub fn view(self) -> View<'a> {
        let value = self.identity();
        let name = |tag: usize| self.tables.constructors[tag].name.as_str();
        if let Some(view) = value
            .base_view(self.tables)
            .or_else(|| value.constant_constructor().map(|tag| View::Variant(name(tag), None)))
        {
            return view;
        }
        let object = value.assume_object();
        let items = Items { object, range: 0..object.len(), tables: self.tables };
        match object.kind() {
            ObjectKind::Variant if let Some(record) = self.tables.record_of(value) => {
                View::Record(&record.name, Fields { declared: record.fields.iter(), values: items })
            }
            ObjectKind::Variant if object.header().detail() == TypeConstructor::NAME_TAG => {
                let declared = object.field(0).assume_object().field(1).assume_object();
                View::Variant(declared.text_while(self.tables), None)
            }
            ObjectKind::Variant if !self.inline_tuple => {
                let field = match object.len() {
                    1 => ValueRef::new(object.field(0), self.tables),
                    _ => ValueRef { inline_tuple: true, ..self },
                };
                View::Variant(name(object.header().detail()), Some(field))
            }
            ObjectKind::Tuple | ObjectKind::Variant => View::Tuple(items),
            ObjectKind::Array => View::Array(items),
            ObjectKind::Ref => View::Ref,
            ObjectKind::Code => View::Code,
            _ => View::Function,
        }
    }
}

impl Word {
    /// `None` unless it has a base type.
    pub(crate) fn base_view(self, tables: &Tables) -> Option<View<'_>> {
        Some(match (self.as_bool(), self.as_float(), self.object_of(ObjectKind::String)) {
            _ if self.is_int() => View::Int(self.as_int()),
            (Some(truth), ..) => View::Bool(truth),
            (_, Some(number), _) => View::Float(number),
            (.., Some(string)) => View::String(string.text_while(tables)),
            _ => return (self == Word::UNIT).then_some(View::Unit),
        })
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = ValueRef<'a>;

    fn next(&mut self) -> Option<ValueRef<'a>> {
        self.nth(0)
    }

    fn nth(&mut self, skipped: usize) -> Option<ValueRef<'a>> {
        self.range.nth(skipped).map(|index| ValueRef::new(self.object.field(index), self.tables))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.range.size_hint()
    }
}

impl ExactSizeIterator for Items<'_> {}

impl<'a> Iterator for Fields<'a> {
    type Item = (&'a str, ValueRef<'a>);

    fn next(&mut self) -> Option<Self::Item> {
        Some((&self.declared.next()?.name, self.values.next()?))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.declared.size_hint()
    }
}

impl ExactSizeIterator for Fields<'_> {}
