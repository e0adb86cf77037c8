//! The composition `c ⨟ d` of Figures 24 to 26, by structure. `plan` memoises it, so this runs once for each pair.
//!
//! An injection has no effect on a value, so the compiler and the machine may leave one out. Composition therefore
//! does not ask whether the first coercion has a tail: it compares ground types whenever the second has a head.

use hashbrown::HashMap;

use super::{ClassifierRef, Conflict, Descriptor, Descriptors, Ground, Label, Middle, Shape};
use crate::failure::Limit;

/// What composition needs to know of the scopes in the slots. Neither classifier is `Bound`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Question {
    Encloses(ClassifierRef, ClassifierRef),
    Same(ClassifierRef, ClassifierRef),
}

/// What is crossed on the way into a coercion.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Crossing {
    Forall,
    /// Its classifiers are numbered as by `Composer::absolute`.
    Constraint(ClassifierRef, ClassifierRef),
    /// Into a code type, where failures are eager.
    Code,
}

/// The crossings so far. Equal sequences have equal ids, so that shared parts are composed once.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Context {
    id: usize,
    binders: u32,
    in_code: bool,
}

pub(super) struct Composer<'a> {
    table: &'a mut Descriptors,
    ask: &'a mut dyn FnMut(Question) -> bool,
    assumed: Vec<(ClassifierRef, ClassifierRef)>,
    context: Context,
    contexts: HashMap<(usize, Crossing), usize>,
    done: HashMap<(Descriptor, Descriptor, Context), Descriptor>,
}

impl<'a> Composer<'a> {
    pub fn new(table: &'a mut Descriptors, ask: &'a mut dyn FnMut(Question) -> bool) -> Self {
        let (contexts, done) = Default::default();
        Composer { table, ask, assumed: Vec::new(), context: Context::default(), contexts, done }
    }

    pub fn compose(&mut self, first: Descriptor, second: Descriptor) -> Result<Descriptor, Limit> {
        if second == Descriptor::IDENTITY || first.middle() == Middle::Fail {
            return Ok(first);
        }
        let Some(ground) = self.table.ground(first) else { return Ok(second) };
        let key = (first, second, self.context);
        if let Some(&known) = self.done.get(&key) {
            return Ok(known);
        }
        let middle = match second.head().zip(self.table.ground(second)) {
            Some((label, expected)) if !self.same_ground(ground, expected) => self.collide(label, ground, expected)?,
            _ => crate::stack::with_room(|| self.compose_middles(first, second))?,
        };
        let composed = self.table.hypercoercion(ground, first.head(), middle, second.has_tail())?;
        self.done.insert(key, composed);
        Ok(composed)
    }

    pub fn compose_code_types(&mut self, first: Descriptor, second: Descriptor) -> Result<Descriptor, Limit> {
        self.compose_across(Crossing::Code, first, second)
    }

    fn collide(&mut self, label: Label, found: Ground, expected: Ground) -> Result<Descriptor, Limit> {
        let [found, expected] = [found, expected].map(|ground| ground.map_classifiers(|_| ClassifierRef::Empty));
        let conflict = match self.context.in_code {
            true => Conflict::CodeType { found, expected },
            false => Conflict::Type { found, expected },
        };
        self.table.middle(Shape::Fail(label, conflict))
    }

