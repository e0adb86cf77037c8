//! Variables, and making, matching, reading and writing objects.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, JumpTableData, MemFlagsData, Value};
use smallvec::SmallVec;

use super::arithmetic::{Jump, int, ranged};
use super::assembler::{Assembler, WORD};
use super::casts;
use super::expect::{self, Want, has_kind, plain};
use super::facts::{Fact, Range};
use super::family::{Coercions, Family, Member, differ_only_in_labels};
use super::join::Edge;
use super::rows::{self, Read};
use super::values::Held;
use super::walk::{Frame, Walk};
use crate::ConstructorTag;
use crate::bytecode::{Aggregate, Field, GlobalId, Instruction, Operand, Primitive, StaticId, Target};
use crate::casts::TaggedCode;
use crate::coercion::Descriptor;
use crate::frames::Address;
use crate::heap::{Header, LARGE_WORDS, ObjectKind};
use crate::native::recipe::Reason;
use crate::native::runtime::Board;
use crate::native::task::Task;
use crate::value::{OBJECT_TAG, Word};

/// The longest array that `array` makes without a call.
const LONGEST_INLINE: i64 = 16;
/// A larger object waits for a collection that is due, since a chain of returns could make one in each frame.
const LARGEST_UNPOLLED: usize = 32;
/// What stands for an index in the facts about a cell, and about a variable.
const CELL_INDEX: i64 = -2;
const VARIABLE_INDEX: i64 = -4;

