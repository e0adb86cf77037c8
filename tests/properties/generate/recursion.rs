//! `let rec`. Each function's first parameter counts down, and every recursive call passes on one less.

use lariat_vm::Base;

use super::terms::Typed;
use super::types::Type;
use super::{Generator, form};

/// A call with a greater count returns at once.
pub const DEEPEST: usize = 4;

struct Member {
    name: String,
    /// The counter's type comes first.
    parameters: Vec<Type>,
    result: Type,
    /// If there is one, the function is cast to it, and so are its recursive calls.
    annotation: Option<Type>,
}

impl Member {
    fn ty(&self) -> Type {
        self.annotation.clone().unwrap_or_else(|| Type::curried(&self.parameters, self.result.clone()))
    }

    fn call(&self, count: &str) -> Typed {
        Typed { text: format!("({} {count})", self.name), ty: self.ty().part(1) }
    }
}

impl Generator {
    pub(super) fn recursive_definition(&mut self) -> String {
        let (result, size) = (self.any_type(), self.dice.pick(&[1, 1, 2, 2, 3]));
        let group: Vec<Member> = (0..size).map(|_| self.member(&result)).collect();
        let mut scope = self.open_scope();
        let binding = |member: &Member| {
            let definition = self.scoped(|this| this.recursive_function(member, &group));
            format!("{}{} {definition}", member.name, std::mem::take(&mut scope))
        };
        let bindings: Vec<String> = group.iter().map(binding).collect();
        for member in &group {
            self.declare(&member.name, member.ty());
            let Typed { text, ty } = member.call(&self.dice.within(1..=DEEPEST).to_string());
            self.declare(&text, ty);
        }
        format!("let rec {}", bindings.join(" and "))
    }

    /// A recursive function that serves both stages, and its type.
    pub(super) fn shared_recursion(&mut self, name: &str) -> (String, Type) {
        let result = self.any_type();
        let member = Member { name: name.to_owned(), ..self.member(&result) };
        (format!("let rec {name} {}", self.recursive_function(&member, std::slice::from_ref(&member))), member.ty())
    }

    /// The members of a group give views of one type, so their tail calls are under casts.
    fn member(&mut self, result: &Type) -> Member {
        let count = self.dice.width(1) - 1;
        let precise = [vec![Base::Int.into()], self.precise_types(count, 1, self.is_meta())].concat();
        let parameters: Vec<Type> = precise.iter().map(|ty| self.view(ty)).collect();
        let whole = Type::curried(&parameters, result.clone());
        let annotation = (self.is_meta() && self.dice.percent(30)).then(|| self.view(&whole));
        Member { name: self.fresh_name('f'), parameters, result: self.view(result), annotation }
    }

    /// What follows the function's name.
    fn recursive_function(&mut self, member: &Member, group: &[Member]) -> String {
        let names: Vec<String> = member.parameters.iter().map(|_| self.fresh_name('x')).collect();
        let parameters: Vec<String> =
            names.iter().zip(&member.parameters).map(|(name, ty)| self.parameter(name, ty)).collect();
        let (parameters, counter, result) = (parameters.join(" "), &names[0], &member.result);
        let base = self.exact(result).text;
        let less = format!("({counter} - 1)");
        for Typed { text, ty } in group.iter().map(|callee| callee.call(&less)) {
            self.declare(&text, ty);
        }
        let step = match self.dice.percent(55) {
            true => {
                let callee = &group[self.dice.below(group.len())];
                let statement = if self.dice.percent(50) { self.statement() } else { "()".to_owned() };
                let call = (1..callee.parameters.len()).fold(callee.call(&less), |Typed { text, ty }, _| {
                    Typed::form(format!("{text} {}", self.checked(&ty.part(0))), ty.part(1))
                });
                form(format!("{statement}; {}", self.converted(call, result).text))
            }
            false => self.exact(result).text,
        };
        let body = form(format!("if {counter} < 1 || {counter} > {DEEPEST} then {base} else {step}"));
        match &member.annotation {
            Some(ty) => format!(": {ty} = fun {parameters}. {body}"),
            None => format!("{parameters} : {} = {body}", self.annotation(result)),
        }
    }
}
