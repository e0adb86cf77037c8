//! `match`, and the patterns of `let`.

use hashbrown::HashMap;
use lariat_vm::Operator;

use super::{Context, Destination, Lowering, Task, control, operators};
use crate::cc::{Arm, List, Literal, Pattern, PatternId, Variable};
use crate::export::Refusal;
use crate::export::body::Line;
use crate::export::syntax::{Expression, Level};
use crate::types::TypeId;

/// Each part of a pattern spells out its whole way from the subject, which must stay this short.
const LONGEST_PATH: usize = 8192;

const NO_MATCH: &str = "lr_no_match(run);";

pub enum Step {
    /// Writes the arm with this index, or what happens when none fits.
    Try(Box<Choice>, usize),
    /// A guard is on the stack.
    Guard,
}

pub struct Choice {
    arms: List<Arm>,
    subject: Expression,
    context: Context,
    joining: Joining,
}

/// How an arm that has been taken avoids those after it.
#[derive(PartialEq)]
enum Joining {
    Returns,
    Else,
    /// It jumps to this label. A guard may need statements, which `else if` has no room for.
    Jumps(String),
}

/// What a pattern asks of a value, and then binds.
#[derive(Default)]
struct Demands {
    tests: Vec<Expression>,
    bindings: Vec<(Variable, Expression)>,
}

impl Demands {
    /// `None` if every value fits.
    fn test(&self) -> Option<Expression> {
        match &self.tests[..] {
            [] => None,
            [only] => Some(only.clone()),
            tests => Some(joined(tests.iter().map(|test| test.text.clone()), " && ", Level::And)),
        }
    }
}

fn joined(tests: impl Iterator<Item = String>, symbol: &str, level: Level) -> Expression {
    Expression::new(tests.collect::<Vec<_>>().join(symbol), level, TypeId::BOOL)
}

fn demands(lowering: &mut Lowering<'_, '_>, pattern: PatternId, subject: &Expression) -> Result<Demands, Refusal> {
    let (facts, tree) = (lowering.facts, lowering.facts.tree);
    let (mut demands, mut pending) = (Demands::default(), vec![(pattern, subject.clone())]);
    while let Some((pattern, value)) = pending.pop() {
        if value.text.len() > LONGEST_PATH {
            return Err(Refusal::new("a pattern that nests this deeply", tree.pattern_span(pattern)));
        }
        let layouts = &mut lowering.module.helpers.layouts;
        match tree[pattern] {
            Pattern::Wildcard | Pattern::Literal(Literal::Unit) => {}
            Pattern::Variable(variable) => demands.bindings.push((variable, value)),
            Pattern::Literal(Literal::Bool(true)) => demands.tests.push(value),
            Pattern::Literal(Literal::Bool(false)) => demands.tests.push(value.prefix("!", TypeId::BOOL)),
            Pattern::Literal(literal) => {
                demands.tests.push(operators::compare(lowering, Operator::Equal, value, lowering.literal(literal)));
            }
            Pattern::Tuple(parts) => {
                let layout = layouts.layout(value.ty);
                pending.extend(tree[parts].iter().zip(&layout.members).rev().map(|(&part, at)| (part, at.of(&value))));
            }
            Pattern::Record { ty, fields } => {
                let layout = layouts.layout(ty);
                let member = |name| layout.members[facts.field(ty, name).position].of(&value);
                pending.extend(tree[fields].iter().rev().map(|field| (field.pattern, member(field.name))));
            }
            Pattern::Constructor(constructor, field) => {
                let tag = layouts.tag(value.ty, constructor);
                demands.tests.push(layouts.tag_of(&value).infix("==", Level::Comparison, &tag, TypeId::BOOL));
                pending.extend(field.zip(layouts.field_of(&value, constructor)));
            }
            Pattern::Alternatives(alternatives) => return any_of(lowering, &tree[alternatives], subject),
            Pattern::Widen { .. } | Pattern::Cast { .. } => unreachable!("code holds no cast"),
        }
    }
    Ok(demands)
}

