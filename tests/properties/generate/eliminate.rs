//! Uses of values: a path of calls, reads and instantiations from a variable to a term of the wanted type.

use lariat_vm::Base;

use super::declarations::{Field, Use};
use super::environment::{Home, Variable};
use super::hierarchy::Evidence;
use super::introduce::ARRAY_LENGTH;
use super::terms::Typed;
use super::types::{Classifier, Former, Type};
use super::{Generator, atom, form};

#[derive(Clone)]
enum Step {
    Apply,
    Read,
    Index,
    Component(usize),
    Field(Field),
    Instantiate(Classifier),
    Discharge,
}

impl Step {
    fn result(&self, subject: &Type) -> Type {
        match *self {
            Step::Apply => subject.part(1),
            Step::Read | Step::Index | Step::Discharge => subject.part(0),
            Step::Component(index) => subject.part(index),
            Step::Field(ref field) if subject.is_unknown() => field.ty.hidden(),
            Step::Field(ref field) => field.ty.clone(),
            Step::Instantiate(classifier) => subject.instantiate(classifier),
        }
    }
}

impl Generator {
    /// Something to do with a value of this type. `scope` is a promising classifier.
    fn step(&mut self, subject: &Type, scope: Classifier) -> Option<Step> {
        match subject.former() {
            // Arguments need a budget.
            Former::Function => (!self.is_exhausted()).then_some(Step::Apply),
            Former::Ref => Some(Step::Read),
            Former::Array => Some(Step::Index),
            Former::Tuple => Some(Step::Component(self.dice.below(subject.layer().1.len()))),
            Former::Forall => {
                Some(Step::Instantiate(if self.dice.percent(70) { self.named(scope) } else { self.any_classifier() }))
            }
            Former::Constraint(lower, upper) => {
                let holds = self.surroundings.hierarchy.encloses(lower, upper, Evidence::Expected);
                (holds || self.slips(20)).then_some(Step::Discharge)
            }
            Former::Declared(_) => Some(Step::Field(self.dice.pick(&self.declared.fields(&subject.precise())?))),
            Former::Base(_) | Former::Code(_) => None,
        }
    }

    /// A use of some variable whose type passes the test.
    pub(super) fn reach(&mut self, scope: Classifier, test: &dyn Fn(&Self, &Type) -> bool) -> Option<Typed> {
        let mut paths = Vec::new();
        for index in self.usable_variables() {
            let (mut ty, mut steps) = (self.variables[index].ty.clone(), Vec::new());
            loop {
                if test(self, &ty) {
                    paths.push((index, steps));
                    break;
                }
                let Some(step) = self.step(&ty, scope) else { break };
                ty = step.result(&ty);
                steps.push(step);
            }
        }
        let (index, steps) = self.dice.pick_recent(&paths)?;
        Some(self.follow(self.variables[index].clone().into(), &steps))
    }

    pub(super) fn variable(&mut self, want: &Type) -> Option<Typed> {
        if self.is_quoted()
            && self.dice.percent(15)
            && let Some(lifted) = self.lifted_variable(want)
        {
            return Some(lifted);
        }
        let scope = if let Former::Code(tag) = want.former() { tag.classifier } else { self.surroundings.here };
        self.reach(scope, &|this, ty| this.surroundings.hierarchy.converts(ty, want, Evidence::Expected))
    }

    fn lifted_variable(&mut self, want: &Type) -> Option<Typed> {
        if !self.declared.allow(want, Use::Mentioned) {
            return None;
        }
        let lifts = |it: &&Variable| it.home == Home::Meta && it.ty.precise() == *want && it.text.starts_with('x');
        let variables: Vec<&Variable> = self.variables.iter().filter(lifts).collect();
        let lifted = Typed::from(self.dice.pick_recent(&variables)?.clone());
        let needs_type = lifted.ty != *want && !self.may_be_late();
        Some(if needs_type { lifted.annotated(want.clone()) } else { Typed { ty: want.clone(), ..lifted } })
    }

