//! Calls of built-in functions, on the stepper's values. Their meaning is in the table that the VM uses too.

use std::borrow::Cow;

use lariat_vm::builtin::{Engine, Room, Text};
use lariat_vm::{Base, Builtin, Cause, DataType, Host};

use crate::heap::Heap;
use crate::term::{Constant, Form, Term};
use crate::types::{Ground, Type};

const WELL_TYPED: &str = "the arguments have the parameters' types";

pub(super) struct Call<'a> {
    pub redex: &'a Term,
    /// None of them has a proxy.
    pub arguments: &'a [Term],
    pub heap: &'a mut Heap,
    pub room: Room,
    pub host: &'a mut dyn Host,
}

impl<'a> Call<'a> {
    /// `None` if an argument does not fit its parameter, so that the term is stuck.
    pub fn run(mut self, builtin: Builtin) -> Option<Result<Term, Cause>> {
        let mut pairs = builtin.parameters().iter().zip(self.arguments);
        pairs.all(|(&ty, argument)| self.fits(argument, ty)).then(|| builtin.call(&mut self))
    }

    fn fits(&self, value: &Term, ty: DataType) -> bool {
        match (&value.form, ty) {
            (Form::Constant(constant), DataType::Base(base)) => constant.base() == base,
            (&Form::Address(array), DataType::Array(&element)) => {
                self.heap[array].values.iter().all(|value| self.fits(value, element))
            }
            _ => false,
        }
    }

    fn constant(&self, position: usize) -> &'a Constant {
        self.arguments[position].as_constant().expect(WELL_TYPED)
    }
}

/// `[|a.(0), …|]` for an array of strings with a proxy, so that its casts run as steps. `None` for any other value.
pub(super) fn read_through_proxy(argument: &Term, heap: &Heap) -> Option<Term> {
    argument.coercion()?;
    let Form::Address(array) = argument.uncoerced().form else { return None };
    let index = |index: usize| argument.constant(Constant::Int(index as i64));
    let reads =
        (0..heap[array].values.len()).map(|at| argument.rewrite(Form::Index, vec![argument.clone(), index(at)]));
    Some(argument.rewrite(Form::Array(Type::base(Base::String)), reads.collect()))
}

impl<'a> Engine<'a> for Call<'a> {
    type Value = Term;
    type Stop = Cause;

    fn int(&self, position: usize) -> i64 {
        if let Constant::Int(number) = self.constant(position) { *number } else { unreachable!("{WELL_TYPED}") }
    }

    fn float(&self, position: usize) -> f64 {
        if let Constant::Float(number) = self.constant(position) { *number } else { unreachable!("{WELL_TYPED}") }
    }

    fn bool(&self, position: usize) -> bool {
        *self.constant(position) == Constant::Bool(true)
    }

    fn text(&self, position: usize) -> Text<'a> {
        Text::new(text_of(&self.arguments[position]))
    }

    fn texts(&mut self, position: usize) -> Result<Vec<Cow<'a, str>>, Cause> {
        let Form::Address(array) = self.arguments[position].form else { unreachable!("{WELL_TYPED}") };
        let values = &self.heap[array].values;
        self.room.check(values.iter().map(|value| text_of(value).len()).sum())?;
        Ok(values.iter().map(|value| text_of(value).to_owned().into()).collect())
    }

    fn room(&self) -> Room {
        self.room
    }

    fn host(&mut self) -> Result<&mut dyn Host, Cause> {
        Ok(self.host)
    }

    fn make_int(&mut self, number: i64) -> Term {
        self.redex.constant(Constant::Int(number))
    }

    fn make_float(&mut self, number: f64) -> Term {
        self.redex.constant(Constant::Float(number))
    }

    fn make_bool(&mut self, truth: bool) -> Term {
        self.redex.constant(Constant::Bool(truth))
    }

    fn make_unit(&mut self) -> Term {
        self.redex.constant(Constant::Unit)
    }

    fn make_text(&mut self, text: &str) -> Result<Term, Cause> {
        self.room.check(text.len())?;
        Ok(self.redex.constant(Constant::String(text.into())))
    }

    fn make_array(&mut self, element: DataType, elements: Vec<Term>) -> Result<Term, Cause> {
        let address = self.heap.allocate(Type::formed(Ground::Array, vec![Type::of_data(element)]), elements);
        Ok(self.redex.rewrite(Form::Address(address), Vec::new()))
    }

    fn make_tuple(&mut self, parts: Vec<Term>) -> Term {
        self.redex.rewrite(Form::Tuple, parts)
    }
}

fn text_of(value: &Term) -> &str {
    if let Some(Constant::String(text)) = value.as_constant() { text } else { unreachable!("{WELL_TYPED}") }
}
