//! Chooses each variable's printed name: its own, unless that would hide something that is used in its scope. One with
//! no name, as let-insertion makes, is `t1`, `t2`, … or in a `let rec` `f1`, `f2`, …
//!
//! The term is flattened into events. A binder hides only the innermost holder of its name, and that does harm only
//! if the holder's next use comes before the binder's scope ends. So each choice takes constant time.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::spelling::{predefined_name, variable_name};
use crate::cc::{Binder, Term, TermId, Tree, Variable};
use crate::symbols::{Name, Names, Symbols};

/// The printed names of a term's variables.
pub(super) struct Naming {
    texts: Names,
    chosen: Vec<Option<Name>>,
}

impl Naming {
    pub fn new(symbols: &Symbols, tree: &Tree, root: TermId) -> Naming {
        let mut survey = Survey::new(symbols, tree);
        survey.walk(root);
        Chooser::new(survey).choose()
    }

    /// `None` for a variable that has no name and no use.
    pub fn name(&self, variable: Variable) -> Option<&str> {
        self.chosen[variable.index()].map(|name| self.texts.text(name))
    }
}

/// An index into the events.
type Time = u32;
const NEVER: Time = Time::MAX;

/// What a name can stand for. `Predefined` holds a name of `Survey::texts`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holder {
    Variable(Variable),
    Predefined(Name),
}

/// What a fresh name is a numbered form of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stem {
    Own(Name),
    Temporary,
    Function,
}

#[derive(Clone, Copy)]
enum Event {
    /// The variables of one binder have the same `until`.
    Bind {
        variable: Variable,
        until: Time,
        /// For if it has no name.
        stem: Stem,
    },
    Use {
        holder: Holder,
        next: Time,
    },
    /// Ends the scope of the latest variable that is still bound.
    Unbind,
}

/// The first use of each holder, among the events that are still to come.
struct NextUses {
    variables: Vec<Time>,
    predefined: HashMap<Name, Time>,
}

impl NextUses {
    fn of(&mut self, holder: Holder) -> &mut Time {
        match holder {
            Holder::Variable(variable) => &mut self.variables[variable.index()],
            Holder::Predefined(name) => self.predefined.entry(name).or_insert(NEVER),
        }
    }
}

enum Step {
    Term(TermId),
    Bind(SmallVec<[Variable; 4]>, Stem),
    Unbind,
}

/// The binders and uses of a term, in order.
struct Survey<'a> {
    symbols: &'a Symbols,
    tree: &'a Tree,
    events: Vec<Event>,
    /// Every name that the term wants, so that a suffixed name can avoid them all.
    texts: Names,
    spellings: HashMap<Name, Name>,
    is_bound: Vec<bool>,
}

impl<'a> Survey<'a> {
    fn new(symbols: &'a Symbols, tree: &'a Tree) -> Survey<'a> {
        let is_bound = vec![false; tree.variable_count()];
        Survey { symbols, tree, events: Vec::new(), texts: Names::default(), spellings: HashMap::new(), is_bound }
    }

    fn walk(&mut self, root: TermId) {
        let mut steps = vec![Step::Term(root)];
        let mut binders = Vec::new();
        while let Some(step) = steps.pop() {
            let now = self.events.len();
            match step {
                Step::Term(term) => {
                    self.note_use(self.tree[term]);
                    let start = steps.len();
                    push_parts(self.tree, term, &mut steps);
                    steps[start..].reverse();
                }
                Step::Bind(variables, stem) => {
                    binders.push(now..now + variables.len());
                    for variable in variables {
                        self.is_bound[variable.index()] = true;
                        self.wanted_name(variable);
                        self.events.push(Event::Bind { variable, until: NEVER, stem });
                    }
                }
                Step::Unbind => {
                    for bind in binders.pop().unwrap_or_default() {
                        if let Event::Bind { until, .. } = &mut self.events[bind] {
                            *until = now as Time;
                        }
                        self.events.push(Event::Unbind);
                    }
                }
            }
        }
    }

    fn note_use(&mut self, term: Term) {
        let holder = if let Term::Variable(variable) | Term::VariableCode { variable, .. } = term {
            self.wanted_name(variable);
            Holder::Variable(variable)
        } else if let Some(name) = predefined_name(self.symbols, term) {
            Holder::Predefined(self.texts.intern(name))
        } else {
            return;
        };
        self.events.push(Event::Use { holder, next: NEVER });
    }

    fn wanted_name(&mut self, variable: Variable) -> Option<Name> {
        let source = self.tree[variable].name?;
        let spell = || self.texts.intern(&variable_name(self.symbols.names.text(source)));
        Some(*self.spellings.entry(source).or_insert_with(spell))
    }
}

