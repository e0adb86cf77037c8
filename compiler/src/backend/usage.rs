//! What `analyse` finds out about a term's variables, functions, casts and quotes.

use hashbrown::HashMap;
use lariat_vm::bytecode::{Abstraction, GlobalId};
use lariat_vm::id_type;

use super::coerce::Coercion;
use super::quotes::Prepared;
use crate::cc::{PatternId, TermId, Tree, Variable};
use crate::types::{Classifier, ClassifierId};

id_type! {
    /// A meta variable or a classifier. Both hold a value at run time, so the back end treats them alike.
    pub struct Local;
}

id_type! {
    /// A function of the source, with all the parameters that it takes at once.
    pub struct LambdaId;
}

id_type! {
    pub struct CoercionId;
}

impl LambdaId {
    pub const MAIN: LambdaId = LambdaId::new(0);
}

/// What a variable is bound to, where that matters.
#[derive(Clone, Copy, Debug, Default)]
pub enum Role {
    /// Any value, which the variable must hold at run time.
    #[default]
    Plain,
    /// This literal, which is not a string. Each use is compiled as the literal, so the variable needs no place.
    Constant(TermId),
    /// `ref M`. If the cell never escapes, the variable's own slot can stand for it.
    Cell,
    /// A function, so calls know their callee. `cast` is the cast around it, if any. If `bare`, that makes no proxy,
    /// and the variable holds the closure itself.
    Function { lambda: LambdaId, cast: Option<CoercionId>, bare: bool },
}

#[derive(Clone, Copy, Debug, Default)]
pub struct LocalInfo {
    /// The function that binds it. The main function stands in for earlier entries.
    pub owner: Option<LambdaId>,
    pub role: Role,
    /// How many terms mention it. A part of a matched value that is used once is read there, and takes no slot.
    pub uses: u32,
    /// Bound in the main function and outside all loops, so at most once.
    pub once: bool,
    /// Used in another function than its owner.
    pub captured: bool,
    /// Used other than as in `!x` and `x := M`.
    pub escapes: bool,
    /// Its place, if it is shared with other entries.
    pub global: Option<GlobalId>,
}

impl LocalInfo {
    /// Whether other functions find it in one of the unit's variables, and not in their closures.
    pub fn is_static(&self) -> bool {
        self.once && self.captured
    }

    /// Whether it is a cell that needs no place in the heap.
    pub fn is_unboxed_cell(&self) -> bool {
        matches!(self.role, Role::Cell) && !self.escapes && self.global.is_none() && (self.once || !self.captured)
    }
}

/// `fun x. fun y. M` is one function of two parameters, unless its calls give it only one.
#[derive(Clone, Debug)]
pub struct Lambda {
    /// The outermost of its `λ`s.
    pub term: TermId,
    /// Whether the first parameter is a term, a classifier or a constraint. The rest are terms.
    pub abstraction: Abstraction,
    /// `None` for the `()` of a constraint or of the main function.
    pub parameters: Vec<Option<Local>>,
    /// For `lower <: upper ⇒ M`, those two. The closure holds their scopes, which `•★` checks.
    pub constraint: Option<[Classifier; 2]>,
    /// What is under the last parameter.
    pub body: TermId,
    /// The function in whose body it is written.
    pub parent: Option<LambdaId>,
    /// The variable that a `let` binds it to.
    pub name: Option<Variable>,
    /// The variables of enclosing functions that its closure holds a copy of, after the scopes of `constraint`.
    pub captures: Vec<Local>,
    /// The number of terms in its body, not counting those of nested functions. It is the cost of inlining it.
    pub size: usize,
    /// Whether its body holds a function. It is then never inlined, since that one would have two parents.
    pub nests: bool,
    /// Whether its own body mentions it.
    pub recursive: bool,
}

impl Lambda {
    /// Whether a call needs no closure.
    pub fn is_closed(&self) -> bool {
        self.captures.is_empty() && self.constraint.is_none()
    }

    pub fn capture_count(&self) -> usize {
        self.captures.len() + self.constraint.map_or(0, |scopes| scopes.len())
    }
}

/// How much of a tree there is, or was when an entry began.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extent {
    pub terms: usize,
    pub variables: usize,
    pub classifiers: usize,
}

impl Extent {
    pub fn of(tree: &Tree) -> Extent {
        Extent { terms: tree.term_count(), variables: tree.variable_count(), classifiers: tree.classifier_count() }
    }
}

#[derive(Default)]
pub struct Usage {
    /// The entry's own variables, then its classifiers, then the variables of earlier entries that it uses.
    pub locals: Vec<LocalInfo>,
    /// Where the entry begins in the tree. Its ids, less these, index `locals`.
    pub start: Extent,
    /// How many variables the entry has, and so where its classifiers begin in `locals`.
    pub variable_count: usize,
    /// Where in `locals` the variables of earlier entries are.
    pub earlier: HashMap<Variable, Local>,
    /// Indexed by `LambdaId`.
    pub lambdas: Vec<Lambda>,
    /// The function that starts at each term.
    pub lambda_of: HashMap<TermId, LambdaId>,
    /// The coercion of each cast, unless that is the identity.
    pub cast_of: HashMap<TermId, CoercionId>,
    /// The same for each `Widen` pattern.
    pub widenings: HashMap<PatternId, CoercionId>,
    pub coercions: Vec<Coercion>,
    pub code: Prepared,
    /// Whether anything reads *here*. If not, splices need not set it.
    pub reads_here: bool,
}

impl Usage {
    #[inline]
    pub fn variable(&self, variable: Variable) -> Local {
        variable.index().checked_sub(self.start.variables).map_or_else(|| self.earlier[&variable], Local::new)
    }

    pub fn classifier(&self, classifier: ClassifierId) -> Local {
        Local::new(self.variable_count + classifier.index() - self.start.classifiers)
    }

    pub fn info(&self, local: Local) -> &LocalInfo {
        &self.locals[local.index()]
    }

    pub fn lambda(&self, lambda: LambdaId) -> &Lambda {
        &self.lambdas[lambda.index()]
    }

    /// The function that a variable is, if that needs no closure. Such a variable needs no place of its own.
    pub fn closed_function(&self, local: Local) -> Option<LambdaId> {
        match self.info(local).role {
            Role::Function { lambda, bare: true, .. } if self.lambda(lambda).is_closed() => Some(lambda),
            _ => None,
        }
    }
}
