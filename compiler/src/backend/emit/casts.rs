//! Casts. One that cannot be observed is left out, and ones that meet at compile time are composed then.

use lariat_vm::bytecode::Instruction;
use lariat_vm::coercion::{Descriptor, Ground, Middle, Shape};

use super::operands::{Held, Storage};
use super::{Bare, Emitter, Hold, Want};
use crate::backend::coerce::Coercion;
use crate::backend::usage::CoercionId;
use crate::cc::{Term, TermId};
use crate::types::Classifier;

impl<'a> Emitter<'a> {
    pub(super) fn descriptor(&self, cast: CoercionId) -> Descriptor {
        self.coercions[cast.index()].descriptor
    }

    /// `None` for the identity.
    pub(super) fn add_coercion(&mut self, coercion: Coercion) -> Option<CoercionId> {
        (coercion.descriptor != Descriptor::IDENTITY).then(|| {
            self.coercions.push(coercion);
            CoercionId::new(self.coercions.len() - 1)
        })
    }

    pub(super) fn closed_coercion(&mut self, descriptor: Descriptor) -> Option<CoercionId> {
        self.add_coercion(Coercion::closed(descriptor, self.span))
    }

    /// `first ⨟ second`, if that can be done now.
    pub(super) fn compose(&mut self, first: Descriptor, second: Descriptor) -> Option<Descriptor> {
        let composed = self.mode.removes_casts().then(|| self.table.compose_closed(first, second))?;
        self.checked(composed).flatten()
    }

    fn merge(&mut self, first: CoercionId, second: CoercionId) -> Option<Option<CoercionId>> {
        let descriptor = self.compose(self.descriptor(first), self.descriptor(second))?;
        Some(self.add_coercion(Coercion::closed(descriptor, self.coercions[first.index()].span)))
    }

    /// Whether the coercion needs no instruction.
    pub(super) fn is_free(&self, cast: CoercionId) -> bool {
        self.mode.removes_casts() && self.descriptor(cast).is_inert()
    }

    /// Whether a value can be cast where it lies.
    pub(super) fn keeps_value(&self, cast: CoercionId) -> bool {
        let descriptor = self.descriptor(cast);
        descriptor.keeps_value() && (self.mode.removes_casts() || descriptor.middle() == Middle::Identity)
    }

    /// Emits an instruction that holds a coercion, after the scopes that it pops.
    pub(super) fn emit_with_scopes(&mut self, cast: CoercionId, instruction: impl FnOnce(Descriptor) -> Instruction) {
        let Coercion { descriptor, classifiers, span } = self.coercions[cast.index()].clone();
        let outer = std::mem::replace(&mut self.span, span);
        classifiers.into_iter().for_each(|classifier| self.load_scope(Classifier::Free(classifier), Want::Value));
        self.emit(instruction(descriptor));
        self.span = outer;
    }

    /// Casts a held value. It is pushed first, unless it is a temporary or `keeps_value` holds of a plain local.
    pub(super) fn coerced(&mut self, mut held: Held, cast: CoercionId) -> Held {
        let descriptor = self.descriptor(cast);
        // A constraint's ground type depends on the scopes that travel with the descriptor.
        let is_fixed = |ground: Ground| !matches!(ground, Ground::Constraint(..));
        let ground = self.table.ground(descriptor).is_some_and(is_fixed).then(|| descriptor.ground());
        let keeps_value = self.keeps_value(cast);
        let passes = descriptor.head().is_none() || (ground.is_some() && held.ground == ground);
        if !(keeps_value && passes && self.mode.removes_casts()) {
            held = self.boxed(held);
            if !keeps_value || held.slot().is_none() {
                held = self.pushed(held);
            }
            let slot = held.slot().expect("it was pushed");
            self.emit_with_scopes(cast, |coercion| Instruction::Cast { slot, coercion });
        }
        if let Some((variable, ground)) = held.variable.zip(ground) {
            self.variables.learn(variable, ground);
        }
        Held { place: held.place, ground, variable: held.variable.filter(|_| keeps_value) }
    }