    /// Uses a recent variable, most often as far as its type allows.
    pub(super) fn exercise(&mut self) -> Option<Typed> {
        let usable = self.usable_variables();
        let variable = self.variables[self.dice.pick_recent(&usable)?].clone();
        Some(self.use_up(variable.into()))
    }

    pub(super) fn use_up(&mut self, head: Typed) -> Typed {
        let (mut ty, mut steps) = (head.ty.clone(), Vec::new());
        while !self.dice.percent(8)
            && let Some(step) = self.step(&ty, self.surroundings.here)
        {
            ty = step.result(&ty);
            steps.push(step);
        }
        self.follow(head, &steps)
    }

    /// Makes a value that holds or gives a `want`, and takes that out again.
    pub(super) fn wrapped_and_unwrapped(&mut self, want: &Type) -> Typed {
        let (mut ty, mut steps) = (want.clone(), Vec::new());
        for _ in 0..self.dice.within(1..=3) {
            let (scope, staged) = (self.any_classifier(), self.is_meta() && self.style.staging > 0);
            let (step, outer) = match self.dice.below(if staged { 9 } else { 7 }) {
                0..4 => (Step::Apply, Former::Function.of([self.any_type(), ty])),
                4 => (Step::Read, Former::Ref.of([ty])),
                5 => (Step::Index, Former::Array.of([ty])),
                6 => (Step::Component(1), Former::Tuple.of([self.any_type(), ty])),
                7 => (Step::Instantiate(scope), ty.generalise(scope)),
                _ => (Step::Discharge, Former::Constraint(self.enclosing(scope), scope).of([ty])),
            };
            steps.insert(0, step);
            ty = outer;
        }
        let head = self.exact(&ty);
        self.follow(head, &steps)
    }

    fn enclosing(&mut self, scope: Classifier) -> Classifier {
        let other = self.any_classifier();
        if self.surroundings.hierarchy.encloses(other, scope, Evidence::Expected) { other } else { scope }
    }

    fn follow(&mut self, head: Typed, steps: &[Step]) -> Typed {
        let depth = self.depth;
        self.depth = depth.saturating_sub(1);
        let term = steps.iter().fold(head, |subject, step| {
            let subject = self.perhaps_cast(subject);
            self.take(step, subject)
        });
        self.depth = depth;
        term
    }

    pub(super) fn perhaps_cast(&mut self, subject: Typed) -> Typed {
        if !self.is_meta() || !self.dice.percent(12) {
            return subject;
        }
        let view = self.view(&subject.ty);
        self.converted(subject, &view)
    }

    fn take(&mut self, step: &Step, mut subject: Typed) -> Typed {
        if let Former::Constraint(lower, upper) = subject.ty.former()
            && !self.surroundings.hierarchy.encloses(lower, upper, Evidence::Proved)
        {
            subject = subject.annotated(subject.ty.hidden());
        }
        let Typed { text, ty } = subject;
        let text = match *step {
            Step::Apply if self.dice.percent(8) => format!("{} |> {text}", self.checked(&ty.part(0))),
            Step::Field(ref field) => format!("{text}.{}", field.name),
            Step::Apply => format!("{text} {}", self.checked(&ty.part(0))),
            Step::Read => format!("!{text}"),
            Step::Index => format!("{text}.({})", self.index()),
            Step::Component(index) => {
                let mut names = vec!["_"; ty.layer().1.len()];
                names[index] = "part";
                format!("let ({}) = {text} in part", names.join(", "))
            }
            Step::Instantiate(classifier) => format!("{text}[{classifier}]"),
            Step::Discharge => format!("{text} @"),
        };
        Typed::form(text, step.result(&ty))
    }

    pub(super) fn index(&mut self) -> String {
        if !self.is_exhausted() && self.dice.percent(25) {
            let any = self.checked(&Base::Int.into());
            return form(format!("({any} % {ARRAY_LENGTH} + {ARRAY_LENGTH}) % {ARRAY_LENGTH}"));
        }
        let index = self.dice.below(ARRAY_LENGTH);
        self.usually(index)
    }
}

impl From<Variable> for Typed {
    fn from(variable: Variable) -> Typed {
        Typed { text: atom(variable.text), ty: variable.ty }
    }
}
