//! Opening and closing `∀`, and substitution of classifiers.

use hashbrown::HashMap;
use lariat_vm::stack::with_room;

use super::{Classifier, ClassifierId, Facts, Type, TypeId, Types};

impl Types {
    /// `A[α := classifier]`, where `body` is the `A` of `∀ α. A`.
    pub fn open(&mut self, body: TypeId, classifier: Classifier) -> TypeId {
        let affects = |facts: Facts, binders: u32| facts.binders_needed > binders;
        let replace = |old: Classifier, binders: u32| if old == Classifier::Bound(binders) { classifier } else { old };
        Rewrite::run(self, body, affects, replace)
    }

    /// `ty` as the body of a `∀` for each of `variables`, which run from the outermost and so from the oldest.
    /// Binding them one at a time would rebuild the body for each.
    pub fn close(&mut self, variables: &[ClassifierId], ty: TypeId) -> TypeId {
        let Some(&oldest) = variables.first() else { return ty };
        let affects = |facts: Facts, _: u32| facts.newest_free >= Some(oldest);
        let replace = |old: Classifier, binders: u32| match old {
            Classifier::Free(id) if let Ok(level) = variables.binary_search(&id) => {
                Classifier::Bound(binders + (variables.len() - 1 - level) as u32)
            }
            _ => old,
        };
        Rewrite::run(self, ty, affects, replace)
    }

    /// `ty[variable := classifier]`.
    pub fn substitute(&mut self, ty: TypeId, variable: ClassifierId, classifier: Classifier) -> TypeId {
        let affects = |facts: Facts, _: u32| facts.newest_free >= Some(variable);
        let replace = |old: Classifier, _: u32| if old == Classifier::Free(variable) { classifier } else { old };
        Rewrite::run(self, ty, affects, replace)
    }
}

/// Replaces classifiers, visiting each shared part once. Both functions are told how many `∀`s they are under.
struct Rewrite<'a, Affects, Replace> {
    types: &'a mut Types,
    affects: Affects,
    replace: Replace,
    done: HashMap<(TypeId, u32), TypeId>,
}

impl<'a, Affects, Replace> Rewrite<'a, Affects, Replace>
where
    Affects: Fn(Facts, u32) -> bool,
    Replace: Fn(Classifier, u32) -> Classifier,
{
    fn run(types: &'a mut Types, ty: TypeId, affects: Affects, replace: Replace) -> TypeId {
        Rewrite { types, affects, replace, done: HashMap::new() }.rewrite(ty, 0)
    }

    fn rewrite(&mut self, ty: TypeId, binders: u32) -> TypeId {
        if !(self.affects)(self.types.facts(ty), binders) {
            return ty;
        }
        if let Some(&done) = self.done.get(&(ty, binders)) {
            return done;
        }
        let node = with_room(|| match self.types.get(ty).clone() {
            leaf @ (Type::Unknown | Type::Base(_) | Type::Variant(_) | Type::Late(_)) => leaf,
            Type::Function(parameter, result) => {
                Type::Function(self.rewrite(parameter, binders), self.rewrite(result, binders))
            }
            Type::Tuple(parts) => Type::Tuple(parts.iter().map(|&part| self.rewrite(part, binders)).collect()),
            Type::Ref(content) => Type::Ref(self.rewrite(content, binders)),
            Type::Array(element) => Type::Array(self.rewrite(element, binders)),
            Type::Code(code, classifier) => Type::Code(code, classifier.map(|old| (self.replace)(old, binders))),
            Type::Forall(name, body) => Type::Forall(name, self.rewrite(body, binders + 1)),
            Type::Constraint(lower, upper, body) => Type::Constraint(
                (self.replace)(lower, binders),
                (self.replace)(upper, binders),
                self.rewrite(body, binders),
            ),
        });
        let done = self.types.intern(node);
        self.done.insert((ty, binders), done);
        done
    }
}
