//! The tables that every tree of one program shares: names, types, variants and registered functions.

use hashbrown::HashMap;
use lariat_vm::{DataType, Span, id_type};

pub use crate::names::{Name, Names};
pub use crate::types::VariantId;
use crate::types::{Shows, Type, TypeId, Types};

id_type! {
    /// A constructor. Those of one variant type have consecutive ids.
    pub struct ConstructorId;
}

/// A declared type: a variant or a record.
///
/// A record has one constructor, which has the type's name and cannot be written. Its field is the tuple of the
/// record's fields in declared order, or the one field itself.
#[derive(Clone, Debug)]
pub struct Variant {
    pub name: Name,
    pub constructors: Vec<ConstructorId>,
    /// The names of a record's fields, in declared order. Empty for any other variant.
    pub fields: Vec<Name>,
    positions: HashMap<Name, usize>,
}

impl Variant {
    /// A type whose constructors are still to be added.
    pub fn new(name: Name, fields: Vec<Name>) -> Variant {
        let positions = fields.iter().enumerate().map(|(position, &field)| (field, position)).collect();
        Variant { name, constructors: Vec::new(), fields, positions }
    }

    pub fn is_record(&self) -> bool {
        !self.fields.is_empty()
    }
}

/// One field of a record type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RecordField {
    pub name: Name,
    /// In declared order, from 0.
    pub position: usize,
    pub ty: TypeId,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    pub variant: VariantId,
    pub field: Option<TypeId>,
}

/// The curried type of a function that the host registered. It has at least one parameter.
#[derive(Clone, Debug)]
pub struct HostSignature {
    pub name: Name,
    pub parameters: Vec<DataType>,
    pub result: DataType,
}

/// Each `Vec` is indexed by the matching id, and only grows.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    pub names: Names,
    pub types: Types,
    pub variants: Vec<Variant>,
    pub constructors: Vec<Constructor>,
    pub host_functions: Vec<HostSignature>,
    /// The text of each `std:` module that has been imported.
    pub standard_modules: Vec<Span>,
}

impl Symbols {
    /// What follows the `=` in the declaration of a variant or record type.
    pub(crate) fn variant_text(&self, id: VariantId, type_text: impl Fn(TypeId) -> String) -> String {
        let variant = &self.variants[id.index()];
        if variant.is_record() {
            let fields = self.fields(id).map(|it| format!("{} : {}", self.names.text(it.name), type_text(it.ty)));
            return format!("{{ {} }}", fields.collect::<Vec<_>>().join(", "));
        }
        let constructors = variant.constructors.iter().map(|constructor| {
            let constructor = &self.constructors[constructor.index()];
            let field = constructor.field.map(|field| format!(" of {}", type_text(field)));
            format!("{}{}", self.names.text(constructor.name), field.unwrap_or_default())
        });
        constructors.collect::<Vec<_>>().join(" | ")
    }

    /// Whether a place is in a `std:` module.
    pub fn is_standard(&self, span: Span) -> bool {
        self.standard_modules.iter().any(|module| (module.start..=module.end).contains(&span.start))
    }

    pub fn add_variant(&mut self, variant: Variant) -> VariantId {
        self.variants.push(variant);
        VariantId::new(self.variants.len() - 1)
    }

    /// All of one variant's constructors must be added before any other's.
    pub fn add_constructor(&mut self, constructor: Constructor) -> ConstructorId {
        let id = ConstructorId::new(self.constructors.len());
        self.variants[constructor.variant.index()].constructors.push(id);
        self.constructors.push(constructor);
        id
    }

    /// Ends a group of declarations, from `first` to the latest. Only then do their types show their fields.
    pub fn finish_declarations(&mut self, first: VariantId) {
        let mut fields = Vec::new();
        for (index, variant) in self.variants.iter().enumerate().skip(first.index()) {
            let declared = self.types.intern(Type::Variant(VariantId::new(index)));
            let constructors = variant.constructors.iter().map(|constructor| &self.constructors[constructor.index()]);
            fields.extend(constructors.filter_map(|constructor| Some((declared, constructor.field?))));
        }
        self.types.declare_fields(&fields);
    }

    /// What the fields of a finished declaration show.
    pub fn shows(&self, variant: VariantId) -> Shows {
        let ty = self.types.find(&Type::Variant(variant)).expect("a declaration ends by interning its type");
        self.types.facts(ty).shows
    }

    /// The declaration of `ty`, if it is a record type.
    pub fn record(&self, ty: TypeId) -> Option<VariantId> {
        let Type::Variant(variant) = *self.types.get(ty) else { return None };
        self.variants[variant.index()].is_record().then_some(variant)
    }

    /// `None` unless `record` is a record with such a field. It takes constant time.
    pub fn field(&self, record: VariantId, name: Name) -> Option<RecordField> {
        let position = *self.variants[record.index()].positions.get(&name)?;
        Some(RecordField { name, position, ty: self.field_types(record)[position] })
    }

    /// A record's fields in declared order, and none for any other variant.
    pub fn fields(&self, record: VariantId) -> impl ExactSizeIterator<Item = RecordField> {
        let fields = self.variants[record.index()].fields.iter().zip(self.field_types(record));
        fields.enumerate().map(|(position, (&name, &ty))| RecordField { name, position, ty })
    }

    fn field_types(&self, record: VariantId) -> &[TypeId] {
        let variant = &self.variants[record.index()];
        let Some(constructor) = variant.constructors.first() else { return &[] };
        let content = self.constructors[constructor.index()].field.as_slice();
        match content.first().map(|&content| self.types.get(content)) {
            Some(Type::Tuple(parts)) if variant.fields.len() > 1 => parts,
            _ => content,
        }
    }
}
