//! Quotes, *here* and `run`.
//!
//! While a quote is evaluated, the frame holds the outer *here* if a splice changes it, then the quote's instance if it
//! has late types, and then its parts so far. The node replaces them all.

use lariat_vm::Binder;
use lariat_vm::bytecode::{Aggregate, Constant, Instruction, Operand, Primitive, Slot, Staging};

use super::operands::{Held, Storage};
use super::want::{Bare, Hold, Want};
use super::{Emitter, bindings};
use crate::backend::spine::through_casts;
use crate::backend::template::{Action, Gives};
use crate::cc::{Term, TermId};
use crate::types::{Classifier, ClassifierId, TypeId};

const PART: Want = Want::Operand(Hold { bare: Bare::Never, lasting: true });

/// Whether evaluating a term can read *here*.
fn may_read_here(emitter: &Emitter<'_>, term: TermId) -> bool {
    let innermost = through_casts(emitter.tree, term).last().map(|term| emitter.tree[term]);
    emitter.usage.reads_here
        && !matches!(innermost, Some(Term::Variable(_) | Term::Literal(_) | Term::VariableCode { .. }))
}

fn set_here(emitter: &mut Emitter<'_>, classifier: Classifier) {
    bindings::load_scope(emitter, classifier, Want::OPERAND);
    let [scope] = emitter.operands.take();
    emitter.emit(Instruction::SetHere { scope });
}

/// Pushes copies of some slots.
pub fn push(emitter: &mut Emitter<'_>, slots: impl IntoIterator<Item = Slot>) {
    slots.into_iter().for_each(|slot| emitter.emit(Instruction::Push { value: Operand::Local(slot) }));
}

/// Runs a staging primitive on the top of the stack, and gives the slot of its result.
pub fn stage(emitter: &mut Emitter<'_>, operation: Staging, arguments: u32) -> Slot {
    emitter.emit(Instruction::Primitive { primitive: Primitive::Staging(operation), arguments });
    Slot(emitter.next_slot().0 - 1)
}

/// `here` is given for a ★ quote, whose tag it bounds.
pub fn quote(emitter: &mut Emitter<'_>, term: TermId, here: Option<Classifier>, want: Want) {
    let (quote, base) = (&emitter.usage.code.quotes[&term], emitter.next_slot());
    // Where each splice that can tell must set *here*.
    let mut current = here;
    let changes = quote.actions.iter().map(|action| match *action {
        Action::Evaluate { term, here, .. } if may_read_here(emitter, term) => current.replace(here) != Some(here),
        Action::Evaluate { .. } | Action::Open { .. } | Action::Close | Action::Mention(_) => false,
    });
    let changes: Vec<bool> = changes.collect();
    let saved = changes.contains(&true).then_some(base);
    if saved.is_some() {
        emitter.emit(Instruction::Here {});
    }
    let instance = quote.start.map(|start| {
        emitter.deliver_constant(Constant::Int(start.index() as i64), Want::Value);
        Slot(emitter.next_slot().0 - 1)
    });
    for (&action, changes_here) in quote.actions.iter().zip(changes) {
        match action {
            Action::Open { scope, parent, is_late } => {
                emitter.then(move |emitter| open_scope(emitter, scope, parent, instance.filter(|_| is_late)));
            }
            Action::Close => emitter.then_emit(Instruction::CloseScope {}),
            Action::Mention(scope) => {
                emitter.then(move |emitter| bindings::load_scope(emitter, Classifier::Free(scope), PART))
            }
            Action::Evaluate { term, here, gives } => {
                if changes_here {
                    emitter.then(move |emitter| set_here(emitter, here));
                }
                evaluate_part(emitter, term, gives, instance);
            }
        }
    }
    emitter.then(move |emitter| {
        saved.iter().for_each(|&saved| emitter.emit(Instruction::SetHere { scope: Operand::Local(saved) }));
        if let Some(template) = quote.template {
            instance.iter().for_each(|&instance| emitter.deliver(Held::at(Storage::Local(instance)), PART));
            let parts = quote.actions.iter().filter(|action| action.makes_part()).count();
            emitter.build(Aggregate::Code(template), parts + usize::from(instance.is_some()), PART);
        }
        seal(emitter, instance.filter(|_| quote.has_late_type), here);
        let mut code = emitter.operands.pop();
        if saved.or(instance).is_some() {
            emitter.pushed(code);
            emitter.slide_to(base);
            code = emitter.top();
        }
        emitter.deliver(code, want);
    });
}

