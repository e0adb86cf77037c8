//! Type checking and elaboration into the cast calculus (Figures 11 and 21), in one pass that visits each term once.
//!
//! A term with an error gets the type `TypeId::ERROR`, which fits everywhere, so one mistake gives one message.

mod annotation;
mod cast;
mod chain;
mod code;
mod coverage;
mod declaration;
mod environment;
mod explain;
mod findings;
mod item;
mod lookup;
mod meta;
mod pattern;
mod predefined;
mod recorder;
mod records;
mod spine;

use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use annotation::Annotations;
use cast::Demand;
pub(crate) use chain::Chain;
pub(crate) use code::SharedFunctions;
pub(crate) use environment::{Environment, Exports, Mark, NamedType};
use explain::Explainer;
pub(crate) use findings::Findings;
use hashbrown::HashMap;
use lariat_vm::{Scalar, Span};
pub(crate) use predefined::{Predefined, Summary};
pub(crate) use recorder::{CURSOR_MARK, Choices, Recorder, Referent, Slot};

use crate::cc::{self, Literal, Program, Term, TermId, Variable, VariableInfo};
use crate::diagnostic::Diagnostic;
use crate::symbols::Name;
use crate::syntax::{self, ExprId, Module, Notation};
use crate::types::{Classifier, Hierarchy, MAX_TYPE_COUNT, MAX_TYPE_DEPTH, Type, TypeId, Types};

// One level of source can make three of a type, as a bounded `∀` does. All that the parsers accept must fit.
const _: () = assert!(3 * syntax::MAX_NESTING < MAX_TYPE_DEPTH as usize);

/// An elaborated meta term.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Typed {
    pub term: TermId,
    pub ty: TypeId,
}

impl Typed {
    pub fn unit(tree: &mut cc::Tree, span: Span) -> Typed {
        Typed { term: tree.add(Term::Literal(Literal::Unit), span), ty: TypeId::UNIT }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Meta,
    Code,
}

/// What a `let` binds a name to, where a use of the name inside it has a likely cause.
#[derive(Clone, Copy, Debug)]
enum Defining {
    Function,
    Sequence,
}

/// What a top-level item is checked in.
pub(crate) struct Context<'a> {
    pub program: &'a mut Program,
    pub module: &'a Arc<Module>,
    pub environment: &'a mut Environment,
    pub predefined: &'a Predefined,
    /// Every file that the program has imported so far, whether or not this file sees its names.
    pub imported: &'a HashMap<PathBuf, Arc<Exports>>,
    pub static_only: bool,
    pub findings: &'a mut Findings,
    pub annotations: &'a mut Annotations,
    pub shared: &'a mut SharedFunctions,
    /// Only an editor has one.
    pub recorder: Option<&'a mut Recorder>,
}

/// Checks one top-level item.
pub(crate) struct Checker<'a> {
    program: &'a mut Program,
    module: &'a Arc<Module>,
    syntax: &'a syntax::Tree,
    notation: Notation,
    environment: &'a mut Environment,
    predefined: &'a Predefined,
    imported: &'a HashMap<PathBuf, Arc<Exports>>,
    static_only: bool,
    findings: &'a mut Findings,
    annotations: &'a mut Annotations,
    recorder: Option<&'a mut Recorder>,
    hierarchy: Hierarchy,
    /// What *here* will be when the current term runs. Unknown in a function, which may be called from any splice.
    here: Option<Classifier>,
    /// What gave the current term its expected type.
    demand: Demand,
    /// The quotes around the current term, outermost first.
    quotes: Vec<code::OpenQuote>,
    shared: &'a mut SharedFunctions,
    /// The outer names that the item has used, if it defines functions that code may want too.
    mentions: Option<code::Mentions>,
    /// The definitions without `rec` that are around the current term, and that it may take to be in scope.
    defining: Vec<(Name, Defining)>,
    /// The scopes named by the code `let`s whose values are being checked, with any use of a variable of that name.
    unopened_scopes: HashMap<Name, Option<Span>>,
    /// The meta-stage `|>`s whose calls are being checked, outermost first.
    pipes: Vec<meta::Pipe>,
}