    fn compose_middles(&mut self, first: Descriptor, second: Descriptor) -> Result<Descriptor, Limit> {
        use Shape::*;
        let mut shape = match (self.table.shape(first).cloned(), self.table.shape(second).cloned()) {
            (None, _) | (_, Some(Fail(..))) => return Ok(self.table.without_ends(second)),
            (_, None) => return Ok(self.table.without_ends(first)),
            (Some(Function { argument: c1, result: d1 }), Some(Function { argument: c2, result: d2 })) => {
                Function { argument: self.compose(c2, c1)?, result: self.compose(d1, d2)? }
            }
            (Some(Ref { write: c1, read: d1 }), Some(Ref { write: c2, read: d2 })) => {
                Ref { write: self.compose(c2, c1)?, read: self.compose(d1, d2)? }
            }
            (Some(Array { write: c1, read: d1 }), Some(Array { write: c2, read: d2 })) => {
                Array { write: self.compose(c2, c1)?, read: self.compose(d1, d2)? }
            }
            (Some(Tuple(left)), Some(Tuple(right))) => {
                Tuple(left.iter().zip(&right).map(|(&c, &d)| self.compose(c, d)).collect::<Result<_, _>>()?)
            }
            (Some(Forall(c)), Some(Forall(d))) => Forall(self.compose_across(Crossing::Forall, c, d)?),
            (Some(Constraint { lower, upper, body: c }), Some(Constraint { body: d, .. })) => {
                let crossing = Crossing::Constraint(self.absolute(lower), self.absolute(upper));
                Constraint { lower, upper, body: self.compose_across(crossing, c, d)? }
            }
            (Some(Code { ty: c, check: check1, tag: tag1 }), Some(Code { ty: d, check: check2, tag: tag2 })) => {
                let ty = self.compose_code_types(c, d)?;
                match (tag1, check2) {
                    _ if ty.middle() == Middle::Fail => return Ok(self.table.without_ends(ty)),
                    (Some(from), Some((to, label))) if !self.encloses(from, to) => {
                        let [from, to] = [from, to].map(|end| if is_free(end) { end } else { ClassifierRef::RIGID });
                        Fail(label, Conflict::Scope { from, to })
                    }
                    (Some(_), Some(_)) | (None, None) => Code { ty, check: check1, tag: tag2 },
                    // In these two cases the other classifier coercion is the identity at ★.
                    (Some(_), None) => Code { ty, check: check1, tag: tag1 },
                    (None, Some(_)) => Code { ty, check: check2, tag: tag2 },
                }
            }
            (left, right) => unreachable!("ill-typed composition of {left:?} and {right:?}"),
        };
        let failed = shape.parts_mut().into_iter().map(|part| *part).find(|part| part.middle() == Middle::Fail);
        match failed {
            Some(part) if self.context.in_code => Ok(self.table.without_ends(part)),
            _ => self.table.middle(shape),
        }
    }

    fn compose_across(&mut self, crossing: Crossing, c: Descriptor, d: Descriptor) -> Result<Descriptor, Limit> {
        let (outer, assumptions) = (self.context, self.assumed.len());
        let fresh = self.contexts.len() + 1;
        self.context.id = *self.contexts.entry((outer.id, crossing)).or_insert(fresh);
        match crossing {
            Crossing::Forall => self.context.binders += 1,
            Crossing::Constraint(lower, upper) => self.assumed.push((lower, upper)),
            Crossing::Code => self.context.in_code = true,
        }
        let composed = self.compose(c, d);
        self.context = outer;
        self.assumed.truncate(assumptions);
        composed
    }

    /// Numbers a bound classifier from the outermost `∀`, so that it means the same under further ones.
    fn absolute(&self, classifier: ClassifierRef) -> ClassifierRef {
        match classifier {
            ClassifierRef::Bound(index) => ClassifierRef::Bound(self.context.binders - 1 - index),
            free => free,
        }
    }

    fn same_ground(&mut self, found: Ground, expected: Ground) -> bool {
        match (found, expected) {
            (Ground::Constraint(a, b), Ground::Constraint(c, d)) => self.same(a, c) && self.same(b, d),
            _ => found == expected,
        }
    }

    fn same(&mut self, a: ClassifierRef, b: ClassifierRef) -> bool {
        a == b || (is_free(a) && is_free(b) && (self.ask)(Question::Same(a, b)))
    }

    /// `Θ ⊢ outer <: inner`: reachability over the scope tree and the assumed constraints. A bound classifier is rigid,
    /// so only ε and the assumptions relate it to others.
    fn encloses(&mut self, outer: ClassifierRef, inner: ClassifierRef) -> bool {
        let (mut reached, inner) = (vec![self.absolute(outer)], self.absolute(inner));
        let mut unused = self.assumed.clone();
        while let Some(from) = reached.pop() {
            if self.encloses_in_tree(from, inner) {
                return true;
            }
            unused.retain(|&(lower, upper)| {
                let follows = self.encloses_in_tree(from, lower);
                reached.extend(follows.then_some(upper));
                !follows
            });
        }
        false
    }

    fn encloses_in_tree(&mut self, outer: ClassifierRef, inner: ClassifierRef) -> bool {
        // A scope encloses a rigid classifier only by being ε.
        let known_inner = if is_free(inner) { inner } else { ClassifierRef::Empty };
        outer == inner
            || outer == ClassifierRef::Empty
            || (is_free(outer) && (self.ask)(Question::Encloses(outer, known_inner)))
    }
}

fn is_free(classifier: ClassifierRef) -> bool {
    !matches!(classifier, ClassifierRef::Bound(_))
}
