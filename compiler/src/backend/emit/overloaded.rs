//! Comparisons by content, and `abs`, `min`, `max`, `compare` and `hash`. On numbers they are a few branches.

use lariat_vm::bytecode::{Compared, Constant, FloatFunction, Instruction, Primitive};
use lariat_vm::coercion::GroundId;
use lariat_vm::{Base, Operator};

use super::control::Outcome;
use super::operands::Held;
use super::operators::{Operation, compared};
use super::want::{Bare, Want};
use super::{Emitter, control};
use crate::cc::{Overloaded, Term, TermId};
use crate::types::{Type, TypeId};

/// Plans `term`, which is `operation` on `operands` of the type `ty`.
pub fn overloaded(
    emitter: &mut Emitter<'_>,
    term: TermId,
    operation: Overloaded,
    ty: TypeId,
    operands: &[TermId],
    want: Want,
) {
    let base = if let Type::Base(base) = *emitter.symbols.types.get(ty) { Some(base) } else { None };
    let by_content = if emitter.symbols.types.facts(ty).holds_unknown { Compared::Dynamic } else { Compared::Contents };
    match (operation, base) {
        (Overloaded::Operator(_), _) if !matches!(want, Want::Branch { .. }) => {
            control::choose(emitter, term, Outcome::Truth(true), Outcome::Truth(false), want);
        }
        (Overloaded::Operator(operator), _) => {
            let how = if is_one_word(emitter, ty, operands) { Compared::Words } else { by_content };
            emitter.operate(Operation::Compare(operator, how), operands, want);
        }
        (Overloaded::Negate, _) => unreachable!("it becomes `Negate` when its type arrives"),
        (Overloaded::Abs, _) => with_operands(emitter, operands, base, want, absolute),
        (Overloaded::Min | Overloaded::Max, _) => {
            let operator = if operation == Overloaded::Min { Operator::Less } else { Operator::Greater };
            with_operands(emitter, operands, base, want, move |emitter, held, base| {
                extreme(emitter, operator, held, base, by_content);
                base
            });
        }
        (Overloaded::Compare, _) => with_operands(emitter, operands, base, want, three_way),
        (Overloaded::Hash, _) => emitter.primitive(Primitive::Hash, operands, want),
    }
}

/// Whether two operands are equal just when their words are: one of them is sure to be a constructor with no field.
fn is_one_word(emitter: &Emitter<'_>, ty: TypeId, operands: &[TermId]) -> bool {
    /// Looking through all the constructors of a huge type at each comparison would take quadratic time.
    const MOST_CONSTRUCTORS: usize = 256;
    let symbols = emitter.symbols;
    let Type::Variant(variant) = *symbols.types.get(ty) else { return false };
    let constructors = &symbols.variants[variant.index()].constructors;
    operands.iter().any(|&operand| matches!(emitter.tree[operand], Term::Construct(_, None)))
        || constructors.len() <= MOST_CONSTRUCTORS
            && constructors.iter().all(|constructor| symbols.constructors[constructor.index()].field.is_none())
}

/// Plans an operation that uses its operands more than once. `body` is given them, none a temporary, with their base
/// type if that is declared or known. It pushes the result, and gives the base type of that.
fn with_operands<'a>(
    emitter: &mut Emitter<'a>,
    operands: &[TermId],
    declared: Option<Base>,
    want: Want,
    body: impl FnOnce(&mut Emitter<'a>, &[Held], Option<Base>) -> Option<Base> + 'a,
) {
    let (start, count) = (emitter.next_slot(), operands.len());
    emitter.evaluate_operands(operands, if declared == Some(Base::Float) { Bare::Preferred } else { Bare::Never });
    emitter.then(move |emitter| {
        let held: Vec<Held> = emitter.operands.split_off(count).into_iter().map(Held::kept).collect();
        let known = [Base::Int, Base::Float].into_iter().find(|&number| {
            emitter.mode.removes_casts() && held.iter().all(|held| held.ground == Some(GroundId::base(number)))
        });
        let ground = body(emitter, &held, declared.or(known)).map(GroundId::base);
        emitter.slide_to(start);
        emitter.deliver(Held { ground, ..emitter.top() }, want);
    });
}

