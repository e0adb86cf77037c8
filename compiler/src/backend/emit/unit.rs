//! The tables that all the functions of a unit share, and the queue of functions that are yet to be emitted.

use std::ops::Index;

use hashbrown::HashMap;
use lariat_vm::bytecode::{
    Activation, ActivationId, Constant, ConstantId, Function, FunctionId, Origin, Static, StaticId, Unit,
};
use lariat_vm::code::BlockKind;
use lariat_vm::{Span, pages};

use crate::backend::usage::{LambdaId, Local};
use crate::cc::{StringId, TermId};
use crate::foreign::Foreign;
use crate::symbols::Name;

/// Later constants get an entry for each use, since a table that outgrows the cache costs more than it saves.
const SHARED_CONSTANTS: usize = 1024;

/// What a function of the unit is made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Job {
    Lambda(LambdaId),
    /// A built-in or registered function that is used as a value. Each mention has its own, to be the place of its
    /// faults.
    Foreign(Foreign, TermId),
    /// The `bind` or `define` of this block.
    Inserter(BlockKind, TermId),
}

/// What a static, one of the unit's own variables, is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Purpose {
    /// A string literal, made once when the unit is linked.
    String(StringId),
    /// The same for the name of a field that is looked for at run time.
    FieldName(Name),
    /// The one closure of a function that captures nothing.
    Closure(FunctionId),
    /// A variable that is bound at most once, so that functions need not capture it.
    Variable(Local),
}

#[derive(Default)]
pub struct UnitBuilder {
    unit: Unit,
    constants: HashMap<Constant, ConstantId>,
    statics: HashMap<Purpose, StaticId>,
    functions: HashMap<Job, FunctionId>,
    /// The functions that are used and not yet emitted, each with the place of its first use.
    queue: Vec<(Job, FunctionId, Span)>,
}

impl UnitBuilder {
    pub fn finish(self) -> Unit {
        self.unit
    }

    pub fn constant(&mut self, constant: Constant) -> ConstantId {
        if let Some(&known) = self.constants.get(&constant) {
            return known;
        }
        let id = ConstantId::new(self.unit.constants.len());
        pages::push(&mut self.unit.constants, constant);
        if self.constants.len() < SHARED_CONSTANTS {
            self.constants.insert(constant, id);
        }
        id
    }

    fn static_for(&mut self, purpose: Purpose, first_value: impl FnOnce() -> Static) -> StaticId {
        *self.statics.entry(purpose).or_insert_with(|| {
            self.unit.statics.push(first_value());
            StaticId::new(self.unit.statics.len() - 1)
        })
    }

    pub fn string(&mut self, id: StringId, text: &str) -> StaticId {
        self.static_for(Purpose::String(id), || Static::String(text.into()))
    }

    pub fn field_name(&mut self, name: Name, text: &str) -> StaticId {
        self.static_for(Purpose::FieldName(name), || Static::String(text.into()))
    }

    pub fn static_of(&mut self, local: Local) -> StaticId {
        self.static_for(Purpose::Variable(local), || Static::Unset)
    }

    pub fn closed_closure(&mut self, job: Job, used_at: Span) -> StaticId {
        let function = self.function(job, used_at);
        self.static_for(Purpose::Closure(function), || Static::Closure(function))
    }

    /// The first use of a function puts it in the queue.
    pub fn function(&mut self, job: Job, used_at: Span) -> FunctionId {
        *self.functions.entry(job).or_insert_with(|| {
            let id = FunctionId::new(self.unit.functions.len());
            self.unit.functions.push(Function::default());
            self.queue.push((job, id, used_at));
            id
        })
    }

    pub fn next_job(&mut self) -> Option<(Job, FunctionId, Span)> {
        self.queue.pop()
    }

    pub fn define(&mut self, id: FunctionId, function: Function) {
        self.unit.functions[id.index()] = function;
    }

    /// A line for call stacks: a function's body, or one inlined copy of it.
    pub fn activation(&mut self, name: Option<&str>, inlined_at: Option<Origin>) -> ActivationId {
        self.unit.activations.push(Activation { name: name.map(Into::into), inlined_at });
        ActivationId::new(self.unit.activations.len() - 1)
    }
}

impl Index<ConstantId> for UnitBuilder {
    type Output = Constant;

    fn index(&self, id: ConstantId) -> &Constant {
        &self.unit.constants[id.index()]
    }
}
