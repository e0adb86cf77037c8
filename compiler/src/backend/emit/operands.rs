//! Values on their way to the instruction that uses them. A local or a constant is not pushed, but named by that
//! instruction.

use lariat_vm::bytecode::{Compared, Constant, ConstantId, Content, Instruction, Operand, Slot};
use lariat_vm::coercion::GroundId;
use lariat_vm::{Base, Operator};

use super::{Bare, Emitter, Hold, Task, Want};
use crate::backend::usage::Local;
use crate::cc::{Term, TermId};

/// How many terms `may_assign` looks at before it gives up.
const LOOK_AHEAD: usize = 24;
/// Later constants get an entry for each use, since a table that outgrows the cache costs more than it saves.
const SHARED_CONSTANTS: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Storage {
    /// A temporary, which its user pops.
    Stack(Slot),
    Local(Slot),
    /// A local that may be assigned.
    Cell(Slot),
    Constant(ConstantId),
}

#[derive(Clone, Copy, Debug)]
pub struct Held {
    pub place: Storage,
    /// Its ground type, if that is known.
    pub ground: Option<GroundId>,
    /// The variable that it is the value of, which a check then says something about.
    pub variable: Option<Local>,
}

impl Storage {
    pub fn operand(self) -> Operand {
        match self {
            Storage::Stack(_) => Operand::Stack,
            Storage::Local(slot) | Storage::Cell(slot) => Operand::Local(slot),
            Storage::Constant(id) => Operand::Constant(id),
        }
    }
}

impl Held {
    pub fn at(place: Storage) -> Held {
        Held { place, ground: None, variable: None }
    }

    pub fn slot(self) -> Option<Slot> {
        match self.place {
            Storage::Stack(slot) | Storage::Local(slot) | Storage::Cell(slot) => Some(slot),
            Storage::Constant(_) => None,
        }
    }
}

impl Want {
    /// A value that is used before anything else runs.
    pub const OPERAND: Want = Want::Operand(Hold { bare: Bare::Never, lasting: false });
    /// A value that is kept, in whichever form it comes.
    pub const KEPT: Want = Want::Operand(Hold { bare: Bare::Allowed, lasting: true });

    fn within_scope(self) -> Want {
        match self {
            Want::Operand(Hold { bare: Bare::Preferred, .. }) => Want::Float,
            Want::Operand(_) => Want::Value,
            other => other,
        }
    }

    pub fn pushes(self) -> bool {
        matches!(self, Want::Value | Want::Float)
    }
}

impl<'a> Emitter<'a> {
    fn constant_id(&mut self, constant: Constant) -> ConstantId {
        if let Some(&known) = self.constants.get(&constant) {
            return known;
        }
        let id = ConstantId::new(self.unit.constants.len());
        lariat_vm::pages::push(&mut self.unit.constants, constant);
        if self.constants.len() < SHARED_CONSTANTS {
            self.constants.insert(constant, id);
        }
        id
    }

    pub(super) fn constant(&mut self, constant: Constant) -> Operand {
        Operand::Constant(self.constant_id(constant))
    }

    pub(super) fn top(&self) -> Held {
        Held::at(Storage::Stack(Slot(self.next_slot().0 - 1)))
    }

    pub(super) fn is_bare(&self, place: Storage) -> bool {
        match place {
            Storage::Constant(id) => !self.unit.constants[id.index()].is_immediate(),
            Storage::Stack(slot) | Storage::Local(slot) | Storage::Cell(slot) => {
                self.assembler.shape.slots()[slot.index()] == Content::Float
            }
        }
    }

    pub(super) fn take_held(&mut self) -> Held {
        self.held.pop().expect("an operand was evaluated")
    }

    /// The last `N` held operands, in order.
    pub(super) fn take<const N: usize>(&mut self) -> [Operand; N] {
        let start = self.held.len() - N;
        let operands = std::array::from_fn(|index| self.held[start + index].place.operand());
        self.held.truncate(start);
        operands
    }

    pub(super) fn take_many(&mut self, count: usize) -> Box<[Operand]> {
        self.held.drain(self.held.len() - count..).map(|held| held.place.operand()).collect()
    }

    /// Plans the operands of one instruction.
    pub(super) fn evaluate_operands(&mut self, terms: &[TermId], bare: Bare) {
        // Any operand before the last one that may assign must be a copy. A long list is simply all copies.
        let assigns = |index: usize| terms.len() > LOOK_AHEAD || self.may_assign(terms[index]);
        let last_assignment = (1..terms.len()).rev().find(|&index| assigns(index)).unwrap_or(0);
        for (index, &term) in terms.iter().enumerate() {
            self.evaluate(term, Want::Operand(Hold { bare, lasting: index < last_assignment }));
        }
    }

    /// Whether a term may assign a cell that is a local. No other function can.
    pub(super) fn may_assign(&self, term: TermId) -> bool {
        if !self.variables.has_cells {
            return false;
        }
        let mut pending = smallvec::SmallVec::<[TermId; 8]>::from_slice(&[term]);
        for _ in 0..LOOK_AHEAD {
            let Some(term) = pending.pop() else { return false };
            if matches!(self.tree[term], Term::Assign { .. }) {
                break;
            }
            pending.extend(self.tree.children(term));
        }
        true
    }

