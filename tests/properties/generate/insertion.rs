//! `genlet`, `with_let` and `with_letrec`.

use lariat_vm::Base;

use super::environment::Stage;
use super::hierarchy::Evidence;
use super::recursion::DEEPEST;
use super::terms::Typed;
use super::types::{Classifier, Former, Tag, Type};
use super::{Dialect, Generator, form};

/// A function of a `with_letrec` group. Its parameter counts down.
#[derive(Clone)]
struct Defined {
    /// The meta variable that holds its code.
    name: String,
    result: Type,
}

impl Generator {
    /// Code of the type `want`, by one of the three.
    pub(super) fn insertion(&mut self, want: &Type) -> Typed {
        let Former::Code(tag) = want.former() else { unreachable!("only code is inserted") };
        let is_here = self.surroundings.hierarchy.encloses(tag.classifier, self.surroundings.here, Evidence::Expected);
        match self.dice.below(5) {
            0..2 if is_here && self.dialect == Dialect::Gradual => self.block("with_let", want, tag, Self::bindings),
            2 if is_here && self.dialect == Dialect::Gradual => self.block("with_letrec", want, tag, Self::definitions),
            _ => self.genlet(want),
        }
    }

    pub(super) fn genlet(&mut self, want: &Type) -> Typed {
        let code = self.term(want);
        // Like `run`, it casts a ★ to code.
        let ty = if code.ty.is_unknown() { code.ty.former().of(code.ty.parts()) } else { code.ty };
        Typed::form(format!("genlet {}", code.text), ty)
    }

    /// `lead` gives the definitions that the block starts with, from the name of its parameter.
    fn block(&mut self, word: &str, want: &Type, tag: Tag, lead: fn(&mut Self, &str) -> String) -> Typed {
        let (parameter, content) = (self.fresh_name('b'), want.part(0).precise());
        let body = self.scoped(|this| {
            let scope = Classifier::Unnamed(this.names);
            this.surroundings.hierarchy.add(tag.classifier, scope, Evidence::Expected);
            this.surroundings.here = scope;
            let lead = lead(this, &parameter);
            let code = this.view(&Former::code(scope).of([content.clone()]));
            let leak = if this.dice.percent(this.style.leak) { this.scoped(|it| it.leak(scope)) } else { "()".into() };
            format!("{lead}{leak}; {}", this.checked(&code))
        });
        let ty = Former::Code(Tag { hidden: true, ..tag }).of([content.hidden()]);
        Typed::form(format!("{word} (fun {parameter}. {body})"), ty)
    }

    /// Also leaves `bind` in scope, so that it is called from under binders, and from closures that outlive it.
    fn bindings(&mut self, bind: &str) -> String {
        let mut text = String::new();
        for _ in 0..self.dice.below(4) {
            let content = if self.dice.percent(60) { self.any_base().into() } else { self.precise_type(1, false) };
            let code = Former::code(self.surroundings.here).of([content]);
            self.declare(bind, Type::curried(std::slice::from_ref(&code), code.clone()).hidden());
            let value = self.checked(&code);
            text += &super::atom(format!("let {} = {bind} {value} in ", self.variable_pattern(code.hidden())));
        }
        text
    }

    fn definitions(&mut self, define: &str) -> String {
        let mut group = Vec::new();
        (0..self.dice.below(3)).map(|_| self.definition_in_group(define, &mut group)).collect()
    }

    /// `let f = define … in`, where `group` has the functions that it may call.
    fn definition_in_group(&mut self, define: &str, group: &mut Vec<Defined>) -> String {
        let (name, result) = (self.fresh_name('x'), self.precise_type(1, false));
        let ty = Type::curried(&[Base::Int.into()], result.clone());
        let spelled = self.type_value(&ty);
        group.push(Defined { name: name.clone(), result: result.clone() });
        let function = self.scoped(|this| {
            let mut group = group.clone();
            let nests = !this.is_exhausted() && group.len() < 4 && this.dice.percent(35);
            let lead = if nests { this.definition_in_group(define, &mut group) } else { String::new() };
            lead + &this.counting_function(&result, &group)
        });
        self.declare(&name, Former::code(self.surroundings.here).of([ty]).hidden());
        format!("let {name} = {define} {spelled} (fun {name}. {function}) in ")
    }

    fn counting_function(&mut self, result: &Type, group: &[Defined]) -> String {
        self.surroundings.stage = Stage::Code { scope: self.surroundings.here, dynamic: true, under_binder: false };
        let counter = self.fresh_name('x');
        let parameter = self.parameter(&counter, &Base::Int.into());
        let base = self.exact(result).text;
        let call = |Defined { name, result }: &Defined| format!("(~{name} ({counter} - 1) : {result})");
        let first = call(&self.dice.pick(group));
        group.iter().for_each(|callee| self.declare(&call(callee), callee.result.clone()));
        let step = self.exact(result).text;
        let body = form(format!("if {counter} < 1 || {counter} > {DEEPEST} then {base} else ({first}; {step})"));
        format!("``fun {parameter}. {body}''?")
    }
}
