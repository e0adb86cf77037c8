//! What is known of values on one path through the code, so that no test is made twice.

use cranelift_codegen::ir::Value;

use super::family::Member;
use crate::coercion::Ground;
use crate::frames::Address;
use crate::heap::Header;
use crate::primitive::Operator;

/// The oldest facts are forgotten, so that copying and comparing them takes constant time.
const MOST_FACTS: usize = 96;

/// Bounds on an `Int`, as a tagged word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Range {
    pub least: i64,
    pub most: i64,
}

impl Range {
    pub const ANY: Range = Range { least: i64::MIN, most: i64::MAX - 1 };
    /// The product of two such numbers, and a few of them more, cannot overflow.
    pub const SMALL: Range = Range { least: -(1 << 31), most: (1 << 31) - 2 };
    /// Of an array or a string.
    pub const LENGTH: Range = Range { least: 0, most: 1 << 48 };

    pub fn exactly(word: i64) -> Range {
        Range { least: word, most: word }
    }

    /// The range between these bounds, and whether it lies within `ANY`. If not, it is cut to that.
    pub fn between(least: i128, most: i128) -> (Range, bool) {
        let cut = |bound: i128| bound.clamp(Range::ANY.least.into(), Range::ANY.most.into()) as i64;
        let range = Range { least: cut(least), most: cut(most) };
        (range, (least, most) == range.bounds())
    }

    pub fn bounds(self) -> (i128, i128) {
        (self.least.into(), self.most.into())
    }

    pub fn contains(self, word: i64) -> bool {
        (self.least..=self.most).contains(&word)
    }

    pub fn is_within(self, other: Range) -> bool {
        other.least <= self.least && self.most <= other.most
    }

    pub fn hull(self, other: Range) -> Range {
        Range { least: self.least.min(other.least), most: self.most.max(other.most) }
    }

    /// Ranges that do not meet describe code that cannot be reached, where any answer will do.
    pub fn meet(self, other: Range) -> Range {
        let both = Range { least: self.least.max(other.least), most: self.most.min(other.most) };
        if both.least <= both.most { both } else { other }
    }
}

/// Something about one value. Nothing moves while machine code runs, so all but `Element` hold for good.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fact {
    Int(Range),
    /// It is a `Float`, and this is its number.
    Float(Value),
    /// It is a number, and this is its value.
    Boxed(Value),
    /// It has this ground type, which is neither `Int` nor `Float`.
    Ground(Ground),
    /// It is an object with this kind and detail.
    Signature(u32),
    Header(Header),
    /// It is one of several proxies.
    Member(Member),
    /// It is a closure with this code.
    Entry(Address),
    /// It is an array with no proxy, and this is its length, as an `Int`.
    Length(Value),
    /// It is an index that is less than this length.
    Below(Value),
    /// It is an object with this in a field that never changes.
    Field(usize, Value),
    /// It is a cell or an array, with `value` at `index` until something is written or called.
    Element {
        index: Value,
        value: Value,
    },
    /// With this right operand, the operator gives `result` and does not fail.
    Result {
        operator: Operator,
        right: Value,
        result: Value,
    },
}

#[derive(Clone, Default)]
pub(super) struct Facts(Vec<(Value, Fact)>);

impl Facts {
    /// The latest first.
    pub fn about(&self, value: Value) -> impl Iterator<Item = Fact> {
        self.0.iter().rev().filter(move |&&(subject, _)| subject == value).map(|&(_, fact)| fact)
    }

    /// The values that have passed a bounds check.
    pub fn indices(&self) -> impl Iterator<Item = Value> {
        self.0.iter().filter(|(_, fact)| matches!(fact, Fact::Below(_))).map(|&(index, _)| index)
    }

    pub fn learn(&mut self, value: Value, fact: Fact) {
        if matches!(fact, Fact::Int(_)) {
            self.0.retain(|&(subject, known)| subject != value || !matches!(known, Fact::Int(_)));
        }
        if self.0.len() == MOST_FACTS {
            // A sum is less likely to be wanted again than a test is.
            let is_cheap =
                |(_, fact): &(Value, Fact)| matches!(fact, Fact::Result { .. } | Fact::Boxed(_) | Fact::Below(_));
            let is_number = |(_, fact): &(Value, Fact)| matches!(fact, Fact::Float(_) | Fact::Element { .. });
            let old = &self.0[..MOST_FACTS * 3 / 4];
            self.0.remove(old.iter().position(|entry| is_cheap(entry) || is_number(entry)).unwrap_or(0));
        }
        self.0.push((value, fact));
    }

    /// Forgets the elements at each index that may have been written.
    pub fn forget_elements(&mut self, may_be_written: impl Fn(Value) -> bool) {
        self.0.retain(|&(_, fact)| !matches!(fact, Fact::Element { index, .. } if may_be_written(index)));
    }

    pub fn forget_fields(&mut self) {
        self.0.retain(|(_, fact)| !matches!(fact, Fact::Field(..)));
    }

    /// Keeps what holds on the other path too.
    pub fn share_with(&mut self, other: &Facts) {
        self.0.retain_mut(|(value, fact)| {
            other.about(*value).any(|theirs| match (&mut *fact, theirs) {
                (Fact::Int(ours), Fact::Int(theirs)) => {
                    *ours = ours.hull(theirs);
                    true
                }
                (ours, theirs) => *ours == theirs,
            })
        });
    }
}
