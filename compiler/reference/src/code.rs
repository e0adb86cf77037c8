//! Two facts about finished code: its free variables and its type. Code shares its parts, so each node keeps both.

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::iter::successors;

use lariat_vm::Base;
use lariat_vm::stack::with_room;

use crate::classifier::{Classifier, ScopeId};
use crate::declared::Declared;
use crate::shared::Shared;
use crate::stepper::Stepper;
use crate::term::{Binder, Charge, Form, Term, meta_form};
use crate::types::{Ground, Type};

/// One of the variables of a scope in Γ.
///
/// The variables that are free in well-scoped code lie on one path of scopes. On a path, the greater is the further in,
/// and that also holds among the variables of one `with_let`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Global {
    pub scope: ScopeId,
    pub index: u32,
}

#[derive(Debug, Default)]
pub struct Facts {
    free: OnceCell<FreeVariables>,
    ty: OnceCell<Type>,
}

/// A set, as a list from the innermost out, whose tail is shared with the sets that it was made from.
#[derive(Clone, Debug, Default)]
pub struct FreeVariables(Option<Shared<Link>>);

#[derive(Debug)]
struct Link {
    variable: Global,
    outer: FreeVariables,
    _charge: Charge,
}

impl FreeVariables {
    pub fn iter(&self) -> impl Iterator<Item = Global> {
        successors(self.0.as_ref(), |link| link.outer.0.as_ref()).map(|link| link.variable)
    }

    pub fn innermost(&self) -> Option<Global> {
        self.iter().next()
    }

    /// The exact tag of code with these variables.
    pub fn tag(&self) -> Classifier {
        self.innermost().map_or(Classifier::Empty, |variable| Classifier::Global(variable.scope))
    }

    /// `inner` is in order, and lies inside all of `self`.
    fn under(&self, inner: &[Global]) -> FreeVariables {
        inner.iter().rfold(self.clone(), |outer, &variable| {
            FreeVariables(Some(Shared::new(Link { variable, outer, _charge: Charge::new(size_of::<Link>()) })))
        })
    }

    fn union(&self, other: &FreeVariables) -> FreeVariables {
        let (mut left, mut right, mut inner) = (self, other, Vec::new());
        while let (Some(one), Some(other)) = (&left.0, &right.0)
            && !one.is(other)
        {
            inner.push(one.variable.max(other.variable));
            (left, right) = match one.variable.cmp(&other.variable) {
                Ordering::Greater => (&one.outer, right),
                Ordering::Less => (left, &other.outer),
                Ordering::Equal => (&one.outer, &other.outer),
            };
        }
        (if left.0.is_some() { left } else { right }).under(&inner)
    }

    fn without(&self, binder: &Binder) -> FreeVariables {
        let Some(first) = binder.globals().next() else { return self.clone() };
        let (mut rest, mut kept) = (self, Vec::new());
        while let Some(link) = rest.0.as_ref().filter(|link| link.variable >= first) {
            let Global { scope, index } = link.variable;
            if scope != first.scope || (index - first.index) as usize >= binder.variables.len() {
                kept.push(link.variable);
            }
            rest = &link.outer;
        }
        rest.under(&kept)
    }
}

impl Term {
    /// For finished code. A variable from `genlet` has its code as its part, and so counts as that code's variables.
    pub fn free_variables(&self) -> &FreeVariables {
        self.facts.free.get_or_init(|| {
            if let Form::Global(variable) = self.form {
                return FreeVariables::default().under(&[variable]);
            }
            let of_part = |(position, part): (usize, &Term)| match self.form.binder() {
                Some(binder) if position >= self.unbound_parts() => part.free_variables().without(binder),
                _ => part.free_variables().clone(),
            };
            let parts = self.parts.iter().enumerate().map(of_part);
            with_room(|| parts.fold(FreeVariables::default(), |all, part| all.union(&part)))
        })
    }
}

impl Stepper<'_> {
    /// The type of finished code, which is taken to be well typed.
    pub(crate) fn code_type(&self, code: &Term) -> Type {
        code.facts.ty.get_or_init(|| with_room(|| self.synthesize(code))).clone()
    }

    fn synthesize(&self, code: &Term) -> Type {
        use Form::*;
        let (declared, part) = (Declared(&self.program.symbols), |index: usize| self.code_type(&code.parts[index]));
        match &code.form {
            Constant(constant) => Type::base(constant.base()),
            Global(variable) => self.scopes.variable(*variable).ty.clone(),
            Primitive(primitive) => Type::of_primitive(*primitive, &self.program.symbols),
            Lambda(x) => Type::function(x.variables[0].ty.clone(), part(0)),
            Apply => part(0).part(1).clone(),
            Let(_) | LetRec(_) | Sequence | If | Match | Arm(_) | Inserted(_) => part(code.parts.len() - 1),
            For(_) | While | SetIndex | Assign | Print => Type::base(Base::Unit),
            And | Or => Type::base(Base::Bool),
            Binary(operator, _) if operator.is_comparison() => Type::base(Base::Bool),
            Binary(_, base) | Negate(base) => Type::base(*base),
            Overloaded(operation, ty) => ty.result_of(*operation),
            Tuple => Type::formed(Ground::Tuple(code.parts.len()), (0..code.parts.len()).map(part).collect()),
            Array(element) | NewArray(element) => Type::formed(Ground::Array, vec![element.clone()]),
            Ref(element) => Type::formed(Ground::Ref, vec![element.clone()]),
            Length => Type::base(Base::Int),
            Index | Deref => part(0).part(0).clone(),
            Show => Type::base(Base::String),
            Abort(_, ty) | Update(ty, _) => ty.clone(),
            Construct(constructor) => Ground::Variant(declared.variant_of(*constructor)).to_type(),
            Record(record, _) => Ground::Variant(*record).to_type(),
            Field(ty, name) => ty.variant().and_then(|record| declared.field(record, *name)).unwrap_or(Type::Any),
            Hoisted { member, .. } => code.parts[0].defined_type(*member),
            // None of these is finished code.
            Variable { .. } | Blame(_) | Splice | LateSplice(..) | TypeSplice(..) | Annotated(_) | meta_form!() => {
                Type::Any
            }
        }
    }
}
