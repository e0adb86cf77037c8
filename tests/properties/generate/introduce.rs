//! The forms that make a value of each type.

use super::hierarchy::Evidence;
use super::terms::Typed;
use super::types::{Former, Type};
use super::{Generator, atom};

/// Arrays have at least this many elements, unless the program takes a risk.
pub const ARRAY_LENGTH: usize = 2;

impl Generator {
    pub(super) fn introduce(&mut self, want: &Type) -> Typed {
        match want.former() {
            Former::Base(base) if self.is_exhausted() || self.dice.percent(15) => {
                Typed { text: self.literal(base), ty: base.into() }
            }
            Former::Base(base) => self.operation(base),
            Former::Declared(_) => self.construct(want),
            Former::Function => self.scoped(|this| this.function(want)),
            Former::Tuple => {
                let parts: Vec<Typed> = want.parts().iter().map(|part| self.term(part)).collect();
                let texts: Vec<&str> = parts.iter().map(|part| part.text.as_str()).collect();
                Typed::form(texts.join(", "), Former::Tuple.of(parts.iter().map(|part| part.ty.clone())))
            }
            Former::Ref => {
                let content = self.exact(&want.part(0));
                Typed::form(format!("ref {}", content.text), Former::Ref.of([content.ty]))
            }
            Former::Array => self.array(want.part(0)),
            Former::Code(tag) => self.quote(&want.part(0).precise(), tag),
            Former::Forall => self.scoped(|this| {
                let bound = this.bind_classifier();
                if this.dice.percent(50) {
                    this.surroundings.here = bound;
                }
                let body = this.body(&want.instantiate(bound));
                Typed::form(format!("/\\{bound}. {}", body.text), body.ty.generalise(bound))
            }),
            former @ Former::Constraint(lower, upper) => self.scoped(|this| {
                this.surroundings.hierarchy.add(lower, upper, Evidence::Proved);
                let body = this.body(&want.part(0));
                Typed::form(format!("{lower} <: {upper} => {}", body.text), former.of([body.ty]))
            }),
        }
    }

    fn function(&mut self, want: &Type) -> Typed {
        let (parameter, body) = (self.any_parameter(&want.part(0)), self.body(&want.part(1)));
        Typed::form(format!("fun {parameter}. {}", body.text), Former::Function.of([want.part(0), body.ty]))
    }

    /// Most curried functions take all their parameters at once, and the rest do something in between.
    fn body(&mut self, want: &Type) -> Typed {
        let abstracts = matches!(want.former(), Former::Function | Former::Forall | Former::Constraint(..));
        let body = match self.dice.below(10) {
            0..=7 if abstracts => self.introduce(want),
            6.. if !self.is_exhausted() => self.sequence(want),
            _ => self.term(want),
        };
        if self.dice.percent(50) && !(abstracts && want.is_unknown()) { self.converted(body, want) } else { body }
    }

    fn array(&mut self, element: Type) -> Typed {
        let length = self.dice.within(ARRAY_LENGTH..=ARRAY_LENGTH + 2);
        if self.takes_risk() {
            let ty = Former::Array.of([element]);
            return Typed::form(format!("[||] : {}", self.annotation(&ty)), ty);
        }
        if self.is_exhausted() || self.dice.percent(50) {
            let text = format!("array {} {}", self.usually(length), self.exact(&element).text);
            return Typed::form(text, Former::Array.of([element]));
        }
        let elements: Vec<Typed> = (0..length).map(|_| self.alternative(&element)).collect();
        let joined = elements.iter().fold(element.precise(), |joined, element| joined.join(&element.ty));
        let texts: Vec<&str> = elements.iter().map(|element| element.text.as_str()).collect();
        Typed { text: atom(format!("[|{}|]", texts.join(", "))), ty: Former::Array.of([joined]) }
    }
}
