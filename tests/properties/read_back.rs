//! Printed code is a static program, and is the same term up to renaming.

use std::collections::HashSet;
use std::mem::discriminant;

use lariat_compiler::cc::{FieldPattern, Literal, Pattern, PatternId, Reified, Term, TermId, Tree, Variable};
use lariat_compiler::print::print_code;
use lariat_compiler::symbols::{ConstructorId, Name, Symbols};
use lariat_compiler::types::{TypeId, type_text};
use lariat_vm::Operator;
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use crate::engines::Program;
use crate::generate::{Dialect, Ending};
use crate::settings::holds;
use crate::shrink::Programs;

/// Lists a term's nodes in prefix order, with its variables numbered as they are met.
///
/// Printing regroups `;`, and has no notation that tells `-1` from `-(1)`, or infinity from `1.0 / 0.0`. So sequences
/// are flattened, and such constants are folded. A variable that is not used may be printed as `_`.
struct Outline<'a> {
    symbols: &'a Symbols,
    tree: &'a Tree,
    variables: Vec<Variable>,
    used: HashSet<Variable>,
    nodes: Vec<String>,
}

impl Outline<'_> {
    fn of(symbols: &Symbols, tree: &Tree, root: TermId) -> Vec<String> {
        let (mut used, mut pending) = (HashSet::new(), vec![root]);
        while let Some(term) = pending.pop() {
            pending.extend(tree.children(term));
            if let Term::Variable(variable) = tree[term] {
                used.insert(variable);
            }
        }
        let mut outline = Outline { symbols, tree, variables: Vec::new(), used, nodes: Vec::new() };
        outline.term(root);
        outline.nodes
    }

    fn constant(&self, term: TermId) -> Option<Literal> {
        match self.tree[term] {
            Term::Literal(literal) => Some(literal),
            Term::Negate(_, operand) => match self.constant(operand)? {
                Literal::Int(number) => Some(Literal::Int(-number)),
                Literal::Float(number) => Some(Literal::Float(-number)),
                _ => None,
            },
            Term::Binary(Operator::Divide, _, left, right) => match (self.constant(left)?, self.constant(right)?) {
                (Literal::Float(left), Literal::Float(right)) if right == 0.0 => Some(Literal::Float(left / right)),
                _ => None,
            },
            _ => None,
        }
    }

    fn literal(&self, literal: Literal) -> String {
        if let Literal::String(text) = literal { format!("{:?}", &self.tree[text]) } else { format!("{literal:?}") }
    }

    fn ty(&self, ty: TypeId) -> String {
        type_text(self.symbols, self.tree, ty, usize::MAX)
    }

    fn variable(&mut self, variable: Variable) -> String {
        let number = self.variables.iter().position(|&met| met == variable).unwrap_or_else(|| {
            self.variables.push(variable);
            self.variables.len() - 1
        });
        format!("{number} : {}", self.ty(self.tree[variable].ty))
    }

    fn names(&self, names: impl IntoIterator<Item = Name>) -> String {
        names.into_iter().map(|name| self.symbols.names.text(name)).collect::<Vec<_>>().join(" ")
    }

    fn constructor(&self, constructor: ConstructorId) -> String {
        self.names([self.symbols.constructors[constructor.index()].name])
    }

    fn pattern(&mut self, pattern: PatternId) -> String {
        let head = match self.tree[pattern] {
            Pattern::Variable(variable) if self.used.contains(&variable) => self.variable(variable),
            Pattern::Variable(_) | Pattern::Wildcard => "_".to_owned(),
            Pattern::Literal(literal) => self.literal(literal),
            Pattern::Tuple(_) => "tuple".to_owned(),
            Pattern::Alternatives(_) => "alternatives".to_owned(),
            Pattern::Constructor(constructor, _) => self.constructor(constructor),
            Pattern::Record { ty, fields } => {
                self.ty(ty) + &self.names(self.tree[fields].iter().map(|&FieldPattern { name, .. }| name))
            }
            cast @ (Pattern::Cast { .. } | Pattern::Widen { .. }) => format!("{cast:?}"),
        };
        let parts: Vec<String> = self.tree.subpatterns(pattern).into_iter().map(|part| self.pattern(part)).collect();
        format!("{head}({})", parts.join(", "))
    }

    fn statements(&self, term: TermId) -> Vec<TermId> {
        match self.tree[term] {
            Term::Sequence(first, second) => [self.statements(first), self.statements(second)].concat(),
            _ => vec![term],
        }
    }

    fn term(&mut self, term: TermId) {
        if let Some(constant) = self.constant(term) {
            return self.nodes.push(self.literal(constant));
        }
        let (tree, node) = (self.tree, self.tree[term]);
        let detail = match node {
            Term::Variable(variable) | Term::Lambda { parameter: variable, .. } | Term::For { variable, .. } => {
                self.variable(variable)
            }
            Term::Let { pattern, .. } => self.pattern(pattern),
            Term::LetRec { bindings, .. } => {
                tree[bindings].iter().map(|binding| self.variable(binding.variable)).collect()
            }
            Term::Match { arms, .. } => tree[arms]
                .iter()
                .map(|arm| format!("| {} {}", self.pattern(arm.pattern), arm.guard.is_some()))
                .collect(),
            Term::Construct(constructor, _) => self.constructor(constructor),
            Term::Record { ty, fields } | Term::Update { ty, fields, .. } => {
                self.ty(ty) + &self.names(tree[fields].iter().map(|field| field.name))
            }
            Term::Field { ty, name, .. } => self.ty(ty) + &self.names([name]),
            Term::Overloaded { operation, ty, .. } => format!("{operation:?} {}", self.ty(ty)),
            Term::Abort { builtin, ty, .. } => format!("{} {}", builtin.name(), self.ty(ty)),
            Term::Builtin(builtin) => builtin.name().to_owned(),
            Term::Binary(operator, base, ..) => format!("{operator:?} {base:?}"),
            Term::Array(ty, _) | Term::NewArray { element: ty, .. } | Term::Ref(ty, _) => self.ty(ty),
            _ => String::new(),
        };
        let children = if let Term::Sequence(..) = node { self.statements(term) } else { tree.children(term).to_vec() };
        self.nodes.push(format!("{:?}/{} {detail}", discriminant(&node), children.len()));
        children.into_iter().for_each(|child| self.term(child));
    }
}

impl Program {
    pub fn reads_back(&self, code: &Reified) -> TestCaseResult {
        let printed = print_code(&self.cc.symbols, code, usize::MAX).expect("the text has no limit");
        let copy = Program::check(&printed, Dialect::Static)?;
        let original = Outline::of(code.symbols(&self.cc.symbols), &code.tree, code.root);
        prop_assert_eq!(Outline::of(&copy.cc.symbols, &copy.cc.tree, copy.entry.root), original, "{}", printed);
        Ok(())
    }
}

#[test]
fn printed_code_reads_back() {
    holds(60, Programs(Dialect::Gradual, Ending::Code), |source| {
        let program = Program::gradual(&source)?;
        program.reads_back(&program.generated_code()?)
    });
}
