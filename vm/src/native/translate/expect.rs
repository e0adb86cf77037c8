//! Tests of what a value is. Each is skipped if its answer is known, and moved before a loop if it can be.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::facts::{Fact, Range};
use super::family::{Family, Member};
use super::loops;
use super::values::Held;
use super::walk::Walk;
use crate::coercion::Ground;
use crate::heap::{Header, ObjectKind};
use crate::native::feedback::CalleeForm;
use crate::native::recipe::Reason;
use crate::primitive::Base;
use crate::value::{OBJECT_TAG, Word};

/// The most elements of an array, as an `Int`.
const LONGEST: Range = Range { least: 0, most: (Header::MAX_FIELDS as i64) << 1 };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Want {
    Int,
    /// An `Int` within `Range::SMALL`.
    Small,
    Float,
    /// Neither `Int` nor `Float`.
    Ground(Ground),
    /// An object of this family. Testing for it also finds a proxy's target, and an array's length.
    Object(Family),
    Callee(CalleeForm),
}

impl Want {
    /// Whether one value may pass both tests.
    pub fn agrees_with(self, other: Want) -> bool {
        use Want::*;
        match (self, other) {
            (Int | Small, Int | Small) | (Float, Float) => true,
            (Int | Small | Float, _) | (_, Int | Small | Float) => false,
            (Ground(_), Ground(_)) | (Object(_), Object(_)) | (Callee(_), Callee(_)) => self == other,
            (Ground(_) | Object(_) | Callee(_), _) => true,
        }
    }
}

pub(super) fn has_kind(signature: u32, kind: ObjectKind) -> bool {
    signature as u8 == kind as u8
}

pub(super) fn plain(kind: ObjectKind) -> u32 {
    Header::new(kind, 0, 0).signature()
}

/// Goes on only if the value is as wanted.
pub(super) fn test(walk: &mut Walk<'_>, held: Held, want: Want, reason: Reason) {
    test_as(walk, held, want, reason, false);
}

/// As `test`, of a value whose static type says that it is an object.
pub(super) fn test_object(walk: &mut Walk<'_>, held: Held, want: Want, reason: Reason) {
    test_as(walk, held, want, reason, true);
}

fn test_as(walk: &mut Walk<'_>, held: Held, want: Want, reason: Reason, is_object: bool) {
    let (before, may_hoist) = (walk.values.ir.written(), !walk.is_in_one_of_several_cases());
    let mut test = Test { walk, reason, is_object };
    match want {
        Want::Int => test.int(held),
        Want::Small => test.small(held),
        Want::Float => test.float(held),
        Want::Ground(ground) => test.ground(held, ground),
        Want::Object(family) => test.object(held, family),
        Want::Callee(form) => test.callee(held, form),
    }
    // What an instruction that never ran would want says nothing about the value.
    let is_telling = matches!(reason, Reason::Hoisted(_)) || !walk.is_cold();
    if let Held::Word(value) = held
        && walk.values.ir.written() != before
        && may_hoist
        && is_telling
    {
        loops::hoist(walk, value, want, true);
    }
}

/// The number in a value whose static type is `Float`.
pub(super) fn number(walk: &mut Walk<'_>, held: Held) -> Value {
    if let (Held::Word(value), None) = (held, walk.values.known_float(held)) {
        loops::hoist(walk, value, Want::Float, true);
    }
    walk.values.float(held)
}

/// The length of an array with no proxy, as an `Int`.
pub(super) fn length(walk: &mut Walk<'_>, array: Value) -> Value {
    let known = walk.values.find(array, |fact| if let Fact::Length(length) = fact { Some(length) } else { None });
    known.unwrap_or_else(|| {
        let header = walk.values.ir.header(I64, array);
        length_in(walk, array, header)
    })
}

fn length_in(walk: &mut Walk<'_>, array: Value, header: Value) -> Value {
    // An array has no detail, so the bit below its length is clear.
    let length = walk.values.ir.ins().ushr_imm_s(header, 31);
    walk.values.define(length, Fact::Int(LONGEST));
    walk.values.learn(array, Fact::Length(length));
    length
}

struct Test<'w, 'a> {
    walk: &'w mut Walk<'a>,
    reason: Reason,
    is_object: bool,
}

impl Test<'_, '_> {
    fn require(&mut self, condition: Value) {
        self.walk.require(condition, self.reason);
    }

    fn require_equal(&mut self, value: Value, expected: i64) {
        let is_equal = self.walk.values.ir.compare(IntCC::Equal, value, expected);
        self.require(is_equal);
    }

    fn require_known(&mut self, holds: bool) {
        if !holds {
            self.walk.require_the_impossible(self.reason);
        }
    }

