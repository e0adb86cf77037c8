//! Applications. A known function gets all its arguments at once, or is inlined; any other is given as many at once
//! as it turns out to take.

use lariat_vm::Span;
use lariat_vm::bytecode::{Abstraction, Constant, Instruction, Operand, Primitive};
use lariat_vm::coercion::{Descriptor, Ground, Middle, Shape};

use super::builtins::Foreign;
use super::functions::Job;
use super::{Bare, Emitter, Hold, Want};
use crate::backend::spine::{Argument, Spine, Step};
use crate::backend::usage::{CoercionId, LambdaId, Local, Role};
use crate::cc::{Term, TermId};

/// The most terms in a function that is inlined, and the deepest nesting of such functions.
const INLINE_SIZE: usize = 48;
const INLINE_DEPTH: usize = 3;
/// The most terms that one call in the source grows to.
const INLINE_SIZE_WITH_CALLEES: usize = 4 * INLINE_SIZE;

/// How many more terms may be inlined, so that bytecode stays in proportion to its source.
pub struct InlineBudget {
    in_unit: usize,
    in_call: usize,
}

impl InlineBudget {
    pub fn for_terms(terms: usize) -> InlineBudget {
        InlineBudget { in_unit: 50_000 + terms, in_call: 0 }
    }

    /// `nested` says that the call is in a function that is itself being inlined.
    fn spend(&mut self, size: usize, nested: bool) -> bool {
        let in_call = if nested { self.in_call } else { INLINE_SIZE_WITH_CALLEES };
        let left = self.in_unit.checked_sub(size).zip(in_call.checked_sub(size));
        left.map(|left| (self.in_unit, self.in_call) = left).is_some()
    }
}

/// A call of a known function, with the casts around the function moved to the arguments and the result (β-cast).
struct KnownCall {
    variable: Local,
    lambda: LambdaId,
    arguments: Vec<(Argument, Option<CoercionId>)>,
    result: Option<CoercionId>,
}

/// Arguments that an unknown function may take at once.
struct Group {
    /// Of the function.
    casts: Vec<CoercionId>,
    /// Each with the check, if any, that what the earlier ones give is a function, and with the place of its call.
    arguments: Vec<(Descriptor, Argument, Span)>,
}

impl<'a> Emitter<'a> {
    pub(super) fn application(&mut self, term: TermId, want: Want) {
        let spine = Spine::of(self.tree, term);
        let (bindings, body) = spine.redex(self.tree);
        let steps = &spine.steps[..];
        if !bindings.is_empty() {
            self.then_apply(&steps[bindings.len()..], want, move |this, want| {
                this.in_scope(this.next_slot(), want, |this, want| {
                    bindings.into_iter().for_each(|(parameter, argument)| this.define(parameter, argument));
                    this.evaluate(body, want);
                });
            });
        } else if let Some((foreign, arguments)) = self.foreign_call(&spine) {
            self.then_apply(&steps[arguments.len()..], want, move |this, want| {
                this.call_foreign(foreign, &arguments, want)
            });
        } else if let Some(call) = self.known_call(&spine) {
            let (taken, span) = (call.arguments.len(), self.tree.span(steps[call.arguments.len() - 1].term));
            self.then_apply(&steps[taken..], want, move |this, want| {
                this.span = span;
                this.under_cast(call.result, want, move |this, want| this.call_known(call, want));
            });
        } else {
            self.then_apply(steps, want, move |this, want| this.evaluate(spine.head, want));
        }
    }

