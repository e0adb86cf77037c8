//! Functions and their closures.

use lariat_vm::bytecode::{Aggregate, Constant, Function, FunctionId, Instruction, Operand, Slot};

use super::assembler::Assembler;
use super::operands::{Held, Storage};
use super::unit::Job;
use super::variables::Home;
use super::want::Want;
use super::{Emitter, bindings, builtins, casts, staging};
use crate::backend::usage::{LambdaId, Local, Role};
use crate::cc::{Binding, TermId, Variable};

pub fn name_of<'a>(emitter: &Emitter<'a>, lambda: LambdaId) -> Option<&'a str> {
    let name = emitter.usage.lambda(lambda).name.and_then(|variable| emitter.tree[variable].name);
    name.map(|name| emitter.symbols.names.text(name))
}

pub fn function(emitter: &mut Emitter<'_>, job: Job, id: FunctionId) {
    match job {
        Job::Lambda(lambda) => start_lambda(emitter, lambda),
        Job::Inserter(kind, _) => staging::start_inserter(emitter, kind),
        Job::Foreign(foreign, _) => builtins::start_foreign(emitter, foreign),
    }
    emitter.run_agenda();
    emitter.unit.define(id, emitter.assembler.finish());
}

fn start_lambda(emitter: &mut Emitter<'_>, id: LambdaId) {
    let lambda = emitter.usage.lambda(id);
    let (arity, captures) = (lambda.parameters.len() as u32, lambda.capture_count() as u32);
    emitter.assembler =
        Assembler::new(Function { abstraction: lambda.abstraction, arity, captures, ..Function::default() });
    emitter.span = emitter.tree.span(lambda.term);
    emitter.variables.enter(id);
    emitter.inliner.enter(id);
    emitter.activation = emitter.unit.activation(name_of(emitter, id), None);
    for (index, parameter) in lambda.parameters.iter().enumerate() {
        if let Some(parameter) = *parameter {
            bindings::bind(emitter, parameter, Held::at(Storage::Local(Slot::FIRST_ARGUMENT.above(index))));
        }
    }
    for (index, &capture) in lambda.captures.iter().enumerate() {
        emitter.variables.set_home(capture, Home::Field(Slot::CALLEE, capture_field(emitter, id, index)));
    }
    if let Some(name) = lambda.name.map(|name| emitter.usage.variable(name))
        && matches!(emitter.usage.info(name).role, Role::Function { bare: true, .. })
    {
        emitter.variables.set_home(name, Home::At(Storage::Local(Slot::CALLEE)));
    }
    if id == LambdaId::MAIN {
        bindings::adopt_earlier_variables(emitter);
        // The main function makes no tail call, so that it is in every call stack.
        emitter.evaluate(lambda.body, Want::Value);
        emitter.then(|emitter| emitter.deliver(emitter.top(), Want::Return(None)));
    } else {
        emitter.evaluate(lambda.body, Want::Return(None));
    }
}

fn capture_field(emitter: &Emitter<'_>, lambda: LambdaId, index: usize) -> u32 {
    let lambda = emitter.usage.lambda(lambda);
    (1 + lambda.capture_count() - lambda.captures.len() + index) as u32
}

/// A function without captures has one closure, made when the unit is linked.
pub fn closed_closure(emitter: &mut Emitter<'_>, job: Job, want: Want) {
    let variable = emitter.unit.closed_closure(job, emitter.span);
    emitter.emit(Instruction::Static { variable });
    let is_term = !matches!(job, Job::Lambda(id) if emitter.usage.lambda(id).abstraction != Default::default());
    let ground = is_term.then_some(lariat_vm::coercion::GroundId::FUNCTION);
    emitter.deliver(Held { ground, ..emitter.top() }, want);
}

pub fn closure(emitter: &mut Emitter<'_>, lambda: LambdaId, want: Want) {
    closure_without(emitter, lambda, &|_| false, want);
}

/// Leaves `()` for each capture that is `missing`.
fn closure_without(emitter: &mut Emitter<'_>, id: LambdaId, missing: &dyn Fn(Local) -> bool, want: Want) {
    let lambda = emitter.usage.lambda(id);
    if lambda.is_closed() {
        return closed_closure(emitter, Job::Lambda(id), want);
    }
    lambda.constraint.into_iter().flatten().for_each(|scope| bindings::load_scope(emitter, scope, Want::OPERAND));
    for &capture in &lambda.captures {
        if missing(capture) {
            emitter.deliver_constant(Constant::Unit, Want::OPERAND)
        } else {
            bindings::load(emitter, capture, Want::OPERAND)
        }
    }
    let (aggregate, parts) = (
        Aggregate::Closure(emitter.unit.function(Job::Lambda(id), emitter.span)),
        emitter.operands.take_many(lambda.capture_count()),
    );
    emitter.produce(Instruction::Build { aggregate, parts }, want);
}

/// Binds functions that may mention one another: makes each closure, casts it, and then fills in the captures.
pub fn define_functions(emitter: &mut Emitter<'_>, variables: &[Variable]) {
    let usage = emitter.usage;
    let group: hashbrown::HashSet<Local> = variables.iter().map(|&variable| usage.variable(variable)).collect();
    let mut closures = Vec::new();
    for local in variables.iter().map(|&variable| usage.variable(variable)) {
        let Role::Function { lambda, cast, bare } = usage.info(local).role else { unreachable!("it binds a function") };
        emitter.span = emitter.tree.span(usage.lambda(lambda).term);
        emitter.unit.function(Job::Lambda(lambda), emitter.span);
        if usage.closed_function(local).is_some() {
            bindings::export(emitter, local);
            continue;
        }
        let slot = emitter.next_slot();
        closure_without(emitter, lambda, &|capture| group.contains(&capture), Want::Value);
        closures.push((lambda, slot));
        let closure = Held::at(Storage::Local(slot));
        let value = cast.filter(|_| !bare).map_or(closure, |cast| casts::coerced(emitter, closure, cast));
        bindings::bind(emitter, local, value);
    }
    for (lambda, slot) in closures {
        for (index, &capture) in
            usage.lambda(lambda).captures.iter().enumerate().filter(|(_, local)| group.contains(*local))
        {
            bindings::load(emitter, capture, Want::OPERAND);
            let (index, [value]) = (capture_field(emitter, lambda, index), emitter.operands.take());
            emitter.emit(Instruction::SetField { object: Operand::Local(slot), index, value });
        }
    }
}

pub fn recursive_bindings(emitter: &mut Emitter<'_>, bindings: &[Binding], body: TermId, want: Want) {
    emitter.in_scope(emitter.next_slot(), want, |emitter, want| {
        define_functions(emitter, &bindings.iter().map(|binding| binding.variable).collect::<Vec<_>>());
        emitter.evaluate(body, want);
    });
}
