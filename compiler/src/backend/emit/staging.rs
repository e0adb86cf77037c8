//! `lift`, and the blocks of let-insertion with the functions that they hand out.

use lariat_vm::Binder;
use lariat_vm::bytecode::{
    Abstraction, Aggregate, Constant, Function, Instruction, Operand, Primitive, Slot, Staging, TemplateId,
};
use lariat_vm::code::BlockKind;

use super::Emitter;
use super::assembler::Assembler;
use super::quotes::{push, stage};
use super::unit::Job;
use super::want::Want;
use crate::backend::quotes::Lifting;
use crate::cc::TermId;
use crate::types::ClassifierId;

pub fn lift(emitter: &mut Emitter<'_>, term: TermId, value: TermId, arrays: bool, want: Want) {
    match emitter.usage.code.lifts[&term] {
        Lifting::Copied(site) => emitter.primitive(Primitive::Staging(Staging::Lift { site, arrays }), &[value], want),
        Lifting::Shared(ty) => {
            emitter.evaluate(value, Want::OPERAND);
            emitter.then(move |emitter| {
                emitter.deliver_constant(Constant::Int(ty.index() as i64), Want::OPERAND);
                emitter.build(Aggregate::Code(TemplateId::LIFTED), 2, want);
            });
        }
    }
}

pub fn block(emitter: &mut Emitter<'_>, term: TermId, kind: BlockKind, scope: ClassifierId, body: TermId, want: Want) {
    let function = emitter.next_slot();
    emitter.evaluate(body, Want::Value);
    emitter.then(move |emitter| {
        emitter.emit(Instruction::Here {});
        let block = stage(emitter, Staging::OpenBlock(Binder::new(scope.index())), 1);
        let inserter = Aggregate::Closure(emitter.unit.function(Job::Inserter(kind, term), emitter.span));
        let argument = Instruction::Build { aggregate: inserter, parts: [Operand::Local(block)].into() };
        call_in_block(emitter, block, function, argument);
        emitter.emit(Instruction::Here {});
        stage(emitter, Staging::CloseBlock(kind), 3);
        emitter.slide_to(function);
        emitter.deliver(emitter.top(), want);
    });
}

/// Pushes the result of calling `function` on what `argument` pushes, with the block's scope as *here*.
fn call_in_block(emitter: &mut Emitter<'_>, block: Slot, function: Slot, argument: Instruction) {
    let outer = emitter.next_slot();
    emitter.emit(Instruction::Here {});
    emitter.emit(Instruction::Field { object: Operand::Local(block), index: 0 });
    emitter.emit(Instruction::SetHere { scope: Operand::Stack });
    emitter.emit(Instruction::Frame { slots: 1 });
    push(emitter, [function]);
    emitter.emit(argument);
    emitter.emit(Instruction::Call { arguments: 1, function: None });
    emitter.emit(Instruction::SetHere { scope: Operand::Local(outer) });
    emitter.slide_to(outer);
}

/// The body of `bind` or `define`, whose one capture is its block.
pub fn start_inserter(emitter: &mut Emitter<'_>, kind: BlockKind) {
    let arity = if kind == BlockKind::Let { 1 } else { 2 };
    let function = Function { abstraction: Abstraction::Inserter, arity, captures: 1, ..Function::default() };
    emitter.assembler = Assembler::new(function);
    emitter.activation = emitter.unit.activation(Some(kind.inserter()), None);
    let (first, second) = (Slot::FIRST_ARGUMENT, Slot::FIRST_ARGUMENT.above(1));
    emitter.deliver_constant(Constant::Unit, Want::Value);
    let call = stage(emitter, Staging::CallSite, 1);
    emitter.emit(Instruction::Field { object: Operand::Local(Slot::CALLEE), index: 1 });
    let block = call.above(1);
    match kind {
        BlockKind::Let => {
            push(emitter, [first]);
            stage(emitter, Staging::Bind, 3);
        }
        BlockKind::LetRec => {
            push(emitter, [call, block, first, second]);
            let variable = stage(emitter, Staging::Declare, 4);
            call_in_block(emitter, block, second, Instruction::Push { value: Operand::Local(variable) });
            stage(emitter, Staging::Define, 4);
        }
    }
    emitter.deliver(emitter.top(), Want::Return(None));
}
