//! `match`, and `let` with a pattern. Arms are tried in order, less the tests that earlier ones have settled.

use hashbrown::{HashMap, HashSet};
use lariat_vm::bytecode::{Aggregate, Instruction, Operand, Primitive, Slot, Target};
use lariat_vm::coercion::Ground;
use lariat_vm::{Base, Operator};

use super::data::tag;
use super::operands::{Held, Storage};
use super::operators::compared;
use super::variables::Home;
use super::{Bare, Emitter, Hold, Want};
use crate::backend::coerce::{coerce, variant_of};
use crate::cc::{Arm, Literal, Pattern, PatternId, Term, TermId};
use crate::symbols::ConstructorId;

/// With this many constructors among the arms, one indexed jump beats testing for each.
const SWITCH_CASES: usize = 3;

/// Where the value that a pattern is tested against is.
#[derive(Clone, Copy)]
enum Subject {
    Held(Held),
    Field(Slot, u32),
    /// A tuple of this width, inline in the variant in a slot.
    Inline(Slot, usize),
}

/// What the arms of one `match` share.
struct Cases {
    /// The subject; or the components of a tuple that is written out, which is then never made.
    columns: Vec<Held>,
    spread: bool,
    /// The first free slot in each arm.
    base: Slot,
    end: Target,
    /// The constructors that an earlier arm always takes.
    settled: HashSet<ConstructorId>,
    /// Where a `Switch` enters the first arm of each constructor, or the first arm for any.
    entries: HashMap<Option<ConstructorId>, Target>,
    arms: std::vec::IntoIter<Arm>,
    want: Want,
}

