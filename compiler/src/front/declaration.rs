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
        NamedType::Declared(variant) => symbols.variant_text(variant, text),
    };
    format!("type {} = {body}", symbols.names.text(name))
}
