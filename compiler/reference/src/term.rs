//! Terms of both stages (Figure 6), and which of them are values (Figure 7).
//!
//! A term is a `Form` with its subterms in evaluation order, so that frames, substitution and the measures are each
//! written once.

use std::cell::Cell;
use std::ops::Deref;
use std::rc::Rc;

use lariat_compiler::cc::VariableInfo;
pub use lariat_compiler::foreign::Foreign as Primitive;
use lariat_compiler::symbols::{ConstructorId, Name};
use lariat_compiler::types::TypeId;
use lariat_vm::{Base, Blame, Operator, Span};

use crate::classifier::{BinderId, Classifier, HasClassifiers, Mentions, ScopeId};
use crate::coercion::Coercion;
use crate::heap::Address;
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
    pub source: VariableInfo,
    pub ty: Type,
}

/// The type of what a cell or an array holds.
#[derive(Clone, Debug)]
pub struct Element {
    pub source: TypeId,
    pub ty: Type,
}

/// What a binding form binds.
#[derive(Clone, Debug)]
pub struct Binder {
    pub id: BinderId,
    pub variables: Rc<[Declaration]>,
    /// A code binder's is `Lexical` in the paper's λ, and `Global` in its λ̄.
    pub classifier: Option<Classifier>,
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
    Primitive(Primitive),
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
    Array(Element),
    NewArray(Element),
    Length,
    Index,
    SetIndex,
    Ref(Element),
    Deref,
    Assign,
    Show,
    Print,
    Blame(Rc<Blame>),

    // Code only.
    Splice,
    /// One of the variables of a scope in Γ.
    Global(ScopeId, u32),

    // Meta only.
    Cast(Rc<Coercion>),
    Address(Address),
    /// The functions of a `let rec` that has been evaluated. It is only ever the part of a `Member`.
    Group(Rc<Binder>),
    /// One function of a `Group`: what a `let rec` substitutes for its name.
    Member(u32),
    DynamicBinary(Operator),
    DynamicNegate,
    Construct(ConstructorId),
    /// The subject, then each `Arm`.
    Match,
    Arm(Rc<Binder>),
    ClassifierLambda(Rc<Binder>),
    Instantiate(Classifier),
    Assume(Classifier, Classifier),
    Discharge,
    DynamicDischarge,
    Quote(Classifier),
    Here(Rc<Binder>),
    /// Each part of a ★ quote, under an `InScope`, then the body.
    Innermost(Rc<Binder>),
    /// Checks that the tag of some code encloses *here*.
    InScope,
    Lift(Base),
    DynamicLift,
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
            | Form::Innermost($binder)
    };
}

impl Form {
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
            Form::Array(element) | Form::NewArray(element) | Form::Ref(element) => element.ty.mentions(),
            Form::Cast(coercion) => coercion.mentions(),
            Form::Instantiate(classifier) | Form::Quote(classifier) => classifier.mentions(),
            Form::Assume(lower, upper) => Mentions::all([lower, upper]),
            binding_form!(binder) => Mentions::all(binder.variables.iter().map(|variable| &variable.ty)),
            _ => Mentions::Nothing,
        }
    }
}

thread_local! {
    /// The bytes in this thread's terms. Terms are counted as they are made and dropped, as nothing owns them all.
    static LIVE_BYTES: Cell<usize> = const { Cell::new(0) };
}

pub fn live_bytes() -> usize {
    LIVE_BYTES.get()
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
    /// The number of nodes with shared parts unfolded, saturating.
    pub unfolded_size: usize,
    bytes: usize,
}

impl Drop for Node {
    fn drop(&mut self) {
        LIVE_BYTES.set(LIVE_BYTES.get() - self.bytes);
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
        let unfolded_size = parts.iter().fold(1, |size: usize, part| size.saturating_add(part.unfolded_size));
        let is_value = is_value(&form, &parts, stage);
        let bytes = footprint(&form, &parts);
        LIVE_BYTES.set(LIVE_BYTES.get() + bytes);
        Term(Rc::new(Node { form, parts, stage, place, outermost_free, is_value, unfolded_size, bytes }))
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
            Form::Let(_) | Form::For(_) | Form::Innermost(_) => self.parts.len() - 1,
            _ if self.form.binder().is_some() => 0,
            _ => self.parts.len(),
        }
    }
}

fn is_value(form: &Form, parts: &[Term], stage: Stage) -> bool {
    let has_value_parts = || parts.iter().all(|part| part.is_value);
    match (stage, form) {
        (Stage::Code, Form::Splice | Form::Variable { .. } | Form::Blame(_) | Form::Hole) => false,
        (Stage::Code, _) => form.binder().is_none_or(|binder| binder.opened().is_some()) && has_value_parts(),
        (_, Form::Constant(_) | Form::Primitive(_) | Form::Address(_)) => true,
        (_, Form::Lambda(_) | Form::ClassifierLambda(_) | Form::Assume(..)) => true,
        (_, Form::Tuple | Form::Construct(_) | Form::Quote(_)) => has_value_parts(),
        (_, Form::Cast(coercion)) => has_value_parts() && parts[0].coercion().is_none() && coercion.is_inert(),
        _ => false,
    }
}

/// Roughly what one node takes from the allocator.
fn footprint(form: &Form, parts: &[Term]) -> usize {
    const OVERHEAD: usize = 64;
    let payload = match form {
        Form::Constant(Constant::String(text)) => text.len(),
        Form::Cast(_) => size_of::<Coercion>() + OVERHEAD,
        _ => 0,
    };
    size_of::<Node>() + size_of_val(parts) + payload + OVERHEAD
}
