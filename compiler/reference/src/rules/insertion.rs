//! `genlet`, `with_let` and `with_letrec`.
//!
//! `genlet` only marks its code, and `reify` places the `let`. A block opens a scope in Γ, to which each `bind` and
//! `define` adds a variable and its code. The block writes them all around its result.

use std::rc::Rc;

use lariat_compiler::cc::BlockKind;
use lariat_vm::{Fault, Mismatch};

use super::{Halt, Reduction, fault, type_of_types};
use crate::classifier::{BinderId, Classifier, ScopeId};
use crate::code::Global;
use crate::pattern::{Pattern, Test};
use crate::stepper::{Change, Rule, Step, Stepper};
use crate::term::{Binder, Declaration, Form, Serial, Stage, Term};
use crate::types::{Ground, Type};

/// ★ → ★.
fn any_function() -> Type {
    Ground::Function.to_type()
}

impl Stepper<'_> {
    pub(super) fn reduce_insertion(&mut self, redex: &Term) -> Reduction {
        let (result, failure): (_, Rule) = match redex.view() {
            (Form::Genlet, [value]) if let Some(code) = value.observe() => {
                let serial = Serial::new(self.genlets);
                self.genlets += 1;
                let named = Term::new(Form::Inserted(serial), vec![code.clone()], Stage::Code, redex.place);
                return Ok(Step::new("genlet", redex, value.recast(value.uncoerced().with_parts(vec![named]))));
            }
            (&Form::Block(kind, source), [body]) => {
                let scope = self.scopes.open_block(self.context.enclosing(), source, kind);
                let adder = if kind == BlockKind::Let { Form::Bind(scope) } else { Form::Define(scope) };
                let adder =
                    self.cast(redex.rewrite(adder, Vec::new()), &any_function(), &Type::Unknown, redex.place)?;
                let call = redex.rewrite(Form::Apply, vec![body.clone(), adder]);
                let open = redex.rewrite(Form::OpenBlock(scope), vec![call]);
                return Ok(Step::new("block-open", redex, open).with_change(Change::Opened(scope)));
            }
            (&Form::OpenBlock(scope), [value]) => (self.close_block(redex, scope, value), "block-fail"),
            (Form::Apply, [function, argument]) => match function.view() {
                (&Form::Bind(scope), []) => (self.add_binding(redex, scope, argument), "bind-fail"),
                (Form::Define(_), []) => {
                    let partial = function.with_parts(vec![argument.clone()]);
                    let partial = self.cast(partial, &any_function(), &Type::Unknown, redex.place)?;
                    return Ok(Step::new("define-partial", redex, partial));
                }
                (&Form::Define(scope), [ty]) => (self.start_definition(redex, scope, ty, argument), "define-fail"),
                _ => return Err(self.stuck(redex)),
            },
            (&Form::Defining(variable), [value]) => (self.end_definition(redex, variable, value), "define-fail"),
            _ => return Err(self.stuck(redex)),
        };
        result.or_else(|halt| halt.into_step(failure, redex))
    }

    /// The code in a value, which is blamed unless it is code for the block's scope.
    fn code_for_block(&self, redex: &Term, value: &Term, from: &Type, scope: ScopeId) -> Result<Term, Halt> {
        let checked =
            self.convert(value, from, &Type::code(Type::Unknown, Some(Classifier::Global(scope))), redex.place)?;
        Ok(checked.observe().ok_or_else(|| self.stuck(redex))?.clone())
    }

    fn require_open(&self, redex: &Term, scope: ScopeId, kind: BlockKind) -> Result<(), Halt> {
        if self.scopes[scope].block.is_some() {
            Ok(())
        } else {
            Err(Halt::blame(redex.place, Mismatch::BlockEnded(kind)))
        }
    }

    /// The code of a block's variable, at ★.
    fn variable_code(&self, redex: &Term, variable: Global) -> Result<Term, Halt> {
        let scope = Classifier::Global(variable.scope);
        let code = Term::new(Form::Global(variable), Vec::new(), Stage::Code, redex.place);
        let ty = Type::code(self.scopes.variable(variable).ty.clone(), Some(scope));
        Ok(self.cast(redex.rewrite(Form::Quote(scope), vec![code]), &ty, &Type::Unknown, redex.place)?)
    }

    fn add_binding(&mut self, redex: &Term, scope: ScopeId, value: &Term) -> Result<Step, Halt> {
        self.require_open(redex, scope, BlockKind::Let)?;
        let code = self.code_for_block(redex, value, &Type::Unknown, scope)?;
        let variable = self.scopes.add_to_block(scope, Declaration::nameless(self.code_type(&code), redex.place.span));
        self.scopes.set_code(variable, code);
        Ok(Step::new("bind", redex, self.variable_code(redex, variable)?).with_change(Change::Defined(variable)))
    }

    /// `define t F ⟶ defining f. F “f”`.
    fn start_definition(&mut self, redex: &Term, scope: ScopeId, ty: &Term, function: &Term) -> Result<Step, Halt> {
        self.require_open(redex, scope, BlockKind::LetRec)?;
        let spelled = self.convert(ty, &Type::Unknown, &type_of_types(), redex.place)?;
        let ty = self.type_from_value(&spelled, redex.place)?;
        if ty.ground() != Some(Ground::Function) {
            return Err(fault(redex, Fault::DefinedType(self.type_text(&ty))).into());
        }
        let function = self.convert(function, &Type::Unknown, &any_function(), redex.place)?;
        let variable = self.scopes.add_to_block(scope, Declaration::nameless(ty, redex.place.span));
        let call = redex.rewrite(Form::Apply, vec![function, self.variable_code(redex, variable)?]);
        Ok(Step::new("define", redex, redex.rewrite(Form::Defining(variable), vec![call])))
    }

    fn end_definition(&mut self, redex: &Term, variable: Global, value: &Term) -> Result<Step, Halt> {
        let code = self.code_for_block(redex, value, &Type::Unknown, variable.scope)?;
        let (expected, found) = (&self.scopes.variable(variable).ty, &self.code_type(&code));
        if expected != found {
            let [expected, found] = [expected, found].map(|ty| self.type_text(ty));
            return Err(Halt::blame(redex.place, Mismatch::CodeType { expected, found, code: self.excerpt(value) }));
        }
        if !matches!(code.form, Form::Lambda(_)) {
            return Err(fault(redex, Fault::DefinedCode).into());
        }
        self.scopes.set_code(variable, code);
        Ok(Step::new("defined", redex, self.variable_code(redex, variable)?).with_change(Change::Defined(variable)))
    }

    fn close_block(&mut self, redex: &Term, scope: ScopeId, value: &Term) -> Result<Step, Halt> {
        let any_code = Ground::Code.to_type();
        let body = self.code_for_block(redex, value, &any_code, scope)?;
        let block = self.scopes.close_block(scope).ok_or_else(|| self.stuck(redex))?;
        let mut values: Vec<Term> = block.code.into_iter().collect::<Option<_>>().ok_or_else(|| self.stuck(redex))?;
        let (variables, ty) = (&self.scopes[scope].variables, self.code_type(&body));
        let binder = |first: usize, count: usize, pattern: Option<Rc<Pattern>>| {
            let (variables, classifier) = (variables[first..][..count].into(), Some(Classifier::Global(scope)));
            Rc::new(Binder { id: BinderId::UNWRITTEN, variables, classifier, first: first as u32, pattern })
        };
        let code = match block.kind {
            BlockKind::LetRec if values.is_empty() => body,
            BlockKind::LetRec => {
                let form = Form::LetRec(binder(0, values.len(), None));
                values.push(body);
                Term::new(form, values, Stage::Code, redex.place)
            }
            BlockKind::Let => {
                let pattern = Rc::new(Pattern { alternatives: vec![vec![Test::Variable(0)]] });
                values.into_iter().enumerate().rfold(body, |body, (index, value)| {
                    let form = Form::Let(binder(index, 1, Some(pattern.clone())));
                    Term::new(form, vec![value, body], Stage::Code, redex.place.at(variables[index].span))
                })
            }
        };
        let tag = code.free_variables().tag();
        let quote = redex.rewrite(Form::Quote(tag), vec![code]);
        Ok(Step::new("block-close", redex, self.cast(quote, &Type::code(ty, Some(tag)), &any_code, redex.place)?))
    }
}
