//! Bindings, branches and loops.

use super::{Context, Destination, Lowering, Task};
use crate::cc::{Pattern, Term, TermId, Variable};
use crate::export::body::{Gap, Line};
use crate::export::syntax::{Expression, Level};
use crate::types::TypeId;

pub enum Step {
    /// The right operand of `&&` or `||` is on the stack. Any statements that it needed follow the gap.
    Shortcut { left: Expression, level: Level, gap: Gap, destination: Destination },
    /// The condition of a `while` is on the stack. Any statements that it needed follow `head`.
    Test { head: Gap, turn: Turn, body: TermId },
    /// A loop's body has been written. `outlasting` is the count of holds that the loop may leave behind.
    Repeat { turn: Turn, outlasting: usize },
}

/// The state of the holds before a loop.
pub struct Turn {
    mark: Gap,
    holds: usize,
}

/// Plans the part of a `let` or a `;` that comes before its body.
pub fn binding(lowering: &mut Lowering<'_, '_>, term: TermId) {
    let (facts, tree) = (lowering.facts, lowering.facts.tree);
    let (pattern, value) = match tree[term] {
        Term::Let { pattern, value, .. } => (pattern, value),
        Term::Sequence(first, _) => return lowering.plan([Task::Lower(first, Destination::Nowhere.into())]),
        _ => return,
    };
    let operand = |term| Task::Lower(term, Destination::Operand.into());
    match (tree[pattern], tree[value]) {
        (Pattern::Wildcard, _) => lowering.plan([Task::Lower(value, Destination::Nowhere.into())]),
        (Pattern::Variable(variable), _) if facts.definition(variable).is_some() => {
            lowering.plan([Task::Preamble(value)]);
        }
        (Pattern::Variable(cell), Term::Ref(ty, first))
            if lowering.module.functions.is_confined(cell) && lowering.module.helpers.layouts.is_flat(ty) =>
        {
            lowering.plan([operand(first), Task::BindCell(cell)]);
        }
        (Pattern::Variable(variable), Term::If { .. } | Term::Match { .. }) if tree[variable].ty != TypeId::UNIT => {
            let name = lowering.name_for(variable);
            let (atom, destination) = declare_unset(lowering, name, tree[variable].ty);
            lowering.values.insert(variable, atom);
            lowering.plan([Task::Lower(value, destination.into())]);
        }
        _ => lowering.plan([operand(value), Task::Bind(pattern)]),
    }
}

fn declare_unset(lowering: &mut Lowering<'_, '_>, name: String, ty: TypeId) -> (Expression, Destination) {
    let c_type = lowering.module.helpers.layouts.c_type(ty);
    let declared = (Expression::name(&name, ty), Destination::Variable(name.as_str().into()));
    lowering.body.line(Line::Declare { c_type, name, value: None });
    declared
}

/// The context for each branch of a term of the type `ty`. It plans what follows them all.
pub fn join(lowering: &mut Lowering<'_, '_>, ty: TypeId, context: Context) -> Context {
    if !matches!(context.destination, Destination::Operand | Destination::Glimpse) {
        return context;
    }
    let (result, destination) = match lowering.facts.signature(ty).1 {
        TypeId::UNIT => (Expression::unit(), Destination::Nowhere),
        ty => {
            let name = lowering.body.scope.temporary();
            declare_unset(lowering, name, ty)
        }
    };
    lowering.plan([Task::Deliver(result, Destination::Operand)]);
    Context { destination, ..context }
}

pub fn branch(lowering: &mut Lowering<'_, '_>, then: TermId, otherwise: TermId, ty: TypeId, context: Context) {
    let condition = lowering.body.pop();
    let context = join(lowering, ty, context);
    if matches!(lowering.tasks.last(), Some(Task::Close)) && lowering.body.retract_else() {
        lowering.tasks.pop();
        lowering.body.line(Line::Else(format!("else if ({condition})")));
    } else {
        lowering.body.line(Line::Open(format!("if ({condition})")));
    }
    let leaves = context.destination == Destination::Return;
    let (then, otherwise) = (Task::Lower(then, context.clone()), Task::Lower(otherwise, context));
    if leaves {
        lowering.plan([then, Task::Close, otherwise]);
    } else {
        lowering.plan([then, Task::Write(Line::Else("else".to_owned())), otherwise, Task::Close]);
    }
}

