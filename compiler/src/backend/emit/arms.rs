//! `match`, and `let` with a pattern: the order in which patterns are tried.
//!
//! Each alternative of each arm is a *row*. Rows are tried from the top, less the tests that earlier ones have settled.
//! Where many start with a constructor, one `Switch` jumps straight to the first row that could fit.
//!
//! ```text
//! | A x | B x if g -> M        A: store x; jump matched      each alternative leaves x in the same slot
//! | …                          B: store x, or jump next
//!                              matched: unless g, jump next
//!                              M; jump end
//!                              next: …
//! ```

use hashbrown::{HashMap, HashSet};
use lariat_vm::bytecode::{Aggregate, Constant, Instruction, Primitive, Slot, Target};
use lariat_vm::coercion::Ground;

use super::data::{siblings, tag};
use super::operands::{Held, Storage};
use super::patterns::{self, Subject, Tester};
use super::want::{Bare, Hold, Want};
use super::{Emitter, bindings};
use crate::backend::coerce::variant_of;
use crate::cc::{Arm, Pattern, PatternId, Term, TermId, Tree, Variable};
use crate::symbols::ConstructorId;

/// With this many constructors among the rows, one indexed jump beats testing for each.
const SWITCH_CASES: usize = 3;

/// What the arms of one `match` share.
struct Cases {
    /// The subject; or if `spread`, the components of a tuple that is written out, which is then never made.
    columns: Vec<Held>,
    spread: bool,
    /// The first of the slots in which alternatives leave their variables.
    shared: Slot,
    /// The first free slot in each arm.
    base: Slot,
    end: Target,
    /// The constructors that an earlier row always takes.
    settled: HashSet<ConstructorId>,
    /// Where a `Switch` enters the first row of each constructor, or the first row for any.
    entries: HashMap<Option<ConstructorId>, Target>,
    /// The arms that are yet to be emitted.
    arms: std::vec::IntoIter<Arm>,
    want: Want,
}

fn rows<'a>(tree: &'a Tree, arm: &'a Arm) -> &'a [PatternId] {
    if let Pattern::Alternatives(rows) = tree[arm.pattern] { &tree[rows] } else { std::slice::from_ref(&arm.pattern) }
}

/// The variables that an arm's alternatives must leave in common slots.
fn shared_variables(tree: &Tree, arm: &Arm) -> Vec<Variable> {
    if rows(tree, arm).len() > 1 { tree.pattern_variables(arm.pattern).into_vec() } else { Vec::new() }
}

pub fn matching(emitter: &mut Emitter<'_>, subject: TermId, arms: Vec<Arm>, want: Want) {
    let tree = emitter.tree;
    let takes_apart = |&row: &PatternId| matches!(tree[row], Pattern::Tuple(_) | Pattern::Wildcard);
    let (terms, spread) = match tree[subject] {
        Term::Tuple(items) if arms.iter().flat_map(|arm| rows(tree, arm)).all(takes_apart) => {
            (tree[items].to_vec(), true)
        }
        _ => (vec![subject], false),
    };
    emitter.in_scope(emitter.next_slot(), want, |emitter, want| {
        for &term in &terms {
            emitter.evaluate(term, Want::Operand(Hold { bare: Bare::Never, lasting: true }));
        }
        emitter.then(move |emitter| {
            let held = emitter.operands.split_off(terms.len());
            let columns = held.into_iter().map(|held| patterns::as_local(emitter, held)).collect();
            let shared = emitter.next_slot();
            for _ in 0..arms.iter().map(|arm| shared_variables(tree, arm).len()).max().unwrap_or(0) {
                emitter.deliver_constant(Constant::Unit, Want::Value);
            }
            let (base, end, arms) = (emitter.next_slot(), emitter.assembler.new_target(), arms.into_iter());
            let (settled, entries) = Default::default();
            let mut cases = Cases { columns, spread, shared, base, end, settled, entries, arms, want };
            if !spread {
                cases.check_once(emitter);
                cases.switch(emitter);
            }
            cases.next_arm(emitter);
        });
    });
}

impl Cases {
    /// Runs the cast of the first row, which every row then knows of.
    fn check_once(&mut self, emitter: &mut Emitter<'_>) {
        if let Some(first) = self.arms.as_slice().first().filter(|_| emitter.mode.removes_casts()) {
            self.columns[0] = patterns::project(emitter, rows(emitter.tree, first)[0], self.columns[0]);
        }
    }

    /// The constructor at the root of a row, and its field's pattern, if testing for it cannot blame.
    fn root(&self, emitter: &Emitter<'_>, row: PatternId) -> Option<(ConstructorId, Option<PatternId>)> {
        let is_known = |&(constructor, _): &(ConstructorId, _)| {
            let variant = variant_of(emitter.symbols, emitter.symbols.constructors[constructor.index()].variant);
            self.columns[0].ground.and_then(|id| emitter.coercions.table.ground_of(id))
                == Some(Ground::Variant(variant))
        };
        match emitter.tree[row] {
            Pattern::Constructor(constructor, field) => Some((constructor, field)),
            Pattern::Cast { pattern, .. } if emitter.mode.removes_casts() => {
                self.root(emitter, pattern).filter(is_known)
            }
            _ => None,
        }
    }

