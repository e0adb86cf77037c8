//! The types of code, as the machine knows them: hash-consed, so that a small id stands for a tree of any size, and
//! two types are compared by their ids.

use hashbrown::{HashMap, HashSet};

use crate::{Base, Counted, Limit, Variant};

/// The most nodes, with shared parts unfolded, in a type that is cast or compared with a different one.
pub const MAX_TYPE_SIZE: u32 = 1_000_000;
/// The deepest that a type may nest.
pub const MAX_TYPE_DEPTH: u32 = 200_000;
/// About how many bytes of one type a message shows.
const TEXT_LIMIT: usize = 160;

crate::id_type! {
    /// An entry of `CodeTypes`.
    pub struct CodeType;
}

crate::id_type! {
    /// A declared variant or record, in the order of the program's declarations.
    pub struct DeclaredId;
}

impl CodeType {
    pub const UNKNOWN: CodeType = CodeType::new(Base::ALL.len());

    /// Every table starts with the base types and ★, so their ids are constants.
    pub const fn base(base: Base) -> CodeType {
        CodeType::new(base as usize)
    }
}

/// The outermost layer of a type. Code itself has neither of the last two.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeNode {
    Base(Base),
    Declared(DeclaredId),
    Function(CodeType, CodeType),
    Tuple(Box<[CodeType]>),
    Ref(CodeType),
    Array(CodeType),
    /// In the text of a quote: the late type at this position in the quote's list.
    Late(usize),
    /// ★, in the type that the meta stage sees.
    Unknown,
}

impl TypeNode {
    /// The types directly inside, from left to right.
    pub fn parts(&self) -> impl DoubleEndedIterator<Item = CodeType> {
        let (pair, rest): ([Option<CodeType>; 2], &[CodeType]) = match *self {
            TypeNode::Base(_) | TypeNode::Declared(_) | TypeNode::Late(_) | TypeNode::Unknown => ([None, None], &[]),
            TypeNode::Function(parameter, result) => ([Some(parameter), Some(result)], &[]),
            TypeNode::Tuple(ref parts) => ([None, None], parts),
            TypeNode::Ref(part) | TypeNode::Array(part) => ([Some(part), None], &[]),
        };
        pair.into_iter().flatten().chain(rest.iter().copied())
    }

    /// The same layer over other parts.
    pub(crate) fn map(&self, mut replace: impl FnMut(CodeType) -> CodeType) -> TypeNode {
        match *self {
            TypeNode::Base(_) | TypeNode::Declared(_) | TypeNode::Late(_) | TypeNode::Unknown => self.clone(),
            TypeNode::Function(parameter, result) => TypeNode::Function(replace(parameter), replace(result)),
            TypeNode::Tuple(ref parts) => TypeNode::Tuple(parts.iter().copied().map(replace).collect()),
            TypeNode::Ref(content) => TypeNode::Ref(replace(content)),
            TypeNode::Array(element) => TypeNode::Array(replace(element)),
        }
    }

