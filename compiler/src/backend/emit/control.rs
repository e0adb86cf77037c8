//! Branches and loops.

use lariat_vm::Operator;
use lariat_vm::bytecode::{Compared, Constant, Instruction, Operand};

use super::operands::{Held, Storage};
use super::want::Want;
use super::{Emitter, bindings};
use crate::cc::{Literal, Term, TermId, Variable};

/// One way that a choice can go.
#[derive(Clone, Copy)]
pub enum Outcome {
    Term(TermId),
    Truth(bool),
}

/// `first && second` or `first || second`. `decisive` is the value of `first` that is the value of the whole.
pub fn short_circuit(emitter: &mut Emitter<'_>, first: TermId, decisive: bool, second: TermId, want: Want) {
    if !matches!(want, Want::Branch { .. }) {
        let (decided, undecided) = (Outcome::Truth(decisive), Outcome::Term(second));
        let (then, otherwise) = if decisive { (decided, undecided) } else { (undecided, decided) };
        return choose(emitter, first, then, otherwise, want);
    }
    let jumps = matches!(want, Want::Branch { when, .. } if when == decisive);
    let (skip, base) = (emitter.assembler.new_target(), emitter.next_slot());
    emitter.evaluate(first, if jumps { want } else { Want::Branch { when: decisive, target: skip } });
    emitter.conditionally(move |emitter| emitter.evaluate(second, want));
    if !jumps {
        emitter.then(move |emitter| emitter.label(skip, base));
    }
}

fn outcome(emitter: &mut Emitter<'_>, outcome: Outcome, want: Want) {
    emitter.conditionally(move |emitter| match outcome {
        Outcome::Term(term) => emitter.evaluate(term, want),
        Outcome::Truth(truth) => emitter.deliver_constant(Constant::Bool(truth), want),
    });
}

pub fn choose(emitter: &mut Emitter<'_>, condition: TermId, then: Outcome, otherwise: Outcome, want: Want) {
    let (base, other, end) = (emitter.next_slot(), emitter.assembler.new_target(), emitter.assembler.new_target());
    emitter.in_scope(base, want, |emitter, want| {
        emitter.evaluate(condition, Want::Branch { when: false, target: other });
        outcome(emitter, then, want);
        let does_nothing = |outcome: Outcome| match outcome {
            Outcome::Term(term) => matches!(emitter.tree[term], Term::Literal(Literal::Unit)),
            Outcome::Truth(_) => true,
        };
        if want == Want::Nothing && does_nothing(otherwise) {
            return emitter.then(move |emitter| emitter.label(other, base));
        }
        let joins = !matches!(want, Want::Return(_));
        emitter.then(move |emitter| {
            if joins {
                emitter.emit(Instruction::Jump { target: end });
            }
            emitter.label(other, base);
        });
        outcome(emitter, otherwise, want);
        if joins {
            emitter.then(move |emitter| emitter.label(end, base.above(usize::from(want.pushes()))));
        }
    });
}

/// The test comes last, so that each iteration takes one jump.
pub fn conditional_loop(emitter: &mut Emitter<'_>, condition: TermId, body: TermId, want: Want) {
    let (base, start, test) = (emitter.next_slot(), emitter.assembler.new_target(), emitter.assembler.new_target());
    emitter.emit(Instruction::Jump { target: test });
    emitter.label(start, base);
    emitter.conditionally(move |emitter| emitter.evaluate(body, Want::Nothing));
    emitter.then(move |emitter| emitter.label(test, base));
    emitter.evaluate(condition, Want::Branch { when: true, target: start });
    emitter.then(move |emitter| emitter.deliver_constant(Constant::Unit, want));
}

pub fn counted_loop(emitter: &mut Emitter<'_>, variable: Variable, bounds: [TermId; 2], body: TermId, want: Want) {
    let (counter, start, end) = (emitter.next_slot(), emitter.assembler.new_target(), emitter.assembler.new_target());
    bounds.into_iter().for_each(|bound| emitter.evaluate(bound, Want::Value));
    emitter.conditionally(move |emitter| {
        let (left, right) = (Operand::Local(counter), Operand::Local(counter.above(1)));
        let (operands, operator) = (Compared::Words, Operator::Greater);
        emitter.emit(Instruction::Branch { operands, operator, left, right, when: true, target: end });
        emitter.label(start, counter.above(2));
        bindings::bind(emitter, emitter.usage.variable(variable), Held::at(Storage::Local(counter)));
        emitter.evaluate(body, Want::Nothing);
    });
    emitter.then(move |emitter| {
        emitter.emit(Instruction::Loop { counter, target: start });
        emitter.label(end, counter);
        emitter.deliver_constant(Constant::Unit, want);
    });
}
