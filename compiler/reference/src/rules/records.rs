//! Reading and updating records.

use lariat_compiler::symbols::Name;

use super::{Halt, Reduction};
use crate::declared::Declared;
use crate::stepper::{Step, Stepper};
use crate::term::{Form, Provenance, Term};
use crate::types::{Ground, Type};

impl Stepper<'_> {
    pub(super) fn reduce_record(&self, redex: &Term) -> Reduction {
        match redex.view() {
            (Form::Field(Type::Unknown, _), _) => {
                self.find_record(redex).or_else(|halt| halt.into_step("field-★-fail", redex))
            }
            (Form::Update(Type::Unknown, _), _) => {
                self.find_record(redex).or_else(|halt| halt.into_step("update-★-fail", redex))
            }
            (Form::Field(_, name), [record]) if let Some(value) = record.field(*name) => {
                Ok(Step::new("field", redex, value.clone()))
            }
            (Form::Update(_, changed), [record, values @ ..]) if let Form::Record(_, names) = &record.form => {
                let new = |name: &Name| changed.iter().position(|(other, _)| other == name).map(|at| &values[at]);
                let parts = names.iter().zip(&record.parts).map(|(name, old)| new(name).unwrap_or(old).clone());
                Ok(Step::new("update", redex, record.with_parts(parts.collect())))
            }
            _ => Err(self.stuck(redex)),
        }
    }

    /// The same operation at the type that the record's tag gives, with casts from and to ★.
    fn find_record(&self, redex: &Term) -> Result<Step, Halt> {
        let (subject, place) = (&redex.parts[0], redex.place);
        let (record, ty) = (subject.uncoerced().clone(), subject.tag().map_or(Type::Unknown, Ground::to_type));
        match &redex.form {
            &Form::Field(_, name) => {
                let types = self.field_types(subject, [name], place)?;
                let typed = redex.rewrite(Form::Field(ty, name), vec![record]);
                Ok(Step::new("field-★", redex, self.cast(typed, &types[0], &Type::Unknown, place)?))
            }
            Form::Update(_, changed) => {
                let types = self.field_types(subject, changed.iter().map(|&(name, _)| name), place)?;
                let mut parts = vec![record];
                for ((&(_, label), to), value) in changed.iter().zip(&types).zip(&redex.parts[1..]) {
                    parts.push(self.cast(value.clone(), &Type::Unknown, to, place.at(label))?);
                }
                let typed = redex.rewrite(Form::Update(ty.clone(), changed.clone()), parts);
                Ok(Step::new("update-★", redex, self.cast(typed, &ty, &Type::Unknown, place)?))
            }
            _ => Err(self.stuck(redex).into()),
        }
    }

    /// The declared types of some fields of a value of type ★, which is blamed unless it is a record with them all.
    pub(super) fn field_types(
        &self,
        value: &Term,
        names: impl IntoIterator<Item = Name>,
        place: Provenance,
    ) -> Result<Vec<Type>, Halt> {
        let symbols = &self.program.symbols;
        let record = if let Some(Ground::Variant(record)) = value.tag() { Some(record) } else { None };
        let ty = |name: Name| {
            record.and_then(|record| Declared(symbols).field(record, name)).ok_or_else(|| {
                let expected = format!("a record with the field `{}`", symbols.names.text(name));
                Halt::blame(place, self.wrong_tag(expected, value))
            })
        };
        names.into_iter().map(ty).collect()
    }
}
