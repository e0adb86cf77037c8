//! One pass over a term, before any code is emitted: who binds and who uses each variable.
//!
//! The emitter makes one pass too, so when it meets a binder it must already know what becomes of the variable. Take
//!
//! ```text
//! let scale = read_int ()
//! let sum n = let total = ref 0 in for i = 1 to n do total := !total + scale * i done; !total
//! ```
//!
//! - `scale` is bound at most once in a run, so it can be a static of the unit, and `sum` need not capture it.
//! - `sum` then captures nothing. It needs no closure, and calls go straight to its code, or inline it.
//! - `total` is only read and assigned, in the function that makes it. It becomes a slot, and no cell is allocated.
//!
//! The answers go in a [`Usage`]. The pass also turns each cast into a coercion and each quote into a template, because
//! both mention classifiers, which are captured as variables are.
//!
//! Terms are visited in no particular order, but a binder always comes before the uses of its variables.

use hashbrown::HashMap;
use lariat_vm::bytecode::{Abstraction, GlobalId, MOST_OF_A_KIND};
use lariat_vm::coercion::{Descriptor, Descriptors};
use lariat_vm::{Limit, Mode, Span, pages};

use super::coerce::coerce;
use super::quotes::Preparer;
use super::spine::{Argument, Spine, steps_inward, under_casts};
use super::template::Action;
use super::usage::*;
use crate::cc::{Literal, Pattern, PatternId, Term, TermId, Tree, Variable};
use crate::symbols::Symbols;
use crate::types::{Classifier, TypeId};

/// A call with this many arguments is taken to supply all that its function has.
const MANY_ARGUMENTS: usize = 16;

/// Where a term is, as far as the variables that it binds and uses care.
#[derive(Clone, Copy)]
struct Position {
    /// The innermost function around it.
    lambda: LambdaId,
    /// Whether it runs at most once: it is in the main function, and outside all loops.
    once: bool,
}

pub struct Analyser<'a> {
    symbols: &'a Symbols,
    tree: &'a Tree,
    mode: Mode,
    table: &'a mut Descriptors,
    preparer: Option<Preparer<'a>>,
    usage: Usage,
    /// The terms that are yet to be visited.
    pending: Vec<(TermId, Position)>,
    /// The uses of variables in other functions than their owners.
    outer_uses: Vec<(Local, LambdaId)>,
    /// For each variable that is called, the most arguments that one call gives it.
    most_arguments: HashMap<Variable, usize>,
}

impl<'a> Analyser<'a> {
    pub fn new(
        symbols: &'a Symbols,
        tree: &'a Tree,
        mode: Mode,
        table: &'a mut Descriptors,
        preparer: Option<Preparer<'a>>,
    ) -> Self {
        let usage = Usage::default();
        let (pending, outer_uses, most_arguments) = Default::default();
        Analyser { symbols, tree, mode, table, preparer, usage, pending, outer_uses, most_arguments }
    }

    /// The entry is all of the tree after `start`. `globals` has its `exports`, and those of earlier entries.
    pub fn analyse(
        mut self,
        entry: (TermId, &[Variable]),
        start: Extent,
        globals: &HashMap<Variable, GlobalId>,
    ) -> Result<Usage, Limit> {
        let ((root, exports), end) = (entry, Extent::of(self.tree));
        (self.usage.start, self.usage.variable_count) = (start, end.variables - start.variables);
        self.usage.locals =
            pages::filled(LocalInfo::default(), self.usage.variable_count + end.classifiers - start.classifiers);
        // Two things must be known before the walk: which variables come from earlier entries, and how each function is
        // called. The entry's terms are contiguous, so a scan finds both.
        for term in (start.terms..end.terms).map(TermId::new) {
            match self.tree[term] {
                Term::Variable(variable) if variable.index() < start.variables => self.share(variable, globals),
                Term::Apply(..) | Term::Instantiate(..) | Term::Discharge(_) => self.count_arguments(term),
                _ => {}
            }
        }
        exports.iter().for_each(|&variable| self.share(variable, globals));
        self.add_lambda(root, root, None, vec![None]);
        self.pending.push((root, Position { lambda: LambdaId::MAIN, once: true }));
        while let Some((term, position)) = self.pending.pop() {
            self.usage.lambdas[position.lambda.index()].size += 1;
            self.visit(term, position)?;
        }
        super::captures::find_captures(&mut self.usage, self.outer_uses)?;
        self.usage.code = self.preparer.map(|preparer| preparer.prepared).unwrap_or_default();
        Ok(self.usage)
    }

