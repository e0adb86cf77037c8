//! The forms that only code has, and those that make code or use it.

use std::mem;

use lariat_compiler::cc::Order;
use lariat_vm::Base;

use super::{Checked, Checker, Judgment, META, require, same, violation};
use crate::classifier::{Classifier, ScopeId};
use crate::late::LateTypes;
use crate::rules::type_of_types;
use crate::scopes::Scope;
use crate::term::{Form, Term};
use crate::types::{Ground, Type};

impl Checker<'_> {
    pub(super) fn code_form(&mut self, term: &Term, at: Judgment) -> Checked<Type> {
        Ok(match term.view() {
            // It is finished code, so `infer` has seen that it is in scope.
            (Form::Global(variable), []) => self.scopes.variable(*variable).ty.clone(),
            (Form::Splice, [value]) => {
                let code = self.check(value, META, &Type::code(Type::Any, Some(at.enclosing)))?;
                require(self.declared().is_code_type(code.part(0)), "⊢splice: the code must have a static type")?;
                code.part(0).clone()
            }
            (Form::LateSplice(ty, _), [value]) => {
                self.check(value, META, &Type::code(Type::Any, Some(at.enclosing)))?;
                self.annotation(ty, at)?
            }
            (Form::TypeSplice(..), [value]) => {
                self.check(value, META, &type_of_types()).map(|_| Type::base(Base::Unit))?
            }
            (Form::Annotated(Order::Before), [ty, code]) | (Form::Annotated(Order::After), [code, ty]) => {
                self.infer(ty, at).and_then(|_| self.infer(code, at))?
            }
            (Form::Inserted(_), [code]) => self.infer(code, at)?,
            (Form::Hoisted { member, .. }, [definition]) => {
                self.infer(definition, at)?;
                let is_closed = !definition.is_value || definition.free_variables().innermost().is_none();
                require(is_closed, "a definition that goes to the top must be closed")?;
                definition.defined_type(*member)
            }
            _ => return Err(violation("code must have only the forms of code", &[])),
        })
    }

    pub(super) fn staging_form(&mut self, term: &Term) -> Checked<Type> {
        let (unknown, closed) = (&Type::Unknown, |ty: Type| Type::code(ty, Some(Classifier::Empty)));
        let (any_code, any_function) = (Ground::Code.to_type(), Ground::Function.to_type());
        Ok(match term.view() {
            (Form::Quote(e), [code]) => {
                let e = self.resolve(e)?;
                Type::code(self.quoted(code, e, LateTypes::default())?, Some(e))
            }
            (Form::LateQuote(e, quote), [code]) => {
                let e = self.resolve(e)?;
                same(&quote.late.apply(&quote.ty), &self.quoted(code, e, quote.late.clone())?)?;
                Type::code(quote.ty.replace_late(&|_| Type::Unknown), Some(e))
            }
            (Form::VariableCode(ty), [quote]) => {
                let exact = self.eliminate(quote, META, Ground::Code)?;
                same(&ty.undecided_where_unknown(), exact.part(0))?;
                Type::code(ty.clone(), exact.classifier())
            }
            (Form::ExactTag, [quote]) => Type::code(self.eliminate(quote, META, Ground::Code)?.part(0).clone(), None),
            // Its classifier is unknown until run time, and so must not escape.
            (Form::Here(alpha), [body]) => {
                self.under_binder(alpha, META, |checker, _| checker.check(body, META, &Type::code(Type::Any, None)))?
            }
            (Form::Lift { ty, .. }, [value]) => closed(self.check(value, META, ty)?),
            (Form::Genlet, [code]) => self.eliminate(code, META, Ground::Code)?,
            (Form::TypeOf, [code]) => self.eliminate(code, META, Ground::Code).map(|_| type_of_types())?,
            (Form::Block(..), [body]) => {
                self.check(body, META, &Type::function(Type::Unknown, any_code.clone())).map(|_| any_code)?
            }
            (Form::OpenBlock(_), [body]) => self.check(body, META, &any_code)?,
            (Form::Bind(_) | Form::Define(_), arguments) => {
                self.check_all(arguments, META, unknown).map(|_| any_function)?
            }
            (Form::Defining(_), [body]) => self.check(body, META, unknown)?,
            (Form::Run, [code]) => self.check(code, META, &closed(Type::Any))?.part(0).clone(),
            _ => return Err(violation("a meta term must have only meta forms", &[])),
        })
    }

    /// The type of the code of a quote whose θ is `late`.
    fn quoted(&mut self, code: &Term, enclosing: Classifier, late: LateTypes) -> Checked<Type> {
        let outer = mem::replace(&mut self.late, late);
        let ty = self.infer(code, Judgment::code(enclosing));
        self.late = outer;
        ty
    }

    /// The code that a block has been given so far is in scope there, and has the type of its variable.
    pub(super) fn block(&mut self, id: ScopeId, scope: &Scope) -> Checked<()> {
        let pairs = scope.block.iter().flat_map(|block| block.code.iter().zip(&scope.variables));
        for (code, variable) in pairs.filter_map(|(code, variable)| Some((code.as_ref()?, variable))) {
            self.check(code, Judgment::code(Classifier::Global(id)), &variable.ty)?;
        }
        Ok(())
    }
}
