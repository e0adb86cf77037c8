//! From the stepper's code types to the compiler's.

use std::borrow::Cow;
use std::sync::Arc;

use hashbrown::HashMap;
use lariat_compiler::symbols::Symbols;
use lariat_compiler::types::{self as target, TypeId};
use lariat_vm::stack::with_room;

use crate::types::{Ground, Type};

pub struct TypeExporter<'a> {
    /// The program's symbols, or a copy once a type is met that they lack.
    symbols: Cow<'a, Symbols>,
    /// By address. Each entry keeps its type, so that the address is not reused.
    known: HashMap<usize, (TypeId, Type)>,
}

impl<'a> TypeExporter<'a> {
    pub fn new(symbols: &'a Symbols) -> Self {
        TypeExporter { symbols: Cow::Borrowed(symbols), known: HashMap::new() }
    }

    /// `None` for anything but a code type, in which ★ is allowed.
    pub fn ty(&mut self, ty: &Type) -> Option<TypeId> {
        let Type::Formed(formed) = ty else { return (*ty == Type::Unknown).then_some(TypeId::UNKNOWN) };
        if let Some(&(id, _)) = self.known.get(&formed.address()) {
            return Some(id);
        }
        let parts: Vec<TypeId> = with_room(|| formed.parts.iter().map(|part| self.ty(part)).collect::<Option<_>>())?;
        let node = match formed.ground {
            Ground::Base(base) => return Some(TypeId::base(base)),
            Ground::Variant(variant) => target::Type::Variant(variant),
            Ground::Function => target::Type::Function(parts[0], parts[1]),
            Ground::Tuple(_) => target::Type::Tuple(parts.into()),
            Ground::Ref => target::Type::Ref(parts[0]),
            Ground::Array => target::Type::Array(parts[0]),
            Ground::Code | Ground::Forall(_) | Ground::Constraint(..) => return None,
        };
        let id = self.symbols.types.find(&node).unwrap_or_else(|| self.symbols.to_mut().types.intern(node));
        self.known.insert(formed.address(), (id, ty.clone()));
        Some(id)
    }

    pub fn into_extended(self) -> Option<Arc<Symbols>> {
        match self.symbols {
            Cow::Borrowed(_) => None,
            Cow::Owned(symbols) => Some(Arc::new(symbols)),
        }
    }
}
