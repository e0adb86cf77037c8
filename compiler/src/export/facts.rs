//! What evaluating each term may do, beside its type.

use hashbrown::HashMap;

use super::builtins;
use super::syntax::Effect;
use crate::cc::{Pattern, Term, TermId, Tree, Typing, Variable};
use crate::symbols::{Name, RecordField, Symbols};
use crate::types::{Type, TypeId, Types};

#[derive(Clone, Copy)]
pub struct TermFacts {
    pub ty: TypeId,
    pub effect: Effect,
    /// Of a function: all that may happen, from evaluating the term on, before it needs its last argument.
    pub early: Effect,
    /// Of a function: all that may happen, from evaluating the term on, until it gives a result that is no function.
    pub whole: Effect,
}

pub struct Facts<'a> {
    pub symbols: &'a Symbols,
    pub tree: &'a Tree,
    pub types: &'a Types,
    typing: &'a Typing,
    terms: Vec<Option<TermFacts>>,
    /// For each variable that a `let` binds to a function, the term that is left under the `let`s of its value.
    definitions: HashMap<Variable, TermId>,
}

impl<'a> Facts<'a> {
    pub fn new(typing: &'a Typing, tree: &'a Tree, root: TermId) -> Facts<'a> {
        let (symbols, terms) = (&typing.symbols, vec![None; tree.term_count()]);
        let mut facts = Facts { symbols, tree, types: &symbols.types, typing, terms, definitions: HashMap::new() };
        let mut pending = vec![(root, false)];
        while let Some((term, has_parts)) = pending.pop() {
            if has_parts {
                facts.terms[term.index()] = Some(facts.work_out(term));
            } else {
                facts.note_definitions(term);
                pending.push((term, true));
                pending.extend(tree.children(term).into_iter().rev().map(|child| (child, false)));
            }
        }
        facts
    }

    pub fn of(&self, term: TermId) -> TermFacts {
        match self.tree[term] {
            // One term stands for all the uses of a variable, and more is known at some than at others.
            Term::Variable(variable) => self.of_variable(variable),
            _ => self.terms[term.index()].expect("parts come before the whole"),
        }
    }

    pub fn definition(&self, variable: Variable) -> Option<TermId> {
        self.definitions.get(&variable).copied()
    }

    pub fn is_function(&self, ty: TypeId) -> bool {
        matches!(self.types.get(ty), Type::Function(..))
    }

    /// All the curried parameters of a type, and the result that is left.
    pub fn signature(&self, mut ty: TypeId) -> (Vec<TypeId>, TypeId) {
        let mut parameters = Vec::new();
        while let &Type::Function(parameter, result) = self.types.get(ty) {
            parameters.push(parameter);
            ty = result;
        }
        (parameters, ty)
    }

    /// What a cell or an array holds.
    pub fn contents(&self, ty: TypeId) -> TypeId {
        self.types.get(ty).parts().next().expect("the type has contents")
    }

    /// The function that an application calls, and its arguments in order.
    pub fn spine(&self, mut term: TermId) -> (TermId, Vec<TermId>) {
        let mut arguments = Vec::new();
        while let Term::Apply(function, argument) = self.tree[term] {
            arguments.push(argument);
            term = function;
        }
        arguments.reverse();
        (term, arguments)
    }

    /// The term that gives a `let` or a `;` its value.
    pub fn continuation(&self, term: TermId) -> Option<TermId> {
        match self.tree[term] {
            Term::Let { body, .. } | Term::LetRec { body, .. } | Term::Sequence(_, body) => Some(body),
            _ => None,
        }
    }

    pub fn name(&self, variable: Variable) -> Option<&'a str> {
        self.tree[variable].name.map(|name| self.symbols.names.text(name))
    }

    fn note_definitions(&mut self, term: TermId) {
        let tree = self.tree;
        match tree[term] {
            Term::Let { pattern, mut value, .. } => {
                if let Pattern::Variable(variable) = tree[pattern]
                    && self.is_function(tree[variable].ty)
                {
                    while let Some(rest) = self.continuation(value) {
                        value = rest;
                    }
                    self.definitions.insert(variable, value);
                }
            }
            Term::LetRec { bindings, .. } => {
                self.definitions.extend(tree[bindings].iter().map(|binding| (binding.variable, binding.value)));
            }
            _ => {}
        }
    }

    /// A function whose definition is not finished may do anything.
    fn of_variable(&self, variable: Variable) -> TermFacts {
        let (early, whole) = match self.definition(variable).map(|value| self.terms[value.index()]) {
            Some(Some(value)) => (value.early, value.whole),
            Some(None) => (Effect::Acts, Effect::Acts),
            None => (Effect::None, Effect::None),
        };
        TermFacts { ty: self.tree[variable].ty, effect: Effect::None, early, whole }
    }

    fn work_out(&self, term: TermId) -> TermFacts {
        let (ty, own) = (self.typing.of(term), self.own_effect(term));
        let parts = self.tree.children(term);
        let most = |of: fn(TermFacts) -> Effect| parts.iter().map(|&part| of(self.of(part))).fold(own, Effect::max);
        let effect = most(|part| part.effect);
        let (effect, early, whole) = match self.tree[term] {
            Term::Variable(variable) => return self.of_variable(variable),
            Term::Builtin(builtin) => {
                (effect, effect, builtins::translation(builtin).map_or(Effect::Acts, |found| found.effect()))
            }
            Term::Lambda { body, .. } => {
                let body = self.of(body);
                (Effect::None, if self.is_function(body.ty) { body.early } else { Effect::None }, body.whole)
            }
            Term::Apply(function, _) if !self.is_function(ty) => {
                let whole = effect.max(self.of(function).whole);
                (whole, whole, whole)
            }
            Term::Apply(..) => {
                let early = effect.max(most(|part| part.early));
                (early, early, effect.max(most(|part| part.whole)))
            }
            _ if !self.is_function(ty) => (effect, effect, effect),
            _ => match self.continuation(term).map(|rest| self.of(rest)) {
                Some(rest) => (effect, effect.max(rest.early), effect.max(rest.whole)),
                None => (effect, effect.max(most(|part| part.early)), effect.max(most(|part| part.whole))),
            },
        };
        TermFacts { ty, effect, early, whole }
    }

    /// What the form itself may do, apart from its parts. Making a value that cannot change is no effect.
    fn own_effect(&self, term: TermId) -> Effect {
        use Term::*;
        let (tree, is_int) = (self.tree, self.typing.of(term) == TypeId::INT);
        match tree[term] {
            Let { pattern, .. } if !matches!(tree[pattern], Pattern::Variable(_) | Pattern::Wildcard) => Effect::Fails,
            Binary(..) | Negate(..) if is_int => Effect::Fails,
            Overloaded { ty: TypeId::FLOAT, .. } => Effect::None,
            Overloaded { .. } | Match { .. } | Index { .. } => Effect::Fails,
            Deref(_) | Show(_) => Effect::Reads,
            For { .. } | While { .. } | SetIndex { .. } | Assign { .. } | Print(_) | Abort { .. } => Effect::Acts,
            Array(..) | NewArray { .. } | Ref(..) | Host(_) => Effect::Acts,
            Literal(_) | Variable(_) | Builtin(_) | Lambda { .. } | Apply(..) | Let { .. } | LetRec { .. } => {
                Effect::None
            }
            Sequence(..) | If { .. } | And(..) | Or(..) | Binary(..) | Negate(..) | Length(_) => Effect::None,
            Tuple(_) | Construct(..) | Record { .. } | Update { .. } | Field { .. } => Effect::None,
            other => unreachable!("{other:?} is not in reified code"),
        }
    }

    pub fn field(&self, record: TypeId, name: Name) -> RecordField {
        self.symbols
            .record(record)
            .and_then(|record| self.symbols.field(record, name))
            .expect("the record has the field")
    }
}
