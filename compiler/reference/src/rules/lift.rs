//! `lift`: from a value to the code that builds a copy of it.

use hashbrown::HashSet;
use lariat_vm::stack::with_room;
use lariat_vm::{Cause, Limit, Mismatch};

use super::{Halt, Reduction};
use crate::classifier::{Classifier, HasClassifiers};
use crate::declared::Declared;
use crate::heap::Address;
use crate::stepper::{Step, Stepper, Stop};
use crate::term::{Form, Provenance, Stage, Term};
use crate::types::{Ground, Type};

// What a value that is blamed should have been.
const DATA: &str = "data made of base values, tuples, records, variants and arrays";
const NO_ARRAY: &str = "data with no array in it, since only `lift` copies arrays";
const CODE_TYPE: &str = "a type that code can use";
const ONE_TYPE: &str = "an array whose elements all have one type";
const DECIDED: &str = "data whose contents decide its type, which an empty array does not";

impl Stepper<'_> {
    /// `lift V ⟶ “V°”ε⟨T ⇒ A⟩`, where `A` is the type of `V`, and `T` is `A` with each ★ decided by the contents.
    pub(super) fn reduce_lift(&self, redex: &Term) -> Reduction {
        let (&Form::Lift { ref ty, arrays }, [value]) = redex.view() else { return Err(self.stuck(redex)) };
        let room = self.options.settings.max_code_size;
        let mut lifter = Lifter { stepper: self, whole: value, place: redex.place, arrays, room, open: HashSet::new() };
        let (code, exact) = match lifter.lift(ty) {
            Ok(lifted) => lifted,
            Err(halt) => return halt.into_step("lift-fail", redex),
        };
        let quote = redex.rewrite(Form::Quote(Classifier::Empty), vec![code]);
        if exact == *ty {
            return Ok(Step::new("lift", redex, quote));
        }
        let [from, to] = [exact, ty.clone()].map(|ty| Type::code(ty, Some(Classifier::Empty)));
        Ok(Step::new("lift-★", redex, self.cast(quote, &from, &to, redex.place)?))
    }
}

struct Lifter<'a> {
    stepper: &'a Stepper<'a>,
    whole: &'a Term,
    place: Provenance,
    arrays: bool,
    /// How many more nodes the code may have.
    room: usize,
    /// The arrays that the current value lies in.
    open: HashSet<Address>,
}

impl Lifter<'_> {
    fn lift(&mut self, ty: &Type) -> Result<(Term, Type), Halt> {
        let (code, exact) = self.copy(self.whole, ty)?;
        if !exact.extent().is_decided {
            return Err(self.refuse(DECIDED, self.whole));
        }
        self.stepper.check_type_size(&exact, self.place)?;
        Ok((self.with_type(&code, &exact), exact))
    }

    fn refuse(&self, expected: &str, value: &Term) -> Halt {
        let found = self.stepper.ground_text(self.stepper.ground_of(value.uncoerced()));
        let (expected, value) = (expected.to_owned(), self.stepper.excerpt(value));
        Halt::blame(self.place, Mismatch::Type { expected, found, value })
    }

    fn too_large(&self) -> Halt {
        Stop::at(self.place, Cause::Limit(Limit::CodeSize(self.stepper.options.settings.max_code_size))).into()
    }

    /// The code of a value of type `ty`, and its type. That has `Type::Any` for the elements of an empty array under ★,
    /// which another array beside it may yet decide.
    fn copy(&mut self, value: &Term, ty: &Type) -> Result<(Term, Type), Halt> {
        self.room = self.room.checked_sub(1).ok_or_else(|| self.too_large())?;
        self.stepper.heed_interrupt()?;
        self.stepper.reserve(0, value)?;
        let (declared, raw) = (Declared(&self.stepper.program.symbols), value.uncoerced());
        let ground = self.stepper.ground_of(raw);
        let part_types: Vec<Type> = match raw.form {
            Form::Constant(_) => Vec::new(),
            Form::Tuple => (0..raw.parts.len()).map(|index| ty.part(index).clone()).collect(),
            Form::Construct(_) | Form::Record(..)
                if *ty == Type::Unknown && !declared.is_code_type(&ground.to_type()) =>
            {
                return Err(self.refuse(CODE_TYPE, value));
            }
            Form::Construct(constructor) => declared.content(constructor).into_iter().collect(),
            Form::Record(record, _) => {
                let (mut names, mut parts) = (Vec::new(), Vec::new());
                for (name, field) in declared.field_values(raw) {
                    names.push(name);
                    parts.push(with_room(|| self.copy(field, &declared.field(record, name).unwrap_or(Type::Any)))?.0);
                }
                return Ok((self.node(Form::Record(record, names.into()), parts), ground.to_type()));
            }
            Form::Address(address) if ground == Ground::Array => {
                return with_room(|| self.copy_array(value, address, ty.part(0)));
            }
            _ => return Err(self.refuse(DATA, value)),
        };
        let copies = raw.parts.iter().zip(&part_types).map(|(part, ty)| self.copy(part, ty));
        let (parts, types): (Vec<Term>, Vec<Type>) = with_room(|| copies.collect::<Result<_, _>>())?;
        let exact = if matches!(ground, Ground::Tuple(_)) { Type::formed(ground, types) } else { ground.to_type() };
        Ok((self.node(raw.form.clone(), parts), exact))
    }

    fn copy_array(&mut self, array: &Term, address: Address, element: &Type) -> Result<(Term, Type), Halt> {
        if !self.arrays {
            return Err(self.refuse(NO_ARRAY, array));
        }
        if !self.open.insert(address) {
            return Err(self.too_large());
        }
        let (mut parts, mut exact) = (Vec::new(), element.undecided_where_unknown());
        for index in 0..self.stepper.heap[address].values.len() {
            let value = self.stepper.read(array, address, index)?;
            let (code, ty) = self.copy(&value, element)?;
            exact = exact.merge(&ty).ok_or_else(|| self.refuse(ONE_TYPE, array))?;
            parts.push(code);
        }
        self.open.remove(&address);
        if !Declared(&self.stepper.program.symbols).is_code_type(&exact) {
            return Err(self.refuse(CODE_TYPE, array));
        }
        Ok((self.node(Form::Array(exact.clone()), parts), Type::formed(Ground::Array, vec![exact])))
    }

    fn node(&self, form: Form, parts: Vec<Term>) -> Term {
        Term::new(form, parts, Stage::Code, self.place)
    }

    /// Gives each array the element type that was decided in the end. The fields of a declared type have theirs.
    fn with_type(&self, code: &Term, ty: &Type) -> Term {
        with_room(|| match code.form {
            Form::Tuple => {
                let parts = code.parts.iter().enumerate();
                code.with_parts(parts.map(|(index, part)| self.with_type(part, ty.part(index))).collect())
            }
            Form::Array(_) => {
                let parts = code.parts.iter().map(|part| self.with_type(part, ty.part(0))).collect();
                self.node(Form::Array(ty.part(0).clone()), parts)
            }
            _ => code.clone(),
        })
    }
}