    fn casts_of(&self, step: &Step) -> impl Iterator<Item = CoercionId> + use<'a> {
        let usage = self.usage;
        step.casts(self.tree).into_iter().filter_map(move |cast| usage.cast_of.get(&cast).copied())
    }

    fn foreign_call(&self, spine: &Spine) -> Option<(Foreign, Vec<TermId>)> {
        let foreign = match self.tree[spine.head] {
            Term::Builtin(builtin) => Foreign::Builtin(builtin),
            Term::Host(function) => Foreign::Host(function),
            _ => return None,
        };
        let argument = |step: &Step| match step.argument {
            Argument::Term(term) if self.casts_of(step).next().is_none() => Some(term),
            _ => None,
        };
        Some((foreign, spine.steps.get(..self.arity(foreign))?.iter().map(argument).collect::<Option<_>>()?))
    }

    fn known_call(&mut self, spine: &Spine) -> Option<KnownCall> {
        let Term::Variable(head) = self.tree[spine.head] else { return None };
        let variable = self.usage.variable(head);
        let Role::Function { lambda: id, cast, bare } = self.usage.info(variable).role else { return None };
        let lambda = self.usage.lambda(id);
        // A proxy hides the closure, which only a closed function can do without.
        let steps = spine.steps.get(..lambda.parameters.len()).filter(|_| bare || lambda.is_closed())?;
        let mut around =
            cast.map_or(Some(Descriptor::IDENTITY), |cast| self.compose(Descriptor::IDENTITY, self.descriptor(cast)))?;
        let mut arguments = Vec::new();
        for (index, step) in steps.iter().enumerate() {
            for cast in self.casts_of(step) {
                around = self.compose(around, self.descriptor(cast))?;
            }
            let takes_term = index > 0 || lambda.abstraction == Abstraction::Term;
            let passes = takes_term && self.table.ground(around) == Some(Ground::Function);
            let (argument, result) = match self.table.shape(around) {
                None if passes || around == Descriptor::IDENTITY => (Descriptor::IDENTITY, Descriptor::IDENTITY),
                Some(&Shape::Function { argument, result }) if passes => (argument, result),
                _ => return None,
            };
            arguments.push((step.argument, self.closed_coercion(argument)));
            around = result;
        }
        // A function that ends by injecting its result spares its callers the projection.
        let injection =
            self.usage.cast_of.get(&lambda.body).map(|&cast| self.descriptor(cast)).filter(|cast| cast.has_tail());
        if let Some(ground) = injection.and_then(|cast| self.table.ground(cast)) {
            let known = self.table.hypercoercion(ground, None, Descriptor::IDENTITY, true);
            around = self.checked(known).and_then(|known| self.compose(known, around)).unwrap_or(around);
        }
        Some(KnownCall { variable, lambda: id, arguments, result: self.closed_coercion(around) })
    }

    fn argument(&mut self, argument: Argument, cast: Option<CoercionId>, want: Want) {
        match argument {
            Argument::Term(term) if cast.is_none() => self.evaluate(term, want),
            Argument::Term(term) => self.then(move |this| this.cast(term, cast, want)),
            Argument::Classifier(classifier) => self.then(move |this| this.load_scope(classifier, want)),
            Argument::Discharge => self.then(move |this| this.deliver_constant(Constant::Unit, want)),
        }
    }

    fn hold_arguments(&mut self, arguments: &[(Argument, Option<CoercionId>)], bare: Bare) {
        let assigns =
            |&(argument, _): &(Argument, _)| matches!(argument, Argument::Term(term) if self.may_assign(term));
        let last_assignment = arguments.iter().rposition(assigns).unwrap_or(0);
        for (index, &(argument, cast)) in arguments.iter().enumerate() {
            self.argument(argument, cast, Want::Operand(Hold { bare, lasting: index < last_assignment }));
        }
    }

    fn should_inline(&self, call: &KnownCall) -> bool {
        let lambda = self.usage.lambda(call.lambda);
        // A function's free variables are at hand only in the function that defines it.
        let at_hand = lambda.is_closed() || lambda.parent == Some(self.lambdas[0]);
        let small = lambda.size <= INLINE_SIZE && !lambda.nests && self.lambdas.len() <= INLINE_DEPTH;
        at_hand && small && !lambda.recursive && !self.lambdas.contains(&call.lambda)
    }

    fn call_known(&mut self, call: KnownCall, want: Want) {
        let (size, nested) = (self.usage.lambda(call.lambda).size, self.lambdas.len() > 1);
        if self.should_inline(&call) && self.inline_budget.spend(size, nested) {
            return self.inline(call, want);
        }
        let function = Some(self.function_id(Job::Lambda(call.lambda)));
        let (count, has_closure) = (call.arguments.len(), !self.usage.lambda(call.lambda).is_closed());
        if let Want::Return(cast) = want {
            if has_closure {
                self.load(call.variable, Want::OPERAND);
            }
            self.hold_arguments(&call.arguments, Bare::Never);
            return self.then(move |this| {
                this.cast_on_return(cast);
                let parts = this.take_many(count + usize::from(has_closure));
                this.emit(Instruction::TailCall { function, parts });
            });
        }
        self.emit(Instruction::Frame { slots: if has_closure { 1 } else { 2 } });
        if has_closure {
            self.load(call.variable, Want::Value);
        }
        call.arguments.iter().for_each(|&(argument, cast)| self.argument(argument, cast, Want::Value));
        self.then(move |this| this.produce(Instruction::Call { arguments: count as u32, function }, want));
    }

    /// The body cannot assign the caller's cells, so a parameter may name one's slot.
    fn inline(&mut self, call: KnownCall, want: Want) {
        let (lambda, outer) = (self.usage.lambda(call.lambda), self.activation);
        self.in_scope(self.next_slot(), want, |this, want| {
            this.hold_arguments(&call.arguments, Bare::Allowed);
            this.then(move |this| {
                let held = this.held.split_off(this.held.len() - lambda.parameters.len());
                this.lambdas.push(call.lambda);
                this.activate(this.name_of(call.lambda), Some(this.origin()));
                for (parameter, held) in lambda.parameters.iter().zip(held) {
                    parameter.iter().for_each(|&parameter| this.bind(parameter, held));
                }
            });
            this.evaluate(lambda.body, want);
            this.then(move |this| {
                this.lambdas.pop();
                this.activation = outer;
            });
        });
    }

    fn groups(&self, steps: &[Step]) -> Vec<Group> {
        let mut groups: Vec<Group> = Vec::new();
        for step in steps {
            let casts: Vec<CoercionId> = self.casts_of(step).collect();
            let only_checks =
                |cast: Descriptor| cast.middle() == Middle::Identity && !cast.has_tail() && self.mode.removes_casts();
            let check = match casts[..] {
                [] => Some(Descriptor::IDENTITY),
                [cast] => Some(self.descriptor(cast)).filter(|&cast| only_checks(cast)),
                _ => None,
            };
            let (argument, span) = (step.argument, self.tree.span(step.term));
            match (groups.last_mut(), check, argument) {
                (Some(group), Some(check), Argument::Term(_)) if matches!(group.arguments[0].1, Argument::Term(_)) => {
                    group.arguments.push((check, argument, span));
                }
                _ => groups.push(Group { casts, arguments: vec![(Descriptor::IDENTITY, argument, span)] }),
            }
        }
        groups
    }

    /// Plans `head`, and then applies its value, of which nothing is known, to the steps.
    fn then_apply(&mut self, steps: &[Step], want: Want, head: impl FnOnce(&mut Self, Want) + 'a) {
        let groups = self.groups(steps);
        let Some(last) = groups.len().checked_sub(1) else { return head(self, want) };
        // Each result lands on the start of its frame, which is where the next call's callee belongs.
        let frames = groups.len() - usize::from(matches!(want, Want::Return(_)));
        if frames > 0 {
            self.emit(Instruction::Frame { slots: frames as u32 });
        }
        head(self, Want::OPERAND);
        for (index, group) in groups.into_iter().enumerate() {
            self.then(move |this| this.call_unknown(group, if index == last { want } else { Want::OPERAND }));
        }
    }

    /// The callee is held.
    fn call_unknown(&mut self, group: Group, want: Want) {
        let callee = self.take_held();
        let callee = group.casts.iter().fold(callee, |callee, &cast| self.coerced(callee, cast));
        let count = group.arguments.len();
        let named = matches!(want, Want::Return(_)) && count == 1;
        self.deliver(callee, if named { Want::KEPT } else { Want::Value });
        for (index, &(check, argument, span)) in group.arguments.iter().enumerate() {
            if index > 0 {
                self.then_emit(Instruction::Supply { arguments: index as u32, check });
            }
            self.span = span;
            self.argument(argument, None, if named { Want::OPERAND } else { Want::Value });
        }
        self.then(move |this| match want {
            Want::Return(cast) => {
                this.cast_on_return(cast);
                let parts = if named { this.take_many(2) } else { vec![Operand::Stack; count + 1].into() };
                this.emit(Instruction::TailCall { function: None, parts });
            }
            _ => this.produce(Instruction::Call { arguments: count as u32, function: None }, want),
        });
    }

    pub(super) fn dynamic_discharge(&mut self, subject: TermId, want: Want) {
        if !matches!(want, Want::Return(_)) {
            self.emit(Instruction::Frame { slots: 1 });
        }
        self.primitive(Primitive::CheckConstraint, &[subject], Want::OPERAND);
        let group =
            Group { casts: Vec::new(), arguments: vec![(Descriptor::IDENTITY, Argument::Discharge, self.span)] };
        self.then(move |this| this.call_unknown(group, want));
    }
}
