//! The one statement of what each term holds and what it binds, for passes that keep their own stack.
//!
//! No match here has a wildcard arm, so a new form does not compile until it has been described.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::{Order, Pattern, PatternId, Term, TermId, Tree, Variable};
use crate::types::ClassifierId;

/// Some variables that a term binds, and where they can be used.
#[derive(Clone, Debug, PartialEq)]
pub struct Binder {
    pub variables: SmallVec<[Variable; 4]>,
    /// The classifier that it brings into scope: a code binder's own, or that of a `Λ` or a `Here`.
    pub scope: Option<ClassifierId>,
    /// The positions, among the term's `children`, of those that are under it.
    pub covers: Range<usize>,
}

impl Tree {
    /// The direct subterms, in the order of the source.
    pub fn children(&self, term: TermId) -> SmallVec<[TermId; 4]> {
        use Term::*;
        match self[term] {
            Literal(_) | Variable(_) | Builtin(_) | Host(_) | Construct(_, None) | VariableCode { .. } => {
                SmallVec::new()
            }
            Lambda { body: a, .. }
            | Negate(_, a)
            | Length(a)
            | Ref(_, a)
            | Deref(a)
            | Show(a)
            | Print(a)
            | Abort { argument: a, .. }
            | Construct(_, Some(a))
            | Field { record: a, .. }
            | Splice(a)
            | LateSplice { code: a, .. }
            | Hoisted { definition: a, .. }
            | Cast { term: a, .. }
            | DynamicNegate(a)
            | ClassifierLambda(_, a)
            | Instantiate(a, _)
            | Assume { body: a, .. }
            | Discharge(a)
            | DynamicDischarge(a)
            | Quote { body: a, .. }
            | ExactTag(_, a)
            | Here(_, a)
            | Lift { value: a, .. }
            | Genlet(a)
            | TypeOf(a)
            | Block { body: a, .. }
            | Run(_, a)
            | CloseResult(a) => smallvec![a],
            Apply(a, b)
            | Let { value: a, body: b, .. }
            | Sequence(a, b)
            | While { condition: a, body: b }
            | And(a, b)
            | Or(a, b)
            | Binary(_, _, a, b)
            | NewArray { length: a, value: b, .. }
            | Index { array: a, index: b }
            | Assign { cell: a, value: b }
            | TypeSplice { order: Order::Before, operand: a, term: b, .. }
            | TypeSplice { order: Order::After, term: a, operand: b, .. }
            | DynamicBinary(_, a, b) => smallvec![a, b],
            If { condition: a, then: b, otherwise: c }
            | For { from: a, to: b, body: c, .. }
            | SetIndex { array: a, index: b, value: c } => smallvec![a, b, c],
            Tuple(items) | Array(_, items) | Overloaded { operands: items, .. } => SmallVec::from_slice(&self[items]),
            Record { fields, .. } => self[fields].iter().map(|field| field.value).collect(),
            Update { record, fields, .. } => {
                [record].into_iter().chain(self[fields].iter().map(|field| field.value)).collect()
            }
            LetRec { bindings, body, .. } => self[bindings].iter().map(|binding| binding.value).chain([body]).collect(),
            Match { subject, arms } => {
                let arms = self[arms].iter().flat_map(|arm| arm.guard.into_iter().chain([arm.body]));
                [subject].into_iter().chain(arms).collect()
            }
        }
    }

    /// The term's own binders, from left to right. A `match` has one for each arm, and no two cover the same child.
    pub fn binders(&self, term: TermId) -> SmallVec<[Binder; 1]> {
        use Term::*;
        let one = |variables: SmallVec<[super::Variable; 4]>, scope: Option<ClassifierId>, covers: Range<usize>| {
            smallvec![Binder { variables, scope, covers }]
        };
        match self[term] {
            Lambda { parameter, scope, .. } => one(smallvec![parameter], scope, 0..1),
            Let { pattern, scope, .. } => one(self.pattern_variables(pattern), scope, 1..2),
            For { variable, scope, .. } => one(smallvec![variable], scope, 2..3),
            LetRec { bindings, scope, .. } => {
                let bindings = &self[bindings];
                one(bindings.iter().map(|binding| binding.variable).collect(), scope, 0..bindings.len() + 1)
            }
            Match { arms, .. } => {
                let mut end = 1;
                let binder = |arm: &super::Arm| {
                    let start = end;
                    end += 1 + usize::from(arm.guard.is_some());
                    Binder { variables: self.pattern_variables(arm.pattern), scope: arm.scope, covers: start..end }
                };
                self[arms].iter().map(binder).collect()
            }
            ClassifierLambda(classifier, _) | Here(classifier, _) => one(SmallVec::new(), Some(classifier), 0..1),
            Literal(_)
            | Variable(_)
            | Builtin(_)
            | Host(_)
            | Apply(..)
            | Sequence(..)
            | If { .. }
            | While { .. }
            | And(..)
            | Or(..)
            | Binary(..)
            | Negate(..)
            | Tuple(_)
            | Array(..)
            | NewArray { .. }
            | Length(_)
            | Index { .. }
            | SetIndex { .. }
            | Ref(..)
            | Deref(_)
            | Assign { .. }
            | Show(_)
            | Print(_)
            | Overloaded { .. }
            | Abort { .. }
            | Construct(..)
            | Record { .. }
            | Field { .. }
            | Update { .. }
            | Splice(_)
            | LateSplice { .. }
            | TypeSplice { .. }
            | Hoisted { .. }
            | Cast { .. }
            | DynamicBinary(..)
            | DynamicNegate(_)
            | Instantiate(..)
            | Assume { .. }
            | Discharge(_)
            | DynamicDischarge(_)
            | Quote { .. }
            | VariableCode { .. }
            | ExactTag(..)
            | Lift { .. }
            | Genlet(_)
            | TypeOf(_)
            | Block { .. }
            | Run(..)
            | CloseResult(_) => SmallVec::new(),
        }
    }

    /// The patterns directly inside a pattern, from left to right.
    pub fn subpatterns(&self, pattern: PatternId) -> SmallVec<[PatternId; 4]> {
        match self[pattern] {
            Pattern::Wildcard | Pattern::Variable(_) | Pattern::Widen { .. } | Pattern::Literal(_) => SmallVec::new(),
            Pattern::Tuple(parts) | Pattern::Alternatives(parts) => SmallVec::from_slice(&self[parts]),
            Pattern::Constructor(_, field) => field.into_iter().collect(),
            Pattern::Record { fields, .. } => self[fields].iter().map(|field| field.pattern).collect(),
            Pattern::Cast { pattern, .. } => smallvec![pattern],
        }
    }

    /// The variables that a pattern binds, from left to right in its first alternative.
    pub fn pattern_variables(&self, pattern: PatternId) -> SmallVec<[Variable; 4]> {
        let mut variables = SmallVec::new();
        let mut pending: SmallVec<[PatternId; 8]> = smallvec![pattern];
        while let Some(pattern) = pending.pop() {
            match self[pattern] {
                Pattern::Variable(variable) | Pattern::Widen { variable, .. } => variables.push(variable),
                Pattern::Alternatives(alternatives) => pending.extend(self[alternatives].first().copied()),
                Pattern::Wildcard
                | Pattern::Literal(_)
                | Pattern::Tuple(_)
                | Pattern::Constructor(..)
                | Pattern::Record { .. }
                | Pattern::Cast { .. } => pending.extend(self.subpatterns(pattern).into_iter().rev()),
            }
        }
        variables
    }
}
