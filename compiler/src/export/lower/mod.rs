//! From a term to the statements of one C function, with a stack of tasks in place of recursion.
//!
//! A term whose value is a function is lowered together with all its arguments, so no function is ever a value.
//!
//! **Memory.** A C variable never counts as a reference. An object is *held* when it is made, and when a reference to
//! it is read from a cell or an array. A function lets go of what it held as it returns, and a loop at each turn.

mod calls;
mod control;
mod data;
mod operators;
mod patterns;

use std::rc::Rc;

use hashbrown::HashMap;

pub use self::calls::{Callee, parameter_variables};
use super::Refusal;
use super::body::{Body, Line};
use super::facts::Facts;
use super::functions::{ENTRY, FunctionId, Functions};
use super::helpers::Helpers;
use super::names::Scope;
use super::routine::Routine;
use super::syntax::{Expression, Level};
use crate::cc::{Literal, PatternId, Term, TermId, Variable};
use crate::types::TypeId;

/// Where a term's value goes.
#[derive(Clone, PartialEq)]
enum Destination {
    /// On the stack of operands.
    Operand,
    /// Likewise, but it is used before anything is written, so it need not be held.
    Glimpse,
    Nowhere,
    Variable(Rc<str>),
    /// It is the function's result, so no statement after this term runs.
    Return,
}

/// What a term is applied to, and where the result goes.
#[derive(Clone)]
struct Context {
    /// Atoms, the last first.
    arguments: Vec<Expression>,
    destination: Destination,
}

impl From<Destination> for Context {
    fn from(destination: Destination) -> Context {
        Context { arguments: Vec::new(), destination }
    }
}

enum Task {
    Lower(TermId, Context),
    /// Goes on with a term whose first operands are on the stack.
    Resume(TermId, Context),
    /// Lowers only the `let`s and statements before a function, which is written elsewhere.
    Preamble(TermId),
    /// Makes the newest operand fit to be written twice.
    Stabilise,
    Deliver(Expression, Destination),
    Bind(PatternId),
    BindCell(Variable),
    Write(Line),
    Close,
    Control(control::Step),
    Arm(patterns::Step),
    /// Prints the newest operand, as `lariat run` prints a program's value.
    PrintValue,
}

/// What the functions of one file share.
pub struct Module<'a> {
    pub facts: &'a Facts<'a>,
    pub functions: &'a Functions,
    pub helpers: Helpers<'a>,
    pub callees: HashMap<FunctionId, Callee>,
}

struct Lowering<'a, 'm> {
    facts: &'a Facts<'a>,
    module: &'m mut Module<'a>,
    body: Body<'m>,
    frame: calls::Frame,
    tasks: Vec<Task>,
    /// The atom that stands for each variable.
    values: HashMap<Variable, Expression>,
    /// The cells that are just C variables.
    cells: HashMap<Variable, Expression>,
}

/// The function as C. An entry with no parameters prints its value.
pub fn lower<'a>(module: &mut Module<'a>, file: &Scope<'_>, function: FunctionId) -> Result<Routine, Refusal> {
    let (facts, term) = (module.facts, module.functions.get(function).term);
    let (body, frame) = (Body::new(Scope::inside(file)), calls::Frame::new(function));
    let (tasks, values, cells) = Default::default();
    let mut lowering = Lowering { facts, module, body, frame, tasks, values, cells };
    let arguments = calls::begin(&mut lowering);
    if function == ENTRY && arguments.is_empty() {
        lowering.plan([Task::Lower(term, Destination::Operand.into()), Task::PrintValue]);
    } else {
        lowering.plan([Task::Lower(term, Context { arguments, destination: Destination::Return })]);
    }
    while let Some(task) = lowering.tasks.pop() {
        lowering.perform(task)?;
    }
    Ok(calls::end(lowering))
}

impl Lowering<'_, '_> {
    /// These are done next, in order.
    fn plan(&mut self, tasks: impl IntoIterator<Item = Task, IntoIter: DoubleEndedIterator>) {
        self.tasks.extend(tasks.into_iter().rev());
    }

