//! `let` and `match`.

use lariat_vm::Fault;

use super::{Halt, Reduction, fault};
use crate::pattern::Test;
use crate::stepper::{Step, Stepper};
use crate::substitute::Substitution;
use crate::term::{Binder, Form, Term};
use crate::types::Type;

impl Stepper<'_> {
    pub(super) fn reduce_match(&self, redex: &Term) -> Reduction {
        self.choose_arm(redex).or_else(|halt| halt.into_step("pattern-blame", redex))
    }

    fn choose_arm(&self, redex: &Term) -> Result<Step, Halt> {
        let (subject, rest) = (&redex.parts[0], &redex.parts[1..]);
        if let (Form::Let(binder), [body]) = (&redex.form, rest)
            && let Some(values) = self.bind(redex, binder, subject)?
        {
            return Ok(Step::new("let", redex, Substitution::new(binder, &values).apply(body)));
        }
        let arms = if matches!(redex.form, Form::Match) { rest } else { &[] };
        for (position, arm) in arms.iter().enumerate() {
            let binder = arm.form.binder().ok_or_else(|| self.stuck(redex))?;
            let Some(values) = self.bind(redex, binder, subject)? else { continue };
            let mut parts: Vec<Term> =
                arm.parts.iter().map(|it| Substitution::new(binder, &values).apply(it)).collect();
            if let [body] = &parts[..] {
                return Ok(Step::new("match", redex, body.clone()));
            }
            // match V with p if M → N | arms ⟶ if M then N else match V with arms
            parts.push(redex.with_parts([&redex.parts[..1], &arms[position + 1..]].concat()));
            return Ok(Step::new("match-guard", redex, redex.rewrite(Form::If, parts)));
        }
        Err(fault(redex, Fault::NoMatch(self.excerpt(subject))).into())
    }

    /// The value of each variable, by the first alternative that fits.
    fn bind(&self, redex: &Term, binder: &Binder, subject: &Term) -> Result<Option<Vec<Term>>, Halt> {
        let alternatives = &binder.pattern.as_ref().ok_or_else(|| self.stuck(redex))?.alternatives;
        alternatives.iter().find_map(|tests| self.test(redex, binder, tests, subject).transpose()).transpose()
    }

    fn test(&self, redex: &Term, binder: &Binder, tests: &[Test], subject: &Term) -> Result<Option<Vec<Term>>, Halt> {
        let (mut pending, mut bound) = (vec![subject.clone()], vec![None; binder.variables.len()]);
        for test in tests {
            let value = pending.pop().ok_or_else(|| self.stuck(redex))?;
            match (test, &value.form) {
                (Test::Wildcard, _) => {}
                (Test::Variable(index), _) => bound[*index as usize] = Some(value),
                (Test::Widen { index, from, label }, _) => {
                    let to = &binder.variables[*index as usize].ty;
                    bound[*index as usize] = Some(self.convert(&value, from, to, redex.place.at(*label))?);
                }
                (Test::Constant(expected), Form::Constant(found)) if expected == found => {}
                (Test::Tuple(_), Form::Tuple) => pending.extend(value.parts.iter().rev().cloned()),
                (Test::Constructor { constructor, has_field }, Form::Construct(found)) if constructor == found => {
                    pending.extend(value.parts.first().filter(|_| *has_field).cloned());
                }
                (Test::Constant(_) | Test::Tuple(_) | Test::Constructor { .. }, _) => return Ok(None),
                (Test::Record { ty: Type::Unknown, names, label }, _) => {
                    let place = redex.place.at(*label);
                    let types = self.field_types(&value, names.iter().copied(), place)?;
                    for (&name, ty) in names.iter().zip(&types).rev() {
                        let field = value.uncoerced().field(name).ok_or_else(|| self.stuck(redex))?;
                        pending.push(self.convert(field, ty, &Type::Unknown, place)?);
                    }
                }
                (Test::Record { names, .. }, _) => {
                    pending.extend(names.iter().rev().filter_map(|&name| value.field(name)).cloned());
                }
                // Constants, tuples and variants have no proxies, so the injection is all of the coercion.
                (Test::Project(projection), _) if value.tag() == Some(projection.to) => {
                    pending.push(value.uncoerced().clone());
                }
                (Test::Project(projection), _) => {
                    let mismatch = self.wrong_tag(self.ground_text(projection.to), &value);
                    return Err(Halt::blame(redex.place.at(projection.label), mismatch));
                }
            }
        }
        Ok(Some(bound.into_iter().collect::<Option<_>>().ok_or_else(|| self.stuck(redex))?))
    }
}