/// In a function's last place, the right operand may be a tail call, so it is a branch.
pub fn shortcut(lowering: &mut Lowering<'_, '_>, level: Level, right: TermId, destination: Destination) {
    let left = lowering.body.pop();
    let is_plain = matches!(lowering.facts.tree[right], Term::Binary(..) | Term::Variable(_) | Term::Literal(_));
    if destination == Destination::Return && !is_plain {
        let decides = if level == Level::And { left.prefix("!", TypeId::BOOL) } else { left };
        lowering.body.line(Line::Open(format!("if ({decides})")));
        let answer = Expression::new((level == Level::Or).to_string(), Level::Constant, TypeId::BOOL);
        lowering.plan([
            Task::Deliver(answer, Destination::Return),
            Task::Close,
            Task::Lower(right, destination.into()),
        ]);
    } else {
        let step = Step::Shortcut { left, level, gap: lowering.body.gap(), destination };
        lowering.plan([Task::Lower(right, Destination::Operand.into()), Task::Control(step)]);
    }
}

fn before_loop(lowering: &mut Lowering<'_, '_>, destination: Destination) -> Turn {
    lowering.plan([Task::Deliver(Expression::unit(), destination)]);
    Turn { mark: lowering.body.gap(), holds: lowering.body.holds }
}

fn loop_body(lowering: &mut Lowering<'_, '_>, turn: Turn, body: TermId) {
    let repeat = Step::Repeat { turn, outlasting: lowering.body.holds };
    lowering.plan([Task::Lower(body, Destination::Nowhere.into()), Task::Control(repeat)]);
}

pub fn start_while(lowering: &mut Lowering<'_, '_>, condition: TermId, body: TermId, destination: Destination) {
    let test = Step::Test { turn: before_loop(lowering, destination), head: lowering.body.gap(), body };
    lowering.plan([Task::Lower(condition, Destination::Operand.into()), Task::Control(test)]);
}

/// A counter has a bit to spare, so it cannot overflow.
pub fn count(lowering: &mut Lowering<'_, '_>, variable: Variable, body: TermId, destination: Destination) {
    let [from, to] = lowering.body.take_settled(2).try_into().expect("two were taken");
    let (to, counter) = (lowering.stable(to), lowering.name_for(variable));
    let turn = before_loop(lowering, destination);
    lowering.body.line(Line::Open(format!("for (int64_t {counter} = {from}; {counter} <= {to}; {counter}++)")));
    lowering.values.insert(variable, Expression::name(counter, TypeId::INT));
    loop_body(lowering, turn, body);
}

pub fn perform(lowering: &mut Lowering<'_, '_>, step: Step) {
    let body = &mut lowering.body;
    match step {
        Step::Shortcut { left, level, gap, destination } => {
            let right = body.pop();
            let value = if body.retract(gap) {
                left.infix(if level == Level::And { "&&" } else { "||" }, level, &right, TypeId::BOOL)
            } else {
                let name = body.scope.temporary();
                let test = format!("if ({}{name})", if level == Level::And { "" } else { "!" });
                let first = Line::Declare { c_type: "bool".into(), name: name.clone(), value: Some(left.text) };
                body.fill(gap, Line::Several(vec![first, Line::Open(test)]));
                body.line(Line::Assign { name: name.clone(), value: right.text });
                body.line(Line::Close);
                Expression::name(name, TypeId::BOOL)
            };
            lowering.deliver(value, destination);
        }
        Step::Test { head, turn, body: term } => {
            let condition = body.pop();
            if body.retract(head) {
                body.line(Line::Open(format!("while ({condition})")));
            } else {
                body.fill(head, Line::Open("for (;;)".to_owned()));
                body.statement(format!("if ({}) break;", condition.prefix("!", TypeId::BOOL)));
            }
            loop_body(lowering, turn, term);
        }
        Step::Repeat { turn, outlasting } => {
            if body.holds > turn.holds {
                let mark = body.scope.variable("mark");
                body.fill(turn.mark, Line::Statement(format!("size_t {mark} = run->held;")));
                body.statement(format!("lr_let_go(run, {mark});"));
            }
            body.holds = outlasting;
            body.line(Line::Close);
        }
    }
}
