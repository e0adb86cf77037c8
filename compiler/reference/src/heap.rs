//! The heap μ, with its typing Σ.

use std::ops::{Index, IndexMut};

use lariat_vm::id_type;

use crate::term::Term;
use crate::types::Type;

id_type! {
    /// The address `a` of a cell or an array.
    pub struct Address;
}

#[derive(Debug)]
pub struct Allocation {
    /// `Ref A` or `Array A`.
    pub ty: Type,
    /// A cell has one.
    pub values: Vec<Term>,
}

#[derive(Debug, Default)]
pub struct Heap {
    allocations: Vec<Allocation>,
    bytes: usize,
}

impl Heap {
    pub fn allocate(&mut self, ty: Type, values: Vec<Term>) -> Address {
        const TYPE_AND_OVERHEAD: usize = 160;
        self.bytes += size_of::<Allocation>() + size_of_val(values.as_slice()) + TYPE_AND_OVERHEAD;
        self.allocations.push(Allocation { ty, values });
        Address::new(self.allocations.len() - 1)
    }

    pub fn allocations(&self) -> &[Allocation] {
        &self.allocations
    }

    /// Its own bytes, without those of the terms in it.
    pub fn bytes(&self) -> usize {
        self.bytes
    }
}

impl Index<Address> for Heap {
    type Output = Allocation;

    fn index(&self, address: Address) -> &Allocation {
        &self.allocations[address.index()]
    }
}

impl IndexMut<Address> for Heap {
    fn index_mut(&mut self, address: Address) -> &mut Allocation {
        &mut self.allocations[address.index()]
    }
}
