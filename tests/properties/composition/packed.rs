//! The VM's descriptors, with the scopes that travel beside them.

use lariat_compiler::backend::coerce;
use lariat_compiler::symbols::{ConstructorId, Symbols, Variant, VariantId};
use lariat_compiler::types::{Classifier, ClassifierId, Type, TypeId};
use lariat_vm::coercion::{ClassifierRef, Descriptor, Descriptors, Ground, Plans, Shape, SlotScopes};
use lariat_vm::{Binder, ScopeId, Scopes, Span};

use super::{Middle, Normal, World};
use crate::generate::{self, Former};

/// So many cases share the tables, which a long run would otherwise fill.
const CASES_PER_TABLE: usize = 500;

pub struct Coercion(Descriptor, SlotScopes);

#[derive(Default)]
pub struct Packed {
    symbols: Symbols,
    table: Descriptors,
    plans: Plans,
    scopes: Scopes,
    /// The ids of the current world's scopes.
    ids: Vec<ScopeId>,
    cases: usize,
}

impl Packed {
    pub fn start_case(&mut self) {
        if self.cases == CASES_PER_TABLE {
            *self = Packed::default();
        }
        self.cases += 1;
    }

    /// Makes new scopes in the shape of a world.
    pub fn enter(&mut self, world: &World) {
        self.ids = vec![ScopeId::EMPTY];
        for &parent in &world.parents {
            self.ids.push(self.scopes.open(self.ids[parent], Binder::new(0)));
        }
    }

    /// A type with one constructor, whose index is its own.
    fn variant(&mut self, index: usize) -> VariantId {
        let name = self.symbols.names.intern("T");
        let missing = self.symbols.variants.len()..=index;
        self.symbols.variants.extend(missing.map(|index| {
            let mut variant = Variant::new(name, Vec::new());
            variant.constructors.push(ConstructorId::new(index));
            variant
        }));
        VariantId::new(index)
    }

    fn ty(&mut self, ty: &generate::Type) -> TypeId {
        let generate::Type::Formed(former, parts) = ty else { return TypeId::UNKNOWN };
        let parts: Vec<TypeId> = parts.iter().map(|part| self.ty(part)).collect();
        let classifier = |classifier: generate::Classifier| match classifier {
            generate::Classifier::Empty => Classifier::Empty,
            generate::Classifier::Named(number) => Classifier::Free(ClassifierId::new(number)),
            generate::Classifier::Unnamed(_) => unreachable!("only terms open blocks"),
            generate::Classifier::Bound(index) => Classifier::Bound(index as u32),
        };
        let node = match *former {
            Former::Base(base) => Type::Base(base),
            Former::Declared(index) => Type::Variant(self.variant(index)),
            Former::Function => Type::Function(parts[0], parts[1]),
            Former::Tuple => Type::Tuple(parts.into()),
            Former::Ref => Type::Ref(parts[0]),
            Former::Array => Type::Array(parts[0]),
            Former::Code(tag) => Type::Code(parts[0], (!tag.hidden).then(|| classifier(tag.classifier))),
            Former::Forall => Type::Forall(self.symbols.names.intern("b"), parts[0]),
            Former::Constraint(lower, upper) => Type::Constraint(classifier(lower), classifier(upper), parts[0]),
        };
        self.symbols.types.intern(node)
    }

    pub fn coerce(&mut self, (from, to, label): (&generate::Type, &generate::Type, Span), world: &World) -> Coercion {
        let types = (Some(self.ty(from)), Some(self.ty(to)));
        let coercion = coerce(&self.symbols, &mut self.table, types, label).expect("the tables have room");
        let slots = coercion.classifiers.iter().map(|classifier| self.ids[world.meaning(classifier.index())]);
        Coercion(coercion.descriptor, slots.collect())
    }

    pub fn compose(&mut self, first: &Coercion, second: &Coercion) -> Coercion {
        let mut slots = first.1.iter().chain(&second.1).copied().collect();
        let composed = self.plans.compose(&mut self.table, &mut self.scopes, (first.0, second.0), &mut slots);
        Coercion(composed.expect("the tables have room"), slots)
    }

    pub fn decode(&self, Coercion(descriptor, slots): &Coercion) -> Normal {
        assert_eq!(slots.len(), self.table.slots(*descriptor), "a descriptor has exactly the scopes that it needs");
        self.normal(*descriptor, slots)
    }

    fn classifier_text(&self, classifier: ClassifierRef, slots: &[ScopeId]) -> String {
        let id = match classifier {
            ClassifierRef::Empty => ScopeId::EMPTY,
            ClassifierRef::Slot(slot) => slots[slot as usize],
            bound => return format!("{bound:?}"),
        };
        format!("scope {}", self.ids.iter().position(|&known| known == id).expect("the scope is of this world"))
    }

    fn ground_text(&self, descriptor: Descriptor, slots: &[ScopeId]) -> String {
        match self.table.ground(descriptor).expect("all but the identity and a bare ⊥ have a ground type") {
            Ground::Variant(variant) => format!("variant {}", variant.first.index()),
            Ground::Constraint(lower, upper) => {
                format!("{} <: {}", self.classifier_text(lower, slots), self.classifier_text(upper, slots))
            }
            other => format!("{other:?}"),
        }
    }

    fn normal(&self, descriptor: Descriptor, slots: &[ScopeId]) -> Normal {
        let ground = || self.ground_text(descriptor, slots);
        let under = |parts: &[Descriptor], check, tag| {
            let parts = parts.iter().map(|&part| self.normal(part, slots)).collect();
            Middle::Under { ground: ground(), parts, check, tag }
        };
        let middle = match self.table.shape(descriptor) {
            None => Middle::Identity,
            Some(&Shape::Fail(label, _)) => Middle::Fail(self.table.span(label)),
            Some(&Shape::Function { argument, result }) => under(&[argument, result], None, None),
            Some(&(Shape::Ref { write, read } | Shape::Array { write, read })) => under(&[write, read], None, None),
            Some(Shape::Tuple(parts)) => under(parts, None, None),
            Some(&(Shape::Forall(body) | Shape::Constraint { body, .. })) => under(&[body], None, None),
            Some(&Shape::Code { ty, check, tag }) => {
                let check = check.map(|(scope, label)| (self.classifier_text(scope, slots), self.table.span(label)));
                under(&[ty], check, tag.map(|scope| self.classifier_text(scope, slots)))
            }
        };
        let head = descriptor.head().map(|label| (ground(), self.table.span(label)));
        Normal { head, middle, tail: descriptor.has_tail().then(ground) }
    }
}
