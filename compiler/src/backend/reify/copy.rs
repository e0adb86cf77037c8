//! The tree that is being built, and the copying of one term of a template into it.

use hashbrown::HashMap;
use lariat_vm::code::CodeRef;
use lariat_vm::stack::with_room;
use lariat_vm::{Span, pages};

use super::types::{Extension, MadeTypes};
use crate::cc::{
    Arm, Binding, FieldPattern, FieldValue, List, Literal, Overloaded, Pattern, PatternId, Reified, StringId, Term,
    TermId, Tree, Variable, VariableInfo,
};
use crate::types::{LateType, Type, TypeId};

pub struct Output<'a> {
    /// The program's tree, which holds the text of the templates.
    pub source: &'a Tree,
    pub tree: Tree,
    pub types: MadeTypes<'a>,
    /// For each lexical variable, the term that all its uses share.
    uses: Vec<TermId>,
    /// Each string is copied once, however often it is spliced. They are told apart by address.
    strings: HashMap<*const str, StringId>,
    /// The terms whose parent is still to come.
    built: Vec<TermId>,
    /// The first variable of each binder that has been left, and whose term is still to come.
    binders: Vec<Variable>,
}

/// One evaluation of a quote, which decides its late types.
#[derive(Clone, Copy)]
struct Evaluation<'c> {
    quote: CodeRef<'c>,
    first_late: Option<LateType>,
}

impl<'a> Output<'a> {
    pub fn new(source: &'a Tree, types: MadeTypes<'a>) -> Self {
        let (tree, uses, strings, built, binders) = Default::default();
        Output { source, tree, types, uses, strings, built, binders }
    }

    pub fn finish(self, extension: &Extension) -> Reified {
        Reified { root: self.built[0], tree: self.tree, extended: self.types.finish(extension) }
    }

    #[inline]
    pub fn push(&mut self, term: Term, span: Span) {
        let term = self.tree.add(term, span);
        self.push_built(term);
    }

    #[inline]
    pub fn push_built(&mut self, term: TermId) {
        self.built.push(term);
    }

    #[inline]
    pub fn push_use(&mut self, variable: Variable) {
        self.built.push(self.uses[variable.index()]);
    }

    #[inline]
    pub fn push_binder(&mut self, first: Variable) {
        self.binders.push(first);
    }

    pub fn push_let(&mut self, variable: Variable, value: TermId, body: TermId) {
        let span = self.tree[variable].span;
        let pattern = self.tree.add_pattern(Pattern::Variable(variable), span);
        self.push(Term::Let { pattern, scope: None, value, body }, span);
    }

    #[inline]
    pub fn pop(&mut self) -> TermId {
        self.built.pop().expect("a term's parts are built before it")
    }

    #[inline]
    fn take<const N: usize>(&mut self) -> [TermId; N] {
        let start = self.built.len() - N;
        let taken = std::array::from_fn(|index| self.built[start + index]);
        self.built.truncate(start);
        taken
    }

    pub fn take_many(&mut self, count: usize) -> Vec<TermId> {
        self.built.split_off(self.built.len() - count)
    }

    pub fn take_list(&mut self, count: usize) -> List<TermId> {
        self.tree.add_list(self.built.drain(self.built.len() - count..))
    }

    #[inline]
    fn pop_binder(&mut self) -> Variable {
        self.binders.pop().expect("a binder is left before its term is copied")
    }

    pub fn next_variable(&self) -> Variable {
        Variable::new(self.uses.len())
    }

    #[inline]
    pub fn add_variable(&mut self, info: VariableInfo) -> Variable {
        let fresh = self.tree.add_variable(info);
        pages::push(&mut self.uses, self.tree.add(Term::Variable(fresh), info.span));
        fresh
    }

    #[inline]
    pub fn copy_variable(&mut self, variable: Variable, quote: CodeRef<'_>, first_late: Option<LateType>) {
        let info = self.source[variable];
        let ty = self.types.instantiate(info.ty, quote, first_late);
        self.add_variable(VariableInfo { ty, ..info });
    }