    /// Whether the two differ at most in their parts.
    pub(crate) fn has_layer_of(&self, other: &TypeNode) -> bool {
        match (self, other) {
            (TypeNode::Tuple(left), TypeNode::Tuple(right)) => left.len() == right.len(),
            (TypeNode::Base(_) | TypeNode::Declared(_) | TypeNode::Late(_), _) => self == other,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

/// The types that an operation takes. Each class lies within the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    Any,
    /// For `=`, `compare` and `hash`: it shows no function and no cell.
    Equality,
    /// For `<`, `min` and `max`: `Int`, `Float`, `String`, and tuples of these.
    Order,
    /// `Int` and `Float`.
    Number,
}

impl Class {
    /// The narrowest class that holds a base type.
    pub fn of_base(base: Base) -> Class {
        match base {
            Base::Int | Base::Float => Class::Number,
            Base::String => Class::Order,
            Base::Bool | Base::Unit => Class::Equality,
        }
    }

    /// Its members, in words.
    pub fn text(self) -> &'static str {
        match self {
            Class::Any => "any type",
            Class::Equality => "a type with no function and no cell in it",
            Class::Order => "Int, Float, String or a tuple of those",
            Class::Number => "Int or Float",
        }
    }
}

/// What staging needs to know of a declared type.
#[derive(Clone, Debug)]
pub struct Declared {
    pub name: Box<str>,
    pub constructors: Variant,
    /// Whether code may use it, since its fields all have code types.
    pub is_code: bool,
    /// `Equality`, or `Any` if its fields show a function or a cell.
    pub class: Class,
    pub shows_array: bool,
    /// Empty unless it is a record that code may use.
    pub fields: Box<[(Box<str>, CodeType)]>,
}

#[derive(Clone, Debug)]
struct Entry {
    node: TypeNode,
    /// With shared parts unfolded. It saturates.
    size: u32,
    depth: u32,
    /// The narrowest that holds it.
    class: Class,
    /// Whether it holds a late type or ★.
    is_open: bool,
}

/// The table of interned types. A type's parts have smaller ids than it has.
#[derive(Clone, Debug)]
pub struct CodeTypes {
    entries: Vec<Entry>,
    ids: HashMap<TypeNode, CodeType>,
    /// Indexed by `DeclaredId`, and so in the order of their constructors.
    pub declared: Vec<Declared>,
    bytes: usize,
}

impl Default for CodeTypes {
    fn default() -> CodeTypes {
        let mut types = CodeTypes { entries: Vec::new(), ids: HashMap::new(), declared: Vec::new(), bytes: 0 };
        for node in Base::ALL.map(TypeNode::Base).into_iter().chain([TypeNode::Unknown]) {
            types.intern(node);
        }
        types
    }
}

impl CodeTypes {
    /// A declared type must be in `declared` first.
    pub fn intern(&mut self, node: TypeNode) -> CodeType {
        if let Some(&known) = self.ids.get(&node) {
            return known;
        }
        let class = match node {
            TypeNode::Base(base) => Class::of_base(base),
            TypeNode::Declared(id) => self.declared[id.index()].class,
            TypeNode::Tuple(_) => Class::Order,
            TypeNode::Array(_) => Class::Equality,
            TypeNode::Function(..) | TypeNode::Ref(_) | TypeNode::Late(_) | TypeNode::Unknown => Class::Any,
        };
        let is_open = matches!(node, TypeNode::Late(_) | TypeNode::Unknown);
        let mut entry = Entry { node: node.clone(), size: 1, depth: 1, class, is_open };
        for part in node.parts().map(|part| &self.entries[part.index()]) {
            entry.size = entry.size.saturating_add(part.size);
            entry.depth = entry.depth.max(part.depth + 1);
            entry.class = entry.class.min(part.class);
            entry.is_open |= part.is_open;
        }
        self.bytes += 2 * (size_of::<Entry>() + node.parts().count() * size_of::<CodeType>());
        let id = CodeType::new(self.entries.len());
        self.entries.push(entry);
        self.ids.insert(node, id);
        id
    }

    pub fn node(&self, ty: CodeType) -> &TypeNode {
        &self.entries[ty.index()].node
    }

    pub(crate) fn class(&self, ty: CodeType) -> Class {
        self.entries[ty.index()].class
    }

