//! Testing one pattern against one value. A part of the value is fetched only if something looks at it.

use hashbrown::HashMap;
use lariat_vm::bytecode::{Aggregate, Instruction, Operand, Slot, Target};
use lariat_vm::{Base, Operator, Span};

use super::data::{siblings, tag};
use super::operands::{Held, Storage};
use super::operators::compared;
use super::variables::Home;
use super::want::Want;
use super::{Emitter, bindings, casts, data, records};
use crate::cc::{FieldPattern, Literal, Pattern, PatternId, Variable};
use crate::symbols::{ConstructorId, Name};

/// Where the value that a pattern is tested against is.
#[derive(Clone, Copy)]
pub enum Subject {
    /// In a local.
    Held(Held),
    /// A field of the object in a slot.
    Field(Slot, u32),
    /// A tuple of this width, inline in the variant in a slot.
    Inline(Slot, usize),
    /// A field of a ★ record that is known to have it. The span labels its cast to ★.
    Named(Held, Name, Span),
}

impl Subject {
    /// The field of a variant that this constructor made.
    pub fn field_of(emitter: &Emitter<'_>, constructor: ConstructorId, variant: Held) -> Subject {
        let slot = variant.slot().expect("a subject is in a slot");
        data::inline_width(emitter, constructor).map_or(Subject::Field(slot, 0), |width| Subject::Inline(slot, width))
    }

    /// Puts the value in a local.
    fn fetch(self, emitter: &mut Emitter<'_>) -> Held {
        let mut ground = None;
        match self {
            Subject::Held(held) => return held,
            Subject::Field(object, index) => emitter.emit(Instruction::Field { object: Operand::Local(object), index }),
            Subject::Inline(variant, width) => {
                emitter.hold_fields(Operand::Local(variant), width);
                emitter.build(Aggregate::Tuple, width, Want::Value);
            }
            Subject::Named(record, name, span) => {
                ground = emitter.at(span, |emitter| records::read_unknown(emitter, record, name));
            }
        }
        Held { ground, ..emitter.top().kept() }
    }

    /// The slot of the object that holds the parts of this tuple or record.
    fn object(self, emitter: &mut Emitter<'_>) -> Slot {
        match self {
            Subject::Inline(variant, _) => variant,
            _ => self.fetch(emitter).slot().expect("a subject is in a slot"),
        }
    }
}

pub fn as_local(emitter: &mut Emitter<'_>, held: Held) -> Held {
    if matches!(held.place, Storage::Local(_)) { held } else { emitter.pushed(held).kept() }
}

/// Runs the cast at the root of a pattern, if it has one.
pub fn project(emitter: &mut Emitter<'_>, pattern: PatternId, held: Held) -> Held {
    let Pattern::Cast { to, .. } = emitter.tree[pattern] else { return held };
    casts::between(emitter, held, (None, Some(to)), emitter.tree.pattern_span(pattern)).kept()
}

#[derive(Clone, Copy)]
pub struct Tester<'t> {
    /// Where to jump if the value does not fit.
    pub mismatch: Target,
    /// In an alternative, the slot in which to store each variable. Any other variable is bound where it lies.
    pub slots: &'t HashMap<Variable, Slot>,
}

impl Tester<'_> {
    /// Tests patterns from left to right and binds their variables. Says whether it may jump to `mismatch`.
    pub fn test(self, emitter: &mut Emitter<'_>, mut pending: Vec<(PatternId, Subject)>) -> bool {
        let (tree, mut may_fail) = (emitter.tree, false);
        pending.reverse();
        while let Some((pattern, subject)) = pending.pop() {
            match tree[pattern] {
                Pattern::Wildcard | Pattern::Literal(Literal::Unit) => {}
                Pattern::Variable(variable) => self.bind(emitter, variable, subject),
                Pattern::Widen { variable, .. } => {
                    let (held, cast) = (subject.fetch(emitter), emitter.usage.widenings.get(&pattern));
                    let held = cast.map_or(held, |&cast| casts::coerced(emitter, held, cast).kept());
                    self.bind(emitter, variable, Subject::Held(held));
                }
                Pattern::Cast { pattern: inner, .. } => {
                    let held = subject.fetch(emitter);
                    pending.push((inner, Subject::Held(project(emitter, pattern, held))));
                }
                Pattern::Tuple(parts) => {
                    let (object, parts) = (subject.object(emitter), tree[parts].iter().enumerate().rev());
                    pending.extend(parts.map(|(index, &part)| (part, Subject::Field(object, index as u32))));
                }
                Pattern::Record { ty, fields } if let Some(record) = emitter.symbols.record(ty) => {
                    let object = subject.object(emitter);
                    pending.extend(tree[fields].iter().rev().map(|&FieldPattern { name, pattern }| {
                        (pattern, Subject::Field(object, records::field_of(emitter, record, name).position as u32))
                    }));
                }
                Pattern::Record { fields, .. } => {
                    let (held, span) = (subject.fetch(emitter), tree.pattern_span(pattern));
                    let names: Vec<Name> = tree[fields].iter().map(|field| field.name).collect();
                    let record = emitter.at(span, |emitter| records::check_unknown(emitter, held, &names));
                    let fields = tree[fields].iter().rev();
                    pending.extend(fields.map(|field| (field.pattern, Subject::Named(record, field.name, span))));
                }
                Pattern::Constructor(constructor, field) => {
                    let held = subject.fetch(emitter);
                    if siblings(emitter.symbols, constructor).len() > 1 {
                        let (value, constructor) = (held.place.operand(), tag(constructor));
                        emitter.emit(Instruction::BranchUnless { value, constructor, target: self.mismatch });
                        may_fail = true;
                    }
                    pending.extend(field.map(|field| (field, Subject::field_of(emitter, constructor, held))));
                }
                Pattern::Literal(literal) => {
                    let held = subject.fetch(emitter);
                    emitter.operands.push(held);
                    data::literal(emitter, literal, Want::KEPT);
                    let (operands, [left, right]) = (compared(base_of(literal)), emitter.operands.take());
                    let (operator, target) = (Operator::Equal, self.mismatch);
                    emitter.emit(Instruction::Branch { operands, operator, left, right, when: false, target });
                    may_fail = true;
                }
                Pattern::Alternatives(_) => unreachable!("alternatives are an arm's rows"),
            }
        }
        may_fail
    }

    fn bind(self, emitter: &mut Emitter<'_>, variable: Variable, subject: Subject) {
        let local = emitter.usage.variable(variable);
        match (self.slots.get(&variable), subject) {
            (Some(&slot), Subject::Field(object, index)) => {
                emitter.emit(Instruction::Field { object: Operand::Local(object), index });
                emitter.emit(Instruction::Store { slot, value: Operand::Stack });
            }
            (Some(&slot), _) => {
                let value = subject.fetch(emitter).place.operand();
                emitter.emit(Instruction::Store { slot, value });
            }
            (None, Subject::Field(object, index)) if emitter.usage.info(local).uses <= 1 => {
                bindings::bind_home(emitter, local, Home::Field(object, index));
            }
            (None, _) => {
                let held = subject.fetch(emitter);
                bindings::bind(emitter, local, held);
            }
        }
    }
}

fn base_of(literal: Literal) -> Base {
    match literal {
        Literal::Int(_) => Base::Int,
        Literal::Float(_) => Base::Float,
        Literal::Bool(_) => Base::Bool,
        Literal::Unit => Base::Unit,
        Literal::String(_) => Base::String,
    }
}