/// Reads memory that can change, unless it has not since it was last read or written.
fn read_element(
    walk: &mut Walk<'_>,
    owner: Value,
    index: Value,
    place: impl FnOnce(&mut Walk<'_>) -> (Value, usize),
) -> Held {
    let known = walk.values.find(owner, |fact| match fact {
        Fact::Element { index: known, value } if known == index => Some(value),
        _ => None,
    });
    Held::Word(known.unwrap_or_else(|| {
        let (base, offset) = place(walk);
        let value = walk.values.ir.load(base, offset);
        walk.values.learn(owner, Fact::Element { index, value });
        value
    }))
}

fn write_element(walk: &mut Walk<'_>, owner: Value, index: Value, (base, offset): (Value, usize), value: Held) {
    let value = walk.values.word(value);
    walk.values.ir.store(value, base, offset);
    let (ir, written) = (&walk.values.ir, walk.values.ir.constant(index));
    walk.values.path.facts.forget_elements(|other| match (written, ir.constant(other)) {
        (Some(written), Some(other)) => written == other,
        (Some(constant), None) | (None, Some(constant)) => constant >= 0,
        (None, None) => true,
    });
    walk.values.learn(owner, Fact::Element { index, value });
    walk.commit();
}

pub(super) fn read_static(walk: &mut Walk<'_>, variable: StaticId) -> Held {
    let cell = walk.values.ir.address(walk.listing.cell(variable).0);
    let Some(settled) = walk.listing.settled(variable) else {
        let index = walk.values.ir.int(VARIABLE_INDEX);
        return read_element(walk, cell, index, |_| (cell, 0));
    };
    let Some(object) = settled.object() else { return Held::Word(walk.values.ir.word(settled)) };
    if let Some(&value) = walk.statics.get(&variable) {
        return Held::Word(value);
    }
    // The object moves between one entry and the next, but not while machine code runs. Its header never changes.
    let flags = MemFlagsData::trusted().with_readonly().with_can_move();
    let value = walk.values.ir.anywhere(|ir| ir.ins().load(I64, flags, cell, 0));
    walk.statics.insert(variable, value);
    describe(walk, value, object.header());
    if object.header().is_plain_closure() {
        walk.values.define(value, Fact::Entry(Address::from_value(object.field(0))));
    }
    if let Some(number) = settled.as_float() {
        let number = walk.values.float_constant(number);
        walk.values.define(value, Fact::Float(number));
    }
    Held::Word(value)
}

fn describe(walk: &mut Walk<'_>, object: Value, header: Header) {
    walk.values.define(object, Fact::Signature(header.signature()));
    walk.values.define(object, Fact::Header(header));
    if header.is(ObjectKind::Array) {
        let length = walk.values.ir.word(Word::int(header.fields() as i64));
        walk.values.define(object, Fact::Length(length));
    }
}

pub(super) fn write_static(walk: &mut Walk<'_>, variable: StaticId, value: Held) {
    let (cell, index) = (walk.values.ir.address(walk.listing.cell(variable).0), walk.values.ir.int(VARIABLE_INDEX));
    write_element(walk, cell, index, (cell, 0), value);
}

pub(super) fn push_global(walk: &mut Walk<'_>, variable: GlobalId) {
    // The machine's list of globals only grows.
    if variable.index() >= walk.machine.globals.len() {
        return walk.leave(Reason::Declined);
    }
    let globals = walk.values.ir.load(walk.values.board, offset_of!(Board, globals));
    let value = walk.values.ir.load(globals, variable.index() * WORD);
    walk.push(Held::Word(value));
}

pub(super) fn build(walk: &mut Walk<'_>, aggregate: Aggregate, mut parts: Vec<Held>) {
    let header = |kind: ObjectKind, detail: usize| Header::new(kind, detail, parts.len());
    let (header, may_put_off) = match aggregate {
        _ if parts.len() + 2 >= LARGE_WORDS => return walk.leave(Reason::Declined),
        Aggregate::Tuple => (header(ObjectKind::Tuple, 0), true),
        Aggregate::Variant(tag) => (header(ObjectKind::Variant, tag.index()), true),
        Aggregate::Ref => (header(ObjectKind::Ref, 0), false),
        Aggregate::Array => (header(ObjectKind::Array, 0), false),
        // Shared code is told by its address.
        Aggregate::Code(template) => (header(ObjectKind::Code, template.index()), false),
        Aggregate::TaggedCode => (header(ObjectKind::CastCode, TaggedCode::AT_MOST), false),
        Aggregate::Closure(function) => {
            parts.insert(0, Held::Word(walk.values.ir.word(walk.listing.entry(function).value())));
            let ties_knots =
                walk.frame().routine.function.code.iter().any(|it| matches!(it, Instruction::SetField { .. }));
            (walk.listing.prototype(function).header, !ties_knots)
        }
    };
    if parts.len() > LARGEST_UNPOLLED {
        walk.poll();
    }
    let object = if may_put_off { walk.values.build(header, parts) } else { allocate(walk, header, &parts) };
    walk.push(object);
}

fn allocate(walk: &mut Walk<'_>, header: Header, parts: &[Held]) -> Held {
    let object = walk.values.allocate(header, parts);
    describe(walk, object, header);
    Held::Word(object)
}

pub(super) fn new_array(walk: &mut Walk<'_>, length: Held, element: Held) -> Held {
    let (count, element) = (walk.values.word(length), Held::Word(walk.values.word(element)));
    if let Some(count @ 0..=LONGEST_INLINE) = walk.values.ir.constant(count).map(|tagged| tagged >> 1) {
        return allocate(walk, Header::new(ObjectKind::Array, 0, count as usize), &vec![element; count as usize]);
    }
    let array = walk.perform(Task::Primitive(Primitive::NewArray), &[length, element]);
    let value = walk.values.word(array);
    walk.values.define(value, Fact::Signature(plain(ObjectKind::Array)));
    array
}

pub(super) fn set_field(walk: &mut Walk<'_>, object: Held, index: usize, value: Held) {
    let (object, value) = (walk.values.word(object), walk.values.word(value));
    walk.values.ir.store(value, object, Assembler::field_offset(index));
    walk.values.path.facts.forget_fields();
    walk.commit();
}

/// A cell or an array with no proxy, and the casts of the proxy that it was under.
pub(super) struct Container {
    pub object: Value,
    family: Family,
    write: Coercions,
    read: Coercions,
}

/// The value must have passed the test for this family.
pub(super) fn open_container(walk: &mut Walk<'_>, held: Held, family: Family) -> Container {
    // A test that is known to fail leaves other knowledge, in code that will not run.
    let is_within = |member: &Member| member.family.members().iter().all(|it| family.members().contains(it));
    let member = walk.values.member(held).filter(is_within).unwrap_or(Member::of(family.members()[0]));
    let middles = member.family.members().iter().map(|&it| casts::of_proxy(walk, it).unwrap_or(Descriptor::IDENTITY));
    let (middles, table) = (Coercions { each: middles.collect(), member }, &walk.machine.tables.descriptors);
    let (write, read) =
        (middles.map(|it| table.inward_and_outward(it).0), middles.map(|it| table.inward_and_outward(it).1));
    let target = if middles.first() == Descriptor::IDENTITY { held } else { walk.values.field(held, 0) };
    Container { object: walk.values.word(target), family, write, read }
}

/// Sorts the signatures that an access has met. Also says whether some are left to the machine.
fn families(walk: &Walk<'_>, signatures: &[u32], kind: ObjectKind) -> (SmallVec<[Family; 2]>, bool) {
    let (mut families, mut has_rest) = (SmallVec::<[Family; 2]>::new(), false);
    for &signature in signatures {
        let middle = casts::of_proxy(walk, signature).filter(|_| signature as u8 ^ ObjectKind::PROXY_BIT == kind as u8);
        let is_kin = |family: &&mut Family| {
            let pair = middle.zip(casts::of_proxy(walk, family.members()[0]));
            pair.is_some_and(|(one, other)| differ_only_in_labels(&walk.machine.tables.descriptors, one, other))
        };
        match families.iter_mut().find(is_kin) {
            Some(family) => *family = family.with(signature),
            None if middle.is_some() || signature == plain(kind) => families.push(Family::of(signature)),
            None => has_rest = true,
        }
    }
    (families, has_rest)
}

/// Translates an access for each form that its cell or array may have, and else for `None`.
fn access(walk: &mut Walk<'_>, held: Held, kind: ObjectKind, mut case: impl FnMut(&mut Walk<'_>, Option<Container>)) {
    let (seen, known) = (walk.seen(), walk.values.member(held));
    let (mut families, is_partial) =
        families(walk, known.as_ref().map_or(&seen.signatures, |it| it.family.members()), kind);
    let has_rest = is_partial || (known.is_none() && (seen.others || !walk.trusts_feedback()));
    if families.is_empty() && known.is_none() {
        families.push(Family::of(plain(kind)));
    }
    walk.cases(&families, has_rest, |walk, family| {
        family.inspect(|&family| expect::test_object(walk, held, Want::Object(family), walk.guess()));
        let may_fail = walk.case_matches();
        let container = family.map(|family| open_container(walk, held, family));
        case(walk, container);
        may_fail
    });
}