    /// Whether it holds a late type or ★.
    pub fn is_open(&self, ty: CodeType) -> bool {
        self.entries[ty.index()].is_open
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    /// Refuses a type that is too large to be cast.
    pub(crate) fn within_limits(&self, ty: CodeType) -> Result<CodeType, Limit> {
        let Entry { size, depth, .. } = self.entries[ty.index()];
        if size > MAX_TYPE_SIZE {
            return Err(Limit::TYPE_SIZE);
        }
        if depth > MAX_TYPE_DEPTH {
            return Err(Limit::Capacity { what: Counted::TypeLevels, most: MAX_TYPE_DEPTH as usize });
        }
        Ok(ty)
    }

    /// The declared type that has this constructor.
    pub(crate) fn declaring(&self, constructor: usize) -> DeclaredId {
        let later = self.declared.partition_point(|declared| declared.constructors.first.index() <= constructor);
        DeclaredId::new(later - 1)
    }

    pub(crate) fn field(&self, record: CodeType, name: &str) -> Option<CodeType> {
        let TypeNode::Declared(id) = *self.node(record) else { return None };
        self.declared[id.index()].fields.iter().find(|(field, _)| **field == *name).map(|&(_, ty)| ty)
    }

    /// The distinct types in `ty` that `wanted` lets through, each after its parts. The parts of any other are left
    /// out.
    pub fn parts_first(&self, ty: CodeType, wanted: impl Fn(CodeType) -> bool) -> Vec<CodeType> {
        let (mut seen, mut pending) = (HashSet::new(), vec![ty]);
        while let Some(ty) = pending.pop() {
            if wanted(ty) && seen.insert(ty) {
                pending.extend(self.node(ty).parts());
            }
        }
        let mut found = Vec::from_iter(seen);
        found.sort_unstable();
        found
    }

    /// Replaces each late type by what `fixed` gives for it, or else by ★.
    pub(crate) fn substitute(&mut self, ty: CodeType, fixed: impl Fn(usize) -> Option<CodeType>) -> CodeType {
        let mut done: HashMap<CodeType, CodeType> = HashMap::new();
        for open in self.parts_first(ty, |part| self.is_open(part)) {
            let replaced = match *self.node(open) {
                TypeNode::Late(position) => fixed(position).unwrap_or(CodeType::UNKNOWN),
                ref node => self.intern(node.map(|part| done.get(&part).copied().unwrap_or(part))),
            };
            done.insert(open, replaced);
        }
        done.get(&ty).copied().unwrap_or(ty)
    }

    /// The type as source text, cut off with `…` if it is long.
    pub(crate) fn text(&self, ty: CodeType) -> String {
        let mut text = String::new();
        if self.write(ty, Tightness::Arrow, &mut text).is_none() {
            text.push('…');
        }
        text
    }

    /// Each level writes something before the next, or binds tighter than it, so the limit bounds this recursion.
    fn write(&self, ty: CodeType, at_least: Tightness, out: &mut String) -> Option<()> {
        (out.len() < TEXT_LIMIT).then_some(())?;
        let node = self.node(ty);
        let (tightness, before, between, parts_need) = match *node {
            TypeNode::Base(base) => (Tightness::Atom, base.name(), "", Tightness::Atom),
            TypeNode::Declared(id) => (Tightness::Atom, &*self.declared[id.index()].name, "", Tightness::Atom),
            TypeNode::Late(_) | TypeNode::Unknown => (Tightness::Atom, "?", "", Tightness::Atom),
            TypeNode::Function(..) => (Tightness::Arrow, "", " -> ", Tightness::Product),
            TypeNode::Tuple(_) => (Tightness::Product, "", " * ", Tightness::Applied),
            TypeNode::Ref(_) => (Tightness::Applied, "Ref ", "", Tightness::Atom),
            TypeNode::Array(_) => (Tightness::Applied, "Array ", "", Tightness::Atom),
        };
        out.extend((tightness < at_least).then_some('('));
        out.push_str(before);
        for (position, part) in node.parts().enumerate() {
            out.extend((position > 0).then_some(between));
            let is_result = position > 0 && tightness == Tightness::Arrow;
            self.write(part, if is_result { Tightness::Arrow } else { parts_need }, out)?;
        }
        out.extend((tightness < at_least).then_some(')'));
        Some(())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tightness {
    Arrow,
    Product,
    Applied,
    Atom,
}

impl Limit {
    pub const TYPE_SIZE: Limit = Limit::Capacity { what: Counted::TypeNodes, most: MAX_TYPE_SIZE as usize };
}

/// The constructors of the predefined variant `Type`. Every program declares them first, so these are their tags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeConstructor {
    Base(Base),
    Fun,
    Tuple,
    Ref,
    Array,
    Named,
}

impl TypeConstructor {
    pub const ALL: [TypeConstructor; 10] = {
        use TypeConstructor::{Array, Fun, Named, Ref, Tuple};
        let [a, b, c, d, e] = Base::ALL;
        let base = TypeConstructor::Base;
        [base(a), base(b), base(c), base(d), base(e), Fun, Tuple, Ref, Array, Named]
    };

    /// The tag of what `Named` holds: the one constructor of a type that no program can name. Its field is the
    /// declaration's index and its name, so `=` tells two declarations apart. It shows as that name.
    pub const NAME_TAG: usize = TypeConstructor::ALL.len();

    pub fn tag(self) -> usize {
        TypeConstructor::ALL.iter().position(|&each| each == self).expect("`ALL` has every constructor")
    }

    pub fn name(self) -> &'static str {
        match self {
            TypeConstructor::Base(base) => base.name(),
            TypeConstructor::Fun => "Fun",
            TypeConstructor::Tuple => "Tuple",
            TypeConstructor::Ref => "Ref",
            TypeConstructor::Array => "Array",
            TypeConstructor::Named => "Named",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn types_are_written_with_the_brackets_that_they_need() {
        let (mut types, int) = (CodeTypes::default(), CodeType::base(Base::Int));
        let function = types.intern(TypeNode::Function(int, int));
        let cell = types.intern(TypeNode::Ref(function));
        let pair = types.intern(TypeNode::Tuple([cell, function].into()));
        let whole = types.intern(TypeNode::Function(pair, function));
        assert_eq!(types.text(whole), "Ref (Int -> Int) * (Int -> Int) -> Int -> Int");
    }

    #[test]
    fn a_type_that_doubles_is_small_to_hold_and_too_large_to_cast() {
        let mut types = CodeTypes::default();
        let huge = (0..60).fold(CodeType::base(Base::Int), |ty, _| types.intern(TypeNode::Tuple([ty, ty].into())));
        assert_eq!(types.within_limits(huge), Err(Limit::TYPE_SIZE));
        assert!(types.text(huge).ends_with('…'));
    }
}
