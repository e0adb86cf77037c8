//! Binding variables and finding them again, by `let` or in any other way.

use lariat_vm::Base;
use lariat_vm::bytecode::{Constant, Instruction, Operand, Slot};

use super::agenda::Task;
use super::operands::{Held, Storage};
use super::unit::Job;
use super::variables::Home;
use super::want::{Bare, Hold, Want};
use super::{Emitter, arms, functions, terms};
use crate::backend::usage::{Local, Role};
use crate::cc::{Arm, Literal, Pattern, PatternId, Term, TermId, Variable};
use crate::types::{Classifier, Type, TypeId};

/// Makes a held value a variable's. A temporary stays where it is, as a local.
pub fn bind(emitter: &mut Emitter<'_>, local: Local, held: Held) {
    bind_home(emitter, local, Home::At(held.kept().place));
    emitter.variables.note_value(local, held);
}

/// Also stores the variable where other functions and later entries look for it.
pub fn bind_home(emitter: &mut Emitter<'_>, local: Local, home: Home) {
    emitter.variables.set_home(local, home);
    emitter.variables.forget(local);
    let info = emitter.usage.info(local);
    if info.is_static() && !matches!(info.role, Role::Constant(_)) {
        load(emitter, local, Want::OPERAND);
        let (variable, [value]) = (emitter.unit.static_of(local), emitter.operands.take());
        emitter.emit(Instruction::SetStatic { variable, value });
    }
    export(emitter, local);
}

/// Copies into statics the variables of earlier entries that this one's functions use. Only an entry's start reads a
/// global for them, so a session can drop one that is hidden, and its value lasts as long as the functions that
/// need it.
pub fn adopt_earlier_variables(emitter: &mut Emitter<'_>) {
    let usage = emitter.usage;
    let mut adopted: Vec<Local> =
        usage.earlier.values().copied().filter(|&local| usage.info(local).is_static()).collect();
    adopted.sort();
    for local in adopted {
        emitter.emit(Instruction::Global { variable: usage.info(local).global.expect("an earlier entry exported it") });
        let variable = emitter.unit.static_of(local);
        emitter.emit(Instruction::SetStatic { variable, value: Operand::Stack });
    }
}

pub fn export(emitter: &mut Emitter<'_>, local: Local) {
    if let Some(variable) = emitter.usage.info(local).global {
        load(emitter, local, Want::OPERAND);
        let [value] = emitter.operands.take();
        emitter.emit(Instruction::SetGlobal { variable, value });
    }
}

/// A variable's value, or the contents of an unboxed cell.
pub fn load(emitter: &mut Emitter<'_>, local: Local, want: Want) {
    let info = emitter.usage.info(local);
    if let Role::Constant(literal) = info.role {
        return terms::term(emitter, literal, want);
    }
    if let Some(lambda) = emitter.usage.closed_function(local) {
        return functions::closed_closure(emitter, Job::Lambda(lambda), want);
    }
    let place = match emitter.variables.home(local) {
        _ if want == Want::Nothing => return,
        Some(Home::At(place)) => place,
        elsewhere => {
            let fetch = match elsewhere {
                Some(Home::Field(object, index)) => Instruction::Field { object: Operand::Local(object), index },
                _ if info.is_static() => Instruction::Static { variable: emitter.unit.static_of(local) },
                _ => Instruction::Global { variable: info.global.expect("a free variable is an earlier export") },
            };
            emitter.emit(fetch);
            emitter.top().place
        }
    };
    if info.is_unboxed_cell() {
        return emitter.deliver(Held::at(place), want);
    }
    emitter.deliver(emitter.variables.value_at(local, place), want);
}

pub fn load_scope(emitter: &mut Emitter<'_>, classifier: Classifier, want: Want) {
    match classifier {
        Classifier::Free(id) => load(emitter, emitter.usage.classifier(id), want),
        Classifier::Empty | Classifier::Bound(_) => emitter.deliver_constant(Constant::EmptyScope, want),
    }
}

/// The variable of a term that names an unboxed cell.
pub fn unboxed_cell(emitter: &Emitter<'_>, term: TermId) -> Option<Local> {
    let Term::Variable(variable) = emitter.tree[term] else { return None };
    Some(emitter.usage.variable(variable)).filter(|&local| emitter.usage.info(local).is_unboxed_cell())
}