    /// Plans a value under a cast. `plan` is given what is wanted of the value itself.
    pub(super) fn under_cast(&mut self, cast: Option<CoercionId>, want: Want, plan: impl FnOnce(&mut Self, Want) + 'a) {
        let Some(cast) = cast else { return plan(self, want) };
        let free = self.is_free(cast);
        let inner = match want {
            Want::Return(_) if self.mode.casts == lariat_vm::CastMode::Naive => Want::OPERAND,
            Want::Return(None) => return plan(self, Want::Return(Some(cast))),
            Want::Return(Some(outer)) => match self.merge(cast, outer) {
                Some(merged) => return plan(self, Want::Return(merged)),
                // Only the machine can compose these two, so the outer one is handed to it now.
                None => {
                    return self.then(move |this| {
                        this.cast_on_return(Some(outer));
                        plan(this, Want::Return(Some(cast)));
                    });
                }
            },
            Want::Operand(_) if free => want,
            _ if free => return plan(self, want),
            _ => Want::Operand(Hold { bare: Bare::Allowed, lasting: false }),
        };
        plan(self, inner);
        self.then(move |this| {
            let held = this.take_held();
            let held = this.coerced(held, cast);
            this.deliver(held, want);
        });
    }

    /// Before a tail call: makes the frame's result go through a cast.
    pub(super) fn cast_on_return(&mut self, cast: Option<CoercionId>) {
        if let Some(cast) = cast.filter(|&cast| !self.is_free(cast)) {
            self.emit_with_scopes(cast, |coercion| Instruction::CastOnReturn { coercion });
        }
    }

    pub(super) fn cast(&mut self, mut term: TermId, mut cast: Option<CoercionId>, want: Want) {
        while let (Some(outer), Term::Cast { term: inner, .. }) = (cast, self.tree[term])
            && let Some(merged) = self.usage.cast_of.get(&term).map_or(Some(cast), |&first| self.merge(first, outer))
        {
            (term, cast) = (inner, merged);
        }
        match self.components(term, cast) {
            Some(components) => self.tuple(components, want),
            None => self.under_cast(cast, want, move |this, want| this.evaluate(term, want)),
        }
    }

    /// For a tuple that is written out under a cast, each component and its share of the cast.
    pub(super) fn components(
        &mut self,
        term: TermId,
        cast: Option<CoercionId>,
    ) -> Option<Vec<(TermId, Option<CoercionId>)>> {
        let Term::Tuple(items) = self.tree[term] else { return None };
        let items = self.tree[items].iter().copied();
        let Some(cast) = cast else { return Some(items.map(|item| (item, None)).collect()) };
        let Coercion { descriptor, span, .. } = self.coercions[cast.index()];
        let splits = self.mode.removes_casts() && !descriptor.is_open() && descriptor.head().is_none();
        let Some(Shape::Tuple(parts)) = self.table.shape(descriptor).filter(|_| splits).cloned() else { return None };
        Some(items.zip(parts).map(|(item, part)| (item, self.add_coercion(Coercion::closed(part, span)))).collect())
    }

    /// Plans the components of a tuple as held operands: all are evaluated, and then each is cast.
    pub(super) fn evaluate_components(&mut self, components: Vec<(TermId, Option<CoercionId>)>) {
        if components.iter().all(|&(_, cast)| cast.is_none_or(|cast| self.is_free(cast))) {
            return self.evaluate_operands(&components.iter().map(|&(term, _)| term).collect::<Vec<_>>(), Bare::Never);
        }
        for &(term, cast) in &components {
            self.evaluate(term, Want::Operand(Hold { bare: Bare::Never, lasting: true }));
            // A cast that may change the value, or is of a constant, needs a slot of its own.
            self.then(move |this| {
                let held = this.take_held();
                let in_place = cast.is_none_or(|cast| {
                    this.is_free(cast) || (this.keeps_value(cast) && !matches!(held.place, Storage::Constant(_)))
                });
                let held = if in_place { held } else { this.pushed(held) };
                this.held.push(held);
            });
        }
        self.then(move |this| {
            let start = this.held.len() - components.len();
            for (index, (_, cast)) in components.into_iter().enumerate() {
                if let Some(cast) = cast {
                    this.held[start + index] = this.coerced(this.held[start + index], cast);
                }
            }
        });
    }
}
