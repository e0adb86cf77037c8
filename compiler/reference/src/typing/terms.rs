//! `Γ; Σ ⊢ M : Â` and `Γ; Σ; e ⊢ M° : T` (Figure 16), for the whole language.

use std::rc::Rc;

use lariat_vm::stack::with_room;
use lariat_vm::{Base, Operator};

use super::coercions::is_code_former;
use super::{Checked, Checker, Entry, Known, Violation, abstracted, require, same, violation};
use crate::classifier::{Classifier, HasClassifiers, Mentions};
use crate::pattern::Test;
use crate::term::{Binder, Declaration, Form, Stage, Term};
use crate::types::{Ground, NameHint, Type};

/// Which judgment is being made.
#[derive(Clone, Copy)]
struct Judgment {
    stage: Stage,
    /// For code, the enclosing classifier `e`.
    enclosing: Classifier,
}

const META: Judgment = Judgment { stage: Stage::Meta, enclosing: Classifier::Empty };

impl Checker<'_> {
    pub(super) fn meta(&mut self, term: &Term) -> Checked<Type> {
        self.infer(term, META)
    }

    fn infer(&mut self, term: &Term, at: Judgment) -> Checked<Type> {
        if matches!(term.form, Form::Blame(_)) {
            return Ok(Type::Any);
        }
        let here =
            |violation: Violation| Violation { term: violation.term.or_else(|| Some(term.clone())), ..violation };
        require(term.stage == at.stage, "a term must be at its own stage").map_err(here)?;
        // Finished code is well typed in any scope inside the one where it was checked.
        if let Some(known) = self.known.get(&term.identity())
            && known.under.is_none()
            && (known.enclosing == at.enclosing || term.is_value && self.theta.holds(known.enclosing, at.enclosing))
        {
            return Ok(known.ty.clone());
        }
        let ty = with_room(|| self.shared_form(term, at)).map_err(here)?;
        if term.outermost_free.is_none() {
            self.remember(term, &ty, at, None);
        }
        Ok(ty)
    }

    /// The type of a binder's body. A frame keeps its bodies for many steps, so they are worth remembering too.
    fn body(&mut self, binder: &Binder, body: &Term, at: Judgment) -> Checked<Type> {
        if let Some(Known { ty, enclosing, under: Some(variables), .. }) = self.known.get(&body.identity())
            && Rc::ptr_eq(variables, &binder.variables)
            && *enclosing == at.enclosing
        {
            return Ok(ty.clone());
        }
        let ty = self.under_binder(binder, at, |checker, inner| checker.infer(body, inner))?;
        let has_closed_types =
            binder.variables.iter().all(|variable| variable.ty.mentions() > Mentions::Lexical(binder.id));
        if body.outermost_free == Some(binder.id) && has_closed_types {
            self.remember(body, &ty, at, Some(binder.variables.clone()));
        }
        Ok(ty)
    }

    fn remember(&mut self, term: &Term, ty: &Type, at: Judgment, under: Option<Rc<[Declaration]>>) {
        if !matches!(at.enclosing, Classifier::Rigid(_)) && !self.theta.has_assumptions() {
            let known = Known { _term: term.clone(), ty: ty.clone(), enclosing: at.enclosing, under };
            self.known.insert(term.identity(), known);
        }
    }

    fn check(&mut self, term: &Term, at: Judgment, expected: &Type) -> Checked<Type> {
        same(expected, &self.infer(term, at)?)
    }

    fn check_all(&mut self, terms: &[Term], at: Judgment, expected: &Type) -> Checked<Type> {
        terms.iter().try_fold(expected.clone(), |expected, term| self.check(term, at, &expected))
    }

    /// The type of a term that is used as a `ground`.
    fn eliminate(&mut self, term: &Term, at: Judgment, ground: Ground) -> Checked<Type> {
        let ty = self.infer(term, at)?;
        let fits = ty == Type::Any || ty.ground() == Some(ground);
        if fits { Ok(ty) } else { Err(violation("the subject must have this former", &[&ground.to_type(), &ty])) }
    }

    /// An annotation, which in code must be a static code type.
    fn annotation(&self, ty: &Type, at: Judgment) -> Checked<Type> {
        let is_allowed = at.stage == Stage::Meta && !self.is_reified || is_static_code_type(ty);
        if is_allowed { self.resolve(ty) } else { Err(violation("code must have static code types", &[ty])) }
    }

    /// The rules that both stages have.
    fn shared_form(&mut self, term: &Term, at: Judgment) -> Checked<Type> {
        let [int, boolean, unit] = [Base::Int, Base::Bool, Base::Unit].map(Type::base);
        Ok(match term.view() {
            (Form::Constant(constant), []) => Type::base(constant.base()),
            (Form::Variable { binder, index, .. }, []) => {
                let entry = self.lexical.get(binder).ok_or_else(|| violation("a variable must be in Γ", &[]))?;
                require(entry.stage == at.stage, "a variable must be used at its own stage")?;
                if let (Stage::Code, Some(scope)) = (at.stage, entry.classifier) {
                    self.require_in_scope(scope, at)?;
                }
                entry.types[*index as usize].clone()
            }
            (Form::Primitive(primitive), arguments) => {
                let (parameters, result) = primitive.signature(self.symbols);
                let result = self.annotation(&Type::of_data(result), at)?;
                let ty = parameters.iter().rfold(result, |result, &ty| Type::function(Type::of_data(ty), result));
                arguments.iter().try_fold(ty, |ty, argument| self.apply(&ty, argument, at))?
            }
            (Form::Lambda(x), [body]) => {
                let result = self.body(x, body, at)?;
                Type::function(self.resolve(&x.variables[0].ty)?, result)
            }
            (Form::Apply, [function, argument]) => {
                let function = self.eliminate(function, at, Ground::Function)?;
                self.apply(&function, argument, at)?
            }
            (Form::Let(binder), [value, body]) => {
                let subject = self.infer(value, at)?;
                self.arm(binder, subject, body, at)?
            }
            (Form::LetRec(binder), [functions @ .., body]) => self.under_binder(binder, at, |checker, inner| {
                checker.recursive_functions(binder, functions, inner)?;
                checker.infer(body, inner)
            })?,
            (Form::Sequence, [first, next]) => self.infer(first, at).and_then(|_| self.infer(next, at))?,
            (Form::If, [condition, branches @ ..]) => {
                self.check(condition, at, &boolean)?;
                self.check_all(branches, at, &Type::Any)?
            }
            (Form::For(i), [bounds @ .., body]) => {
                same(&self.check_all(bounds, at, &int)?, &i.variables[0].ty)?;
                self.body(i, body, at).map(|_| unit)?
            }
            (Form::While, [condition, body]) => {
                self.check(condition, at, &boolean)?;
                self.infer(body, at).map(|_| unit)?
            }
            (Form::And | Form::Or, operands) => self.check_all(operands, at, &boolean)?,
            (Form::Binary(operator, base), operands) => self.operation(*operator, *base, operands, at)?,
            (Form::Negate(base), operand) => self.operation(Operator::Subtract, *base, operand, at)?,
            (Form::Tuple, components) => {
                let parts = components.iter().map(|component| self.infer(component, at)).collect::<Checked<_>>()?;
                Type::formed(Ground::Tuple(components.len()), parts)
            }
            (Form::Array(element), values) => self.container(Ground::Array, &element.ty, values, at)?,
            (Form::NewArray(element), [length, value @ ..]) => {
                self.check(length, at, &int)?;
                self.container(Ground::Array, &element.ty, value, at)?
            }
            (Form::Ref(element), value) => self.container(Ground::Ref, &element.ty, value, at)?,
            (Form::Length, [array]) => self.eliminate(array, at, Ground::Array).map(|_| int)?,
            (Form::Index | Form::SetIndex, [array, index, stored @ ..]) => {
                self.check(index, at, &int)?;
                self.access(Ground::Array, array, stored.first(), at)?
            }
            (Form::Deref | Form::Assign, [cell, stored @ ..]) => self.access(Ground::Ref, cell, stored.first(), at)?,
            (Form::Show, [value]) => self.infer(value, at).map(|_| Type::base(Base::String))?,
            (Form::Print, [value]) => self.infer(value, at).map(|_| unit)?,
            _ if self.is_reified => return Err(violation("reified code must have only the forms of code", &[])),
            _ if at.stage == Stage::Code => self.code_form(term, at)?,
            _ => self.meta_form(term)?,
        })
    }

    fn code_form(&mut self, term: &Term, at: Judgment) -> Checked<Type> {
        match term.view() {
            (Form::Global(scope, index), []) => {
                self.require_in_scope(Classifier::Global(*scope), at)?;
                Ok(self.scopes[*scope].variables[*index as usize].ty.clone())
            }
            (Form::Splice, [value]) => {
                let code = self.check(value, META, &Type::code(Type::Any, Some(at.enclosing)))?;
                require(is_static_code_type(code.part(0)), "⊢splice: the code must have a static type")?;
                Ok(code.part(0).clone())
            }
            _ => Err(violation("code must have only the forms of code", &[])),
        }
    }

    fn meta_form(&mut self, term: &Term) -> Checked<Type> {
        let (unknown, closed) = (&Type::Unknown, |ty: Type| Type::code(ty, Some(Classifier::Empty)));
        Ok(match term.view() {
            (Form::Cast(coercion), [inner]) => self.meta(inner).and_then(|source| self.cast(coercion, &source))?,
            (Form::Address(address), []) => self.heap[*address].ty.clone(),
            (Form::Member(index), [group]) => self.meta(group)?.part(*index as usize).clone(),
            (Form::Group(binder), functions) => self.under_binder(binder, META, |checker, inner| {
                let types = checker.recursive_functions(binder, functions, inner)?;
                Ok(Type::formed(Ground::Tuple(types.len()), types))
            })?,
            (Form::DynamicBinary(operator), operands) => match (self.check_all(operands, META, unknown)?, operator) {
                (_, Operator::Concatenate) => Type::base(Base::String),
                _ if operator.is_comparison() => Type::base(Base::Bool),
                (unknown, _) => unknown,
            },
            (Form::DynamicNegate | Form::DynamicDischarge | Form::CloseResult, [value]) => {
                self.check(value, META, unknown)?
            }
            (Form::Construct(constructor), field) => {
                let (variant, expected) = self.constructor(*constructor, !field.is_empty())?;
                self.check_all(field, META, &expected.unwrap_or(Type::Any)).map(|_| variant)?
            }
            (Form::Match, [subject, arms @ ..]) => {
                let subject = self.meta(subject)?;
                arms.iter().try_fold(Type::Any, |result, arm| match arm.view() {
                    (Form::Arm(binder), [body]) => same(&result, &self.arm(binder, subject.clone(), body, META)?),
                    _ => Err(violation("a match must have only arms", &[])),
                })?
            }
            (Form::ClassifierLambda(alpha), [body]) => self.under_binder(alpha, META, |checker, inner| {
                let body = abstracted(&checker.meta(body)?, inner.enclosing);
                Ok(Type::formed(Ground::Forall(NameHint(None)), vec![body]))
            })?,
            (Form::Instantiate(e), [subject]) => {
                let e = self.resolve(e)?;
                self.eliminate(subject, META, Ground::Forall(NameHint(None)))?.part(0).instantiate(e)
            }
            (Form::Assume(lower, upper), [body]) => {
                let (lower, upper) = (self.resolve(lower)?, self.resolve(upper)?);
                self.theta.assume(lower, upper);
                let body = self.meta(body)?;
                self.theta.retract();
                Type::formed(Ground::Constraint(lower, upper), vec![body])
            }
            (Form::Discharge, [subject]) => match self.meta(subject)? {
                Type::Any => Type::Any,
                ty if matches!(ty.ground(), Some(Ground::Constraint(e1, e2)) if self.theta.holds(e1, e2)) => {
                    ty.part(0).clone()
                }
                ty => return Err(violation("⊢sub-elim: Γ must justify the subject's constraint", &[&ty])),
            },
            (Form::Quote(e), [code]) => {
                let enclosing = self.resolve(e)?;
                Type::code(self.infer(code, Judgment { stage: Stage::Code, enclosing })?, Some(enclosing))
            }
            (Form::Here(binder) | Form::Innermost(binder), [parts @ .., body]) => {
                self.star_quote(binder, parts, body)?
            }
            (Form::InScope, [code]) => self.check(code, META, &Type::code(Type::Any, None))?,
            (Form::Lift(base), [value]) => closed(self.check(value, META, &Type::base(*base))?),
            (Form::DynamicLift, [value]) => closed(self.check(value, META, unknown)?),
            (Form::Run, [code]) => self.check(code, META, &closed(Type::Any))?.part(0).clone(),
            _ => return Err(violation("a meta term must have only meta forms", &[])),
        })
    }

    fn require_in_scope(&self, scope: Classifier, at: Judgment) -> Checked<()> {
        require(self.theta.holds(scope, at.enclosing), "⊢code-var: a variable's scope must enclose its use")
    }

    /// Checks `inside` with a binder in Γ: *⊢meta-abs*, *⊢ec-abs*, *⊢code-abs* and *⊢code-abs-val*. It is given the
    /// binder's classifier as the enclosing one.
    fn under_binder(
        &mut self,
        binder: &Binder,
        at: Judgment,
        inside: impl FnOnce(&mut Self, Judgment) -> Checked<Type>,
    ) -> Checked<Type> {
        if let Some(scope) = binder.opened() {
            let parent = self.scopes[scope].parent;
            require(self.theta.holds(parent, at.enclosing), "⊢code-abs-val: a binder's parent must enclose it")?;
            return inside(self, Judgment { enclosing: Classifier::Global(scope), ..at });
        }
        require(at.stage == Stage::Meta || binder.classifier.is_some(), "a code binder must open a scope")?;
        require(!self.is_reified || binder.classifier.is_none(), "reified code must have no classifiers")?;
        let parent = if at.stage == Stage::Code { at.enclosing } else { Classifier::Empty };
        let classifier = binder.classifier.map(|_| self.theta.bind(parent));
        // The variables' types may mention the classifier.
        let shadowed = self.lexical.insert(binder.id, Entry { classifier, types: Vec::new(), stage: at.stage });
        let types =
            binder.variables.iter().map(|variable| self.annotation(&variable.ty, at)).collect::<Checked<_>>()?;
        self.lexical.insert(binder.id, Entry { classifier, types, stage: at.stage });
        let ty = inside(self, Judgment { enclosing: classifier.unwrap_or(at.enclosing), ..at })?;
        match shadowed {
            Some(outer) => self.lexical.insert(binder.id, outer),
            None => self.lexical.remove(&binder.id),
        };
        if classifier.is_some() {
            self.theta.unbind();
        }
        Ok(ty)
    }

    fn apply(&mut self, function: &Type, argument: &Term, at: Judgment) -> Checked<Type> {
        self.check(argument, at, function.part(0)).map(|_| function.part(1).clone())
    }

    fn operation(&mut self, operator: Operator, base: Base, operands: &[Term], at: Judgment) -> Checked<Type> {
        require(operator.operand_types().contains(&base), "an operator must be defined on its operands' type")?;
        let operand = self.check_all(operands, at, &Type::base(base))?;
        Ok(if operator.is_comparison() { Type::base(Base::Bool) } else { operand })
    }

    fn container(&mut self, ground: Ground, element: &Type, values: &[Term], at: Judgment) -> Checked<Type> {
        let element = self.annotation(element, at)?;
        Ok(Type::formed(ground, vec![self.check_all(values, at, &element)?]))
    }

    /// A read, or a write of `stored`.
    fn access(&mut self, ground: Ground, container: &Term, stored: Option<&Term>, at: Judgment) -> Checked<Type> {
        let element = self.eliminate(container, at, ground)?.part(0).clone();
        match stored {
            Some(value) => self.check(value, at, &element).map(|_| Type::base(Base::Unit)),
            None => Ok(element),
        }
    }

    fn recursive_functions(&mut self, binder: &Binder, functions: &[Term], at: Judgment) -> Checked<Vec<Type>> {
        let check = |(variable, function): (&Declaration, &Term)| {
            let form = &function.uncoerced().form;
            let is_delayed = matches!(form, Form::Lambda(_) | Form::ClassifierLambda(_) | Form::Assume(..));
            // In code, a splice in the function's body may have failed.
            require(is_delayed || matches!(form, Form::Blame(_)), "`let rec` must bind functions")?;
            self.check(function, at, &self.resolve(&variable.ty)?)
        };
        binder.variables.iter().zip(functions).map(check).collect()
    }

    /// `Here` and `Innermost`, whose classifier is unknown until run time and so must not escape.
    fn star_quote(&mut self, binder: &Binder, parts: &[Term], body: &Term) -> Checked<Type> {
        let found = parts.iter().map(|part| self.check(part, META, &Type::code(Type::Any, None)));
        let found = found.collect::<Checked<Vec<_>>>()?;
        self.under_binder(binder, META, |checker, inner| {
            for (variable, part) in binder.variables.iter().zip(&found) {
                same(&checker.resolve(&variable.ty)?, &Type::code(part.part(0).clone(), Some(inner.enclosing)))?;
            }
            checker.check(body, META, &Type::code(Type::Any, None))
        })
    }

    /// A `let` or one arm of a `match`.
    fn arm(&mut self, binder: &Binder, subject: Type, body: &Term, at: Judgment) -> Checked<Type> {
        let (mut pending, mut variables) = (vec![subject], binder.variables.iter());
        let malformed = || violation("a pattern must have each of its parts", &[]);
        for test in binder.pattern.iter().flat_map(|pattern| &pattern.0) {
            let subject = pending.pop().ok_or_else(malformed)?;
            let is_meta = at.stage == Stage::Meta && !self.is_reified;
            let expected = match test {
                Test::Wildcard => Type::Any,
                Test::Variable => self.resolve(&variables.next().ok_or_else(malformed)?.ty)?,
                Test::Constant(constant) => Type::base(constant.base()),
                Test::Tuple(width) => {
                    let tuple = same(&Type::formed(Ground::Tuple(*width), vec![Type::Any; *width]), &subject)?;
                    pending.extend((0..*width).rev().map(|index| tuple.part(index).clone()));
                    continue;
                }
                Test::Constructor { constructor, has_field } if is_meta => {
                    let (variant, field) = self.constructor(*constructor, *has_field)?;
                    pending.extend(field);
                    variant
                }
                Test::Project(projection) if is_meta => {
                    pending.push(projection.to.to_type());
                    Type::Unknown
                }
                _ => return Err(violation("code must have only the patterns of code", &[])),
            };
            same(&expected, &subject)?;
        }
        self.body(binder, body, at)
    }
}

fn is_static_code_type(ty: &Type) -> bool {
    match ty {
        Type::Formed(formed) => {
            is_code_former(formed.ground) && with_room(|| formed.parts.iter().all(is_static_code_type))
        }
        Type::Any => true,
        Type::Unknown => false,
    }
}
