//! Finds the functions of first-order code, and refuses other code.
//!
//! Each function that a `let` names becomes a C function. It takes all its curried parameters at once, and then the
//! variables from outside it that it, or any function that it calls, uses.

use hashbrown::{HashMap, HashSet};
use lariat_vm::{Builtin, Counted, Limit, Span, id_type};

use super::facts::Facts;
use super::syntax::Effect;
use super::{Refusal, builtins};
use crate::cc::{Overloaded, Pattern, Term, TermId, Variable};
use crate::types::TypeId;

/// As many as the VM allows.
const MOST_CAPTURES: usize = 10_000_000;

id_type! {
    pub struct FunctionId;
}

/// The code as a whole.
pub const ENTRY: FunctionId = FunctionId::new(0);

pub struct Function {
    /// `None` for the entry.
    pub variable: Option<Variable>,
    /// What the parameters are applied to.
    pub term: TermId,
    pub captures: Vec<Variable>,
    callees: Vec<FunctionId>,
}

pub struct Functions {
    functions: Vec<Function>,
    ids: HashMap<Variable, FunctionId>,
    /// Those that the entry can reach. A function comes after those that it calls, unless they are recursive.
    pub order: Vec<FunctionId>,
    /// For each variable, whether it names a new cell, and is used only by `!` and `:=`.
    is_confined: Vec<bool>,
}

impl Functions {
    pub fn find(facts: &Facts<'_>, root: TermId) -> Result<Functions, Refusal> {
        let count = facts.tree.variable_count();
        let entry = Function { variable: None, term: root, captures: Vec::new(), callees: Vec::new() };
        let found = Functions {
            functions: vec![entry],
            ids: HashMap::new(),
            order: Vec::new(),
            is_confined: vec![false; count],
        };
        let is_program = !facts.is_function(facts.of(root).ty);
        let (owners, uses, pending) = (vec![ENTRY; count], Vec::new(), Vec::new());
        let mut finder = Finder { facts, found, owners, uses, pending, is_program };
        finder.walk(root)?;
        finder.keep_reachable();
        finder.capture()?;
        Ok(finder.found)
    }

    pub fn get(&self, id: FunctionId) -> &Function {
        &self.functions[id.index()]
    }

    pub fn named(&self, variable: Variable) -> Option<FunctionId> {
        self.ids.get(&variable).copied()
    }

    /// Whether a cell is reached only through this variable, and so cannot outlive it.
    pub fn is_confined(&self, cell: Variable) -> bool {
        self.is_confined[cell.index()]
    }
}

/// What becomes of a term's value.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// It is an operand of the term with this span.
    Operand(Span),
    /// It is given all its arguments.
    Called,
    /// It is read by `!`, or written by `:=`.
    Cell,
    /// A `let` names it as this function.
    Defines(FunctionId),
}

enum Step {
    Visit(TermId, FunctionId, Role),
    Finish(FunctionId),
}

struct Finder<'a> {
    facts: &'a Facts<'a>,
    found: Functions,
    /// The function whose body binds each variable.
    owners: Vec<FunctionId>,
    uses: Vec<(FunctionId, Variable)>,
    pending: Vec<Step>,
    is_program: bool,
}