    pub fn string(&mut self, text: &str) -> Literal {
        Literal::String(*self.strings.entry(text).or_insert_with(|| self.tree.add_string(text)))
    }

    fn literal(&mut self, literal: Literal) -> Literal {
        if let Literal::String(text) = literal { self.string(&self.source[text]) } else { literal }
    }

    fn ty(&mut self, ty: TypeId, at: Evaluation<'_>) -> TypeId {
        self.types.instantiate(ty, at.quote, at.first_late)
    }

    /// Builds `term`, of the text of `quote`, over the last terms built and the last binders left.
    #[inline]
    pub fn copy(&mut self, term: TermId, quote: CodeRef<'_>, first_late: Option<LateType>) {
        let copy = self.copied(self.source[term], Evaluation { quote, first_late });
        self.push(copy, self.source.span(term));
    }

    #[inline]
    fn copied(&mut self, term: Term, at: Evaluation<'_>) -> Term {
        use Term::*;
        let (source, scope) = (self.source, None);
        let two = |this: &mut Self, make: &dyn Fn(TermId, TermId) -> Term| {
            let [a, b] = this.take();
            make(a, b)
        };
        match term {
            Literal(literal) => Literal(self.literal(literal)),
            Builtin(_) | Host(_) | Construct(_, None) => term,
            Negate(base, _) => Negate(base, self.pop()),
            Length(_) => Length(self.pop()),
            Ref(ty, _) => Ref(self.ty(ty, at), self.pop()),
            Deref(_) => Deref(self.pop()),
            Show(_) => Show(self.pop()),
            Print(_) => Print(self.pop()),
            Abort { builtin, ty, .. } => Abort { builtin, ty: self.ty(ty, at), argument: self.pop() },
            Construct(constructor, Some(_)) => Construct(constructor, Some(self.pop())),
            Field { ty, name, .. } => Field { ty: self.ty(ty, at), record: self.pop(), name },
            Apply(..) => two(self, &Apply),
            Sequence(..) => two(self, &Sequence),
            And(..) => two(self, &And),
            Or(..) => two(self, &Or),
            Binary(operator, base, ..) => two(self, &|a, b| Binary(operator, base, a, b)),
            While { .. } => two(self, &|condition, body| While { condition, body }),
            Index { .. } => two(self, &|array, index| Index { array, index }),
            Assign { .. } => two(self, &|cell, value| Assign { cell, value }),
            NewArray { element, .. } => {
                let element = self.ty(element, at);
                two(self, &|length, value| NewArray { element, length, value })
            }
            If { .. } => {
                let [condition, then, otherwise] = self.take();
                If { condition, then, otherwise }
            }
            SetIndex { .. } => {
                let [array, index, value] = self.take();
                SetIndex { array, index, value }
            }
            Tuple(items) => Tuple(self.take_list(source[items].len())),
            Array(element, items) => Array(self.ty(element, at), self.take_list(source[items].len())),
            Overloaded { operation, ty, operands } => {
                let ty = self.ty(ty, at);
                self.overloaded(operation, ty, source[operands].len())
            }
            Record { ty, fields } => Record { ty, fields: self.fields(fields) },
            Update { ty, fields, .. } => {
                Update { ty: self.ty(ty, at), fields: self.fields(fields), record: self.pop() }
            }

            Lambda { .. } => Lambda { parameter: self.pop_binder(), scope, body: self.pop() },
            Let { pattern, .. } => {
                let ([value, body], first) = (self.take(), self.pop_binder());
                Let { pattern: self.whole_pattern(pattern, first, at), scope, value, body }
            }
            For { .. } => {
                let [from, to, body] = self.take();
                For { variable: self.pop_binder(), scope, from, to, body }
            }
            LetRec { bindings, .. } => {
                let (body, values, first) = (self.pop(), self.take_many(source[bindings].len()), self.pop_binder());
                let variables = (first.index()..).map(crate::cc::Variable::new);
                let bindings = variables.zip(values).map(|(variable, value)| Binding { variable, value });
                LetRec { bindings: self.tree.add_list(bindings), scope, body }
            }
            Match { arms, .. } => {
                let arms: Vec<Arm> = source[arms].iter().rev().map(|&arm| self.arm(arm, at)).collect();
                Match { subject: self.pop(), arms: self.tree.add_list(arms.into_iter().rev()) }
            }

            Variable(_) | Splice(_) | LateSplice { .. } | TypeSplice { .. } | Hoisted { .. } => {
                unreachable!("{term:?} has a piece of its own")
            }
            Cast { .. }
            | DynamicBinary(..)
            | DynamicNegate(_)
            | ClassifierLambda(..)
            | Instantiate(..)
            | Assume { .. }
            | Discharge(_)
            | DynamicDischarge(_)
            | Quote { .. }
            | VariableCode { .. }
            | ExactTag(..)
            | Here(..)
            | Lift { .. }
            | Genlet(_)
            | TypeOf(_)
            | Block { .. }
            | Run(..)
            | CloseResult(_) => {
                unreachable!("{term:?} is not code")
            }
        }
    }

