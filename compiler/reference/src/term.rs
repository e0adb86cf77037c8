//! Terms of both stages (Figure 6), and which of them are values (Figure 7).
//!
//! A term is a `Form` with its subterms in evaluation order, so that frames, substitution and the measures are each
//! written once.

use std::cell::Cell;
use std::ops::Deref;
use std::rc::Rc;

use lariat_compiler::cc::{self, BlockKind, Order, Overloaded};
use lariat_compiler::foreign::Foreign;
use lariat_compiler::symbols::{ConstructorId, Name, VariantId};
use lariat_compiler::types::ClassifierId;
use lariat_vm::{Base, Blame, Builtin, Operator, Span, id_type};

use crate::classifier::{BinderId, Classifier, HasClassifiers, Mentions, ScopeId};
use crate::code::{Facts, Global};
use crate::coercion::Coercion;
use crate::heap::Address;
use crate::late::LateTypes;
use crate::pattern::Pattern;
use crate::types::{Ground, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Meta,
    Code,
}

/// Where a term was written.
#[derive(Clone, Copy, Debug)]
pub struct Provenance {
    pub span: Span,
    /// Whether the term is generated code that is now being run.
    pub generated: bool,
}

impl Provenance {
    pub fn at(self, span: Span) -> Provenance {
        Provenance { span, ..self }
    }
}

id_type! {
    /// A call of `genlet`. Later calls have greater serials.
    pub struct Serial;
}

/// A constant `k`.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub enum Constant {
    Int(i64),
    Float(f64),
    Bool(bool),
    Unit,
    String(Rc<str>),
}

impl Constant {
    pub fn base(&self) -> Base {
        match self {
            Constant::Int(_) => Base::Int,
            Constant::Float(_) => Base::Float,
            Constant::Bool(_) => Base::Bool,
            Constant::Unit => Base::Unit,
            Constant::String(_) => Base::String,
        }
    }
}

/// A variable at its binder.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: Option<Name>,
    pub span: Span,
    pub ty: Type,
}

impl Declaration {
    pub fn nameless(ty: Type, span: Span) -> Declaration {
        Declaration { name: None, span, ty }
    }
}

/// What a binding form binds.
#[derive(Clone, Debug)]
pub struct Binder {
    pub id: BinderId,
    pub variables: Rc<[Declaration]>,
    /// A code binder's is `Lexical` in the paper's λ, and `Global` in its λ̄.
    pub classifier: Option<Classifier>,
    /// The position of its first variable among those of its scope. Only the `let`s of a `with_let` share a scope.
    pub first: u32,
    /// For `Let` and `Arm`.
    pub pattern: Option<Rc<Pattern>>,
}

impl Binder {
    /// The scope of a code binder that has been evaluated.
    pub fn opened(&self) -> Option<ScopeId> {
        match self.classifier {
            Some(Classifier::Global(scope)) => Some(scope),
            _ => None,
        }
    }

    /// Whether a code binder has yet to open its scope. An arm that binds nothing has none to open.
    pub fn is_pending(&self) -> bool {
        matches!(self.classifier, Some(Classifier::Lexical(..)))
    }

    /// The variables of a code binder that has been evaluated.
    pub fn globals(&self) -> impl Iterator<Item = Global> {
        let indexes = self.first..self.first + self.variables.len() as u32;
        self.opened().into_iter().flat_map(move |scope| indexes.clone().map(move |index| Global { scope, index }))
    }

    fn types(&self) -> impl Iterator<Item = &Type> {
        self.variables.iter().map(|variable| &variable.ty).chain(self.pattern.iter().flat_map(|it| it.types()))
    }
}

/// What a quote with late types knows beside its code.
#[derive(Clone, Debug)]
pub struct LateQuote {
    /// The type of its code.
    pub ty: Type,
    pub late: LateTypes,
}

/// The forms of `cc::Term`, which says what they mean, and those that arise at run time. Comments list the parts
/// where the order is not that of the source.
#[derive(Clone, Debug)]
pub enum Form {
    // Both stages.
    Constant(Constant),
    /// One of the variables of an enclosing binder.
    Variable {
        binder: BinderId,
        index: u32,
        name: Option<Name>,
    },
    /// Its parts are the arguments that it has so far.
    Primitive(Foreign),
    Lambda(Rc<Binder>),
    Apply,
    Let(Rc<Binder>),
    /// Each function, then the body.
    LetRec(Rc<Binder>),
    Sequence,
    If,
    For(Rc<Binder>),
    While,
    And,
    Or,
    Binary(Operator, Base),
    Negate(Base),
    Tuple,
    Array(Type),
    NewArray(Type),
    Length,
    Index,
    SetIndex,
    Ref(Type),
    Deref,
    Assign,
    Show,
    Print,
    Overloaded(Overloaded, Type),
    Abort(Builtin, Type),
    Construct(ConstructorId),
    /// The subject, then each `Arm`.
    Match,
    /// The guard if there is one, then the body.
    Arm(Rc<Binder>),
    /// With the name of each part.
    Record(VariantId, Rc<[Name]>),
    Field(Type, Name),
    /// The record, then the new values, each with its name and its label.
    Update(Type, Rc<[(Name, Span)]>),
    Blame(Rc<Blame>),

