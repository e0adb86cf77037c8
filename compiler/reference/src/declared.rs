//! What the program's declarations say, in the stepper's types.

use hashbrown::HashSet;
use lariat_compiler::cc::Class;
use lariat_compiler::symbols::{ConstructorId, Name, Symbols, VariantId};
use lariat_compiler::types::TypeId;
use lariat_vm::Base;

use crate::import::TypeImporter;
use crate::term::{Form, Term};
use crate::types::{Ground, Type};

#[derive(Clone, Copy)]
pub struct Declared<'a>(pub &'a Symbols);

impl Declared<'_> {
    fn import(self, ty: TypeId) -> Type {
        TypeImporter::new(self.0).ty(ty).expect("a declaration mentions no classifier that it does not bind")
    }

    pub fn variant_of(self, constructor: ConstructorId) -> VariantId {
        self.0.constructors[constructor.index()].variant
    }

    /// The type of a constructor's field.
    pub fn content(self, constructor: ConstructorId) -> Option<Type> {
        self.0.constructors[constructor.index()].field.map(|field| self.import(field))
    }

    /// The type of a record's field.
    pub fn field(self, record: VariantId, name: Name) -> Option<Type> {
        self.0.field(record, name).map(|field| self.import(field.ty))
    }

    /// The fields of a record value, in declared order.
    pub fn field_values(self, value: &Term) -> Vec<(Name, &Term)> {
        let Form::Record(record, names) = &value.form else { return Vec::new() };
        let mut fields: Vec<(Name, &Term)> = names.iter().copied().zip(&value.parts).collect();
        fields.sort_by_key(|&(name, _)| self.0.field(*record, name).map(|field| field.position));
        fields
    }

    /// Whether every layer of the type passes the test, where a declared type shows what its fields show.
    fn shows_only(self, ty: &Type, test: impl Fn(&Type) -> bool) -> bool {
        let (mut pending, mut variants, mut shared) = (vec![ty.clone()], HashSet::new(), HashSet::new());
        // Types are told apart by their addresses, so none may be freed.
        let mut seen = Vec::new();
        while let Some(ty) = pending.pop() {
            if !test(&ty) {
                return false;
            }
            let Type::Formed(formed) = &ty else { continue };
            match formed.ground {
                Ground::Variant(variant) if variants.insert(variant) => {
                    let constructors = &self.0.variants[variant.index()].constructors;
                    pending.extend(constructors.iter().filter_map(|&constructor| self.content(constructor)));
                }
                _ if !formed.parts.is_empty() && shared.insert(formed.address()) => {
                    pending.extend_from_slice(&formed.parts);
                }
                _ => {}
            }
            seen.push(ty);
        }
        true
    }

    /// Whether generated code can have the type, once its late types are decided.
    pub fn is_code_type(self, ty: &Type) -> bool {
        self.shows_only(ty, |ty| *ty != Type::Unknown && ty.ground().is_none_or(Ground::is_code_former))
    }

    /// Whether the operations of the class take the type, as far as it is known.
    pub fn is_in_class(self, ty: &Type, class: Class) -> bool {
        use Ground::{Array, Tuple, Variant};
        let takes = |ground: Ground| match class {
            Class::Any => true,
            Class::Equality => matches!(ground, Ground::Base(_) | Tuple(_) | Array | Variant(_)),
            Class::Order => matches!(ground, Ground::Base(Base::Int | Base::Float | Base::String) | Tuple(_)),
            Class::Number => matches!(ground, Ground::Base(Base::Int | Base::Float)),
        };
        class == Class::Any || self.shows_only(ty, |ty| ty.ground().is_none_or(takes))
    }
}