    /// An operator whose late type has turned out to be a base type is an ordinary one.
    fn overloaded(&mut self, operation: Overloaded, ty: TypeId, count: usize) -> Term {
        match (operation, self.types.symbols().types.get(ty)) {
            (Overloaded::Operator(operator), &Type::Base(base)) => {
                let [left, right] = self.take();
                Term::Binary(operator, base, left, right)
            }
            (Overloaded::Negate, &Type::Base(base)) => Term::Negate(base, self.pop()),
            _ => Term::Overloaded { operation, ty, operands: self.take_list(count) },
        }
    }

    fn fields(&mut self, fields: List<FieldValue>) -> List<FieldValue> {
        let fields = &self.source[fields];
        let values = self.take_many(fields.len());
        self.tree.add_list(fields.iter().zip(values).map(|(field, value)| FieldValue { value, ..*field }))
    }

    fn arm(&mut self, arm: Arm, at: Evaluation<'_>) -> Arm {
        let (body, guard) = (self.pop(), arm.guard.map(|_| self.pop()));
        let first = arm.scope.map_or(self.next_variable(), |_| self.pop_binder());
        Arm { pattern: self.whole_pattern(arm.pattern, first, at), scope: None, guard, body }
    }

    /// The copies of its variables are `first` and those that follow it.
    #[inline]
    fn whole_pattern(&mut self, pattern: PatternId, first: Variable, at: Evaluation<'_>) -> PatternId {
        if let Pattern::Variable(_) = self.source[pattern] {
            return self.tree.add_pattern(Pattern::Variable(first), self.source.pattern_span(pattern));
        }
        let copies = self.source.pattern_variables(pattern).into_iter().zip((first.index()..).map(Variable::new));
        self.pattern(pattern, &copies.collect(), at)
    }

    /// This recursion is over a pattern as the source wrote it, which the nesting limit bounds.
    fn pattern(&mut self, pattern: PatternId, copies: &HashMap<Variable, Variable>, at: Evaluation<'_>) -> PatternId {
        let source = self.source;
        let parts = source.subpatterns(pattern).into_iter();
        let parts: Vec<PatternId> = parts.map(|part| with_room(|| self.pattern(part, copies, at))).collect();
        let copy = match source[pattern] {
            Pattern::Wildcard => Pattern::Wildcard,
            Pattern::Variable(variable) => Pattern::Variable(copies[&variable]),
            Pattern::Literal(literal) => Pattern::Literal(self.literal(literal)),
            Pattern::Tuple(_) => Pattern::Tuple(self.tree.add_list(parts)),
            Pattern::Alternatives(_) => Pattern::Alternatives(self.tree.add_list(parts)),
            Pattern::Constructor(constructor, _) => Pattern::Constructor(constructor, parts.first().copied()),
            Pattern::Record { ty, fields } => {
                let fields =
                    source[fields].iter().zip(parts).map(|(field, pattern)| FieldPattern { pattern, ..*field });
                Pattern::Record { ty: self.ty(ty, at), fields: self.tree.add_list(fields) }
            }
            Pattern::Widen { .. } | Pattern::Cast { .. } => unreachable!("code holds no cast"),
        };
        self.tree.add_pattern(copy, source.pattern_span(pattern))
    }
}
