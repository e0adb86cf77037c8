//! Gradual types that remember what each ★ hides. Casts between views of one precise type succeed, which is what lets
//! a random program run for long.

use std::fmt;
use std::rc::Rc;

use lariat_vm::Base;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Classifier {
    Empty,
    Named(usize),
    /// The scope of a `with_let` or `with_letrec` block, which a type can only write as ★.
    Unnamed(usize),
    /// Bound by a `∀` in the same type: 0 is the innermost.
    Bound(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tag {
    pub classifier: Classifier,
    /// Whether it is written ★.
    pub hidden: bool,
}

impl Tag {
    pub fn shows_as_unknown(self) -> bool {
        self.hidden || !self.classifier.has_name()
    }
}

#[derive(Clone, PartialEq)]
pub enum Type {
    /// ★, with the precise type that its values are meant to have.
    Unknown(Rc<Type>),
    Formed(Former, Rc<[Type]>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Former {
    Base(Base),
    /// A variant or a record.
    Declared(usize),
    Function,
    Tuple,
    Ref,
    Array,
    Code(Tag),
    Forall,
    Constraint(Classifier, Classifier),
}

impl Former {
    pub fn of(self, parts: impl IntoIterator<Item = Type>) -> Type {
        Type::Formed(self, parts.into_iter().collect())
    }

    pub fn code(classifier: Classifier) -> Former {
        Former::Code(Tag { classifier, hidden: false })
    }

    fn with_tag_hidden(self, hidden: bool) -> Former {
        if let Former::Code(tag) = self { Former::Code(Tag { hidden, ..tag }) } else { self }
    }
}

impl From<Base> for Type {
    fn from(base: Base) -> Type {
        Former::Base(base).of([])
    }
}

impl Type {
    pub fn curried(parameters: &[Type], result: Type) -> Type {
        parameters.iter().rfold(result, |result, parameter| Former::Function.of([parameter.clone(), result]))
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self, Type::Unknown(_))
    }

    /// The outer layer of the type, or of the one that it hides.
    pub fn layer(&self) -> (Former, &[Type]) {
        match self {
            Type::Unknown(meant) => meant.layer(),
            Type::Formed(former, parts) => (*former, parts),
        }
    }

    pub fn former(&self) -> Former {
        self.layer().0.with_tag_hidden(self.is_unknown() || self.has_hidden_tag())
    }

    fn has_hidden_tag(&self) -> bool {
        matches!(self, Type::Formed(Former::Code(Tag { hidden: true, .. }), _))
    }

    /// The parts of ★ are ★.
    pub fn part(&self, index: usize) -> Type {
        let part = &self.layer().1[index];
        if self.is_unknown() { Type::Unknown(Rc::new(part.clone())) } else { part.clone() }
    }

    pub fn parts(&self) -> Vec<Type> {
        (0..self.layer().1.len()).map(|index| self.part(index)).collect()
    }

    pub fn precise(&self) -> Type {
        match self {
            Type::Unknown(meant) => (**meant).clone(),
            Type::Formed(former, parts) => former.with_tag_hidden(false).of(parts.iter().map(Type::precise)),
        }
    }

    pub fn hidden(&self) -> Type {
        Type::Unknown(Rc::new(self.precise()))
    }

    /// The join of two views of one precise type.
    pub fn join(&self, other: &Type) -> Type {
        let (Type::Formed(former, left), Type::Formed(_, right)) = (self, other) else { return self.hidden() };
        let former = former.with_tag_hidden(self.has_hidden_tag() || other.has_hidden_tag());
        former.of(left.iter().zip(right.iter()).map(|(left, right)| left.join(right)))
    }

    pub fn holds(&self, test: fn(Former) -> bool) -> bool {
        let (former, parts) = self.layer();
        test(former) || parts.iter().any(|part| part.holds(test))
    }

    pub fn holds_code(&self) -> bool {
        self.holds(|former| matches!(former, Former::Code(_)))
    }

    /// `A[α := classifier]`, where `self` is `∀ α. A`.
    pub fn instantiate(&self, classifier: Classifier) -> Type {
        self.part(0).rename(0, &|old, depth| if old == Classifier::Bound(depth) { classifier } else { old })
    }

    /// `∀ classifier. self`.
    pub fn generalise(&self, classifier: Classifier) -> Type {
        Former::Forall
            .of([self.rename(0, &|old, depth| if old == classifier { Classifier::Bound(depth) } else { old })])
    }

    fn rename(&self, depth: usize, new: &dyn Fn(Classifier, usize) -> Classifier) -> Type {
        let (former, parts) = match self {
            Type::Unknown(meant) => return Type::Unknown(Rc::new(meant.rename(depth, new))),
            Type::Formed(former, parts) => (*former, parts),
        };
        let inside = depth + usize::from(former == Former::Forall);
        let former = match former {
            Former::Code(tag) => Former::Code(Tag { classifier: new(tag.classifier, depth), ..tag }),
            Former::Constraint(lower, upper) => Former::Constraint(new(lower, depth), new(upper, depth)),
            other => other,
        };
        former.of(parts.iter().map(|part| part.rename(inside, new)))
    }

    /// Source text, under `depth` `∀`s.
    fn text(&self, depth: usize) -> String {
        let Type::Formed(former, parts) = self else { return "?".to_owned() };
        let inside = depth + usize::from(*former == Former::Forall);
        let parts: Vec<String> = parts.iter().map(|part| part.text(inside)).collect();
        match former {
            Former::Base(base) => base.name().to_owned(),
            Former::Declared(index) => format!("T{index}"),
            Former::Function => format!("({})", parts.join(" -> ")),
            Former::Tuple => format!("({})", parts.join(" * ")),
            Former::Ref => format!("(Ref {})", parts[0]),
            Former::Array => format!("(Array {})", parts[0]),
            Former::Code(tag) if tag.shows_as_unknown() => format!("``{}''?", parts[0]),
            Former::Code(tag) => format!("``{}''{}", parts[0], tag.classifier.text(depth)),
            Former::Forall => format!("(forall b{depth}. {})", parts[0]),
            Former::Constraint(lower, upper) => {
                format!("({} <: {} => {})", lower.text(depth), upper.text(depth), parts[0])
            }
        }
    }
}

impl Classifier {
    pub fn has_name(self) -> bool {
        !matches!(self, Classifier::Unnamed(_))
    }

    fn text(self, depth: usize) -> String {
        match self {
            Classifier::Empty => "eps".to_owned(),
            Classifier::Named(number) => format!("a{number}"),
            Classifier::Unnamed(_) => unreachable!("the scope of a block is never written"),
            Classifier::Bound(index) => format!("b{}", depth - 1 - index),
        }
    }
}

impl fmt::Display for Classifier {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text(0))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text(0))
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
