//! Where each variable is, and what is known of its value.

use lariat_vm::bytecode::{Constant, Instruction, Operand, Slot, Static, StaticId};
use lariat_vm::coercion::GroundId;
use lariat_vm::{Base, pages};

use super::functions::Job;
use super::operands::{Held, Storage};
use super::{Bare, Emitter, Hold, Task, Want};
use crate::backend::usage::{LambdaId, Local, Role, Usage};
use crate::cc::{Literal, Pattern, PatternId, Term, TermId, Variable};
use crate::types::{Classifier, Type};

#[derive(Clone, Copy, Debug)]
pub enum Home {
    At(Storage),
    /// A field of the object in a slot, which is read at each use.
    Field(Slot, u32),
}

#[derive(Clone, Copy, Default)]
struct State {
    /// Its place in the frame of the given function.
    home: Option<(LambdaId, Home)>,
    cell: Option<StaticId>,
    /// An earlier variable with the same value, under which facts are kept.
    same_as: Option<Local>,
    /// What its definition, or a check that has run on every way here, shows.
    ground: Option<GroundId>,
}

pub struct Variables {
    states: Vec<State>,
    /// The variables that checks have told something of, oldest first.
    learned: Vec<Local>,
    /// Whether the function being emitted has a cell as a local so far.
    pub has_cells: bool,
}

/// A point to which knowledge can be wound back.
#[derive(Clone, Copy, Default)]
pub struct Knowledge(usize);

impl Variables {
    pub fn new(usage: &Usage) -> Variables {
        Variables { states: pages::filled(State::default(), usage.locals.len()), learned: Vec::new(), has_cells: false }
    }

    pub fn knowledge(&self) -> Knowledge {
        Knowledge(self.learned.len())
    }

    pub fn learn(&mut self, local: Local, ground: GroundId) {
        // A check against what is known already either adds nothing or fails.
        if self.states[local.index()].ground.is_none() {
            self.states[local.index()].ground = Some(ground);
            self.learned.push(local);
        }
    }

    pub fn forget_since(&mut self, knowledge: Knowledge) {
        for local in self.learned.drain(knowledge.0.min(self.learned.len())..) {
            self.states[local.index()].ground = None;
        }
    }
}

