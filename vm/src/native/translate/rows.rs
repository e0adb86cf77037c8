//! Rows: the arrays that a loop would otherwise fetch from the same place in another array, in every round.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::arithmetic;
use super::expect::{self, Want};
use super::family::Family;
use super::loops::{OpenLoop, Subject};
use super::memory;
use super::values::Held;
use super::walk::Walk;
use crate::native::recipe::Reason;
use crate::primitive::Operator;

/// More would only be spilled.
pub(super) const MOST_ROWS: usize = 8;

/// How an element was read: from `table`, which was of this family, at `index`.
#[derive(Clone, Copy)]
pub(super) struct Read {
    pub table: Value,
    pub family: Family,
    pub index: Value,
}

/// Where a row comes from, in the terms of what its loop starts with: `table.(index + offset)`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Source {
    pub table: Subject,
    pub family: Family,
    index: Option<Subject>,
    offset: i64,
}

/// A row that was fetched before its loop. `table` has no proxy.
#[derive(Clone, Copy)]
pub(super) struct Row {
    table: Value,
    index: Value,
    pub value: Value,
}

/// `None` unless the value is an element whose place does not change in the loop.
pub(super) fn source(walk: &Walk<'_>, open: &OpenLoop, value: Value) -> Option<Source> {
    let Read { table, family, index } = *walk.reads.get(&value)?;
    let (index, offset) = match (walk.values.ir.constant(index), open.unchanging(walk, index)) {
        (Some(constant), _) => (None, constant),
        (None, Some(subject)) => (Some(subject), 0),
        (None, None) => {
            let (base, offset) = walk.values.ir.sum_with_constant(index)?;
            (Some(open.unchanging(walk, base)?), offset)
        }
    };
    Some(Source { table: open.unchanging(walk, table)?, family, index, offset })
}

/// Fetches a row, before its loop.
pub(super) fn fetch(walk: &mut Walk<'_>, open: &OpenLoop, source: Source, reason: Reason) -> Option<Row> {
    let (table, offset) = (open.held(walk, source.table)?, Held::Word(walk.values.ir.int(source.offset)));
    let index = match source.index {
        Some(subject) => {
            let base = open.held(walk, subject)?;
            expect::test(walk, base, Want::Int, reason);
            if source.offset == 0 { base } else { arithmetic::on_int(walk, Operator::Add, base, offset) }
        }
        None => offset,
    };
    let want = Want::Object(source.family);
    expect::test(walk, table, want, Reason::Hoisted(open.hoist(source.table, want)));
    let (table, index) = (memory::open_container(walk, table, source.family).object, walk.values.word(index));
    let (base, offset) = memory::element(walk, table, index, reason);
    Some(Row { table, index, value: walk.values.ir.load(base, offset) })
}

/// The element, if a loop around has fetched it.
pub(super) fn known(walk: &Walk<'_>, table: Value, index: Value) -> Option<Value> {
    let mut rows = walk.loops.iter().flat_map(|open| &open.rows).flatten();
    rows.find(|row| (row.table, row.index) == (table, index)).map(|row| row.value)
}

/// Makes sure that an array which is about to be written is not one that rows were fetched from.
pub(super) fn before_write(walk: &mut Walk<'_>, array: Value) {
    let tables =
        |open: &OpenLoop| Vec::from_iter(open.rows.iter().flatten().map(|row| (row.table, open.rows_reason())));
    let mut tables: Vec<(Value, Reason)> = walk.loops.iter().flat_map(tables).collect();
    if tables.iter().any(|&(table, _)| table == array) {
        return forbid(walk);
    }
    tables.sort_by_key(|&(table, _)| table);
    tables.dedup_by_key(|&mut (table, _)| table);
    for (table, reason) in tables {
        let is_another = walk.values.ir.ins().icmp(IntCC::NotEqual, table, array);
        walk.require(is_another, reason);
    }
}

/// Says that any array may be written here, so that no loop around may keep rows.
pub(super) fn forbid(walk: &mut Walk<'_>) {
    walk.loops.iter().for_each(|open| walk.hints.forbid_rows(open));
}
