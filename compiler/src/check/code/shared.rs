//! Top-level functions that serve both stages.
//!
//! Such a function is checked a second time, as code, when a quote first mentions it. The result is a hidden top-level
//! variable that holds the closed code `let f … = … in ()`, which is defined just before the item that needs it. A
//! program that never mentions its functions in code pays only for remembering the names that they use.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use lariat_vm::Span;

use super::quote::{OpenQuote, Tagging};
use super::{QuoteChecker, Shaped};
use crate::cc::{Pattern, Tree, Variable};
use crate::check::chain::{Chain, Link};
use crate::check::environment::{Environment, FieldSet, NamedType, StagedVariable};
use crate::check::{Annotations, Checker, Context, Findings, Typed, explain};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::symbols::{ConstructorId, Name, VariantId};
use crate::syntax::{Definition, ExprId, Module};
use crate::types::{Classifier, TypeId};

/// A name that a definition uses, and what it stood for there.
#[derive(Clone, Debug)]
pub(in crate::check) enum Mention {
    Variable(Name, Variable),
    Type(Name, NamedType),
    Constructor(Name, ConstructorId),
    Record(FieldSet, VariantId),
}

/// The names from outside it that a top-level definition uses. They are all that it needs of its environment.
#[derive(Debug)]
pub(in crate::check) struct Mentions {
    /// The first variable that the definition itself binds.
    first_own: Variable,
    names: Vec<Mention>,
}

impl Mentions {
    /// For the definition that will be added to `tree` next.
    pub fn before(tree: &Tree) -> Mentions {
        Mentions { first_own: Variable::new(tree.variable_count()), names: Vec::new() }
    }

    pub fn add(&mut self, mention: Mention) {
        if !matches!(mention, Mention::Variable(_, variable) if variable >= self.first_own) {
            self.names.push(mention);
        }
    }
}

/// A top-level definition of functions, with enough to check it again.
#[derive(Debug)]
struct Group {
    module: Arc<Module>,
    definition: Definition,
    variables: Vec<Variable>,
    mentions: Vec<Mention>,
}

/// A group that has been checked as code.
#[derive(Clone, Debug)]
struct Staged {
    definition: Variable,
    types: Vec<TypeId>,
}

/// One function, as code uses it.
pub(super) struct SharedFunction {
    pub group: Variable,
    pub member: u32,
    /// The hidden variable that holds its group's code.
    pub definition: Variable,
    pub ty: TypeId,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct SharedFunctions {
    /// The group of each top-level function, and its position there.
    groups: HashMap<Variable, (Arc<Group>, u32)>,
    /// The groups that the current source has used, by their first variable. `Err` tells why one is not code.
    staged: HashMap<Variable, Result<Staged, Box<Diagnostic>>>,
    /// The hidden definitions that the current item needs.
    waiting: Vec<(Link, Span)>,
}

impl SharedFunctions {
    /// Hidden variables do not outlast their source, so each source has its own. Reifying tells that they are the same.
    pub fn begin_source(&mut self) {
        self.staged.clear();
        self.waiting.clear();
    }

    /// Some variables, and those that code needs if it uses the functions among them.
    pub fn with_mentioned(&self, variables: impl Iterator<Item = Variable>) -> HashSet<Variable> {
        let (mut all, mut pending) = (HashSet::new(), Vec::from_iter(variables));
        let mut groups = HashSet::new();
        while let Some(variable) = pending.pop() {
            all.insert(variable);
            if let Some((group, _)) = self.groups.get(&variable).filter(|(group, _)| groups.insert(group.variables[0]))
            {
                pending.extend(group.mentions.iter().filter_map(|mention| match *mention {
                    Mention::Variable(_, variable) => Some(variable),
                    Mention::Type(..) | Mention::Constructor(..) | Mention::Record(..) => None,
                }));
            }
        }
        all
    }

