//! One node of code, once its parts and its variables have been reified.

use lariat_compiler::cc::{self, Overloaded, PatternId, TermId};
use lariat_compiler::foreign::Foreign;
use lariat_vm::Span;

use super::Reifier;
use crate::pattern::Test;
use crate::term::{Binder, Constant, Form, Term};
use crate::types::Ground;

impl Reifier<'_> {
    pub(super) fn form(&mut self, code: &Term, parts: &[TermId], variables: &[cc::Variable]) -> Option<cc::Term> {
        use cc::Term as T;
        let scope = None;
        let field = |(name, &value)| cc::FieldValue { name, value };
        Some(match (&code.form, parts) {
            (Form::Constant(constant), []) => T::Literal(self.literal(constant)),
            (Form::Primitive(Foreign::Builtin(builtin)), []) => T::Builtin(*builtin),
            (Form::Primitive(Foreign::Host(function)), []) => T::Host(*function),
            (Form::Lambda(_), &[body]) => T::Lambda { parameter: variables[0], scope, body },
            (Form::Apply, &[function, argument]) => T::Apply(function, argument),
            (Form::Let(binder), &[value, body]) => {
                T::Let { pattern: self.pattern(binder, variables, code.place.span)?, scope, value, body }
            }
            (Form::LetRec(_), &[ref values @ .., body]) => {
                let bindings = variables.iter().zip(values).map(|(&variable, &value)| cc::Binding { variable, value });
                T::LetRec { bindings: self.tree.add_list(bindings), scope, body }
            }
            (Form::Sequence, &[first, second]) => T::Sequence(first, second),
            (Form::If, &[condition, then, otherwise]) => T::If { condition, then, otherwise },
            (Form::For(_), &[from, to, body]) => T::For { variable: variables[0], scope, from, to, body },
            (Form::While, &[condition, body]) => T::While { condition, body },
            (Form::And, &[left, right]) => T::And(left, right),
            (Form::Or, &[left, right]) => T::Or(left, right),
            (Form::Binary(operator, base), &[left, right]) => T::Binary(*operator, *base, left, right),
            (Form::Negate(base), &[operand]) => T::Negate(*base, operand),
            (&Form::Overloaded(operation, ref ty), _) => match (operation, ty.ground(), parts) {
                (Overloaded::Operator(operator), Some(Ground::Base(base)), &[left, right]) => {
                    T::Binary(operator, base, left, right)
                }
                (Overloaded::Negate, Some(Ground::Base(base)), &[operand]) => T::Negate(base, operand),
                _ => T::Overloaded { operation, ty: self.types.ty(ty)?, operands: self.tree.add_list(parts.to_vec()) },
            },
            (Form::Tuple, _) => T::Tuple(self.tree.add_list(parts.iter().copied())),
            (Form::Array(element), _) => T::Array(self.types.ty(element)?, self.tree.add_list(parts.iter().copied())),
            (Form::NewArray(element), &[length, value]) => {
                T::NewArray { element: self.types.ty(element)?, length, value }
            }
            (Form::Length, &[array]) => T::Length(array),
            (Form::Index, &[array, index]) => T::Index { array, index },
            (Form::SetIndex, &[array, index, value]) => T::SetIndex { array, index, value },
            (Form::Ref(element), &[value]) => T::Ref(self.types.ty(element)?, value),
            (Form::Deref, &[cell]) => T::Deref(cell),
            (Form::Assign, &[cell, value]) => T::Assign { cell, value },
            (Form::Show, &[value]) => T::Show(value),
            (Form::Print, &[value]) => T::Print(value),
            (&Form::Abort(builtin, ref ty), &[argument]) => T::Abort { builtin, ty: self.types.ty(ty)?, argument },
            (Form::Construct(constructor), content) => T::Construct(*constructor, content.first().copied()),
            (Form::Record(record, names), values) => {
                let fields = self.tree.add_list(names.iter().copied().zip(values).map(field));
                T::Record { ty: self.types.ty(&Ground::Variant(*record).to_type())?, fields }
            }
            (Form::Field(ty, name), &[record]) => T::Field { ty: self.types.ty(ty)?, record, name: *name },
            (Form::Update(ty, names), &[record, ref values @ ..]) => {
                let fields = self.tree.add_list(names.iter().map(|&(name, _)| name).zip(values).map(field));
                T::Update { ty: self.types.ty(ty)?, record, fields }
            }
            _ => return None,
        })
    }

    fn literal(&mut self, constant: &Constant) -> cc::Literal {
        match constant {
            Constant::Int(number) => cc::Literal::Int(*number),
            Constant::Float(number) => cc::Literal::Float(*number),
            Constant::Bool(truth) => cc::Literal::Bool(*truth),
            Constant::Unit => cc::Literal::Unit,
            Constant::String(text) => cc::Literal::String(self.tree.add_string(text)),
        }
    }

    pub(super) fn pattern(&mut self, binder: &Binder, variables: &[cc::Variable], span: Span) -> Option<PatternId> {
        let alternatives = binder.pattern.as_ref()?.alternatives.iter();
        let roots: Vec<_> =
            alternatives.map(|tests| self.alternative(tests, variables, span)).collect::<Option<_>>()?;
        if let [only] = roots[..] {
            return Some(only);
        }
        let pattern = cc::Pattern::Alternatives(self.tree.add_list(roots));
        Some(self.tree.add_pattern(pattern, span))
    }

    /// Reads the tests backwards, so that the parts of each are built before it.
    fn alternative(&mut self, tests: &[Test], variables: &[cc::Variable], span: Span) -> Option<PatternId> {
        let mut built = Vec::new();
        for test in tests.iter().rev() {
            let pattern = match test {
                Test::Wildcard => cc::Pattern::Wildcard,
                Test::Variable(index) => cc::Pattern::Variable(variables[*index as usize]),
                Test::Constant(constant) => cc::Pattern::Literal(self.literal(constant)),
                Test::Tuple(width) => cc::Pattern::Tuple(self.tree.add_list(built.drain(built.len() - width..).rev())),
                Test::Constructor { constructor, has_field } => {
                    cc::Pattern::Constructor(*constructor, built.pop_if(|_| *has_field))
                }
                Test::Record { ty, names, .. } => {
                    let parts = built.drain(built.len() - names.len()..).rev();
                    let fields = names.iter().zip(parts).map(|(&name, pattern)| cc::FieldPattern { name, pattern });
                    cc::Pattern::Record { ty: self.types.ty(ty)?, fields: self.tree.add_list(fields) }
                }
                Test::Widen { .. } | Test::Project(_) => return None,
            };
            built.push(self.tree.add_pattern(pattern, span));
        }
        built.pop()
    }
}