    /// Emits an instruction that pushes a term's value.
    pub(super) fn produce(&mut self, instruction: Instruction, want: Want) {
        self.emit(instruction);
        self.deliver(self.top(), want);
    }

    pub(super) fn deliver_constant(&mut self, constant: Constant, want: Want) {
        let base = match constant {
            _ if want == Want::Nothing => return,
            Constant::Int(_) => Some(Base::Int),
            Constant::Float(_) => Some(Base::Float),
            Constant::Bool(_) => Some(Base::Bool),
            Constant::Unit => Some(Base::Unit),
            Constant::Constructor(_) | Constant::EmptyScope => None,
        };
        let place = Storage::Constant(self.constant_id(constant));
        self.deliver(Held { place, ground: base.map(GroundId::base), variable: None }, want);
    }

    /// Emits an instruction that pushes nothing, for a term whose value is `()`.
    pub(super) fn perform(&mut self, instruction: Instruction, want: Want) {
        self.emit(instruction);
        self.deliver_constant(Constant::Unit, want);
    }

    /// The same value as a temporary, and in the same form.
    pub(super) fn pushed(&mut self, held: Held) -> Held {
        if matches!(held.place, Storage::Stack(_)) {
            return held;
        }
        let value = held.place.operand();
        let needs_form = matches!(held.place, Storage::Constant(_)) && self.is_bare(held.place);
        self.emit(if needs_form { Instruction::Unbox { value } } else { Instruction::Push { value } });
        Held { place: self.top().place, ..held }
    }

    /// The same value, but not as a bare float. A temporary must be the top of the stack.
    pub(super) fn boxed(&mut self, held: Held) -> Held {
        if !self.is_bare(held.place) {
            return held;
        }
        let value = held.place.operand();
        self.emit(Instruction::Box { value });
        Held { place: self.top().place, ground: Some(GroundId::base(Base::Float)), ..held }
    }

    /// Does with a value what is wanted. This emits at once, and plans nothing.
    #[inline]
    pub(super) fn deliver(&mut self, held: Held, want: Want) {
        let is_ready = matches!(held.place, Storage::Stack(_) | Storage::Local(_)) && !self.is_bare(held.place);
        if is_ready && matches!(want, Want::Operand(_)) { self.held.push(held) } else { self.convert(held, want) }
    }

    fn convert(&mut self, held: Held, want: Want) {
        match want {
            Want::Nothing => {
                if let Storage::Stack(slot) = held.place {
                    self.drop_from(slot);
                }
            }
            Want::Value => {
                let held = self.boxed(held);
                self.pushed(held);
            }
            Want::Float if self.is_bare(held.place) => _ = self.pushed(held),
            Want::Float => {
                let value = held.place.operand();
                self.emit(Instruction::Unbox { value });
            }
            Want::Operand(Hold { bare, lasting }) => {
                let held = if bare == Bare::Never { self.boxed(held) } else { held };
                let held = if lasting && matches!(held.place, Storage::Cell(_)) { self.pushed(held) } else { held };
                self.held.push(held);
            }
            Want::Return(cast) => {
                let held = cast.map_or(held, |cast| self.coerced(held, cast));
                let held = self.boxed(held);
                let value = held.place.operand();
                self.emit(Instruction::Return { value });
            }
            Want::Branch { when, target } => match self.boxed(held).place {
                Storage::Constant(id) if self.unit.constants[id.index()] == Constant::Bool(when) => {
                    self.emit(Instruction::Jump { target })
                }
                Storage::Constant(_) => {}
                place => {
                    let (left, right) = (place.operand(), self.constant(Constant::Bool(true)));
                    self.emit(Instruction::Branch {
                        operands: Compared::Words,
                        operator: Operator::Equal,
                        left,
                        right,
                        when,
                        target,
                    });
                }
            },
        }
    }

    /// Plans a term that has locals of its own, or more than one way out. `plan` is given a want that is never for an
    /// operand, and the locals that it leaves from `base` up are dropped after it. Unless the want is for an operand, the
    /// caller must plan nothing more, since that drop may be left to an enclosing scope.
    pub(super) fn in_scope(&mut self, base: Slot, want: Want, plan: impl FnOnce(&mut Self, Want)) {
        plan(self, want.within_scope());
        // The end of a scope that comes next drops these locals too, so a chain of `let`s keeps the agenda short.
        let is_covered = matches!(self.agenda.last(), Some(Task::EndScope(_, outer)) if outer.within_scope() == want);
        if !is_covered {
            self.planned.push(Task::EndScope(base, want));
        }
    }

    pub(super) fn end_scope(&mut self, base: Slot, want: Want) {
        if want.within_scope().pushes() {
            self.slide_to(base)
        } else {
            self.drop_from(base)
        }
        if want.within_scope() != want {
            self.deliver(self.top(), want);
        }
    }
}
