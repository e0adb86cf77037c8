//! Calls, and how a function begins and ends.

use hashbrown::HashSet;
use lariat_vm::Builtin;

use super::{Context, Destination, Lowering, Task};
use crate::cc::{Term, TermId, Variable};
use crate::export::body::{Gap, Line};
use crate::export::builtins::{self, Translation};
use crate::export::facts::Facts;
use crate::export::functions::{ENTRY, FunctionId};
use crate::export::routine::{Parameter, Routine};
use crate::export::syntax::{Effect, Expression, Level, identifiers, list};
use crate::types::TypeId;

/// What a call must know of a function.
pub struct Callee {
    pub name: String,
    /// `None` until the function has been written, or called.
    pub takes_run: Option<bool>,
    /// Whether it was called before it had been written, which only recursion needs.
    pub is_recursive: bool,
}

/// A way out of a function's body, which is written once it is known what the body holds.
enum Exit {
    Return {
        value: Expression,
        after_a_hold: bool,
    },
    /// A tail call of the function itself, whose parameters have been set.
    Again,
}

pub struct Frame {
    function: FunctionId,
    /// In the order of the type, with those of the type `Unit`.
    parameters: Vec<Expression>,
    /// The parameters that a tail call sets.
    is_changed: Vec<bool>,
    c_parameters: Vec<Parameter>,
    prologue: Option<Gap>,
    exits: Vec<(Gap, Exit)>,
}

impl Frame {
    pub fn new(function: FunctionId) -> Frame {
        let (parameters, is_changed, c_parameters, prologue, exits) = Default::default();
        Frame { function, parameters, is_changed, c_parameters, prologue, exits }
    }
}

/// The variables of the first parameters, as far as the text shows them. It may look through the name of a function.
pub fn parameter_variables(facts: &Facts<'_>, mut term: TermId, through_names: bool) -> Vec<Variable> {
    let mut variables = Vec::new();
    loop {
        let next = match facts.tree[term] {
            Term::Lambda { parameter, body, .. } => {
                variables.push(parameter);
                Some(body)
            }
            Term::Variable(function) if through_names => facts.definition(function),
            _ => facts.continuation(term),
        };
        match next {
            Some(next) if facts.is_function(facts.of(next).ty) => term = next,
            _ => return variables,
        }
    }
}

/// Declares the parameters and the captured variables. Gives the former, the last first.
pub fn begin(lowering: &mut Lowering<'_, '_>) -> Vec<Expression> {
    let (facts, id) = (lowering.facts, lowering.frame.function);
    let function = lowering.module.functions.get(id);
    let own = parameter_variables(facts, function.term, false);
    let named = parameter_variables(facts, function.term, id == ENTRY);
    for (index, ty) in facts.signature(facts.of(function.term).ty).0.into_iter().enumerate() {
        let atom = parameter(lowering, named.get(index).copied(), ty);
        lowering.values.extend(own.get(index).map(|&variable| (variable, atom.clone())));
        lowering.frame.parameters.push(atom);
        lowering.frame.is_changed.push(false);
    }
    for &variable in &function.captures {
        let atom = parameter(lowering, Some(variable), facts.tree[variable].ty);
        lowering.values.insert(variable, atom);
    }
    lowering.frame.prologue = Some(lowering.body.gap());
    lowering.frame.parameters.iter().rev().cloned().collect()
}

fn parameter(lowering: &mut Lowering<'_, '_>, variable: Option<Variable>, ty: TypeId) -> Expression {
    if ty == TypeId::UNIT {
        return Expression::unit();
    }
    let name =
        lowering.body.scope.variable(variable.and_then(|named| lowering.facts.name(named)).unwrap_or("argument"));
    lowering.frame.c_parameters.push(Parameter::new(&lowering.module.helpers.layouts.c_type(ty), &name));
    Expression::name(name, ty)
}