    /// Notes that a variable lives in a global, where other entries of the session find it.
    fn share(&mut self, variable: Variable, globals: &HashMap<Variable, GlobalId>) {
        if variable.index() < self.usage.start.variables {
            self.usage.earlier.entry(variable).or_insert_with(|| {
                self.usage.locals.push(LocalInfo { owner: Some(LambdaId::MAIN), once: true, ..LocalInfo::default() });
                Local::new(self.usage.locals.len() - 1)
            });
        }
        self.info_mut(self.usage.variable(variable)).global = globals.get(&variable).copied();
    }

    fn count_arguments(&mut self, call: TermId) {
        if let Some((before, first)) = steps_inward(self.tree, call).take(MANY_ARGUMENTS).enumerate().last()
            && let Term::Variable(head) = self.tree[under_casts(self.tree, first.function)]
        {
            let most = self.most_arguments.entry(head).or_default();
            *most = (*most).max(before + 1);
        }
    }

    fn info_mut(&mut self, local: Local) -> &mut LocalInfo {
        &mut self.usage.locals[local.index()]
    }

    fn declare(&mut self, local: Local, position: Position) {
        let info = self.info_mut(local);
        (info.owner, info.once) = (Some(position.lambda), position.once);
    }

    /// Notes a use. It `escapes` unless it only reads or assigns the cell that the variable holds.
    fn mention(&mut self, local: Local, escapes: bool, position: Position) {
        let info = self.info_mut(local);
        info.uses += 1;
        info.escapes |= escapes;
        if info.owner.is_some_and(|owner| owner != position.lambda) {
            info.captured = true;
            let is_itself = matches!(info.role, Role::Function { lambda, .. } if lambda == position.lambda);
            self.usage.lambdas[position.lambda.index()].recursive |= is_itself;
            self.outer_uses.push((local, position.lambda));
        }
    }

    fn mention_classifier(&mut self, classifier: Classifier, position: Position) {
        if let Classifier::Free(id) = classifier {
            self.mention(self.usage.classifier(id), true, position);
        }
    }

    /// The subject of `!` or `:=`.
    fn mention_cell(&mut self, cell: TermId, position: Position) {
        match self.tree[cell] {
            Term::Variable(variable) => self.mention(self.usage.variable(variable), false, position),
            _ => self.pending.push((cell, position)),
        }
    }

    fn visit(&mut self, term: TermId, position: Position) -> Result<(), Limit> {
        let tree = self.tree;
        let repeated = Position { once: false, ..position };
        match tree[term] {
            Term::Literal(_) => {}
            Term::Variable(variable) => self.mention(self.usage.variable(variable), true, position),
            Term::Binary(_, _, left, right) => self.pending.extend([(left, position), (right, position)]),
            Term::Deref(cell) => self.mention_cell(cell, position),
            Term::Assign { cell, value } => {
                self.mention_cell(cell, position);
                self.pending.push((value, position));
            }
            Term::Lambda { .. } | Term::ClassifierLambda(..) | Term::Assume { .. } => {
                self.function(term, None, position)?;
            }
            Term::Apply(function, value) if let Term::Lambda { parameter, body, .. } = tree[function] => {
                self.pending.push((body, position));
                self.binding(parameter, value, position)?;
            }
            Term::Apply(..) | Term::Instantiate(..) | Term::Discharge(_) => self.application(term, position)?,
            Term::Cast { term: inner, .. } => {
                self.cast(term, position)?;
                self.pending.push((inner, position));
            }
            Term::Let { pattern, value, body, .. } if let Pattern::Variable(variable) = tree[pattern] => {
                self.pending.push((body, position));
                self.binding(variable, value, position)?;
            }
            Term::LetRec { bindings, body, .. } => {
                self.pending.push((body, position));
                for binding in &tree[bindings] {
                    self.binding(binding.variable, binding.value, position)?;
                }
            }
            Term::For { variable, from, to, body, .. } => {
                self.declare(self.usage.variable(variable), repeated);
                self.pending.extend([(from, position), (to, position), (body, repeated)]);
            }
            Term::While { condition, body } => self.pending.extend([(condition, repeated), (body, repeated)]),
            Term::Quote { .. } => self.quote(term, position)?,
            Term::ExactTag(here, quote) => {
                self.mention_classifier(here, position);
                self.pending.push((quote, position));
            }
            Term::VariableCode { variable, scope, ty } => {
                self.preparer().variable(term, variable, ty)?;
                self.mention_classifier(Classifier::Free(scope), position);
            }
            Term::Lift { ty, value, .. } => {
                self.preparer().lift(term, ty);
                self.pending.push((value, position));
            }
            Term::Match { arms, .. } => {
                for arm in &tree[arms] {
                    self.widenings(arm.pattern, position)?;
                }
                self.parts(term, position);
            }
            Term::Block { .. } => {
                self.usage.reads_here = true;
                self.parts(term, position);
            }
            Term::Here(classifier, _) => {
                self.usage.reads_here = true;
                self.declare(self.usage.classifier(classifier), position);
                self.parts(term, position);
            }
            Term::Splice(_) | Term::LateSplice { .. } | Term::TypeSplice { .. } | Term::Hoisted { .. } => {
                unreachable!("it is part of its quote's template")
            }
            Term::Builtin(_)
            | Term::Host(_)
            | Term::Let { .. }
            | Term::Sequence(..)
            | Term::If { .. }
            | Term::And(..)
            | Term::Or(..)
            | Term::Negate(..)
            | Term::Tuple(_)
            | Term::Array(..)
            | Term::NewArray { .. }
            | Term::Length(_)
            | Term::Index { .. }
            | Term::SetIndex { .. }
            | Term::Ref(..)
            | Term::Show(_)
            | Term::Print(_)
            | Term::Overloaded { .. }
            | Term::Abort { .. }
            | Term::Construct(..)
            | Term::Record { .. }
            | Term::Field { .. }
            | Term::Update { .. }
            | Term::DynamicBinary(..)
            | Term::DynamicNegate(_)
            | Term::DynamicDischarge(_)
            | Term::Genlet(_)
            | Term::TypeOf(_)
            | Term::Run(..)
            | Term::CloseResult(_) => self.parts(term, position),
        }
        Ok(())
    }

