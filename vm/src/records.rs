//! Records under ★, whose fields are found by name.
//!
//! This is the general way. Where the compiler can list the few records that have a field, it tests for those first.

use crate::casts::Caster;
use crate::coercion::Label;
use crate::heap::ObjectKind;
use crate::trap::{Misfit, Trapped};
use crate::value::Word;
use crate::{ConstructorInfo, FieldInfo, Tables};

impl Tables {
    /// The constructor of a value, if it is a record.
    pub(crate) fn record_of(&self, value: Word) -> Option<&ConstructorInfo> {
        let constructor = &self.constructors[value.object_of(ObjectKind::Variant)?.header().detail()];
        (!constructor.fields.is_empty()).then_some(constructor)
    }

    /// The position of the field that the string `name` names. Blames the running operation if there is none.
    pub(crate) fn find_field(&self, value: Word, name: Word) -> Trapped<(usize, &FieldInfo)> {
        let name = name.assume_object();
        let fields = self.record_of(value).map_or(&[][..], |record| &record.fields);
        let found = fields.iter().enumerate().find(|(_, field)| *field.name == *name.text());
        found.ok_or_else(|| Misfit::NoField(name.text().into()).blame(None, value))
    }
}

impl Caster<'_> {
    /// `record.name`, from ★ to ★.
    pub fn read_field(&mut self, record: Word, name: Word, label: Label) -> Trapped<Word> {
        let (position, &FieldInfo { read, .. }) = self.tables.find_field(record, name)?;
        let coercion = self.tables.descriptors.relabel(read, label)?;
        self.cast(record.assume_object().field(position), coercion, &[])
    }

    /// `{ record with name = value }`, all at ★.
    pub fn with_field(&mut self, record: Word, name: Word, value: Word, label: Label) -> Trapped<Word> {
        let (position, &FieldInfo { write, .. }) = self.tables.find_field(record, name)?;
        let coercion = self.tables.descriptors.relabel(write, label)?;
        let (old, value) = (record.assume_object(), self.cast(value, coercion, &[])?);
        Ok(self.heap.headed(old.header(), |index| if index == position { value } else { old.field(index) }))
    }
}