    // Code only.
    Splice,
    /// With its label.
    LateSplice(Type, Span),
    /// With its label. Once its type has arrived it is `()`.
    TypeSplice(Type, Span),
    /// A `TypeSplice` and the code that it belongs to, in this order.
    Annotated(Order),
    Global(Global),
    /// The variable that `genlet` gave for its part.
    Inserted(Serial),
    /// A function that serves both stages. Its part is the definition.
    Hoisted {
        group: cc::Variable,
        member: u32,
    },

    // Meta only.
    Cast(Rc<Coercion>),
    Address(Address),
    /// The functions of a `let rec` that has been evaluated. It is only ever the part of a `Member`.
    Group(Rc<Binder>),
    /// One function of a `Group`: what a `let rec` substitutes for its name.
    Member(u32),
    DynamicBinary(Operator),
    DynamicNegate,
    ClassifierLambda(Rc<Binder>),
    Instantiate(Classifier),
    Assume(Classifier, Classifier),
    Discharge,
    DynamicDischarge,
    Quote(Classifier),
    LateQuote(Classifier, Rc<LateQuote>),
    /// Casts the quote of a variable, whose type was late, to code of this type.
    VariableCode(Type),
    ExactTag,
    Here(Rc<Binder>),
    Lift {
        ty: Type,
        arrays: bool,
    },
    Genlet,
    TypeOf,
    Block(BlockKind, ClassifierId),
    /// A block whose body is being evaluated.
    OpenBlock(ScopeId),
    /// The `bind` of a block.
    Bind(ScopeId),
    /// The `define` of a block. Its part is its first argument, once it has that.
    Define(ScopeId),
    /// Evaluates the code of this function of a block.
    Defining(Global),
    Run,
    CloseResult,
    /// `□`, for printing a context.
    Hole,
}

/// A pattern for every form that has a binder.
macro_rules! binding_form {
    ($binder:pat) => {
        Form::Lambda($binder)
            | Form::Let($binder)
            | Form::LetRec($binder)
            | Form::For($binder)
            | Form::Group($binder)
            | Form::Arm($binder)
            | Form::ClassifierLambda($binder)
            | Form::Here($binder)
    };
}

/// A pattern for every form that has one type of its own.
macro_rules! annotated_form {
    ($ty:pat) => {
        Form::Array($ty)
            | Form::NewArray($ty)
            | Form::Ref($ty)
            | Form::Overloaded(_, $ty)
            | Form::Abort(_, $ty)
            | Form::Field($ty, _)
            | Form::Update($ty, _)
            | Form::LateSplice($ty, _)
            | Form::TypeSplice($ty, _)
            | Form::VariableCode($ty)
            | Form::Lift { ty: $ty, .. }
    };
}

/// A pattern for every form that code cannot have.
macro_rules! meta_form {
    () => {
        Form::Cast(_)
            | Form::Address(_)
            | Form::Group(_)
            | Form::Member(_)
            | Form::DynamicBinary(_)
            | Form::DynamicNegate
            | Form::ClassifierLambda(_)
            | Form::Instantiate(_)
            | Form::Assume(..)
            | Form::Discharge
            | Form::DynamicDischarge
            | Form::Quote(_)
            | Form::LateQuote(..)
            | Form::VariableCode(_)
            | Form::ExactTag
            | Form::Here(_)
            | Form::Lift { .. }
            | Form::Genlet
            | Form::TypeOf
            | Form::Block(..)
            | Form::OpenBlock(_)
            | Form::Bind(_)
            | Form::Define(_)
            | Form::Defining(_)
            | Form::Run
            | Form::CloseResult
            | Form::Hole
    };
}
pub(crate) use meta_form;

impl Form {
    /// The stage of its parts, if it is at `stage`.
    pub fn stage_inside(&self, stage: Stage) -> Stage {
        match self {
            Form::Quote(_) | Form::LateQuote(..) => Stage::Code,
            Form::Splice | Form::LateSplice(..) | Form::TypeSplice(..) => Stage::Meta,
            _ => stage,
        }
    }

