//! Splits a quote into its fixed text, which is a template, and the actions that evaluating it must take.

use hashbrown::HashMap;

use crate::cc::{Binder, Order, PatternId, Term, TermId, Tree, Variable};
use crate::types::{Classifier, ClassifierId, LateType, TypeId};

/// The position of a part in a code node.
pub type Part = u32;

/// A template is a program in postfix order that rebuilds the quote's term.
#[derive(Clone, Copy, Debug)]
pub enum Piece {
    /// Gives fresh variables to a binder, whose own are `count` of the template's from `first` on.
    Enter {
        first: u32,
        count: u32,
        scope: Part,
    },
    /// Ends a binder. The last term built is the last under it.
    Leave(Part),
    /// The last term built is a guard under this binder, and keeps its own inserted `let`s.
    EndGuard(Part),
    /// What comes next is a function of the `let rec` with this scope.
    StartFunction(Part),
    /// A use of the `index`-th variable of a binder. The scope tells that binder's evaluations apart.
    Variable {
        variable: Variable,
        index: u32,
        scope: Part,
    },
    Splice(Part),
    /// A lifted meta value of a known type, in place of this splice.
    Constant(TermId, TypeId, Part),
    /// A use of a function of both stages, whose definition is the part.
    Hoisted {
        group: Variable,
        member: u32,
        definition: Part,
    },
    /// This term, over the last terms built and the last binders left.
    Copy(TermId),
}

#[derive(Clone, Debug, Default)]
pub struct Template {
    pub pieces: Box<[Piece]>,
    pub variables: Box<[Variable]>,
    /// The terms and the parts of patterns in it, apart from its splices.
    pub size: usize,
    /// The first of the quote's late types. The others follow it.
    pub first_late: Option<LateType>,
}

/// One step of evaluating a quote.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    /// Makes a part of a new scope. If `is_late`, so is the type of one of its variables.
    Open {
        scope: ClassifierId,
        parent: Classifier,
        is_late: bool,
    },
    Close,
    /// Evaluates a meta term.
    Evaluate {
        term: TermId,
        here: Classifier,
        gives: Gives,
    },
    /// Makes a part of the scope of a variable that the quote does not bind.
    Mention(ClassifierId),
}

/// What the meta term of an action gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gives {
    /// Code or a constant, which is the next part as it is.
    Part,
    /// Code whose type arrives at this one. It is then the next part.
    LatePart(TypeId),
    /// A `Type` that arrives at this one.
    Type(TypeId),
}

impl Action {
    /// If it evaluates a late part, that term and the type that it must fit.
    pub fn arrives_at(self) -> Option<(TermId, TypeId)> {
        match self {
            Action::Evaluate { term, gives: Gives::LatePart(ty) | Gives::Type(ty), .. } => Some((term, ty)),
            _ => None,
        }
    }

    pub fn makes_part(self) -> bool {
        !matches!(self, Action::Close | Action::Evaluate { gives: Gives::Type(_), .. })
    }
}

/// Where a code variable is bound.
#[derive(Clone, Copy, Debug)]
pub struct Home {
    pub scope: ClassifierId,
    /// Its position among the variables of its binder.
    pub index: u32,
    /// The first late type of the quote that binds it.
    pub first_late: Option<LateType>,
}

enum Visit {
    Term(TermId, Classifier),
    Enter(Binder, Classifier),
    Add(Piece),
    /// A piece of the binder with this scope, whose part is not known until it has been entered.
    AddFor(ClassifierId, fn(Part) -> Piece),
    Leave(ClassifierId),
    Act(Action),
}

pub struct Splitter<'a> {
    tree: &'a Tree,
    /// Gains the variables that the quote binds.
    homes: &'a mut HashMap<Variable, Home>,
    /// If a spliced term only lifts a value that needs no copy, that value and its type.
    lifted: &'a dyn Fn(TermId) -> Option<(TermId, TypeId)>,
    first_late: Option<LateType>,
    pieces: Vec<Piece>,
    variables: Vec<Variable>,
    actions: Vec<Action>,
    parts: Part,
    part_of_scope: HashMap<ClassifierId, Part>,
    pending: Vec<Visit>,
}

impl<'a> Splitter<'a> {
    pub fn new(
        tree: &'a Tree,
        homes: &'a mut HashMap<Variable, Home>,
        lifted: &'a dyn Fn(TermId) -> Option<(TermId, TypeId)>,
        first_late: Option<LateType>,
    ) -> Self {
        let (pieces, variables, actions, part_of_scope, pending) = Default::default();
        Splitter { tree, homes, lifted, first_late, pieces, variables, actions, parts: 0, part_of_scope, pending }
    }

    /// `is_late` tells whether a type holds a late one.
    pub fn split(
        mut self,
        classifier: Classifier,
        body: TermId,
        is_late: impl Fn(TypeId) -> bool,
    ) -> (Template, Vec<Action>) {
        self.pending.push(Visit::Term(body, classifier));
        while let Some(visit) = self.pending.pop() {
            match visit {
                Visit::Term(term, here) => self.term(term, here),
                Visit::Enter(binder, parent) => self.enter(binder, parent, &is_late),
                Visit::Add(piece) => self.pieces.push(piece),
                Visit::AddFor(scope, piece) => self.pieces.push(piece(self.part_of_scope[&scope])),
                Visit::Leave(scope) => {
                    self.actions.push(Action::Close);
                    self.pieces.push(Piece::Leave(self.part_of_scope[&scope]));
                }
                Visit::Act(action) => self.actions.push(action),
            }
        }
        let size = self.pieces.iter().map(|&piece| size_of_piece(self.tree, piece)).sum();
        let (pieces, variables) = (self.pieces.into(), self.variables.into());
        (Template { pieces, variables, size, first_late: self.first_late }, self.actions)
    }

