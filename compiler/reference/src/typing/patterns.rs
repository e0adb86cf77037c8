//! Patterns, and the arms of a `match`.

use lariat_vm::Base;

use super::{Checked, Checker, Judgment, require, same, violation};
use crate::pattern::Test;
use crate::term::{Binder, Form, Stage, Term};
use crate::types::{Ground, Type};

impl Checker<'_> {
    pub(super) fn arm(&mut self, arm: &Term, subject: &Type, at: Judgment) -> Checked<Type> {
        let (binder, guard, body) = match arm.view() {
            (Form::Arm(binder), [guard @ .., body]) => (binder, guard, body),
            (Form::Blame(_), _) => return Ok(Type::Any),
            _ => return Err(violation("a match must have only arms", &[])),
        };
        self.pattern(binder, subject, at)?;
        guard.iter().try_for_each(|guard| same(&Type::base(Base::Bool), &self.body(binder, guard, at)?).map(drop))?;
        self.body(binder, body, at)
    }

    pub(super) fn pattern(&self, binder: &Binder, subject: &Type, at: Judgment) -> Checked<()> {
        let mut alternatives = binder.pattern.iter().flat_map(|pattern| &pattern.alternatives);
        alternatives.try_for_each(|tests| self.alternative(binder, tests, subject, at))
    }

    fn alternative(&self, binder: &Binder, tests: &[Test], subject: &Type, at: Judgment) -> Checked<()> {
        let (mut pending, mut bound) = (vec![subject.clone()], Vec::new());
        let is_meta = at.stage == Stage::Meta && !self.is_reified;
        for test in tests {
            let subject = pending.pop().ok_or_else(|| violation("a pattern must have each of its parts", &[]))?;
            let expected = match test {
                Test::Wildcard => Type::Any,
                Test::Variable(index) => {
                    bound.push(*index);
                    self.annotation(&binder.variables[*index as usize].ty, at)?
                }
                Test::Widen { index, from, .. } if is_meta => {
                    bound.push(*index);
                    self.resolve(from)?
                }
                Test::Constant(constant) => Type::base(constant.base()),
                Test::Tuple(width) => {
                    let tuple = same(&Type::formed(Ground::Tuple(*width), vec![Type::Any; *width]), &subject)?;
                    pending.extend((0..*width).rev().map(|index| tuple.part(index).clone()));
                    continue;
                }
                Test::Constructor { constructor, has_field } => {
                    let (variant, field) = self.constructor(*constructor, *has_field, at)?;
                    pending.extend(field);
                    variant
                }
                Test::Record { ty, names, .. } => {
                    let ty = self.annotation(ty, at)?;
                    pending.extend(names.iter().rev().map(|&name| self.field(&ty, name)).collect::<Checked<Vec<_>>>()?);
                    ty
                }
                Test::Project(projection) if is_meta => {
                    pending.push(projection.to.to_type());
                    Type::Unknown
                }
                Test::Widen { .. } | Test::Project(_) => return Err(violation("code must have no casts", &[])),
            };
            same(&expected, &subject)?;
        }
        bound.sort_unstable();
        require(bound.into_iter().eq(0..binder.variables.len() as u32), "an alternative must bind each variable once")
    }
}