impl<'a> Checker<'a> {
    pub fn new(context: Context<'a>) -> Checker<'a> {
        Checker {
            program: context.program,
            module: context.module,
            syntax: &context.module.tree,
            notation: context.module.notation,
            environment: context.environment,
            predefined: context.predefined,
            imported: context.imported,
            static_only: context.static_only,
            findings: context.findings,
            annotations: context.annotations,
            recorder: context.recorder,
            hierarchy: Hierarchy::default(),
            here: Some(Classifier::Empty),
            demand: Demand::Precision,
            quotes: Vec::new(),
            shared: context.shared,
            mentions: None,
            defining: Vec::new(),
            unopened_scopes: HashMap::new(),
            pipes: Vec::new(),
        }
    }

    fn types(&self) -> &Types {
        &self.program.symbols.types
    }

    fn types_mut(&mut self) -> &mut Types {
        &mut self.program.symbols.types
    }

    fn text(&self, name: Name) -> &str {
        self.program.symbols.names.text(name)
    }

    fn span(&self, expr: ExprId) -> Span {
        self.syntax.span(expr)
    }

    /// Adds the term that `source` elaborates to.
    fn add(&mut self, term: Term, source: ExprId) -> TermId {
        self.program.tree.add(term, self.syntax.span(source))
    }

    fn typed(&mut self, term: Term, ty: TypeId, source: ExprId) -> Typed {
        Typed { term: self.add(term, source), ty }
    }

    /// Stands in for a term whose error has been reported.
    fn erroneous(&mut self, source: ExprId) -> Typed {
        self.typed(Term::Literal(Literal::Unit), TypeId::ERROR, source)
    }

    fn add_variable(&mut self, name: Option<Name>, ty: TypeId, span: Span) -> Variable {
        self.program.tree.add_variable(VariableInfo { name, ty, span })
    }

    fn literal(&mut self, scalar: &Scalar) -> (Literal, TypeId) {
        match *scalar {
            Scalar::Int(number) => (Literal::Int(number), TypeId::INT),
            Scalar::Float(number) => (Literal::Float(number), TypeId::FLOAT),
            Scalar::Bool(truth) => (Literal::Bool(truth), TypeId::BOOL),
            Scalar::Unit => (Literal::Unit, TypeId::UNIT),
            Scalar::String(ref text) => (Literal::String(self.program.tree.add_string(text)), TypeId::STRING),
        }
    }

    /// Interns a type for the term at `span`, unless it is past a limit.
    fn intern(&mut self, node: Type, span: Span) -> TypeId {
        self.build_type(span, |types| types.intern(node))
    }

    fn build_type(&mut self, span: Span, build: impl FnOnce(&mut Types) -> TypeId) -> TypeId {
        if self.types().count() > MAX_TYPE_COUNT {
            self.findings.add_limit(explain::too_many_types(span));
            return TypeId::ERROR;
        }
        let ty = build(self.types_mut());
        if self.types().facts(ty).depth > MAX_TYPE_DEPTH {
            self.findings.add_limit(explain::type_too_deep(span));
            return TypeId::ERROR;
        }
        ty
    }

    fn is_erroneous(&self, ty: TypeId) -> bool {
        self.types().facts(ty).holds_error
    }

    /// Records an error. Explaining one can be costly, so past the first few it is only counted.
    fn report(&mut self, explain: impl FnOnce(&Explainer<'_>) -> Diagnostic) {
        if self.findings.wants_errors() {
            let diagnostic = explain(&Explainer::new(self));
            self.findings.add(diagnostic);
        } else {
            self.findings.count_omitted_error();
        }
    }

    /// Reports a ★ at `span` if only static programs are accepted.
    fn forbid_unknown(&mut self, span: Span, cause: explain::UnknownCause) {
        if self.static_only {
            let notation = self.notation;
            self.report(|_| cause.explain(span, notation));
        }
    }
}
