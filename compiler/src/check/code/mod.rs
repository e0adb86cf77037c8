//! Code: the terms between a quote and its splices. Typing here is exact, and needs no casts.
//!
//! A [`QuoteChecker`] lives for one quote. It unifies the whole text first, in [`shape`]s, and then ends by writing
//! each term's type and each part's cast.

mod annotation;
mod binder;
mod data;
mod infer;
mod operation;
mod part;
mod pattern;
mod quote;
mod resolve;
mod shape;
mod shared;

use hashbrown::HashMap;
use lariat_vm::stack::with_room;
use lariat_vm::{Builtin, Span};
use smallvec::SmallVec;

use self::part::Part;
pub(super) use self::quote::{OpenQuote, Tagging, quote};
use self::resolve::Unresolved;
use self::shape::{Layer, Shape, Shapes, Source};
pub(crate) use self::shared::SharedFunctions;
pub(super) use self::shared::{Mention, Mentions, offer_to_code};
use super::cast::Demand;
use super::environment::StagedVariable;
use super::explain::{self, MetaOnly};
use super::predefined::Meaning;
use super::spine::Spine;
use super::{Checker, Stage, Typed};
use crate::cc::{Term, TermId, Variable};
use crate::foreign::Foreign;
use crate::symbols::Name;
use crate::syntax::{self, Expr, ExprId};
use crate::types::{Classifier, TypeId};

/// An elaborated code term.
#[derive(Clone, Copy, Debug)]
struct Shaped {
    term: TermId,
    shape: Shape,
}

struct QuoteChecker<'c, 'a> {
    checker: &'c mut Checker<'a>,
    syntax: &'a syntax::Tree,
    quote: OpenQuote,
    /// The scope of the current term.
    scope: Classifier,
    shapes: Shapes,
    /// The quote's own variables whose types were not known at their binders.
    open_variables: HashMap<Variable, Shape>,
    parts: Vec<Part>,
    /// Whether a splice or a type splice runs meta code, which may then use the current scope.
    evaluates: bool,
    unresolved: Unresolved,
    /// The values of the `|>`s whose calls are being checked, outermost first.
    piped: Vec<Shaped>,
    /// The latest use of a variable whose type comes from a guess, with the `[||]` that was guessed at.
    latest_guess: Option<(Span, Span)>,
    /// How many errors there were when the latest term ended.
    errors_seen: usize,
    /// Whether it has an error, or uses something that had one.
    has_error: bool,
}

impl QuoteChecker<'_, '_> {
    fn code(&mut self, expr: ExprId) -> Shaped {
        with_room(|| {
            let (head, mut spine) = Spine::of(self.syntax, expr);
            let mut code = self.head(head, &mut spine);
            self.has_error |= matches!(code.shape, Shape::Known(ty) if self.checker.is_erroneous(ty));
            self.note_shape(spine.taken(), code.shape);
            while let Some(form) = spine.next() {
                code = self.around(code, form);
                self.note_shape(form, code.shape);
            }
            self.note_errors(expr);
            code
        })
    }

    /// If a term's own error involves a variable whose type was guessed, says how to state that type.
    fn note_errors(&mut self, expr: ExprId) {
        let errors = self.checker.findings.error_count();
        if std::mem::replace(&mut self.errors_seen, errors) < errors {
            self.has_error = true;
            if let Some(array) = self.guess_within(self.span(expr)) {
                self.checker.findings.amend_latest(|error| explain::after_guess(error, array));
            }
        }
    }

    /// The `[||]` whose element type was guessed for a variable that is used in `span`.
    fn guess_within(&self, span: Span) -> Option<Span> {
        self.latest_guess.filter(|(used, _)| span.start <= used.start && used.end <= span.end).map(|(_, array)| array)
    }

    fn span(&self, expr: ExprId) -> Span {
        self.syntax.span(expr)
    }

    fn shaped(&mut self, term: Term, shape: impl Into<Shape>, source: ExprId) -> Shaped {
        Shaped { term: self.checker.add(term, source), shape: shape.into() }
    }

    fn erroneous(&mut self, source: ExprId) -> Shaped {
        Shaped { term: self.checker.erroneous(source).term, shape: TypeId::ERROR.into() }
    }

    fn not_in_code(&mut self, form: MetaOnly, source: ExprId) -> Shaped {
        self.checker.report(|explainer| explainer.meta_only(form, explainer.span(source)));
        self.erroneous(source)
    }

    /// A form of a spine, given its leftmost part.
    fn around(&mut self, left: Shaped, expr: ExprId) -> Shaped {
        match self.syntax[expr] {
            Expr::Apply(function, argument) => self.apply(left, function, argument, expr),
            Expr::Binary(operator, first, second) => self.binary(operator, left, first, second, expr),
            Expr::And(first, second) => self.logical(Term::And, left, first, second, expr),
            Expr::Or(first, second) => self.logical(Term::Or, left, first, second, expr),
            Expr::Index { array, index } => self.index(left, array, index, expr),
            Expr::Field { record, field } => self.field(left, record, field, expr),
            _ if left.shape == TypeId::ERROR.into() => left,
            _ => self.not_in_code(MetaOnly::ClassifierForm, expr),
        }
    }

