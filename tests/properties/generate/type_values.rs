//! Types as values, and the splices that put them in code.

use super::environment::Home;
use super::types::{Former, Type};
use super::{Generator, atom, form};

impl Generator {
    /// A type as an annotation writes it. In a quote that may be late, some parts are type splices.
    pub(super) fn annotation(&mut self, ty: &Type) -> String {
        if !self.may_be_late() || !self.dice.percent(self.style.late / 2) {
            return ty.to_string();
        }
        let parts = ty.parts();
        match ty.former() {
            Former::Function if self.dice.percent(50) => {
                format!("({} -> {})", self.annotation(&parts[0]), self.annotation(&parts[1]))
            }
            Former::Tuple if self.dice.percent(50) => {
                format!("({})", parts.iter().map(|part| self.annotation(part)).collect::<Vec<_>>().join(" * "))
            }
            Former::Array if self.dice.percent(50) => format!("(Array {})", self.annotation(&parts[0])),
            _ => format!("~({})", self.type_value(ty)),
        }
    }

    /// A meta term whose value is this code type. It mentions no classifier and no code variable, which the type
    /// splices of a `let rec` could not see.
    pub(super) fn type_value(&mut self, ty: &Type) -> String {
        let inner = std::mem::take(&mut self.surroundings);
        self.surroundings.is_late = inner.is_late;
        let all = std::mem::take(&mut self.variables);
        let is_visible = |home: Home, ty: &Type| home == Home::Both || home == Home::Meta && self.is_code_type(ty);
        self.variables = all.iter().filter(|it| is_visible(it.home, &it.ty)).cloned().collect();
        let text = self.spelled_type(ty);
        (self.surroundings, self.variables) = (inner, all);
        text
    }

    fn spelled_type(&mut self, ty: &Type) -> String {
        if self.slips(4) {
            return atom(self.dice.pick(&["Float", "(0 : ?)", "(Tuple [|Int|])", "(Named 0)"]).to_owned());
        }
        let former = ty.former();
        if matches!(former, Former::Declared(_)) || self.dice.percent(15) {
            let code = self.view(&Former::code(self.surroundings.here).of([ty.clone()]));
            return form(format!("typeof {}", self.term(&code).text));
        }
        let parts = ty.parts().iter().map(|part| self.spelled_type(part)).collect::<Vec<_>>().join(", ");
        match former {
            Former::Base(base) => atom(base.name().to_owned()),
            Former::Function => form(format!("Fun ({parts})")),
            Former::Tuple => form(format!("Tuple [|{parts}|]")),
            Former::Ref => form(format!("Ref {parts}")),
            Former::Array => form(format!("Array {parts}")),
            Former::Declared(_) | Former::Code(_) | Former::Forall | Former::Constraint(..) => {
                unreachable!("only code types are spelled")
            }
        }
    }
}
