//! The late types of one quote, and what each evaluation has learnt of them.

use std::rc::Rc;

use lariat_compiler::cc::Class;
use lariat_compiler::symbols::{Name, Symbols};
use lariat_vm::stack::with_room;
use lariat_vm::{Span, id_type};

use crate::declared::Declared;
use crate::term::{Stage, Term};
use crate::types::Type;

id_type! {
    /// A late type τ of the nearest quote, by its position among that quote's.
    pub struct LateId;
}

/// What the text of a quote asks of a late type.
#[derive(Debug)]
pub struct Demand {
    pub class: Class,
    pub fields: Vec<(Name, Type)>,
}

/// A part of a quote that has arrived.
#[derive(Debug)]
pub struct Part {
    pub ty: Type,
    pub label: Span,
}

#[derive(Clone, Debug)]
struct Decision {
    ty: Type,
    by: Rc<Part>,
}

/// θ, which grows as the parts of a quote arrive.
#[derive(Clone, Debug, Default)]
pub struct LateTypes {
    demands: Rc<[Demand]>,
    decisions: Vec<Option<Decision>>,
}

/// Why a type does not fit.
pub enum Misfit {
    /// It differs from the quote's text, or from what this earlier part decided.
    Differs(Option<Rc<Part>>),
    Class(Class),
    NoField(Name),
}

impl LateTypes {
    pub fn new(demands: Vec<Demand>) -> LateTypes {
        LateTypes { decisions: vec![None; demands.len()], demands: demands.into() }
    }

    pub fn demand(&self, late: LateId) -> Option<&Demand> {
        self.demands.get(late.index())
    }

    pub fn decided(&self, late: LateId) -> Option<&Type> {
        Some(&self.decisions.get(late.index())?.as_ref()?.ty)
    }

    pub fn all_decided(&self) -> impl Iterator<Item = (LateId, &Type)> {
        (0..self.decisions.len()).map(LateId::new).filter_map(|late| Some((late, self.decided(late)?)))
    }

    /// `θ(ty)`.
    pub fn apply(&self, ty: &Type) -> Type {
        ty.replace_late(&|late| self.decided(late).cloned().unwrap_or(Type::Late(late)))
    }

    /// `θ(code)`. A meta term is left alone, since any late types in it are another quote's.
    pub fn apply_to_code(&self, code: &Term) -> Term {
        if code.stage == Stage::Meta || !code.holds_late {
            return code.clone();
        }
        let parts = with_room(|| code.parts.iter().map(|part| self.apply_to_code(part)).collect());
        code.rewrite(code.form.map_types(|ty| self.apply(ty)), parts)
    }

    /// Extends θ so that `θ(wanted) = found`.
    pub fn admit(&mut self, symbols: &Symbols, wanted: &Type, found: &Type, by: &Rc<Part>) -> Result<(), Misfit> {
        match (wanted, found) {
            (&Type::Late(late), _) => match &self.decisions[late.index()] {
                Some(decision) if decision.ty == *found => Ok(()),
                Some(decision) => {
                    Err(Misfit::Differs(Some(decision.by.clone()).filter(|earlier| !Rc::ptr_eq(earlier, by))))
                }
                None => self.decide(symbols, late, found, by),
            },
            (Type::Formed(wanted), Type::Formed(found)) if wanted.ground == found.ground => {
                let mut pairs = wanted.parts.iter().zip(&found.parts);
                with_room(|| pairs.try_for_each(|(wanted, found)| self.admit(symbols, wanted, found, by)))
            }
            _ => Err(Misfit::Differs(None)),
        }
    }

    fn decide(&mut self, symbols: &Symbols, late: LateId, ty: &Type, by: &Rc<Part>) -> Result<(), Misfit> {
        self.decisions[late.index()] = Some(Decision { ty: ty.clone(), by: by.clone() });
        let demands = self.demands.clone();
        let Demand { class, fields } = &demands[late.index()];
        if !Declared(symbols).is_in_class(ty, *class) {
            return Err(Misfit::Class(*class));
        }
        fields.iter().try_for_each(|(name, wanted)| {
            let found = ty.variant().and_then(|record| Declared(symbols).field(record, *name));
            with_room(|| self.admit(symbols, wanted, &found.ok_or(Misfit::NoField(*name))?, by))
        })
    }
}