fn evaluate_part(emitter: &mut Emitter<'_>, term: TermId, gives: Gives, instance: Option<Slot>) {
    let (Some(instance), Gives::LatePart(_) | Gives::Type(_)) = (instance, gives) else {
        return emitter.evaluate(term, PART);
    };
    emitter.evaluate(term, Want::Value);
    emitter.then(move |emitter| {
        let (part, is_code) = (Slot(emitter.next_slot().0 - 1), matches!(gives, Gives::LatePart(_)));
        emitter.span = emitter.tree.span(term);
        if is_code {
            // Its type holds ★, so it is a node under a cast, and the node is the part.
            emitter.emit(Instruction::Field { object: Operand::Stack, index: 0 });
        }
        push(emitter, [instance, part]);
        stage(emitter, if is_code { Staging::Arrive } else { Staging::ArriveType }, 2);
        emitter.emit(Instruction::Store { slot: instance, value: Operand::Stack });
        emitter.deliver(emitter.top(), if is_code { PART } else { Want::Nothing });
    });
}

/// Turns the last held operand, which is a node, into the quote's value. That takes the coercion from its late type,
/// which `instance` knows, and the bound `here` on its tag.
fn seal(emitter: &mut Emitter<'_>, instance: Option<Slot>, here: Option<Classifier>) {
    match (instance, here) {
        (None, None) => {}
        (None, Some(here)) => {
            emitter.deliver_constant(Constant::Int(0), PART);
            bindings::load_scope(emitter, here, PART);
            emitter.build(Aggregate::TaggedCode, 3, PART);
        }
        (Some(instance), _) => {
            let node = emitter.operands.pop();
            emitter.pushed(node);
            push(emitter, [instance]);
            match here {
                Some(here) => bindings::load_scope(emitter, here, Want::Value),
                None => emitter.deliver_constant(Constant::Unit, Want::Value),
            }
            stage(emitter, Staging::Seal, 3);
            emitter.deliver(emitter.top(), PART);
        }
    }
}

/// The scope stays on the stack, as a part of the quote and as the value of its classifier.
fn open_scope(emitter: &mut Emitter<'_>, scope: ClassifierId, parent: Classifier, instance: Option<Slot>) {
    let binder = Binder::new(scope.index());
    bindings::load_scope(emitter, parent, Want::Value);
    push(emitter, instance);
    let (primitive, arguments) = match instance {
        Some(_) => (Primitive::Staging(Staging::OpenLateScope(binder)), 2),
        None => (Primitive::OpenScope(binder), 1),
    };
    emitter.produce(Instruction::Primitive { primitive, arguments }, PART);
    bindings::bind(emitter, emitter.usage.classifier(scope), emitter.top());
}

/// The code of a variable whose type is late.
pub fn variable(emitter: &mut Emitter<'_>, term: TermId, scope: ClassifierId, want: Want) {
    let (template, site) = emitter.usage.code.variables[&term];
    bindings::load_scope(emitter, Classifier::Free(scope), PART);
    emitter.deliver_constant(Constant::Int(0), PART);
    emitter.build(Aggregate::Code(template), 2, Want::Value);
    stage(emitter, Staging::Variable(site), 1);
    emitter.deliver(emitter.top(), want);
}

pub fn name_here(emitter: &mut Emitter<'_>, classifier: ClassifierId, body: TermId, want: Want) {
    emitter.in_scope(emitter.next_slot(), want, |emitter, want| {
        emitter.emit(Instruction::Here {});
        bindings::bind(emitter, emitter.usage.classifier(classifier), emitter.top());
        emitter.evaluate(body, want);
    });
}

pub fn run(emitter: &mut Emitter<'_>, code: TermId, ty: TypeId, want: Want) {
    let base = emitter.next_slot();
    emitter.in_scope(base, want, |emitter, want| {
        let saved = may_read_here(emitter, code).then_some(base);
        if saved.is_some() {
            emitter.emit(Instruction::Here {});
            set_here(emitter, Classifier::Empty);
        }
        emitter.evaluate(code, Want::Value);
        emitter.then(move |emitter| {
            let value = Operand::Local(Slot(emitter.next_slot().0 - 1));
            saved.iter().for_each(|&saved| emitter.emit(Instruction::SetHere { scope: Operand::Local(saved) }));
            emitter.emit(Instruction::Frame { slots: 1 });
            emitter.emit(Instruction::Push { value });
            emitter.emit(Instruction::Primitive { primitive: Primitive::Compile, arguments: 1 });
            emitter.deliver_constant(Constant::Unit, Want::Value);
            emitter.emit(Instruction::Call { arguments: 1, function: None });
            if emitter.symbols.types.facts(ty).holds_unknown {
                emitter.emit(Instruction::Primitive { primitive: Primitive::CastResult, arguments: 2 });
            }
            emitter.deliver(emitter.top(), want);
        });
    });
}
