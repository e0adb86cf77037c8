//! From the compiler's types to the stepper's.

use hashbrown::HashMap;
use lariat_compiler::symbols::Symbols;
use lariat_compiler::types::{self as source, ClassifierId, LateType, TypeId};
use lariat_vm::stack::with_room;

use crate::classifier::{BinderId, Classifier};
use crate::late::LateId;
use crate::stepper::Stop;
use crate::types::{Ground, NameHint, Structure, Type};

pub struct TypeImporter<'a> {
    symbols: &'a Symbols,
    pub(super) classifiers: HashMap<ClassifierId, BinderId>,
    pub(super) late: HashMap<LateType, LateId>,
    known: HashMap<TypeId, Type>,
}

impl<'a> TypeImporter<'a> {
    pub fn new(symbols: &'a Symbols) -> Self {
        let (classifiers, late, known) = Default::default();
        TypeImporter { symbols, classifiers, late, known }
    }

    pub fn classifier(&self, classifier: source::Classifier) -> Result<Classifier, Stop> {
        match classifier {
            source::Classifier::Empty => Ok(Classifier::Empty),
            source::Classifier::Bound(index) => Ok(Classifier::Bound(index)),
            source::Classifier::Free(id) => match self.classifiers.get(&id) {
                Some(&binder) => Ok(Classifier::Lexical(binder, id)),
                None => Err(Stop::Stuck("an unbound classifier".into())),
            },
        }
    }

    pub fn ty(&mut self, id: TypeId) -> Result<Type, Stop> {
        use source::Type as T;
        if let Some(known) = self.known.get(&id) {
            return Ok(known.clone());
        }
        let node = self.symbols.types.get(id);
        let (ground, classifier) = match *node {
            T::Unknown => return Ok(Type::Unknown),
            T::Late(late) => {
                let stray = || Stop::Stuck("a late type outside its quote".into());
                return self.late.get(&late).map(|&late| Type::Late(late)).ok_or_else(stray);
            }
            T::Base(base) => (Ground::Base(base), None),
            T::Variant(variant) => (Ground::Variant(variant), None),
            T::Function(..) => (Ground::Function, None),
            T::Tuple(ref parts) => (Ground::Tuple(parts.len()), None),
            T::Ref(_) => (Ground::Ref, None),
            T::Array(_) => (Ground::Array, None),
            T::Code(_, classifier) => (Ground::Code, classifier),
            T::Forall(name, _) => (Ground::Forall(NameHint(Some(name))), None),
            T::Constraint(lower, upper, _) => {
                (Ground::Constraint(self.classifier(lower)?, self.classifier(upper)?), None)
            }
        };
        let parts = with_room(|| node.parts().map(|part| self.ty(part)).collect::<Result<_, _>>())?;
        let classifier = classifier.map(|classifier| self.classifier(classifier)).transpose()?;
        let ty = Type::Formed(Structure::new(ground, parts, classifier));
        Ok(self.known.entry(id).or_insert(ty).clone())
    }
}
