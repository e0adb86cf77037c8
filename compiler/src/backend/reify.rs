//! `reify` of §7: from a code value, whose variables are told apart by scope, to a term with lexical binders.

use hashbrown::HashMap;
use lariat_vm::bytecode::TemplateId;
use lariat_vm::code::Code;
use lariat_vm::{Limit, Scalar, ScopeId, Span, with_stack};

use super::template::{Piece, Template, binder};
use crate::cc::{Binding, Literal, Pattern, PatternId, Reified, Term, TermId, Tree, Variable};

/// Refuses code that unfolds to more than `most_nodes`, before building any of it.
pub fn reify(source: &Tree, templates: &[Template], code: Code<'_>, most_nodes: usize) -> Result<Reified, Limit> {
    check_size(templates, code, most_nodes)?;
    let mut reifier = Reifier { source, tree: Tree::default(), variables: HashMap::new(), built: Vec::new() };
    let start = |code: Code<'_>| templates[code.template().index()].pieces.iter();
    // Each entry also has the place of the quote that it is spliced into, which is the best place for a `lift`.
    let mut pending = vec![(code, start(code), Span::default())];
    while let Some((code, pieces, span)) = pending.last_mut() {
        let code = *code;
        match pieces.next() {
            Some(&Piece::Splice(part)) => {
                let outer = pieces.as_slice().first().map_or(*span, |piece| reifier.span(piece).unwrap_or(*span));
                let spliced = code.splice(part as usize);
                pending.push((spliced, start(spliced), outer));
            }
            Some(piece) => reifier.build(piece, code),
            None => {
                if code.template() == TemplateId::LIFTED {
                    reifier.constant(code.constant(0), *span);
                }
                pending.pop();
            }
        }
    }
    Ok(Reified { root: reifier.built[0], tree: reifier.tree })
}

fn check_size(templates: &[Template], code: Code<'_>, most_nodes: usize) -> Result<(), Limit> {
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

struct Reifier<'a> {
    source: &'a Tree,
    tree: Tree,
    /// The lexical variable for each evaluation of a source variable, and the term that all its uses share.
    variables: HashMap<(ScopeId, Variable), (Variable, TermId)>,
    built: Vec<TermId>,
}

impl Reifier<'_> {
    fn span(&self, piece: &Piece) -> Option<Span> {
        match *piece {
            Piece::Bind(term, _) | Piece::Constant(term, _) | Piece::Copy(term, _) => Some(self.source.span(term)),
            Piece::Variable(..) | Piece::Splice(_) => None,
        }
    }

    fn build(&mut self, piece: &Piece, code: Code<'_>) {
        match *piece {
            // A binder that is spliced twice gets fresh variables each time. It never lies inside itself.
            Piece::Bind(term, part) => {
                for variable in binder(self.source, term).unwrap_or_default().0 {
                    self.variables.remove(&(code.scope(part as usize), variable));
                }
            }
            Piece::Variable(variable, part) => {
                let (_, term) = self.variable(code.scope(part as usize), variable);
                self.built.push(term);
            }
            Piece::Constant(term, part) => self.constant(code.constant(part as usize), self.source.span(term)),
            Piece::Copy(term, part) => {
                let copy = self.copy(term, part.map_or(ScopeId::EMPTY, |part| code.scope(part as usize)));
                self.built.push(self.tree.add(copy, self.source.span(term)));
            }
            Piece::Splice(_) => unreachable!("a splice is followed, not built"),
        }
    }

    fn variable(&mut self, scope: ScopeId, variable: Variable) -> (Variable, TermId) {
        *self.variables.entry((scope, variable)).or_insert_with(|| {
            let fresh = self.tree.add_variable(self.source[variable]);
            (fresh, self.tree.add(Term::Variable(fresh), self.source[variable].span))
        })
    }

    fn constant(&mut self, constant: Scalar, span: Span) {
        let literal = match constant {
            Scalar::Int(number) => Literal::Int(number),
            Scalar::Float(number) => Literal::Float(number),
            Scalar::Bool(truth) => Literal::Bool(truth),
            Scalar::Unit => Literal::Unit,
            Scalar::String(text) => Literal::String(self.tree.add_string(&text)),
        };
        self.built.push(self.tree.add(Term::Literal(literal), span));
    }

    fn literal(&mut self, literal: Literal) -> Literal {
        if let Literal::String(text) = literal {
            Literal::String(self.tree.add_string(&self.source[text]))
        } else {
            literal
        }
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

    /// `term` over the last terms built. If it is a binder, `scope` is that of this evaluation.
    fn copy(&mut self, term: TermId, scope: ScopeId) -> Term {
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
            Lambda { parameter, .. } => {
                let (parameter, _) = self.variable(scope, parameter);
                one(self, &|body| Lambda { parameter, scope: None, body })
            }
            Let { pattern, .. } => {
                let pattern = self.pattern(pattern, scope);
                two(self, &|value, body| Let { pattern, scope: None, value, body })
            }
            For { variable, .. } => {
                let ([from, to, body], (variable, _)) = (self.take(), self.variable(scope, variable));
                For { variable, scope: None, from, to, body }
            }
            LetRec { bindings, .. } => {
                let ([body], values) = (self.take(), self.take_many(source[bindings].len()));
                let rebind = |(old, value): (&Binding, TermId)| Binding {
                    variable: self.variable(scope, old.variable).0,
                    value,
                };
                let bindings: Vec<Binding> = source[bindings].iter().zip(values).map(rebind).collect();
                LetRec { bindings: self.tree.add_list(bindings), scope: None, body }
            }
            meta => unreachable!("{meta:?} in code"),
        }
    }

    /// This recursion is over a pattern as the source wrote it, which the nesting limit bounds.
    fn pattern(&mut self, pattern: PatternId, scope: ScopeId) -> PatternId {
        let source = self.source;
        let copy = match source[pattern] {
            Pattern::Variable(variable) => Pattern::Variable(self.variable(scope, variable).0),
            Pattern::Literal(literal) => Pattern::Literal(self.literal(literal)),
            Pattern::Tuple(parts) => {
                let parts: Vec<PatternId> =
                    source[parts].iter().map(|&part| with_stack(|| self.pattern(part, scope))).collect();
                Pattern::Tuple(self.tree.add_list(parts))
            }
            other => other,
        };
        self.tree.add_pattern(copy, source.pattern_span(pattern))
    }
}
