//! Applications: of functions, constructors and the built-in forms.

use lariat_vm::Builtin;

use super::staging;
use crate::cc::{Overloaded, Pattern, Program, Term, TermId};
use crate::check::cast::Demand;
use crate::check::explain::Use;
use crate::check::predefined::{Form, Meaning};
use crate::check::recorder::Usage;
use crate::check::spine::{FormCall, Spine};
use crate::check::{Checker, Stage, Typed};
use crate::foreign::Foreign;
use crate::symbols::Name;
use crate::syntax::{Expr, ExprId, Identifier};
use crate::types::{Classifier, Type, TypeId};

impl Checker<'_> {
    /// Prepares the subject of an elimination form. A ★ is cast to `ground`, and any other type stays as it is.
    pub(super) fn ground_subject(&mut self, subject: Typed, source: ExprId, ground: Type) -> Typed {
        if subject.ty != TypeId::UNKNOWN {
            return subject;
        }
        let ground = self.types_mut().intern(ground);
        self.add_cast(subject, ground, self.syntax.label(source))
    }

    /// Reports a subject whose type does not suit its use, and gives the type of the form that uses it.
    pub(in crate::check) fn misused(&mut self, ty: TypeId, source: ExprId, usage: Use) -> TypeId {
        if !self.is_erroneous(ty) {
            self.report(|this| this.misuse(ty, source, usage));
        }
        TypeId::ERROR
    }

    pub(super) fn apply(&mut self, function: Typed, source: ExprId, argument: ExprId, expr: ExprId) -> Typed {
        let function = self.ground_subject(function, source, Type::Function(TypeId::UNKNOWN, TypeId::UNKNOWN));
        let (parameter, result) = match *self.types().get(function.ty) {
            Type::Function(parameter, result) => (parameter, result),
            _ => (TypeId::ERROR, self.misused(function.ty, source, Use::Call)),
        };
        let argument = self.meta_as(argument, parameter, Demand::Argument(source));
        let call = self.typed(Term::Apply(function.term, argument), result, expr);
        let is_complete = !matches!(self.types().get(result), Type::Function(..));
        if is_complete && self.enters_standard_module(call.term) { self.keeping_frame(call, expr) } else { call }
    }

    fn enters_standard_module(&self, call: TermId) -> bool {
        let (Program { symbols, tree }, mut head) = (&*self.program, call);
        while let Term::Apply(function, _) = tree[head] {
            head = function;
        }
        matches!(tree[head], Term::Variable(function) if symbols.is_standard(tree[function].span))
            && !symbols.is_standard(tree.span(call))
    }

    /// `let result = M in result`. No call in it is a tail call, so an error in a `std:` module can name its caller.
    pub(in crate::check) fn keeping_frame(&mut self, value: Typed, expr: ExprId) -> Typed {
        let span = self.span(expr);
        let result = self.add_variable(None, value.ty, span);
        let pattern = self.program.tree.add_pattern(Pattern::Variable(result), span);
        let body = self.add(Term::Variable(result), expr);
        self.typed(Term::Let { pattern, scope: None, value: value.term, body }, value.ty, expr)
    }

    /// `(fail M : ty)` or `(exit M : ty)`, which needs no cast. `None` if `call` is neither.
    pub(super) fn abort(&mut self, call: ExprId, ty: TypeId) -> Option<Typed> {
        let Expr::Apply(function, argument) = self.syntax[call] else { return None };
        let Expr::Variable(name) = self.syntax[function] else { return None };
        let Meaning::Function(Foreign::Builtin(builtin)) = self.meaning(name, Stage::Meta)? else { return None };
        let parameter = match builtin {
            Builtin::Fail => TypeId::STRING,
            Builtin::Exit => TypeId::INT,
            _ => return None,
        };
        self.note_name(Identifier { name, span: self.span(function) }, Usage::Variable(Stage::Meta));
        let argument = self.meta_as(argument, parameter, Demand::Argument(function));
        Some(self.typed(Term::Abort { builtin, ty, argument }, ty, call))
    }

    pub(super) fn construct(&mut self, name: Name, expr: ExprId, spine: &mut Spine) -> Typed {
        let span = self.span(expr);
        let Some(constructor) = self.look_up_constructor(name, span) else { return self.erroneous(expr) };
        let (variant, field) = self.constructor_types(constructor);
        match (field, spine.next_application(self.syntax)) {
            (None, None) => self.typed(Term::Construct(constructor, None), variant, expr),
            (None, Some((whole, argument))) => {
                self.report(|this| this.constructor_arity(constructor, this.span(whole)));
                self.meta_expecting(argument, TypeId::ERROR);
                self.erroneous(whole)
            }
            (Some(field), Some((whole, argument))) => {
                let argument = self.meta_as(argument, field, Demand::Argument(expr));
                self.typed(Term::Construct(constructor, Some(argument)), variant, whole)
            }
            (Some(field), None) => {
                let parameter = self.add_variable(None, field, span);
                let argument = self.add(Term::Variable(parameter), expr);
                let body = self.add(Term::Construct(constructor, Some(argument)), expr);
                let ty = self.intern(Type::Function(field, variant), span);
                self.typed(Term::Lambda { parameter, scope: None, body }, ty, expr)
            }
        }
    }

    pub(super) fn form(&mut self, call: FormCall) -> Typed {
        let FormCall { form, first, last, whole } = call;
        match form {
            Form::Ref => self.new_cell(first, whole),
            Form::Array => self.new_array(first, last, whole),
            Form::Length => self.length(first, whole),
            Form::Show => {
                let operand = self.meta(first).term;
                self.typed(Term::Show(operand), TypeId::STRING, whole)
            }
            Form::Print => {
                let operand = self.meta(first).term;
                self.typed(Term::Print(operand), TypeId::UNIT, whole)
            }
            Form::Lift => staging::lift_call(self, first, whole),
            Form::Genlet => staging::genlet(self, first, whole),
            Form::TypeOf => staging::type_of(self, first, whole),
            Form::Block(kind) => staging::block_call(self, kind, first, whole),
            Form::Run => self.run(first, whole),
            Form::Abs => self.overloaded_call(Overloaded::Abs, call),
            Form::Min => self.overloaded_call(Overloaded::Min, call),
            Form::Max => self.overloaded_call(Overloaded::Max, call),
            Form::Compare => self.overloaded_call(Overloaded::Compare, call),
            Form::Hash => self.overloaded_call(Overloaded::Hash, call),
        }
    }

    fn run(&mut self, source: ExprId, expr: ExprId) -> Typed {
        let expected = self.types_mut().code(TypeId::UNKNOWN, Some(Classifier::Empty));
        let outer = self.here.replace(Classifier::Empty);
        let operand = self.meta_for(source, expected, Demand::Run);
        self.here = outer;
        let ty = match *self.types().get(operand.ty) {
            Type::Code(ty, _) => ty,
            Type::Unknown => operand.ty,
            _ => self.misused(operand.ty, source, Use::Run),
        };
        let closed = self.types_mut().code(ty, Some(Classifier::Empty));
        let operand = self.cast(operand, source, closed, Demand::Run);
        self.typed(Term::Run(ty, operand), ty, expr)
    }
}
