//! Sends each form of the cast calculus to the code that compiles it.

use lariat_vm::bytecode::{Aggregate, Constant, Primitive, Staging};

use super::control::Outcome;
use super::operators::Operation;
use super::unit::Job;
use super::want::Want;
use super::{
    Emitter, arms, bindings, builtins, calls, casts, control, data, functions, operators, overloaded, quotes, records,
    staging,
};
use crate::cc::{Term, TermId};
use crate::foreign::Foreign;

pub fn term(emitter: &mut Emitter<'_>, term: TermId, want: Want) {
    let (tree, usage) = (emitter.tree, emitter.usage);
    let build = |emitter: &mut Emitter<'_>, aggregate: Aggregate, parts: &[TermId]| {
        emitter.operate(Operation::Build(aggregate, parts.len() as u32), parts, want);
    };
    match tree[term] {
        Term::Literal(literal) => data::literal(emitter, literal, want),
        Term::Variable(variable) => bindings::load(emitter, usage.variable(variable), want),
        Term::Builtin(builtin) => {
            functions::closed_closure(emitter, Job::Foreign(Foreign::Builtin(builtin), term), want)
        }
        Term::Host(function) => functions::closed_closure(emitter, Job::Foreign(Foreign::Host(function), term), want),
        Term::Lambda { .. } | Term::ClassifierLambda(..) | Term::Assume { .. } => {
            functions::closure(emitter, usage.lambda_of[&term], want);
        }
        Term::Apply(function, value) if let Term::Lambda { parameter, body, .. } = tree[function] => {
            bindings::variable_binding(emitter, parameter, value, body, want);
        }
        Term::Apply(..) | Term::Instantiate(..) | Term::Discharge(_) => calls::application(emitter, term, want),
        Term::DynamicDischarge(subject) => calls::dynamic_discharge(emitter, subject, want),
        Term::Cast { term: inner, .. } => casts::cast(emitter, inner, usage.cast_of.get(&term).copied(), want),

        Term::Let { pattern, value, body, .. } => bindings::binding(emitter, pattern, value, body, want),
        Term::LetRec { bindings, body, .. } => functions::recursive_bindings(emitter, &tree[bindings], body, want),
        Term::Match { subject, arms } => arms::matching(emitter, subject, tree[arms].into(), want),
        Term::Sequence(first, second) => {
            emitter.evaluate(first, Want::Nothing);
            emitter.evaluate(second, want);
        }
        Term::If { condition, then, otherwise } => {
            control::choose(emitter, condition, Outcome::Term(then), Outcome::Term(otherwise), want);
        }
        Term::And(first, second) => control::short_circuit(emitter, first, false, second, want),
        Term::Or(first, second) => control::short_circuit(emitter, first, true, second, want),
        Term::For { variable, from, to, body, .. } => control::counted_loop(emitter, variable, [from, to], body, want),
        Term::While { condition, body } => control::conditional_loop(emitter, condition, body, want),

        Term::Binary(operator, base, left, right) => {
            operators::binary(emitter, term, operator, Some(base), [left, right], want);
        }
        Term::DynamicBinary(operator, left, right) => {
            operators::binary(emitter, term, operator, None, [left, right], want)
        }
        Term::Negate(base, operand) => emitter.operate(Operation::Negate(base), &[operand], want),
        Term::DynamicNegate(value) => emitter.primitive(Primitive::DynamicNegate, &[value], want),
        Term::Overloaded { operation, ty, operands } => {
            overloaded::overloaded(emitter, term, operation, ty, &tree[operands], want);
        }
        Term::Abort { builtin, argument, .. } => {
            builtins::call_foreign(emitter, Foreign::Builtin(builtin), &[argument], want)
        }
        Term::Show(value) => emitter.primitive(Primitive::Show, &[value], want),
        Term::Print(value) => emitter.primitive(Primitive::Print, &[value], want),

        Term::Tuple(items) => build(emitter, Aggregate::Tuple, &tree[items]),
        Term::Construct(constructor, None) => {
            emitter.deliver_constant(Constant::Constructor(data::tag(constructor)), want);
        }
        Term::Construct(constructor, Some(field)) => data::construct(emitter, constructor, field, want),
        Term::Record { ty, fields } => records::record(emitter, ty, None, &tree[fields], want),
        Term::Update { ty, record, fields } => records::record(emitter, ty, Some(record), &tree[fields], want),
        Term::Field { ty, record, name } => records::field(emitter, ty, record, name, want),
        Term::Array(_, items) => build(emitter, Aggregate::Array, &tree[items]),
        Term::NewArray { length, value, .. } => emitter.primitive(Primitive::NewArray, &[length, value], want),
        Term::Length(array) => emitter.operate(Operation::Length, &[array], want),
        Term::Index { array, index } => emitter.operate(Operation::Index, &[array, index], want),
        Term::SetIndex { array, index, value } => emitter.operate(Operation::SetIndex, &[array, index, value], want),
        Term::Ref(_, value) => build(emitter, Aggregate::Ref, &[value]),
        Term::Deref(cell) => match bindings::unboxed_cell(emitter, cell) {
            Some(cell) => bindings::load(emitter, cell, want),
            None => emitter.operate(Operation::Deref, &[cell], want),
        },
        Term::Assign { cell, value } => match bindings::unboxed_cell(emitter, cell) {
            Some(cell) => bindings::assign_unboxed(emitter, cell, value, want),
            None => emitter.operate(Operation::Assign, &[cell, value], want),
        },

        Term::Quote { .. } => quotes::quote(emitter, term, None, want),
        Term::ExactTag(here, quote) => quotes::quote(emitter, quote, Some(here), want),
        Term::VariableCode { scope, .. } => quotes::variable(emitter, term, scope, want),
        Term::Splice(_) | Term::LateSplice { .. } | Term::TypeSplice { .. } | Term::Hoisted { .. } => {
            unreachable!("it is part of its quote's template")
        }
        Term::Here(classifier, body) => quotes::name_here(emitter, classifier, body, want),
        Term::Lift { arrays, value, .. } => staging::lift(emitter, term, value, arrays, want),
        Term::Genlet(code) => emitter.primitive(Primitive::Staging(Staging::Genlet), &[code], want),
        Term::TypeOf(code) => emitter.primitive(Primitive::Staging(Staging::TypeOf), &[code], want),
        Term::Block { kind, scope, body } => staging::block(emitter, term, kind, scope, body, want),
        Term::Run(ty, code) => quotes::run(emitter, code, ty, want),
        Term::CloseResult(value) => emitter.primitive(Primitive::CheckClosed, &[value], want),
    }
}
