//! Casts, by how little each can get away with.
//!
//! | the coercion | its operation |
//! |---|---|
//! | only projects, as most in untyped code do | `Check`, with the test of its ground type compiled in |
//! | is on code | `CastCode`, with its shape unpacked so that no table is read |
//! | is anything else | `Cast`, which looks for a shortcut |

use crate::bytecode::{Content, Function, Instruction, Slot};
use crate::casts::Route;
use crate::coercion::{Descriptor, Ground, Shape};
use crate::heap::{Header, ObjectKind};
use crate::interpreter::link::Linker;
use crate::interpreter::ops::casts;
use crate::interpreter::source::{Stored, specialise};
use crate::primitive::Base;
use crate::value::TagTest;

impl Linker<'_> {
    pub(super) fn cast_on_return(&mut self, coercion: Descriptor) {
        self.emit(casts::CastOnReturn { guard: self.machine.mode.guard(coercion), coercion: self.coercion(coercion) });
    }

    fn coercion(&self, descriptor: Descriptor) -> casts::Coercion {
        let scopes = self.machine.tables.descriptors.slots(descriptor);
        casts::Coercion { descriptor, first_scope: self.below_top(scopes), scopes: scopes as u32 }
    }

    fn code_coercion(&self, descriptor: Descriptor) -> casts::CodeCoercion {
        let (ty, check, tag) = match self.machine.tables.descriptors.shape(descriptor) {
            _ if self.machine.mode.count_casts => (None, None, None),
            Some(&Shape::Code { ty, check, tag }) => (Some(ty), check.map(|(scope, _)| scope), tag),
            other => (other.is_none().then_some(Descriptor::IDENTITY), None, None),
        };
        casts::CodeCoercion { whole: self.coercion(descriptor), ty, check, tag }
    }

    pub(super) fn cast(&mut self, slot: Slot, coercion: Descriptor) {
        let only_projects = self.machine.mode.only_projects(coercion);
        match self.machine.tables.descriptors.ground(coercion).filter(|_| only_projects) {
            Some(Ground::Base(Base::Int)) => self.check(slot, coercion, casts::IsInt),
            Some(Ground::Base(Base::Float)) => self.check(slot, coercion, TagTest::INLINE_FLOAT),
            Some(Ground::Base(Base::Bool)) => self.check(slot, coercion, TagTest::BOOL),
            Some(Ground::Base(Base::Unit)) => self.check(slot, coercion, TagTest::UNIT),
            Some(Ground::Base(Base::String)) => self.check(slot, coercion, ObjectKind::String),
            Some(Ground::Function) => self.check(slot, coercion, ObjectKind::Function),
            Some(Ground::Ref) => self.check(slot, coercion, ObjectKind::Ref),
            Some(Ground::Array) => self.check(slot, coercion, ObjectKind::Array),
            Some(Ground::Code) => self.check(slot, coercion, ObjectKind::Code),
            Some(Ground::Forall) => self.check(slot, coercion, ObjectKind::Forall),
            Some(Ground::Tuple(width)) => self.check(slot, coercion, Header::new(ObjectKind::Tuple, 0, width as usize)),
            Some(Ground::Variant(variant)) => self.check(slot, coercion, variant),
            Some(Ground::Constraint(..)) | None => {
                match self.machine.tables.descriptors.shape(coercion) {
                    Some(Shape::Code { .. }) => {
                        self.emit(casts::CastCode { coercion: self.code_coercion(coercion), slot })
                    }
                    _ => self.emit(casts::Cast { route: Route::of(coercion), coercion: self.coercion(coercion), slot }),
                }
                self.wrote(slot, Content::Value);
            }
        }
    }

    /// If the next instruction only checks that what `read` leaves in `to` is of a kind that proxies wrap, takes it.
    pub(super) fn take_check_of_element(&mut self, read: &Instruction, to: Slot) -> Option<(Descriptor, ObjectKind)> {
        let Function { code, origins, .. } = self.function;
        let &Instruction::Cast { slot, coercion } = code.get(self.next)? else { return None };
        let kind = match self.machine.tables.descriptors.ground(coercion)? {
            Ground::Array => ObjectKind::Array,
            Ground::Ref => ObjectKind::Ref,
            Ground::Function => ObjectKind::Function,
            _ => return None,
        };
        // One operation has one place in a call stack.
        let is_one_step = std::ptr::eq(read, &code[self.next - 1]) && origins[self.next - 1] == origins[self.next];
        let fuses =
            slot == to && is_one_step && self.machine.mode.removes_casts() && self.machine.mode.only_projects(coercion);
        self.next += usize::from(fuses);
        fuses.then_some((coercion, kind))
    }

    fn check(&mut self, slot: Slot, coercion: Descriptor, test: impl casts::GroundTest) {
        let value = self.stored(slot);
        specialise!(value: Stored => self.emit(casts::Check { coercion, test, value }));
    }
}
