//! `reify` of §7: from a code value, whose variables are told apart by scope, to a term with lexical binders.

use std::hash::{BuildHasherDefault, Hasher};

use hashbrown::HashMap;
use lariat_vm::bytecode::TemplateId;
use lariat_vm::code::CodeRef;
use lariat_vm::stack::with_room;
use lariat_vm::{Limit, ScopeId, Span, View, pages};

use super::template::{Piece, Template};
use crate::cc::{Binding, Literal, Pattern, PatternId, Reified, StringId, Term, TermId, Tree, Variable};

/// Refuses code that unfolds to more than `most_nodes`, before building any of it.
pub fn reify(source: &Tree, templates: &[Template], code: CodeRef<'_>, most_nodes: usize) -> Result<Reified, Limit> {
    check_size(templates, code, most_nodes)?;
    let (tree, binders, free, uses, strings, built) = Default::default();
    let mut reifier = Reifier { source, tree, binders, free, uses, strings, built };
    // The nodes being copied, each with the index of its next piece.
    let mut pending = vec![(code, 0)];
    'nodes: while let Some((code, next)) = pending.pop() {
        let template = &templates[code.template().index()];
        for (index, &piece) in template.pieces.iter().enumerate().skip(next) {
            if let Piece::Splice(part) = piece {
                pages::push(&mut pending, (code, index + 1));
                pages::push(&mut pending, (code.splice(part as usize), 0));
                continue 'nodes;
            }
            reifier.build(piece, template, code);
        }
        if code.template() == TemplateId::LIFTED {
            // No error can be at a constant, so it needs no place.
            reifier.constant(code, 0, Span::default());
        }
    }
    Ok(Reified { root: reifier.built[0], tree: reifier.tree, extended: None })
}

fn check_size(templates: &[Template], code: CodeRef<'_>, most_nodes: usize) -> Result<(), Limit> {
    let (mut size, mut pending) = (0, vec![code]);
    while let Some(code) = pending.pop() {
        let template = &templates[code.template().index()];
        size += template.size.max(1);
        if size > most_nodes {
            return Err(Limit::CodeSize(most_nodes));
        }
        pending.extend(template.splices.iter().map(|&part| code.splice(part as usize)));
    }
    Ok(())
}

/// Scopes that are made together have nearby ids. Keeping that order keeps a table of millions in the cache.
#[derive(Default)]
struct OrderedHasher(u64);

impl Hasher for OrderedHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| hash << 8 | u64::from(byte));
    }

    fn write_u32(&mut self, id: u32) {
        self.0 = u64::from(id);
    }

    /// The table takes its bucket from the low bits, and a tag from the high ones.
    fn finish(&self) -> u64 {
        self.0 | self.0.wrapping_mul(0x9e37_79b9_7f4a_7c15) & (u64::MAX << 32)
    }
}

struct Reifier<'a> {
    source: &'a Tree,
    tree: Tree,
    /// The first lexical variable of each binder that is being copied. The rest follow it.
    binders: HashMap<ScopeId, Variable, BuildHasherDefault<OrderedHasher>>,
    /// The variables of open code that no binder in it has.
    free: HashMap<(ScopeId, Variable), Variable>,
    /// For each lexical variable, the term that all its uses share.
    uses: Vec<TermId>,
    /// Each string is copied once, however often it is spliced. They are told apart by address.
    strings: HashMap<*const str, StringId>,
    built: Vec<TermId>,
}

