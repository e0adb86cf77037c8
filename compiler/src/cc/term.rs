//! The terms of the cast calculus (Figure 6), for both stages.

use lariat_vm::code::BlockKind;
use lariat_vm::{Base, Builtin, HostFunction, Operator, id_type};

use super::List;
use crate::symbols::{ConstructorId, Name};
use crate::types::{Classifier, ClassifierId, LateType, TypeId};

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
    /// An operation that takes many types, on operands that all have the type `ty`.
    ///
    /// Where `ty` is or holds ★, the values decide, and the term is blamed if they do not suit. An operator on a base
    /// type is `Binary` or `Negate` instead, and on ★ itself it is `DynamicBinary` or `DynamicNegate`.
    Overloaded {
        operation: Overloaded,
        ty: TypeId,
        operands: List<TermId>,
    },
    /// `(fail M : ty)` or `(exit M : ty)`. It never gives a value, so it needs no cast.
    Abort {
        builtin: Builtin,
        ty: TypeId,
        argument: TermId,
    },
    /// A constructor, applied if it has a field. It is never a record's.
    Construct(ConstructorId, Option<TermId>),
    Match {
        subject: TermId,
        arms: List<Arm>,
    },
    /// A record of the type `ty`. Each field occurs once, in the order written, with exactly its declared type.
    Record {
        ty: TypeId,
        fields: List<FieldValue>,
    },
    /// `record.name`, where `record` has the type `ty`.
    ///
    /// If that is ★, any record with the field will do, and the field is cast to ★. Anything else is blame.
    Field {
        ty: TypeId,
        record: TermId,
        name: Name,
    },
    /// `{ record with fields }`, where `record` has the type `ty`.
    ///
    /// If that is ★, so are the values and the result. Once all are evaluated, the term is blamed unless the record has
    /// every field, and then each value is cast to its field's type, with its own span as the label.
    Update {
        ty: TypeId,
        record: TermId,
        fields: List<FieldValue>,
    },

    // Code only. Evaluating the quote leaves none of these but `Hoisted`, and reifying removes that.
    /// The operand has exactly the type ``` ``T''e ```, where `e` is the enclosing scope. It runs with *here* = `e`.
    Splice(TermId),
    /// A splice whose type `ty` holds late types. The operand has a type ``` ``T''e ``` for any `T`, and runs as that
    /// of `Splice` does. The code's own type then *arrives*: it must match `ty`, which fixes the late types that were
    /// still open, and those must meet their `LateInfo`. If not, the operand's span is blamed.
    LateSplice {
        ty: TypeId,
        code: TermId,
    },
    /// Stands for `term`. The meta term `operand` gives a `Type`, which arrives at `ty` as that of a `LateSplice` does.
    /// It runs with *here* = the enclosing scope. A `Type` that is no type of code is a run-time error at `operand`.
    TypeSplice {
        ty: TypeId,
        operand: TermId,
        order: Order,
        term: TermId,
    },
    /// A use of a top-level function that serves both stages. `definition` is a splice of the closed code
    /// `let [rec] … in ()`, and this term stands for the `member`-th variable that it binds.
    ///
    /// Reifying writes one definition for each `group`, which is the meta variable of its first function. They go at
    /// the very top, outside any `genlet`'s, in the order of their `group`s.
    Hoisted {
        group: Variable,
        member: u32,
        definition: TermId,
    },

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
    /// ``` ``M''e ```, where `M` has the type `ty`.
    ///
    /// Its types may hold the late types `late`, which have consecutive ids, and which its parts decide at each
    /// evaluation. Its value is then the quote at those types, cast from ``` ``ty''e ``` to the same with ★ for each
    /// late type, with this term's span as the label.
    ///
    /// By the time that a binder opens, the late types in its variables' types have all arrived. A type that unfolds
    /// to more than `MAX_TYPE_SIZE` nodes, or nests deeper than `MAX_TYPE_DEPTH`, reaches a limit.
    Quote {
        classifier: Classifier,
        late: List<LateType>,
        ty: TypeId,
        body: TermId,
    },
    /// The code of a variable of an enclosing quote, whose type was late at its binder. It is `Quote(α, variable)` for
    /// the variable's own scope α and the type that it has by now, cast to ``` ``ty''α ```.
    VariableCode {
        variable: Variable,
        scope: ClassifierId,
        ty: TypeId,
    },
    /// From ``` ``T''e ``` to ``` ``T''★ ```. The operand is a quote at `e`. The tag is the innermost scope of a
    /// variable that is free in the code, or ε. A ★ quote is `Here(α, ExactTag(α, Quote(α, M)))`.
    ExactTag(Classifier, TermId),
    /// Names *here* in its body.
    Here(ClassifierId, TermId),
    /// From `ty` to ``` ``ty''ε ```: code that builds a copy of the value as it is now. Arrays are read through their
    /// casts. Where `ty` has ★ the contents decide the type, and the code is then cast to `ty`.
    ///
    /// It is blamed if they decide no one type of code, or hold a function, a cell or code, or an array unless
    /// `arrays`.
    Lift {
        ty: TypeId,
        arrays: bool,
        value: TermId,
    },
    /// From any code type to the same: a variable that names the code, and whose `let` reifying places.
    Genlet(TermId),
    /// From any code type to `Type`.
    TypeOf(TermId),
    /// `with_let body` or `with_letrec body`, where `body` has the type ``` ★ → ``★''★ ```. Gives ``` ``★''★ ```, with
    /// an exact tag. `scope` only describes the new scope to error messages, and no type mentions it.
    ///
    /// `body` is applied to `bind` or `define`, at ★. Those take and give ★, check their own arguments, and place blame
    /// and errors at the application that gives them their last one. This term is blamed if the result is out of scope.
    Block {
        kind: BlockKind,
        scope: ClassifierId,
        body: TermId,
    },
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overloaded {
    /// On tuples, variants, records and arrays, a comparison by content.
    Operator(Operator),
    /// Only at a late type.
    Negate,
    Abs,
    Min,
    Max,
    Compare,
    Hash,
}

/// When a type splice is evaluated, beside the parts of the term that it belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Before,
    After,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FieldValue {
    pub name: Name,
    pub value: TermId,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FieldPattern {
    pub name: Name,
    pub pattern: PatternId,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arm {
    pub pattern: PatternId,
    /// In a quote, the scope of an arm that binds variables or names a scope. It covers the guard and the body.
    pub scope: Option<ClassifierId>,
    /// If it gives `false`, the next arm is tried, and not the next alternative.
    pub guard: Option<TermId>,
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
    /// Tests the fields that it names, as written, of a record of the type `ty`. If that is ★, it reads them as `Field`
    /// does, once it has seen that all are there, and the pattern's span is the label.
    Record {
        ty: TypeId,
        fields: List<FieldPattern>,
    },
    /// Only as the whole pattern of an arm. The first that fits is taken. They all bind the same `Variable`s.
    Alternatives(List<PatternId>),
    /// In an alternative: binds a value of the type `from`, cast to the variable's type. The span is the label.
    Widen {
        from: TypeId,
        variable: Variable,
    },
    /// Casts a ★ value to the ground type `to`, then tests it. The pattern's span is the label.
    Cast {
        to: TypeId,
        pattern: PatternId,
    },
}
