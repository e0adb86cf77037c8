//! Decides which calls are replaced by the body of their function.

use crate::backend::usage::{LambdaId, Usage};

/// The most terms in a function that is inlined, and the deepest nesting of such functions.
const INLINE_SIZE: usize = 48;
const INLINE_DEPTH: usize = 3;
/// The most terms that one call in the source grows to.
const INLINE_SIZE_WITH_CALLEES: usize = 4 * INLINE_SIZE;
/// A unit may grow by its own size and this much more, so that bytecode stays in proportion to its source.
const SPARE_TERMS: usize = 50_000;

pub struct Inliner {
    /// The function being emitted, and then the ones being inlined into it.
    open: Vec<LambdaId>,
    /// How many more terms may be inlined in all.
    left_in_unit: usize,
    /// How many more may be inlined under the outermost inlined call.
    left_in_call: usize,
}

impl Inliner {
    pub fn new(usage: &Usage) -> Inliner {
        let terms: usize = usage.lambdas.iter().map(|lambda| lambda.size).sum();
        Inliner { open: Vec::new(), left_in_unit: SPARE_TERMS + terms, left_in_call: 0 }
    }

    /// Starts on the body of a function.
    pub fn enter(&mut self, function: LambdaId) {
        self.open.clear();
        self.open.push(function);
    }

    /// Whether to inline a call of this function here. If so, its size is taken from the budget.
    pub fn admits(&mut self, usage: &Usage, callee: LambdaId) -> bool {
        let lambda = usage.lambda(callee);
        // A function's free variables are at hand only in the function that defines it.
        let at_hand = lambda.is_closed() || lambda.parent == Some(self.open[0]);
        let small = lambda.size <= INLINE_SIZE && !lambda.nests && self.open.len() <= INLINE_DEPTH;
        at_hand && small && !lambda.recursive && !self.open.contains(&callee) && self.spend(lambda.size)
    }

    fn spend(&mut self, size: usize) -> bool {
        let in_call = if self.open.len() > 1 { self.left_in_call } else { INLINE_SIZE_WITH_CALLEES };
        let left = self.left_in_unit.checked_sub(size).zip(in_call.checked_sub(size));
        left.map(|left| (self.left_in_unit, self.left_in_call) = left).is_some()
    }

    /// Starts on an inlined body, which `close` ends.
    pub fn open(&mut self, callee: LambdaId) {
        self.open.push(callee);
    }

    pub fn close(&mut self) {
        self.open.pop();
    }
}
