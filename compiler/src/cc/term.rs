//! The terms of the cast calculus (Figure 6), for both stages.

use lariat_vm::{Base, Builtin, HostFunction, Operator, id_type};

use super::List;
use crate::symbols::ConstructorId;
use crate::types::{Classifier, ClassifierId, TypeId};

id_type! {
    pub struct TermId;
}

id_type! {
    pub struct PatternId;
}

id_type! {
    /// A variable of either stage. Each has exactly one binder, so none shadows another.
    pub struct Variable;
}

id_type! {
    /// The text of a string literal.
    pub struct StringId;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Literal {
    Int(i64),
    Float(f64),
    Bool(bool),
    Unit,
    String(StringId),
}

/// A term is code between a `Quote` and the `Splice`s in it, and a meta term elsewhere.
///
/// Typing is exact (Figure 16): every conversion, subtyping included, is a `Cast`. A binder's `scope` is the
/// classifier that it opens: `Some` inside a quote, and `None` in meta terms and in reified code. Where a form can
/// blame, its own span is the label. Operands are evaluated in the order written here.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    // Both stages.
    Literal(Literal),
    Variable(Variable),
    Builtin(Builtin),
    Host(HostFunction),
    Lambda {
        parameter: Variable,
        scope: Option<ClassifierId>,
        body: TermId,
    },
    Apply(TermId, TermId),
    /// A value that does not match is a run-time error.
    Let {
        pattern: PatternId,
        scope: Option<ClassifierId>,
        value: TermId,
        body: TermId,
    },
    /// Each value is a `Lambda`, `ClassifierLambda` or `Assume`, under at most one `Cast`. `scope` covers them all.
    LetRec {
        bindings: List<Binding>,
        scope: Option<ClassifierId>,
        body: TermId,
    },
    /// Drops the first value, which has any type.
    Sequence(TermId, TermId),
    If {
        condition: TermId,
        then: TermId,
        otherwise: TermId,
    },
    For {
        variable: Variable,
        scope: Option<ClassifierId>,
        from: TermId,
        to: TermId,
        body: TermId,
    },
    While {
        condition: TermId,
        body: TermId,
    },
    And(TermId, TermId),
    Or(TermId, TermId),
    /// Both operands have the given type.
    Binary(Operator, Base, TermId, TermId),
    Negate(Base, TermId),
    Tuple(List<TermId>),
    /// An array literal, with its element type.
    Array(TypeId, List<TermId>),
    /// `array length value`, with its element type.
    NewArray {
        element: TypeId,
        length: TermId,
        value: TermId,
    },
    Length(TermId),
    /// On a proxy: the bounds check, then the read cast.
    Index {
        array: TermId,
        index: TermId,
    },
    /// On a proxy: the write cast, then the bounds check.
    SetIndex {
        array: TermId,
        index: TermId,
        value: TermId,
    },
    /// `ref M`, with the type of `M`.
    Ref(TypeId, TermId),
    Deref(TermId),
    Assign {
        cell: TermId,
        value: TermId,
    },
    /// The operand has any type, and is not cast.
    Show(TermId),
    /// The operand has any type, and is not cast.
    Print(TermId),

    // Code only.
    /// The operand has exactly the type ``` ``T''e ```, where `e` is the enclosing scope. It runs with *here* = `e`.
    Splice(TermId),

    // Meta only.
    /// `M⟨coerce(from, to, ℓ)⟩` (Figures 20 and 27), where `from ≲ to`.
    Cast {
        term: TermId,
        from: TypeId,
        to: TypeId,
    },
    /// Both operands are ★. A comparison gives `Bool`, `^` gives `String`, and arithmetic gives ★.
    DynamicBinary(Operator, TermId, TermId),
    /// From ★ to ★.
    DynamicNegate(TermId),
    /// A constructor, applied if it has a field.
    Construct(ConstructorId, Option<TermId>),
    Match {
        subject: TermId,
        arms: List<Arm>,
    },
    /// `Λ α. M`.
    ClassifierLambda(ClassifierId, TermId),
    /// `M[e]`.
    Instantiate(TermId, Classifier),
    /// `lower <: upper ⇒ body`.
    Assume {
        lower: Classifier,
        upper: Classifier,
        body: TermId,
    },
    /// `M •`.
    Discharge(TermId),
    /// `M •★`, from ★ to ★.
    DynamicDischarge(TermId),
    /// ``` ``M''e ```.
    Quote(Classifier, TermId),
    /// Names *here* in its body. A ★ quote with a `~` under a binder is `Here(α, Cast(Quote(α, M)))`.
    Here(ClassifierId, TermId),
    /// Any other ★ quote. Evaluates each part's value, of type ``` ``T''★ ```, and at once checks that its tag encloses
    /// *here*, with the span of that value as the label. Then `classifier` is the innermost tag, or ε, and each part's
    /// variable has the type ``` ``T''classifier ```. The body is `Cast(Quote(classifier, M))`, and the splices of `M`
    /// hold only those variables, perhaps under a subtyping cast.
    Innermost {
        parts: List<Binding>,
        classifier: ClassifierId,
        body: TermId,
    },
    /// From the base type to ``` ``ι''ε ```.
    Lift(Base, TermId),
    /// From ★ to ``` ``★''ε ```. A value of no base type is blame.
    DynamicLift(TermId),
    /// From ``` ``T''ε ``` to the given `T`, which may hold ★. The operand runs with *here* = ε.
    Run(TypeId, TermId),
    /// The program's value, of type ★. If it is code, its tag must be ε. The value is unchanged.
    CloseResult(TermId),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Binding {
    pub variable: Variable,
    pub value: TermId,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arm {
    pub pattern: PatternId,
    pub body: TermId,
}

/// Parts are tested left to right, up to the first mismatch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pattern {
    Wildcard,
    Variable(Variable),
    /// Matches what `=` finds equal.
    Literal(Literal),
    Tuple(List<PatternId>),
    Constructor(ConstructorId, Option<PatternId>),
    /// Casts a ★ value to the ground type `to`, then tests it. The pattern's span is the label.
    Cast {
        to: TypeId,
        pattern: PatternId,
    },
}
