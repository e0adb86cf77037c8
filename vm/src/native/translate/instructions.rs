//! What each instruction does, in outline.

use cranelift_codegen::ir::condcodes::IntCC;

use super::arithmetic::{self, Jump};
use super::values::Held;
use super::walk::{Extent, Walk};
use super::{calls, casts, expect, memory};
use crate::Builtin;
use crate::bytecode::{Instruction, Operand, Primitive, Staging};
use crate::native::recipe::Reason;
use crate::native::task::Task;
use crate::value::Word;

pub(super) fn translate(walk: &mut Walk<'_>, instruction: &Instruction) {
    use Instruction as I;
    match *instruction {
        // A loop that is compiled alone leaves the end of its frame to the interpreter.
        I::Return { .. } | I::TailCall { .. } | I::CastOnReturn { .. }
            if matches!(walk.frame().extent, Extent::Loop(_)) =>
        {
            walk.leave(Reason::Finished);
        }

        I::Push { value } => produce(walk, [value], |_, [value]| value),
        I::Store { slot, value } => {
            let ([value], slot) = (walk.take([value]), walk.local(slot));
            walk.values.path.slots[slot] = value;
            walk.age_point();
        }
        I::Drop { count } => drop_slots(walk, count),
        I::Slide { count, value } => produce(walk, [value], |walk, [value]| {
            drop_slots(walk, count);
            value
        }),
        I::Static { variable } => produce(walk, [], |walk, []| memory::read_static(walk, variable)),
        I::SetStatic { variable, value } => {
            let [value] = walk.take([value]);
            memory::write_static(walk, variable, value);
        }
        I::Global { variable } => memory::push_global(walk, variable),
        I::SetGlobal { variable, value } => effect(walk, Task::SetGlobal(variable), &[value]),

        I::Int { operator, left, right } => {
            produce(walk, [left, right], |walk, [left, right]| arithmetic::on_int(walk, operator, left, right));
        }
        I::Float { operator, left, right } => produce(walk, [left, right], |walk, [left, right]| {
            Held::Bare(arithmetic::on_float(walk, operator, left, right).expect("an operator of floats"))
        }),
        I::Dynamic { operator, left, right } => {
            let [left, right] = walk.take([left, right]);
            arithmetic::dynamic(walk, operator, left, right);
        }
        I::FloatFunction { function, value } => {
            produce(walk, [value], |walk, [value]| Held::Bare(arithmetic::float_function(walk, function, value)));
        }
        I::IntToFloat { value } => {
            produce(walk, [value], |walk, [value]| Held::Bare(arithmetic::int_to_float(walk, value)))
        }
        I::Bits { operator, left, right } => {
            produce(walk, [left, right], |walk, [left, right]| arithmetic::on_bits(walk, operator, left, right));
        }
        I::Truncate { value } => produce(walk, [value], |walk, [value]| arithmetic::truncate(walk, value)),
        I::Box { value } => produce(walk, [value], |walk, [value]| Held::Float(expect::number(walk, value))),
        I::Unbox { value } => produce(walk, [value], |walk, [value]| Held::Bare(expect::number(walk, value))),

        // The walk has joined the paths that lead to it.
        I::Label { .. } => {}
        I::Jump { target } => walk.jump(target),
        I::Branch { operands, operator, left, right, when, target } => {
            let pair = walk.take([left, right]);
            arithmetic::compare(walk, operands, operator, pair, Jump { when, target });
        }
        I::BranchUnless { value, constructor, target } => {
            let [value] = walk.take([value]);
            memory::branch_unless(walk, value, constructor, target);
        }
        I::BranchRecord { value, constructor, when, target } => {
            let [value] = walk.take([value]);
            memory::branch_record(walk, value, constructor, Jump { when, target });
        }
        I::Switch { value, first, ref targets } => {
            let [value] = walk.take([value]);
            memory::switch(walk, value, first, targets);
        }
        I::Loop { counter, target } => arithmetic::count(walk, counter, target),

        I::Frame { slots } => (0..slots).for_each(|_| walk.push(Held::Nothing)),
        I::Call { arguments, function } => calls::call(walk, arguments as usize, function),
        I::Supply { arguments, check } => calls::supply(walk, arguments as usize, check),
        I::TailCall { function, ref parts } => {
            let parts = walk.operands(parts);
            calls::tail_call(walk, function, parts);
        }
        I::Return { value } => {
            let [value] = walk.take([value]);
            calls::return_(walk, value);
        }

        I::Build { aggregate, ref parts } => {
            let parts = walk.operands(parts);
            memory::build(walk, aggregate, parts);
        }
        I::Field { object, index } => {
            produce(walk, [object], |walk, [object]| walk.values.field(object, index as usize))
        }
        I::SetField { object, index, value } => {
            let [object, value] = walk.take([object, value]);
            memory::set_field(walk, object, index as usize, value);
        }
        I::Deref { cell } => {
            let [cell] = walk.take([cell]);
            memory::read(walk, cell, None);
        }
        I::Assign { cell, value } => {
            let [cell, value] = walk.take([cell, value]);
            memory::write(walk, cell, None, value);
        }
        I::Index { array, index } => {
            let [array, index] = walk.take([array, index]);
            memory::read(walk, array, Some(index));
        }
        I::SetIndex { array, index, value } => {
            let [array, index, value] = walk.take([array, index, value]);
            memory::write(walk, array, Some(index), value);
        }
        I::Length { array } => {
            let [array] = walk.take([array]);
            memory::length(walk, array);
        }
        I::Primitive { primitive, arguments } => {
            let arguments = walk.pop(arguments as usize);
            let result = run_primitive(walk, primitive, &arguments);
            walk.push(result);
        }

        I::Cast { slot, coercion } => casts::cast(walk, slot, coercion),
        I::CastOnReturn { coercion } => calls::cast_on_return(walk, coercion),

        I::CloseScope {} => effect(walk, Task::CloseScope, &[]),
        I::Here {} => produce(walk, [], |walk, []| walk.perform(Task::Here, &[])),
        I::SetHere { scope } => effect(walk, Task::SetHere, &[scope]),
    }
}