fn any_of(lowering: &mut Lowering<'_, '_>, patterns: &[PatternId], subject: &Expression) -> Result<Demands, Refusal> {
    let (mut tests, mut choices) = (Vec::new(), HashMap::<Variable, String>::new());
    for (index, &pattern) in patterns.iter().enumerate() {
        let one = demands(lowering, pattern, subject)?;
        let text = one.test().map(|test| if test.level == Level::And { format!("({test})") } else { test.text });
        if let Some(text) = text.as_ref().filter(|_| index + 1 < patterns.len()) {
            for (variable, value) in one.bindings {
                *choices.entry(variable).or_default() += &format!("{text} ? {value} : ");
            }
            tests.push(text.clone());
            continue;
        }
        // This is the last alternative that can be reached.
        let choose = |(variable, value): (Variable, Expression)| {
            let earlier = choices.remove(&variable).unwrap_or_default();
            (variable, Expression::new(earlier + &value.text, Level::Conditional, value.ty))
        };
        let tests = text.map(|last| joined(tests.into_iter().chain([last]), " || ", Level::Or));
        return Ok(Demands { tests: Vec::from_iter(tests), bindings: one.bindings.into_iter().map(choose).collect() });
    }
    unreachable!("there is a last alternative")
}

/// Binds the pattern of a `let` to the newest operand.
pub fn bind(lowering: &mut Lowering<'_, '_>, pattern: PatternId) -> Result<(), Refusal> {
    let value = lowering.body.pop();
    if let Pattern::Variable(variable) = lowering.facts.tree[pattern] {
        lowering.define(variable, value);
        return Ok(());
    }
    let subject = subject(lowering, value);
    let demands = demands(lowering, pattern, &subject)?;
    if let Some(test) = demands.test() {
        lowering.body.statement(format!("if ({}) {NO_MATCH}", test.prefix("!", TypeId::BOOL)));
    }
    demands.bindings.into_iter().for_each(|(variable, value)| lowering.define(variable, value));
    Ok(())
}

/// A constant goes into a variable too, since compilers warn of comparing it with itself.
fn subject(lowering: &mut Lowering<'_, '_>, value: Expression) -> Expression {
    match value.level {
        Level::Constant => lowering.body.copy(value, &mut lowering.module.helpers.layouts),
        _ => lowering.stable(value),
    }
}

pub fn start_match(lowering: &mut Lowering<'_, '_>, arms: List<Arm>, ty: TypeId, context: Context) {
    let value = lowering.body.pop();
    let (subject, context) = (subject(lowering, value), control::join(lowering, ty, context));
    let joining = if context.destination == Destination::Return {
        Joining::Returns
    } else if lowering.facts.tree[arms].iter().all(|arm| arm.guard.is_none()) {
        Joining::Else
    } else {
        let label = lowering.body.scope.variable("matched");
        lowering.plan([Task::Write(Line::Statement(format!("{label}:;")))]);
        Joining::Jumps(label)
    };
    lowering.plan([Task::Arm(Step::Try(Box::new(Choice { arms, subject, context, joining }), 0))]);
}

pub fn perform(lowering: &mut Lowering<'_, '_>, step: Step) -> Result<(), Refusal> {
    let Step::Try(choice, index) = step else {
        let guard = lowering.body.pop();
        lowering.body.line(Line::Open(format!("if ({guard})")));
        return Ok(());
    };
    let arm = lowering.facts.tree[choice.arms].get(index);
    let demands = arm.map(|arm| demands(lowering, arm.pattern, &choice.subject)).transpose()?.unwrap_or_default();
    let (test, is_chained) = (demands.test(), choice.joining == Joining::Else);
    match (&test, is_chained && index > 0) {
        (Some(test), true) => lowering.body.line(Line::Else(format!("else if ({test})"))),
        (Some(test), false) => lowering.body.line(Line::Open(format!("if ({test})"))),
        (None, true) => {
            lowering.body.line(Line::Else("else".to_owned()));
            lowering.plan([Task::Close]);
        }
        (None, false) => {}
    }
    let Some(arm) = arm else {
        lowering.body.statement(NO_MATCH);
        return Ok(());
    };
    demands.bindings.into_iter().for_each(|(variable, value)| lowering.define(variable, value));

    let mut tasks = Vec::new();
    if let Some(guard) = arm.guard {
        tasks.extend([Task::Lower(guard, Destination::Operand.into()), Task::Arm(Step::Guard)]);
    }
    tasks.push(Task::Lower(arm.body, choice.context.clone()));
    if let Joining::Jumps(label) = &choice.joining {
        tasks.push(Task::Write(Line::Statement(format!("goto {label};"))));
    }
    tasks.extend(arm.guard.map(|_| Task::Close));
    tasks.extend((test.is_some() && !is_chained).then_some(Task::Close));
    if test.is_some() || arm.guard.is_some() {
        tasks.push(Task::Arm(Step::Try(choice, index + 1)));
    }
    lowering.plan(tasks);
    Ok(())
}
