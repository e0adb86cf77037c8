//! The type system of the cast calculus (Figures 15 to 17), and of reified code (§7).

mod coercions;
mod patterns;
mod staging;
mod terms;

use std::fmt;
use std::rc::Rc;

use hashbrown::HashMap;
use lariat_compiler::cc::{Program, Reified};
use lariat_compiler::symbols::Symbols;
use lariat_compiler::types::TypeId;

use crate::classifier::{BinderId, Classifier, HasClassifiers, Mentions};
use crate::coercion::Semantics;
use crate::declared::Declared;
use crate::heap::Heap;
use crate::import::Importer;
use crate::late::LateTypes;
use crate::notation::Notation;
use crate::scopes::{Scopes, Subtyping};
use crate::stepper::{Options, Stepper, Stop};
use crate::term::{Declaration, Node, Stage, Term};
use crate::types::Type;

/// Remembered terms stay alive, so past this many they are forgotten.
const MOST_KNOWN_TERMS: usize = 100_000;

/// Why something is ill typed, as text for whoever maintains the compiler or the stepper.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeError(pub String);

impl fmt::Display for TypeError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for TypeError {}

/// A premise that does not hold.
struct Violation {
    premise: &'static str,
    types: Vec<Type>,
    /// The innermost term whose rule has the premise.
    term: Option<Term>,
}

type Checked<T> = Result<T, Violation>;

fn violation(premise: &'static str, types: &[&Type]) -> Violation {
    Violation { premise, types: types.iter().copied().cloned().collect(), term: None }
}

fn require(holds: bool, premise: &'static str) -> Checked<()> {
    if holds { Ok(()) } else { Err(violation(premise, &[])) }
}

/// The type that both are, filling each `Type::Any` from the other.
fn same(expected: &Type, found: &Type) -> Checked<Type> {
    expected.merge(found).ok_or_else(|| violation("these types must be equal", &[expected, found]))
}

/// Which judgment is being made.
#[derive(Clone, Copy)]
struct Judgment {
    stage: Stage,
    /// For code, the enclosing classifier `e`.
    enclosing: Classifier,
    /// Whether the term is part of finished code whose free variables are known to be in scope.
    is_in_scope: bool,
}

const META: Judgment = Judgment { stage: Stage::Meta, enclosing: Classifier::Empty, is_in_scope: false };

impl Judgment {
    fn code(enclosing: Classifier) -> Judgment {
        Judgment { stage: Stage::Code, enclosing, is_in_scope: false }
    }
}

/// What a lexical binder adds to Γ.
struct Entry {
    /// Stands for its classifier. A term can lie inside a copy of itself, so the binder's own name would not do.
    classifier: Option<Classifier>,
    types: Vec<Type>,
    stage: Stage,
}

/// The type of a closed term, which holds from then on because Γ and Σ only grow.
struct Known {
    /// Keeps the term's address from being reused.
    _term: Term,
    ty: Type,
    enclosing: Classifier,
    /// For the body of a binder that closes it: that binder's variables.
    under: Option<Rc<[Declaration]>>,
}

/// `Γ; Σ`.
struct Checker<'a> {
    symbols: &'a Symbols,
    scopes: &'a Scopes,
    heap: &'a Heap,
    theta: Subtyping<'a>,
    lexical: HashMap<BinderId, Entry>,
    /// The θ of the nearest quote.
    late: LateTypes,
    known: &'a mut HashMap<*const Node, Known>,
    /// Whether meta terms must keep to the forms and types of code.
    is_reified: bool,
}

/// Checks `Σ ⊢ ⟨Γ; M; μ⟩ : Â` (Figure 17) for the successive configurations of one stepper. It remembers the terms
/// that it has seen, so each check costs about as much as what changed, the context and the heap.
#[derive(Default)]
pub struct ConfigurationChecker {
    known: HashMap<*const Node, Known>,
}