    /// The types that it is annotated with.
    fn types(&self) -> impl Iterator<Item = &Type> {
        let own = if let annotated_form!(ty) = self { Some(ty) } else { None };
        own.into_iter().chain(self.binder().into_iter().flat_map(Binder::types))
    }

    /// The same form with each of its `types` changed.
    pub fn map_types(&self, change: impl Fn(&Type) -> Type) -> Form {
        let mut form = self.clone();
        if let annotated_form!(ty) = &mut form {
            *ty = change(ty);
        }
        if let Some(binder) = form.binder_mut() {
            binder.variables = binder.variables.iter().map(|old| Declaration { ty: change(&old.ty), ..*old }).collect();
            if let Some(pattern) = binder.pattern.as_mut().filter(|pattern| pattern.types().next().is_some()) {
                Rc::make_mut(pattern).types_mut().for_each(|ty| *ty = change(ty));
            }
        }
        form
    }

    pub fn binder(&self) -> Option<&Binder> {
        match self {
            binding_form!(binder) => Some(binder),
            _ => None,
        }
    }

    /// The binder, copied first if it is shared.
    pub fn binder_mut(&mut self) -> Option<&mut Binder> {
        match self {
            binding_form!(binder) => Some(Rc::make_mut(binder)),
            _ => None,
        }
    }

    /// What its annotations mention.
    pub fn mentions(&self) -> Mentions {
        match self {
            Form::Variable { binder, .. } => Mentions::Lexical(*binder),
            Form::Cast(coercion) => coercion.mentions(),
            Form::Instantiate(classifier) | Form::Quote(classifier) | Form::LateQuote(classifier, _) => {
                classifier.mentions()
            }
            Form::Assume(lower, upper) => Mentions::all([lower, upper]),
            annotated_form!(ty) => ty.mentions(),
            binding_form!(binder) => Mentions::all(binder.types()),
            _ => Mentions::Nothing,
        }
    }
}

/// Roughly what the allocator takes beside the bytes that it is asked for.
const ALLOCATION_OVERHEAD: usize = 64;

thread_local! {
    /// The bytes in this thread's terms. Terms are counted as they are made and dropped, as nothing owns them all.
    static LIVE_BYTES: Cell<usize> = const { Cell::new(0) };
}

pub fn live_bytes() -> usize {
    LIVE_BYTES.get()
}

/// Some of the `live_bytes`, until it is dropped.
#[derive(Debug)]
pub struct Charge(usize);

impl Charge {
    /// For one allocation of this size.
    pub fn new(bytes: usize) -> Charge {
        LIVE_BYTES.set(LIVE_BYTES.get() + bytes + ALLOCATION_OVERHEAD);
        Charge(bytes + ALLOCATION_OVERHEAD)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        LIVE_BYTES.set(LIVE_BYTES.get() - self.0);
    }
}

#[derive(Debug)]
pub struct Node {
    pub form: Form,
    pub parts: Vec<Term>,
    pub stage: Stage,
    pub place: Provenance,
    /// The outermost binder that has a free variable or classifier in it.
    pub outermost_free: Option<BinderId>,
    pub is_value: bool,
    /// Whether it is code with a late type of the nearest quote in it.
    pub holds_late: bool,
    /// The number of nodes with shared parts unfolded, saturating. What `reify` writes elsewhere does not count.
    pub unfolded_size: usize,
    pub facts: Facts,
    _charge: Charge,
}