    fn int(&mut self, held: Held) {
        if !self.walk.values.is_int(held) {
            let value = self.walk.values.word(held);
            let is_int = self.walk.values.ir.lacks(value, 1);
            self.require(is_int);
            self.walk.values.narrow(value, Range::ANY);
        }
    }

    fn small(&mut self, held: Held) {
        self.int(held);
        let value = self.walk.values.word(held);
        if self.walk.values.range(value).is_none_or(|range| !range.is_within(Range::SMALL)) {
            let low = self.walk.values.ir.ins().ireduce(I32, value);
            let extended = self.walk.values.ir.ins().sextend(I64, low);
            let is_small = self.walk.values.ir.ins().icmp(IntCC::Equal, extended, value);
            self.require(is_small);
            self.walk.values.narrow(value, Range::SMALL);
        }
    }

    fn float(&mut self, held: Held) {
        if self.walk.values.known_float(held).is_none() {
            let (value, failure) = (self.walk.values.word(held), self.walk.failure(self.reason));
            let is_inline = self.walk.values.ir.has_tag(value, 3, 3);
            self.walk.values.unboxed(value, is_inline, |ir| {
                let is_object = ir.has_tag(value, 7, OBJECT_TAG as i64);
                ir.require(is_object, failure);
                let kind = ir.header(I8, value);
                let is_box = ir.compare(IntCC::Equal, kind, ObjectKind::Float as i64);
                ir.require(is_box, failure);
            });
        }
    }

    /// The value, once it is known to be an object.
    fn any_object(&mut self, held: Held) -> Value {
        let value = self.walk.values.word(held);
        let shows_object = |fact: Fact| match fact {
            Fact::Ground(Ground::Base(_) | Ground::Variant(_)) => None,
            Fact::Ground(_) | Fact::Signature(_) | Fact::Member(_) => Some(()),
            _ => None,
        };
        if !self.is_object && self.walk.values.find(value, shows_object).is_none() {
            let is_object = self.walk.values.ir.has_tag(value, 7, OBJECT_TAG as i64);
            self.require(is_object);
        }
        value
    }

    fn signature(&mut self, held: Held, signature: u32) {
        if let Some(known) = self.walk.values.signature(held) {
            return self.require_known(known == signature);
        }
        let value = self.any_object(held);
        if has_kind(signature, ObjectKind::Array) {
            // Its length comes from the same load.
            let header = self.walk.values.ir.header(I64, value);
            let found = self.walk.values.ir.ins().ireduce(I32, header);
            self.require_equal(found, i64::from(signature));
            length_in(self.walk, value, header);
        } else {
            let found = self.walk.values.ir.header(I32, value);
            self.require_equal(found, i64::from(signature as i32));
        }
        self.walk.values.learn(value, Fact::Signature(signature));
    }

    fn object(&mut self, held: Held, family: Family) {
        let is_within = |member: Member| member.family.members().iter().all(|it| family.members().contains(it));
        match family.only() {
            _ if self.walk.values.member(held).is_some_and(is_within) => {}
            Some(signature) => self.signature(held, signature),
            None => {
                let value = self.any_object(held);
                let ir = &mut self.walk.values.ir;
                let signature = ir.header(I32, value);
                let tests = Vec::from_iter(
                    family.members().iter().map(|&it| ir.compare(IntCC::Equal, signature, i64::from(it as i32))),
                );
                let is_member = tests.into_iter().reduce(|one, other| ir.ins().bor(one, other));
                self.require(is_member.expect("a family has members"));
                self.walk.values.learn(value, Fact::Member(Member { family, signature: Some(signature) }));
            }
        }
        let is_proxy = [ObjectKind::FunctionProxy, ObjectKind::RefProxy, ObjectKind::ArrayProxy]
            .into_iter()
            .any(|kind| family.is(kind));
        let target = if is_proxy { self.walk.values.field(held, 0) } else { held };
        if family.is_array() {
            let array = self.walk.values.word(target);
            length(self.walk, array);
        }
    }

    fn callee(&mut self, mut held: Held, form: CalleeForm) {
        if let Some(signature) = form.proxy {
            self.signature(held, signature);
            (held, self.is_object) = (self.walk.values.field(held, 0), true);
        }
        if let Some(header) = form.partial {
            self.header(held, header);
            (held, self.is_object) = (self.walk.values.field(held, 0), true);
        }
        self.signature(held, form.closure);
        match (form.entry, self.walk.values.entry(held)) {
            (None, _) => {}
            (Some(entry), Some(known)) => self.require_known(entry == known),
            (Some(entry), None) => {
                let (closure, found) = (self.walk.values.word(held), self.walk.values.field(held, 0));
                let found = self.walk.values.word(found);
                self.require_equal(found, entry.0 as i64);
                self.walk.values.learn(closure, Fact::Entry(entry));
            }
        }
    }