    /// Evaluates operands in order, and then resumes the term.
    fn after_operands(&mut self, operands: &[TermId], term: TermId, context: Context) {
        self.tasks.push(Task::Resume(term, context));
        self.plan(operands.iter().map(|&operand| Task::Lower(operand, Destination::Operand.into())));
    }

    fn perform(&mut self, task: Task) -> Result<(), Refusal> {
        match task {
            Task::Lower(term, context) => self.start(term, context),
            Task::Resume(term, context) => self.resume(term, context),
            Task::Preamble(term) => {
                if let Some(rest) = self.facts.continuation(term) {
                    self.tasks.push(Task::Preamble(rest));
                    control::binding(self, term);
                }
            }
            Task::Stabilise => {
                let operand = self.body.pop();
                let operand = self.stable(operand);
                self.deliver(operand, Destination::Operand);
            }
            Task::Deliver(value, destination) => self.deliver(value, destination),
            Task::Bind(pattern) => patterns::bind(self, pattern)?,
            Task::BindCell(variable) => {
                let (name, value) = (self.name_for(variable), self.body.pop());
                let cell = self.body.declare(name, value, &mut self.module.helpers.layouts);
                self.cells.insert(variable, cell);
            }
            Task::Write(line) => self.body.line(line),
            Task::Close => {
                self.body.retract_else();
                self.body.line(Line::Close);
            }
            Task::Control(step) => control::perform(self, step),
            Task::Arm(step) => patterns::perform(self, step)?,
            Task::PrintValue => match self.body.pop() {
                value if value.ty == TypeId::UNIT => {}
                value => operators::print(self, value),
            },
        }
        Ok(())
    }

    fn start(&mut self, term: TermId, mut context: Context) {
        let tree = self.facts.tree;
        match tree[term] {
            Term::Literal(literal) => self.deliver(self.literal(literal), context.destination),
            Term::Variable(variable) if context.arguments.is_empty() => {
                self.deliver(self.value(variable), context.destination);
            }
            Term::Variable(_) | Term::Builtin(_) | Term::Apply(..) => {
                self.after_operands(&self.facts.spine(term).1, term, context);
            }
            Term::Lambda { parameter, body, .. } => {
                let argument = context.arguments.pop().expect("a function comes with all its arguments");
                if !self.values.contains_key(&parameter) {
                    self.define(parameter, argument);
                }
                self.tasks.push(Task::Lower(body, context));
            }
            Term::Let { body, .. } | Term::LetRec { body, .. } | Term::Sequence(_, body) => {
                self.tasks.push(Task::Lower(body, context));
                control::binding(self, term);
            }
            Term::If { condition: first, .. }
            | Term::Match { subject: first, .. }
            | Term::And(first, _)
            | Term::Or(first, _) => self.after_operands(&[first], term, context),
            Term::For { from, to, .. } => self.after_operands(&[from, to], term, context),
            Term::While { condition, body } => control::start_while(self, condition, body, context.destination),
            Term::Index { .. } | Term::SetIndex { .. } | Term::Length(_) | Term::Deref(_) | Term::Assign { .. } => {
                data::start_access(self, term, context);
            }
            _ => self.after_operands(&tree.children(term), term, context),
        }
    }

