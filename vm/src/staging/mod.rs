//! The primitives that generic generators need: late types, types as values, `lift` and let-insertion.
//!
//! `code` has the data that they work on. None of them collects, so they hold values freely.

mod coerce;
mod insertion;
mod late;
mod lift;
mod type_values;

use hashbrown::HashMap;

use self::coerce::TypeCoercions;
use self::late::VariableType;
use crate::bytecode::Staging;
use crate::bytecode::TemplateId;
use crate::casts::{Caster, Tag, TaggedCode};
use crate::code::{CodeRef, CodeType, Instance, SiteId};
use crate::coercion::Ground;
use crate::heap::ObjectKind;
use crate::trap::{Misfit, Trapped};
use crate::value::Word;
use crate::{Settings, Span};

/// What a machine remembers from one staging primitive to the next. None of it points into the heap.
#[derive(Default)]
pub(crate) struct Stage {
    coercions: TypeCoercions,
    /// By where a variable is quoted, and the instance at its binder.
    variables: HashMap<(SiteId, Option<Instance>), VariableType>,
    genlets: i64,
    /// The latest call of a `bind` or a `define`. A tail call leaves no other trace of its place.
    pub call_site: Span,
    /// The size of the types, instances and coercions that were made at run time. They count toward the heap limit.
    pub made_bytes: usize,
}

impl Stage {
    #[inline]
    pub fn variable_type(&self, site: SiteId, instance: Option<Instance>) -> Option<VariableType> {
        self.variables.get(&(site, instance)).copied()
    }
}

/// The parts of a machine that a staging primitive needs.
pub(crate) struct Builder<'m> {
    pub stage: &'m mut Stage,
    pub caster: Caster<'m>,
    pub settings: &'m Settings,
}

impl Builder<'_> {
    #[inline]
    pub fn run(&mut self, operation: Staging, arguments: &[Word]) -> Trapped<Word> {
        let first = arguments[0];
        match operation {
            Staging::OpenLateScope(binder) => Ok(self.open_late_scope(first.as_scope(), binder, arguments[1])),
            Staging::Arrive => self.arrive(first, self.code(arguments[1]).ty(), arguments[1]),
            Staging::ArriveType => {
                let ty = self.read_type(arguments[1])?;
                self.arrive(first, ty, arguments[1])
            }
            Staging::Seal => self.seal(arguments[1], first, arguments[2]),
            Staging::Variable(site) => self.variable(site, first),
            Staging::Lift { site, arrays } => self.lift(first, site, arrays),
            Staging::TypeOf => Ok(self.type_value(self.code(first.unproxied()).ty())),
            Staging::Genlet => Ok(self.genlet(first)),
            Staging::OpenBlock(binder) => Ok(self.open_block(first.as_scope(), binder)),
            Staging::CloseBlock(kind) => self.close_block(kind, first, arguments[1], arguments[2].as_scope()),
            Staging::CallSite => Ok(self.stage.call_site.pack()),
            Staging::Bind => self.at_call(first, |this, call| this.bind(call, arguments[1], arguments[2])),
            Staging::Declare => {
                self.at_call(first, |this, call| this.declare(call, arguments[1], arguments[2], arguments[3]))
            }
            Staging::Define => self.at_call(first, |this, _| this.define(arguments[1], arguments[2], arguments[3])),
        }
    }

    #[inline]
    fn code(&self, node: Word) -> CodeRef<'_> {
        CodeRef::of_node(node, self.caster.tables)
    }

    fn node(&mut self, template: TemplateId, parts: &[Word]) -> Word {
        self.caster.heap.joined(ObjectKind::Code, template.index(), parts, &[])
    }

    /// Bare code of the type `ty`, cast to `seen_as`.
    fn cast_to(&mut self, node: Word, (ty, seen_as): (CodeType, CodeType), tag: Tag, label: Span) -> Trapped<Word> {
        let ty = self.coercion(ty, seen_as, label)?;
        Ok(self.caster.code_value(TaggedCode { node, ty, tag }))
    }

    /// Blames the running operation unless a ★ value has this ground type.
    fn require(&self, value: Word, ground: Ground) -> Trapped<()> {
        if self.caster.tables.ground_of(value) == ground {
            Ok(())
        } else {
            Err(Misfit::Ground(ground).blame(None, value))
        }
    }

    /// Does work that may add to the tables, and charges what it adds to the heap.
    fn growing<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let bytes = |this: &Self| {
            let tables = &this.caster.tables;
            let memos = this.stage.coercions.bytes() + this.stage.variables.len() * 4 * size_of::<Word>();
            tables.code.types.bytes() + tables.code.instances.bytes() + tables.descriptors.bytes() + memos
        };
        let (before, counted_before) = (bytes(self), self.stage.made_bytes);
        let outcome = work(self);
        // Nested work has counted its own share.
        let uncounted = bytes(self) - before - (self.stage.made_bytes - counted_before);
        self.stage.made_bytes += uncounted;
        self.caster.heap.charge(uncounted);
        outcome
    }
}

fn id_word(index: usize) -> Word {
    Word::int(index as i64)
}