impl Emitter<'_> {
    fn state(&mut self, local: Local) -> &mut State {
        &mut self.variables.states[local.index()]
    }

    /// Gives a variable a place in the current frame, and keeps what is known of it.
    pub(super) fn set_home(&mut self, local: Local, home: Home) {
        let lambda = self.lambdas[0];
        let state = self.state(local);
        (state.home, state.same_as) = (Some((lambda, home)), None);
    }

    pub(super) fn home(&self, local: Local) -> Option<Home> {
        self.variables.states[local.index()].home.filter(|&(lambda, _)| lambda == self.lambdas[0]).map(|(_, home)| home)
    }

    pub(super) fn new_static(&mut self, first: Static) -> StaticId {
        self.unit.statics.push(first);
        StaticId::new(self.unit.statics.len() - 1)
    }

    fn static_of(&mut self, local: Local) -> StaticId {
        let cell = self.state(local).cell.unwrap_or_else(|| self.new_static(Static::Unset));
        *self.state(local).cell.insert(cell)
    }

    /// Makes a held value a variable's. A temporary stays where it is, as a local.
    pub(super) fn bind(&mut self, local: Local, held: Held) {
        let place = if let Storage::Stack(slot) = held.place { Storage::Local(slot) } else { held.place };
        self.bind_home(local, Home::At(place));
        let state = self.state(local);
        (state.same_as, state.ground) = (held.variable, held.ground);
        if let Some((earlier, ground)) = held.variable.zip(held.ground) {
            self.variables.learn(earlier, ground);
        }
    }

    /// Also stores the variable where other functions and later entries look for it.
    pub(super) fn bind_home(&mut self, local: Local, home: Home) {
        self.set_home(local, home);
        self.state(local).ground = None;
        let info = self.usage.info(local);
        if info.is_static() && !matches!(info.role, Role::Constant(_)) {
            self.load(local, Want::OPERAND);
            let (variable, [value]) = (self.static_of(local), self.take());
            self.emit(Instruction::SetStatic { variable, value });
        }
        self.export(local);
    }

    pub(super) fn export(&mut self, local: Local) {
        if let Some(variable) = self.usage.info(local).global {
            self.load(local, Want::OPERAND);
            let [value] = self.take();
            self.emit(Instruction::SetGlobal { variable, value });
        }
    }

    /// A variable's value, or the contents of an unboxed cell.
    pub(super) fn load(&mut self, local: Local, want: Want) {
        let info = self.usage.info(local);
        if let Role::Constant(literal) = info.role {
            return self.term(literal, want);
        }
        if let Some(lambda) = self.usage.closed_function(local) {
            return self.closed_closure(Job::Lambda(lambda), want);
        }
        let place = match self.home(local) {
            _ if want == Want::Nothing => return,
            Some(Home::At(place)) => place,
            elsewhere => {
                let fetch = match elsewhere {
                    Some(Home::Field(object, index)) => Instruction::Field { object: Operand::Local(object), index },
                    _ if info.owner.is_some() => Instruction::Static { variable: self.static_of(local) },
                    _ => Instruction::Global { variable: info.global.expect("a free variable is an earlier export") },
                };
                self.emit(fetch);
                self.top().place
            }
        };
        if info.is_unboxed_cell() {
            return self.deliver(Held::at(place), want);
        }
        let first = self.state(local).same_as.unwrap_or(local);
        let ground = self.state(local).ground.or(self.state(first).ground);
        self.deliver(Held { place, ground, variable: Some(first) }, want);
    }

    pub(super) fn load_scope(&mut self, classifier: Classifier, want: Want) {
        match classifier {
            Classifier::Free(id) => self.load(self.usage.classifier(id), want),
            _ => self.deliver_constant(Constant::EmptyScope, want),
        }
    }

    /// The variable of a term that names an unboxed cell.
    pub(super) fn unboxed_cell(&self, term: TermId) -> Option<Local> {
        let Term::Variable(variable) = self.tree[term] else { return None };
        Some(self.usage.variable(variable)).filter(|&local| self.usage.info(local).is_unboxed_cell())
    }

    /// Plans `cell := value`, or with no home yet the first value of a static one.
    pub(super) fn assign_unboxed(&mut self, cell: Local, value: TermId, want: Want) {
        let home = self.home(cell).filter(|_| !self.usage.info(cell).is_static());
        let slot = if let Some(Home::At(Storage::Cell(slot))) = home { Some(slot) } else { None };
        let holds_float = slot.is_some_and(|slot| self.is_bare(Storage::Cell(slot)));
        self.evaluate(value, if holds_float { Want::Float } else { Want::OPERAND });
        self.then(move |this| {
            let [value] = if holds_float { [Operand::Stack] } else { this.take() };
            let store = match slot {
                Some(slot) => Instruction::Store { slot, value },
                None => Instruction::SetStatic { variable: this.static_of(cell), value },
            };
            this.perform(store, want);
        });
    }

    fn is_float(&self, ty: crate::types::TypeId) -> bool {
        *self.symbols.types.get(ty) == Type::Base(Base::Float)
    }

    /// Plans `let variable = value`, up to its body.
    pub(super) fn define(&mut self, variable: Variable, value: TermId) {
        let local = self.usage.variable(variable);
        let info = self.usage.info(local);
        match (info.role, self.tree[value]) {
            (Role::Constant(_), _) => self.then(move |this| this.export(local)),
            (Role::Function { .. }, _) => self.then(move |this| this.define_functions(&[variable])),
            (_, Term::Ref(_, first)) if info.is_unboxed_cell() && info.is_static() => {
                self.assign_unboxed(local, first, Want::Nothing);
            }
            (_, Term::Ref(ty, first)) if info.is_unboxed_cell() => {
                self.evaluate(first, if self.is_float(ty) { Want::Float } else { Want::Value });
                self.then(move |this| {
                    this.variables.has_cells = true;
                    this.set_home(local, Home::At(Storage::Cell(Slot(this.next_slot().0 - 1))));
                });
            }
            _ => {
                let bare = if self.is_float(self.tree[variable].ty) { Bare::Preferred } else { Bare::Allowed };
                self.evaluate(value, Want::Operand(Hold { bare, lasting: true }));
                self.soon(Task::Bind(local));
            }
        }
    }

    pub(super) fn variable_binding(&mut self, variable: Variable, value: TermId, body: TermId, want: Want) {
        self.in_scope(self.next_slot(), want, |this, want| {
            this.define(variable, value);
            this.evaluate(body, want);
        });
    }

    pub(super) fn binding(&mut self, pattern: PatternId, value: TermId, body: TermId, want: Want) {
        match self.tree[pattern] {
            Pattern::Variable(variable) => self.variable_binding(variable, value, body, want),
            Pattern::Wildcard | Pattern::Literal(Literal::Unit) => {
                self.evaluate(value, Want::Nothing);
                self.evaluate(body, want);
            }
            _ => {
                self.span = self.tree.pattern_span(pattern);
                self.matching(value, vec![crate::cc::Arm { pattern, body }], want);
            }
        }
    }
}