/// One case of `first_that_holds`: a comparison, and what pushes the result if it holds.
type Case<'c> = (Held, Operator, Held, &'c dyn Fn(&mut Emitter<'_>));

/// Emits `if … then … else if … else otherwise`, where each way pushes one result.
fn first_that_holds(
    emitter: &mut Emitter<'_>,
    operands: Compared,
    cases: &[Case<'_>],
    otherwise: impl FnOnce(&mut Emitter<'_>),
) {
    let (base, end) = (emitter.next_slot(), emitter.assembler.new_target());
    for &(left, operator, right, then) in cases {
        let (left, right, target) = (left.place.operand(), right.place.operand(), emitter.assembler.new_target());
        emitter.emit(Instruction::Branch { operands, operator, left, right, when: false, target });
        then(emitter);
        emitter.emit(Instruction::Jump { target: end });
        emitter.label(target, base);
    }
    otherwise(emitter);
    emitter.label(end, base.above(1));
}

fn call(emitter: &mut Emitter<'_>, primitive: Primitive, arguments: &[Held]) {
    arguments.iter().for_each(|&argument| emitter.deliver(argument, Want::Value));
    emitter.emit(Instruction::Primitive { primitive, arguments: arguments.len() as u32 });
}

fn absolute(emitter: &mut Emitter<'_>, held: &[Held], base: Option<Base>) -> Option<Base> {
    let (number, value) = (held[0], held[0].place.operand());
    match base {
        Some(Base::Float) => emitter.emit(Instruction::FloatFunction { function: FloatFunction::Abs, value }),
        Some(_) => {
            emitter.deliver_constant(Constant::Int(0), Want::OPERAND);
            let zero = emitter.operands.pop();
            let negate = |emitter: &mut Emitter<'_>| {
                emitter.emit(Instruction::Int {
                    operator: Operator::Subtract,
                    left: zero.place.operand(),
                    right: value,
                });
            };
            let keep = |emitter: &mut Emitter<'_>| emitter.deliver(number, Want::Value);
            first_that_holds(emitter, Compared::Words, &[(number, Operator::Less, zero, &negate)], keep);
        }
        None => call(emitter, Primitive::DynamicAbs, held),
    }
    base
}

/// `if y < x then y else x`, or the same with `>`.
fn extreme(emitter: &mut Emitter<'_>, operator: Operator, held: &[Held], base: Option<Base>, by_content: Compared) {
    let form = if base == Some(Base::Float) { Want::Float } else { Want::Value };
    let push = |held: Held| move |emitter: &mut Emitter<'_>| emitter.deliver(held, form);
    let (x, y) = (held[0], held[1]);
    first_that_holds(emitter, base.map_or(by_content, compared), &[(y, operator, x, &push(y))], push(x));
}

fn three_way(emitter: &mut Emitter<'_>, held: &[Held], base: Option<Base>) -> Option<Base> {
    let push =
        |order: i64| move |emitter: &mut Emitter<'_>| emitter.deliver_constant(Constant::Int(order), Want::Value);
    let (x, y, below, above) = (held[0], held[1], push(-1), push(1));
    let unequal: [Case<'_>; 2] = [(x, Operator::Less, y, &below), (x, Operator::Greater, y, &above)];
    let in_general = |emitter: &mut Emitter<'_>| call(emitter, Primitive::Compare, held);
    match base {
        Some(Base::Int) => first_that_holds(emitter, Compared::Words, &unequal, push(0)),
        // What is left is equal, or has a NaN.
        Some(Base::Float) => first_that_holds(emitter, Compared::Floats, &unequal, in_general),
        Some(Base::Bool | Base::Unit | Base::String) | None => in_general(emitter),
    }
    Some(Base::Int)
}