    fn resume(&mut self, term: TermId, context: Context) {
        let (tree, ty) = (self.facts.tree, self.facts.of(term).ty);
        let value = match tree[term] {
            Term::Variable(_) | Term::Builtin(_) | Term::Apply(..) => return calls::apply(self, term, context),
            Term::Abort { builtin, .. } => return calls::abort(self, builtin, ty, context.destination),
            Term::If { then, otherwise, .. } => return control::branch(self, then, otherwise, ty, context),
            Term::And(_, right) => return control::shortcut(self, Level::And, right, context.destination),
            Term::Or(_, right) => return control::shortcut(self, Level::Or, right, context.destination),
            Term::For { variable, body, .. } => return control::count(self, variable, body, context.destination),
            Term::Match { arms, .. } => return patterns::start_match(self, arms, ty, context),
            Term::Binary(operator, ..) => operators::binary(self, operator),
            Term::Negate(..) => operators::negate(self),
            Term::Overloaded { operation, .. } => operators::overloaded(self, operation),
            Term::Show(_) => operators::show(self),
            Term::Print(_) => {
                let value = self.body.pop();
                operators::print(self, value);
                Expression::unit()
            }
            Term::Tuple(parts) => data::tuple(self, tree[parts].len(), ty),
            Term::Record { fields, .. } => data::record(self, &tree[fields], false, ty),
            Term::Update { fields, .. } => data::record(self, &tree[fields], true, ty),
            Term::Field { name, .. } => data::field(self, name),
            Term::Construct(constructor, field) => data::construct(self, constructor, field.is_some(), ty),
            Term::Array(_, elements) => data::array_literal(self, &tree[elements], ty),
            Term::NewArray { .. } => data::new_array(self, ty),
            Term::Length(_) => self.body.pop().postfix(".length", ty),
            Term::Index { .. } => data::index(self, &context.destination),
            Term::SetIndex { .. } => data::set_index(self),
            Term::Ref(..) => data::new_cell(self, ty),
            Term::Deref(cell) => data::read_cell(self, cell, &context.destination),
            Term::Assign { cell, .. } => data::write_cell(self, cell),
            other => unreachable!("{other:?} has no operands, or is not first-order code"),
        };
        self.deliver(value, context.destination);
    }

    fn deliver(&mut self, mut value: Expression, destination: Destination) {
        if value.ty == TypeId::UNIT {
            self.body.discard(&std::mem::replace(&mut value, Expression::unit()));
        }
        match destination {
            Destination::Operand | Destination::Glimpse => self.body.push(value, &mut self.module.helpers.layouts),
            Destination::Nowhere => self.body.discard(&value),
            Destination::Variable(name) => self.body.line(Line::Assign { name: name.to_string(), value: value.text }),
            Destination::Return => calls::give_back(self, value),
        }
    }

    fn literal(&self, literal: Literal) -> Expression {
        match literal {
            Literal::Int(number) => Expression::int(number),
            Literal::Float(number) => Expression::float(number),
            Literal::Bool(truth) => Expression::new(truth.to_string(), Level::Constant, TypeId::BOOL),
            Literal::Unit => Expression::unit(),
            Literal::String(text) => Expression::string(&self.facts.tree[text]),
        }
    }

    /// A cell that is a C variable is only ever passed to a function that captures it, by its address.
    fn value(&self, variable: Variable) -> Expression {
        match (self.facts.tree[variable].ty, self.cells.get(&variable)) {
            (TypeId::UNIT, _) => Expression::unit(),
            (ty, Some(cell)) => cell.prefix("&", ty),
            (_, None) => self.values[&variable].clone(),
        }
    }

    fn name_for(&mut self, variable: Variable) -> String {
        match self.facts.name(variable) {
            Some(name) => self.body.scope.variable(name),
            None => self.body.scope.temporary(),
        }
    }

    fn define(&mut self, variable: Variable, value: Expression) {
        if value.ty != TypeId::UNIT {
            let name = self.name_for(variable);
            self.values.insert(variable, self.body.declare(name, value, &mut self.module.helpers.layouts));
        }
    }

    fn atom(&mut self, value: Expression) -> Expression {
        self.body.atom(value, &mut self.module.helpers.layouts)
    }

    /// As `atom`, but a member of a variable is left as it is.
    fn stable(&mut self, value: Expression) -> Expression {
        let is_member = value.level == Level::Postfix && !value.text.contains('(');
        if is_member && value.effect == Default::default() { value } else { self.atom(value) }
    }

    /// Notes that evaluating the expression leaves its objects held.
    fn held(&mut self, value: Expression) -> Expression {
        self.body.holds += usize::from(!self.module.helpers.layouts.is_flat(value.ty));
        value
    }
}
