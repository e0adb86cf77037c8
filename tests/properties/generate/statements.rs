//! Terms that are run for their effects.

use lariat_vm::Base;

use super::environment::Home;
use super::terms::Typed;
use super::types::{Classifier, Former, Type};
use super::{Generator, atom, form};

type Production = fn(&mut Generator) -> Option<String>;

impl Generator {
    /// A term of any type, whose value is dropped.
    pub(super) fn statement(&mut self) -> String {
        if self.dice.percent(15) { self.any_term().text } else { self.effect().text }
    }

    /// A term of type `Unit`.
    pub(super) fn effect(&mut self) -> Typed {
        self.budget = self.budget.saturating_sub(1);
        let nests = usize::from(!self.is_exhausted());
        let production = self.dice.weighted::<Production>(&[
            (6 * nests, Self::print),
            (3, Self::print_variables),
            (8, Self::assignment),
            (2 * nests, |this| Some(this.scoped(Self::for_loop))),
            (nests, |this| Some(this.scoped(Self::while_loop))),
            (nests, |this| Some(format!("if {} then {}", this.checked(&Base::Bool.into()), this.loop_body()))),
        ]);
        let text = production(self).unwrap_or_else(|| format!("print {}", self.literal(Base::Int)));
        Typed::form(text, Base::Unit)
    }

    fn print(&mut self) -> Option<String> {
        let shown = self.any_term().text;
        Some(match self.dice.below(10) {
            0 => format!("{shown} |> print"),
            1 => format!("write (show {shown})"),
            _ => format!("print {shown}"),
        })
    }

    /// In a function, this also makes a closure capture many variables.
    fn print_variables(&mut self) -> Option<String> {
        let mut usable = self.usable_variables();
        usable.retain(|&index| self.variables[index].home != Home::Both);
        let recent = &usable[usable.len().saturating_sub(self.dice.width(1) + 1)..];
        let shown = recent.iter().map(|&index| &self.variables[index]).filter(|it| it.text.starts_with('x'));
        let shown: Vec<String> = shown
            .map(|it| if it.ty.former() == Former::Ref { form(format!("!{}", it.text)) } else { atom(it.text.clone()) })
            .collect();
        (!shown.is_empty()).then(|| format!("print {}", form(shown.join(", "))))
    }

    pub(super) fn assignment(&mut self) -> Option<String> {
        // Under a code binder, cells that can carry its scope away matter most.
        let escapes = self.is_meta() && self.surroundings.here != Classifier::Empty && self.dice.percent(70);
        let is_target = |_: &Self, ty: &Type| {
            matches!(ty.former(), Former::Ref | Former::Array)
                && (!escapes || ty.holds(|former| matches!(former, Former::Code(_) | Former::Function)))
        };
        let target = self.reach(self.surroundings.here, &is_target)?;
        let Typed { text: target, ty } = self.perhaps_cast(target);
        let place =
            if ty.former() == Former::Ref { format!("{target} :=") } else { format!("{target}.({}) <-", self.index()) };
        let value = match self.is_meta() && self.slips(8) {
            true => self.impostor(&ty.part(0)).text,
            false => self.checked(&ty.part(0)),
        };
        Some(format!("{place} {value}"))
    }

    fn loop_body(&mut self) -> String {
        let depth = self.depth;
        self.depth = depth.saturating_sub(1);
        let body = self.effect().text;
        self.depth = depth;
        body
    }

    fn loop_bound(&mut self, usual: usize) -> String {
        if self.dice.percent(20) {
            form(format!("{} % 3", self.checked(&Base::Int.into())))
        } else {
            atom(usual.to_string())
        }
    }

    fn for_loop(&mut self) -> String {
        let (from, to) = (self.loop_bound(0), self.loop_bound(2));
        let scope = self.open_scope();
        let name = self.variable_pattern(Base::Int.into());
        format!(
            "for {name}{scope} = {from} to {to} do {} done",
            form(format!("{}; {}", self.loop_body(), self.statement()))
        )
    }

    /// The body can read the counter, but not assign it.
    fn while_loop(&mut self) -> String {
        let (counter, scope) = (self.fresh_name('n'), self.open_scope());
        self.declare(&format!("(!{counter})"), Base::Int.into());
        let (bound, body) = (self.loop_bound(3), self.loop_body());
        format!(
            "let {counter}{scope} = ref 0 in while !{counter} < {bound} do {body}; {counter} := !{counter} + 1 done"
        )
    }
}