impl Reifier<'_> {
    #[inline]
    fn build(&mut self, piece: Piece, template: &Template, code: CodeRef<'_>) {
        let term = match piece {
            // A binder that is spliced twice gets fresh variables each time. It never lies inside itself.
            Piece::Bind { first, count, scope } => {
                self.binders.insert(code.scope(scope as usize), Variable::new(self.uses.len()));
                return template.variables[first as usize..][..count as usize]
                    .iter()
                    .for_each(|&old| _ = self.fresh(old));
            }
            Piece::Variable { variable, index, scope } => {
                let scope = code.scope(scope as usize);
                let bound = self.binders.get(&scope).map(|first| Variable::new(first.index() + index as usize));
                let lexical = bound.unwrap_or_else(|| self.free_variable(scope, variable));
                self.uses[lexical.index()]
            }
            Piece::Constant(term, part) => return self.constant(code, part as usize, self.source.span(term)),
            Piece::Copy(term) => {
                let copy = self.copy(term);
                self.tree.add(copy, self.source.span(term))
            }
            Piece::CopyBinder(term, scope) => {
                let first =
                    self.binders.remove(&code.scope(scope as usize)).expect("a binder is bound before it is copied");
                let copy = self.copy_binder(term, &mut (first.index()..).map(Variable::new));
                self.tree.add(copy, self.source.span(term))
            }
            Piece::Splice(_) => unreachable!("a splice is followed, not built"),
        };
        self.built.push(term);
    }

    fn fresh(&mut self, old: Variable) -> Variable {
        let fresh = self.tree.add_variable(self.source[old]);
        pages::push(&mut self.uses, self.tree.add(Term::Variable(fresh), self.source[old].span));
        fresh
    }

    #[cold]
    fn free_variable(&mut self, scope: ScopeId, old: Variable) -> Variable {
        let lexical = self.free.get(&(scope, old)).copied().unwrap_or_else(|| self.fresh(old));
        self.free.insert((scope, old), lexical);
        lexical
    }

    fn constant(&mut self, code: CodeRef<'_>, part: usize, span: Span) {
        let literal = match code.constant(part) {
            View::Int(number) => Literal::Int(number),
            View::Float(number) => Literal::Float(number),
            View::Bool(truth) => Literal::Bool(truth),
            View::String(text) => self.string(text),
            _ => Literal::Unit,
        };
        self.built.push(self.tree.add(Term::Literal(literal), span));
    }

    fn string(&mut self, text: &str) -> Literal {
        Literal::String(*self.strings.entry(text).or_insert_with(|| self.tree.add_string(text)))
    }

    fn literal(&mut self, literal: Literal) -> Literal {
        if let Literal::String(text) = literal { self.string(&self.source[text]) } else { literal }
    }

    fn take<const N: usize>(&mut self) -> [TermId; N] {
        let start = self.built.len() - N;
        let taken = std::array::from_fn(|index| self.built[start + index]);
        self.built.truncate(start);
        taken
    }

    fn take_many(&mut self, count: usize) -> Vec<TermId> {
        self.built.split_off(self.built.len() - count)
    }

    /// `term` over the last terms built.
    fn copy(&mut self, term: TermId) -> Term {
        use Term::*;
        let source = self.source;
        let one = |this: &mut Self, make: &dyn Fn(TermId) -> Term| make(this.take::<1>()[0]);
        let two = |this: &mut Self, make: &dyn Fn(TermId, TermId) -> Term| {
            let [a, b] = this.take();
            make(a, b)
        };
        match source[term] {
            Literal(literal) => Literal(self.literal(literal)),
            leaf @ (Builtin(_) | Host(_)) => leaf,
            Negate(base, _) => one(self, &|a| Negate(base, a)),
            Length(_) => one(self, &Length),
            Ref(ty, _) => one(self, &|a| Ref(ty, a)),
            Deref(_) => one(self, &Deref),
            Show(_) => one(self, &Show),
            Print(_) => one(self, &Print),
            Apply(..) => two(self, &Apply),
            Sequence(..) => two(self, &Sequence),
            And(..) => two(self, &And),
            Or(..) => two(self, &Or),
            Binary(operator, base, ..) => two(self, &|a, b| Binary(operator, base, a, b)),
            While { .. } => two(self, &|condition, body| While { condition, body }),
            NewArray { element, .. } => two(self, &|length, value| NewArray { element, length, value }),
            Index { .. } => two(self, &|array, index| Index { array, index }),
            Assign { .. } => two(self, &|cell, value| Assign { cell, value }),
            If { .. } => {
                let [condition, then, otherwise] = self.take();
                If { condition, then, otherwise }
            }
            SetIndex { .. } => {
                let [array, index, value] = self.take();
                SetIndex { array, index, value }
            }
            Tuple(items) | Array(_, items) => {
                let items = self.take_many(source[items].len());
                let items = self.tree.add_list(items);
                if let Array(element, _) = source[term] { Array(element, items) } else { Tuple(items) }
            }
            other => unreachable!("{other:?} is a binder, or not code"),
        }
    }

    /// As `copy`. `variables` are the binder's own, in order.
    fn copy_binder(&mut self, term: TermId, variables: &mut impl Iterator<Item = Variable>) -> Term {
        let (source, scope) = (self.source, None);
        let mut next = || variables.next().expect("the supply is endless");
        match source[term] {
            Term::Lambda { .. } => Term::Lambda { parameter: next(), scope, body: self.take::<1>()[0] },
            Term::Let { pattern, .. } => {
                let [value, body] = self.take();
                Term::Let { pattern: self.pattern(pattern, &mut next), scope, value, body }
            }
            Term::For { .. } => {
                let [from, to, body] = self.take();
                Term::For { variable: next(), scope, from, to, body }
            }
            Term::LetRec { bindings, .. } => {
                let ([body], values) = (self.take(), self.take_many(source[bindings].len()));
                let bindings = self.tree.add_list(values.into_iter().map(|value| Binding { variable: next(), value }));
                Term::LetRec { bindings, scope, body }
            }
            other => unreachable!("{other:?} is not a binder"),
        }
    }

    /// This recursion is over a pattern as the source wrote it, which the nesting limit bounds.
    fn pattern(&mut self, pattern: PatternId, next: &mut dyn FnMut() -> Variable) -> PatternId {
        let source = self.source;
        let copy = match source[pattern] {
            Pattern::Variable(_) => Pattern::Variable(next()),
            Pattern::Literal(literal) => Pattern::Literal(self.literal(literal)),
            Pattern::Tuple(parts) => {
                let parts: Vec<PatternId> =
                    source[parts].iter().map(|&part| with_room(|| self.pattern(part, next))).collect();
                Pattern::Tuple(self.tree.add_list(parts))
            }
            other => other,
        };
        self.tree.add_pattern(copy, source.pattern_span(pattern))
    }
}
