//! Families of proxies. An array that reaches one function from two places arrives under two proxies, which differ only
//! in whom they blame. Machine code blames no one, so it treats them as one.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use smallvec::SmallVec;

use super::assembler::Assembler;
use crate::coercion::{Descriptor, Descriptors, Shape};
use crate::heap::ObjectKind;
use crate::native::feedback::MOST_FORMS;

/// Deeper coercions are not compared.
const DEEPEST: usize = 4;

/// The signatures of objects of one kind, which machine code treats alike. Most have only one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Family {
    signatures: [u32; MOST_FORMS],
    count: usize,
}

impl Family {
    pub fn of(signature: u32) -> Family {
        Family { signatures: [signature; MOST_FORMS], count: 1 }
    }

    /// With one more member, of at most `MOST_FORMS`.
    pub fn with(mut self, signature: u32) -> Family {
        self.signatures[self.count] = signature;
        Family { count: self.count + 1, ..self }
    }

    pub fn members(&self) -> &[u32] {
        &self.signatures[..self.count]
    }

    pub fn only(self) -> Option<u32> {
        (self.count == 1).then_some(self.signatures[0])
    }

    pub fn is(self, kind: ObjectKind) -> bool {
        self.signatures[0] as u8 == kind as u8
    }

    pub fn is_array(self) -> bool {
        self.is(ObjectKind::Array) || self.is(ObjectKind::ArrayProxy)
    }
}

/// An object's family, and the low half of its header if that tells which member it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Member {
    pub family: Family,
    pub signature: Option<Value>,
}

impl Member {
    pub fn of(signature: u32) -> Member {
        Member { family: Family::of(signature), signature: None }
    }

    /// The one of `choices` that is in this member's position.
    pub fn choose(self, ir: &mut Assembler, choices: &[i64]) -> Value {
        let mut chosen = ir.int(choices[0]);
        for (&member, &choice) in self.family.members().iter().zip(choices).skip(1) {
            let signature = self.signature.expect("a family of several is told apart");
            let (is_it, choice) = (ir.compare(IntCC::Equal, signature, i64::from(member as i32)), ir.int(choice));
            chosen = ir.ins().select(is_it, choice, chosen);
        }
        chosen
    }
}

/// A coercion for each member of a family. They differ only in their labels.
#[derive(Clone)]
pub(super) struct Coercions {
    pub each: SmallVec<[Descriptor; MOST_FORMS]>,
    pub member: Member,
}

impl Coercions {
    pub fn one(coercion: Descriptor) -> Coercions {
        Coercions { each: [coercion].into_iter().collect(), member: Member::of(0) }
    }

    pub fn first(&self) -> Descriptor {
        self.each[0]
    }

    pub fn only(&self) -> Option<Descriptor> {
        self.each.iter().all(|&other| other == self.first()).then(|| self.first())
    }

    pub fn map(&self, change: impl FnMut(Descriptor) -> Descriptor) -> Coercions {
        Coercions { each: self.each.iter().copied().map(change).collect(), member: self.member }
    }
}

pub(super) fn differ_only_in_labels(table: &Descriptors, one: Descriptor, other: Descriptor) -> bool {
    are_alike(table, one, other, DEEPEST)
}

fn are_alike(table: &Descriptors, one: Descriptor, other: Descriptor, depth: usize) -> bool {
    use Shape::{Array, Function, Ref, Tuple};
    let outside = |it: Descriptor| (it.head().is_some(), it.middle(), it.ground(), it.has_tail());
    let alike = |one: Descriptor, other: Descriptor| are_alike(table, one, other, depth - 1);
    one == other
        || (depth > 0 && outside(one) == outside(other))
            && match (table.shape(one), table.shape(other)) {
                (None, None) => true,
                (Some(&Function { argument: a, result: b }), Some(&Function { argument: c, result: d }))
                | (Some(&Ref { write: a, read: b }), Some(&Ref { write: c, read: d }))
                | (Some(&Array { write: a, read: b }), Some(&Array { write: c, read: d })) => {
                    alike(a, c) && alike(b, d)
                }
                (Some(Tuple(ours)), Some(Tuple(theirs))) => ours.iter().zip(theirs).all(|(&a, &b)| alike(a, b)),
                _ => false,
            }
}