/// The greatest constant index of this instruction's array that is sure to be checked before the next jump or call. If
/// that is out of range, the program is about to fail, so one check can serve for all.
fn greatest_index_ahead(walk: &Walk<'_>) -> Option<i64> {
    let Frame { routine, outline, at, .. } = *walk.frame();
    let access = |instruction: &Instruction| match *instruction {
        Instruction::Index { array: Operand::Local(array), index: Operand::Constant(index) }
        | Instruction::SetIndex { array: Operand::Local(array), index: Operand::Constant(index), .. } => {
            Some((array, walk.listing.constants[index.index()].value()?.bits() as i64))
        }
        _ => None,
    };
    let (code, (array, _)) = (&routine.function.code, access(&routine.function.code[at])?);
    let goes_on = |&at: &usize| match code[at] {
        Instruction::Store { slot, .. } if slot == array => false,
        Instruction::Slide { .. } | Instruction::Drop { .. } => outline.heights[at + 1] > array.index() + 1,
        Instruction::Call { .. } | Instruction::Supply { .. } | Instruction::Primitive { .. } => false,
        Instruction::Return { .. } | Instruction::TailCall { .. } => false,
        ref other => !other.fields().iter().any(|field| matches!(field, Field::Target(_))),
    };
    let accesses = (at..code.len()).take_while(goes_on).filter_map(|at| access(&code[at]));
    accesses.filter(|&(slot, _)| slot == array).map(|(_, index)| index).max()
}

