//! Patterns and `match`.

use lariat_vm::Base;

use super::introduce::constructor_name;
use super::terms::Typed;
use super::types::{Former, Type};
use super::{Generator, atom};

impl Generator {
    pub(super) fn variable_pattern(&mut self, ty: Type) -> String {
        let name = self.fresh_name('x');
        self.declare(&name, ty);
        name
    }

    pub(super) fn irrefutable_pattern(&mut self, ty: &Type) -> String {
        match ty.former() {
            Former::Tuple if self.dice.percent(85) => self.tuple_pattern(ty, Self::irrefutable_pattern),
            _ if self.dice.percent(15) => "_".to_owned(),
            _ => self.variable_pattern(ty.clone()),
        }
    }

    fn tuple_pattern(&mut self, ty: &Type, part: fn(&mut Self, &Type) -> String) -> String {
        format!("({})", ty.parts().iter().map(|ty| part(self, ty)).collect::<Vec<_>>().join(", "))
    }

    fn pattern(&mut self, ty: &Type) -> String {
        match ty.former() {
            Former::Tuple if self.dice.percent(90) => self.tuple_pattern(ty, Self::pattern),
            Former::Base(base) if self.dice.percent(40) => {
                let base = if ty.is_unknown() && self.slips(5) { self.dice.pick(&Base::ALL) } else { base };
                format!("({})", self.constant(base))
            }
            Former::Variant(variant) if self.dice.percent(45) => {
                let index = self.dice.below(self.variants[variant].len());
                self.constructor_pattern(variant, index, Self::pattern)
            }
            _ => self.irrefutable_pattern(ty),
        }
    }

    fn constructor_pattern(&mut self, variant: usize, index: usize, inner: fn(&mut Self, &Type) -> String) -> String {
        let name = constructor_name(variant, index);
        match self.variants[variant][index].clone() {
            Some(field) => format!("({name} {})", inner(self, &field)),
            None => name,
        }
    }

    fn subject(&mut self) -> Typed {
        let ty = match self.dice.below(4) {
            0 => return self.any_term(),
            1..3 if !self.variants.is_empty() => Former::Variant(self.dice.below(self.variants.len())).of([]),
            _ => Former::Tuple.of(self.precise_types(2, 1, true)),
        };
        let view = self.view(&ty);
        if self.dice.percent(50) { self.exact(&view) } else { self.term(&view) }
    }

    pub(super) fn matching(&mut self, want: &Type) -> Typed {
        let Typed { text: subject, ty } = self.subject();
        let (mut arms, mut joined) = (String::new(), want.precise());
        let mut arm = |this: &mut Self, pattern: &dyn Fn(&mut Self) -> String| {
            let (pattern, body) = this.scoped(|this| (pattern(this), this.alternative(want)));
            arms += &atom(format!(" | {pattern} -> {}", body.text));
            joined = joined.join(&body.ty);
        };
        let mut is_complete = false;
        if let Former::Variant(variant) = ty.former() {
            let count = self.variants[variant].len();
            for _ in 0..self.dice.below(4) {
                let index = self.dice.below(count);
                arm(self, &|this| this.constructor_pattern(variant, index, Self::pattern));
            }
            let (first, covered) = (self.dice.below(count), count.min(self.dice.within(1..=2 * count)));
            for index in (first..first + covered).map(|index| index % count) {
                arm(self, &|this| this.constructor_pattern(variant, index, Self::irrefutable_pattern));
            }
            is_complete = covered == count;
        } else {
            (0..self.dice.within(1..=3)).for_each(|_| arm(self, &|this| this.pattern(&ty)));
        }
        if !(is_complete || self.style.risk > 0 && self.dice.percent(30)) {
            arm(self, &|this| this.irrefutable_pattern(&ty));
        }
        Typed::form(format!("match {subject} with{arms}"), joined)
    }
}