    fn switch(&mut self, emitter: &mut Emitter<'_>) {
        let all_rows = self.arms.as_slice().iter().flat_map(|arm| rows(emitter.tree, arm));
        let listed: HashSet<ConstructorId> = all_rows.map_while(|&row| Some(self.root(emitter, row)?.0)).collect();
        let Some(&any) = listed.iter().next().filter(|_| listed.len() >= SWITCH_CASES) else { return };
        let siblings = siblings(emitter.symbols, any);
        // A table for a few cases of a huge type would make the code quadratic.
        if siblings.len() > 16 * listed.len() {
            return;
        }
        let entry = |sibling: &ConstructorId| {
            *self.entries.entry(listed.get(sibling).copied()).or_insert_with(|| emitter.assembler.new_target())
        };
        let targets = siblings.iter().map(entry).collect();
        emitter.emit(Instruction::Switch { value: self.columns[0].place.operand(), first: tag(siblings[0]), targets });
    }

    /// Marks where a `Switch` enters for this constructor, or for all that it does not list, unless that is done.
    fn enter(&mut self, emitter: &mut Emitter<'_>, constructor: Option<ConstructorId>) {
        if let Some(entry) = self.entries.remove(&constructor) {
            emitter.label(entry, self.base);
        }
    }

    /// Emits one row's tests. Says whether they may jump to the tester's `mismatch`.
    fn row(&mut self, emitter: &mut Emitter<'_>, row: PatternId, tester: Tester<'_>, guarded: bool) -> bool {
        let subject = self.columns[0];
        let Some((constructor, field)) = self.root(emitter, row) else {
            self.enter(emitter, None);
            let tests = match emitter.tree[row] {
                Pattern::Tuple(parts) if self.spread => {
                    emitter.tree[parts].iter().copied().zip(self.columns.iter().copied().map(Subject::Held)).collect()
                }
                _ => vec![(row, Subject::Held(subject))],
            };
            return tester.test(emitter, tests);
        };
        let is_all_that_is_left = self.settled.len() + 1 == siblings(emitter.symbols, constructor).len()
            && !self.settled.contains(&constructor);
        if !is_all_that_is_left {
            let (value, constructor) = (subject.place.operand(), tag(constructor));
            emitter.emit(Instruction::BranchUnless { value, constructor, target: tester.mismatch });
        }
        self.enter(emitter, Some(constructor));
        let tests = field.map(|field| (field, Subject::field_of(emitter, constructor, subject)));
        let field_may_fail = tester.test(emitter, tests.into_iter().collect());
        if !field_may_fail && !guarded {
            self.settled.insert(constructor);
        }
        field_may_fail || !is_all_that_is_left
    }

    /// Emits an arm's rows, and binds its variables. Says whether they may jump to `next`.
    fn pattern(&mut self, emitter: &mut Emitter<'_>, arm: &Arm, next: Target) -> bool {
        let (&last, earlier) = rows(emitter.tree, arm).split_last().expect("an arm has a pattern");
        let (guarded, variables) = (arm.guard.is_some(), shared_variables(emitter.tree, arm));
        let slots =
            variables.iter().enumerate().map(|(index, &variable)| (variable, self.shared.above(index))).collect();
        if earlier.is_empty() {
            return self.row(emitter, last, Tester { mismatch: next, slots: &slots }, guarded);
        }
        let (matched, knowledge) = (emitter.assembler.new_target(), emitter.variables.knowledge());
        for &row in earlier {
            let mismatch = emitter.assembler.new_target();
            self.row(emitter, row, Tester { mismatch, slots: &slots }, guarded);
            emitter.variables.forget_since(knowledge);
            emitter.emit(Instruction::Jump { target: matched });
            emitter.label(mismatch, self.base);
        }
        let may_fail = self.row(emitter, last, Tester { mismatch: next, slots: &slots }, guarded);
        emitter.variables.forget_since(knowledge);
        emitter.label(matched, self.base);
        for variable in variables {
            bindings::bind(emitter, emitter.usage.variable(variable), Held::at(Storage::Local(slots[&variable])));
        }
        may_fail
    }

    fn next_arm(mut self, emitter: &mut Emitter<'_>) {
        let Some(arm) = self.arms.next() else {
            self.enter(emitter, None);
            self.no_match(emitter);
            return self.join(emitter);
        };
        let (knowledge, next) = (emitter.variables.knowledge(), emitter.assembler.new_target());
        let may_fail = self.pattern(emitter, &arm, next);
        // An arm that a `Switch` has yet to enter must be emitted, even after one that cannot fail.
        let goes_on = may_fail || arm.guard.is_some() || !self.entries.is_empty();
        arm.guard.into_iter().for_each(|guard| emitter.evaluate(guard, Want::Branch { when: false, target: next }));
        emitter.evaluate(arm.body, self.want);
        emitter.then(move |emitter| {
            emitter.variables.forget_since(knowledge);
            emitter.unwind_to(self.base, self.want);
            if !goes_on {
                return self.join(emitter);
            }
            if !matches!(self.want, Want::Return(_)) {
                emitter.emit(Instruction::Jump { target: self.end });
            }
            emitter.label(next, self.base);
            self.next_arm(emitter);
        });
    }

    fn join(&self, emitter: &mut Emitter<'_>) {
        if !matches!(self.want, Want::Return(_)) {
            emitter.label(self.end, self.base.above(usize::from(self.want.pushes())));
        }
    }

    fn no_match(&self, emitter: &mut Emitter<'_>) {
        if self.spread {
            self.columns.iter().for_each(|&column| emitter.operands.push(column));
            emitter.build(Aggregate::Tuple, self.columns.len(), Want::Value);
        } else {
            emitter.deliver(self.columns[0], Want::Value);
        }
        let want = if let Want::Return(_) = self.want { Want::Return(None) } else { self.want };
        emitter.produce(Instruction::Primitive { primitive: Primitive::NoMatch, arguments: 1 }, want);
    }
}
