//! What the slots hold while a region is translated, and the code that turns one form of a value into another.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::assembler::{Assembler, WORD};
use super::facts::{Fact, Facts, Range};
use super::family::Member;
use super::stubs::Stubs;
use crate::coercion::Descriptor;
use crate::frames::Address;
use crate::heap::Header;
use crate::native::runtime::Board;
use crate::value::{FLOAT_BIAS, FLOAT_ROTATION, OBJECT_TAG, Word};

/// The most words of an object that is put off, with all that it holds which are put off too.
const MOST_PUT_OFF: usize = 24;

crate::id_type! {
    /// An entry of `Values::objects`.
    pub(super) struct ObjectId;
}

/// What a slot holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Held {
    /// Nothing that will be read, in a slot that the collector skips.
    Nothing,
    /// Nothing that will be read, in a slot that the collector scans.
    Dead,
    Word(Value),
    /// A bare float.
    Bare(Value),
    /// A `Float` value, which has not been boxed yet.
    Float(Value),
    /// An object that has not been allocated yet, and may never be.
    Object(ObjectId),
    /// Whatever the frame's home has for this slot, in the interpreter's form.
    Stored {
        bare: bool,
    },
}

/// An object that never changes, so that nothing can tell when, or how often, it is allocated.
pub(super) struct PutOff {
    pub header: Header,
    /// For one of a family of proxies: the header that it really has.
    pub varying: Option<(Value, Member)>,
    pub fields: Vec<Held>,
    words: usize,
}

/// The state at one point of one path through the code.
#[derive(Clone, Default)]
pub(super) struct Path {
    /// Those of the region's own frame, then those of the calls that are inlined.
    pub slots: Vec<Held>,
    pub facts: Facts,
    /// The casts that the innermost frame has put on its result.
    pub pending: SmallVec<[Descriptor; 1]>,
    /// Whether the signal has been tested since the entry, or the innermost loop's header.
    pub has_polled: bool,
    /// The innermost loop's header, until something is allocated or a task is performed.
    pub light_since: Option<Block>,
}

pub(super) struct Values {
    pub ir: Assembler,
    pub path: Path,
    /// What holds of a value on every path, by the way that it was made.
    given: HashMap<Value, SmallVec<[Fact; 2]>>,
    objects: Vec<PutOff>,
    pub board: Value,
    stubs: Stubs,
    /// Where the slots of the region's own frame are kept when they are not in registers, and how many fit.
    pub home: Option<(Value, usize)>,
}

impl Values {
    pub fn new(mut ir: Assembler, board: &Board, stubs: Stubs) -> Values {
        let board = ir.address(board);
        Values { ir, path: Path::default(), given: HashMap::new(), objects: Vec::new(), board, stubs, home: None }
    }

    /// Records what holds of a value wherever it exists.
    pub fn define(&mut self, value: Value, fact: Fact) {
        self.given.entry(value).or_default().push(fact);
    }

    /// Records what holds of a value from here on.
    pub fn learn(&mut self, value: Value, fact: Fact) {
        self.path.facts.learn(value, fact);
    }

    pub fn find<T>(&self, value: Value, pick: impl FnMut(Fact) -> Option<T>) -> Option<T> {
        self.path.facts.about(value).chain(self.given.get(&value).into_iter().flatten().copied()).find_map(pick)
    }

    pub fn knows(&self, value: Value, fact: Fact) -> bool {
        self.find(value, |known| (known == fact).then_some(())).is_some()
    }

    /// `None` unless it is known to be an `Int`.
    pub fn range(&self, value: Value) -> Option<Range> {
        match self.ir.constant(value) {
            Some(word) => (word & 1 == 0).then_some(Range::exactly(word)),
            None => self.find(value, |fact| if let Fact::Int(range) = fact { Some(range) } else { None }),
        }
    }

    /// Records that a value is an `Int` within a range.
    pub fn narrow(&mut self, value: Value, range: Range) {
        let known = self.range(value);
        if known.is_none_or(|known| !known.is_within(range)) {
            self.learn(value, Fact::Int(known.map_or(range, |known| known.meet(range))));
        }
    }

    pub fn is_int(&self, held: Held) -> bool {
        matches!(held, Held::Word(value) if self.range(value).is_some())
    }