fn produce<const N: usize>(
    walk: &mut Walk<'_>,
    operands: [Operand; N],
    compute: impl FnOnce(&mut Walk<'_>, [Held; N]) -> Held,
) {
    let operands = walk.take(operands);
    let result = compute(walk, operands);
    walk.push(result);
}

fn drop_slots(walk: &mut Walk<'_>, count: u32) {
    let slots = &mut walk.values.path.slots;
    slots.truncate(slots.len() - count as usize);
    walk.age_point();
}

fn effect(walk: &mut Walk<'_>, task: Task, operands: &[Operand]) {
    let operands = walk.operands(operands);
    walk.perform(task, &operands);
    walk.commit();
}

fn run_primitive(walk: &mut Walk<'_>, primitive: Primitive, arguments: &[Held]) -> Held {
    match primitive {
        Primitive::NewArray => memory::new_array(walk, arguments[0], arguments[1]),
        Primitive::Builtin(Builtin::StringLength) => memory::string_length(walk, arguments[0]),
        Primitive::Builtin(Builtin::Assert) => {
            let claim = walk.values.word(arguments[0]);
            let holds = walk.values.ir.compare(IntCC::Equal, claim, Word::bool(true).bits() as i64);
            walk.require(holds, Reason::Declined);
            Held::Word(walk.values.ir.word(Word::UNIT))
        }
        // These always fail, or need the driver, or may change a block before they fail.
        Primitive::NoMatch
        | Primitive::Print
        | Primitive::Host(_)
        | Primitive::Compile
        | Primitive::Staging(Staging::CloseBlock(_) | Staging::Bind | Staging::Declare | Staging::Define) => {
            walk.leave(Reason::Declined);
            Held::Dead
        }
        // Any other may write to an array, or do what must be done only once.
        _ => {
            let result = walk.perform(Task::Primitive(primitive), arguments);
            walk.commit_any_write();
            result
        }
    }
}
