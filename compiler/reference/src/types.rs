//! Gradual types (Figure 10) and ground types (Figures 12 and 13).

use lariat_compiler::cc::Overloaded;
use lariat_compiler::foreign::Foreign;
use lariat_compiler::symbols::{Name, Symbols, VariantId};
use lariat_vm::stack::with_room;
use lariat_vm::{Base, DataType};

use crate::classifier::{Classifier, HasClassifiers, Mentions, Replacement};
use crate::late::LateId;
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

    /// Whether the types of code may use it.
    pub fn is_code_former(self) -> bool {
        !matches!(self, Ground::Code | Ground::Forall(_) | Ground::Constraint(..))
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

/// What is known of a type without walking it. Types share their parts, so a walk can take exponential time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    /// With shared parts unfolded. The counts saturate.
    pub nodes: u32,
    pub depth: u32,
    /// The most nodes in a coercion on the type. The paper's `Ref c d` holds two coercions for one part.
    pub coercion_nodes: usize,
    /// Whether it holds no `Type::Late` and no `Type::Any`.
    pub is_decided: bool,
}

impl Extent {
    pub const LEAF: Extent = Extent { nodes: 1, depth: 1, coercion_nodes: 1, is_decided: true };

    fn of(ground: Ground, parts: &[impl HasClassifiers]) -> Extent {
        let copies = if matches!(ground, Ground::Ref | Ground::Array) { 2 } else { 1 };
        parts.iter().map(HasClassifiers::extent).fold(Extent::LEAF, |whole, part| Extent {
            nodes: whole.nodes.saturating_add(part.nodes),
            depth: whole.depth.max(part.depth.saturating_add(1)),
            coercion_nodes: whole.coercion_nodes.saturating_add(part.coercion_nodes.saturating_mul(copies)),
            is_decided: whole.is_decided && part.is_decided,
        })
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
    extent: Extent,
}

impl<P: HasClassifiers, E: HasClassifiers> Structure<P, E> {
    pub fn new(ground: Ground, parts: Vec<P>, classifier: Option<E>) -> Shared<Self> {
        let mentions = ground.mentions().min(parts.mentions()).min(classifier.mentions());
        Shared::new(Structure { extent: Extent::of(ground, &parts), ground, parts, classifier, mentions })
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
    /// Only in the code of a quote that is being evaluated.
    Late(LateId),
    /// No term has this. It stands for a type that `blame ℓ`, `⊥` or an empty array leaves open.
    Any,
}

impl Type {
    pub fn formed(ground: Ground, parts: Vec<Type>) -> Type {
        Type::Formed(Structure::new(ground, parts, None))
    }

    pub fn base(base: Base) -> Type {
        Ground::Base(base).to_type()
    }

    pub fn of_primitive(primitive: Foreign, symbols: &Symbols) -> Type {
        let (parameters, result) = primitive.signature(symbols);
        parameters.into_iter().rfold(Type::of_data(result), |result, ty| Type::function(Type::of_data(ty), result))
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
            Type::Unknown | Type::Late(_) | Type::Any => None,
        }
    }

    pub fn variant(&self) -> Option<VariantId> {
        if let Some(Ground::Variant(variant)) = self.ground() { Some(variant) } else { None }
    }

    /// What an operation gives on operands of this type.
    pub fn result_of(&self, operation: Overloaded) -> Type {
        match operation {
            Overloaded::Operator(operator) if operator.is_comparison() => Type::base(Base::Bool),
            Overloaded::Compare | Overloaded::Hash => Type::base(Base::Int),
            Overloaded::Operator(_) | Overloaded::Negate | Overloaded::Abs | Overloaded::Min | Overloaded::Max => {
                self.clone()
            }
        }
    }

    /// The type that both are, filling each `Type::Any` from the other.
    pub fn merge(&self, other: &Type) -> Option<Type> {
        match (self, other) {
            (Type::Any, known) | (known, Type::Any) => Some(known.clone()),
            (Type::Formed(a), Type::Formed(b)) if a.is(b) => Some(self.clone()),
            (Type::Formed(a), Type::Formed(b)) if (a.ground, a.classifier) == (b.ground, b.classifier) => {
                let parts = with_room(|| a.parts.iter().zip(&b.parts).map(|(a, b)| a.merge(b)).collect::<Option<_>>())?;
                Some(Type::Formed(Structure::new(a.ground, parts, a.classifier)))
            }
            (Type::Formed(_), _) => None,
            (Type::Unknown | Type::Late(_), _) => (self == other).then(|| self.clone()),
        }
    }

    pub fn replace_late(&self, with: &dyn Fn(LateId) -> Type) -> Type {
        match self {
            Type::Late(late) => with(*late),
            Type::Formed(formed) if !formed.extent.is_decided => self.map_parts(|part| part.replace_late(with)),
            _ => self.clone(),
        }
    }

    /// The same with `Type::Any` for each ★.
    pub fn undecided_where_unknown(&self) -> Type {
        if *self == Type::Unknown { Type::Any } else { self.map_parts(Type::undecided_where_unknown) }
    }

    fn map_parts(&self, change: impl Fn(&Type) -> Type) -> Type {
        let Type::Formed(formed) = self else { return self.clone() };
        let parts = with_room(|| formed.parts.iter().map(change).collect());
        Type::Formed(Structure::new(formed.ground, parts, formed.classifier))
    }

    /// One part of the type. Each part of ★ is ★.
    pub fn part(&self, index: usize) -> &Type {
        match self {
            Type::Formed(formed) => &formed.parts[index],
            Type::Unknown | Type::Late(_) | Type::Any => self,
        }
    }

    /// The classifier of a code type, unless it is ★.
    pub fn classifier(&self) -> Option<Classifier> {
        match self {
            Type::Formed(formed) => formed.classifier,
            Type::Unknown | Type::Late(_) | Type::Any => None,
        }
    }
}

impl HasClassifiers for Type {
    fn extent(&self) -> Extent {
        match self {
            Type::Formed(formed) => formed.extent,
            Type::Unknown => Extent::LEAF,
            Type::Late(_) | Type::Any => Extent { is_decided: false, ..Extent::LEAF },
        }
    }

    fn mentions(&self) -> Mentions {
        match self {
            Type::Formed(formed) => formed.mentions(),
            Type::Unknown | Type::Late(_) | Type::Any => Mentions::Nothing,
        }
    }

    fn replace(&self, depth: u32, with: Replacement<'_>) -> Self {
        match self {
            Type::Formed(formed) => Type::Formed(formed.replace(depth, with)),
            Type::Unknown | Type::Late(_) | Type::Any => self.clone(),
        }
    }
}