    /// The number, if the value is known to be a `Float`.
    pub fn known_float(&mut self, held: Held) -> Option<Value> {
        match held {
            Held::Bare(number) | Held::Float(number) => Some(number),
            Held::Word(value) => match self.ir.constant(value).map(|bits| Word::from_bits(bits as u64)) {
                Some(word) => word.is_inline_float().then(|| self.float_constant(word.as_inline_float())),
                None => self.find(value, |fact| if let Fact::Float(number) = fact { Some(number) } else { None }),
            },
            Held::Nothing | Held::Dead | Held::Object(_) | Held::Stored { .. } => None,
        }
    }

    pub fn float_constant(&mut self, number: f64) -> Value {
        self.ir.anywhere(|ir| ir.ins().f64const(number))
    }

    /// The kind and detail, if the value is known to be an object that has them.
    pub fn signature(&self, held: Held) -> Option<u32> {
        match held {
            Held::Object(id) => self.object(id).varying.is_none().then(|| self.object(id).header.signature()),
            Held::Word(value) => {
                self.find(value, |fact| if let Fact::Signature(bits) = fact { Some(bits) } else { None })
            }
            _ => None,
        }
    }

    /// As `signature`, if that is only known to be one of a family.
    pub fn member(&self, held: Held) -> Option<Member> {
        self.signature(held).map(Member::of).or_else(|| match held {
            Held::Object(id) => self.object(id).varying.map(|(_, member)| member),
            Held::Word(value) => self.find(value, |fact| if let Fact::Member(it) = fact { Some(it) } else { None }),
            _ => None,
        })
    }

    /// The code of a value that is known to be a closure, if that is known too.
    pub fn entry(&self, closure: Held) -> Option<Address> {
        match closure {
            Held::Object(id) => match (self.object(id).header.is_plain_closure(), self.object(id).fields.first()) {
                (true, Some(&Held::Word(entry))) => self.ir.constant(entry).map(|address| Address(address as usize)),
                _ => None,
            },
            Held::Word(value) => {
                self.find(value, |fact| if let Fact::Entry(entry) = fact { Some(entry) } else { None })
            }
            _ => None,
        }
    }

    pub fn object(&self, id: ObjectId) -> &PutOff {
        &self.objects[id.index()]
    }

    /// A slot's contents, brought from the home if they are there.
    pub fn read(&mut self, slot: usize) -> Held {
        let Held::Stored { bare } = self.path.slots[slot] else { return self.path.slots[slot] };
        let (home, _) = self.home.expect("a slot is stored in a home");
        let value = self.ir.load_as(if bare { F64 } else { I64 }, home, slot * WORD);
        if bare { Held::Bare(value) } else { Held::Word(value) }
    }

    /// Moves a slot's contents to the home.
    pub fn stow(&mut self, slot: usize) {
        let (value, bare) = match self.path.slots[slot] {
            Held::Nothing | Held::Stored { .. } => return,
            Held::Bare(number) => (number, true),
            held => (self.word(held), false),
        };
        self.ir.store(value, self.home.expect("a slot is stored in a home").0, slot * WORD);
        self.path.slots[slot] = Held::Stored { bare };
    }

    /// Lets go of a slot that will not be read again.
    pub fn release(&mut self, slot: usize) {
        let held = &mut self.path.slots[slot];
        *held = match *held {
            Held::Nothing | Held::Bare(_) => Held::Nothing,
            Held::Stored { .. } => *held,
            Held::Dead | Held::Word(_) | Held::Float(_) | Held::Object(_) => Held::Dead,
        };
    }

    /// The value as the interpreter has it.
    pub fn word(&mut self, held: Held) -> Value {
        match held {
            Held::Word(value) => value,
            Held::Bare(number) | Held::Float(number) => self.boxed(number),
            Held::Object(id) => {
                let PutOff { header, varying, ref fields, .. } = *self.object(id);
                let (fields, entry) = (fields.clone(), self.entry(held));
                let value = self.allocate_varying(header, varying, &fields);
                entry.inspect(|&entry| self.define(value, Fact::Entry(entry)));
                self.path.slots.iter_mut().filter(|slot| **slot == held).for_each(|slot| *slot = Held::Word(value));
                value
            }
            Held::Nothing | Held::Dead | Held::Stored { .. } => self.ir.word(Word::UNIT),
        }
    }

    /// The number in a value whose static type is `Float`.
    pub fn float(&mut self, held: Held) -> Value {
        if let Some(number) = self.known_float(held) {
            return number;
        }
        let value = self.word(held);
        // A box's tag lacks the second bit.
        let is_inline = self.ir.ins().band_imm_s(value, 2);
        self.unboxed(value, is_inline, |_| {})
    }

