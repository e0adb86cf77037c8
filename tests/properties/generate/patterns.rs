//! Patterns and `match`.

use lariat_vm::Base;

use super::declarations::Field;
use super::environment::Variable;
use super::terms::Typed;
use super::types::{Former, Type};
use super::{Generator, atom};

/// How often a second alternative is tried, since it may find no place for a variable.
const ATTEMPTS: usize = 6;

/// Makes the pattern for a part.
type Part<'a> = &'a mut dyn FnMut(&mut Generator, &Type) -> String;

impl Generator {
    pub(super) fn variable_pattern(&mut self, ty: Type) -> String {
        let name = self.fresh_name('x');
        self.declare(&name, ty);
        name
    }

    pub(super) fn is_product(&self, ty: &Type) -> bool {
        ty.former() == Former::Tuple || self.declared.fields(ty).is_some()
    }

    pub(super) fn irrefutable_pattern(&mut self, ty: &Type) -> String {
        if self.is_product(ty) && self.dice.percent(85) {
            self.product_pattern(ty, &mut Self::irrefutable_pattern)
        } else if self.dice.percent(15) {
            "_".to_owned()
        } else {
            self.variable_pattern(ty.clone())
        }
    }

    /// For a tuple or a record.
    pub(super) fn product_pattern(&mut self, ty: &Type, part: Part<'_>) -> String {
        let Some(mut fields) = self.declared.fields(ty) else {
            return format!("({})", ty.parts().iter().map(|ty| part(self, ty)).collect::<Vec<_>>().join(", "));
        };
        self.dice.shuffle(&mut fields);
        fields.truncate(self.dice.within(1..=fields.len()));
        let texts: Vec<String> =
            fields.iter().map(|Field { name, ty }| format!("{name} = {}", part(self, ty))).collect();
        format!("{{ {} }}", texts.join(", "))
    }

    fn constructor_pattern(&mut self, (name, field): &(String, Option<Type>), part: Part<'_>) -> String {
        field.as_ref().map_or(name.clone(), |field| format!("({name} {})", part(self, field)))
    }

    /// A pattern that looks into the value, unless the dice or the type say otherwise.
    fn testing_pattern(&mut self, ty: &Type, part: Part<'_>) -> Option<String> {
        match (ty.former(), self.declared.constructors(ty)) {
            _ if self.is_product(ty) && self.dice.percent(90) => Some(self.product_pattern(ty, part)),
            (Former::Base(base), _) if self.dice.percent(40) => {
                let base = if ty.is_unknown() && self.slips(5) { self.dice.pick(&Base::ALL) } else { base };
                Some(format!("({})", self.constant(base)))
            }
            (_, Some(constructors)) if self.dice.percent(45) => {
                let constructor = self.dice.pick(&constructors);
                Some(self.constructor_pattern(&constructor, part))
            }
            _ => None,
        }
    }

    fn pattern(&mut self, ty: &Type) -> String {
        self.testing_pattern(ty, &mut Self::pattern).unwrap_or_else(|| self.irrefutable_pattern(ty))
    }

    /// A pattern that moves variables from `unbound` to `bound`, at the join of their types.
    fn rebinding_pattern(&mut self, ty: &Type, unbound: &mut Vec<Variable>, bound: &mut Vec<Variable>) -> String {
        if let Some(index) = unbound.iter().position(|variable| variable.ty.precise() == ty.precise()) {
            let variable = unbound.remove(index);
            bound.push(Variable { ty: variable.ty.join(ty), ..variable.clone() });
            return variable.text;
        }
        let pattern = self.testing_pattern(ty, &mut |this, part| this.rebinding_pattern(part, unbound, bound));
        pattern.unwrap_or_else(|| "_".to_owned())
    }

    /// An alternative that binds the variables from `first` on, most often in other places.
    fn other_alternative(&mut self, ty: &Type, first: usize) -> Option<String> {
        (0..ATTEMPTS).find_map(|_| {
            let (mut unbound, mut bound) = (self.variables[first..].to_vec(), Vec::new());
            self.dice.shuffle(&mut unbound);
            let pattern = self.rebinding_pattern(ty, &mut unbound, &mut bound);
            unbound.is_empty().then(|| {
                self.variables.splice(first.., bound);
                pattern
            })
        })
    }

    /// What stands between `|` and `->`. It leaves its variables in scope.
    fn arm_head(&mut self, ty: &Type, pattern: Part<'_>, may_fail: bool) -> String {
        let (outside, first) = (self.surroundings.clone(), self.variables.len());
        let scope = self.open_scope();
        let mut text = pattern(self, ty);
        while self.dice.percent(30)
            && let Some(other) = self.other_alternative(ty, first)
        {
            text = format!("{text} | {other}");
        }
        if self.variables.len() > first {
            text += &scope;
        } else {
            self.surroundings = outside;
        }
        if may_fail && self.dice.percent(30) {
            text += &atom(format!(" if {}", self.checked(&Base::Bool.into())));
        }
        text
    }

    fn subject(&mut self) -> Typed {
        let declared = self.declared.types(|ty| self.is_meta() || self.is_code_type(ty));
        let ty = match self.dice.below(4) {
            0 => return self.any_term(),
            1..3 if !declared.is_empty() => self.dice.pick(&declared),
            _ => Former::Tuple.of(self.precise_types(2, 1, self.is_meta())),
        };
        let view = self.view(&ty);
        if self.dice.percent(50) { self.exact(&view) } else { self.term(&view) }
    }

    pub(super) fn matching(&mut self, want: &Type) -> Typed {
        let Typed { text: subject, ty } = self.subject();
        let (mut arms, mut joined) = (String::new(), want.precise());
        let mut arm = |this: &mut Self, may_fail: bool, pattern: Part<'_>| {
            let (head, body) = this.scoped(|this| (this.arm_head(&ty, pattern, may_fail), this.alternative(want)));
            arms += &atom(format!(" | {head} -> {}", body.text));
            joined = joined.join(&body.ty);
        };
        let mut is_complete = false;
        if let Some(constructors) = self.declared.constructors(&ty) {
            let count = constructors.len();
            for _ in 0..self.dice.below(4) {
                let constructor = self.dice.pick(&constructors);
                arm(self, true, &mut |this, _| this.constructor_pattern(&constructor, &mut Self::pattern));
            }
            let (first, covered) = (self.dice.below(count), count.min(self.dice.within(1..=2 * count)));
            for constructor in constructors.iter().cycle().skip(first).take(covered) {
                arm(self, false, &mut |this, _| this.constructor_pattern(constructor, &mut Self::irrefutable_pattern));
            }
            is_complete = covered == count;
        } else {
            (0..self.dice.within(1..=3)).for_each(|_| arm(self, true, &mut Self::pattern));
        }
        if !(is_complete || self.style.risk > 0 && self.dice.percent(30)) {
            arm(self, false, &mut Self::irrefutable_pattern);
        }
        Typed::form(format!("match {subject} with{arms}"), joined)
    }
}
