//! Where each variable is, and what is known of its value.
//!
//! Untyped code checks the same variable again and again: in `fun x. x * 2 + x`, once the product has run, `x` is an
//! `Int`. Variables never change, so such a fact holds wherever control must have passed the check. Facts are therefore
//! kept as a stack, which is wound back at the end of anything that may not have run.

use lariat_vm::bytecode::Slot;
use lariat_vm::coercion::GroundId;
use lariat_vm::pages;

use super::operands::{Held, Storage};
use crate::backend::usage::{LambdaId, Local, Usage};

/// How the current function gets at a variable.
#[derive(Clone, Copy, Debug)]
pub enum Home {
    At(Storage),
    /// A field of the object in a slot, which is read at each use: a capture, or a part of a matched value.
    Field(Slot, u32),
}

#[derive(Clone, Copy, Default)]
struct State {
    /// Its home in the given function. In any other it is a static or a global, or has yet to be given one.
    home: Option<(LambdaId, Home)>,
    /// An earlier variable with the same value, as `x` is after `let y = x`. Facts are kept under that one.
    same_as: Option<Local>,
    /// What its definition, or a check that has run on every way here, shows.
    ground: Option<GroundId>,
}

pub struct Variables {
    /// Indexed by `Local`.
    states: Vec<State>,
    /// The function being emitted.
    function: LambdaId,
    /// The variables that checks have told something of, oldest first.
    learned: Vec<Local>,
    /// Whether the function has a cell as a local so far. Until it does, no assignment can change an operand.
    pub has_cells: bool,
}

/// A point to which knowledge can be wound back.
#[derive(Clone, Copy)]
pub struct Knowledge(usize);

impl Variables {
    pub fn new(usage: &Usage) -> Variables {
        let states = pages::filled(State::default(), usage.locals.len());
        Variables { states, function: LambdaId::MAIN, learned: Vec::new(), has_cells: false }
    }

    /// Starts on the body of a function, where nothing has been checked yet.
    pub fn enter(&mut self, function: LambdaId) {
        self.forget_since(Knowledge(0));
        (self.function, self.has_cells) = (function, false);
    }

    /// Gives a variable a place in the current frame, and keeps what is known of it.
    pub fn set_home(&mut self, local: Local, home: Home) {
        let state = &mut self.states[local.index()];
        (state.home, state.same_as) = (Some((self.function, home)), None);
    }

    pub fn home(&self, local: Local) -> Option<Home> {
        self.states[local.index()].home.filter(|&(function, _)| function == self.function).map(|(_, home)| home)
    }

    /// Records what is known of the value that a variable has just been given.
    pub fn note_value(&mut self, local: Local, held: Held) {
        let state = &mut self.states[local.index()];
        (state.same_as, state.ground) = (held.variable, held.ground);
        if let Some((earlier, ground)) = held.variable.zip(held.ground) {
            self.learn(earlier, ground);
        }
    }

    /// A variable's value, which is at `place`, with all that is known of it.
    #[inline]
    pub fn value_at(&self, local: Local, place: Storage) -> Held {
        let state = &self.states[local.index()];
        let first = state.same_as.unwrap_or(local);
        Held { place, ground: state.ground.or(self.states[first.index()].ground), variable: Some(first) }
    }

    /// A held value, with what has been learned of its variable while it waited.
    pub fn refreshed(&self, held: Held) -> Held {
        Held { ground: held.ground.or_else(|| self.states[held.variable?.index()].ground), ..held }
    }

    pub fn learn(&mut self, local: Local, ground: GroundId) {
        // A check against what is known already either adds nothing or fails.
        if self.states[local.index()].ground.is_none() {
            self.states[local.index()].ground = Some(ground);
            self.learned.push(local);
        }
    }

    /// An inlined function's variables are bound once for each copy, and one copy's facts say nothing of the next.
    pub fn forget(&mut self, local: Local) {
        self.states[local.index()].ground = None;
    }

    pub fn knowledge(&self) -> Knowledge {
        Knowledge(self.learned.len())
    }

    pub fn forget_since(&mut self, knowledge: Knowledge) {
        for local in self.learned.drain(knowledge.0.min(self.learned.len())..) {
            self.states[local.index()].ground = None;
        }
    }
}
