//! `reify` (§7): from a code value, whose variables are global, to a term with lexical binders.

use hashbrown::HashMap;
use lariat_compiler::cc::{self, PatternId, Reified, TermId, Tree};
use lariat_vm::stack::with_room;
use lariat_vm::{Cause, Limit, Span};

use crate::classifier::ScopeId;
use crate::pattern::{Pattern, Test};
use crate::scopes::Scopes;
use crate::stepper::{Stepper, Stop};
use crate::term::{Binder, Constant, Form, Primitive, Provenance, Term};

/// A variable of a scope in Γ.
type Global = (ScopeId, u32);

pub struct ReifiedCode {
    pub reified: Reified,
    /// The variables that no binder in the code binds.
    pub free: Vec<Global>,
}

impl Stepper<'_> {
    pub(crate) fn reify_code(&self, code: &Term, place: Provenance) -> Result<ReifiedCode, Stop> {
        let most = self.options.settings.max_code_size;
        if code.unfolded_size > most {
            return Err(Stop::at(place, Cause::Limit(Limit::CodeSize(most))));
        }
        let mut reifier =
            Reifier { scopes: &self.scopes, tree: Tree::default(), rho: HashMap::new(), free: Vec::new() };
        let root = reifier.term(code).ok_or_else(|| Stop::Stuck("code that is not a value".into()))?;
        Ok(ReifiedCode { reified: Reified { tree: reifier.tree, root, extended: None }, free: reifier.free })
    }
}

struct Reifier<'a> {
    scopes: &'a Scopes,
    tree: Tree,
    /// ρ.
    rho: HashMap<Global, cc::Variable>,
    free: Vec<Global>,
}

impl Reifier<'_> {
    /// `reifyAt`. Gives `None` for anything but a code value.
    fn term(&mut self, code: &Term) -> Option<TermId> {
        let (outside, inside) = code.parts.split_at(code.unbound_parts());
        let mut parts = self.terms(outside)?;
        let mut variables = Vec::new();
        if let Some(binder) = code.form.binder() {
            let scope = binder.opened()?;
            variables.extend(binder.variables.iter().map(|variable| self.tree.add_variable(variable.source)));
            let shadowed: Vec<_> =
                (0..).zip(&variables).map(|(index, &y)| self.rho.insert((scope, index), y)).collect();
            parts.extend(self.terms(inside)?);
            for (index, outer) in (0..).zip(shadowed) {
                match outer {
                    Some(outer) => self.rho.insert((scope, index), outer),
                    None => self.rho.remove(&(scope, index)),
                };
            }
        }
        let term = self.form(code, &parts, &variables)?;
        Some(self.tree.add(term, code.place.span))
    }

    fn terms(&mut self, parts: &[Term]) -> Option<Vec<TermId>> {
        with_room(|| parts.iter().map(|part| self.term(part)).collect())
    }

    fn form(&mut self, code: &Term, parts: &[TermId], variables: &[cc::Variable]) -> Option<cc::Term> {
        use cc::Term as T;
        let scope = None;
        Some(match (&code.form, parts) {
            (Form::Constant(constant), []) => T::Literal(self.literal(constant)),
            (Form::Global(scope, index), []) => T::Variable(self.variable((*scope, *index))),
            (Form::Primitive(Primitive::Builtin(builtin)), []) => T::Builtin(*builtin),
            (Form::Primitive(Primitive::Host(function)), []) => T::Host(*function),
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
            (Form::Tuple, _) => T::Tuple(self.tree.add_list(parts.iter().copied())),
            (Form::Array(element), _) => T::Array(element.source, self.tree.add_list(parts.iter().copied())),
            (Form::NewArray(element), &[length, value]) => T::NewArray { element: element.source, length, value },
            (Form::Length, &[array]) => T::Length(array),
            (Form::Index, &[array, index]) => T::Index { array, index },
            (Form::SetIndex, &[array, index, value]) => T::SetIndex { array, index, value },
            (Form::Ref(element), &[value]) => T::Ref(element.source, value),
            (Form::Deref, &[cell]) => T::Deref(cell),
            (Form::Assign, &[cell, value]) => T::Assign { cell, value },
            (Form::Show, &[value]) => T::Show(value),
            (Form::Print, &[value]) => T::Print(value),
            _ => return None,
        })
    }

    /// `ρ(x)`. A free variable enters ρ at its first use.
    fn variable(&mut self, global: Global) -> cc::Variable {
        *self.rho.entry(global).or_insert_with(|| {
            self.free.push(global);
            self.tree.add_variable(self.scopes[global.0].variables[global.1 as usize].source)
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

    /// Reads the tests backwards, so that the parts of each are built before it.
    fn pattern(&mut self, binder: &Binder, variables: &[cc::Variable], span: Span) -> Option<PatternId> {
        let Pattern(tests) = binder.pattern.as_deref()?;
        let (mut built, mut variables) = (Vec::new(), variables.iter());
        for test in tests.iter().rev() {
            let pattern = match test {
                Test::Wildcard => cc::Pattern::Wildcard,
                Test::Variable => cc::Pattern::Variable(*variables.next_back()?),
                Test::Constant(constant) => cc::Pattern::Literal(self.literal(constant)),
                Test::Tuple(width) => cc::Pattern::Tuple(self.tree.add_list(built.drain(built.len() - width..).rev())),
                Test::Constructor { .. } | Test::Project(_) => return None,
            };
            built.push(self.tree.add_pattern(pattern, span));
        }
        built.pop()
    }
}