impl Emitter<'_> {
    pub(super) fn matching(&mut self, subject: TermId, arms: Vec<Arm>, want: Want) {
        let tree = self.tree;
        let takes_apart = |arm: &Arm| matches!(tree[arm.pattern], Pattern::Tuple(_) | Pattern::Wildcard);
        let (terms, spread) = match tree[subject] {
            Term::Tuple(items) if arms.iter().all(takes_apart) => (tree[items].to_vec(), true),
            _ => (vec![subject], false),
        };
        let start = self.next_slot();
        self.in_scope(start, want, |this, want| {
            for &term in &terms {
                this.evaluate(term, Want::Operand(Hold { bare: Bare::Never, lasting: true }));
            }
            this.then(move |this| {
                let held = this.held.split_off(this.held.len() - terms.len());
                let columns = held.into_iter().map(|held| this.as_local(held)).collect();
                let (base, end, arms) = (this.next_slot(), this.new_target(), arms.into_iter());
                let mut cases =
                    Cases { columns, spread, base, end, settled: HashSet::new(), entries: HashMap::new(), arms, want };
                this.check_once(&mut cases);
                this.switch(&mut cases);
                this.next_arm(cases);
            });
        });
    }

    fn as_local(&mut self, held: Held) -> Held {
        let held = if matches!(held.place, Storage::Local(_)) { held } else { self.pushed(held) };
        Held { place: Storage::Local(held.slot().expect("it was pushed")), ..held }
    }

    /// Runs the cast of the first arm's pattern, which every arm then knows of.
    fn check_once(&mut self, cases: &mut Cases) {
        if let Some(first) = cases.arms.as_slice().first().filter(|_| !cases.spread && self.mode.removes_casts()) {
            cases.columns[0] = self.pattern_cast(first.pattern, cases.columns[0]);
        }
    }

    fn pattern_cast(&mut self, pattern: PatternId, held: Held) -> Held {
        let Pattern::Cast { to, .. } = self.tree[pattern] else { return held };
        let coercion = coerce(self.symbols, self.table, (None, Some(to)), self.tree.pattern_span(pattern));
        let cast = self.checked(coercion).and_then(|coercion| self.add_coercion(coercion));
        cast.map_or(held, |cast| self.coerced(held, cast))
    }

    /// The constructor at the root of a pattern, if testing for it cannot blame.
    fn root_constructor(&self, pattern: PatternId, subject: Held) -> Option<(ConstructorId, Option<PatternId>)> {
        match self.tree[pattern] {
            Pattern::Constructor(constructor, field) => Some((constructor, field)),
            Pattern::Cast { pattern, .. } if self.mode.removes_casts() => {
                self.root_constructor(pattern, subject).filter(|&(constructor, _)| {
                    let variant = self.symbols.constructors[constructor.index()].variant;
                    subject.ground.and_then(|id| self.table.ground_of(id))
                        == Some(Ground::Variant(variant_of(self.symbols, variant)))
                })
            }
            _ => None,
        }
    }

    fn siblings(&self, constructor: ConstructorId) -> &[ConstructorId] {
        &self.symbols.variants[self.symbols.constructors[constructor.index()].variant.index()].constructors
    }

    fn switch(&mut self, cases: &mut Cases) {
        let subject = cases.columns[0];
        let roots = cases.arms.as_slice().iter().map_while(|arm| self.root_constructor(arm.pattern, subject));
        let roots: Vec<ConstructorId> = roots.map(|(constructor, _)| constructor).collect();
        let distinct = roots.iter().collect::<HashSet<_>>().len();
        // A table for a few cases of a huge type would make the code quadratic.
        if cases.spread || distinct < SWITCH_CASES || self.siblings(roots[0]).len() > 16 * distinct {
            return;
        }
        let siblings = self.siblings(roots[0]).to_vec();
        let key = |constructor: ConstructorId, listed: &HashSet<&ConstructorId>| {
            listed.contains(&constructor).then_some(constructor)
        };
        let listed = roots.iter().collect();
        let targets = siblings
            .iter()
            .map(|&sibling| *cases.entries.entry(key(sibling, &listed)).or_insert_with(|| self.new_target()));
        let (targets, value) = (targets.collect(), subject.place.operand());
        self.emit(Instruction::Switch { value, first: tag(siblings[0]), targets });
    }

    fn next_arm(&mut self, mut cases: Cases) {
        let (base, want, subject) = (cases.base, cases.want, cases.columns[0]);
        let arm = cases.arms.next();
        let root = arm.and_then(|arm| self.root_constructor(arm.pattern, subject)).filter(|_| !cases.spread);
        if let Some(rest) = root.is_none().then(|| cases.entries.remove(&None)).flatten() {
            self.label(rest, base);
        }
        let Some(arm) = arm else {
            self.no_match(&cases);
            return self.join(&cases);
        };
        let (knowledge, next) = (self.variables.knowledge(), self.new_target());
        let mut may_fail = false;
        let subjects = match (self.tree[arm.pattern], root) {
            (_, Some((constructor, field))) => {
                if cases.settled.len() + 1 < self.siblings(constructor).len() || cases.settled.contains(&constructor) {
                    let value = subject.place.operand();
                    self.emit(Instruction::BranchUnless { value, constructor: tag(constructor), target: next });
                    may_fail = true;
                }
                if let Some(entry) = cases.entries.remove(&Some(constructor)) {
                    self.label(entry, base);
                }
                field.map(|field| (field, self.field_of(constructor, subject))).into_iter().collect()
            }
            (Pattern::Tuple(parts), _) if cases.spread => self.tree[parts]
                .iter()
                .zip(&cases.columns)
                .map(|(&part, &column)| (part, Subject::Held(column)))
                .collect(),
            _ => vec![(arm.pattern, Subject::Held(subject))],
        };
        let inner_may_fail = self.test(subjects, next);
        cases.settled.extend(root.filter(|_| !inner_may_fail).map(|(constructor, _)| constructor));
        // An arm that a `Switch` has yet to enter must be emitted, even after one that cannot fail.
        let goes_on = may_fail || inner_may_fail || !cases.entries.is_empty();
        self.evaluate(arm.body, want);
        self.then(move |this| {
            this.variables.forget_since(knowledge);
            if want.pushes() {
                this.slide_to(base)
            } else {
                this.drop_from(base)
            }
            if !goes_on {
                return this.join(&cases);
            }
            if !matches!(want, Want::Return(_)) {
                this.emit(Instruction::Jump { target: cases.end });
            }
            this.label(next, base);
            this.next_arm(cases);
        });
    }

    fn join(&mut self, cases: &Cases) {
        if !matches!(cases.want, Want::Return(_)) {
            self.label(cases.end, cases.base.above(usize::from(cases.want.pushes())));
        }
    }

    fn no_match(&mut self, cases: &Cases) {
        if cases.spread {
            self.held.extend(&cases.columns);
            self.build(Aggregate::Tuple, cases.columns.len(), Want::Value);
        } else {
            self.deliver(cases.columns[0], Want::Value);
        }
        let want = if let Want::Return(_) = cases.want { Want::Return(None) } else { cases.want };
        self.produce(Instruction::Primitive { primitive: Primitive::NoMatch, arguments: 1 }, want);
    }

    fn field_of(&self, constructor: ConstructorId, variant: Held) -> Subject {
        let slot = variant.slot().expect("a subject is in a slot");
        self.inline_width(constructor).map_or(Subject::Field(slot, 0), |width| Subject::Inline(slot, width))
    }

    fn fetch(&mut self, subject: Subject) -> Held {
        match subject {
            Subject::Held(held) => return held,
            Subject::Field(object, index) => self.emit(Instruction::Field { object: Operand::Local(object), index }),
            Subject::Inline(variant, width) => {
                self.hold_fields(Operand::Local(variant), width);
                self.build(Aggregate::Tuple, width, Want::Value);
            }
        }
        self.as_local(self.top())
    }

    /// Tests patterns from left to right and binds their variables. Says whether it may jump to `mismatch`.
    fn test(&mut self, mut pending: Vec<(PatternId, Subject)>, mismatch: Target) -> bool {
        let (tree, mut may_fail) = (self.tree, false);
        pending.reverse();
        while let Some((pattern, subject)) = pending.pop() {
            match (tree[pattern], subject) {
                (Pattern::Wildcard | Pattern::Literal(Literal::Unit), _) => {}
                (Pattern::Variable(variable), _) => {
                    let local = self.usage.variable(variable);
                    match subject {
                        Subject::Field(object, index) if self.usage.info(local).uses <= 1 => {
                            self.bind_home(local, Home::Field(object, index))
                        }
                        _ => {
                            let held = self.fetch(subject);
                            self.bind(local, held);
                        }
                    }
                }
                (Pattern::Cast { pattern: inner, .. }, _) => {
                    let held = self.fetch(subject);
                    pending.push((inner, Subject::Held(self.pattern_cast(pattern, held))));
                }
                (Pattern::Tuple(parts), _) => {
                    let object = if let Subject::Inline(variant, _) = subject {
                        Some(variant)
                    } else {
                        self.fetch(subject).slot()
                    };
                    let field = |index: usize| Subject::Field(object.expect("a subject is in a slot"), index as u32);
                    pending.extend(tree[parts].iter().enumerate().rev().map(|(index, &part)| (part, field(index))));
                }
                (Pattern::Constructor(constructor, field), _) => {
                    let held = self.fetch(subject);
                    if self.siblings(constructor).len() > 1 {
                        let value = held.place.operand();
                        self.emit(Instruction::BranchUnless { value, constructor: tag(constructor), target: mismatch });
                        may_fail = true;
                    }
                    pending.extend(field.map(|field| (field, self.field_of(constructor, held))));
                }
                (Pattern::Literal(literal), _) => {
                    let held = self.fetch(subject);
                    self.held.push(held);
                    self.literal(literal, Want::KEPT);
                    let (operands, [left, right]) = (compared(base_of(literal)), self.take());
                    self.emit(Instruction::Branch {
                        operands,
                        operator: Operator::Equal,
                        left,
                        right,
                        when: false,
                        target: mismatch,
                    });
                    may_fail = true;
                }
            }
        }
        may_fail
    }
}

fn base_of(literal: Literal) -> Base {
    match literal {
        Literal::Int(_) => Base::Int,
        Literal::Float(_) => Base::Float,
        Literal::Bool(_) => Base::Bool,
        Literal::Unit => Base::Unit,
        Literal::String(_) => Base::String,
    }
}