impl ConfigurationChecker {
    /// `Â` is the type that elaboration gave the program. So a check before the first step is one of Lemma 7.3, and a
    /// check after each is one of Lemma 7.1.
    pub fn check(&mut self, stepper: &Stepper<'_>) -> Result<(), TypeError> {
        if self.known.len() > MOST_KNOWN_TERMS {
            self.known.clear();
        }
        let mut checker = Checker::new(&stepper.program.symbols, &stepper.scopes, &stepper.heap, &mut self.known);
        checker.configuration(&stepper.context.plug(&stepper.focus), &stepper.ty).map_err(|violation| {
            let types = violation.types.iter().map(|ty| format!("\n  {}", Notation::new(stepper).ty(ty)));
            let term = violation.term.iter().map(|term| format!("\nin {}", Notation::new(stepper).term(term)));
            TypeError(violation.premise.to_owned() + &types.chain(term).collect::<String>())
        })
    }
}

/// `∅ ⊢ Mˢ : T` (Theorem 7.7): the code is closed, has only the forms of code, and is well typed. If `expected` is
/// given, that is its type.
pub fn check_reified(program: &Program, code: &Reified, expected: Option<TypeId>) -> Result<(), TypeError> {
    let describe = |stop: Stop| TypeError(format!("{stop:?}"));
    let options = Options::new(Semantics::Sequences);
    let symbols = code.symbols(&program.symbols);
    let mut importer = Importer::new(symbols, &code.tree, &options);
    let term = importer.program(code.root).map_err(describe)?;
    let expected = expected.map_or(Ok(Type::Any), |ty| importer.ty(ty)).map_err(describe)?;
    let (scopes, heap, mut known) = Default::default();
    let mut checker = Checker { is_reified: true, ..Checker::new(symbols, &scopes, &heap, &mut known) };
    checker.configuration(&term, &expected).map_err(|violation| match violation.term {
        Some(term) => TypeError(format!("{}, in the code from {:?}", violation.premise, term.place.span)),
        None => TypeError(violation.premise.to_owned()),
    })
}

impl<'a> Checker<'a> {
    fn new(
        symbols: &'a Symbols,
        scopes: &'a Scopes,
        heap: &'a Heap,
        known: &'a mut HashMap<*const Node, Known>,
    ) -> Self {
        let (theta, lexical) = (Subtyping::new(scopes), HashMap::new());
        Checker { symbols, scopes, heap, theta, lexical, late: LateTypes::default(), known, is_reified: false }
    }

    /// *⊢meta-config*.
    fn configuration(&mut self, term: &Term, expected: &Type) -> Checked<()> {
        // `⊢ Γ` (Figure 15). `Scopes` itself gives each scope one parent and one group of variables.
        for (id, scope) in self.scopes.iter() {
            let is_earlier = matches!(scope.parent, Classifier::Global(parent) if parent < id);
            require(is_earlier || scope.parent == Classifier::Empty, "a scope's parent must be in Γ before it")?;
            self.block(id, scope)?;
        }
        for allocation in self.heap.allocations() {
            require(allocation.ty.mentions() >= Mentions::Bound, "the free classifiers in Σ must be global")?;
            for value in &allocation.values {
                require(value.is_value, "the heap must hold only values")?;
                same(allocation.ty.part(0), &self.meta(value)?)?;
            }
        }
        same(expected, &self.meta(term)?).map(drop)
    }

    fn declared(&self) -> Declared<'a> {
        Declared(self.symbols)
    }

    /// `Γ ⊢ e`, `Γ ⊢ Â` and their like. Gives the same thing with the stand-in for each lexical classifier.
    fn resolve<T: HasClassifiers>(&self, annotation: &T) -> Checked<T> {
        if annotation.mentions() == Mentions::Nothing {
            return Ok(annotation.clone());
        }
        let is_well_formed = std::cell::Cell::new(true);
        let resolved = annotation.replace(0, &|classifier, depth| {
            let found = match classifier {
                Classifier::Lexical(binder, _) => self.lexical.get(&binder).and_then(|entry| entry.classifier),
                Classifier::Bound(index) => (index < depth).then_some(classifier),
                Classifier::Global(scope) => self.scopes.get(scope).map(|_| classifier),
                Classifier::Empty => Some(classifier),
                Classifier::Rigid(_) => None,
            };
            is_well_formed.set(is_well_formed.get() && found.is_some());
            found.unwrap_or(classifier)
        });
        require(is_well_formed.get(), "a classifier must be in Γ").map(|()| resolved)
    }
}

/// The body of `∀ α. ty`, where `rigid` stood for α.
fn abstracted(ty: &Type, rigid: Classifier) -> Type {
    ty.replace(0, &|classifier, depth| if classifier == rigid { Classifier::Bound(depth) } else { classifier })
}
