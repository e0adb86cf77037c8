//! `reify` (§7): from a code value, whose variables are global, to a term with lexical binders.
//!
//! This is also where each `genlet` gets its `let`, and each function that serves both stages its definition.

mod forms;
mod types;

use std::collections::BTreeMap;

use hashbrown::HashMap;
use lariat_compiler::cc::{self, Reified, TermId, Tree, VariableInfo};
use lariat_compiler::types::{TypeId, type_text};
use lariat_vm::stack::with_room;
use lariat_vm::{Cause, Limit};
pub use types::TypeExporter;

use crate::code::Global;
use crate::stepper::{Stepper, Stop};
use crate::term::{Binder, Declaration, Form, Provenance, Serial, Term};
use crate::types::Type;

/// How much of a type an error message quotes.
const TYPE_TEXT_BYTES: usize = 200;

impl Stepper<'_> {
    pub(crate) fn reify_code(&self, code: &Term, place: Provenance) -> Result<Reified, Stop> {
        self.reify_within(code, self.options.settings.max_code_size, place)
    }

    /// A code type as error messages spell it, with `?` for what is still late.
    pub(crate) fn type_text(&self, ty: &Type) -> String {
        let mut types = TypeExporter::new(&self.program.symbols);
        let id = types.ty(&ty.replace_late(&|_| Type::Unknown)).unwrap_or(TypeId::UNKNOWN);
        let extended = types.into_extended();
        type_text(extended.as_deref().unwrap_or(&self.program.symbols), &self.program.tree, id, TYPE_TEXT_BYTES)
    }

    /// Gives up past `most` nodes.
    pub(crate) fn reify_within(&self, code: &Term, most: usize, place: Provenance) -> Result<Reified, Stop> {
        let (tree, rho, copies, landings, groups) = Default::default();
        let types = TypeExporter::new(&self.program.symbols);
        let mut reifier = Reifier { stepper: self, tree, types, room: Some(most), rho, copies, landings, groups };
        match (reifier.program(code), reifier.room) {
            (Some(root), _) => Ok(Reified { tree: reifier.tree, root, extended: reifier.types.into_extended() }),
            (None, None) => Err(Stop::at(place, Cause::Limit(Limit::CodeSize(most)))),
            (None, Some(_)) => Err(Stop::Stuck("code that is not a value".into())),
        }
    }
}

/// A position where `let`s may be inserted: directly inside a binder, or at the top.
#[derive(Default)]
struct Landing<'a> {
    variables: HashMap<Serial, cc::Variable>,
    /// The code of those whose `let` has yet to be written.
    unwritten: BTreeMap<Serial, &'a Term>,
}

const TOP: usize = 0;

/// What ρ gives for a variable.
#[derive(Clone, Copy)]
struct Renamed {
    variable: cc::Variable,
    /// Its binder's place in `copies`, unless it is free.
    copy: Option<usize>,
}

/// Its methods give `None` for anything but a code value, or when there is no more `room`.
struct Reifier<'a> {
    stepper: &'a Stepper<'a>,
    tree: Tree,
    types: TypeExporter<'a>,
    /// How many more nodes may be written.
    room: Option<usize>,
    rho: HashMap<Global, Renamed>,
    /// For each binder around the current term, the landing for code whose innermost variable it binds.
    copies: Vec<usize>,
    /// Those around the current term, outermost first.
    landings: Vec<Landing<'a>>,
    /// The definitions that have yet to be written, with their variables. Each mentions only earlier ones.
    groups: BTreeMap<cc::Variable, (&'a Term, Vec<cc::Variable>)>,
}

impl<'a> Reifier<'a> {
    fn program(&mut self, code: &'a Term) -> Option<TermId> {
        self.spend(code.unfolded_size)?;
        let mut root = self.landing(code)?;
        while let Some((_, (definition, variables))) = self.groups.pop_last() {
            self.spend(definition.unfolded_size)?;
            self.landings.push(Landing::default());
            let mut parts = self.parts(definition, &variables)?;
            self.landings.pop();
            *parts.last_mut()? = root;
            let term = self.form(definition, &parts, &variables)?;
            root = self.tree.add(term, definition.place.span);
        }
        Some(root)
    }

    fn spend(&mut self, nodes: usize) -> Option<()> {
        self.room = self.room?.checked_sub(nodes);
        self.room.map(drop)
    }

    /// `reifyAt`.
    fn term(&mut self, code: &'a Term) -> Option<TermId> {
        self.term_with(code, None)
    }