    /// The number in a `Float` that is inline if `is_inline`. Otherwise `check` runs before its box is read.
    pub fn unboxed(&mut self, value: Value, is_inline: Value, check: impl FnOnce(&mut Assembler)) -> Value {
        let rotated = self.ir.ins().rotr_imm_s(value, i64::from(FLOAT_ROTATION));
        let bias = self.ir.int(FLOAT_BIAS as i64);
        let bits = self.ir.ins().isub(rotated, bias);
        let inline = self.ir.float_of(bits);
        let number = self.ir.unless(is_inline, inline, |ir| {
            check(ir);
            ir.load_as(F64, value, Assembler::field_offset(0))
        });
        self.learn(value, Fact::Float(number));
        self.define(number, Fact::Boxed(value));
        number
    }

    fn boxed(&mut self, number: Value) -> Value {
        if let Some(word) = self.ir.float_constant(number).and_then(Word::inline_float) {
            return self.ir.word(word);
        }
        if let Some(value) = self.find(number, |fact| if let Fact::Boxed(value) = fact { Some(value) } else { None }) {
            return value;
        }
        // Cranelift subtracts a wide constant straight from memory, but would first load one that it adds.
        let (bits, negated_bias) = (self.ir.bits_of(number), self.ir.int(-(FLOAT_BIAS as i64)));
        let biased = self.ir.ins().isub(bits, negated_bias);
        let inline = self.ir.ins().rotl_imm_s(biased, i64::from(FLOAT_ROTATION));
        let fits = self.ir.has_tag(inline, 3, 3);
        let value = self.ir.unless(fits, inline, |ir| self.stubs.box_float(ir, self.board, inline));
        self.learn(number, Fact::Boxed(value));
        self.define(value, Fact::Float(number));
        value
    }

    /// An object that never changes. It is allocated only where its address is needed.
    pub fn build(&mut self, header: Header, fields: Vec<Held>) -> Held {
        self.build_varying(header, None, fields)
    }

    pub fn build_varying(&mut self, header: Header, varying: Option<(Value, Member)>, fields: Vec<Held>) -> Held {
        let inner = |field: &Held| if let Held::Object(id) = *field { self.object(id).words } else { 0 };
        let words = header.words() + fields.iter().map(inner).sum::<usize>();
        if words > MOST_PUT_OFF {
            return Held::Word(self.allocate_varying(header, varying, &fields));
        }
        self.objects.push(PutOff { header, varying, fields, words });
        Held::Object(ObjectId::new(self.objects.len() - 1))
    }

    pub fn allocate(&mut self, header: Header, fields: &[Held]) -> Value {
        self.allocate_varying(header, None, fields)
    }

    fn allocate_varying(&mut self, header: Header, varying: Option<(Value, Member)>, fields: &[Held]) -> Value {
        self.path.light_since = None;
        let mut words: Vec<Value> = Vec::with_capacity(fields.len());
        for (index, &field) in fields.iter().enumerate() {
            let earlier = matches!(field, Held::Object(_)).then(|| fields[..index].iter().position(|&it| it == field));
            words.push(earlier.flatten().map_or_else(|| self.word(field), |earlier| words[earlier]));
        }
        let (ir, bytes) = (&mut self.ir, (header.words() * WORD) as i64);
        let end = self.stubs.allocate(ir, self.board, header.words());
        let (start, first) = (
            ir.ins().iadd_imm_s(end, -bytes),
            varying.map_or_else(|| ir.int(header.bits() as i64), |(header, _)| header),
        );
        for (index, &word) in [first].iter().chain(&words).enumerate() {
            ir.store(word, start, index * WORD);
        }
        let value = ir.ins().iadd_imm_s(end, OBJECT_TAG as i64 - bytes);
        self.define(value, varying.map_or(Fact::Signature(header.signature()), |(_, member)| Fact::Member(member)));
        value
    }

    /// A field that never changes.
    pub fn field(&mut self, object: Held, index: usize) -> Held {
        if let Held::Object(id) = object {
            // The field is missing only in code that a failed cast or match has made unreachable.
            return self.object(id).fields.get(index).copied().unwrap_or_else(|| Held::Word(self.ir.word(Word::UNIT)));
        }
        let object = self.word(object);
        let known = self.find(object, |fact| match fact {
            Fact::Field(known, value) if known == index => Some(value),
            _ => None,
        });
        Held::Word(known.unwrap_or_else(|| {
            let value = self.ir.load(object, Assembler::field_offset(index));
            self.learn(object, Fact::Field(index, value));
            value
        }))
    }
}
