//! Functions and their closures.

use lariat_vm::bytecode::{
    Activation, ActivationId, Aggregate, Constant, Function, FunctionId, Instruction, Operand, Origin, Slot, Static,
};

use super::assembler::Assembler;
use super::builtins::Foreign;
use super::operands::{Held, Storage};
use super::variables::{Home, Knowledge};
use super::{Emitter, Want};
use crate::backend::usage::{LambdaId, Local, Role};
use crate::cc::{Binding, TermId, Variable};

/// What a function of the unit is made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Job {
    Lambda(LambdaId),
    /// A built-in or registered function that is used as a value. Each mention has its own, to be the place of its faults.
    Foreign(Foreign, TermId),
}

impl<'a> Emitter<'a> {
    /// The first use of a function puts it in line to be emitted.
    pub(super) fn function_id(&mut self, job: Job) -> FunctionId {
        let origin = self.origin();
        let (id, _) = *self.functions.entry(job).or_insert_with(|| {
            let id = FunctionId::new(self.unit.functions.len());
            // Until it is emitted, the function holds only the place of this use, which a `Foreign` one takes as its own.
            self.unit.functions.push(Function { origins: vec![origin], ..Function::default() });
            self.jobs.push((job, id));
            (id, None)
        });
        id
    }

    pub(super) fn activate(&mut self, name: Option<&str>, inlined_at: Option<Origin>) {
        self.activation = ActivationId::new(self.unit.activations.len());
        self.unit.activations.push(Activation { name: name.map(Into::into), inlined_at });
    }

    pub(super) fn name_of(&self, lambda: LambdaId) -> Option<&'a str> {
        let name = self.usage.lambda(lambda).name.and_then(|variable| self.tree[variable].name);
        name.map(|name| self.symbols.names.text(name))
    }

    pub(super) fn function(&mut self, job: Job, id: FunctionId) {
        self.variables.forget_since(Knowledge::default());
        self.variables.has_cells = false;
        match job {
            Job::Lambda(lambda) => self.start_lambda(lambda),
            Job::Foreign(foreign, _) => {
                self.span = self.unit.functions[id.index()].origins[0].span;
                self.start_foreign(foreign);
            }
        }
        self.run_agenda();
        self.unit.functions[id.index()] = std::mem::take(&mut self.assembler.function);
    }

    fn start_lambda(&mut self, id: LambdaId) {
        let lambda = self.usage.lambda(id);
        let (arity, captures) = (lambda.parameters.len() as u32, lambda.capture_count() as u32);
        self.assembler =
            Assembler::new(Function { abstraction: lambda.abstraction, arity, captures, ..Function::default() });
        (self.lambdas, self.span) = (vec![id], self.tree.span(lambda.term));
        self.activate(self.name_of(id), None);
        for (index, parameter) in lambda.parameters.iter().enumerate() {
            if let Some(parameter) = *parameter {
                self.bind(parameter, Held::at(Storage::Local(Slot::FIRST_ARGUMENT.above(index))));
            }
        }
        for (index, &capture) in lambda.captures.iter().enumerate() {
            self.set_home(capture, Home::Field(Slot::CALLEE, self.capture_field(id, index)));
        }
        if let Some(name) = lambda.name.map(|name| self.usage.variable(name))
            && matches!(self.usage.info(name).role, Role::Function { bare: true, .. })
        {
            self.set_home(name, Home::At(Storage::Local(Slot::CALLEE)));
        }
        if id == LambdaId::MAIN {
            // The main function makes no tail call, so that it is in every call stack.
            self.evaluate(lambda.body, Want::Value);
            self.then(|this| this.deliver(this.top(), Want::Return(None)));
        } else {
            self.evaluate(lambda.body, Want::Return(None));
        }
    }

    fn capture_field(&self, lambda: LambdaId, index: usize) -> u32 {
        let lambda = self.usage.lambda(lambda);
        (1 + lambda.capture_count() - lambda.captures.len() + index) as u32
    }

    /// A function without captures has one closure, made when the unit is linked.
    pub(super) fn closed_closure(&mut self, job: Job, want: Want) {
        let id = self.function_id(job);
        let variable = self.functions[&job].1.unwrap_or_else(|| self.new_static(Static::Closure(id)));
        self.functions.insert(job, (id, Some(variable)));
        self.emit(Instruction::Static { variable });
        let is_term = !matches!(job, Job::Lambda(id) if self.usage.lambda(id).abstraction != Default::default());
        let ground = is_term.then_some(lariat_vm::coercion::GroundId::FUNCTION);
        self.deliver(Held { ground, ..self.top() }, want);
    }

    pub(super) fn closure(&mut self, lambda: LambdaId, want: Want) {
        self.closure_without(lambda, &|_| false, want);
    }

    /// Leaves `()` for each capture that is `missing`.
    fn closure_without(&mut self, id: LambdaId, missing: &dyn Fn(Local) -> bool, want: Want) {
        let lambda = self.usage.lambda(id);
        if lambda.is_closed() {
            return self.closed_closure(Job::Lambda(id), want);
        }
        lambda.constraint.into_iter().flatten().for_each(|scope| self.load_scope(scope, Want::OPERAND));
        for &capture in &lambda.captures {
            if missing(capture) {
                self.deliver_constant(Constant::Unit, Want::OPERAND)
            } else {
                self.load(capture, Want::OPERAND)
            }
        }
        let (aggregate, parts) =
            (Aggregate::Closure(self.function_id(Job::Lambda(id))), self.take_many(lambda.capture_count()));
        self.produce(Instruction::Build { aggregate, parts }, want);
    }

    /// Binds functions that may mention one another: makes each closure, casts it, and then fills in the captures.
    pub(super) fn define_functions(&mut self, variables: &[Variable]) {
        let usage = self.usage;
        let group: hashbrown::HashSet<Local> = variables.iter().map(|&variable| usage.variable(variable)).collect();
        let mut closures = Vec::new();
        for local in variables.iter().map(|&variable| usage.variable(variable)) {
            let Role::Function { lambda, cast, bare } = usage.info(local).role else {
                unreachable!("it binds a function")
            };
            self.span = self.tree.span(usage.lambda(lambda).term);
            self.function_id(Job::Lambda(lambda));
            if usage.closed_function(local).is_some() {
                self.export(local);
                continue;
            }
            let slot = self.next_slot();
            self.closure_without(lambda, &|capture| group.contains(&capture), Want::Value);
            closures.push((lambda, slot));
            let closure = Held::at(Storage::Local(slot));
            let value = cast.filter(|_| !bare).map_or(closure, |cast| self.coerced(closure, cast));
            self.bind(local, value);
        }
        for (lambda, slot) in closures {
            for (index, &capture) in
                usage.lambda(lambda).captures.iter().enumerate().filter(|(_, local)| group.contains(*local))
            {
                self.load(capture, Want::OPERAND);
                let (index, [value]) = (self.capture_field(lambda, index), self.take());
                self.emit(Instruction::SetField { object: Operand::Local(slot), index, value });
            }
        }
    }

    pub(super) fn recursive_bindings(&mut self, bindings: &[Binding], body: TermId, want: Want) {
        self.in_scope(self.next_slot(), want, |this, want| {
            this.define_functions(&bindings.iter().map(|binding| binding.variable).collect::<Vec<_>>());
            this.evaluate(body, want);
        });
    }
}