    /// The leftmost term of a spine. A built-in form or a constructor takes its operands from the spine.
    fn head(&mut self, expr: ExprId, spine: &mut Spine) -> Shaped {
        match self.syntax[expr] {
            Expr::Literal(ref scalar) => {
                let (literal, ty) = self.checker.literal(scalar);
                self.shaped(Term::Literal(literal), ty, expr)
            }
            Expr::Variable(name) => self.name(name, expr, spine),
            Expr::Constructor(name) => self.construct(name, expr, spine),
            Expr::Lambda { ref parameters, body } => self.lambda(parameters, body, expr),
            Expr::Let { .. } | Expr::Sequence(_) => self.chain(expr),
            Expr::If { .. } => self.conditional(expr),
            Expr::Match { subject, ref arms } => self.match_arms(subject, arms, expr),
            Expr::For { variable, scope, head, from, to, body } => {
                let [from, to] = [from, to].map(|bound| self.code_as(bound, TypeId::INT, Demand::Bound));
                let variable = self.checker.add_variable(variable.map(|variable| variable.name), TypeId::INT, head);
                let outside = self.outside();
                let scope = Some(self.open_scope(scope, &[variable], head));
                let body = self.dropped(body).term;
                self.close_scopes(outside);
                self.shaped(Term::For { variable, scope, from, to, body }, TypeId::UNIT, expr)
            }
            Expr::While { condition, body } => {
                let condition = self.code_as(condition, TypeId::BOOL, Demand::Condition);
                let body = self.dropped(body).term;
                self.shaped(Term::While { condition, body }, TypeId::UNIT, expr)
            }
            Expr::Pipe { .. } => self.pipeline(expr),
            Expr::Piped(_) => *self.piped.last().expect("a piped value stands only in the call of a pipe"),
            Expr::Negate(operand) => self.negate(operand, expr),
            Expr::Tuple(ref components) => {
                let parts: Vec<_> = components.iter().map(|&component| self.code(component)).collect();
                let shape = self.compose(Layer::Tuple(parts.iter().map(|part| part.shape).collect()), self.span(expr));
                let terms = self.checker.program.tree.add_list(parts.iter().map(|part| part.term));
                self.shaped(Term::Tuple(terms), shape, expr)
            }
            Expr::Record(ref fields) => self.record(fields, expr),
            Expr::With { record, ref fields } => self.update(record, fields, expr),
            Expr::Array(ref elements) => self.array_literal(elements, expr),
            Expr::SetIndex { array, index, value } => self.set_index(array, index, value, expr),
            Expr::Ref(content) => self.new_cell(content, expr),
            Expr::Deref(cell) => self.deref(cell, expr),
            Expr::Assign { cell, value } => self.assign(cell, value, expr),
            Expr::Annotate(inner, written) => self.annotated(inner, written),
            Expr::Splice(operand) => self.splice(operand, expr),
            Expr::Quote(..) => self.not_in_code(MetaOnly::Quote, expr),
            Expr::Assume { .. } => self.not_in_code(MetaOnly::ClassifierForm, expr),
            Expr::Apply(..)
            | Expr::Binary(..)
            | Expr::And(..)
            | Expr::Or(..)
            | Expr::Index { .. }
            | Expr::Field { .. }
            | Expr::Instantiate(..)
            | Expr::Discharge(_) => self.code(expr),
        }
    }

    fn name(&mut self, name: Name, expr: ExprId, spine: &mut Spine) -> Shaped {
        match self.checker.look_up_variable(name, self.span(expr), Stage::Code) {
            Some(Meaning::Value(StagedVariable::Code(variable))) => self.code_variable(variable, name, expr),
            Some(Meaning::Value(StagedVariable::Meta(variable))) => self.meta_variable(variable, name, expr),
            Some(Meaning::Function(Foreign::Builtin(builtin @ (Builtin::Fail | Builtin::Exit)))) => {
                self.abort(builtin, expr, spine)
            }
            Some(Meaning::Function(function)) => {
                let ty = function.ty(&mut self.checker.program.symbols);
                self.shaped(function.term(), ty, expr)
            }
            Some(Meaning::Form(form)) => match self.checker.form_call(form, expr, spine) {
                Some(call) => self.form(call),
                None => self.erroneous(expr),
            },
            None => self.erroneous(expr),
        }
    }

    /// An `if`, with the whole of any `else if` chain that it starts.
    fn conditional(&mut self, expr: ExprId) -> Shaped {
        let mut tests: SmallVec<[(ExprId, TermId, Shaped, ExprId); 4]> = SmallVec::new();
        let mut last = expr;
        while let Expr::If { condition, then, otherwise: Some(otherwise) } = self.syntax[last] {
            let condition = self.code_as(condition, TypeId::BOOL, Demand::Condition);
            tests.push((last, condition, self.code(then), then));
            last = otherwise;
        }
        let mut code = if let Expr::If { condition, then, .. } = self.syntax[last] {
            let condition = self.code_as(condition, TypeId::BOOL, Demand::Condition);
            let then = self.code_as(then, TypeId::UNIT, Demand::BranchWithoutElse);
            let otherwise = Typed::unit(&mut self.checker.program.tree, self.syntax.span(last)).term;
            self.shaped(Term::If { condition, then, otherwise }, TypeId::UNIT, last)
        } else {
            self.code(last)
        };
        let branches = tests.iter().map(|&(_, _, then, source)| (then.shape, source)).chain([(code.shape, last)]);
        let shape = self.common_shape(branches, expr);
        for (whole, condition, then, _) in tests.into_iter().rev() {
            code = self.shaped(Term::If { condition, then: then.term, otherwise: code.term }, shape, whole);
        }
        code
    }

    /// The one shape of the branches or elements of `whole`.
    fn common_shape(&mut self, mut parts: impl Iterator<Item = (Shape, ExprId)>, whole: ExprId) -> Shape {
        let Some((shape, mut previous)) = parts.next() else { return self.shapes.unknown(Source::EmptyArray, whole) };
        for (next, source) in parts {
            if !self.require_shape(next, source, shape, Demand::Alternative(previous)) {
                return TypeId::ERROR.into();
            }
            previous = source;
        }
        shape
    }
}
