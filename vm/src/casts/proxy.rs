//! Making proxies, and reading and writing through them.

use smallvec::SmallVec;

use super::Caster;
use super::apply::scope_values;
use super::shortcuts::Route;
use crate::coercion::{Descriptor, Descriptors, Shape, ShapeId, SlotScopes};
use crate::heap::{Object, ObjectKind};
use crate::trap::Trapped;
use crate::value::{TagTest, Word};
use crate::{CastMode, Fault, Mode};

impl Descriptors {
    /// A proxy's middle coercion, and its scopes.
    #[inline]
    pub(crate) fn of_proxy<'p>(&self, proxy: &'p Object) -> (Descriptor, &'p [Word]) {
        (self.of_shape(ShapeId(proxy.header().detail() as u32)), proxy.fields_from(2))
    }

    /// The coercions for values that go into, and come out of, a function, cell or array.
    #[inline]
    pub(crate) fn inward_and_outward(&self, middle: Descriptor) -> (Descriptor, Descriptor) {
        match self.shape(middle) {
            Some(&Shape::Function { argument, result }) => (argument, result),
            Some(&(Shape::Ref { write, read } | Shape::Array { write, read })) => (write, read),
            Some(&Shape::Constraint { body, .. }) => (Descriptor::IDENTITY, body),
            _ => (Descriptor::IDENTITY, Descriptor::IDENTITY),
        }
    }
}

impl Mode {
    /// The second field of a proxy that ends a chain of this length.
    #[inline]
    pub(crate) fn proxy_tests(self, table: &Descriptors, middle: Descriptor, chain: u32) -> Word {
        let (inward, outward) = table.inward_and_outward(middle);
        TagTest::pack(self.tag_test(inward), self.tag_test(outward), chain)
    }
}

impl Caster<'_> {
    /// Puts a middle coercion on a value. If the value has one already, the two compose.
    pub fn wrap(&mut self, value: Word, middle: Descriptor, scopes: &[Word]) -> Trapped<Word> {
        let object = value.assume_object();
        let stacks = self.mode.casts == CastMode::Naive
            && matches!(object.kind(), ObjectKind::FunctionProxy | ObjectKind::RefProxy | ObjectKind::ArrayProxy);
        if !object.kind().is_proxy() || stacks {
            return Ok(self.new_proxy(object, middle, &scopes[..self.tables.descriptors.slots(middle)]));
        }
        let (old, mut slots) = (self.tables.descriptors.of_proxy(&object), SlotScopes::new());
        let composed = self.compose(old, (middle, scopes), &mut slots)?;
        if self.mode.leaves_value(composed) {
            return Ok(object.field(0));
        }
        let scopes = scope_values(&slots);
        if (composed, &scopes[..]) == old {
            Ok(value)
        } else {
            Ok(self.new_proxy(object.field(0).assume_object(), composed, &scopes))
        }
    }

    fn new_proxy(&mut self, target: Object, middle: Descriptor, scopes: &[Word]) -> Word {
        let kind = match target.kind() {
            ObjectKind::Forall => ObjectKind::ForallProxy,
            ObjectKind::Constraint => ObjectKind::ConstraintProxy,
            ObjectKind::Ref | ObjectKind::RefProxy => ObjectKind::RefProxy,
            ObjectKind::Array | ObjectKind::ArrayProxy => ObjectKind::ArrayProxy,
            _ => ObjectKind::FunctionProxy,
        };
        let chain = 1 + if target.kind().is_proxy() { TagTest::packed_count(target.field(1)) } else { 0 };
        self.state.counts.proxies += 1;
        self.state.counts.longest_proxy_chain = self.state.counts.longest_proxy_chain.max(u64::from(chain));
        let tests = self.mode.proxy_tests(&self.tables.descriptors, middle, chain);
        self.heap.joined(kind, middle.shape().index(), &[target.value(), tests], scopes)
    }

    /// Reads a cell, as index 0, or an array. The innermost proxy's cast runs first.
    pub fn read_through(&mut self, container: Word, index: i64) -> Trapped<Word> {
        let (mut object, mut proxies) = (container.assume_object(), SmallVec::<[Object; 4]>::new());
        while object.kind().is_proxy() {
            proxies.push(object);
            object = object.field(0).assume_object();
        }
        let mut value = object.field(in_bounds(object, index)?);
        while let Some(proxy) = proxies.pop() {
            let (middle, scopes) = self.tables.descriptors.of_proxy(&proxy);
            let (element, (_, outward)) = (value, self.tables.descriptors.inward_and_outward(middle));
            value = self.cast(element, outward, scopes)?;
            self.remember(Route::out_of(proxy), outward, element, value);
        }
        Ok(value)
    }

    /// Writes a cell, as index 0, or an array. The outermost proxy's cast runs first.
    pub fn write_through(&mut self, container: Word, index: i64, mut value: Word) -> Trapped<()> {
        let mut object = container.assume_object();
        while object.kind().is_proxy() {
            let (middle, scopes) = self.tables.descriptors.of_proxy(&object);
            let (written, (inward, _)) = (value, self.tables.descriptors.inward_and_outward(middle));
            value = self.cast(written, inward, scopes)?;
            self.remember(Route::into(object), inward, written, value);
            object = object.field(0).assume_object();
        }
        object.set_field(in_bounds(object, index)?, value);
        Ok(())
    }
}

fn in_bounds(array: Object, index: i64) -> Result<usize, Fault> {
    usize::try_from(index).ok().filter(|&index| index < array.len()).ok_or(Fault::Index { index, length: array.len() })
}
