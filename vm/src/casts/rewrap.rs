//! A cache of what casts do to functions, cells and arrays. When no scope is involved, that depends only on the cast
//! and on the value's header, so a value that crosses a boundary again is wrapped or unwrapped with no composition.

use crate::coercion::Descriptor;
use crate::heap::{Header, Heap, Object, ObjectKind};
use crate::value::Word;

const ENTRIES: usize = 128;
/// Its target and its tests.
const PROXY_FIELDS: usize = 2;

#[derive(Clone, Copy)]
struct Entry {
    coercion: Descriptor,
    signature: u32,
    /// The header and the tests of the proxy that the target ends up under, if any.
    proxy: Option<(Header, Word)>,
}

pub(crate) struct RewrapCache([Entry; ENTRIES]);

impl Default for RewrapCache {
    fn default() -> Self {
        // No cast instruction holds the identity, so these match nothing.
        RewrapCache([Entry { coercion: Descriptor::IDENTITY, signature: 0, proxy: None }; ENTRIES])
    }
}

#[inline(always)]
fn index(coercion: Descriptor, signature: u32) -> usize {
    let mixed = (coercion.bits() ^ u64::from(signature)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed >> (u64::BITS - ENTRIES.ilog2())) as usize
}

impl RewrapCache {
    /// `value⟨coercion⟩`, if the cache has it and the current block has room.
    #[inline(always)]
    pub fn rewrap(&self, value: Word, coercion: Descriptor, heap: &mut Heap) -> Option<Word> {
        let object = value.object()?;
        let signature = object.header().signature();
        let entry = &self.0[index(coercion, signature)];
        if (entry.coercion, entry.signature) != (coercion, signature) {
            return None;
        }
        let target = if object.kind().is_proxy() { object.field(0) } else { value };
        match entry.proxy {
            None => Some(target),
            Some((header, _)) if header == object.header() => Some(value),
            Some((header, tests)) => Some(
                heap.try_allocate(header, PROXY_FIELDS)?.fill(PROXY_FIELDS, |index| [target, tests][index]).value(),
            ),
        }
    }

    /// Notes that a cast turned `value` into `result`. Only for a mode that removes casts, since a hit counts nothing.
    pub fn remember(&mut self, value: Word, coercion: Descriptor, result: Word) {
        let has_no_scopes = |object: &Object| match object.kind() {
            ObjectKind::FunctionProxy | ObjectKind::RefProxy | ObjectKind::ArrayProxy => object.len() == PROXY_FIELDS,
            kind => matches!(kind, ObjectKind::Function | ObjectKind::Partial | ObjectKind::Ref | ObjectKind::Array),
        };
        if let Some((before, after)) = value.object().filter(has_no_scopes).zip(result.object())
            && !coercion.is_open()
        {
            let signature = before.header().signature();
            let proxy = after.kind().is_proxy().then(|| (after.header(), after.field(1)));
            self.0[index(coercion, signature)] = Entry { coercion, signature, proxy };
        }
    }
}
