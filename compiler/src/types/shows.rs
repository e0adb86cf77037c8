//! What a type shows of its values. A declared type shows what its fields show.

use bitflags::bitflags;
use lariat_vm::Base;

use super::{Type, TypeId, Types};

bitflags! {
    /// The kinds of part that occur anywhere in a type.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Shows: u8 {
        /// A function, of a value, a classifier or a constraint.
        const FUNCTION = 1;
        const CELL = 1 << 1;
        const ARRAY = 1 << 2;
        const CODE = 1 << 3;
        const UNKNOWN = 1 << 4;
        /// What not even the `T` of ``` ``T''ê ``` may hold: code, `∀`, a constraint, or a declared type that shows ★.
        const META = 1 << 5;
        /// Anything but ★, a number, a string or a tuple.
        const UNORDERED = 1 << 6;
    }
}

impl Shows {
    /// What a node shows without its parts.
    pub(super) fn of(node: &Type) -> Shows {
        Shows::UNORDERED
            | match node {
                Type::Unknown => return Shows::UNKNOWN,
                Type::Base(Base::Int | Base::Float | Base::String) | Type::Tuple(_) | Type::Late(_) => {
                    return Shows::empty();
                }
                Type::Base(Base::Bool | Base::Unit) | Type::Variant(_) => Shows::empty(),
                Type::Function(..) => Shows::FUNCTION,
                Type::Ref(_) => Shows::CELL,
                Type::Array(_) => Shows::ARRAY,
                Type::Code(..) => Shows::CODE | Shows::META,
                Type::Forall(..) | Type::Constraint(..) => Shows::FUNCTION | Shows::META,
            }
    }

    /// Whether generated code can have the type.
    pub fn is_code(self) -> bool {
        !self.intersects(Shows::UNKNOWN | Shows::META)
    }

    /// Whether `=`, `compare` and `hash` take the type. Where it has ★, the values decide.
    pub fn is_comparable(self) -> bool {
        !self.intersects(Shows::FUNCTION | Shows::CELL | Shows::CODE)
    }

    /// Whether `<`, `min` and `max` take the type. Where it has ★, the values decide.
    pub fn is_ordered(self) -> bool {
        !self.contains(Shows::UNORDERED)
    }
}

impl Types {
    /// Passes what fields show to their declared types, and on to the types that mention those.
    ///
    /// `fields` pairs each new declared type with the type of one of its fields. Any type that mentions a new one was
    /// interned after it, so the work is linear in the size of the declarations.
    pub fn declare_fields(&mut self, fields: &[(TypeId, TypeId)]) {
        let Some(first) = fields.iter().map(|&(declared, _)| declared.index()).min() else { return };
        let recent = (first..self.count()).map(TypeId::new);
        let parts = recent.flat_map(|whole| self.get(whole).parts().map(move |part| (whole, part)));
        let mut holders = vec![Vec::new(); self.count() - first];
        for (whole, part) in parts.chain(fields.iter().copied()) {
            if let Some(position) = part.index().checked_sub(first) {
                holders[position].push(whole);
            }
        }
        let mut pending = fields.to_vec();
        while let Some((whole, part)) = pending.pop() {
            let before = self.facts(whole).shows;
            let mut shows = before | self.facts(part).shows;
            if shows.contains(Shows::UNKNOWN) && matches!(self.get(whole), Type::Variant(_)) {
                shows |= Shows::META;
            }
            if shows != before {
                self.facts[whole.index()].shows = shows;
                pending.extend(holders[whole.index() - first].iter().map(|&holder| (holder, whole)));
            }
        }
    }
}