    /// If `code` is a function of a `let rec`, `group` is that binder's place in `copies`.
    fn term_with(&mut self, code: &'a Term, group: Option<usize>) -> Option<TermId> {
        let term = with_room(|| match code.view() {
            (&Form::Global(variable), []) => self.variable(variable).map(cc::Term::Variable),
            (&Form::Inserted(serial), [named]) => self.inserted(serial, named).map(cc::Term::Variable),
            (&Form::Hoisted { group, member }, [definition]) => {
                self.hoisted(group, member, definition).map(cc::Term::Variable)
            }
            (Form::Match, [subject, arms @ ..]) => {
                let subject = self.term(subject)?;
                let arms: Vec<cc::Arm> = arms.iter().map(|arm| self.arm(arm)).collect::<Option<_>>()?;
                Some(cc::Term::Match { subject, arms: self.tree.add_list(arms) })
            }
            (form, _) => {
                // The next landing is the one inside this function's parameter.
                group.into_iter().for_each(|copy| self.copies[copy] = self.landings.len());
                let variables = form.binder().map_or(Some(Vec::new()), |binder| self.declare_all(binder))?;
                let parts = self.parts(code, &variables)?;
                self.form(code, &parts, &variables)
            }
        })?;
        Some(self.tree.add(term, code.place.span))
    }

    fn arm(&mut self, arm: &'a Term) -> Option<cc::Arm> {
        let binder = arm.form.binder()?;
        let variables = self.declare_all(binder)?;
        let (pattern, mut parts) = (self.pattern(binder, &variables, arm.place.span)?, self.parts(arm, &variables)?);
        let body = parts.pop()?;
        Some(cc::Arm { pattern, scope: None, guard: parts.pop(), body })
    }

    /// `variables` stand for those of the term's binder.
    fn parts(&mut self, code: &'a Term, variables: &[cc::Variable]) -> Option<Vec<TermId>> {
        let (outside, inside) = code.parts.split_at(code.unbound_parts());
        let mut parts: Vec<TermId> = outside.iter().map(|part| self.term(part)).collect::<Option<_>>()?;
        let Some(binder) = code.form.binder() else { return Some(parts) };
        let copy = self.copies.len();
        self.copies.push(self.landings.len());
        let rename = |(global, &variable)| (global, self.rho.insert(global, Renamed { variable, copy: Some(copy) }));
        let shadowed: Vec<(Global, Option<Renamed>)> = binder.globals().zip(variables).map(rename).collect();
        for (position, part) in inside.iter().enumerate() {
            let is_recursive_function = matches!(code.form, Form::LetRec(_)) && position + 1 < inside.len();
            self.copies[copy] = self.landings.len();
            parts.push(if is_recursive_function { self.term_with(part, Some(copy))? } else { self.landing(part)? });
        }
        for (global, outer) in shadowed {
            match outer {
                Some(outer) => self.rho.insert(global, outer),
                None => self.rho.remove(&global),
            };
        }
        self.copies.pop();
        Some(parts)
    }

    /// The code, inside the `let`s that land at its start.
    fn landing(&mut self, code: &'a Term) -> Option<TermId> {
        self.landings.push(Landing::default());
        let mut body = self.term(code)?;
        // From the last `genlet` to the first, since the code of each can name only earlier ones.
        while let Some((serial, named)) = self.landings.last_mut()?.unwritten.pop_last() {
            self.spend(named.unfolded_size.saturating_add(1))?;
            let (variable, span) = (self.landings.last()?.variables[&serial], named.place.span);
            let (pattern, value) = (self.tree.add_pattern(cc::Pattern::Variable(variable), span), self.term(named)?);
            body = self.tree.add(cc::Term::Let { pattern, scope: None, value, body }, span);
        }
        self.landings.pop();
        Some(body)
    }

    /// The variable that stands for `genlet named` here.
    fn inserted(&mut self, serial: Serial, named: &'a Term) -> Option<cc::Variable> {
        let copy = named.free_variables().iter().find_map(|free| self.rho.get(&free)?.copy);
        let landing = copy.map_or(TOP, |copy| self.copies[copy]);
        if let Some(&variable) = self.landings[landing].variables.get(&serial) {
            return Some(variable);
        }
        let variable = self.declare(&Declaration::nameless(self.stepper.code_type(named), named.place.span))?;
        self.landings[landing].variables.insert(serial, variable);
        self.landings[landing].unwritten.insert(serial, named);
        Some(variable)
    }

    fn hoisted(&mut self, group: cc::Variable, member: u32, definition: &'a Term) -> Option<cc::Variable> {
        if !self.groups.contains_key(&group) {
            let variables = self.declare_all(definition.form.binder()?)?;
            self.groups.insert(group, (definition, variables));
        }
        self.groups[&group].1.get(member as usize).copied()
    }

    /// `ρ(x)`. A free variable enters ρ at its first use.
    fn variable(&mut self, global: Global) -> Option<cc::Variable> {
        if !self.rho.contains_key(&global) {
            let variable = self.declare(self.stepper.scopes.variable(global))?;
            self.rho.insert(global, Renamed { variable, copy: None });
        }
        Some(self.rho[&global].variable)
    }

    fn declare(&mut self, &Declaration { name, span, ref ty }: &Declaration) -> Option<cc::Variable> {
        let ty = self.types.ty(ty)?;
        Some(self.tree.add_variable(VariableInfo { name, ty, span }))
    }

    fn declare_all(&mut self, binder: &Binder) -> Option<Vec<cc::Variable>> {
        binder.variables.iter().map(|variable| self.declare(variable)).collect()
    }
}