impl Finder<'_> {
    fn walk(&mut self, root: TermId) -> Result<(), Refusal> {
        self.pending = vec![Step::Finish(ENTRY), Step::Visit(root, ENTRY, Role::Called)];
        while let Some(step) = self.pending.pop() {
            match step {
                Step::Finish(function) => self.found.order.push(function),
                Step::Visit(term, within, role) => {
                    let start = self.pending.len();
                    self.visit(term, within, role)?;
                    self.pending[start..].reverse();
                }
            }
        }
        Ok(())
    }

    /// Pushes the steps for the term's parts in the order that they are to be taken.
    fn visit(&mut self, term: TermId, within: FunctionId, role: Role) -> Result<(), Refusal> {
        let (facts, tree) = (self.facts, self.facts.tree);
        let (span, is_function) = (tree.span(term), facts.is_function(facts.of(term).ty));
        match role {
            Role::Defines(function) if facts.continuation(term).is_none() => {
                if facts.of(term).effect != Effect::None {
                    return Err(Refusal::closure("a function that is computed and kept", span));
                }
                self.pending.extend([Step::Visit(term, function, Role::Called), Step::Finish(function)]);
                return Ok(());
            }
            Role::Operand(user) if is_function => {
                // A variable's span is that of its binder.
                let span = if matches!(tree[term], Term::Variable(_)) { user } else { span };
                return Err(Refusal::closure("a function that is used as a value", span));
            }
            _ => {}
        }
        for binder in tree.binders(term) {
            binder.variables.iter().for_each(|variable| self.owners[variable.index()] = within);
        }
        let operand = Role::Operand(span);
        let passed_on = if is_function { role } else { operand };
        let parts: Vec<(TermId, Role)> = match tree[term] {
            Term::Variable(variable) => return self.variable(variable, within, role),
            Term::Builtin(builtin) | Term::Abort { builtin, .. } if builtins::translation(builtin).is_none() => {
                return Err(Refusal::new(format!("`{}`", builtin.name()), span));
            }
            Term::Builtin(Builtin::Exit) | Term::Abort { builtin: Builtin::Exit, .. } if !self.is_program => {
                return Err(Refusal::new("`exit` inside a function", span));
            }
            Term::Overloaded { operation: Overloaded::Hash, .. } => return Err(Refusal::new("`hash`", span)),
            Term::Host(_) => return Err(Refusal::new("a function that the host registered", span)),
            Term::Deref(_) | Term::Index { .. } | Term::Field { .. } if is_function => {
                return Err(Refusal::closure("a function that is kept in data", span));
            }
            Term::Lambda { parameter, .. } if facts.is_function(tree[parameter].ty) => {
                return Err(Refusal::closure("a parameter that is a function", tree[parameter].span));
            }
            Term::Lambda { body, .. } => vec![(body, Role::Called)],
            Term::Apply(..) => {
                let (function, arguments) = facts.spine(term);
                self.check_order(function, &arguments, span)?;
                [(function, Role::Called)]
                    .into_iter()
                    .chain(arguments.into_iter().map(|part| (part, operand)))
                    .collect()
            }
            Term::Let { pattern, value, body, .. } => match tree[pattern] {
                Pattern::Variable(variable) if facts.definition(variable).is_some() => {
                    vec![(value, self.declare(variable)), (body, passed_on)]
                }
                pattern => {
                    if let (Pattern::Variable(cell), Term::Ref(..)) = (pattern, tree[value]) {
                        self.found.is_confined[cell.index()] = true;
                    }
                    vec![(value, operand), (body, passed_on)]
                }
            },
            Term::LetRec { bindings, body, .. } => {
                let values = tree[bindings].iter().map(|binding| (binding.value, self.declare(binding.variable)));
                values.chain([(body, passed_on)]).collect()
            }
            Term::Sequence(first, second) => vec![(first, operand), (second, passed_on)],
            Term::If { condition, then, otherwise } => {
                vec![(condition, operand), (then, passed_on), (otherwise, passed_on)]
            }
            Term::Deref(cell) => vec![(cell, Role::Cell)],
            Term::Assign { cell, value } => vec![(cell, Role::Cell), (value, operand)],
            // Only its arms can be functions, since a guard is a `Bool`.
            Term::Match { subject, .. } => {
                let rest = tree.children(term).into_iter().skip(1).map(|part| (part, passed_on));
                [(subject, operand)].into_iter().chain(rest).collect()
            }
            _ => tree.children(term).into_iter().map(|part| (part, operand)).collect(),
        };
        self.pending.extend(parts.into_iter().map(|(part, role)| Step::Visit(part, within, role)));
        Ok(())
    }

    fn declare(&mut self, variable: Variable) -> Role {
        let id = FunctionId::new(self.found.functions.len());
        let term = self.facts.definition(variable).expect("the variable names a function");
        self.found.functions.push(Function { variable: Some(variable), term, captures: vec![], callees: vec![] });
        self.found.ids.insert(variable, id);
        Role::Defines(id)
    }

    fn variable(&mut self, variable: Variable, within: FunctionId, role: Role) -> Result<(), Refusal> {
        let info = self.facts.tree[variable];
        if let Some(callee) = self.found.named(variable) {
            self.found.functions[within.index()].callees.push(callee);
        } else if self.facts.is_function(info.ty) {
            return Err(Refusal::closure("a function that is kept in data", info.span));
        } else {
            self.found.is_confined[variable.index()] &= role == Role::Cell;
            if info.ty != TypeId::UNIT && self.owners[variable.index()] != within {
                self.uses.push((within, variable));
            }
        }
        Ok(())
    }

    /// C evaluates every argument before the function begins. That must not show, beyond which of two errors is met.
    fn check_order(&self, function: TermId, arguments: &[TermId], span: Span) -> Result<(), Refusal> {
        let head = self.facts.of(function);
        let overtaking = &arguments[usize::from(head.effect == Effect::None)..];
        let late = overtaking.iter().map(|&argument| self.facts.of(argument).effect).max().unwrap_or_default();
        if head.early.min(late) != Effect::None && head.early.max(late) == Effect::Acts {
            let what = "a call whose function does some work before a later argument is evaluated";
            return Err(Refusal::new(what, span).with_help("name the arguments with `let` before the call"));
        }
        Ok(())
    }

    fn keep_reachable(&mut self) {
        let functions = &mut self.found.functions;
        let (mut is_reached, mut pending) = (vec![false; functions.len()], vec![ENTRY]);
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_reached[id.index()], true) {
                let callees = &mut functions[id.index()].callees;
                callees.sort_unstable();
                callees.dedup();
                pending.extend_from_slice(callees);
            }
        }
        self.found.order.retain(|id| is_reached[id.index()]);
    }

    /// Passes each use of an outer variable up the calls, as far as the function that binds it.
    fn capture(&mut self) -> Result<(), Refusal> {
        let functions = &mut self.found.functions;
        let mut callers = vec![Vec::new(); functions.len()];
        for &caller in &self.found.order {
            functions[caller.index()].callees.iter().for_each(|callee| callers[callee.index()].push(caller));
        }
        let mut seen = HashSet::new();
        while let Some((function, variable)) = self.uses.pop() {
            if self.owners[variable.index()] != function && seen.insert((function, variable)) {
                if seen.len() > MOST_CAPTURES {
                    return Err(Limit::Capacity { what: Counted::Captures, most: MOST_CAPTURES }.into());
                }
                functions[function.index()].captures.push(variable);
                self.uses.extend(callers[function.index()].iter().map(|&caller| (caller, variable)));
            }
        }
        functions.iter_mut().for_each(|function| function.captures.sort_unstable());
        Ok(())
    }
}
