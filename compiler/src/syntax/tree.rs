//! The surface syntax of both stages and both notations. Nodes refer to each other by id, so `Drop` never recurses.

use std::ops::Index;

use lariat_vm::{Base, Operator, Scalar, Span, id_type};

use crate::names::Name;

id_type! {
    pub struct ExprId;
}

id_type! {
    pub struct PatternId;
}

id_type! {
    pub struct TypeExprId;
}

/// A name where it is written. A qualified name, such as `List.map`, is one name with a dot in its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identifier {
    pub name: Name,
    pub span: Span,
}

/// A static classifier `e`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Classifier {
    /// ε.
    Empty(Span),
    Named(Identifier),
}

impl Classifier {
    pub fn span(self) -> Span {
        match self {
            Classifier::Empty(span) | Classifier::Named(Identifier { span, .. }) => span,
        }
    }
}

/// What follows the closing mark of a quote or a code type: `ê`, or nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    Omitted,
    /// ★.
    Unknown(Span),
    Static(Classifier),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    /// Scopes over the rest of the file.
    Let(Definition),
    /// `type … and …`: declarations that may mention each other.
    Types(Box<[TypeDeclaration]>),
    /// One statement. The parts of a top-level `a; b` are separate items.
    Expr(ExprId),
    /// `import "path" [as qualifier]`, with the span of the path.
    Import { path: String, span: Span, qualifier: Option<Identifier> },
}

#[derive(Clone, Debug, PartialEq)]
pub struct TypeDeclaration {
    /// Never the name of a built-in type.
    pub name: Identifier,
    pub body: TypeBody,
}

/// What follows the `=` of a type's declaration.
#[derive(Clone, Debug, PartialEq)]
pub enum TypeBody {
    /// At least one constructor. A single name is a constructor, even if it is also a type's.
    Variant {
        constructors: Box<[ConstructorDeclaration]>,
        starts_with_bar: bool,
    },
    /// At least one field.
    Record(Box<[Field<TypeExprId>]>),
    Alias(TypeExprId),
}

/// One entry between a record's braces: a type, a term or a pattern. The parser expands a bare `x` to `x = x`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Field<T> {
    pub name: Identifier,
    pub value: T,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ConstructorDeclaration {
    pub name: Identifier,
    pub field: Option<TypeExprId>,
}

/// What stands between `let` and `in`.
#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    pub recursive: bool,
    /// In code, the name given to the scope that the definition opens.
    pub scope: Option<Identifier>,
    /// Exactly one, unless the definition is recursive.
    pub bindings: Box<[Binding]>,
}

/// `pattern parameters [: annotation] = value`.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    /// A `Pattern::Variable` if there are parameters, or if the definition is recursive.
    pub pattern: PatternId,
    pub parameters: Box<[Parameter]>,
    /// The type of `value`, which is the result's type if there are parameters.
    pub annotation: Option<TypeExprId>,
    pub value: ExprId,
    /// The head: everything before `=`.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter {
    pub kind: ParameterKind,
    /// In code, the name given to the scope that the parameter opens.
    pub scope: Option<Identifier>,
    /// Covers the scope's name too.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ParameterKind {
    /// `x`, `_`, `(x : A)` or `(_ : A)`.
    Value { name: Option<Identifier>, annotation: Option<TypeExprId> },
    /// `()`.
    Unit,
    /// Any other pattern in brackets: `(a, b)`, `{ x, y }`, `((a, b) : A)`.
    Pattern { pattern: PatternId, annotation: Option<TypeExprId> },
    /// `[α]`, or the `α` of `Λ α`.
    Classifier(Identifier),
}

/// A term is code between a `Quote` and the `Splice`s in it. The parsers do not check that a form suits its stage.
///
/// Parentheses leave no node, and are outside the span of the term that they hold. Chains of `let`, operators,
/// applications, `|>` and `else if` may be as deep as the file is long.
#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    /// Includes a number with its minus sign. An `Int` is in range.
    Literal(Scalar),
    /// Includes the built-in names, such as `ref` and `print`, since they can be shadowed.
    Variable(Name),
    Constructor(Name),
    /// `λ` or `Λ`, with at least one parameter.
    Lambda {
        parameters: Box<[Parameter]>,
        body: ExprId,
    },
    Apply(ExprId, ExprId),
    /// `value |> F`. `call` is `Apply(F, Piped(value))`, so that `F` takes its last argument as in any other call.
    Pipe {
        value: ExprId,
        call: ExprId,
    },
    /// The argument of a `Pipe`'s call, with the span of the value. It stands for the result of evaluating that
    /// value, which is not a child of this node.
    Piped(ExprId),
    Let {
        definition: Definition,
        body: ExprId,
    },
    /// At least two statements.
    Sequence(Box<[ExprId]>),
    If {
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
    },
    Match {
        subject: ExprId,
        arms: Box<[Arm]>,
    },
    For {
        /// `None` for `_`.
        variable: Option<Identifier>,
        scope: Option<Identifier>,
        /// The variable and the scope's name.
        head: Span,
        from: ExprId,
        to: ExprId,
        body: ExprId,
    },
    While {
        condition: ExprId,
        body: ExprId,
    },
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
    Binary(Operator, ExprId, ExprId),
    Negate(ExprId),
    /// At least two components.
    Tuple(Box<[ExprId]>),
    /// `{ x = M, … }`, with at least one field, as written.
    Record(Box<[Field<ExprId>]>),
    /// `record.field`.
    Field {
        record: ExprId,
        field: Identifier,
    },
    /// `{ record with x = M, … }`, with at least one field, as written.
    With {
        record: ExprId,
        fields: Box<[Field<ExprId>]>,
    },
    /// May be empty.
    Array(Box<[ExprId]>),
    Index {
        array: ExprId,
        index: ExprId,
    },
    SetIndex {
        array: ExprId,
        index: ExprId,
        value: ExprId,
    },
    /// `(ref M)` in the S-expression notation, where `ref` is not a name.
    Ref(ExprId),
    Deref(ExprId),
    Assign {
        cell: ExprId,
        value: ExprId,
    },
    /// `(M : A)`.
    Annotate(ExprId, TypeExprId),
    Quote(ExprId, Tag),
    Splice(ExprId),
    /// `M[e]`.
    Instantiate(ExprId, Classifier),
    /// `lower <: upper ⇒ body`.
    Assume {
        lower: Classifier,
        upper: Classifier,
        body: ExprId,
    },
    /// `M •`.
    Discharge(ExprId),
}