    /// All that most forms need: they run each child at most once, and mention no classifier.
    fn parts(&mut self, term: TermId, position: Position) {
        for variable in self.tree.binders(term).into_iter().flat_map(|binder| binder.variables) {
            self.declare(self.usage.variable(variable), position);
        }
        self.pending.extend(self.tree.children(term).into_iter().map(|child| (child, position)));
    }

    /// Finds the casts by which an arm's alternatives bring their variables to common types.
    fn widenings(&mut self, pattern: PatternId, position: Position) -> Result<(), Limit> {
        let Pattern::Alternatives(rows) = self.tree[pattern] else { return Ok(()) };
        let mut pending = self.tree[rows].to_vec();
        while let Some(pattern) = pending.pop() {
            if let Pattern::Widen { from, variable } = self.tree[pattern] {
                let cast = self.coercion(from, self.tree[variable].ty, self.tree.pattern_span(pattern), position)?;
                self.usage.widenings.extend(cast.map(|cast| (pattern, cast)));
            }
            pending.extend(self.tree.subpatterns(pattern));
        }
        Ok(())
    }

    /// `let variable = value`. The form of the value decides the variable's role.
    fn binding(&mut self, variable: Variable, value: TermId, position: Position) -> Result<(), Limit> {
        self.declare(self.usage.variable(variable), position);
        let tree = self.tree;
        let (function, cast) =
            if let Term::Cast { term, .. } = tree[value] { (term, Some(value)) } else { (value, None) };
        let role = if matches!(tree[function], Term::Lambda { .. } | Term::ClassifierLambda(..) | Term::Assume { .. }) {
            let cast = cast.map(|cast| self.cast(cast, position)).transpose()?.flatten();
            let inert = |cast: CoercionId| self.usage.coercions[cast.index()].descriptor.is_inert();
            let bare = cast.is_none_or(|cast| inert(cast) && self.mode.removes_casts());
            Role::Function { lambda: self.function(function, Some(variable), position)?, cast, bare }
        } else {
            self.pending.push((value, position));
            match tree[value] {
                Term::Literal(Literal::String(_)) => Role::Plain,
                Term::Literal(_) => Role::Constant(value),
                Term::Ref(..) => Role::Cell,
                _ => Role::Plain,
            }
        };
        self.info_mut(self.usage.variable(variable)).role = role;
        Ok(())
    }

    fn add_lambda(
        &mut self,
        term: TermId,
        body: TermId,
        parent: Option<LambdaId>,
        parameters: Vec<Option<Local>>,
    ) -> LambdaId {
        let (abstraction, constraint, name, captures) = (Abstraction::Term, None, None, Vec::new());
        self.usage.lambdas.push(Lambda {
            term,
            abstraction,
            parameters,
            constraint,
            body,
            parent,
            name,
            captures,
            size: 0,
            nests: false,
            recursive: false,
        });
        LambdaId::new(self.usage.lambdas.len() - 1)
    }

