//! Quotes, *here* and `run`.

use lariat_vm::Binder;
use lariat_vm::bytecode::{Aggregate, Constant, Instruction, Operand, Primitive, Slot};
use lariat_vm::coercion::Descriptor;

use super::operands::{Held, Storage};
use super::{Bare, Emitter, Hold, Want};
use crate::backend::spine::through_casts;
use crate::backend::template::Action;
use crate::cc::{Binding, Term, TermId};
use crate::types::{Classifier, ClassifierId, TypeId};

const PART: Want = Want::Operand(Hold { bare: Bare::Never, lasting: true });

impl<'a> Emitter<'a> {
    /// Whether evaluating a term can read *here*.
    fn may_read_here(&self, term: TermId) -> bool {
        let innermost = through_casts(self.tree, term).last().map(|term| self.tree[term]);
        self.usage.reads_here && !matches!(innermost, Some(Term::Variable(_) | Term::Literal(_)))
    }

    fn set_here(&mut self, classifier: Classifier) {
        self.load_scope(classifier, Want::OPERAND);
        let [scope] = self.take();
        self.emit(Instruction::SetHere { scope });
    }

    pub(super) fn quote(&mut self, term: TermId, want: Want) {
        let quote = &self.usage.quotes[&term];
        let needs_here =
            |this: &Self, action: &Action| matches!(*action, Action::Evaluate { term, .. } if this.may_read_here(term));
        let saved = quote.actions.iter().any(|action| needs_here(self, action)).then(|| self.next_slot());
        if saved.is_some() {
            self.emit(Instruction::Here {});
        }
        let mut current = None;
        for action in &quote.actions {
            match *action {
                Action::Open { scope, parent } => self.then(move |this| this.open_scope(scope, parent)),
                Action::Close => self.then_emit(Instruction::CloseScope {}),
                Action::Mention(scope) => self.then(move |this| this.load_scope(Classifier::Free(scope), PART)),
                Action::Evaluate { term, here } => {
                    if needs_here(self, action) && current.replace(here) != Some(here) {
                        self.then(move |this| this.set_here(here));
                    }
                    self.evaluate(term, PART);
                }
            }
        }
        let parts = quote.actions.iter().filter(|action| !matches!(action, Action::Close)).count();
        self.then(move |this| {
            saved.iter().for_each(|&saved| this.emit(Instruction::SetHere { scope: Operand::Local(saved) }));
            if let Some(template) = quote.template {
                this.build(Aggregate::Code(template), parts, PART);
            }
            let mut code = this.take_held();
            if let Some(saved) = saved {
                this.pushed(code);
                this.slide_to(saved);
                code = this.top();
            }
            this.deliver(code, want);
        });
    }

    /// The scope stays on the stack, as a part of the quote and as the value of its classifier.
    fn open_scope(&mut self, scope: ClassifierId, parent: Classifier) {
        self.load_scope(parent, Want::Value);
        self.produce(
            Instruction::Primitive { primitive: Primitive::OpenScope(Binder::new(scope.index())), arguments: 1 },
            PART,
        );
        self.bind(self.usage.classifier(scope), self.top());
    }

    pub(super) fn name_here(&mut self, classifier: ClassifierId, body: TermId, want: Want) {
        self.in_scope(self.next_slot(), want, |this, want| {
            this.emit(Instruction::Here {});
            this.bind(this.usage.classifier(classifier), this.top());
            this.evaluate(body, want);
        });
    }

    pub(super) fn innermost(&mut self, parts: &'a [Binding], classifier: ClassifierId, body: TermId, want: Want) {
        let innermost = self.next_slot();
        self.in_scope(innermost, want, |this, want| {
            this.deliver_constant(Constant::EmptyScope, Want::Value);
            parts.iter().for_each(|&part| this.part(part, innermost));
            this.then(move |this| this.bind(this.usage.classifier(classifier), Held::at(Storage::Local(innermost))));
            this.evaluate(body, want);
        });
    }

    /// The part's own cast is fused in, so that the code it would make is never allocated.
    fn part(&mut self, Binding { variable, value }: Binding, innermost: Slot) {
        let (code, cast) = match self.tree[value] {
            Term::Cast { term, .. } => (term, self.usage.cast_of.get(&value).copied()),
            _ => (value, None),
        };
        self.evaluate(code, Want::Value);
        self.then(move |this| {
            let (code, slot) = (this.top(), Slot(this.next_slot().0 - 1));
            this.span = this.tree.span(value);
            match cast {
                Some(cast) => {
                    this.emit_with_scopes(cast, |coercion| Instruction::CastPart { slot, innermost, coercion })
                }
                None => this.emit(Instruction::CastPart { slot, innermost, coercion: Descriptor::IDENTITY }),
            }
            this.bind(this.usage.variable(variable), code);
        });
    }

    pub(super) fn run(&mut self, code: TermId, ty: TypeId, want: Want) {
        let base = self.next_slot();
        self.in_scope(base, want, |this, want| {
            let saved = this.may_read_here(code).then_some(base);
            if saved.is_some() {
                this.emit(Instruction::Here {});
                this.set_here(Classifier::Empty);
            }
            this.evaluate(code, Want::Value);
            this.then(move |this| {
                let value = Operand::Local(Slot(this.next_slot().0 - 1));
                saved.iter().for_each(|&saved| this.emit(Instruction::SetHere { scope: Operand::Local(saved) }));
                this.emit(Instruction::Frame { slots: 1 });
                this.emit(Instruction::Push { value });
                this.emit(Instruction::Primitive { primitive: Primitive::Compile, arguments: 1 });
                this.deliver_constant(Constant::Unit, Want::Value);
                this.emit(Instruction::Call { arguments: 1, function: None });
                if this.symbols.types.facts(ty).holds_unknown {
                    this.emit(Instruction::Primitive { primitive: Primitive::CastResult, arguments: 2 });
                }
                this.deliver(this.top(), want);
            });
        });
    }
}
