//! Branches and loops.

use lariat_vm::Operator;
use lariat_vm::bytecode::{Compared, Constant, Instruction, Operand};

use super::operands::{Held, Storage};
use super::{Emitter, Want};
use crate::cc::{Literal, Term, TermId, Variable};

/// One way that a choice can go.
#[derive(Clone, Copy)]
pub enum Outcome {
    Term(TermId),
    Truth(bool),
}

impl<'a> Emitter<'a> {
    /// Plans work that may not run, so that what its checks show is forgotten after it.
    pub(super) fn conditionally(&mut self, plan: impl FnOnce(&mut Self) + 'a) {
        self.then(move |this| {
            let knowledge = this.variables.knowledge();
            plan(this);
            this.then(move |this| this.variables.forget_since(knowledge));
        });
    }

    pub(super) fn conditional(&mut self, term: TermId, want: Want) {
        match (self.tree[term], want) {
            (Term::And(first, second), Want::Branch { .. }) => self.short_circuit(first, false, second, want),
            (Term::Or(first, second), Want::Branch { .. }) => self.short_circuit(first, true, second, want),
            (Term::And(first, second), _) => self.choose(first, Outcome::Term(second), Outcome::Truth(false), want),
            (Term::Or(first, second), _) => self.choose(first, Outcome::Truth(true), Outcome::Term(second), want),
            (Term::If { condition, then, otherwise }, _) => {
                self.choose(condition, Outcome::Term(then), Outcome::Term(otherwise), want);
            }
            (other, _) => unreachable!("{other:?} is not a conditional"),
        }
    }

    /// `decisive` is the value of `first` that is the value of the whole.
    fn short_circuit(&mut self, first: TermId, decisive: bool, second: TermId, want: Want) {
        let jumps = matches!(want, Want::Branch { when, .. } if when == decisive);
        let (skip, base) = (self.new_target(), self.next_slot());
        self.evaluate(first, if jumps { want } else { Want::Branch { when: decisive, target: skip } });
        self.conditionally(move |this| this.evaluate(second, want));
        if !jumps {
            self.then(move |this| this.label(skip, base));
        }
    }

    fn outcome(&mut self, outcome: Outcome, want: Want) {
        self.conditionally(move |this| match outcome {
            Outcome::Term(term) => this.evaluate(term, want),
            Outcome::Truth(truth) => this.deliver_constant(Constant::Bool(truth), want),
        });
    }

    pub(super) fn choose(&mut self, condition: TermId, then: Outcome, otherwise: Outcome, want: Want) {
        let (base, other, end) = (self.next_slot(), self.new_target(), self.new_target());
        self.in_scope(base, want, |this, want| {
            this.evaluate(condition, Want::Branch { when: false, target: other });
            this.outcome(then, want);
            let does_nothing = |outcome: Outcome| match outcome {
                Outcome::Term(term) => matches!(this.tree[term], Term::Literal(Literal::Unit)),
                Outcome::Truth(_) => true,
            };
            if want == Want::Nothing && does_nothing(otherwise) {
                return this.then(move |this| this.label(other, base));
            }
            let joins = !matches!(want, Want::Return(_));
            this.then(move |this| {
                if joins {
                    this.emit(Instruction::Jump { target: end });
                }
                this.label(other, base);
            });
            this.outcome(otherwise, want);
            if joins {
                this.then(move |this| this.label(end, base.above(usize::from(want.pushes()))));
            }
        });
    }

    /// The test comes last, so that each iteration takes one jump.
    pub(super) fn conditional_loop(&mut self, condition: TermId, body: TermId, want: Want) {
        let (base, start, test) = (self.next_slot(), self.new_target(), self.new_target());
        self.emit(Instruction::Jump { target: test });
        self.label(start, base);
        self.conditionally(move |this| this.evaluate(body, Want::Nothing));
        self.then(move |this| this.label(test, base));
        self.evaluate(condition, Want::Branch { when: true, target: start });
        self.then(move |this| this.deliver_constant(Constant::Unit, want));
    }

    pub(super) fn counted_loop(&mut self, variable: Variable, bounds: [TermId; 2], body: TermId, want: Want) {
        let (counter, start, end) = (self.next_slot(), self.new_target(), self.new_target());
        bounds.into_iter().for_each(|bound| self.evaluate(bound, Want::Value));
        self.conditionally(move |this| {
            let (left, right) = (Operand::Local(counter), Operand::Local(counter.above(1)));
            let (operands, operator) = (Compared::Words, Operator::Greater);
            this.emit(Instruction::Branch { operands, operator, left, right, when: true, target: end });
            this.label(start, counter.above(2));
            this.bind(this.usage.variable(variable), Held::at(Storage::Local(counter)));
            this.evaluate(body, Want::Nothing);
        });
        self.then(move |this| {
            this.emit(Instruction::Loop { counter, target: start });
            this.label(end, counter);
            this.deliver_constant(Constant::Unit, want);
        });
    }
}
