//! A type's declaration as source text, for an interactive session to echo.

use crate::cc::Program;
use crate::check::NamedType;
use crate::symbols::Name;
use crate::types::{Type, TypeId, type_text};

/// About how many bytes of one field's type are shown.
const LONGEST_TYPE: usize = 2_000;

pub(super) fn declaration_text(Program { symbols, tree }: &Program, name: Name, named: NamedType) -> String {
    let text = |ty: TypeId| type_text(symbols, tree, ty, LONGEST_TYPE);
    let body = match named {
        NamedType::Alias(ty) if matches!(symbols.types.get(ty), Type::Base(_) | Type::Variant(_)) => {
            format!("({})", text(ty))
        }
        NamedType::Alias(ty) => text(ty),
        NamedType::Declared(record) if symbols.variants[record.index()].is_record() => {
            let fields = symbols.fields(record).map(|it| format!("{} : {}", symbols.names.text(it.name), text(it.ty)));
            format!("{{ {} }}", fields.collect::<Vec<_>>().join(", "))
        }
        NamedType::Declared(variant) => {
            let constructors = symbols.variants[variant.index()].constructors.iter().map(|constructor| {
                let constructor = &symbols.constructors[constructor.index()];
                let field = constructor.field.map(|field| format!(" of {}", text(field)));
                format!("{}{}", symbols.names.text(constructor.name), field.unwrap_or_default())
            });
            constructors.collect::<Vec<_>>().join(" | ")
        }
    };
    format!("type {} = {body}", symbols.names.text(name))
}