/// The arguments that the term itself gives are on the stack.
pub fn apply(lowering: &mut Lowering<'_, '_>, term: TermId, context: Context) {
    let (facts, Context { arguments: mut later, destination }) = (lowering.facts, context);
    let (head, own) = facts.spine(term);
    let result = facts.signature(facts.of(term).ty).1;
    let all = |own: Vec<Expression>| own.into_iter().chain(later.iter().rev().cloned()).collect::<Vec<_>>();
    match facts.tree[head] {
        Term::Variable(variable) => {
            let callee = lowering.module.functions.named(variable).expect("only known functions are called");
            if callee == lowering.frame.function && destination == Destination::Return {
                let arguments = all(lowering.body.take_settled(own.len()));
                return again(lowering, arguments);
            }
            let arguments = all(lowering.body.take(own.len()));
            let call = call(lowering, callee, arguments, result);
            finish_call(lowering, call, destination);
        }
        Term::Builtin(builtin) => {
            let arguments = all(lowering.body.take(own.len()));
            finish_call(lowering, call_builtin(builtin, arguments, result), destination);
        }
        _ => {
            let own = lowering.body.take_settled(own.len());
            let atoms: Vec<Expression> = own.into_iter().map(|argument| lowering.atom(argument)).collect();
            later.extend(atoms.into_iter().rev());
            lowering.plan([Task::Lower(head, Context { arguments: later, destination })]);
        }
    }
}

fn call(lowering: &mut Lowering<'_, '_>, id: FunctionId, mut arguments: Vec<Expression>, ty: TypeId) -> Expression {
    arguments.retain(|argument| argument.ty != TypeId::UNIT);
    arguments.extend(lowering.module.functions.get(id).captures.iter().map(|&variable| lowering.value(variable)));
    let callee = lowering.module.callees.get_mut(&id).expect("what is called can be reached");
    callee.is_recursive |= callee.takes_run.is_none();
    Expression::call(&callee.name, *callee.takes_run.get_or_insert(true), &arguments, ty).with(Effect::Acts)
}

fn call_builtin(builtin: Builtin, mut arguments: Vec<Expression>, ty: TypeId) -> Expression {
    arguments.retain(|argument| argument.ty != TypeId::UNIT);
    match builtins::translation(builtin).expect("other built-ins are refused") {
        Translation::Prefix(symbol) => arguments[0].prefix(symbol, ty),
        Translation::Library => Expression::call(builtin.name(), false, &arguments, ty),
        Translation::Runtime(effect) => {
            Expression::call(&format!("lr_{}", builtin.name()), effect != Effect::None, &arguments, ty).with(effect)
        }
    }
}

fn finish_call(lowering: &mut Lowering<'_, '_>, call: Expression, destination: Destination) {
    let value = if call.ty == TypeId::UNIT {
        lowering.body.statement(format!("{call};"));
        Expression::unit()
    } else {
        lowering.held(call)
    };
    lowering.deliver(value, destination);
}

/// `fail` or `exit`, whose argument is on the stack.
pub fn abort(lowering: &mut Lowering<'_, '_>, builtin: Builtin, ty: TypeId, destination: Destination) {
    let call = call_builtin(builtin, lowering.body.take(1), TypeId::UNIT);
    lowering.body.statement(format!("{call};"));
    if matches!(destination, Destination::Operand | Destination::Glimpse) {
        let unreached = lowering.module.helpers.layouts.zero(lowering.facts.signature(ty).1);
        lowering.deliver(unreached, destination);
    }
}

/// Sets the parameters as if all at once.
fn again(lowering: &mut Lowering<'_, '_>, arguments: Vec<Expression>) {
    let (mut set, mut assignments) = (HashSet::new(), Vec::new());
    for (index, mut argument) in arguments.into_iter().enumerate() {
        let name = &lowering.frame.parameters[index].text;
        if argument.text != *name {
            if identifiers(&argument.text).any(|used| set.contains(used)) {
                argument = lowering.body.copy(argument, &mut lowering.module.helpers.layouts);
            }
            set.insert(name.as_str());
            assignments.push(Line::Assign { name: name.clone(), value: argument.text });
            lowering.frame.is_changed[index] = true;
        }
    }
    assignments.into_iter().for_each(|assignment| lowering.body.line(assignment));
    lowering.frame.exits.push((lowering.body.gap(), Exit::Again));
}

