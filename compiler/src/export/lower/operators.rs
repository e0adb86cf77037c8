//! Arithmetic, comparisons and text. Each takes its operands from the stack.

use lariat_vm::Operator;

use super::Lowering;
use crate::cc::Overloaded;
use crate::export::helpers::NaN;
use crate::export::syntax::{Effect, Expression, Level};
use crate::types::TypeId;

fn pair(lowering: &mut Lowering<'_, '_>) -> [Expression; 2] {
    lowering.body.take(2).try_into().expect("two were taken")
}

fn checked(function: &str, operands: &[Expression]) -> Expression {
    Expression::call(function, true, operands, operands[0].ty).with(Effect::Fails)
}

pub fn binary(lowering: &mut Lowering<'_, '_>, operator: Operator) -> Expression {
    use Operator::*;
    let [left, right] = pair(lowering);
    let (function, level) = match operator {
        Add => ("lr_add", Level::Sum),
        Subtract => ("lr_sub", Level::Sum),
        Multiply => ("lr_mul", Level::Product),
        Divide => ("lr_div", Level::Product),
        Remainder => ("lr_rem", Level::Product),
        Concatenate => return lowering.held(checked("lr_concat", &[left, right])),
        Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual => {
            return compare(lowering, operator, left, right);
        }
    };
    match left.ty {
        TypeId::FLOAT => left.infix(operator.symbol(), level, &right, TypeId::FLOAT),
        _ => checked(function, &[left, right]),
    }
}

pub fn compare(lowering: &mut Lowering<'_, '_>, operator: Operator, left: Expression, right: Expression) -> Expression {
    let symbol = match operator {
        Operator::Equal => "==",
        Operator::NotEqual => "!=",
        other => other.symbol(),
    };
    let test = |left: Expression, symbol, right| left.infix(symbol, Level::Comparison, &right, TypeId::BOOL);
    // Compilers warn of a comparison whose sides they find to be alike, unless it is of floats.
    let is_direct = match left.ty {
        TypeId::FLOAT => true,
        TypeId::INT | TypeId::BOOL => left.text != right.text && (left.ty == TypeId::INT || left.is_atom()),
        _ => false,
    };
    if is_direct {
        return test(left, symbol, right);
    }
    let order = lowering.module.helpers.order(left, right, NaN::Unordered);
    match operator {
        Operator::Greater => test(order, "==", Expression::int(1)),
        Operator::GreaterEqual => Expression::call("lr_is_at_least", false, &[order], TypeId::BOOL),
        _ => test(order, symbol, Expression::int(0)),
    }
}

pub fn negate(lowering: &mut Lowering<'_, '_>) -> Expression {
    match lowering.body.pop() {
        operand if operand.ty == TypeId::FLOAT => operand.prefix("-", TypeId::FLOAT),
        operand => checked("lr_neg", &[operand]),
    }
}

pub fn overloaded(lowering: &mut Lowering<'_, '_>, operation: Overloaded) -> Expression {
    match operation {
        Overloaded::Operator(operator) => binary(lowering, operator),
        Overloaded::Negate => negate(lowering),
        Overloaded::Abs => match lowering.body.pop() {
            operand if operand.ty == TypeId::FLOAT => Expression::call("fabs", false, &[operand], TypeId::FLOAT),
            operand => checked("lr_abs", &[operand]),
        },
        Overloaded::Min | Overloaded::Max => {
            let [x, y] = lowering.body.take_settled(2).try_into().expect("two were taken");
            let (x, y) = (lowering.stable(x), lowering.stable(y));
            let operator = if operation == Overloaded::Min { Operator::Less } else { Operator::Greater };
            compare(lowering, operator, y.clone(), x.clone()).choose(&y, &x)
        }
        Overloaded::Compare => {
            let [left, right] = pair(lowering);
            lowering.module.helpers.order(left, right, NaN::Last).prefix("(int64_t)", TypeId::INT)
        }
        Overloaded::Hash => unreachable!("`hash` is refused"),
    }
}

/// Adds a value to the run's text, as `show` writes it.
fn put(lowering: &mut Lowering<'_, '_>, value: Expression) {
    let value = if value.effect == Effect::None { value } else { lowering.atom(value) };
    let statement = match value.ty {
        TypeId::STRING => format!("lr_put_string(run, {value});"),
        _ => lowering.module.helpers.put(&value),
    };
    lowering.body.statement(statement);
}

pub fn show(lowering: &mut Lowering<'_, '_>) -> Expression {
    let value = lowering.body.pop();
    if value.ty == TypeId::STRING {
        return value;
    }
    put(lowering, value);
    lowering.held(Expression::call("lr_take_text", true, &[], TypeId::STRING).with(Effect::Acts))
}

pub fn print(lowering: &mut Lowering<'_, '_>, value: Expression) {
    put(lowering, value);
    lowering.body.statement("lr_print_text(run);");
}