    fn add_part(&mut self, action: Action) -> Part {
        self.actions.push(action);
        self.parts += 1;
        self.parts - 1
    }

    fn enter(&mut self, binder: Binder, parent: Classifier, is_late: impl Fn(TypeId) -> bool) {
        let Binder { variables, scope: Some(scope), .. } = binder else { unreachable!("only a scope is entered") };
        let is_late = variables.iter().any(|&variable| is_late(self.tree[variable].ty));
        let part = self.add_part(Action::Open { scope, parent, is_late });
        self.part_of_scope.insert(scope, part);
        let home = |index: u32| Home { scope, index, first_late: self.first_late };
        self.homes.extend(variables.iter().copied().zip((0..).map(home)));
        let (first, count) = (self.variables.len() as u32, variables.len() as u32);
        self.pieces.push(Piece::Enter { first, count, scope: part });
        self.variables.extend(variables);
    }

    fn term(&mut self, term: TermId, here: Classifier) {
        let evaluate = |term: TermId, gives: Gives| Action::Evaluate { term, here, gives };
        let piece = match self.tree[term] {
            Term::Variable(variable) => {
                let Home { scope, index, .. } = self.homes[&variable];
                let known = self.part_of_scope.get(&scope).copied();
                let part = known.unwrap_or_else(|| self.add_part(Action::Mention(scope)));
                self.part_of_scope.insert(scope, part);
                Piece::Variable { variable, index, scope: part }
            }
            Term::Splice(code) => match (self.lifted)(code) {
                Some((value, ty)) => Piece::Constant(term, ty, self.add_part(evaluate(value, Gives::Part))),
                None => Piece::Splice(self.add_part(evaluate(code, Gives::Part))),
            },
            Term::LateSplice { ty, code } => Piece::Splice(self.add_part(evaluate(code, Gives::LatePart(ty)))),
            Term::Hoisted { group, member, definition } => {
                let Term::Splice(code) = self.tree[definition] else { unreachable!("a definition is spliced in") };
                Piece::Hoisted { group, member, definition: self.add_part(evaluate(code, Gives::Part)) }
            }
            Term::TypeSplice { ty, operand, order, term } => {
                let (arrival, term) = (Visit::Act(evaluate(operand, Gives::Type(ty))), Visit::Term(term, here));
                return self.pending.extend(if order == Order::Before { [term, arrival] } else { [arrival, term] });
            }
            _ => return self.plain_term(term, here),
        };
        self.pieces.push(piece);
    }

    /// A term that is copied as it is. What it holds and binds is all that matters here.
    fn plain_term(&mut self, term: TermId, here: Classifier) {
        let (children, start) = (self.tree.children(term), self.pending.len());
        let is_group = matches!(self.tree[term], Term::LetRec { .. });
        let mut next = 0;
        for binder in self.tree.binders(term) {
            let (Some(scope), covers) = (binder.scope, binder.covers.clone()) else { continue };
            self.pending.extend(children[next..covers.start].iter().map(|&child| Visit::Term(child, here)));
            self.pending.push(Visit::Enter(binder, here));
            for position in covers.clone() {
                let is_last = position + 1 == covers.end;
                self.pending.extend((is_group && !is_last).then_some(Visit::AddFor(scope, Piece::StartFunction)));
                self.pending.push(Visit::Term(children[position], Classifier::Free(scope)));
                self.pending.extend((!is_group && !is_last).then_some(Visit::AddFor(scope, Piece::EndGuard)));
            }
            self.pending.push(Visit::Leave(scope));
            next = covers.end;
        }
        self.pending.extend(children[next..].iter().map(|&child| Visit::Term(child, here)));
        self.pending.push(Visit::Add(Piece::Copy(term)));
        self.pending[start..].reverse();
    }
}

fn size_of_piece(tree: &Tree, piece: Piece) -> usize {
    match piece {
        Piece::Enter { .. } | Piece::Leave(_) | Piece::EndGuard(_) | Piece::StartFunction(_) | Piece::Splice(_) => 0,
        Piece::Copy(term) if let Term::Let { pattern, .. } = tree[term] => size_of_pattern(tree, pattern),
        Piece::Copy(term) if let Term::Match { arms, .. } = tree[term] => {
            1 + tree[arms].iter().map(|arm| size_of_pattern(tree, arm.pattern)).sum::<usize>()
        }
        Piece::Copy(_) | Piece::Variable { .. } | Piece::Constant(..) | Piece::Hoisted { .. } => 1,
    }
}

fn size_of_pattern(tree: &Tree, pattern: PatternId) -> usize {
    let (mut size, mut pending) = (0, vec![pattern]);
    while let Some(pattern) = pending.pop() {
        size += 1;
        pending.extend(tree.subpatterns(pattern));
    }
    size
}