pub fn give_back(lowering: &mut Lowering<'_, '_>, value: Expression) {
    let exit = Exit::Return { value, after_a_hold: lowering.body.holds > 0 };
    lowering.frame.exits.push((lowering.body.gap(), exit));
}

/// A statement that lets go of all that the function holds, but for these objects.
fn let_go(mark: &str, kept: &[String]) -> Line {
    Line::Statement(match kept.len() {
        0 => format!("lr_let_go(run, {mark});"),
        count => format!("lr_keep(run, {mark}, {count}, (void *[]){{{}}});", list(kept)),
    })
}

pub fn end(lowering: Lowering<'_, '_>) -> Routine {
    let Lowering { facts, module, mut body, frame, .. } = lowering;
    let layouts = &mut module.helpers.layouts;
    let (parameters, result) = facts.signature(facts.of(module.functions.get(frame.function).term).ty);
    let result = Some(result).filter(|&result| result != TypeId::UNIT && !parameters.is_empty());
    let loops = frame.exits.iter().any(|(_, exit)| matches!(exit, Exit::Again));
    let returns = frame.exits.iter().any(|(_, exit)| matches!(exit, Exit::Return { .. }));
    // What the entry holds is freed with the rest of the run.
    let mark = (body.holds > 0 && frame.function != ENTRY).then(|| body.scope.variable("mark"));
    let changed = frame.parameters.iter().zip(frame.is_changed).filter(|&(_, is_changed)| is_changed);
    let carried: Vec<String> = changed.flat_map(|(parameter, _)| layouts.owners(parameter)).collect();

    for (gap, exit) in frame.exits {
        let mut lines = Vec::new();
        let last = match exit {
            Exit::Again => {
                lines.extend(mark.as_ref().map(|mark| let_go(mark, &carried)));
                "continue;".to_owned()
            }
            Exit::Return { mut value, after_a_hold } => {
                if let Some(mark) = mark.as_ref().filter(|_| after_a_hold || loops) {
                    if value.level > Level::Name {
                        let (c_type, name) = (layouts.c_type(value.ty), body.scope.variable("result"));
                        let text = std::mem::replace(&mut value.text, name.clone());
                        value.level = Level::Name;
                        lines.push(Line::Declare { c_type, name, value: Some(text) });
                    }
                    lines.push(let_go(mark, &layouts.owners(&value)));
                }
                if result.is_some() { format!("return {value};") } else { "return;".to_owned() }
            }
        };
        lines.push(Line::Statement(last));
        body.fill(gap, Line::Several(lines));
    }

    let marking = mark.map(|name| Line::Declare { c_type: "size_t".into(), name, value: Some("run->held".to_owned()) });
    let prologue = marking.into_iter().chain(loops.then(|| Line::Open("for (;;)".to_owned())));
    body.fill(frame.prologue.expect("the function was begun"), Line::Several(prologue.collect()));
    if loops {
        body.line(Line::Close);
    }
    if let Some(result) = result.filter(|_| !returns) {
        body.statement(format!("return {};", layouts.zero(result)));
    }

    let (body, uses_run) = body.finish(frame.c_parameters.iter().map(|parameter| &*parameter.name));
    let callee = module.callees.get_mut(&frame.function).expect("the function can be reached");
    Routine {
        name: callee.name.clone(),
        takes_run: *callee.takes_run.get_or_insert(uses_run),
        parameters: frame.c_parameters,
        result: result.map(|result| layouts.c_type(result).to_string()),
        body,
        is_recursive: callee.is_recursive,
    }
}
