//! From shapes to types: as they stand for now, and as they end up when the quote's text has all been unified.

use hashbrown::HashMap;
use lariat_vm::Span;
use lariat_vm::code::Class;
use lariat_vm::stack::with_room;

use super::shape::{Layer, OpenShape, Shape, Source, Unknown};
use super::{QuoteChecker, Shaped};
use crate::cc::{Arm, LateInfo, List, Overloaded, Pattern, PatternId, Term, TermId, Variable};
use crate::check::{coverage, explain};
use crate::symbols::Name;
use crate::syntax::{ExprId, Notation};
use crate::types::{LateType, Type, TypeId};

/// Stands in a term until `write_types` replaces it.
pub(super) const PENDING: TypeId = TypeId::ERROR;

/// What waits for the end of the quote.
#[derive(Default)]
pub(super) struct Unresolved {
    terms: Vec<(TermId, Shape)>,
    pub patterns: Vec<(PatternId, Shape)>,
    variables: Vec<(Variable, Shape)>,
    noted: Vec<(ExprId, Shape)>,
    /// The record literals whose type the text has to choose.
    pub literals: Vec<Shape>,
    /// Each `match` with its head. Coverage depends on the types of its patterns.
    pub matches: Vec<(List<Arm>, Span)>,
    pub late: Vec<LateType>,
    /// The class and the fields that are needed of each late type.
    needs: Vec<(Class, Vec<(Name, Shape)>)>,
    /// The types of the shapes as they stand, and the version of the table that this is true of.
    snapshots: (usize, HashMap<OpenShape, TypeId>),
    seen_as: HashMap<TypeId, TypeId>,
}

impl QuoteChecker<'_, '_> {
    /// A shape as it stands, with ★ for what is not known.
    pub(super) fn snapshot(&mut self, shape: Shape) -> TypeId {
        let open = match self.shapes.find(shape) {
            Shape::Known(ty) => return ty,
            Shape::Open(open) => open,
        };
        if self.unresolved.snapshots.0 != self.shapes.version {
            self.unresolved.snapshots = (self.shapes.version, HashMap::new());
        }
        // A shape that holds itself finds this entry. It is reported when it is resolved.
        if let Err(known) = self.unresolved.snapshots.1.try_insert(open, TypeId::UNKNOWN) {
            return *known.entry.get();
        }
        let layer = self.shapes.layer(self.checker.types(), shape);
        let node = layer.to_type(&mut |part| with_room(|| self.snapshot(part)));
        let ty = node.map_or(TypeId::UNKNOWN, |node| self.checker.intern(node, self.quote.span));
        self.unresolved.snapshots.1.insert(open, ty);
        ty
    }

    /// Makes a variable. What no earlier part decides of its type is settled now, since a nested quote may need the
    /// type before any later part has arrived. Also gives the `[||]` whose element type this had to guess.
    pub(super) fn new_variable(&mut self, name: Option<Name>, shape: Shape, span: Span) -> (Variable, Option<Span>) {
        let mut guess = None;
        let is_static = self.checker.static_only;
        for undecided in self.shapes.decide(shape) {
            match self.shapes.as_unknown(undecided).cloned() {
                // The uses of the variable may still choose among records.
                Some(Unknown { source: Source::Record { .. }, .. }) if !is_static => {}
                Some(unknown) => {
                    guess = guess.or((unknown.source == Source::EmptyArray).then(|| self.span(unknown.origin)));
                    self.default(undecided, &unknown);
                }
                None => {}
            }
        }
        (self.variable_as_it_stands(name, shape, span), guess)
    }

    /// Makes a variable and settles nothing, which is right if it has no name for a nested quote to use.
    pub(super) fn variable_as_it_stands(&mut self, name: Option<Name>, shape: Shape, span: Span) -> Variable {
        let ty = self.snapshot(shape);
        let variable = self.checker.add_variable(name, ty, span);
        if self.checker.types().facts(ty).holds_unknown {
            self.open_variables.insert(variable, shape);
            self.unresolved.variables.push((variable, shape));
        }
        variable
    }