    fn header(&mut self, held: Held, header: Header) {
        if let Held::Object(id) = held {
            return self.require_known(self.walk.values.object(id).header == header);
        }
        let value = self.walk.values.word(held);
        if !self.walk.values.knows(value, Fact::Header(header)) {
            self.any_object(held);
            let found = self.walk.values.ir.header(I64, value);
            self.require_equal(found, header.bits() as i64);
            self.walk.values.learn(value, Fact::Header(header));
            self.walk.values.learn(value, Fact::Signature(header.signature()));
        }
    }

    fn ground(&mut self, held: Held, ground: Ground) {
        use ObjectKind as K;
        if matches!(held, Held::Word(value) if self.walk.values.knows(value, Fact::Ground(ground))) {
            return;
        }
        match ground {
            Ground::Base(Base::Int) => return self.int(held),
            Ground::Base(Base::Float) => return self.float(held),
            Ground::Base(Base::Bool) => self.immediate(held, &[Word::bool(false), Word::bool(true)]),
            Ground::Base(Base::Unit) => self.immediate(held, &[Word::UNIT]),
            Ground::Base(Base::String) => self.kind(held, &[K::String]),
            Ground::Function => self.kind(held, &[K::Function, K::Partial, K::Inserter, K::FunctionProxy]),
            Ground::Ref => self.kind(held, &[K::Ref, K::RefProxy]),
            Ground::Array => self.kind(held, &[K::Array, K::ArrayProxy]),
            Ground::Code => self.kind(held, &[K::Code, K::CastCode]),
            Ground::Forall => self.kind(held, &[K::Forall, K::ForallProxy]),
            Ground::Tuple(width) => self.header(held, Header::new(K::Tuple, 0, width as usize)),
            Ground::Variant(variant) => self.variant(held, variant.first.index(), variant.count),
            // Its scopes must be compared, which is for the machine.
            Ground::Constraint(..) => self.require_known(false),
        }
        if let Held::Word(value) = held {
            self.walk.values.learn(value, Fact::Ground(ground));
        }
    }

    /// `words` are all those that have the same low byte.
    fn immediate(&mut self, held: Held, words: &[Word]) {
        let value = self.walk.values.word(held);
        if let Some(bits) = self.walk.values.ir.constant(value) {
            return self.require_known(words.contains(&Word::from_bits(bits as u64)));
        }
        let low = self.walk.values.ir.ins().ireduce(I8, value);
        self.require_equal(low, i64::from(words[0].bits() as i8));
    }

    fn kind(&mut self, held: Held, kinds: &[ObjectKind]) {
        if let Some(Member { family, .. }) = self.walk.values.member(held) {
            return self.require_known(kinds.iter().any(|&kind| family.is(kind)));
        }
        let value = self.any_object(held);
        let ir = &mut self.walk.values.ir;
        // A shift uses only the low six bits of the header, which are all that a kind has.
        let (header, set) = (ir.header(I32, value), ir.int(kinds.iter().fold(0, |set, &kind| set | 1 << kind as u8)));
        let shifted = ir.ins().ushr(set, header);
        let is_in_set = ir.ins().band_imm_s(shifted, 1);
        self.require(is_in_set);
    }

    fn variant(&mut self, held: Held, first: usize, count: u32) {
        let known = match held {
            Held::Word(value) => {
                self.walk.values.ir.constant(value).map(|bits| Word::from_bits(bits as u64).constant_constructor())
            }
            _ => None,
        };
        let tag_of = |signature: u32| has_kind(signature, ObjectKind::Variant).then_some(signature as usize >> 8);
        if let Some(tag) = known.or_else(|| self.walk.values.signature(held).map(tag_of)) {
            return self.require_known(tag.is_some_and(|tag| tag.wrapping_sub(first) < count as usize));
        }
        let value = self.walk.values.word(held);
        let (ir, tag) = (&mut self.walk.values.ir, crate::ConstructorTag::new(first));
        // The distance from the first constructor, in the same bits of a header and of a constant.
        let (is_object, low) = (ir.has_tag(value, 7, OBJECT_TAG as i64), ir.ins().ireduce(I32, value));
        let of_constant = ir.ins().iadd_imm_s(low, -(Word::constructor(tag).bits() as i64));
        let distance = ir.either(is_object, of_constant, |ir| {
            let signature = ir.header(I32, value);
            ir.ins().iadd_imm_s(signature, -i64::from(Header::new(ObjectKind::Variant, first, 0).signature()))
        });
        let index = ir.ins().rotr_imm_s(distance, 8);
        let is_within = ir.compare(IntCC::UnsignedLessThan, index, i64::from(count));
        self.require(is_within);
    }
}