/// Plans `cell := value`, or with no home yet the first value of a static one.
pub fn assign_unboxed(emitter: &mut Emitter<'_>, cell: Local, value: TermId, want: Want) {
    let home = emitter.variables.home(cell).filter(|_| !emitter.usage.info(cell).is_static());
    let slot = if let Some(Home::At(Storage::Cell(slot))) = home { Some(slot) } else { None };
    let holds_float = slot.is_some_and(|slot| emitter.is_bare(Storage::Cell(slot)));
    emitter.evaluate(value, if holds_float { Want::Float } else { Want::OPERAND });
    emitter.then(move |emitter| {
        let [value] = if holds_float { [Operand::Stack] } else { emitter.operands.take() };
        let store = match slot {
            Some(slot) => Instruction::Store { slot, value },
            None => Instruction::SetStatic { variable: emitter.unit.static_of(cell), value },
        };
        emitter.perform(store, want);
    });
}

fn is_float(emitter: &Emitter<'_>, ty: TypeId) -> bool {
    *emitter.symbols.types.get(ty) == Type::Base(Base::Float)
}

/// Plans `let variable = value`, up to its body.
pub fn define(emitter: &mut Emitter<'_>, variable: Variable, value: TermId) {
    define_for(emitter, variable, value, None);
}

/// With the body given, `let x = !cell` can name the cell's slot, if nothing assigns while `x` is still needed.
fn define_for(emitter: &mut Emitter<'_>, variable: Variable, value: TermId, body: Option<TermId>) {
    let local = emitter.usage.variable(variable);
    let info = emitter.usage.info(local);
    match (info.role, emitter.tree[value]) {
        (Role::Constant(_), _) => emitter.then(move |emitter| export(emitter, local)),
        (Role::Function { .. }, _) => emitter.then(move |emitter| functions::define_functions(emitter, &[variable])),
        (_, Term::Ref(_, first)) if info.is_unboxed_cell() && info.is_static() => {
            assign_unboxed(emitter, local, first, Want::Nothing);
        }
        (_, Term::Ref(ty, first)) if info.is_unboxed_cell() => {
            emitter.evaluate(first, if is_float(emitter, ty) { Want::Float } else { Want::Value });
            emitter.then(move |emitter| {
                emitter.variables.has_cells = true;
                emitter.variables.set_home(local, Home::At(Storage::Cell(Slot(emitter.next_slot().0 - 1))));
            });
        }
        _ => {
            let bare = if is_float(emitter, emitter.tree[variable].ty) { Bare::Preferred } else { Bare::Allowed };
            let reads_cell = matches!(emitter.tree[value], Term::Deref(_));
            let lasting = !reads_cell || body.is_none_or(|body| may_assign_before_its_end(emitter, body));
            emitter.evaluate(value, Want::Operand(Hold { bare, lasting }));
            emitter.soon(Task::Bind(local));
        }
    }
}

fn may_assign_before_its_end(emitter: &Emitter<'_>, term: TermId) -> bool {
    match emitter.tree[term] {
        Term::Assign { cell, value } => emitter.may_assign(cell) || emitter.may_assign(value),
        _ => emitter.may_assign(term),
    }
}

pub fn variable_binding(emitter: &mut Emitter<'_>, variable: Variable, value: TermId, body: TermId, want: Want) {
    emitter.in_scope(emitter.next_slot(), want, |emitter, want| {
        define_for(emitter, variable, value, Some(body));
        emitter.evaluate(body, want);
    });
}

pub fn binding(emitter: &mut Emitter<'_>, pattern: PatternId, value: TermId, body: TermId, want: Want) {
    match emitter.tree[pattern] {
        Pattern::Variable(variable) => variable_binding(emitter, variable, value, body, want),
        Pattern::Wildcard | Pattern::Literal(Literal::Unit) => {
            emitter.evaluate(value, Want::Nothing);
            emitter.evaluate(body, want);
        }
        _ => {
            emitter.span = emitter.tree.pattern_span(pattern);
            arms::matching(emitter, value, vec![Arm { pattern, scope: None, guard: None, body }], want);
        }
    }
}
