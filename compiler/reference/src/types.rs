//! Gradual types (Figure 10) and ground types (Figures 12 and 13).

use lariat_compiler::symbols::{Name, VariantId};
use lariat_vm::stack::with_room;
use lariat_vm::{Base, DataType};

use crate::classifier::{Classifier, HasClassifiers, Mentions, Replacement};
use crate::shared::Shared;

/// The name of a `∀`'s classifier. It is only for printing, so all hints are equal.
#[derive(Clone, Copy, Debug, Default)]
pub struct NameHint(pub Option<Name>);

impl PartialEq for NameHint {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// A ground type `G`: a type former with ★ for each part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ground {
    Base(Base),
    Variant(VariantId),
    Function,
    /// Each width is its own ground type.
    Tuple(usize),
    Ref,
    Array,
    Code,
    Forall(NameHint),
    Constraint(Classifier, Classifier),
}

/// Whether a part of a coercion runs in the same direction as the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variance {
    Covariant,
    Contravariant,
}

impl Variance {
    /// Swaps the pair if contravariant.
    pub fn order<T>(self, first: T, second: T) -> (T, T) {
        match self {
            Variance::Covariant => (first, second),
            Variance::Contravariant => (second, first),
        }
    }
}

impl Ground {
    /// How many parts its types have.
    pub fn arity(self) -> usize {
        match self {
            Ground::Base(_) | Ground::Variant(_) => 0,
            Ground::Ref | Ground::Array | Ground::Code | Ground::Forall(_) | Ground::Constraint(..) => 1,
            Ground::Function => 2,
            Ground::Tuple(width) => width,
        }
    }

    /// For each part of a coercion on this type former: the part of the type that it converts, and which way.
    /// So `c → d` converts the parameter and the result, and `Ref c d` what is written and what is read.
    pub fn positions(self) -> impl Iterator<Item = (usize, Variance)> {
        let (input, outputs) = match self {
            Ground::Function => (Some(0), 1..2),
            Ground::Ref | Ground::Array => (Some(0), 0..1),
            _ => (None, 0..self.arity()),
        };
        let input = input.map(|part| (part, Variance::Contravariant));
        input.into_iter().chain(outputs.map(|part| (part, Variance::Covariant)))
    }

    pub fn to_type(self) -> Type {
        Type::formed(self, vec![Type::Unknown; self.arity()])
    }
}

impl HasClassifiers for Ground {
    fn mentions(&self) -> Mentions {
        match self {
            Ground::Constraint(lower, upper) => Mentions::all([lower, upper]),
            _ => Mentions::Nothing,
        }
    }

    fn replace(&self, depth: u32, with: Replacement<'_>) -> Self {
        match *self {
            Ground::Constraint(lower, upper) => Ground::Constraint(with(lower, depth), with(upper, depth)),
            other => other,
        }
    }
}

/// A type former applied to parts. Types and both kinds of coercion are built from it.
#[derive(Debug, PartialEq)]
pub struct Structure<Part, OnClassifier> {
    pub ground: Ground,
    /// A type has `Ground::arity` parts, and a coercion has one for each of `Ground::positions`.
    pub parts: Vec<Part>,
    /// For code only: a type's classifier unless it is ★, or the coercion on the classifier.
    pub classifier: Option<OnClassifier>,
    mentions: Mentions,
}

impl<P: HasClassifiers, E: HasClassifiers> Structure<P, E> {
    pub fn new(ground: Ground, parts: Vec<P>, classifier: Option<E>) -> Shared<Self> {
        let mentions = ground.mentions().min(parts.mentions()).min(classifier.mentions());
        Shared::new(Structure { ground, parts, classifier, mentions })
    }
}

impl<P: HasClassifiers, E: HasClassifiers> HasClassifiers for Shared<Structure<P, E>> {
    fn mentions(&self) -> Mentions {
        self.mentions
    }

    fn replace(&self, depth: u32, with: Replacement<'_>) -> Self {
        if self.mentions == Mentions::Nothing {
            return self.clone();
        }
        let inner = depth + u32::from(matches!(self.ground, Ground::Forall(_)));
        let parts = with_room(|| self.parts.replace(inner, with));
        Structure::new(self.ground.replace(depth, with), parts, self.classifier.replace(depth, with))
    }
}

/// A gradual meta type `Â` or code type `T̂`.
#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    /// ★.
    Unknown,
    Formed(Shared<Structure<Type, Classifier>>),
    /// Only the type checker makes this. It stands for the type that `blame ℓ` and `⊥` leave open.
    Any,
}

impl Type {
    pub fn formed(ground: Ground, parts: Vec<Type>) -> Type {
        Type::Formed(Structure::new(ground, parts, None))
    }

    pub fn base(base: Base) -> Type {
        Ground::Base(base).to_type()
    }

    /// The result of a function that does not return is ★.
    pub fn of_data(ty: DataType) -> Type {
        match ty {
            DataType::Base(base) => Type::base(base),
            DataType::Array(&element) => Type::formed(Ground::Array, vec![Type::of_data(element)]),
            DataType::Tuple(parts) => {
                Type::formed(Ground::Tuple(parts.len()), parts.iter().copied().map(Type::of_data).collect())
            }
            DataType::Never => Type::Unknown,
        }
    }

    pub fn function(parameter: Type, result: Type) -> Type {
        Type::formed(Ground::Function, vec![parameter, result])
    }

    /// ``` ``T''ê ```, where `None` is the classifier ★.
    pub fn code(inner: Type, classifier: Option<Classifier>) -> Type {
        Type::Formed(Structure::new(Ground::Code, vec![inner], classifier))
    }

    pub fn ground(&self) -> Option<Ground> {
        match self {
            Type::Formed(formed) => Some(formed.ground),
            Type::Unknown | Type::Any => None,
        }
    }

    /// One part of the type. Each part of ★ is ★.
    pub fn part(&self, index: usize) -> &Type {
        match self {
            Type::Formed(formed) => &formed.parts[index],
            Type::Unknown | Type::Any => self,
        }
    }

    /// The classifier of a code type, unless it is ★.
    pub fn classifier(&self) -> Option<Classifier> {
        match self {
            Type::Formed(formed) => formed.classifier,
            Type::Unknown | Type::Any => None,
        }
    }
}

impl HasClassifiers for Type {
    fn mentions(&self) -> Mentions {
        match self {
            Type::Formed(formed) => formed.mentions(),
            Type::Unknown | Type::Any => Mentions::Nothing,
        }
    }

    fn replace(&self, depth: u32, with: Replacement<'_>) -> Self {
        match self {
            Type::Formed(formed) => Type::Formed(formed.replace(depth, with)),
            Type::Unknown | Type::Any => self.clone(),
        }
    }
}
