//! Comparing and hashing values by what they hold, under any proxies.
//!
//! The walks keep their own stack, and heed interrupts: a value with shared parts can stand for a huge tree.

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::heap::{Object, ObjectKind};
use crate::signal::Signal;
use crate::trap::{Misfit, Trapped};
use crate::value::Word;
use crate::{Cause, ContentHasher, Limit, Operator, Tables};

/// One level of a value.
#[derive(Clone, Copy)]
enum Node {
    Int(i64),
    Float(f64),
    Bool(bool),
    Unit,
    String(Object),
    Tuple(Object),
    Array(Object),
    /// The index of the constructor's tag, and its fields.
    Variant(usize, Option<Object>),
    /// A function, a cell or code.
    Opaque,
}

impl Node {
    #[inline(always)]
    fn of(value: Word) -> Node {
        let Some(object) = value.object() else {
            return match (value.constant_constructor(), value.as_bool()) {
                _ if value.is_int() => Node::Int(value.as_int()),
                _ if value.is_inline_float() => Node::Float(value.as_inline_float()),
                (Some(tag), _) => Node::Variant(tag, None),
                (None, Some(truth)) => Node::Bool(truth),
                (None, None) => Node::Unit,
            };
        };
        use ObjectKind::*;
        match object.kind() {
            String => Node::String(object),
            Float => Node::Float(value.assume_float()),
            Tuple => Node::Tuple(object),
            Variant => Node::Variant(object.header().detail(), Some(object)),
            Array | ArrayProxy => Node::Array(value.unproxied().assume_object()),
            Function | Forall | Constraint | Partial | FunctionProxy | ForallProxy | ConstraintProxy => Node::Opaque,
            Inserter | Ref | RefProxy | Code | CastCode => Node::Opaque,
        }
    }
}

/// The objects whose fields are being visited, in `N` values at once, each with the index of its next field.
struct Walk<'a, const N: usize> {
    open: SmallVec<[([Object; N], usize); 8]>,
    signal: &'a Signal,
}

impl<const N: usize> Walk<'_, N> {
    /// The objects have the same number of fields.
    #[inline(always)]
    fn enter(&mut self, objects: [Object; N]) -> Trapped<()> {
        // Brent's method: a path that repeats itself comes back to its entry at some power of two.
        let checkpoint = self.open.len().checked_ilog2().map(|power| self.open[(1 << power) - 1].0);
        if checkpoint == Some(objects) {
            return Err(Limit::Cycle.into());
        }
        self.open.push((objects, 0));
        Ok(())
    }

    #[inline(always)]
    fn next(&mut self) -> Trapped<Option<[Word; N]>> {
        while let Some((objects, next)) = self.open.last_mut() {
            let (objects, index) = (*objects, *next);
            *next += 1;
            if index == objects[0].len() {
                self.open.pop();
                continue;
            }
            // A list then takes no room here. An array stays, since any cycle passes through one.
            if index + 1 == objects[0].len() && objects[0].kind() != ObjectKind::Array {
                self.open.pop();
            }
            if self.signal.take_interrupt() {
                return Err(Cause::Interrupted.into());
            }
            return Ok(Some(objects.map(|object| object.field(index))));
        }
        Ok(None)
    }
}

/// What a walk needs of the machine.
#[derive(Clone, Copy)]
pub(crate) struct Contents<'a> {
    pub tables: &'a Tables,
    pub signal: &'a Signal,
}

impl Contents<'_> {
    /// Whether a comparison holds.
    #[inline]
    pub fn test(self, operator: Operator, left: Word, right: Word) -> Trapped<bool> {
        if let Some((a, b)) = left.object_of(ObjectKind::String).zip(right.object_of(ObjectKind::String)) {
            return Ok(crate::arithmetic::compare(operator, a.text(), b.text()));
        }
        Ok(match self.first_difference([left, right], Some(operator))? {
            Some(order) => crate::arithmetic::compare(operator, order, Ordering::Equal),
            None => operator == Operator::NotEqual,
        })
    }

    /// The result of `compare`.
    pub fn compare(self, left: Word, right: Word) -> Trapped<Word> {
        Ok(Word::int(self.first_difference([left, right], None)?.map_or(0, |order| order as i64)))
    }

    /// The order of the first two parts that differ, for an operator or else for `compare`. Only under an operator can
    /// it be `None`, for a NaN.
    fn first_difference(self, values: [Word; 2], operator: Option<Operator>) -> Trapped<Option<Ordering>> {
        let takes_any_data = matches!(operator, None | Some(Operator::Equal | Operator::NotEqual));
        let variant = |tag: usize| self.tables.constructors[tag].variant;
        let (mut walk, mut next) = (Walk { open: SmallVec::new(), signal: self.signal }, Some(values));
        while let Some([left, right]) = next {
            let (order, inside) = match (Node::of(left), Node::of(right)) {
                (Node::Int(a), Node::Int(b)) => (a.cmp(&b), None),
                (Node::Float(a), Node::Float(b)) => match a.partial_cmp(&b) {
                    Some(order) => (order, None),
                    None if operator.is_some() => return Ok(None),
                    None => (a.is_nan().cmp(&b.is_nan()), None),
                },
                (Node::String(a), Node::String(b)) => (a.text().cmp(b.text()), None),
                (Node::Tuple(a), Node::Tuple(b)) if a.len() == b.len() => (Ordering::Equal, Some([a, b])),
                (Node::Bool(a), Node::Bool(b)) if takes_any_data => (a.cmp(&b), None),
                (Node::Unit, Node::Unit) if takes_any_data => (Ordering::Equal, None),
                (Node::Array(a), Node::Array(b)) if takes_any_data => (a.len().cmp(&b.len()), Some([a, b])),
                (Node::Variant(a, in_a), Node::Variant(b, in_b)) if takes_any_data && variant(a) == variant(b) => {
                    (a.cmp(&b), in_a.zip(in_b).map(<[Object; 2]>::from))
                }
                _ => {
                    let for_compare = Misfit::Arguments("compare", Some(right));
                    let misfit = operator.map_or(for_compare, |operator| Misfit::Operands(operator, Some(right)));
                    return Err(misfit.blame(None, left));
                }
            };
            if order.is_ne() {
                return Ok(Some(order));
            }
            inside.map(|objects| walk.enter(objects)).transpose()?;
            next = walk.next()?;
        }
        Ok(Some(Ordering::Equal))
    }

    /// The result of `hash`.
    pub fn hash(self, value: Word) -> Trapped<Word> {
        let (mut walk, mut next) = (Walk { open: SmallVec::new(), signal: self.signal }, Some([value]));
        let mut hasher = ContentHasher::default();
        while let Some([part]) = next {
            match Node::of(part) {
                Node::Int(number) => hasher.int(number),
                Node::Float(number) => hasher.float(number),
                Node::Bool(truth) => hasher.bool(truth),
                Node::Unit => hasher.unit(),
                Node::String(string) => hasher.text(string.text()),
                Node::Tuple(tuple) => walk.enter([tuple])?,
                Node::Array(array) => {
                    hasher.array(array.len());
                    walk.enter([array])?;
                }
                Node::Variant(tag, fields) => {
                    hasher.constructor(tag - self.tables.constructors[tag].variant.first.index());
                    fields.map(|fields| walk.enter([fields])).transpose()?;
                }
                Node::Opaque => return Err(Misfit::Arguments("hash", None).blame(None, part)),
            }
            next = walk.next()?;
        }
        Ok(Word::int(hasher.finish()))
    }
}