impl Drop for Node {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.parts);
        while let Some(part) = pending.pop() {
            if let Some(mut node) = Rc::into_inner(part.0) {
                pending.append(&mut node.parts);
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Term(Rc<Node>);

impl Deref for Term {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl Term {
    pub fn new(form: Form, parts: Vec<Term>, stage: Stage, place: Provenance) -> Term {
        let own = match form.mentions() {
            Mentions::Lexical(binder) => Some(binder),
            Mentions::Bound | Mentions::Nothing => None,
        };
        let outermost = parts.iter().filter_map(|part| part.outermost_free).chain(own).min();
        let outermost_free = outermost.filter(|&free| form.binder().is_none_or(|binder| binder.id != free));
        let in_place = if matches!(form, Form::Inserted(_) | Form::Hoisted { .. }) { &[] } else { &parts[..] };
        let unfolded_size = in_place.iter().fold(1, |size: usize, part| size.saturating_add(part.unfolded_size));
        let is_value = is_value(&form, &parts, stage);
        let holds_late = stage == Stage::Code
            && (parts.iter().any(|part| part.holds_late) || form.types().any(|ty| !ty.extent().is_decided));
        let (facts, _charge) = (Facts::default(), Charge::new(footprint(&form, &parts)));
        Term(Rc::new(Node {
            form,
            parts,
            stage,
            place,
            outermost_free,
            is_value,
            holds_late,
            unfolded_size,
            facts,
            _charge,
        }))
    }

    /// A term that stands in this one's place.
    pub fn rewrite(&self, form: Form, parts: Vec<Term>) -> Term {
        Term::new(form, parts, self.stage, self.place)
    }

    pub fn with_parts(&self, parts: Vec<Term>) -> Term {
        self.rewrite(self.form.clone(), parts)
    }

    /// `k`, in this term's place.
    pub fn constant(&self, constant: Constant) -> Term {
        self.rewrite(Form::Constant(constant), Vec::new())
    }

    /// `term⟨coercion⟩`, in this term's place.
    pub fn cast(&self, term: Term, coercion: Coercion) -> Term {
        self.rewrite(Form::Cast(Rc::new(coercion)), vec![term])
    }

    pub fn view(&self) -> (&Form, &[Term]) {
        (&self.form, &self.parts)
    }

    /// Tells shared terms apart from equal ones.
    pub fn identity(&self) -> *const Node {
        Rc::as_ptr(&self.0)
    }

    pub fn as_constant(&self) -> Option<&Constant> {
        match &self.form {
            Form::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    /// The `c` of `U⟨c⟩`.
    pub fn coercion(&self) -> Option<&Coercion> {
        match &self.form {
            Form::Cast(coercion) => Some(coercion),
            _ => None,
        }
    }

    /// The `U` of `U` or `U⟨c⟩`.
    pub fn uncoerced(&self) -> &Term {
        match self.view() {
            (Form::Cast(_), [inner]) => inner,
            _ => self,
        }
    }

    /// `other`, under this term's cast if it has one.
    pub fn recast(&self, other: Term) -> Term {
        if self.coercion().is_some() { self.with_parts(vec![other]) } else { other }
    }

    /// One field of an uncoerced record.
    pub fn field(&self, name: Name) -> Option<&Term> {
        let Form::Record(_, names) = &self.form else { return None };
        names.iter().position(|&other| other == name).map(|position| &self.parts[position])
    }

    /// The type of one of the variables of a definition, once that is code.
    pub fn defined_type(&self, member: u32) -> Type {
        let variable = self.form.binder().and_then(|binder| binder.variables.get(member as usize));
        variable.map_or(Type::Any, |variable| variable.ty.clone())
    }

    /// The ground type that a value of type ★ was injected from.
    pub fn tag(&self) -> Option<Ground> {
        self.coercion()?.tag()
    }

    /// `obs` (§7): the code in a value.
    pub fn observe(&self) -> Option<&Term> {
        match self.uncoerced().view() {
            (Form::Quote(_), [code]) => Some(code),
            _ => None,
        }
    }

    /// How many leading parts lie outside its binder.
    pub fn unbound_parts(&self) -> usize {
        match self.form {
            Form::Let(_) | Form::For(_) => self.parts.len() - 1,
            _ if self.form.binder().is_some() => 0,
            _ => self.parts.len(),
        }
    }
}

fn is_value(form: &Form, parts: &[Term], stage: Stage) -> bool {
    let has_value_parts = || parts.iter().all(|part| part.is_value);
    match (stage, form) {
        (Stage::Code, Form::Splice | Form::Variable { .. } | Form::Blame(_) | Form::Hole) => false,
        (Stage::Code, Form::LateSplice(..) | Form::TypeSplice(..) | Form::Annotated(_)) => false,
        (Stage::Code, _) => !form.binder().is_some_and(Binder::is_pending) && has_value_parts(),
        (_, Form::Constant(_) | Form::Primitive(_) | Form::Address(_) | Form::Bind(_) | Form::Define(_)) => true,
        (_, Form::Lambda(_) | Form::ClassifierLambda(_) | Form::Assume(..)) => true,
        (_, Form::Tuple | Form::Construct(_) | Form::Record(..) | Form::Quote(_)) => has_value_parts(),
        (_, Form::Cast(coercion)) => has_value_parts() && parts[0].coercion().is_none() && coercion.is_inert(),
        _ => false,
    }
}

/// Roughly the bytes of one node.
fn footprint(form: &Form, parts: &[Term]) -> usize {
    let payload = match form {
        Form::Constant(Constant::String(text)) => text.len(),
        Form::Cast(_) => size_of::<Coercion>() + ALLOCATION_OVERHEAD,
        _ => 0,
    };
    size_of::<Node>() + size_of_val(parts) + payload
}
