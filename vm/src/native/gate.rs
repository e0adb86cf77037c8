//! Gates: the places where the interpreter counts, and enters machine code. One stands at a function's entry, and one
//! at each loop's header.
#![allow(unsafe_code)]

use std::cell::{Cell, RefCell};

use super::policy::History;
use super::thrift::Thrift;
use crate::bytecode::FunctionId;

/// What is compiled in one piece: a function, or one of its loops with the loops inside it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Region {
    pub function: FunctionId,
    /// The label that starts the loop.
    pub header: Option<usize>,
}

/// The way from Rust into a region's machine code: `way(frame, code)`.
#[derive(Clone, Copy)]
pub(super) struct Door {
    pub way: usize,
    pub code: usize,
}

pub(super) struct Gate {
    pub region: Region,
    /// How many more times the interpreter passes before it asks the tier what to do.
    heat: Cell<u32>,
    /// All the heat that it has been given.
    granted: Cell<u64>,
    pub first_heat: u32,
    pub door: Cell<Option<Door>>,
    pub thrift: Cell<Thrift>,
    pub history: RefCell<History>,
}

impl Gate {
    pub fn new(region: Region, heat: u32) -> Gate {
        Gate {
            region,
            heat: Cell::new(heat),
            granted: Cell::new(heat.into()),
            first_heat: heat,
            door: Cell::new(None),
            thrift: Cell::default(),
            history: RefCell::default(),
        }
    }

    pub fn wait(&self, passages: u32) {
        self.granted.set(self.passages() + u64::from(passages));
        self.heat.set(passages);
    }

    /// Those that were counted.
    pub fn passages(&self) -> u64 {
        self.granted.get() - u64::from(self.heat.get())
    }

    /// Counts something that costs as much as this many passages. `false` means that the tier must be asked.
    pub fn count_as(&self, passages: u32) -> bool {
        self.heat.set(self.heat.get().saturating_sub(passages));
        self.heat.get() > 0
    }
}

/// A gate, as linked code holds it.
#[derive(Clone, Copy)]
pub(crate) struct GateRef(*const Gate);

impl GateRef {
    /// The gate must be a routine's.
    pub(super) fn new(gate: &Gate) -> GateRef {
        GateRef(gate)
    }

    #[inline(always)]
    pub(super) fn get(&self) -> &Gate {
        // SAFETY: only an image's own code holds its gates, and its listing keeps them until both are freed.
        unsafe { &*self.0 }
    }

    /// Counts one passage. `false` means that the tier must be asked.
    #[inline(always)]
    pub fn count(self) -> bool {
        let heat = &self.get().heat;
        heat.get().checked_sub(1).map(|left| heat.set(left)).is_some()
    }
}
