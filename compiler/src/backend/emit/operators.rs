//! Arithmetic and comparisons.

use lariat_vm::bytecode::{Compared, Constant, FloatFunction, Instruction, Primitive};
use lariat_vm::coercion::GroundId;
use lariat_vm::{Base, Operator};

use super::control::Outcome;
use super::operands::Held;
use super::{Bare, Emitter, Task, Want};
use crate::cc::{Term, TermId};

impl Emitter<'_> {
    pub(super) fn operator(&mut self, term: TermId, want: Want) {
        let bare = |base: Base| if base == Base::Float { Bare::Preferred } else { Bare::Never };
        match self.tree[term] {
            Term::Binary(Operator::Concatenate, ..) => return self.concatenation(term, want),
            Term::DynamicBinary(Operator::Concatenate, left, right) => {
                return self.primitive(Primitive::Concatenate, &[left, right], want);
            }
            Term::Binary(operator, ..) | Term::DynamicBinary(operator, ..)
                if operator.is_comparison() && !matches!(want, Want::Branch { .. }) =>
            {
                return self.choose(term, Outcome::Truth(true), Outcome::Truth(false), want);
            }
            Term::Binary(_, base, left, right) => self.evaluate_operands(&[left, right], bare(base)),
            Term::DynamicBinary(_, left, right) => self.evaluate_operands(&[left, right], Bare::Never),
            Term::Negate(base, operand) => self.evaluate_operands(&[operand], bare(base)),
            other => unreachable!("{other:?} is not an operator"),
        }
        self.soon(Task::Finish(term, want));
    }

    /// Evaluates the pieces of a chain of `^` in order, but joins them as a balanced tree, so that a long chain does
    /// not copy its start again for each piece.
    fn concatenation(&mut self, chain: TermId, want: Want) {
        let (mut pending, mut pieces) = (vec![chain], 0_u32);
        while let Some(term) = pending.pop() {
            if let Term::Binary(Operator::Concatenate, _, left, right) = self.tree[term] {
                pending.extend([right, left]);
                continue;
            }
            self.evaluate(term, Want::Value);
            // The stack holds one string for each set bit of `pieces`.
            let joins = if pending.is_empty() { pieces.count_ones() } else { pieces.trailing_ones() };
            for join in 1..=joins {
                let want = if pending.is_empty() && join == joins { want } else { Want::Value };
                let join = Instruction::Primitive { primitive: Primitive::Concatenate, arguments: 2 };
                self.then(move |this| this.produce(join, want));
            }
            pieces += 1;
        }
    }

    pub(super) fn finish_operator(&mut self, term: TermId, want: Want) {
        match self.tree[term] {
            Term::Binary(operator, base, ..) => self.binary(operator, Some(base), want),
            Term::DynamicBinary(operator, ..) => self.dynamic_binary(operator, want),
            Term::Negate(Base::Float, _) => {
                let [value] = self.take();
                self.produce(Instruction::FloatFunction { function: FloatFunction::Negate, value }, want);
            }
            _ => {
                let (left, [right]) = (self.constant(Constant::Int(0)), self.take());
                self.produce(Instruction::Int { operator: Operator::Subtract, left, right }, want);
            }
        }
    }

    /// Once the operator has run, both operands and an arithmetic result have the type of whichever was known.
    fn dynamic_binary(&mut self, operator: Operator, want: Want) {
        let operands = [self.held[self.held.len() - 2], self.held[self.held.len() - 1]];
        let fits = |base: &Base| self.mode.removes_casts() && operator.operand_types().contains(base);
        let known = |held: Held| held.ground.and_then(GroundId::as_base).filter(fits);
        let (left, right) = (known(operands[0]), known(operands[1]));
        let only = Some(operator.operand_types()).filter(|types| types.len() == 1).map(|types| types[0]);
        let (both, ground) = (left.filter(|_| left == right), left.or(right).or(only).map(GroundId::base));
        for (variable, ground) in operands.iter().filter_map(|held| held.variable.zip(ground)) {
            self.variables.learn(variable, ground);
        }
        if operator.is_comparison() {
            return self.binary(operator, both, want);
        }
        self.binary(operator, both, Want::KEPT);
        let result = self.take_held();
        self.deliver(Held { ground, ..result }, want);
    }

    /// With no type, the tags of the operands decide.
    fn binary(&mut self, operator: Operator, base: Option<Base>, want: Want) {
        let [left, right] = self.take();
        match (base, want) {
            (_, Want::Branch { when, target }) if operator.is_comparison() => {
                let operands = base.map_or(Compared::Dynamic, compared);
                self.emit(Instruction::Branch { operands, operator, left, right, when, target });
            }
            (Some(Base::Float), _) => self.produce(Instruction::Float { operator, left, right }, want),
            (Some(_), _) => self.produce(Instruction::Int { operator, left, right }, want),
            (None, _) => self.produce(Instruction::Dynamic { operator, left, right }, want),
        }
    }
}

pub fn compared(base: Base) -> Compared {
    match base {
        Base::Float => Compared::Floats,
        Base::String => Compared::Strings,
        Base::Int | Base::Bool | Base::Unit => Compared::Words,
    }
}
