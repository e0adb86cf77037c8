//! Terms of a wanted type, for both stages.

use lariat_vm::Base;

use super::hierarchy::Evidence;
use super::types::{Former, Type};
use super::{Generator, form};

/// The text of an atom, and the type that the checker will give it.
#[derive(Clone)]
pub struct Typed {
    pub text: String,
    pub ty: Type,
}

impl Typed {
    pub fn form(text: String, ty: impl Into<Type>) -> Typed {
        Typed { text: form(text), ty: ty.into() }
    }

    pub fn annotated(&self, ty: Type) -> Typed {
        Typed::form(format!("{} : {ty}", self.text), ty)
    }
}

type Production = fn(&mut Generator, &Type) -> Typed;

impl Generator {
    pub(super) fn is_exhausted(&self) -> bool {
        self.depth == 0 || self.budget == 0
    }

    /// A term whose values should fit `want`. Its own type may be another view of that, or of a subtype.
    pub(super) fn term(&mut self, want: &Type) -> Typed {
        if self.is_exhausted() {
            return self.variable_or_new(want);
        }
        self.budget -= 1;
        if self.is_quoted() && self.dice.percent(7 * self.style.staging) {
            return self.splice(want);
        }
        self.depth -= 1;
        let term = self.compound(want);
        self.depth += 1;
        term
    }

    fn compound(&mut self, want: &Type) -> Typed {
        let meta = usize::from(self.is_meta());
        if self.is_meta() && self.slips(if want.holds_code() { 8 } else { 1 }) {
            return self.impostor(want);
        }
        let runs = meta * usize::from(self.is_code_type(want)) * self.style.staging.div_ceil(2);
        let inserts = usize::from(matches!(want.former(), Former::Code(_))) * self.style.insertion;
        let production = self.dice.weighted::<Production>(&[
            (14, Self::variable_or_new),
            (14, Self::introduce),
            (5, Self::binding),
            (5, Self::sequence),
            (3, Self::conditional),
            (3, Self::wrapped_and_unwrapped),
            (1 + self.declared.0.len().min(2), Self::matching),
            (1, |this, want| this.extremum(want).unwrap_or_else(|| this.introduce(want))),
            (5 * inserts, Self::insertion),
            (meta * 4, Self::cast),
            (runs, Self::run),
        ]);
        production(self, want)
    }

    /// A term for a place that casts it to `want`.
    pub(super) fn checked(&mut self, want: &Type) -> String {
        let narrow = if self.dice.percent(25) { self.narrowed(want) } else { want.clone() };
        let term = match self.dice.percent(30) {
            true => {
                let view = self.view(&narrow);
                self.exact(&view)
            }
            false => self.term(&narrow),
        };
        self.acceptable(term, want).text
    }

    /// A term of exactly this type.
    pub(super) fn exact(&mut self, want: &Type) -> Typed {
        let term = self.term(want);
        self.converted(term, want)
    }

    pub(super) fn converted(&mut self, term: Typed, want: &Type) -> Typed {
        match term.ty.to_string() == want.to_string() {
            true => Typed { ty: want.clone(), ..term },
            false => self.acceptable(term, want).annotated(want.clone()),
        }
    }

    /// Goes through ★ if the type checker cannot see that the term fits.
    pub(super) fn acceptable(&self, term: Typed, want: &Type) -> Typed {
        match self.surroundings.hierarchy.converts(&term.ty, want, Evidence::Proved) {
            true => term,
            false => term.annotated(want.hidden()),
        }
    }

    /// A term of any type, which most often uses a variable.
    pub(super) fn any_term(&mut self) -> Typed {
        if !self.is_exhausted()
            && self.dice.percent(50)
            && let Some(term) = self.exercise()
        {
            return term;
        }
        let ty = self.any_type();
        self.term(&ty)
    }

    fn variable_or_new(&mut self, want: &Type) -> Typed {
        let variable = if self.dice.percent(88) { self.variable(want) } else { None };
        variable.unwrap_or_else(|| self.introduce(want))
    }

    /// A ★ that does not hold what it is meant to.
    pub(super) fn impostor(&mut self, want: &Type) -> Typed {
        let other = self.corrupted(&want.precise(), true);
        let view = self.view(&other);
        self.exact(&view).annotated(want.hidden())
    }

    fn cast(&mut self, want: &Type) -> Typed {
        let view = self.view(want);
        Typed::form(format!("{} : {view}", self.checked(&view)), view)
    }

    fn binding(&mut self, want: &Type) -> Typed {
        self.scoped(|this| {
            let definition = this.definition();
            this.depth += 1;
            let body = if this.dice.percent(50) { this.sequence(want) } else { this.term(want) };
            this.depth -= 1;
            Typed::form(format!("{definition} in {}", body.text), body.ty)
        })
    }

    pub(super) fn sequence(&mut self, want: &Type) -> Typed {
        let (statement, last) = (self.statement(), self.term(want));
        Typed::form(format!("{statement}; {}", last.text), last.ty)
    }

    /// One of the parts whose types are joined.
    pub(super) fn alternative(&mut self, want: &Type) -> Typed {
        let view = if self.dice.percent(25) { self.view(want) } else { want.clone() };
        self.exact(&view)
    }

    fn conditional(&mut self, want: &Type) -> Typed {
        let condition = self.checked(&Base::Bool.into());
        let (then, otherwise) = (self.alternative(want), self.alternative(want));
        Typed::form(format!("if {condition} then {} else {}", then.text, otherwise.text), then.ty.join(&otherwise.ty))
    }

    /// The text of a `let`, without `in`. It leaves its variables in scope.
    pub(super) fn definition(&mut self) -> String {
        if !self.is_exhausted() && self.dice.percent(12) {
            return self.recursive_definition();
        }
        let mut annotation = String::new();
        let value = match self.dice.below(10) {
            0..2 => {
                let (base, cell) = (self.any_base().into(), Former::Ref);
                let content = self.view(&base);
                self.introduce(&cell.of([content]))
            }
            2..4 => {
                let ty = self.function_type();
                self.introduce(&ty)
            }
            _ => self.any_term(),
        };
        let (text, ty) = match self.dice.percent(30) {
            true => {
                let view = self.view(&value.ty);
                annotation = format!(" : {}", self.annotation(&view));
                (value.text, view)
            }
            false => (value.text, value.ty),
        };
        let scope = self.open_scope();
        let pattern = match self.is_product(&ty) && annotation.is_empty() && self.dice.percent(50) {
            true => self.irrefutable_pattern(&ty),
            false => self.variable_pattern(ty),
        };
        format!("let {pattern}{scope}{annotation} = {text}")
    }

    fn function_type(&mut self) -> Type {
        let (count, meta) = (self.dice.width(1), self.is_meta());
        let ty = Type::curried(&self.precise_types(count, 1, meta), self.any_type());
        self.view(&ty)
    }
}
