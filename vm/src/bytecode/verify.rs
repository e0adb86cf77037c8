//! Checks stack depth, jump targets and operand ranges. Debug builds check every unit that they link.

use std::hash::{BuildHasher, RandomState};

use super::*;
use crate::tables::Tables;

fn require(holds: bool, problem: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(problem) }
}

impl Unit {
    pub fn verify(&self, tables: &Tables) -> Result<(), String> {
        for (index, function) in self.functions.iter().enumerate() {
            let mut verifier = Verifier::new(self, function, tables);
            for (at, instruction) in function.code.iter().enumerate() {
                verifier
                    .step(instruction)
                    .map_err(|why| format!("function {index} at {at}, {instruction:?}: {why}"))?;
            }
            verifier.finish().map_err(|why| format!("function {index}: {why}"))?;
        }
        Ok(())
    }
}

struct Verifier<'a> {
    unit: &'a Unit,
    function: &'a Function,
    tables: &'a Tables,
    shape: StackShape,
    /// For each height, a hash of the contents up to it, so that two shapes compare in one step.
    digests: Vec<u64>,
    hasher: RandomState,
    /// The height of each target, and the digest that every way to it must have.
    targets: Vec<(Option<usize>, Option<u64>)>,
    reachable: bool,
}

impl<'a> Verifier<'a> {
    fn new(unit: &'a Unit, function: &'a Function, tables: &'a Tables) -> Self {
        let mut targets = vec![(None, None); function.targets as usize];
        for instruction in &function.code {
            if let Instruction::Label { target, height } = *instruction
                && let Some((known, _)) = targets.get_mut(target.index())
            {
                *known = Some(height as usize);
            }
        }
        let (shape, hasher) = (StackShape::on_entry(function), RandomState::new());
        let mut verifier =
            Verifier { unit, function, tables, shape, digests: vec![0], hasher, targets, reachable: true };
        verifier.digest_from(0);
        verifier
    }

    fn digest_from(&mut self, kept: usize) {
        self.digests.truncate(kept + 1);
        for index in kept..self.shape.height() {
            self.digests.push(self.hasher.hash_one((self.digests[index], self.shape.slots()[index])));
        }
    }

