//! The built-in forms that make code from values, inspect it, and insert `let`s in it.

use lariat_vm::code::BlockKind;

use crate::cc::{ClassifierInfo, Term, TermId};
use crate::check::cast::Demand;
use crate::check::explain::{UnknownCause, Use};
use crate::check::predefined::Form;
use crate::check::{Checker, Typed};
use crate::syntax::ExprId;
use crate::types::{Classifier, Shows, Type, TypeId};

/// `None` if values of this type cannot be lifted. Only an explicit `lift` takes `arrays`.
pub(in crate::check) fn lift(checker: &mut Checker<'_>, operand: Typed, arrays: bool, source: ExprId) -> Option<Typed> {
    let (Typed { term: value, ty }, shows) = (operand, checker.types().facts(operand.ty).shows);
    if shows.intersects(Shows::FUNCTION | Shows::CELL | Shows::META) || (!arrays && shows.contains(Shows::ARRAY)) {
        return None;
    }
    let code = checker.intern(Type::Code(ty, Some(Classifier::Empty)), checker.span(source));
    Some(checker.typed(Term::Lift { ty, arrays, value }, code, source))
}

pub(super) fn lift_call(checker: &mut Checker<'_>, source: ExprId, whole: ExprId) -> Typed {
    let operand = checker.meta(source);
    lift(checker, operand, true, source).unwrap_or_else(|| {
        checker.misused(operand.ty, source, Use::Lift);
        checker.erroneous(whole)
    })
}

/// The type ``` ``★''★ ```.
fn any_code(checker: &mut Checker<'_>) -> TypeId {
    checker.types_mut().code(TypeId::UNKNOWN, None)
}

/// The operand of a form that takes code of any type. `None` after a report.
fn code_operand(checker: &mut Checker<'_>, form: Form, source: ExprId) -> Option<Typed> {
    let any = any_code(checker);
    // A static program must hear of a quote that names no classifier, which an expected ★ would excuse.
    let operand =
        if checker.static_only { checker.meta(source) } else { checker.meta_for(source, any, Demand::Staging(form)) };
    let operand = checker.ground_subject(operand, source, Type::Code(TypeId::UNKNOWN, None));
    if !matches!(checker.types().get(operand.ty), Type::Code(..)) {
        checker.misused(operand.ty, source, Use::Form(form));
        return None;
    }
    Some(operand)
}

pub(super) fn genlet(checker: &mut Checker<'_>, source: ExprId, whole: ExprId) -> Typed {
    match code_operand(checker, Form::Genlet, source) {
        Some(code) => checker.typed(Term::Genlet(code.term), code.ty, whole),
        None => checker.erroneous(whole),
    }
}

pub(super) fn type_of(checker: &mut Checker<'_>, source: ExprId, whole: ExprId) -> Typed {
    match code_operand(checker, Form::TypeOf, source) {
        Some(code) => checker.typed(Term::TypeOf(code.term), checker.predefined.type_of_types, whole),
        None => checker.erroneous(whole),
    }
}

/// The type of the function that a block takes.
fn block_body(checker: &mut Checker<'_>) -> TypeId {
    let any = any_code(checker);
    checker.types_mut().function(TypeId::UNKNOWN, any)
}

/// `with_let source` or `with_letrec source`. A result that is not code is blamed on the whole call.
pub(super) fn block_call(checker: &mut Checker<'_>, kind: BlockKind, source: ExprId, whole: ExprId) -> Typed {
    let (wanted, demand) = (block_body(checker), Demand::Staging(Form::Block(kind)));
    let body = checker.meta_for(source, wanted, demand);
    if !checker.require_subtype(body.ty, source, wanted, demand) {
        return checker.erroneous(whole);
    }
    let body = checker.add_cast(body, wanted, checker.span(whole));
    block(checker, kind, body.term, whole)
}

fn block(checker: &mut Checker<'_>, kind: BlockKind, body: TermId, expr: ExprId) -> Typed {
    let span = checker.span(expr);
    checker.forbid_unknown(span, UnknownCause::Block);
    let (scope, ty) =
        (checker.program.tree.add_classifier(ClassifierInfo { name: None, variable: None, span }), any_code(checker));
    checker.typed(Term::Block { kind, scope, body }, ty, expr)
}

/// `typeof` or a block where it is not applied: a function that does the same. `None` for any other form.
pub(super) fn as_value(checker: &mut Checker<'_>, form: Form, expr: ExprId) -> Option<Typed> {
    let ty = match form {
        Form::TypeOf => any_code(checker),
        Form::Block(_) => block_body(checker),
        _ => return None,
    };
    let parameter = checker.add_variable(None, ty, checker.span(expr));
    let argument = checker.add(Term::Variable(parameter), expr);
    let body = if let Form::Block(kind) = form {
        block(checker, kind, argument, expr)
    } else {
        checker.forbid_unknown(checker.span(expr), UnknownCause::FormAsValue);
        checker.typed(Term::TypeOf(argument), checker.predefined.type_of_types, expr)
    };
    let ty = checker.types_mut().function(ty, body.ty);
    Some(checker.typed(Term::Lambda { parameter, scope: None, body: body.term }, ty, expr))
}
