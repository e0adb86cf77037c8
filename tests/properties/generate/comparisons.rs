//! Equality, order and hashing by content.

use lariat_vm::Base;

use super::declarations::Use;
use super::terms::Typed;
use super::types::{Former, Type};
use super::{Dialect, Generator};

impl Generator {
    /// A precise type of the current stage that allows `purpose`.
    pub(super) fn data_type(&mut self, depth: usize, purpose: Use) -> Type {
        let fits = |ty: &Type| self.declared.allow(ty, purpose) && (self.is_meta() || self.is_code_type(ty));
        let declared = self.declared.types(fits);
        match self.dice.below(8) {
            0..3 if depth > 0 => Former::Tuple
                .of((0..self.dice.width(2)).map(|_| self.data_type(depth - 1, purpose)).collect::<Vec<_>>()),
            3 if depth > 0 && purpose != Use::Mentioned => Former::Array.of([self.data_type(depth - 1, purpose)]),
            4..6 if !declared.is_empty() => self.dice.pick(&declared),
            _ => self.any_base().into(),
        }
    }

    fn ordered_type(&mut self, depth: usize) -> Type {
        if depth > 0 && self.dice.percent(60) {
            return Former::Tuple.of((0..self.dice.width(2)).map(|_| self.ordered_type(depth - 1)).collect::<Vec<_>>());
        }
        self.dice.pick(&[Base::Int, Base::Int, Base::Float, Base::String]).into()
    }

    /// Two operands. Random values mostly differ at once, so some pairs are copies, or have one in front.
    fn compared_pair(&mut self, ty: &Type) -> [String; 2] {
        let (one, other) = (self.view(ty), self.view(ty));
        let left = self.exact(&one);
        let right = if self.dice.percent(30) { self.converted(left.clone(), &other) } else { self.exact(&other) };
        let front = self.dice.percent(25);
        [&left, &right].map(|last| if front { format!("({}, {})", left.text, last.text) } else { last.text.clone() })
    }

    /// The text of a term of type `Bool`.
    pub(super) fn comparison_by_content(&mut self) -> String {
        let (ty, operator) = match self.dice.percent(60) {
            true => (self.data_type(2, Use::Compared), self.dice.pick(&["=", "<>"])),
            false => (self.ordered_type(2), self.dice.pick(&["<", "<=", ">", ">="])),
        };
        let [left, right] = self.compared_pair(&ty);
        format!("{left} {operator} {right}")
    }

    /// The text of a term of type `Int`.
    pub(super) fn compare_or_hash(&mut self) -> String {
        let ty = self.data_type(2, Use::Compared);
        let [left, right] = self.compared_pair(&ty);
        if self.dice.percent(65) { format!("compare {left} {right}") } else { format!("hash {left} % 1000") }
    }

    /// `min`, `max` or `abs`, if one of them takes the type.
    pub(super) fn extremum(&mut self, want: &Type) -> Option<Typed> {
        let is_unordered =
            |former| !matches!(former, Former::Tuple | Former::Base(Base::Int | Base::Float | Base::String));
        if want.holds(is_unordered) {
            return None;
        }
        let is_number = matches!(want.former(), Former::Base(Base::Int | Base::Float));
        let (name, arity) = self.dice.pick(&[("min", 2), ("max", 2), ("abs", 1)][..2 + usize::from(is_number)]);
        let view = self.view(want);
        let operands = (0..arity).map(|_| self.exact(&view).text).collect::<Vec<_>>().join(" ");
        Some(match self.is_meta() && self.dialect == Dialect::Gradual && self.dice.percent(20) {
            true => Typed::form(format!("let passed = {name} in passed {operands}"), want.hidden()),
            false => Typed::form(format!("{name} {operands}"), view),
        })
    }
}