    fn step(&mut self, instruction: &Instruction) -> Result<(), &'static str> {
        let (pops, outcome) = instruction.effect(&self.tables.descriptors);
        let floor = Slot::FIRST_ARGUMENT.index() + self.function.arity as usize;
        require(self.shape.height() >= floor + pops, "pops more than was pushed")?;
        let fields = instruction.fields();
        let mut next_popped =
            self.shape.height() - fields.iter().filter(|f| matches!(f, Field::Operand(Operand::Stack))).count();
        for field in &fields {
            let content = match *field {
                Field::Operand(Operand::Stack) => {
                    next_popped += 1;
                    self.shape.slots()[next_popped - 1]
                }
                Field::Operand(Operand::Local(slot)) | Field::Slot(slot) => {
                    *self.shape.slots().get(slot.index()).ok_or("names a slot above the stack")?
                }
                Field::Operand(Operand::Constant(id)) => {
                    let constant = self.unit.constants.get(id.index()).ok_or("names no constant")?;
                    require(constant.is_immediate() || reads_floats(instruction), "takes a float that needs a box")?;
                    continue;
                }
                _ => {
                    self.check_range(field, self.shape.height() - pops)?;
                    continue;
                }
            };
            let moves =
                matches!(instruction, Instruction::Push { .. } | Instruction::Slide { .. } | Instruction::Store { .. });
            require(content != Content::Reserved, "reads a reserved slot")?;
            require(content == Content::Value || moves || reads_floats(instruction), "takes a bare float as a value")?;
        }
        self.check_particulars(instruction, pops)?;
        let kept = self.shape.step(instruction, &self.tables.descriptors);
        self.digest_from(kept);
        self.reachable =
            outcome != Outcome::Leaves && (self.reachable || matches!(instruction, Instruction::Label { .. }));
        Ok(())
    }

    fn check_range(&mut self, field: &Field<'_>, height: usize) -> Result<(), &'static str> {
        match *field {
            Field::Static(id) => require(id.index() < self.unit.statics.len(), "names no static"),
            Field::Function(id) | Field::Aggregate(Aggregate::Closure(id)) => {
                require(id.index() < self.unit.functions.len(), "names no function")
            }
            Field::Constructor(tag) | Field::Aggregate(Aggregate::Variant(tag)) => {
                require(tag.index() < self.tables.constructors.len(), "names no constructor")
            }
            Field::Target(target) => {
                let (wanted, digest) = self.targets.get_mut(target.index()).ok_or("names no target")?;
                let wanted = wanted.ok_or("jumps to a target with no label")?;
                require(wanted <= height, "reaches a label with too few slots")?;
                require(
                    *digest.get_or_insert(self.digests[wanted]) == self.digests[wanted],
                    "reaches a label with other contents",
                )
            }
            _ => Ok(()),
        }
    }

    fn check_particulars(&self, instruction: &Instruction, pops: usize) -> Result<(), &'static str> {
        let popped = &self.shape.slots()[self.shape.height() - pops..];
        let all_values = |slots: &[Content]| slots.iter().all(|&content| content == Content::Value);
        let callee = |id: FunctionId| &self.unit.functions[id.index()];
        match *instruction {
            Instruction::Store { slot, value } => require(
                self.shape.content(value) == self.shape.content(Operand::Local(slot)),
                "changes a slot's content",
            ),
            Instruction::Loop { counter, .. } => require(counter.index() + 1 < self.shape.height(), "has no bound"),
            Instruction::Call { arguments, function } => {
                require(function.is_none_or(|id| callee(id).arity == arguments), "has the wrong number of arguments")?;
                let unset = 1 + usize::from(function.is_some_and(|id| callee(id).captures == 0));
                require(popped[0] == Content::Reserved && all_values(&popped[unset..]), "has a malformed frame")
            }
            Instruction::Supply { arguments, .. } => {
                let frame = self.shape.height().checked_sub(arguments as usize + 1).ok_or("has no frame")?;
                require(all_values(&self.shape.slots()[frame..]), "has a malformed frame")
            }
            Instruction::TailCall { function: Some(id), ref parts } => {
                let wanted = callee(id).arity as usize + usize::from(callee(id).captures > 0);
                require(parts.len() == wanted, "has the wrong number of arguments")
            }
            Instruction::Build { aggregate: Aggregate::Closure(id), ref parts } => {
                require(parts.len() == callee(id).captures as usize, "has the wrong number of captures")
            }
            Instruction::Primitive { .. } | Instruction::Cast { .. } | Instruction::CastOnReturn { .. } => {
                require(all_values(popped), "pops what is not a value")
            }
            _ => Ok(()),
        }
    }

    fn finish(&self) -> Result<(), &'static str> {
        require(self.function.origins.len() == self.function.code.len(), "lacks origins")?;
        require(!self.reachable, "runs off its end")
    }
}

fn reads_floats(instruction: &Instruction) -> bool {
    use Instruction::{Box, Branch, Float, FloatFunction, Truncate, Unbox};
    matches!(
        instruction,
        Float { .. }
            | FloatFunction { .. }
            | Truncate { .. }
            | Box { .. }
            | Unbox { .. }
            | Branch { operands: Compared::Floats, .. }
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn problem(code: Vec<Instruction>) -> String {
        let origin = Origin { span: Span::default(), activation: ActivationId::new(0) };
        let function =
            Function { arity: 1, origins: vec![origin; code.len()], code, targets: 1, ..Function::default() };
        Unit { functions: vec![function], ..Unit::default() }.verify(&Tables::default()).err().unwrap_or_default()
    }

    #[test]
    fn faulty_bytecode_is_named() {
        let (argument, target) = (Operand::Local(Slot::FIRST_ARGUMENT), Target::new(0));
        let leave = |value: Operand| Instruction::Return { value };
        assert_eq!(problem(vec![leave(argument)]), "");
        assert!(problem(vec![leave(Operand::Stack)]).ends_with("pops more than was pushed"));
        assert!(problem(vec![leave(Operand::Local(Slot(3)))]).ends_with("names a slot above the stack"));
        assert!(problem(vec![leave(Operand::Constant(ConstantId::new(0)))]).ends_with("names no constant"));
        assert!(problem(vec![Instruction::Jump { target }]).ends_with("jumps to a target with no label"));
        assert!(problem(vec![Instruction::Push { value: argument }]).ends_with("runs off its end"));
        let unboxed = vec![Instruction::Unbox { value: argument }, leave(Operand::Stack)];
        assert!(problem(unboxed).ends_with("takes a bare float as a value"));
        let short = vec![Instruction::Jump { target }, Instruction::Label { target, height: 4 }, leave(argument)];
        assert!(problem(short).ends_with("reaches a label with too few slots"));
    }
}
