//! Equality, order and hashing by content, and the forms that are defined by them.
//!
//! All go depth first from the left, and look under casts.

use std::cmp::Ordering;

use hashbrown::HashSet;
use lariat_compiler::cc::Overloaded;
use lariat_compiler::symbols::ConstructorId;
use lariat_vm::{Base, Cause, ContentHasher, Limit, Mismatch, Operator};

use super::{Halt, Reduction};
use crate::declared::Declared;
use crate::heap::Address;
use crate::stepper::{Step, Stepper, Stop};
use crate::term::{Constant, Form, Term};
use crate::types::{Ground, NameHint};

/// What a walk has left to do, last first.
enum Pending<Values, Arrays> {
    Visit(Values),
    Leave(Arrays),
}

/// The operation that is comparing.
#[derive(Clone, Copy, PartialEq)]
enum Relation {
    Operator(Operator),
    Compare,
}

impl Stepper<'_> {
    pub(super) fn reduce_overloaded(&self, redex: &Term, operation: Overloaded) -> Reduction {
        match self.overloaded(redex, operation) {
            Ok(result) => Ok(Step::new("δ-content", redex, result)),
            Err(halt) => halt.into_step("δ-★-fail", redex),
        }
    }

    fn overloaded(&self, redex: &Term, operation: Overloaded) -> Result<Term, Halt> {
        Ok(match (operation, &redex.parts[..]) {
            (Overloaded::Operator(operator), [x, y]) => {
                redex.constant(Constant::Bool(self.relates(redex, operator, x, y)?))
            }
            (Overloaded::Min, [x, y]) => (if self.relates(redex, Operator::Less, y, x)? { y } else { x }).clone(),
            (Overloaded::Max, [x, y]) => (if self.relates(redex, Operator::Greater, y, x)? { y } else { x }).clone(),
            (Overloaded::Compare, [x, y]) => {
                let order = self.first_difference(redex, Relation::Compare, x, y)?;
                redex.constant(Constant::Int(order.map_or(0, |order| order as i64)))
            }
            (Overloaded::Hash, [x]) => redex.constant(Constant::Int(self.hash(redex, x)?)),
            (Overloaded::Abs, [x]) => {
                let number = x.uncoerced();
                let absolute = match number.as_constant() {
                    Some(Constant::Int(..0)) => redex.rewrite(Form::Negate(Base::Int), vec![number.clone()]),
                    Some(Constant::Int(_)) => number.clone(),
                    Some(Constant::Float(number)) => redex.constant(Constant::Float(number.abs())),
                    _ => return Err(self.unfit_arguments(redex, "abs", &[x])),
                };
                x.recast(absolute)
            }
            _ => return Err(self.stuck(redex).into()),
        })
    }

    fn relates(&self, redex: &Term, operator: Operator, left: &Term, right: &Term) -> Result<bool, Halt> {
        let order = self.first_difference(redex, Relation::Operator(operator), left, right)?;
        Ok(match operator {
            Operator::Equal => order.is_some_and(Ordering::is_eq),
            Operator::NotEqual => !order.is_some_and(Ordering::is_eq),
            Operator::Less => order.is_some_and(Ordering::is_lt),
            Operator::LessEqual => order.is_some_and(Ordering::is_le),
            Operator::Greater => order.is_some_and(Ordering::is_gt),
            Operator::GreaterEqual => order.is_some_and(Ordering::is_ge),
            _ => return Err(self.stuck(redex).into()),
        })
    }

    /// The order of the first parts that are not equal, which is `None` if an operator meets a NaN.
    fn first_difference<'a>(
        &'a self,
        redex: &Term,
        relation: Relation,
        left: &'a Term,
        right: &'a Term,
    ) -> Result<Option<Ordering>, Halt> {
        let (mut pending, mut open) = (vec![Pending::Visit((left, right))], HashSet::<(Address, Address)>::new());
        while let Some(next) = pending.pop() {
            self.heed_interrupt()?;
            let (left, right) = match next {
                Pending::Visit((left, right)) => (left.uncoerced(), right.uncoerced()),
                Pending::Leave(arrays) => {
                    open.remove(&arrays);
                    continue;
                }
            };
            let ground = self.ground_of(left);
            if ground != self.ground_of(right) || !relation.takes(ground) {
                return Err(match relation {
                    Relation::Compare => self.unfit_arguments(redex, "compare", &[left, right]),
                    Relation::Operator(operator) => Halt::blame(
                        redex.place,
                        Mismatch::Operands { operator, operands: self.describe(&[left, right]) },
                    ),
                });
            }
            let order = match (&left.form, &right.form) {
                (Form::Constant(Constant::Float(x)), Form::Constant(Constant::Float(y)))
                    if relation == Relation::Compare =>
                {
                    x.partial_cmp(y).or(Some(x.is_nan().cmp(&y.is_nan())))
                }
                (Form::Constant(x), Form::Constant(y)) => x.partial_cmp(y),
                (Form::Construct(x), Form::Construct(y)) => Some(self.position(*x).cmp(&self.position(*y))),
                (&Form::Address(a), &Form::Address(b)) => {
                    if !open.insert((a, b)) {
                        return Err(cycle(redex));
                    }
                    pending.push(Pending::Leave((a, b)));
                    Some(self.heap[a].values.len().cmp(&self.heap[b].values.len()))
                }
                _ => Some(Ordering::Equal),
            };
            if order != Some(Ordering::Equal) {
                return Ok(order);
            }
            pending.extend(self.contents(left).into_iter().zip(self.contents(right)).rev().map(Pending::Visit));
        }
        Ok(Some(Ordering::Equal))
    }

    fn hash(&self, redex: &Term, value: &Term) -> Result<i64, Halt> {
        let (mut pending, mut open) = (vec![Pending::Visit(value)], HashSet::<Address>::new());
        let mut hasher = ContentHasher::default();
        while let Some(next) = pending.pop() {
            self.heed_interrupt()?;
            let value = match next {
                Pending::Visit(value) => value.uncoerced(),
                Pending::Leave(array) => {
                    open.remove(&array);
                    continue;
                }
            };
            match &value.form {
                _ if !Relation::Compare.takes(self.ground_of(value)) => {
                    return Err(self.unfit_arguments(redex, "hash", &[value]));
                }
                Form::Constant(Constant::Int(number)) => hasher.int(*number),
                Form::Constant(Constant::Float(number)) => hasher.float(*number),
                Form::Constant(Constant::Bool(truth)) => hasher.bool(*truth),
                Form::Constant(Constant::Unit) => hasher.unit(),
                Form::Constant(Constant::String(text)) => hasher.text(text),
                Form::Construct(constructor) => hasher.constructor(self.position(*constructor)),
                Form::Record(..) => hasher.constructor(0),
                Form::Address(array) if !open.insert(*array) => return Err(cycle(redex)),
                Form::Address(array) => {
                    pending.push(Pending::Leave(*array));
                    hasher.array(self.heap[*array].values.len());
                }
                _ => {}
            }
            pending.extend(self.contents(value).into_iter().rev().map(Pending::Visit));
        }
        Ok(hasher.finish())
    }

    /// The values directly inside an uncoerced value.
    fn contents<'a>(&'a self, value: &'a Term) -> Vec<&'a Term> {
        match value.form {
            Form::Address(address) => self.heap[address].values.iter().collect(),
            Form::Record(..) => {
                Declared(&self.program.symbols).field_values(value).into_iter().map(|it| it.1).collect()
            }
            _ => value.parts.iter().collect(),
        }
    }

    /// Among the constructors of its type.
    fn position(&self, constructor: ConstructorId) -> usize {
        let variant = Declared(&self.program.symbols).variant_of(constructor);
        constructor.index() - self.program.symbols.variants[variant.index()].constructors[0].index()
    }

    /// The tag that an uncoerced value would have at ★.
    pub(super) fn ground_of(&self, value: &Term) -> Ground {
        match value.form {
            Form::Constant(ref constant) => Ground::Base(constant.base()),
            Form::Tuple => Ground::Tuple(value.parts.len()),
            Form::Construct(constructor) => Ground::Variant(Declared(&self.program.symbols).variant_of(constructor)),
            Form::Record(record, _) => Ground::Variant(record),
            Form::Address(address) => self.heap[address].ty.ground().unwrap_or(Ground::Ref),
            Form::Quote(_) => Ground::Code,
            Form::ClassifierLambda(_) => Ground::Forall(NameHint(None)),
            Form::Assume(lower, upper) => Ground::Constraint(lower, upper),
            _ => Ground::Function,
        }
    }

    fn describe(&self, values: &[&Term]) -> Vec<(String, String)> {
        values.iter().map(|value| (self.ground_text(self.ground_of(value.uncoerced())), self.excerpt(value))).collect()
    }

    fn unfit_arguments(&self, redex: &Term, form: &'static str, values: &[&Term]) -> Halt {
        Halt::blame(redex.place, Mismatch::Arguments { form, operands: self.describe(values) })
    }
}

impl Relation {
    fn takes(self, ground: Ground) -> bool {
        match self {
            Relation::Compare | Relation::Operator(Operator::Equal | Operator::NotEqual) => {
                matches!(ground, Ground::Base(_) | Ground::Tuple(_) | Ground::Variant(_) | Ground::Array)
            }
            Relation::Operator(_) => {
                matches!(ground, Ground::Base(Base::Int | Base::Float | Base::String) | Ground::Tuple(_))
            }
        }
    }
}

fn cycle(redex: &Term) -> Halt {
    Stop::at(redex.place, Cause::Limit(Limit::Cycle)).into()
}
