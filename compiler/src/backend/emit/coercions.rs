//! The unit's coercions, and what can be worked out about them at compile time.

use std::ops::Index;

use lariat_vm::coercion::{Descriptor, Descriptors, Middle};
use lariat_vm::{Limit, Mode};

use crate::backend::coerce::Coercion;
use crate::backend::usage::CoercionId;

pub struct Coercions<'a> {
    /// The machine's table, which gains a descriptor for each new composition.
    pub table: &'a mut Descriptors,
    mode: Mode,
    /// Those that the analysis found, and then the ones composed here.
    all: Vec<Coercion>,
    /// Set if the table filled up. Emission goes on without the coercion, and its result is thrown away.
    pub failure: Option<Limit>,
}

impl<'a> Coercions<'a> {
    pub fn new(table: &'a mut Descriptors, mode: Mode, found: &[Coercion]) -> Coercions<'a> {
        Coercions { table, mode, all: found.to_vec(), failure: None }
    }

    pub fn checked<T>(&mut self, result: Result<T, Limit>) -> Option<T> {
        result.map_err(|limit| self.failure = Some(limit)).ok()
    }

    pub fn descriptor(&self, cast: CoercionId) -> Descriptor {
        self[cast].descriptor
    }

    /// `None` for the identity.
    pub fn add(&mut self, coercion: Coercion) -> Option<CoercionId> {
        (coercion.descriptor != Descriptor::IDENTITY).then(|| {
            self.all.push(coercion);
            CoercionId::new(self.all.len() - 1)
        })
    }

    /// `first ⨟ second`, if that can be done now. It cannot if either depends on run-time scopes.
    pub fn compose(&mut self, first: Descriptor, second: Descriptor) -> Option<Descriptor> {
        let composed = self.mode.removes_casts().then(|| self.table.compose_closed(first, second))?;
        self.checked(composed).flatten()
    }

    /// As `compose`. `Some(None)` says that the two cancel.
    pub fn merge(&mut self, first: CoercionId, second: CoercionId) -> Option<Option<CoercionId>> {
        let descriptor = self.compose(self.descriptor(first), self.descriptor(second))?;
        Some(self.add(Coercion::closed(descriptor, self[first].span)))
    }

    /// Whether the coercion needs no instruction, as `Int` to ★ does not: every value carries its tag.
    pub fn is_free(&self, cast: CoercionId) -> bool {
        self.mode.removes_casts() && self.descriptor(cast).is_inert()
    }

    /// Whether it only checks, and makes no proxy or copy, so that a value can be cast where it lies.
    pub fn keeps_value(&self, cast: CoercionId) -> bool {
        let descriptor = self.descriptor(cast);
        descriptor.keeps_value() && (self.mode.removes_casts() || descriptor.middle() == Middle::Identity)
    }
}

impl Index<CoercionId> for Coercions<'_> {
    type Output = Coercion;

    fn index(&self, cast: CoercionId) -> &Coercion {
        &self.all[cast.index()]
    }
}