    /// Gives a type to an unknown that neither the text nor a part decides.
    fn default(&mut self, shape: Shape, unknown: &Unknown) {
        let (origin, class) = (unknown.origin, self.shapes.class(shape));
        let ty = match unknown.source {
            Source::Record { latest, .. } => latest,
            _ if !unknown.fields.is_empty() => None,
            Source::Abort if class < Class::Order => Some(TypeId::UNIT),
            Source::Part if class == Class::Any => None,
            Source::Abort | Source::Part | Source::EmptyArray => Some(TypeId::INT),
        };
        if unknown.source == Source::EmptyArray {
            let array = self.span(origin);
            self.checker.program.tree.guessed_arrays.push(array);
        }
        match ty.map(|ty| (ty, self.unify(shape, ty.into()))) {
            Some((_, Ok(()))) => return,
            Some((ty, Err(clash))) => self.report_need(clash, [ty.into(); 2], self.span(origin)),
            // After another error in the quote, the unknown is most likely its consequence.
            None if self.has_error => {}
            None => self.checker.report(|explainer| explainer.undetermined_type(origin)),
        }
        self.has_error = true;
        self.shapes.settle(shape, TypeId::ERROR);
    }

    /// Gives each record literal that the text has not decided the latest record with its fields. Parts have no say.
    pub(super) fn choose_records(&mut self) {
        for literal in std::mem::take(&mut self.unresolved.literals) {
            if let Some(unknown) = self.shapes.as_unknown(literal).cloned() {
                self.default(literal, &unknown);
            }
        }
    }

    /// The type that a shape ends up as, now that nothing more can meet it.
    pub(super) fn resolve(&mut self, shape: Shape) -> TypeId {
        if let Shape::Known(ty) = self.shapes.find(shape) {
            return self.unless_cyclic(ty);
        }
        let layer = self.shapes.layer(self.checker.types(), shape);
        if let Layer::Unknown(unknown) = layer {
            let is_late = self.shapes.is_decided(shape) && self.checker.notation == Notation::Lrt;
            if is_late {
                self.make_late(shape, unknown)
            } else {
                self.default(shape, &unknown)
            }
            return self.resolve(shape);
        }
        let root = self.shapes.find(shape);
        self.shapes.replace(root, UNDER_WAY);
        let node = layer.to_type(&mut |part| with_room(|| self.resolve(part)));
        let ty = node.map_or(TypeId::ERROR, |node| self.checker.intern(node, self.quote.span));
        self.shapes.replace(root, ty);
        ty
    }

    /// A resolved type as the meta stage sees it, with ★ for each late type.
    pub(super) fn seen_as(&mut self, ty: TypeId) -> TypeId {
        let node = match self.checker.types().get(ty) {
            Type::Late(_) => return TypeId::UNKNOWN,
            _ if !self.checker.types().facts(ty).holds_late => return ty,
            _ if let Some(&known) = self.unresolved.seen_as.get(&ty) => return known,
            node => node.clone(),
        };
        let node = node.map_parts(|part| with_room(|| self.seen_as(part)));
        let seen_as = self.checker.intern(node, self.quote.span);
        self.unresolved.seen_as.insert(ty, seen_as);
        seen_as
    }

    fn unless_cyclic(&mut self, ty: TypeId) -> TypeId {
        if ty != UNDER_WAY {
            return ty;
        }
        if !std::mem::replace(&mut self.has_error, true) {
            let span = self.quote.span;
            self.checker.report(|_| explain::cyclic_type(span));
        }
        TypeId::ERROR
    }

