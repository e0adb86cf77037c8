//! Cells and arrays.

use lariat_vm::Fault;

use super::{Halt, Reduction, fault};
use crate::heap::Address;
use crate::stepper::{Change, Rule, Step, Stepper, Stop};
use crate::term::{Constant, Form, Term};
use crate::types::{Ground, Type};

impl Stepper<'_> {
    pub(super) fn reduce_store(&mut self, redex: &Term) -> Reduction {
        Ok(match redex.view() {
            (Form::Ref(element), _) => self.allocate("ref", redex, Ground::Ref, element, redex.parts.clone()),
            (Form::Deref, [cell]) if let Form::Address(a) = cell.form => {
                Step::new("deref", redex, self.heap[a].values[0].clone())
            }
            (Form::Assign, [cell, value]) if let Form::Address(a) = cell.form => {
                self.write("assign", redex, a, 0, value)
            }

            (Form::Array(element), _) => self.allocate("array", redex, Ground::Array, element, redex.parts.clone()),
            (Form::NewArray(element), [length, value]) if let Some(&Constant::Int(length)) = length.as_constant() => {
                let length = usize::try_from(length).map_err(|_| fault(redex, Fault::NegativeLength(length)))?;
                self.reserve(length.saturating_mul(size_of::<Term>()), redex)?;
                let mut values = Vec::new();
                values.try_reserve_exact(length).map_err(|_| self.out_of_memory(redex))?;
                values.resize(length, value.clone());
                self.allocate("array-fill", redex, Ground::Array, element, values)
            }
            (Form::Length, [array]) if let Form::Address(a) = array.form => {
                Step::new("length", redex, redex.constant(Constant::Int(self.heap[a].values.len() as i64)))
            }
            (Form::Index, [array, index]) if let Form::Address(a) = array.form => {
                Step::new("index", redex, self.heap[a].values[self.check_bounds(redex, a, index)?].clone())
            }
            (Form::SetIndex, [array, index, value]) if let Form::Address(a) = array.form => {
                self.write("set-index", redex, a, self.check_bounds(redex, a, index)?, value)
            }
            _ => return Err(self.stuck(redex)),
        })
    }

    /// One element of `array`, which is `address` perhaps under a cast, read through that cast at once.
    pub(super) fn read(&self, array: &Term, address: Address, index: usize) -> Result<Term, Halt> {
        let element = self.heap[address].values[index].clone();
        match array.coercion().and_then(|coercion| coercion.part(1)) {
            Some(on_read) => self.settle(&array.cast(element, on_read)),
            None => Ok(element),
        }
    }

    fn allocate(&mut self, rule: Rule, redex: &Term, ground: Ground, element: &Type, values: Vec<Term>) -> Step {
        let address = self.heap.allocate(Type::formed(ground, vec![element.clone()]), values);
        let contractum = redex.rewrite(Form::Address(address), Vec::new());
        Step::new(rule, redex, contractum).with_change(Change::Allocated(address))
    }

    fn write(&mut self, rule: Rule, redex: &Term, address: Address, index: usize, value: &Term) -> Step {
        self.heap[address].values[index] = value.clone();
        Step::new(rule, redex, redex.constant(Constant::Unit)).with_change(Change::Wrote(address, index))
    }

    fn check_bounds(&self, redex: &Term, array: Address, index: &Term) -> Result<usize, Stop> {
        let Some(&Constant::Int(index)) = index.as_constant() else { return Err(self.stuck(redex)) };
        let length = self.heap[array].values.len();
        usize::try_from(index)
            .ok()
            .filter(|&at| at < length)
            .ok_or_else(|| fault(redex, Fault::Index { index, length }))
    }
}
