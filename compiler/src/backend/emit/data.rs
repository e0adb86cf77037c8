//! Literals, tuples, variants, cells and arrays.

use lariat_vm::ConstructorTag;
use lariat_vm::bytecode::{Aggregate, Constant, Instruction, Operand, Primitive, Static, TemplateId};
use lariat_vm::coercion::Ground;

use super::operands::Held;
use super::{Bare, Emitter, Task, Want};
use crate::backend::usage::CoercionId;
use crate::cc::{Literal, Term, TermId};
use crate::symbols::ConstructorId;
use crate::types::Type;

pub fn tag(constructor: ConstructorId) -> ConstructorTag {
    ConstructorTag::new(constructor.index())
}

impl Emitter<'_> {
    pub(super) fn literal(&mut self, literal: Literal, want: Want) {
        let constant = match literal {
            Literal::Int(number) => Constant::Int(number),
            Literal::Float(number) => Constant::Float(number.to_bits()),
            Literal::Bool(truth) => Constant::Bool(truth),
            Literal::Unit => Constant::Unit,
            Literal::String(text) => {
                let known = self.strings.get(&text).copied();
                let variable = known.unwrap_or_else(|| self.new_static(Static::String(self.tree[text].into())));
                self.strings.insert(text, variable);
                return self.produce(Instruction::Static { variable }, want);
            }
        };
        self.deliver_constant(constant, want);
    }

    pub(super) fn primitive(&mut self, primitive: Primitive, arguments: &[TermId], want: Want) {
        arguments.iter().for_each(|&argument| self.evaluate(argument, Want::Value));
        let arguments = arguments.len() as u32;
        self.then(move |this| this.produce(Instruction::Primitive { primitive, arguments }, want));
    }

    /// Builds an object of the last `count` held operands.
    pub(super) fn build(&mut self, aggregate: Aggregate, count: usize, want: Want) {
        let parts = self.take_many(count);
        self.produce(Instruction::Build { aggregate, parts }, want);
    }

    pub(super) fn tuple(&mut self, components: Vec<(TermId, Option<CoercionId>)>, want: Want) {
        let count = components.len();
        self.evaluate_components(components);
        self.then(move |this| {
            this.build(Aggregate::Tuple, count, Want::OPERAND);
            let (tuple, ground) = (this.take_held(), this.table.ground_id(Ground::Tuple(count as u32)).ok());
            this.deliver(Held { ground, ..tuple }, want);
        });
    }

    /// The width of a constructor's field, if that is a tuple. Its components are then held inline.
    pub(super) fn inline_width(&self, constructor: ConstructorId) -> Option<usize> {
        let field = self.symbols.constructors[constructor.index()].field?;
        if let Type::Tuple(parts) = self.symbols.types.get(field) { Some(parts.len()) } else { None }
    }

    fn construct(&mut self, constructor: ConstructorId, field: TermId, want: Want) {
        let (aggregate, width) = (Aggregate::Variant(tag(constructor)), self.inline_width(constructor));
        let (tuple, cast) = match self.tree[field] {
            Term::Cast { term, .. } => (term, self.usage.cast_of.get(&field).copied()),
            _ => (field, None),
        };
        match (width, width.and_then(|_| self.components(tuple, cast))) {
            (None, _) => self.evaluate(field, Want::OPERAND),
            (_, Some(components)) => self.evaluate_components(components),
            (Some(width), None) => {
                let slot = self.next_slot();
                return self.in_scope(slot, want, |this, want| {
                    this.evaluate(field, Want::Value);
                    this.then(move |this| {
                        this.hold_fields(Operand::Local(slot), width);
                        this.build(aggregate, width, want);
                    });
                });
            }
        }
        self.then(move |this| this.build(aggregate, width.unwrap_or(1), want));
    }

    pub(super) fn hold_fields(&mut self, object: Operand, count: usize) {
        (0..count as u32).for_each(|index| self.produce(Instruction::Field { object, index }, Want::OPERAND));
    }

    pub(super) fn data(&mut self, term: TermId, want: Want) {
        match self.tree[term] {
            Term::Construct(constructor, None) => self.deliver_constant(Constant::Constructor(tag(constructor)), want),
            Term::Construct(constructor, Some(field)) => self.construct(constructor, field, want),
            Term::Deref(cell) if let Some(cell) = self.unboxed_cell(cell) => self.load(cell, want),
            Term::Assign { cell, value } if let Some(cell) = self.unboxed_cell(cell) => {
                self.assign_unboxed(cell, value, want)
            }
            Term::NewArray { length, value, .. } => self.primitive(Primitive::NewArray, &[length, value], want),
            Term::Show(value) => self.primitive(Primitive::Show, &[value], want),
            Term::Print(value) => self.primitive(Primitive::Print, &[value], want),
            Term::DynamicNegate(value) => self.primitive(Primitive::DynamicNegate, &[value], want),
            Term::DynamicLift(value) => self.primitive(Primitive::DynamicLift, &[value], want),
            Term::CloseResult(value) => self.primitive(Primitive::CheckClosed, &[value], want),
            _ => {
                self.evaluate_operands(&self.tree.children(term), Bare::Never);
                self.soon(Task::Finish(term, want));
            }
        }
    }

    pub(super) fn finish_data(&mut self, term: TermId, want: Want) {
        match self.tree[term] {
            Term::Tuple(items) => self.build(Aggregate::Tuple, self.tree[items].len(), want),
            Term::Array(_, items) => self.build(Aggregate::Array, self.tree[items].len(), want),
            Term::Ref(..) => self.build(Aggregate::Ref, 1, want),
            Term::Lift(..) => self.build(Aggregate::Code(TemplateId::LIFTED), 1, want),
            Term::Length(_) => {
                let [array] = self.take();
                self.produce(Instruction::Length { array }, want);
            }
            Term::Deref(_) => {
                let [cell] = self.take();
                self.produce(Instruction::Deref { cell }, want);
            }
            Term::Index { .. } => {
                let [array, index] = self.take();
                self.produce(Instruction::Index { array, index }, want);
            }
            Term::Assign { .. } => {
                let [cell, value] = self.take();
                self.perform(Instruction::Assign { cell, value }, want);
            }
            Term::SetIndex { .. } => {
                let [array, index, value] = self.take();
                self.perform(Instruction::SetIndex { array, index, value }, want);
            }
            other => unreachable!("{other:?} has no operands"),
        }
    }
}
