//! Quotes, splices, `lift` and `run`.

use super::declarations::Use;
use super::environment::Stage;
use super::hierarchy::Evidence;
use super::terms::Typed;
use super::types::{Classifier, Former, Tag, Type};
use super::{Dialect, Generator, atom, form};

impl Generator {
    /// Code of the precise type `ty`, for the scope of `tag`.
    pub(super) fn quote(&mut self, ty: &Type, tag: Tag) -> Typed {
        if self.declared.allow(ty, Use::Lifted) && self.dice.percent(8) {
            let view = self.view(ty);
            return Typed::form(format!("lift {}", self.exact(&view).text), Former::code(Classifier::Empty).of([view]));
        }
        let scope = self.surroundings.leaking.filter(|_| self.dice.percent(60)).unwrap_or(tag.classifier);
        let dynamic = !scope.has_name()
            || self.dialect == Dialect::Gradual
                && self.dice.percent(if tag.hidden { 70 } else { 15 })
                && (self.surroundings.hierarchy.encloses(scope, self.surroundings.here, Evidence::Expected)
                    || self.slips(10));
        // A quote inside a late one may mention its variables, and so be late too.
        let is_late = self.surroundings.is_late || self.dice.percent(self.style.late);
        let body = self.scoped(|this| {
            this.surroundings.is_late = is_late;
            this.surroundings.stage = Stage::Code { scope, dynamic, under_binder: false };
            if this.budget == 0 {
                return this.term(ty).text;
            }
            // Scopes nest only if quotes may start deep in a term, so the budget alone limits them.
            let depth = this.depth;
            (this.depth, this.budget) = (depth.max(this.style.staging.min(3)), this.budget - 1);
            let body =
                if this.dice.percent(35 + this.style.leak / 2) { this.under_binder(ty) } else { this.term(ty).text };
            this.depth = depth;
            body
        });
        let ty = Former::Code(Tag { classifier: scope, hidden: dynamic }).of([ty.clone()]);
        let quote = match dynamic {
            true => Typed { text: atom(format!("``{body}''?")), ty },
            false if self.dice.percent(15) => Typed { text: atom(format!("``{body}''")), ty: ty.clone() }.annotated(ty),
            false => Typed { text: atom(format!("``{body}''{scope}")), ty },
        };
        if !is_late {
            return quote;
        }
        // Which parts are late is the checker's to say. The `let` fixes the type without telling the quote.
        let view = Former::Code(Tag { classifier: scope, hidden: dynamic }).of([self.view(&quote.ty.part(0))]);
        Typed::form(format!("let late = {} in (late : {view})", quote.text), view)
    }

    /// Code that splices under a binder, which is where scopes can escape.
    fn under_binder(&mut self, want: &Type) -> String {
        let base = self.any_base();
        let is_late = self.may_be_late() && !self.is_exhausted() && self.dice.percent(60);
        let value = if is_late { self.splice(&base.into()).text } else { self.literal(base) };
        let scope = self.open_scope();
        let name = self.variable_pattern(base.into());
        let body = self.splice(want);
        Typed::form(format!("let {name}{scope} = {value} in {}", body.text), body.ty).text
    }

    /// A statement that builds code with binders, and shows or runs it.
    pub(super) fn staged_statement(&mut self) -> String {
        let code = self.code_type(1);
        let view = self.view(&code);
        let inserts = !view.is_unknown() && self.dice.percent(10 * self.style.insertion);
        let code = if inserts { self.insertion(&view).text } else { self.introduce(&view).text };
        if self.dialect == Dialect::Gradual && self.dice.percent(8) {
            return format!("print (typeof {code})");
        }
        if self.dice.percent(33) { format!("print {code}") } else { format!("print (run {code})") }
    }

    pub(super) fn splice(&mut self, want: &Type) -> Typed {
        let Stage::Code { scope, dynamic, under_binder } = self.surroundings.stage else {
            unreachable!("only code splices")
        };
        let code = Former::code(scope).of([want.clone()]);
        let operand = self.scoped(|this| {
            this.surroundings.stage = Stage::Meta;
            if under_binder || !dynamic {
                this.surroundings.here = scope;
            }
            let mut view = this.view(&code);
            if this.surroundings.is_late && this.dice.percent(60) {
                view = view.former().of([want.hidden()]);
            }
            let operand = match this.dice.percent(this.style.leak) && scope != Classifier::Empty {
                true => {
                    let (leak, rest) = (this.scoped(|this| this.leak(scope)), this.term(&view));
                    Typed::form(format!("{leak}; {}", rest.text), rest.ty)
                }
                false if this.dice.percent(8 * this.style.insertion) => this.genlet(&view),
                false if this.dice.percent(40) => this.sequence(&view),
                false if this.surroundings.is_late => this.exact(&view),
                false => this.term(&view),
            };
            this.acceptable(operand, &code)
        });
        let splice = Typed::form(format!("~{}", operand.text), want.clone());
        match operand.ty.part(0) == *want || self.may_be_late() && self.dice.percent(85) {
            true => splice,
            false => Typed::form(format!("~{} : {}", operand.text, self.annotation(want)), want.clone()),
        }
    }

    /// A statement that is generated in the false belief that code of `scope` may be used further out.
    pub(super) fn leak(&mut self, scope: Classifier) -> String {
        let outer = self.dice.pick(&self.surroundings.classifiers);
        self.surroundings.hierarchy.add(scope, outer, Evidence::Expected);
        self.surroundings.leaking = Some(scope);
        let base: Type = self.style.favourite.into();
        let code = self.view(&Former::code(outer).of([base.clone()]));
        match self.dice.below(8) {
            0 => self.run(&base).text,
            1 => form(format!("print {}", self.exact(&code).text)),
            2 => form(format!("print {}", self.wrapped_and_unwrapped(&code).text)),
            3 if scope.has_name() => {
                let guarded = self.exact(&Former::Constraint(scope, outer).of([base]));
                self.use_up(guarded).text
            }
            _ => self.assignment().map_or_else(|| self.statement(), form),
        }
    }

    pub(super) fn run(&mut self, want: &Type) -> Typed {
        let code = self.view(&Former::code(Classifier::Empty).of([want.clone()]));
        let operand = self.scoped(|this| {
            this.surroundings.here = Classifier::Empty;
            this.exact(&code)
        });
        Typed::form(format!("run {}", operand.text), code.part(0))
    }
}
