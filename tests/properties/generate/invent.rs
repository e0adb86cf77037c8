//! Random types, and random changes to a type.

use lariat_vm::Base;

use super::Generator;
use super::hierarchy::Evidence;
use super::types::{Classifier, Former, Tag, Type};

impl Generator {
    pub(super) fn any_base(&mut self) -> Base {
        if self.dice.percent(65) { self.style.favourite } else { self.dice.pick(&Base::ALL) }
    }

    /// A type of the current stage.
    pub(super) fn any_type(&mut self) -> Type {
        // Meeting a type again is what lets variables be used.
        if self.dice.percent(20)
            && let Some(variable) = self.dice.pick_recent(&self.variables)
            && (self.is_meta() || self.is_code_type(&variable.ty))
        {
            return self.view(&variable.ty);
        }
        let depth = self.dice.pick(&[0, 1, 1, 2, 2, 3]);
        let ty = self.precise_type(depth, self.is_meta());
        self.view(&ty)
    }

    pub(super) fn precise_type(&mut self, depth: usize, meta: bool) -> Type {
        let staging = if meta { self.style.staging } else { 0 };
        let declared = self.declared.types(|ty| meta || self.is_code_type(ty));
        let nested = usize::from(depth > 0);
        let former = self.dice.weighted(&[
            (6, Former::Base(Base::Int)),
            (2 * declared.len().min(2), Former::Declared(0)),
            (2 * staging, Former::code(Classifier::Empty)),
            (7 * nested, Former::Function),
            (2 * nested, Former::Tuple),
            (4 * nested, Former::Ref),
            (2 * nested, Former::Array),
            (staging * nested, Former::Forall),
            (staging.div_ceil(2) * nested, Former::Constraint(Classifier::Empty, Classifier::Empty)),
        ]);
        let below = depth.saturating_sub(1);
        match former {
            Former::Base(_) => self.any_base().into(),
            Former::Declared(_) => self.dice.pick(&declared),
            Former::Code(_) => self.code_type(below),
            Former::Function => {
                let count = self.dice.width(1);
                Type::curried(&self.precise_types(count, below, meta), self.precise_type(below, meta))
            }
            Former::Tuple => {
                let count = self.dice.width(2);
                former.of(self.precise_types(count, below, meta))
            }
            Former::Ref | Former::Array => former.of([self.precise_type(below, meta)]),
            Former::Forall => self.scoped(|this| this.polymorphic_type(depth)),
            Former::Constraint(..) => {
                Former::Constraint(self.any_classifier(), self.any_classifier()).of([self.precise_type(below, meta)])
            }
        }
    }

    /// The more there are, the simpler each is.
    pub(super) fn precise_types(&mut self, count: usize, depth: usize, meta: bool) -> Vec<Type> {
        let part = |_| {
            let depth = if self.dice.below(count) == 0 { depth } else { 0 };
            self.precise_type(depth, meta)
        };
        (0..count).map(part).collect()
    }

    pub(super) fn code_type(&mut self, depth: usize) -> Type {
        let depth = if self.dice.percent(65) { 0 } else { depth.max(1) };
        Former::code(self.any_classifier()).of([self.precise_type(depth, false)])
    }

    fn polymorphic_type(&mut self, depth: usize) -> Type {
        let (outer, bound) = (self.any_classifier(), self.bind_classifier());
        let mut body = match self.dice.percent(55) {
            true => Type::curried(&[self.code_type(0)], self.code_type(0)),
            false => self.precise_type(depth - 1, true),
        };
        if self.dice.percent(40) {
            body = Former::Constraint(outer, bound).of([body]);
        }
        body.generalise(bound)
    }

    /// The same precise type, with ★ in other places. Code has no ★.
    pub(super) fn view(&mut self, ty: &Type) -> Type {
        if self.is_meta() { self.blur(&ty.precise()) } else { ty.precise() }
    }

    fn blur(&mut self, precise: &Type) -> Type {
        if self.dice.percent(self.style.blur) {
            return precise.hidden();
        }
        let former = match precise.former() {
            Former::Code(tag) => Former::Code(Tag { hidden: self.dice.percent(2 * self.style.blur), ..tag }),
            other => other,
        };
        former.of(precise.layer().1.iter().map(|part| self.blur(part)))
    }

    /// For code, a subtype.
    pub(super) fn narrowed(&mut self, ty: &Type) -> Type {
        let (Former::Code(tag), outer) = (ty.former(), self.any_classifier()) else { return ty.clone() };
        match self.surroundings.hierarchy.encloses(outer, tag.classifier, Evidence::Expected) {
            true => Former::Code(Tag { classifier: outer, ..tag }).of(ty.parts()),
            false => ty.clone(),
        }
    }

    /// A precise type that differs in one place, which may lie deep enough for a cast to find it late or never.
    pub(super) fn corrupted(&mut self, precise: &Type, meta: bool) -> Type {
        let (former, mut parts) = (precise.former(), precise.parts());
        match former {
            Former::Code(tag) if self.dice.percent(85) => {
                let scope = if tag.classifier == self.surroundings.here {
                    self.any_classifier()
                } else {
                    self.surroundings.here
                };
                Former::code(scope).of(parts)
            }
            Former::Constraint(lower, _) if self.dice.percent(20) => {
                Former::Constraint(lower, self.any_classifier()).of(parts)
            }
            Former::Forall if self.dice.percent(90) => self.scoped(|this| {
                let bound = this.bind_classifier();
                this.corrupted(&precise.instantiate(bound), meta).generalise(bound)
            }),
            _ if former != Former::Forall && !parts.is_empty() && self.dice.percent(90) => {
                let index = self.dice.below(parts.len());
                parts[index] = self.corrupted(&parts[index], meta && !matches!(former, Former::Code(_)));
                former.of(parts)
            }
            _ if self.dice.percent(60) => self.dice.pick(&Base::ALL).into(),
            _ => self.precise_type(1, meta),
        }
    }
}