/// Checks an index, and gives the element's place.
pub(super) fn element(walk: &mut Walk<'_>, array: Value, index: Value, reason: Reason) -> (Value, usize) {
    let length = expect::length(walk, array);
    let ((_, range), (_, lengths)) = (int(walk, Held::Word(index)), int(walk, Held::Word(length)));
    let is_sure = range.least >= 0 && range.most < lengths.least;
    if !is_sure && !walk.values.knows(index, Fact::Below(length)) {
        // A negative index is a huge one here.
        let (index, range) = match greatest_index_ahead(walk) {
            Some(greatest) if reason == Reason::Declined && greatest > range.most && range.least >= 0 => {
                (walk.values.ir.int(greatest), Range::exactly(greatest))
            }
            _ => (index, range),
        };
        let is_within = walk.values.ir.ins().icmp(IntCC::UnsignedLessThan, index, length);
        walk.require(is_within, reason);
        walk.values.learn(index, Fact::Below(length));
        walk.values.narrow(index, Range { least: 0, most: (lengths.most - 2).max(0) });
        walk.values.narrow(length, Range { least: range.least.clamp(0, lengths.most) + 2, ..Range::ANY });
    }
    let distance = walk.values.ir.ins().ishl_imm_s(index, i64::from(WORD.ilog2() - 1));
    (walk.values.ir.ins().iadd(array, distance), Assembler::field_offset(0))
}

/// Reads an array, or a cell if there is no index.
pub(super) fn read(walk: &mut Walk<'_>, held: Held, index: Option<Held>) {
    let (kind, key) = kind_and_index(walk, index);
    access(walk, held, kind, |walk, container| {
        let value = container.and_then(|Container { object, family, read, .. }| {
            let value = rows::known(walk, object, key).map(Held::Word);
            let value = value.unwrap_or_else(|| read_element(walk, object, key, |walk| place(walk, object, kind, key)));
            if let (Held::Word(table), Held::Word(value), ObjectKind::Array) = (held, value, kind) {
                walk.reads.insert(value, Read { table, family, index: key });
            }
            casts::apply_any(walk, value, &read)
        });
        let index = index.unwrap_or_else(|| Held::Word(walk.values.ir.int(0)));
        let value = value.unwrap_or_else(|| walk.perform(Task::Read, &[held, index]));
        walk.push(value);
    });
}

pub(super) fn write(walk: &mut Walk<'_>, held: Held, index: Option<Held>, value: Held) {
    let (kind, key) = kind_and_index(walk, index);
    access(walk, held, kind, |walk, container| {
        let Some((object, value)) =
            container.and_then(|it| Some((it.object, casts::apply_any(walk, value, &it.write)?)))
        else {
            let index = index.unwrap_or_else(|| Held::Word(walk.values.ir.int(0)));
            walk.perform(Task::Write, &[held, index, value]);
            return walk.commit_any_write();
        };
        let place = place(walk, object, kind, key);
        if kind == ObjectKind::Array {
            rows::before_write(walk, object);
        }
        write_element(walk, object, key, place, value);
    });
}

fn kind_and_index(walk: &mut Walk<'_>, index: Option<Held>) -> (ObjectKind, Value) {
    match index {
        Some(index) => (ObjectKind::Array, walk.values.word(index)),
        None => (ObjectKind::Ref, walk.values.ir.int(CELL_INDEX)),
    }
}

fn place(walk: &mut Walk<'_>, object: Value, kind: ObjectKind, index: Value) -> (Value, usize) {
    if kind == ObjectKind::Array {
        element(walk, object, index, Reason::Declined)
    } else {
        (object, Assembler::field_offset(0))
    }
}

pub(super) fn length(walk: &mut Walk<'_>, held: Held) {
    access(walk, held, ObjectKind::Array, |walk, container| {
        let length = match container {
            Some(container) => Held::Word(expect::length(walk, container.object)),
            None => walk.perform(Task::Length, &[held]),
        };
        walk.push(length);
    });
}

pub(super) fn string_length(walk: &mut Walk<'_>, string: Held) -> Held {
    let string = walk.values.word(string);
    let characters = walk.values.ir.load(string, Assembler::field_offset(1));
    let tagged = walk.values.ir.ins().ishl_imm_s(characters, 1);
    ranged(walk, tagged, Range::LENGTH)
}

/// The tag of a variant's constructor, if it is known.
fn known_constructor(walk: &Walk<'_>, held: Held) -> Option<usize> {
    let constant = if let Held::Word(value) = held { walk.values.ir.constant(value) } else { None };
    let signature = walk.values.signature(held).filter(|&signature| has_kind(signature, ObjectKind::Variant));
    constant.map(|bits| bits as u32).or(signature).map(|bits| bits as usize >> 8)
}