    /// Adds the hidden definitions that must come before the item that has just been checked.
    pub fn define_waiting(&mut self, chain: &mut Chain) {
        self.waiting.drain(..).for_each(|(link, span)| chain.push(link, span));
    }
}

/// Remembers a top-level definition of functions, in case code should mention one.
pub(in crate::check) fn offer_to_code(
    checker: &mut Checker<'_>,
    definition: &Definition,
    link: Link,
    mentions: Mentions,
) {
    let tree = &checker.program.tree;
    let variables = match link {
        Link::Let { pattern, .. } => tree.pattern_variables(pattern).to_vec(),
        Link::LetRec { bindings, .. } => tree[bindings].iter().map(|binding| binding.variable).collect(),
        Link::Drop(_) => return,
    };
    let mentions = mentions.names;
    let group = Arc::new(Group { module: checker.module.clone(), definition: definition.clone(), variables, mentions });
    for (&variable, member) in group.variables.iter().zip(0..) {
        checker.shared.groups.insert(variable, (group.clone(), member));
    }
}

/// A meta variable that cannot be lifted, as a function of both stages. `None` after a report.
pub(super) fn as_code(
    checker: &mut Checker<'_>,
    variable: Variable,
    name: Name,
    expr: ExprId,
) -> Option<SharedFunction> {
    let Some((group, member)) = checker.shared.groups.get(&variable).cloned() else {
        checker.report(|explainer| explainer.meta_variable_in_code(variable, name, expr));
        return None;
    };
    let first = group.variables[0];
    if !checker.shared.staged.contains_key(&first) {
        let staged = stage(checker, &group);
        checker.shared.staged.insert(first, staged);
    }
    match &checker.shared.staged[&first] {
        Ok(Staged { definition, types }) => {
            return Some(SharedFunction { group: first, member, definition: *definition, ty: types[member as usize] });
        }
        Err(limit) if limit.kind == DiagnosticKind::Limit => checker.findings.add_limit(Diagnostic::clone(limit)),
        Err(cause) => {
            let cause = Diagnostic::clone(cause);
            checker
                .report(|explainer| explain::function_is_not_code(explainer.text(name), explainer.span(expr), cause));
        }
    }
    None
}

/// Checks a group as code, among the names that it had as a meta term.
fn stage(outer: &mut Checker<'_>, group: &Group) -> Result<Staged, Box<Diagnostic>> {
    let (mut environment, mut findings) = (Environment::default(), Findings::default());
    for mention in &group.mentions {
        match *mention {
            Mention::Variable(name, variable) => environment.values.bind(name, StagedVariable::Meta(variable)),
            Mention::Type(name, ty) => environment.types.bind(name, ty),
            Mention::Constructor(name, constructor) => environment.constructors.bind(name, constructor),
            Mention::Record(ref fields, record) => environment.records.bind(fields.clone(), record),
        }
    }
    let mut annotations = Annotations::default();
    let mut checker = Checker::new(Context {
        program: outer.program,
        module: &group.module,
        environment: &mut environment,
        predefined: outer.predefined,
        imported: outer.imported,
        static_only: outer.static_only,
        findings: &mut findings,
        annotations: &mut annotations,
        shared: outer.shared,
        recorder: None,
    });
    let span = checker.definition_span(&group.definition);
    let (code, types) = quote_definition(&mut checker, &group.definition, span);
    if let Some(position) = types.iter().position(|&ty| checker.types().facts(ty).holds_late) {
        checker.report(|_| explain::late_function_type(group.definition.bindings[position].span));
    }
    let definition = checker.add_variable(None, code.ty, span);
    if findings.error_count() > 0 {
        return Err(Box::new(findings.into_diagnostics().swap_remove(0)));
    }
    let pattern = outer.program.tree.add_pattern(Pattern::Variable(definition), span);
    outer.annotations.shared_definitions.push(span);
    outer.shared.waiting.push((Link::Let { pattern, scope: None, value: code.term }, span));
    Ok(Staged { definition, types })
}

/// ``` ``let definition in ()''ε ```, and the types of the variables that it binds.
fn quote_definition(checker: &mut Checker<'_>, definition: &Definition, span: Span) -> (Typed, Vec<TypeId>) {
    let quote = OpenQuote { span, tagging: Tagging::Written(span), root: Classifier::Empty };
    let mut inside = QuoteChecker::open(checker, quote);
    let (outside, mut openings) = (inside.outside(), Vec::new());
    inside.definition(definition, span, &mut openings);
    let unit = Typed::unit(&mut inside.checker.program.tree, span);
    let code = inside.close(outside, openings, Shaped { term: unit.term, shape: unit.ty.into() });
    let quoted = inside.finish(code);
    let tree = &checker.program.tree;
    let variables = tree.binders(code.term).into_iter().flat_map(|binder| binder.variables);
    (quoted, variables.map(|variable| tree[variable].ty).collect())
}
