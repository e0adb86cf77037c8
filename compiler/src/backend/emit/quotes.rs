//! Quotes, *here* and `run`.

use lariat_vm::Binder;
use lariat_vm::bytecode::{Aggregate, Constant, Instruction, Operand, Primitive, Slot};
use lariat_vm::coercion::Descriptor;

use super::operands::{Held, Storage};
use super::want::{Bare, Hold, Want};
use super::{Emitter, bindings, casts};
use crate::backend::spine::through_casts;
use crate::backend::template::Action;
use crate::cc::{Binding, Term, TermId};
use crate::types::{Classifier, ClassifierId, TypeId};

const PART: Want = Want::Operand(Hold { bare: Bare::Never, lasting: true });

/// Whether evaluating a term can read *here*.
fn may_read_here(emitter: &Emitter<'_>, term: TermId) -> bool {
    let innermost = through_casts(emitter.tree, term).last().map(|term| emitter.tree[term]);
    emitter.usage.reads_here && !matches!(innermost, Some(Term::Variable(_) | Term::Literal(_)))
}

fn set_here(emitter: &mut Emitter<'_>, classifier: Classifier) {
    bindings::load_scope(emitter, classifier, Want::OPERAND);
    let [scope] = emitter.operands.take();
    emitter.emit(Instruction::SetHere { scope });
}

pub fn quote(emitter: &mut Emitter<'_>, term: TermId, want: Want) {
    let quote = &emitter.usage.quotes[&term];
    let needs_here = |emitter: &Emitter<'_>, action: &Action| -> bool {
        matches!(*action, Action::Evaluate { term, .. } if may_read_here(emitter, term))
    };
    let saved = quote.actions.iter().any(|action| needs_here(emitter, action)).then(|| emitter.next_slot());
    if saved.is_some() {
        emitter.emit(Instruction::Here {});
    }
    let mut current = None;
    for action in &quote.actions {
        match *action {
            Action::Open { scope, parent } => emitter.then(move |emitter| open_scope(emitter, scope, parent)),
            Action::Close => emitter.then_emit(Instruction::CloseScope {}),
            Action::Mention(scope) => {
                emitter.then(move |emitter| bindings::load_scope(emitter, Classifier::Free(scope), PART))
            }
            Action::Evaluate { term, here } => {
                if needs_here(emitter, action) && current.replace(here) != Some(here) {
                    emitter.then(move |emitter| set_here(emitter, here));
                }
                emitter.evaluate(term, PART);
            }
        }
    }
    let parts = quote.actions.iter().filter(|action| !matches!(action, Action::Close)).count();
    emitter.then(move |emitter| {
        saved.iter().for_each(|&saved| emitter.emit(Instruction::SetHere { scope: Operand::Local(saved) }));
        if let Some(template) = quote.template {
            emitter.build(Aggregate::Code(template), parts, PART);
        }
        let mut code = emitter.operands.pop();
        if let Some(saved) = saved {
            emitter.pushed(code);
            emitter.slide_to(saved);
            code = emitter.top();
        }
        emitter.deliver(code, want);
    });
}

/// The scope stays on the stack, as a part of the quote and as the value of its classifier.
fn open_scope(emitter: &mut Emitter<'_>, scope: ClassifierId, parent: Classifier) {
    bindings::load_scope(emitter, parent, Want::Value);
    emitter.produce(
        Instruction::Primitive { primitive: Primitive::OpenScope(Binder::new(scope.index())), arguments: 1 },
        PART,
    );
    bindings::bind(emitter, emitter.usage.classifier(scope), emitter.top());
}

pub fn name_here(emitter: &mut Emitter<'_>, classifier: ClassifierId, body: TermId, want: Want) {
    emitter.in_scope(emitter.next_slot(), want, |emitter, want| {
        emitter.emit(Instruction::Here {});
        bindings::bind(emitter, emitter.usage.classifier(classifier), emitter.top());
        emitter.evaluate(body, want);
    });
}

pub fn innermost<'a>(
    emitter: &mut Emitter<'a>,
    parts: &'a [Binding],
    classifier: ClassifierId,
    body: TermId,
    want: Want,
) {
    let innermost = emitter.next_slot();
    emitter.in_scope(innermost, want, |emitter, want| {
        emitter.deliver_constant(Constant::EmptyScope, Want::Value);
        parts.iter().for_each(|&part| evaluate_part(emitter, part, innermost));
        emitter.then(move |emitter| {
            bindings::bind(emitter, emitter.usage.classifier(classifier), Held::at(Storage::Local(innermost)))
        });
        emitter.evaluate(body, want);
    });
}

/// The part's own cast is fused in, so that the code it would make is never allocated.
fn evaluate_part(emitter: &mut Emitter<'_>, Binding { variable, value }: Binding, innermost: Slot) {
    let (code, cast) = match emitter.tree[value] {
        Term::Cast { term, .. } => (term, emitter.usage.cast_of.get(&value).copied()),
        _ => (value, None),
    };
    emitter.evaluate(code, Want::Value);
    emitter.then(move |emitter| {
        let (code, slot) = (emitter.top(), Slot(emitter.next_slot().0 - 1));
        emitter.span = emitter.tree.span(value);
        match cast {
            Some(cast) => {
                casts::emit_with_scopes(emitter, cast, |coercion| Instruction::CastPart { slot, innermost, coercion })
            }
            None => emitter.emit(Instruction::CastPart { slot, innermost, coercion: Descriptor::IDENTITY }),
        }
        bindings::bind(emitter, emitter.usage.variable(variable), code);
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
