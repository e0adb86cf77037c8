//! `Γ; Σ ⊢ M : Â` and `Γ; Σ; e ⊢ M° : T` (Figure 16), for the whole language.

use std::cell::Cell;
use std::rc::Rc;

use lariat_compiler::cc::{Class, Overloaded};
use lariat_compiler::foreign::Foreign;
use lariat_compiler::symbols::{ConstructorId, Name};
use lariat_vm::stack::with_room;
use lariat_vm::{Base, Operator};

use super::{Checked, Checker, Entry, Judgment, Known, META, Violation, abstracted, require, same, violation};
use crate::classifier::{Classifier, HasClassifiers, Mentions};
use crate::term::{Binder, Declaration, Form, Stage, Term};
use crate::types::{Ground, NameHint, Type};

impl Checker<'_> {
    pub(super) fn meta(&mut self, term: &Term) -> Checked<Type> {
        self.infer(term, META)
    }

    pub(super) fn infer(&mut self, term: &Term, at: Judgment) -> Checked<Type> {
        if matches!(term.form, Form::Blame(_)) {
            return Ok(Type::Any);
        }
        let here =
            |violation: Violation| Violation { term: violation.term.or_else(|| Some(term.clone())), ..violation };
        require(term.stage == at.stage, "a term must be at its own stage").map_err(here)?;
        // *⊢code-abs-val* asks that a binder's parent enclose it. An exact tag may lie outside that parent, so finished
        // code has the weaker premise that this one exists to give: the scope of each free variable encloses it.
        let is_finished = at.stage == Stage::Code && term.is_value;
        if is_finished && !at.is_in_scope {
            let mut free = term.free_variables().iter();
            free.try_for_each(|variable| self.require_in_scope(Classifier::Global(variable.scope), at))
                .map_err(here)?;
        }
        let at = Judgment { is_in_scope: is_finished, ..at };
        if let Some(known) = self.known.get(&term.identity())
            && known.under.is_none()
            && (known.enclosing == at.enclosing || is_finished)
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
    pub(super) fn body(&mut self, binder: &Binder, body: &Term, at: Judgment) -> Checked<Type> {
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
        // What holds a late type depends on θ, which differs between two evaluations of a quote.
        let is_late = term.holds_late
            || !ty.extent().is_decided
            || under.iter().flat_map(|it| it.iter()).any(|it| !it.ty.extent().is_decided);
        if !matches!(at.enclosing, Classifier::Rigid(_)) && !self.theta.has_assumptions() && !is_late {
            let known = Known { _term: term.clone(), ty: ty.clone(), enclosing: at.enclosing, under };
            self.known.insert(term.identity(), known);
        }
    }

    pub(super) fn check(&mut self, term: &Term, at: Judgment, expected: &Type) -> Checked<Type> {
        same(expected, &self.infer(term, at)?)
    }

    pub(super) fn check_all(&mut self, terms: &[Term], at: Judgment, expected: &Type) -> Checked<Type> {
        terms.iter().try_fold(expected.clone(), |expected, term| self.check(term, at, &expected))
    }

    /// The type of a term that is used as a `ground`.
    pub(super) fn eliminate(&mut self, term: &Term, at: Judgment, ground: Ground) -> Checked<Type> {
        let ty = self.infer(term, at)?;
        let fits = ty == Type::Any || ty.ground() == Some(ground);
        if fits { Ok(ty) } else { Err(violation("the subject must have this former", &[&ground.to_type(), &ty])) }
    }

    /// An annotation, which in code must be a static code type.
    pub(super) fn annotation(&self, ty: &Type, at: Judgment) -> Checked<Type> {
        let is_allowed = at.stage == Stage::Meta && !self.is_reified || self.declared().is_code_type(ty);
        if is_allowed {
            self.resolve(&self.late.apply(ty))
        } else {
            Err(violation("code must have static code types", &[ty]))
        }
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
                let ty = self.annotation(&Type::of_primitive(*primitive, self.symbols), at)?;
                arguments.iter().try_fold(ty, |ty, argument| self.apply(&ty, argument, at))?
            }
            (Form::Lambda(x), [body]) => {
                let result = self.body(x, body, at)?;
                Type::function(self.annotation(&x.variables[0].ty, at)?, result)
            }
            (Form::Apply, [function, argument]) => {
                let function = self.eliminate(function, at, Ground::Function)?;
                self.apply(&function, argument, at)?
            }
            (Form::Let(binder), [value, body]) => {
                let subject = self.infer(value, at)?;
                self.pattern(binder, &subject, at)?;
                self.body(binder, body, at)?
            }
            (Form::Match, [subject, arms @ ..]) => {
                let subject = self.infer(subject, at)?;
                arms.iter().try_fold(Type::Any, |result, arm| same(&result, &self.arm(arm, &subject, at)?))?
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
            (Form::Array(element), values) => self.container(Ground::Array, element, values, at)?,
            (Form::NewArray(element), [length, value @ ..]) => {
                self.check(length, at, &int)?;
                self.container(Ground::Array, element, value, at)?
            }
            (Form::Ref(element), value) => self.container(Ground::Ref, element, value, at)?,
            (Form::Length, [array]) => self.eliminate(array, at, Ground::Array).map(|_| int)?,
            (Form::Index | Form::SetIndex, [array, index, stored @ ..]) => {
                self.check(index, at, &int)?;
                self.access(Ground::Array, array, stored.first(), at)?
            }
            (Form::Deref | Form::Assign, [cell, stored @ ..]) => self.access(Ground::Ref, cell, stored.first(), at)?,
            (Form::Show, [value]) => self.infer(value, at).map(|_| Type::base(Base::String))?,
            (Form::Print, [value]) => self.infer(value, at).map(|_| unit)?,
            (Form::Overloaded(operation, ty), operands) => {
                let ty = self.annotation(ty, at)?;
                require(self.is_in_class(&ty, class_of(*operation)), "an operation must take its operands' type")?;
                self.check_all(operands, at, &ty)?.result_of(*operation)
            }
            (Form::Abort(builtin, ty), [argument]) => {
                self.apply(&Type::of_primitive(Foreign::Builtin(*builtin), self.symbols), argument, at)?;
                self.annotation(ty, at)?
            }
            (Form::Construct(constructor), content) => {
                let (variant, expected) = self.constructor(*constructor, !content.is_empty(), at)?;
                self.check_all(content, at, &expected.unwrap_or(Type::Any)).map(|_| variant)?
            }
            (Form::Record(record, names), values) => {
                let fields = self.symbols.fields(*record);
                let is_whole = fields.len() == names.len() && { fields }.all(|field| names.contains(&field.name));
                require(is_whole, "a record must have each of its fields once")?;
                let ty = self.annotation(&Ground::Variant(*record).to_type(), at)?;
                self.field_values(ty, names.iter().copied(), values, at)?
            }
            (Form::Field(ty, name), [record]) => {
                let ty = self.check(record, at, &self.annotation(ty, at)?)?;
                self.field(&ty, *name)?
            }
            (Form::Update(ty, names), [record, values @ ..]) => {
                let ty = self.check(record, at, &self.annotation(ty, at)?)?;
                self.field_values(ty, names.iter().map(|&(name, _)| name), values, at)?
            }
            _ if self.is_reified => return Err(violation("reified code must have only the forms of code", &[])),
            _ if at.stage == Stage::Code => self.code_form(term, at)?,
            _ => self.meta_form(term)?,
        })
    }

    fn meta_form(&mut self, term: &Term) -> Checked<Type> {
        let unknown = &Type::Unknown;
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
            _ => self.staging_form(term)?,
        })
    }

    pub(super) fn require_in_scope(&self, scope: Classifier, at: Judgment) -> Checked<()> {
        require(self.theta.holds(scope, at.enclosing), "⊢code-var: a variable's scope must enclose its use")
    }

    /// Checks `inside` with a binder in Γ: *⊢meta-abs*, *⊢ec-abs*, *⊢code-abs* and *⊢code-abs-val*. It is given the
    /// binder's classifier as the enclosing one.
    pub(super) fn under_binder(
        &mut self,
        binder: &Binder,
        at: Judgment,
        inside: impl FnOnce(&mut Self, Judgment) -> Checked<Type>,
    ) -> Checked<Type> {
        if let Some(scope) = binder.opened() {
            let parent = self.scopes[scope].parent;
            let is_enclosed = at.is_in_scope || self.theta.holds(parent, at.enclosing);
            require(is_enclosed, "⊢code-abs-val: a binder's parent must enclose it")?;
            return inside(self, Judgment { enclosing: Classifier::Global(scope), ..at });
        }
        let needs_scope = at.stage == Stage::Code && !binder.variables.is_empty();
        require(!needs_scope || binder.classifier.is_some(), "a code binder must open a scope")?;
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

    /// The types of a constructor's values and of its field.
    pub(super) fn constructor(
        &self,
        id: ConstructorId,
        has_field: bool,
        at: Judgment,
    ) -> Checked<(Type, Option<Type>)> {
        let field = self.declared().content(id);
        require(field.is_some() == has_field, "a constructor must have a field just if it declares one")?;
        Ok((self.annotation(&Ground::Variant(self.declared().variant_of(id)).to_type(), at)?, field))
    }

    /// The type of a field of a record, of ★, or of a late type that is asked to have it.
    pub(super) fn field(&self, record: &Type, name: Name) -> Checked<Type> {
        let found = match record {
            Type::Unknown | Type::Any => Some(record.clone()),
            Type::Late(late) => {
                let mut fields = self.late.demand(*late).into_iter().flat_map(|demand| &demand.fields);
                fields.find(|(other, _)| *other == name).map(|(_, ty)| self.late.apply(ty))
            }
            Type::Formed(_) => record.variant().and_then(|record| self.declared().field(record, name)),
        };
        found.ok_or_else(|| violation("the record must have the field", &[record]))
    }

    fn field_values(
        &mut self,
        ty: Type,
        names: impl Iterator<Item = Name>,
        values: &[Term],
        at: Judgment,
    ) -> Checked<Type> {
        names.zip(values).try_for_each(|(name, value)| self.check(value, at, &self.field(&ty, name)?).map(drop))?;
        Ok(ty)
    }

    /// A late type in it must be asked to lie in the class.
    fn is_in_class(&self, ty: &Type, class: Class) -> bool {
        let is_asked = Cell::new(true);
        ty.replace_late(&|late| {
            is_asked.update(|all| all && self.late.demand(late).is_some_and(|demand| demand.class >= class));
            Type::Any
        });
        is_asked.get() && self.declared().is_in_class(ty, class)
    }

    fn recursive_functions(&mut self, binder: &Binder, functions: &[Term], at: Judgment) -> Checked<Vec<Type>> {
        let check = |(variable, function): (&Declaration, &Term)| {
            let form = &function.uncoerced().form;
            let is_delayed = matches!(form, Form::Lambda(_) | Form::ClassifierLambda(_) | Form::Assume(..));
            // In code, a splice in the function's body may have failed.
            require(is_delayed || matches!(form, Form::Blame(_)), "`let rec` must bind functions")?;
            self.check(function, at, &self.annotation(&variable.ty, at)?)
        };
        binder.variables.iter().zip(functions).map(check).collect()
    }
}

fn class_of(operation: Overloaded) -> Class {
    match operation {
        Overloaded::Operator(Operator::Equal | Operator::NotEqual) | Overloaded::Compare | Overloaded::Hash => {
            Class::Equality
        }
        Overloaded::Operator(operator) if operator.is_comparison() => Class::Order,
        Overloaded::Min | Overloaded::Max => Class::Order,
        Overloaded::Operator(_) | Overloaded::Negate | Overloaded::Abs => Class::Number,
    }
}