/// Whether each constructor of the same type as this one has a field.
fn siblings(walk: &Walk<'_>, constructor: ConstructorTag) -> Vec<bool> {
    let (all, variant) =
        (&walk.machine.tables.constructors, walk.machine.tables.constructors[constructor.index()].variant);
    all[variant.first.index()..][..variant.count as usize].iter().map(|info| info.has_field).collect()
}

/// Of a variant, the bit that a constant constructor has and an object lacks.
const CONSTANT_BIT: i64 = 0b100;

pub(super) fn branch_unless(walk: &mut Walk<'_>, held: Held, constructor: ConstructorTag, target: Target) {
    match known_constructor(walk, held) {
        Some(tag) if tag == constructor.index() => return,
        Some(_) => return walk.jump(target),
        None => {}
    }
    let (value, have_fields) = (walk.values.word(held), siblings(walk, constructor));
    if !walk.machine.tables.constructors[constructor.index()].has_field {
        let is_it = walk.values.ir.compare(IntCC::Equal, value, Word::constructor(constructor).bits() as i64);
        return walk.branch(is_it, false, target, |_, _| {});
    }
    if have_fields.contains(&false) {
        let is_object = walk.values.ir.lacks(value, CONSTANT_BIT);
        walk.branch(is_object, false, target, |_, _| {});
    }
    let signature = Header::new(ObjectKind::Variant, constructor.index(), 0).signature();
    if have_fields.iter().filter(|&&has_field| has_field).count() > 1 {
        let found = walk.values.ir.header(I32, value);
        let is_it = walk.values.ir.compare(IntCC::Equal, found, i64::from(signature as i32));
        walk.branch(is_it, false, target, |_, _| {});
    }
    walk.values.learn(value, Fact::Signature(signature));
}

pub(super) fn branch_record(walk: &mut Walk<'_>, held: Held, constructor: ConstructorTag, jump: Jump) {
    let signature = Header::new(ObjectKind::Variant, constructor.index(), 0).signature();
    match walk.values.signature(held) {
        Some(known) if (known == signature) == jump.when => return walk.jump(jump.target),
        Some(_) => return,
        None => {}
    }
    let value = walk.values.word(held);
    let ir = &mut walk.values.ir;
    let (is_object, none) = (ir.has_tag(value, 7, OBJECT_TAG as i64), ir.ins().iconst(I32, 0));
    let found = ir.either(is_object, none, |ir| ir.header(I32, value));
    let is_it = ir.compare(IntCC::Equal, found, i64::from(signature as i32));
    walk.branch(is_it, jump.when, jump.target, |values, is_it| {
        if is_it {
            values.learn(value, Fact::Signature(signature));
        }
    });
}

pub(super) fn switch(walk: &mut Walk<'_>, held: Held, first: ConstructorTag, targets: &[Target]) {
    if let Some(tag) = known_constructor(walk, held) {
        return walk.jump(targets[tag.wrapping_sub(first.index()).min(targets.len() - 1)]);
    }
    let (value, have_fields) = (walk.values.word(held), siblings(walk, first));
    let ir = &mut walk.values.ir;
    // A constant constructor keeps its tag in the same bits as a header does.
    let signature = if have_fields.contains(&false) {
        let (is_object, low) = (ir.lacks(value, CONSTANT_BIT), ir.ins().ireduce(I32, value));
        if have_fields.contains(&true) { ir.either(is_object, low, |ir| ir.header(I32, value)) } else { low }
    } else {
        ir.header(I32, value)
    };
    let tag = ir.ins().ushr_imm_s(signature, 8);
    let index = ir.ins().iadd_imm_s(tag, -(first.index() as i64));
    let mut distinct: Vec<Target> = targets.to_vec();
    distinct.sort_unstable();
    distinct.dedup();
    let blocks: Vec<_> = distinct.iter().map(|_| ir.new_block()).collect();
    let block_of = |target: &Target| blocks[distinct.partition_point(|other| other < target)];
    let calls: Vec<_> = targets.iter().map(|target| ir.function.dfg.block_call(block_of(target), &[])).collect();
    let table = ir.function.create_jump_table(JumpTableData::new(calls[calls.len() - 1], &calls[..calls.len() - 1]));
    ir.ins().br_table(index, table);
    let path = walk.values.set_aside().path;
    for (&target, block) in distinct.iter().zip(blocks) {
        walk.values.take_up(Edge { block, path: path.clone() });
        walk.jump(target);
    }
}