/// A term's subterms in order, with the start and end of each scope among them.
fn push_parts(tree: &Tree, term: TermId, steps: &mut Vec<Step>) {
    let (children, mut done) = (tree.children(term), 0);
    let stem = if matches!(tree[term], Term::LetRec { .. }) { Stem::Function } else { Stem::Temporary };
    for Binder { variables, covers, .. } in tree.binders(term) {
        steps.extend(children[done..covers.start].iter().copied().map(Step::Term));
        steps.push(Step::Bind(variables, stem));
        done = covers.end;
        steps.extend(children[covers].iter().copied().map(Step::Term));
        steps.push(Step::Unbind);
    }
    steps.extend(children[done..].iter().copied().map(Step::Term));
}

/// What a name stands for, until the end of a scope.
#[derive(Clone, Copy)]
struct Meaning {
    holder: Holder,
    until: Time,
}

struct Chooser<'a> {
    survey: Survey<'a>,
    next_uses: NextUses,
    /// Indexed by wanted name. A suffixed name is unique in the term, so it needs no entry.
    meanings: Vec<Option<Meaning>>,
    last_suffixes: HashMap<Stem, usize>,
    chosen: Vec<Option<Name>>,
}

impl<'a> Chooser<'a> {
    fn new(mut survey: Survey<'a>) -> Chooser<'a> {
        let count = survey.tree.variable_count();
        let mut next_uses = NextUses { variables: vec![NEVER; count], predefined: HashMap::new() };
        for (time, event) in survey.events.iter_mut().enumerate().rev() {
            if let Event::Use { holder, next } = event {
                *next = std::mem::replace(next_uses.of(*holder), time as Time);
            }
        }
        let mut meanings = vec![None; survey.texts.count()];
        for &name in next_uses.predefined.keys() {
            meanings[name.index()] = Some(Meaning { holder: Holder::Predefined(name), until: NEVER });
        }
        Chooser { survey, next_uses, meanings, last_suffixes: HashMap::new(), chosen: vec![None; count] }
    }

    fn choose(mut self) -> Naming {
        let events = std::mem::take(&mut self.survey.events);
        for &event in &events {
            if let Event::Use { holder: Holder::Variable(variable), .. } = event
                && !self.survey.is_bound[variable.index()]
            {
                self.bind(variable, NEVER, Stem::Temporary);
            }
        }
        let mut hidden = Vec::new();
        for event in events {
            match event {
                Event::Bind { variable, until, stem } => hidden.push(self.bind(variable, until, stem)),
                Event::Use { holder, next } => *self.next_uses.of(holder) = next,
                Event::Unbind => {
                    if let Some((name, meaning)) = hidden.pop().flatten() {
                        self.meanings[name.index()] = meaning;
                    }
                }
            }
        }
        Naming { texts: self.survey.texts, chosen: self.chosen }
    }

    /// Names a variable. If it keeps its own name, gives that name and what it meant before.
    fn bind(&mut self, variable: Variable, until: Time, stem: Stem) -> Option<(Name, Option<Meaning>)> {
        let holder = Holder::Variable(variable);
        let wanted = self.survey.wanted_name(variable);
        // `let rec` takes no `_`.
        let is_nameless = wanted.is_none() && stem != Stem::Function && *self.next_uses.of(holder) == NEVER;
        if is_nameless || self.chosen[variable.index()].is_some() {
            return None;
        }
        let kept = wanted.filter(|&name| !self.would_hide(name, until));
        self.chosen[variable.index()] = Some(kept.unwrap_or_else(|| self.fresh_name(wanted.map_or(stem, Stem::Own))));
        kept.map(|name| (name, self.meanings[name.index()].replace(Meaning { holder, until })))
    }

    /// Two variables of one binder, or two free ones, cannot share a name even if neither is used.
    fn would_hide(&mut self, name: Name, until: Time) -> bool {
        self.meanings[name.index()]
            .is_some_and(|outer| outer.until == until || *self.next_uses.of(outer.holder) < until)
    }

    fn fresh_name(&mut self, stem: Stem) -> Name {
        let texts = &mut self.survey.texts;
        let (suffix, taken) = (self.last_suffixes.entry(stem).or_default(), texts.count());
        loop {
            *suffix += 1;
            let name = texts.intern(&match stem {
                Stem::Own(name) => format!("{}_{suffix}", texts.text(name)),
                Stem::Temporary => format!("t{suffix}"),
                Stem::Function => format!("f{suffix}"),
            });
            if name.index() >= taken {
                return name;
            }
        }
    }
}
