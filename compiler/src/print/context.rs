//! Where a term stands, and whether it needs parentheses there.

use crate::cc::{self, Literal, Term, Tree};
use crate::syntax::Level;

impl Level {
    pub fn of_term(term: Term) -> Level {
        use Term::*;
        match term {
            Sequence(..) => Level::Sequence,
            Assign { .. } | SetIndex { .. } => Level::Statement,
            Or(..) => Level::Or,
            And(..) => Level::And,
            Binary(operator, ..) | DynamicBinary(operator, ..) => Level::of_operator(operator),
            Literal(literal) => Level::of_literal(literal),
            Negate(..) | DynamicNegate(_) | For { .. } | While { .. } | If { .. } | Match { .. } => Level::Unary,
            Lambda { .. } | Let { .. } | LetRec { .. } => Level::Unary,
            ClassifierLambda(..) | Assume { .. } | Here(..) => Level::Unary,
            Apply(..) | Discharge(_) | DynamicDischarge(_) | Construct(_, Some(_)) => Level::Application,
            NewArray { .. } | Length(_) | Ref(..) | Show(_) | Print(_) => Level::Application,
            Lift { .. } | Run(..) | CloseResult(_) => Level::Application,
            Overloaded { operation: cc::Overloaded::Operator(operator), .. } => Level::of_operator(operator),
            Overloaded { operation: cc::Overloaded::Negate, .. } => Level::Unary,
            Overloaded { .. } | Genlet(_) | TypeOf(_) | Block { .. } => Level::Application,
            ExactTag(..) | Hoisted { .. } => Level::Application,
            Index { .. } | Field { .. } | Instantiate(..) | Cast { .. } => Level::Postfix,
            Deref(_) | Splice(_) => Level::Prefix,
            Abort { .. } | Record { .. } | Update { .. } => Level::Atom,
            Quote { .. } | VariableCode { .. } | LateSplice { .. } | TypeSplice { .. } => Level::Atom,
            Variable(_) | Builtin(_) | Host(_) | Construct(_, None) | Tuple(_) | Array(..) => Level::Atom,
        }
    }

    pub fn of_literal(literal: Literal) -> Level {
        match literal {
            Literal::Float(number) if !number.is_finite() => Level::Product,
            Literal::Float(number) if number.is_sign_negative() => Level::Unary,
            Literal::Int(..0) => Level::Unary,
            _ => Level::Atom,
        }
    }
}

/// What comes next in the text, which an open form at the end of a term might take for its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Follower {
    /// A closing bracket, or a keyword such as `in`.
    Closer,
    Semicolon,
    Else,
    Bar,
    Operator,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Context {
    /// The loosest form that may stand here.
    pub level: Level,
    pub follower: Follower,
    /// Whether the term continues its parent's chain, and so shares its group.
    pub chained: bool,
}

impl Context {
    pub const ENCLOSED: Context = Context::new(Level::Sequence, Follower::Closer);
    pub const ARGUMENT: Context = Context::new(Level::Postfix, Follower::Operator);

    pub const fn new(level: Level, follower: Follower) -> Context {
        Context { level, follower, chained: false }
    }

    /// For the part that ends a form standing here.
    pub fn last(self, level: Level) -> Context {
        Context::new(level, self.follower)
    }

    pub fn chained_if(self, chained: bool) -> Context {
        Context { chained, ..self }
    }

    pub fn needs_parentheses(self, tree: &Tree, term: Term) -> bool {
        use Term::*;
        let takes_follower = match term {
            If { otherwise, .. } if self.follower == Follower::Else => is_unit(tree[otherwise]),
            If { .. } => self.follower == Follower::Operator,
            Match { .. } => self.follower != Follower::Closer,
            Lambda { .. } | Let { .. } | LetRec { .. } | ClassifierLambda(..) | Assume { .. } | Here(..) => {
                matches!(self.follower, Follower::Semicolon | Follower::Operator)
            }
            _ => false,
        };
        takes_follower || Level::of_term(term) < self.level
    }
}

/// An `else ()` is left out.
pub(super) fn is_unit(term: Term) -> bool {
    matches!(term, Term::Literal(Literal::Unit))
}
