//! The fixed part of a quote, and what evaluating the quote must do to get its parts.

use hashbrown::HashMap;

use crate::cc::{Pattern, Term, TermId, Tree, Variable};
use crate::types::{Classifier, ClassifierId};

/// A template is a program in postfix order that rebuilds the quote's term. A number is that of a node's part.
#[derive(Clone, Copy, Debug)]
pub enum Piece {
    /// Gives fresh variables to a binder, whose own are `count` of the template's from `first` on.
    Bind {
        first: u32,
        count: u32,
        scope: u32,
    },
    /// A use of the `index`-th variable of a binder. The scope tells that binder's evaluations apart.
    Variable {
        variable: Variable,
        index: u32,
        scope: u32,
    },
    Splice(u32),
    /// A lifted meta value.
    Constant(TermId, u32),
    /// This term, over the last terms built.
    Copy(TermId),
    /// As `Copy`, for the binder whose scope is this part.
    CopyBinder(TermId, u32),
}

#[derive(Clone, Debug, Default)]
pub struct Template {
    pub pieces: Box<[Piece]>,
    pub variables: Box<[Variable]>,
    /// The parts that are code.
    pub splices: Box<[u32]>,
    /// The terms and the parts of patterns in it, apart from its splices.
    pub size: usize,
}

/// One step of evaluating a quote. Each but `Close` makes the next part.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    Open {
        scope: ClassifierId,
        parent: Classifier,
    },
    Close,
    /// Evaluates a meta term, which gives code or a constant.
    Evaluate {
        term: TermId,
        here: Classifier,
    },
    /// The scope of a variable that the quote does not bind.
    Mention(ClassifierId),
}

/// The variables that a term binds, and the scope that they are in if it is in a quote.
fn binder(tree: &Tree, term: TermId) -> Option<(smallvec::SmallVec<[Variable; 4]>, Option<ClassifierId>)> {
    Some(match tree[term] {
        Term::Lambda { parameter: variable, scope, .. } | Term::For { variable, scope, .. } => {
            ([variable][..].into(), scope)
        }
        Term::Let { pattern, scope, .. } => (tree.pattern_variables(pattern), scope),
        Term::LetRec { bindings, scope, .. } => {
            (tree[bindings].iter().map(|binding| binding.variable).collect(), scope)
        }
        _ => return None,
    })
}

fn size_of_piece(tree: &Tree, piece: Piece) -> usize {
    match piece {
        Piece::Bind { .. } | Piece::Splice(_) => 0,
        Piece::CopyBinder(term, _) if let Term::Let { pattern, .. } = tree[term] => {
            let (mut size, mut pending) = (0, vec![pattern]);
            while let Some(pattern) = pending.pop() {
                size += 1;
                if let Pattern::Tuple(parts) = tree[pattern] {
                    pending.extend(&tree[parts]);
                }
            }
            size
        }
        _ => 1,
    }
}

enum Visit {
    Term(TermId, Classifier),
    Open(TermId, ClassifierId, Classifier),
    Copy(TermId, Option<ClassifierId>),
}

/// Splits the body of a quote. `scopes` has the scope of each code variable and its index there, and gains those that the quote binds.
/// `lifted` says whether a spliced term is only a `lift`, and of what.
pub fn split(
    tree: &Tree,
    (classifier, body): (Classifier, TermId),
    scopes: &mut HashMap<Variable, (ClassifierId, u32)>,
    lifted: &dyn Fn(TermId) -> Option<TermId>,
) -> (Template, Vec<Action>) {
    let (mut pieces, mut variables, mut splices, mut actions) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let (mut parts, mut part_of_scope) = (0, HashMap::new());
    let mut add_part = |actions: &mut Vec<Action>, action: Action| {
        actions.push(action);
        parts += 1;
        parts - 1
    };
    let mut pending = vec![Visit::Term(body, classifier)];
    while let Some(visit) = pending.pop() {
        match visit {
            Visit::Open(term, scope, parent) => {
                let part = add_part(&mut actions, Action::Open { scope, parent });
                part_of_scope.insert(scope, part);
                let (bound, _) = binder(tree, term).unwrap_or_default();
                scopes.extend(bound.iter().zip(0..).map(|(&variable, index)| (variable, (scope, index))));
                pieces.push(Piece::Bind { first: variables.len() as u32, count: bound.len() as u32, scope: part });
                variables.extend(bound);
            }
            Visit::Copy(term, scope) => {
                actions.extend(scope.map(|_| Action::Close));
                pieces.push(scope.map_or(Piece::Copy(term), |scope| Piece::CopyBinder(term, part_of_scope[&scope])));
            }
            Visit::Term(term, here) => match tree[term] {
                Term::Variable(variable) => {
                    let (scope, index) = scopes[&variable];
                    let part =
                        part_of_scope.entry(scope).or_insert_with(|| add_part(&mut actions, Action::Mention(scope)));
                    pieces.push(Piece::Variable { variable, index, scope: *part });
                }
                Term::Splice(code) => {
                    let constant = lifted(code);
                    let part = add_part(&mut actions, Action::Evaluate { term: constant.unwrap_or(code), here });
                    splices.extend(constant.is_none().then_some(part));
                    pieces.push(constant.map_or(Piece::Splice(part), |_| Piece::Constant(term, part)));
                }
                _ => {
                    let (_, scope) = binder(tree, term).unwrap_or_default();
                    let children = tree.children(term);
                    // A `let` value and the bounds of a `for` lie outside the new scope.
                    let outside =
                        if matches!(tree[term], Term::LetRec { .. }) { 0 } else { children.len().saturating_sub(1) };
                    let inner = scope.map_or(here, Classifier::Free);
                    pending.push(Visit::Copy(term, scope));
                    pending.extend(children[outside..].iter().rev().map(|&child| Visit::Term(child, inner)));
                    pending.extend(scope.map(|scope| Visit::Open(term, scope, here)));
                    pending.extend(children[..outside].iter().rev().map(|&child| Visit::Term(child, here)));
                }
            },
        }
    }
    let size = pieces.iter().map(|&piece| size_of_piece(tree, piece)).sum();
    (Template { pieces: pieces.into(), variables: variables.into(), splices: splices.into(), size }, actions)
}
