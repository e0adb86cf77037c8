//! The parts of terms and patterns, for passes that keep their own stack.

use smallvec::{SmallVec, smallvec};

use super::{Pattern, PatternId, Term, TermId, Tree, Variable};

impl Tree {
    /// The direct subterms, in the order of the source.
    pub fn children(&self, term: TermId) -> SmallVec<[TermId; 4]> {
        use Term::*;
        match self[term] {
            Literal(_) | Variable(_) | Builtin(_) | Host(_) | Construct(_, None) => SmallVec::new(),
            Lambda { body: a, .. }
            | Negate(_, a)
            | Length(a)
            | Ref(_, a)
            | Deref(a)
            | Show(a)
            | Print(a)
            | Splice(a)
            | Cast { term: a, .. }
            | DynamicNegate(a)
            | Construct(_, Some(a))
            | ClassifierLambda(_, a)
            | Instantiate(a, _)
            | Assume { body: a, .. }
            | Discharge(a)
            | DynamicDischarge(a)
            | Quote(_, a)
            | Here(_, a)
            | Lift(_, a)
            | DynamicLift(a)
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
            | DynamicBinary(_, a, b) => smallvec![a, b],
            If { condition: a, then: b, otherwise: c }
            | For { from: a, to: b, body: c, .. }
            | SetIndex { array: a, index: b, value: c } => smallvec![a, b, c],
            Tuple(items) | Array(_, items) => SmallVec::from_slice(&self[items]),
            LetRec { bindings, body, .. } | Innermost { parts: bindings, body, .. } => {
                self[bindings].iter().map(|binding| binding.value).chain([body]).collect()
            }
            Match { subject, arms } => [subject].into_iter().chain(self[arms].iter().map(|arm| arm.body)).collect(),
        }
    }

    /// The variables that a pattern binds, from left to right.
    pub fn pattern_variables(&self, pattern: PatternId) -> SmallVec<[Variable; 4]> {
        let mut variables = SmallVec::new();
        let mut pending: SmallVec<[PatternId; 8]> = smallvec![pattern];
        while let Some(pattern) = pending.pop() {
            match self[pattern] {
                Pattern::Wildcard | Pattern::Literal(_) => {}
                Pattern::Variable(variable) => variables.push(variable),
                Pattern::Tuple(parts) => pending.extend(self[parts].iter().rev().copied()),
                Pattern::Constructor(_, field) => pending.extend(field),
                Pattern::Cast { pattern, .. } => pending.push(pattern),
            }
        }
        variables
    }
}