    /// What is needed of its fields is worked out last, since a field's type may hold the shape that is being resolved.
    fn make_late(&mut self, shape: Shape, unknown: Unknown) {
        let late = self.checker.program.tree.add_late_type();
        self.unresolved.late.push(late);
        self.unresolved.needs.push((self.shapes.class(shape), unknown.fields));
        let ty = self.checker.intern(Type::Late(late), self.quote.span);
        self.shapes.settle(shape, ty);
    }

    /// Adds a term that records a type, to be filled in from `recorded` when the quote ends.
    pub(super) fn recording(&mut self, term: Term, recorded: Shape, shape: impl Into<Shape>, source: ExprId) -> Shaped {
        let code = self.shaped(term, shape, source);
        self.record_type(code.term, recorded);
        code
    }

    /// For an editor, which is told each term's type when the quote ends.
    #[inline]
    pub(super) fn note_shape(&mut self, expr: ExprId, shape: Shape) {
        if self.checker.recorder.is_some() {
            self.unresolved.noted.push((expr, shape));
        }
    }

    pub(super) fn record_type(&mut self, term: TermId, shape: Shape) {
        self.unresolved.terms.push((term, shape));
    }

    /// Writes the type of each term, pattern and variable that waited for one, and describes the late types.
    pub(super) fn write_types(&mut self) {
        for (variable, shape) in std::mem::take(&mut self.unresolved.variables) {
            let ty = self.resolve(shape);
            self.checker.program.tree.set_variable_type(variable, ty);
        }
        for (term, shape) in std::mem::take(&mut self.unresolved.terms) {
            let ty = self.resolve(shape);
            let typed = self.with_type(self.checker.program.tree[term], ty);
            self.checker.program.tree.replace(term, typed);
        }
        for (pattern, shape) in std::mem::take(&mut self.unresolved.patterns) {
            if let Pattern::Record { fields, .. } = self.checker.program.tree[pattern] {
                let ty = self.resolve(shape);
                self.checker.program.tree.replace_pattern(pattern, Pattern::Record { ty, fields });
            }
        }
        for (expr, shape) in std::mem::take(&mut self.unresolved.noted) {
            let ty = self.resolve(shape);
            let ty = self.seen_as(ty);
            self.checker.note_type(expr, ty);
        }
        // Resolving a field may make more late types.
        let mut next = 0;
        while let Some((class, fields)) = self.unresolved.needs.get(next).cloned() {
            let fields = fields.into_iter().map(|(name, field)| (name, self.resolve(field))).collect();
            self.checker.program.tree.describe_late_type(self.unresolved.late[next], LateInfo { class, fields });
            next += 1;
        }
        for (arms, head) in std::mem::take(&mut self.unresolved.matches) {
            if !self.has_error {
                let arms = self.checker.program.tree[arms].to_vec();
                coverage::warn(self.checker, &arms, head);
            }
        }
    }

    fn with_type(&self, mut term: Term, ty: TypeId) -> Term {
        if let (Term::Overloaded { operation, operands, .. }, &Type::Base(base)) = (term, self.checker.types().get(ty))
        {
            match (operation, &self.checker.program.tree[operands]) {
                (Overloaded::Operator(operator), &[left, right]) => return Term::Binary(operator, base, left, right),
                (Overloaded::Negate, &[operand]) => return Term::Negate(base, operand),
                _ => {}
            }
        }
        match &mut term {
            Term::Array(recorded, _)
            | Term::NewArray { element: recorded, .. }
            | Term::Ref(recorded, _)
            | Term::Overloaded { ty: recorded, .. }
            | Term::Abort { ty: recorded, .. }
            | Term::Record { ty: recorded, .. }
            | Term::Field { ty: recorded, .. }
            | Term::Update { ty: recorded, .. }
            | Term::TypeSplice { ty: recorded, .. } => *recorded = ty,
            other => unreachable!("{other:?} records no type"),
        }
        term
    }
}

/// Stands for a shape while its parts are resolved. No shape of code is ever ★ itself, so meeting it shows a cycle.
const UNDER_WAY: TypeId = TypeId::UNKNOWN;