    /// A function takes the `λ`s directly inside it as further parameters, but no more than its calls supply: the rest
    /// is better as a closure than as a partial application.
    fn function(&mut self, term: TermId, name: Option<Variable>, position: Position) -> Result<LambdaId, Limit> {
        let (abstraction, constraint, first, mut body) = match self.tree[term] {
            Term::ClassifierLambda(classifier, body) => {
                (Abstraction::Classifier, None, Some(self.usage.classifier(classifier)), body)
            }
            Term::Assume { lower, upper, body } => (Abstraction::Constraint, Some([lower, upper]), None, body),
            Term::Lambda { parameter, body, .. } => {
                (Abstraction::Term, None, Some(self.usage.variable(parameter)), body)
            }
            other => unreachable!("{other:?} is not a function"),
        };
        let supplied = name.and_then(|name| self.most_arguments.get(&name)).filter(|&&most| most < MANY_ARGUMENTS);
        let arity = supplied.copied().unwrap_or(MOST_OF_A_KIND);
        let mut parameters = vec![first];
        while parameters.len() < arity
            && let Term::Lambda { parameter, body: inner, .. } = self.tree[body]
        {
            parameters.push(Some(self.usage.variable(parameter)));
            body = inner;
        }
        constraint.into_iter().flatten().for_each(|scope| self.mention_classifier(scope, position));
        let inside = Position { lambda: LambdaId::new(self.usage.lambdas.len()), once: false };
        parameters.iter().flatten().for_each(|&parameter| self.declare(parameter, inside));
        let id = self.add_lambda(term, body, Some(position.lambda), parameters);
        let lambda = &mut self.usage.lambdas[id.index()];
        (lambda.abstraction, lambda.constraint, lambda.name) = (abstraction, constraint, name);
        self.usage.lambdas[position.lambda.index()].nests = true;
        self.usage.lambda_of.insert(term, id);
        self.pending.push((body, inside));
        Ok(id)
    }

    /// Takes a whole call at once, just as the emitter will, so that a `λ` at its head is a `let` and not a function.
    fn application(&mut self, term: TermId, position: Position) -> Result<(), Limit> {
        let spine = Spine::of(self.tree, term);
        let (bindings, head) = spine.redex(self.tree);
        self.pending.push((head, position));
        for &(parameter, argument) in &bindings {
            self.binding(parameter, argument, position)?;
        }
        for step in &spine.steps[bindings.len()..] {
            for cast in step.casts(self.tree) {
                self.cast(cast, position)?;
            }
            match step.argument {
                Argument::Term(argument) => self.pending.push((argument, position)),
                Argument::Classifier(classifier) => self.mention_classifier(classifier, position),
                Argument::Discharge => {}
            }
        }
        Ok(())
    }

    /// The coercion of a cast, unless it is the identity.
    fn cast(&mut self, term: TermId, position: Position) -> Result<Option<CoercionId>, Limit> {
        let Term::Cast { from, to, .. } = self.tree[term] else { return Ok(None) };
        let cast = self.coercion(from, to, self.tree.span(term), position)?;
        self.usage.cast_of.extend(cast.map(|cast| (term, cast)));
        Ok(cast)
    }

    fn coercion(
        &mut self,
        from: TypeId,
        to: TypeId,
        label: Span,
        position: Position,
    ) -> Result<Option<CoercionId>, Limit> {
        let coercion = coerce(self.symbols, self.table, (Some(from), Some(to)), label)?;
        if coercion.descriptor == Descriptor::IDENTITY {
            return Ok(None);
        }
        coercion.classifiers.iter().for_each(|&id| self.mention_classifier(Classifier::Free(id), position));
        let id = CoercionId::new(self.usage.coercions.len());
        self.usage.coercions.push(coercion);
        Ok(Some(id))
    }

    /// Splits a quote into its template and the actions that get its parts. Only those actions run, so only they bind
    /// and use anything.
    fn quote(&mut self, term: TermId, position: Position) -> Result<(), Limit> {
        let actions = self.preparer().quote(term)?.to_vec();
        for &action in &actions {
            match action {
                Action::Open { scope, parent, .. } => {
                    self.declare(self.usage.classifier(scope), position);
                    self.mention_classifier(parent, position);
                }
                Action::Close => {}
                Action::Evaluate { term, here, .. } => {
                    self.mention_classifier(here, position);
                    self.pending.push((term, position));
                }
                Action::Mention(scope) => self.mention_classifier(Classifier::Free(scope), position),
            }
        }
        self.usage.lambdas[position.lambda.index()].size += actions.len();
        Ok(())
    }

    fn preparer(&mut self) -> &mut Preparer<'a> {
        self.preparer.as_mut().expect("generated code makes no code")
    }
}
