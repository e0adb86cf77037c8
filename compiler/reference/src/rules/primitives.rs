//! The δ rules: operators, built-in functions and the host's functions.

use std::cmp::Ordering;

use lariat_compiler::foreign::Foreign;
use lariat_vm::{Cause, Fault, Host, INT_MAX, INT_MIN, Mismatch, Operator};

use super::builtins::{Call, read_through_proxy};
use super::{Reduction, blame, fault};
use crate::coercion::Coercion;
use crate::stepper::{Step, Stepper, Stop};
use crate::term::Constant::{self, Bool, Float, Int, Unit};
use crate::term::{Form, Term};
use crate::types::{Ground, Type};

impl Stepper<'_> {
    pub(super) fn reduce_operator(&self, redex: &Term, host: &mut dyn Host) -> Reduction {
        let operand = |index: usize| redex.parts.get(index).and_then(Term::as_constant);
        let (rule, result) = match (&redex.form, operand(0), operand(1)) {
            (Form::Binary(Operator::Concatenate, _), Some(Constant::String(left)), Some(Constant::String(right))) => {
                self.reserve(left.len() + right.len(), redex)?;
                ("δ", Ok(string(&[&**left, right].concat())))
            }
            (Form::Binary(operator, _), Some(left), Some(right)) => {
                ("δ", binary(*operator, left, right).ok_or_else(|| self.stuck(redex))?)
            }
            (Form::Negate(_), Some(Int(number)), _) => ("δ", int(number.checked_neg())),
            (Form::Negate(_), Some(Float(number)), _) => ("δ", Ok(Float(-number))),
            (Form::Show, ..) => ("show", Ok(string(&self.show_value(&redex.parts[0], redex.place)?))),
            (Form::Print, ..) => {
                let text = self.show_value(&redex.parts[0], redex.place)?;
                host.print(&text).map_err(|error| Stop::at(redex.place, Cause::Output(error)))?;
                ("print", Ok(Unit))
            }
            _ => return Err(self.stuck(redex)),
        };
        Ok(Step::new(rule, redex, redex.constant(result.map_err(|error| fault(redex, error))?)))
    }

    /// `k₁⟨ι!⟩ op★ k₂⟨ι!⟩ ⟶ k₁ op k₂`, injected again if it is arithmetic.
    pub(super) fn dispatch_on_tags(&self, redex: &Term) -> Reduction {
        let (operands, label) = (&redex.parts, redex.place.span);
        let operator = if let Form::DynamicBinary(operator) = redex.form { operator } else { Operator::Subtract };
        let mut fitting = operator.operand_types().iter().copied();
        let Some(base) = fitting.find(|&base| operands.iter().all(|value| value.tag() == Some(Ground::Base(base))))
        else {
            let operands = operands.iter().map(|value| (self.tag_text(value), self.excerpt(value))).collect();
            return Ok(Step::new("δ-★-fail", redex, blame(redex, label, Mismatch::Operands { operator, operands })));
        };
        let form = if operands.len() == 1 { Form::Negate(base) } else { Form::Binary(operator, base) };
        let mut typed = redex.rewrite(form, operands.iter().map(|value| value.uncoerced().clone()).collect());
        if !operator.is_comparison() && operator != Operator::Concatenate {
            let inject = Coercion::coerce(self.options.semantics, &Type::base(base), &Type::Unknown, label);
            typed = redex.cast(typed, inject);
        }
        Ok(Step::new("δ-★", redex, typed))
    }

    pub(super) fn apply_primitive(&mut self, redex: &Term, host: &mut dyn Host) -> Reduction {
        let function = &redex.parts[0];
        let Form::Primitive(primitive) = function.form else { return Err(self.stuck(redex)) };
        let arguments = [&function.parts, &redex.parts[1..]].concat();
        if arguments.len() < primitive.arity(&self.program.symbols) {
            return Ok(Step::new("δ-partial", redex, function.with_parts(arguments)));
        }
        let result = match primitive {
            Foreign::Builtin(_) if let Some(elements) = read_through_proxy(&redex.parts[1], &self.heap) => {
                return Ok(Step::new("δ-proxy", redex, redex.with_parts(vec![function.clone(), elements])));
            }
            Foreign::Builtin(builtin) => {
                let call = Call { redex, arguments: &arguments, room: self.room(), heap: &mut self.heap, host };
                call.run(builtin).ok_or_else(|| self.stuck(redex))?
            }
            // A host gives its functions the VM's own values, and has no way to choose another engine.
            Foreign::Host(_) => Err(Cause::Fault(Fault::Host("a registered function needs the VM".to_owned()))),
        };
        // As on the VM, one that was passed here as a value fails where it was named.
        let (call, name) = (redex.place.span, function.place.span);
        let place = if call.start <= name.start && name.end <= call.end { redex.place } else { function.place };
        Ok(Step::new("δ", redex, result.map_err(|cause| Stop::at(place, cause))?))
    }
}

fn string(text: &str) -> Constant {
    Constant::String(text.into())
}

fn int(result: Option<i64>) -> Result<Constant, Fault> {
    result.filter(|number| (INT_MIN..=INT_MAX).contains(number)).map(Int).ok_or(Fault::Overflow)
}

/// `None` if the operands do not fit the operator.
fn binary(operator: Operator, left: &Constant, right: &Constant) -> Option<Result<Constant, Fault>> {
    use Operator::*;
    let order = || left.partial_cmp(right);
    Some(match (operator, left, right) {
        (Add, Int(a), Int(b)) => int(a.checked_add(*b)),
        (Subtract, Int(a), Int(b)) => int(a.checked_sub(*b)),
        (Multiply, Int(a), Int(b)) => int(a.checked_mul(*b)),
        (Divide | Remainder, Int(_), Int(0)) => Err(Fault::DivisionByZero),
        (Divide, Int(a), Int(b)) => int(a.checked_div(*b)),
        (Remainder, Int(a), Int(b)) => int(a.checked_rem(*b)),
        (Add, Float(a), Float(b)) => Ok(Float(a + b)),
        (Subtract, Float(a), Float(b)) => Ok(Float(a - b)),
        (Multiply, Float(a), Float(b)) => Ok(Float(a * b)),
        (Divide, Float(a), Float(b)) => Ok(Float(a / b)),
        (Equal, ..) => Ok(Bool(left == right)),
        (NotEqual, ..) => Ok(Bool(left != right)),
        (Less, ..) => Ok(Bool(order().is_some_and(Ordering::is_lt))),
        (LessEqual, ..) => Ok(Bool(order().is_some_and(Ordering::is_le))),
        (Greater, ..) => Ok(Bool(order().is_some_and(Ordering::is_gt))),
        (GreaterEqual, ..) => Ok(Bool(order().is_some_and(Ordering::is_ge))),
        _ => return None,
    })
}
