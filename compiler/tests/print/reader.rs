//! Reads a program as a term, resolving names but checking no types.

use lariat_compiler::cc::{self, Arm, Binding, FieldValue, List, Literal, Term, TermId, Variable};
use lariat_compiler::source::SourceMap;
use lariat_compiler::symbols::{Name, Names};
use lariat_compiler::syntax::{self, Definition, Expr, ExprId, Item, Notation, Parameter, ParameterKind, Pattern};
use lariat_vm::{Base, Builtin, Scalar, Span};

use crate::builder::Builder;

pub fn read(text: &str) -> (Builder, TermId) {
    let (mut sources, mut names) = (SourceMap::default(), Names::default());
    let file = sources.add("test", text).unwrap();
    let parsed = syntax::parse(&sources[file], Notation::Lrt, &mut names);
    assert_eq!((parsed.diagnostics, parsed.warnings), (vec![], vec![]), "{text}");
    let mut reader =
        Reader { syntax: &parsed.module.tree, names: &names, out: Builder::default(), bound: vec![], free: vec![] };
    let root = reader.items(&parsed.module.items);
    (reader.out, root)
}

struct Reader<'a> {
    syntax: &'a syntax::Tree,
    names: &'a Names,
    out: Builder,
    bound: Vec<(Option<Name>, Variable)>,
    free: Vec<(Option<Name>, Variable)>,
}

