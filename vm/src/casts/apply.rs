//! Applying a coercion to a value.

use smallvec::SmallVec;

use super::Caster;
use super::shortcuts::Route;
use crate::coercion::{ClassifierRef, Conflict, Descriptor, Ground, GroundId, Shape, SlotScopes};
use crate::heap::ObjectKind;
use crate::scopes::ScopeId;
use crate::trap::{Escape, Misfit, Trap, Trapped};
use crate::value::Word;
use crate::{Base, ScopeOrigin};

/// The scope that a coercion's classifier stands for, outside all its `∀`s.
pub fn resolve(classifier: ClassifierRef, scopes: &[Word]) -> ScopeId {
    match classifier {
        ClassifierRef::Slot(slot) => scopes[slot as usize].as_scope(),
        ClassifierRef::Empty | ClassifierRef::Bound(_) => ScopeId::EMPTY,
    }
}

#[inline(always)]
pub fn scope_values(scopes: &SlotScopes) -> SmallVec<[Word; 4]> {
    if scopes.is_empty() { SmallVec::new() } else { scopes.iter().map(|&scope| Word::scope(scope)).collect() }
}

impl Caster<'_> {
    /// `value⟨coercion⟩`, where `scopes` fills at least the coercion's slots.
    #[inline]
    pub fn cast(&mut self, value: Word, coercion: Descriptor, scopes: &[Word]) -> Trapped<Word> {
        self.count_cast(coercion);
        self.apply(value, coercion, scopes)
    }

    /// `cast`, without counting.
    #[inline]
    pub fn apply(&mut self, value: Word, coercion: Descriptor, scopes: &[Word]) -> Trapped<Word> {
        self.project(value, coercion, scopes)?;
        let result = if self.mode.leaves_value(coercion) { value } else { self.apply_middle(value, coercion, scopes)? };
        if coercion.head().is_some() || !coercion.keeps_value() {
            self.remember(Route::of(coercion), coercion, value, result);
        }
        Ok(result)
    }

    /// Lets the next cast of such a value take a shortcut.
    #[inline]
    pub(super) fn remember(&mut self, route: Route, coercion: Descriptor, value: Word, result: Word) {
        if self.mode.removes_casts() && !value.is_int() {
            self.state.shortcuts.remember(route, coercion, &self.tables.descriptors, value, result);
        }
    }

    /// Runs the coercion's head `G?ℓ`.
    #[inline(always)]
    pub fn project(&self, value: Word, coercion: Descriptor, scopes: &[Word]) -> Trapped<()> {
        let passes = coercion.head().is_none() || (value.is_int() && coercion.ground() == GroundId::base(Base::Int));
        if passes { Ok(()) } else { self.project_in_full(value, coercion, scopes) }
    }

    fn project_in_full(&self, value: Word, coercion: Descriptor, scopes: &[Word]) -> Trapped<()> {
        let Some((label, ground)) = coercion.head().zip(self.tables.descriptors.ground(coercion)) else {
            return Ok(());
        };
        let fits = match ground {
            Ground::Constraint(lower, upper) => {
                constraint_of(value) == Some((resolve(lower, scopes), resolve(upper, scopes)))
            }
            _ => self.tables.ground_of(value) == ground,
        };
        if fits { Ok(()) } else { Err(Misfit::Ground(ground).blame(Some(self.tables.descriptors.span(label)), value)) }
    }

    fn apply_middle(&mut self, value: Word, coercion: Descriptor, scopes: &[Word]) -> Trapped<Word> {
        match self.tables.descriptors.shape(coercion) {
            Some(Shape::Fail(..)) => Err(self.blame(value, coercion, scopes)),
            Some(Shape::Code { .. }) => self.cast_code(value, coercion, scopes),
            Some(Shape::Tuple(parts)) => {
                let (tuple, parts) = (value.assume_object(), SmallVec::<[Descriptor; 4]>::from_slice(parts));
                let mut components = SmallVec::<[Word; 4]>::from_slice(tuple.fields_from(0));
                for (component, part) in components.iter_mut().zip(parts) {
                    *component = match self.mode.leaves_value(part) {
                        true => self.apply(*component, part, scopes)?,
                        false => crate::stack::with_room(|| self.apply(*component, part, scopes))?,
                    };
                }
                let unchanged = components[..] == *tuple.fields_from(0);
                Ok(if unchanged { value } else { self.heap.joined(ObjectKind::Tuple, 0, &[], &components) })
            }
            _ => self.wrap(value, self.tables.descriptors.without_ends(coercion), scopes),
        }
    }

    /// The failure of a coercion whose middle is ⊥.
    #[cold]
    pub fn blame(&self, value: Word, failed: Descriptor, scopes: &[Word]) -> Box<Trap> {
        let Some(&Shape::Fail(label, conflict)) = self.tables.descriptors.shape(failed) else {
            unreachable!("only ⊥ is blamed")
        };
        let origin = |classifier: ClassifierRef| match classifier {
            ClassifierRef::Bound(_) => ScopeOrigin::Rigid,
            free => self.scopes.origin(resolve(free, scopes)),
        };
        let misfit = match conflict {
            Conflict::Type { expected, .. } => Misfit::Ground(expected),
            Conflict::CodeType { found, expected } => Misfit::CodeType { found, expected },
            Conflict::Scope { from: from @ ClassifierRef::Bound(_), to }
            | Conflict::Scope { from, to: to @ ClassifierRef::Bound(_) } => {
                Misfit::Scope { from: origin(from), to: origin(to), escape: Escape::Unknown }
            }
            Conflict::Scope { from, to } => self.extrusion(value, resolve(from, scopes), resolve(to, scopes)),
        };
        misfit.blame(Some(self.tables.descriptors.span(label)), value)
    }

    /// `first ⨟ second`, and its scopes.
    #[inline]
    pub fn compose(
        &mut self,
        (first, first_scopes): (Descriptor, &[Word]),
        (second, second_scopes): (Descriptor, &[Word]),
        slots: &mut SlotScopes,
    ) -> Trapped<Descriptor> {
        self.state.counts.compositions += 1;
        let table = &mut self.tables.descriptors;
        if first.is_open() || second.is_open() {
            let scopes = first_scopes[..table.slots(first)].iter().chain(&second_scopes[..table.slots(second)]);
            scopes.for_each(|scope| slots.push(scope.as_scope()));
        }
        Ok(self.state.plans.compose(table, self.scopes, (first, second), slots)?)
    }
}

/// The scopes `e₁` and `e₂` of a value `e₁ <: e₂ ⇒ M`.
pub fn constraint_of(value: Word) -> Option<(ScopeId, ScopeId)> {
    let closure = value.unproxied().object_of(ObjectKind::Constraint)?;
    Some((closure.field(1).as_scope(), closure.field(2).as_scope()))
}