/// `| alternative | … [scope] [if guard] -> body`.
#[derive(Clone, Debug, PartialEq)]
pub struct Arm {
    /// At least one.
    pub alternatives: Box<[PatternId]>,
    /// In code, the name given to the scope that the arm opens.
    pub scope: Option<Identifier>,
    /// The alternatives and the scope's name.
    pub head: Span,
    pub guard: Option<ExprId>,
    pub body: ExprId,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    Wildcard,
    Variable(Name),
    Literal(Scalar),
    /// At least two components.
    Tuple(Box<[PatternId]>),
    Constructor(Identifier, Option<PatternId>),
    /// At least one field, as written.
    Record(Box<[Field<PatternId>]>),
}

/// A type as it is written.
#[derive(Clone, Debug, PartialEq)]
pub enum TypeExpr {
    /// ★.
    Unknown,
    Base(Base),
    /// Any other name, which should be a declared type's.
    Named(Name),
    Function(TypeExprId, TypeExprId),
    /// At least two components.
    Tuple(Box<[TypeExprId]>),
    Ref(TypeExprId),
    Array(TypeExprId),
    Code(TypeExprId, Tag),
    Forall(Identifier, TypeExprId),
    /// `e₁ <: e₂ ⇒ A`.
    Constraint(Classifier, Classifier, TypeExprId),
    /// `~t`, whose operand is a meta term.
    Splice(ExprId),
}

impl TypeExpr {
    /// The types directly inside this one, from left to right.
    pub fn parts(&self) -> impl Iterator<Item = TypeExprId> {
        let (pair, rest): ([Option<TypeExprId>; 2], &[TypeExprId]) = match *self {
            TypeExpr::Unknown | TypeExpr::Base(_) | TypeExpr::Named(_) | TypeExpr::Splice(_) => ([None, None], &[]),
            TypeExpr::Function(parameter, result) => ([Some(parameter), Some(result)], &[]),
            TypeExpr::Tuple(ref parts) => ([None, None], parts),
            TypeExpr::Ref(part)
            | TypeExpr::Array(part)
            | TypeExpr::Code(part, _)
            | TypeExpr::Forall(_, part)
            | TypeExpr::Constraint(_, _, part) => ([Some(part), None], &[]),
        };
        pair.into_iter().flatten().chain(rest.iter().copied())
    }
}

/// The nodes of one file. Index it with any of their ids.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    exprs: Vec<Expr>,
    expr_spans: Vec<Span>,
    labels: Vec<Span>,
    patterns: Vec<Pattern>,
    pattern_spans: Vec<Span>,
    types: Vec<TypeExpr>,
    type_spans: Vec<Span>,
}

impl Tree {
    pub fn add(&mut self, expr: Expr, span: Span) -> ExprId {
        self.exprs.push(expr);
        self.expr_spans.push(span);
        self.labels.push(span);
        ExprId::new(self.exprs.len() - 1)
    }

    pub fn add_pattern(&mut self, pattern: Pattern, span: Span) -> PatternId {
        self.patterns.push(pattern);
        self.pattern_spans.push(span);
        PatternId::new(self.patterns.len() - 1)
    }

    pub fn add_type(&mut self, ty: TypeExpr, span: Span) -> TypeExprId {
        self.types.push(ty);
        self.type_spans.push(span);
        TypeExprId::new(self.types.len() - 1)
    }

    pub fn span(&self, expr: ExprId) -> Span {
        self.expr_spans[expr.index()]
    }

    /// The blame label of a cast on this term: its own span, or in the S-expression notation the enclosing form's.
    pub fn label(&self, expr: ExprId) -> Span {
        self.labels[expr.index()]
    }

    pub fn set_label(&mut self, expr: ExprId, label: Span) {
        self.labels[expr.index()] = label;
    }

    pub fn pattern_span(&self, pattern: PatternId) -> Span {
        self.pattern_spans[pattern.index()]
    }

    pub fn type_span(&self, ty: TypeExprId) -> Span {
        self.type_spans[ty.index()]
    }

    pub fn expr_count(&self) -> usize {
        self.exprs.len()
    }
}

impl Index<ExprId> for Tree {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.index()]
    }
}

impl Index<PatternId> for Tree {
    type Output = Pattern;

    fn index(&self, id: PatternId) -> &Pattern {
        &self.patterns[id.index()]
    }
}

impl Index<TypeExprId> for Tree {
    type Output = TypeExpr;

    fn index(&self, id: TypeExprId) -> &TypeExpr {
        &self.types[id.index()]
    }
}