impl Reader<'_> {
    fn items(&mut self, items: &[Item]) -> TermId {
        match items {
            [Item::Expr(last)] => self.expr(*last),
            [Item::Expr(first), rest @ ..] => {
                let sequence = Term::Sequence(self.expr(*first), self.items(rest));
                self.out.add(sequence)
            }
            [Item::Let(definition), rest @ ..] => self.define(definition, |reader| reader.items(rest)),
            _ => panic!("not code"),
        }
    }

    fn variable(&mut self, name: Option<Name>) -> Variable {
        self.out.variable(name.and_then(|name| self.names.text(name).split("__").next()))
    }

    fn bind(&mut self, name: Option<Name>) -> Variable {
        let variable = self.variable(name);
        self.bound.push((name, variable));
        variable
    }

    fn lookup(&self, name: Name) -> Option<Variable> {
        self.free.iter().chain(&self.bound).rfind(|entry| entry.0 == Some(name)).map(|entry| entry.1)
    }

    fn define(&mut self, definition: &Definition, body: impl FnOnce(&mut Self) -> TermId) -> TermId {
        let (depth, syntax) = (self.bound.len(), self.syntax);
        let name =
            |it: &syntax::Binding| if let Pattern::Variable(name) = syntax[it.pattern] { Some(name) } else { None };
        let term = if definition.recursive {
            let variables: Vec<_> = definition.bindings.iter().map(|binding| self.bind(name(binding))).collect();
            let values = definition.bindings.iter().map(|binding| self.function(&binding.parameters, binding.value));
            let bindings: Vec<_> = values.zip(variables).map(|(value, variable)| Binding { variable, value }).collect();
            let group = Term::LetRec { bindings: self.out.tree.add_list(bindings), scope: None, body: body(self) };
            self.out.add(group)
        } else {
            let binding = &definition.bindings[0];
            let value = self.function(&binding.parameters, binding.value);
            let (variable, body) = (self.bind(name(binding)), body(self));
            self.out.bind(variable, value, body)
        };
        self.bound.truncate(depth);
        term
    }

    fn function(&mut self, parameters: &[Parameter], body: ExprId) -> TermId {
        let [first, rest @ ..] = parameters else { return self.expr(body) };
        let (name, parameter) = if let ParameterKind::Value { name, .. } = first.kind {
            let name = name.map(|name| name.name);
            (name, self.variable(name))
        } else {
            let unit = self.out.base(Base::Unit);
            (None, self.out.typed_variable(None, unit))
        };
        self.bound.push((name, parameter));
        let body = self.function(rest, body);
        self.bound.pop();
        self.out.add(Term::Lambda { parameter, scope: None, body })
    }

    /// The predefined name that a term is, if it is one.
    fn predefined(&self, expr: ExprId) -> &str {
        match self.syntax[expr] {
            Expr::Variable(name) if self.lookup(name).is_none() => self.names.text(name),
            _ => "",
        }
    }

    fn apply(&mut self, function: ExprId, argument: ExprId) -> Term {
        let int = self.out.base(Base::Int);
        match (self.predefined(function), &self.syntax[function]) {
            ("print", _) => Term::Print(self.expr(argument)),
            ("length", _) => Term::Length(self.expr(argument)),
            ("ref", _) => Term::Ref(int, self.expr(argument)),
            (_, &Expr::Apply(head, length)) if self.predefined(head) == "array" => {
                Term::NewArray { element: int, length: self.expr(length), value: self.expr(argument) }
            }
            _ => Term::Apply(self.expr(function), self.expr(argument)),
        }
    }

    /// Only numbers, `_`, and variables outside alternatives.
    fn pattern(&mut self, pattern: syntax::PatternId) -> cc::PatternId {
        let pattern = match self.syntax[pattern] {
            Pattern::Wildcard => cc::Pattern::Wildcard,
            Pattern::Variable(name) => cc::Pattern::Variable(self.bind(Some(name))),
            Pattern::Literal(Scalar::Int(number)) => cc::Pattern::Literal(Literal::Int(number)),
            ref other => panic!("not supported: {other:?}"),
        };
        self.out.tree.add_pattern(pattern, Span::default())
    }

    fn arm(&mut self, arm: &syntax::Arm) -> Arm {
        let depth = self.bound.len();
        let rows: Vec<_> = arm.alternatives.iter().map(|&row| self.pattern(row)).collect();
        let pattern = if let [only] = rows[..] {
            only
        } else {
            let rows = self.out.tree.add_list(rows);
            self.out.tree.add_pattern(cc::Pattern::Alternatives(rows), Span::default())
        };
        let (guard, body) = (arm.guard.map(|guard| self.expr(guard)), self.expr(arm.body));
        self.bound.truncate(depth);
        Arm { pattern, scope: None, guard, body }
    }

    fn field_name(&mut self, name: syntax::Identifier) -> Name {
        self.out.symbols.names.intern(self.names.text(name.name))
    }

    fn fields(&mut self, fields: &[syntax::Field<ExprId>]) -> List<FieldValue> {
        let field =
            |it: &syntax::Field<ExprId>| FieldValue { name: self.field_name(it.name), value: self.expr(it.value) };
        let fields: Vec<_> = fields.iter().map(field).collect();
        self.out.tree.add_list(fields)
    }

    fn expr(&mut self, expr: ExprId) -> TermId {
        let ty = self.out.base(Base::Int);
        let term = match self.syntax[expr].clone() {
            Expr::Literal(Scalar::Int(number)) => Term::Literal(Literal::Int(number)),
            Expr::Literal(Scalar::Float(number)) => Term::Literal(Literal::Float(number)),
            Expr::Literal(Scalar::Unit) => Term::Literal(Literal::Unit),
            Expr::Variable(_) if self.predefined(expr) == "sqrt" => Term::Builtin(Builtin::Sqrt),
            Expr::Variable(name) => Term::Variable(self.lookup(name).unwrap_or_else(|| {
                let variable = self.variable(Some(name));
                self.free.push((Some(name), variable));
                variable
            })),
            Expr::Lambda { parameters, body } => return self.function(&parameters, body),
            Expr::Apply(function, argument) => self.apply(function, argument),
            Expr::Let { definition, body } => return self.define(&definition, |reader| reader.expr(body)),
            Expr::Sequence(parts) => return self.items(&parts.iter().copied().map(Item::Expr).collect::<Vec<_>>()),
            Expr::If { condition, then, otherwise } => Term::If {
                condition: self.expr(condition),
                then: self.expr(then),
                otherwise: match otherwise {
                    Some(otherwise) => self.expr(otherwise),
                    None => self.out.add(Term::Literal(Literal::Unit)),
                },
            },
            Expr::For { variable, from, to, body, .. } => {
                let (from, to) = (self.expr(from), self.expr(to));
                let (variable, body) = (self.bind(variable.map(|name| name.name)), self.expr(body));
                self.bound.pop();
                Term::For { variable, scope: None, from, to, body }
            }
            Expr::Match { subject, arms } => {
                let (subject, arms) = (self.expr(subject), arms.iter().map(|arm| self.arm(arm)).collect::<Vec<_>>());
                Term::Match { subject, arms: self.out.tree.add_list(arms) }
            }
            Expr::Record(fields) => Term::Record { ty, fields: self.fields(&fields) },
            Expr::With { record, fields } => {
                Term::Update { ty, record: self.expr(record), fields: self.fields(&fields) }
            }
            Expr::Field { record, field } => {
                Term::Field { ty, record: self.expr(record), name: self.field_name(field) }
            }
            Expr::While { condition, body } => Term::While { condition: self.expr(condition), body: self.expr(body) },
            Expr::And(left, right) => Term::And(self.expr(left), self.expr(right)),
            Expr::Or(left, right) => Term::Or(self.expr(left), self.expr(right)),
            Expr::Binary(operator, left, right) => Term::Binary(operator, Base::Int, self.expr(left), self.expr(right)),
            Expr::Negate(operand) => Term::Negate(Base::Int, self.expr(operand)),
            Expr::Tuple(parts) => {
                let parts: Vec<_> = parts.iter().map(|&part| self.expr(part)).collect();
                Term::Tuple(self.out.tree.add_list(parts))
            }
            Expr::Index { array, index } => Term::Index { array: self.expr(array), index: self.expr(index) },
            Expr::SetIndex { array, index, value } => {
                Term::SetIndex { array: self.expr(array), index: self.expr(index), value: self.expr(value) }
            }
            Expr::Deref(cell) => Term::Deref(self.expr(cell)),
            Expr::Assign { cell, value } => Term::Assign { cell: self.expr(cell), value: self.expr(value) },
            other => panic!("not code: {other:?}"),
        };
        self.out.add(term)
    }
}
