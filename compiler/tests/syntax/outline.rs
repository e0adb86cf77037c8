//! A syntax tree as text in which all grouping is explicit. Items are separated by ` // `, and scopes follow `@`.

use lariat_compiler::symbols::Names;
use lariat_compiler::syntax::*;
use lariat_vm::Scalar;

pub fn outline(module: &Module, names: &Names) -> String {
    let outliner = Outliner { tree: &module.tree, names };
    joined(&module.items, " // ", |item| outliner.item(item))
}

fn joined<T>(parts: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    parts.iter().map(show).collect::<Vec<_>>().join(separator)
}

fn literal(value: &Scalar) -> String {
    match value {
        Scalar::Int(number) => number.to_string(),
        Scalar::Float(number) => format!("{number:?}"),
        Scalar::Bool(truth) => truth.to_string(),
        Scalar::Unit => "()".to_owned(),
        Scalar::String(text) => format!("{text:?}"),
    }
}

struct Outliner<'a> {
    tree: &'a Tree,
    names: &'a Names,
}

impl Outliner<'_> {
    fn name(&self, name: Identifier) -> &str {
        self.names.text(name.name)
    }

    fn scope(&self, scope: Option<Identifier>) -> String {
        scope.map_or(String::new(), |name| format!("@{}", self.name(name)))
    }

    fn annotation(&self, ty: Option<TypeExprId>) -> String {
        ty.map_or(String::new(), |ty| format!(":{}", self.ty(ty)))
    }

    fn classifier(&self, classifier: Classifier) -> &str {
        if let Classifier::Named(name) = classifier { self.name(name) } else { "∅" }
    }

    fn tag(&self, tag: Tag) -> &str {
        match tag {
            Tag::Omitted => "",
            Tag::Unknown(_) => "?",
            Tag::Static(classifier) => self.classifier(classifier),
        }
    }

    fn item(&self, item: &Item) -> String {
        let constructor = |it: &ConstructorDeclaration| format!("{}{}", self.name(it.name), self.annotation(it.field));
        let declaration = |it: &TypeDeclaration| {
            let body = match &it.body {
                TypeBody::Variant { constructors, .. } => joined(constructors, "|", constructor),
                TypeBody::Record(fields) => self.fields(fields, |ty| self.ty(ty)),
                TypeBody::Alias(ty) => format!("alias {}", self.ty(*ty)),
            };
            format!("{}={body}", self.name(it.name))
        };
        match item {
            Item::Let(definition) => self.definition(definition),
            Item::Types(declarations) => format!("type {}", joined(declarations, " and ", declaration)),
            Item::Expr(expr) => self.expr(*expr),
            Item::Import { path, qualifier: None, .. } => format!("import {path}"),
            Item::Import { path, qualifier: Some(name), .. } => format!("import {path} as {}", self.name(*name)),
        }
    }

    fn fields<T: Copy>(&self, fields: &[Field<T>], show: impl Fn(T) -> String) -> String {
        format!("{{{}}}", joined(fields, " ", |field| format!("{}={}", self.name(field.name), show(field.value))))
    }

    fn definition(&self, definition: &Definition) -> String {
        let binding = |it: &Binding| {
            let (pattern, parameters) = (self.pattern(it.pattern), self.parameters(&it.parameters));
            format!("{pattern}{parameters}{} = {}", self.annotation(it.annotation), self.expr(it.value))
        };
        let keyword = if definition.recursive { "rec" } else { "let" };
        format!("{keyword}{} {}", self.scope(definition.scope), joined(&definition.bindings, " and ", binding))
    }

    fn parameters(&self, parameters: &[Parameter]) -> String {
        joined(parameters, "", |parameter| {
            let kind = match parameter.kind {
                ParameterKind::Value { name, annotation } => {
                    format!("{}{}", name.map_or("_", |name| self.name(name)), self.annotation(annotation))
                }
                ParameterKind::Pattern { pattern, annotation } => self.pattern(pattern) + &self.annotation(annotation),
                ParameterKind::Unit => "()".to_owned(),
                ParameterKind::Classifier(name) => format!("[{}]", self.name(name)),
            };
            format!(" {kind}{}", self.scope(parameter.scope))
        })
    }

    fn form(&self, head: &str, parts: &[ExprId]) -> String {
        format!("({head} {})", joined(parts, " ", |&part| self.expr(part)))
    }

    fn expr(&self, expr: ExprId) -> String {
        match self.tree[expr].clone() {
            Expr::Literal(value) => literal(&value),
            Expr::Variable(name) => self.names.text(name).to_owned(),
            Expr::Constructor(name) => format!("#{}", self.names.text(name)),
            Expr::Lambda { parameters, body } => self.form(&format!("fun{}.", self.parameters(&parameters)), &[body]),
            Expr::Apply(function, argument) => self.form(&self.expr(function), &[argument]),
            Expr::Pipe { value, call } => self.form("|>", &[value, call]),
            Expr::Piped(_) => "_".to_owned(),
            Expr::Record(fields) => self.fields(&fields, |value| self.expr(value)),
            Expr::Field { record, field } => self.form(&format!(".{}", self.name(field)), &[record]),
            Expr::With { record, fields } => {
                format!("(with {} {})", self.expr(record), self.fields(&fields, |value| self.expr(value)))
            }
            Expr::Let { definition, body } => self.form(&format!("{} in", self.definition(&definition)), &[body]),
            Expr::Sequence(parts) => self.form(";", &parts),
            Expr::If { condition, then, otherwise: None } => self.form("if", &[condition, then]),
            Expr::If { condition, then, otherwise: Some(otherwise) } => self.form("if", &[condition, then, otherwise]),
            Expr::Match { subject, arms } => {
                let arm = |arm: &Arm| {
                    let alternatives = joined(&arm.alternatives, "|", |&pattern| self.pattern(pattern));
                    let guard = arm.guard.map_or(String::new(), |guard| format!(" if {}", self.expr(guard)));
                    format!(" | {alternatives}{}{guard} {}", self.scope(arm.scope), self.expr(arm.body))
                };
                format!("(match {}{})", self.expr(subject), joined(&arms, "", arm))
            }
            Expr::For { variable, scope, from, to, body, .. } => {
                let variable = variable.map_or("_", |name| self.name(name));
                self.form(&format!("for {variable}{}", self.scope(scope)), &[from, to, body])
            }
            Expr::While { condition, body } => self.form("while", &[condition, body]),
            Expr::And(left, right) => self.form("&&", &[left, right]),
            Expr::Or(left, right) => self.form("||", &[left, right]),
            Expr::Binary(operator, left, right) => self.form(operator.symbol(), &[left, right]),
            Expr::Negate(operand) => self.form("neg", &[operand]),
            Expr::Tuple(parts) => self.form(",", &parts),
            Expr::Array(parts) => self.form("[]", &parts),
            Expr::Index { array, index } => self.form(".", &[array, index]),
            Expr::SetIndex { array, index, value } => self.form("<-", &[array, index, value]),
            Expr::Ref(value) => self.form("new", &[value]),
            Expr::Deref(cell) => self.form("!", &[cell]),
            Expr::Assign { cell, value } => self.form(":=", &[cell, value]),
            Expr::Annotate(subject, ty) => format!("{}:{}", self.expr(subject), self.ty(ty)),
            Expr::Quote(code, tag) => format!("<{}>{}", self.expr(code), self.tag(tag)),
            Expr::Splice(code) => self.form("~", &[code]),
            Expr::Instantiate(subject, classifier) => {
                format!("{}[{}]", self.expr(subject), self.classifier(classifier))
            }
            Expr::Assume { lower, upper, body } => {
                self.form(&format!("{}<:{}", self.classifier(lower), self.classifier(upper)), &[body])
            }
            Expr::Discharge(subject) => self.form("•", &[subject]),
        }
    }

    fn pattern(&self, pattern: PatternId) -> String {
        match &self.tree[pattern] {
            Pattern::Wildcard => "_".to_owned(),
            Pattern::Variable(name) => self.names.text(*name).to_owned(),
            Pattern::Literal(value) => literal(value),
            Pattern::Tuple(parts) => format!("(, {})", joined(parts, " ", |&part| self.pattern(part))),
            Pattern::Record(fields) => self.fields(fields, |part| self.pattern(part)),
            Pattern::Constructor(name, None) => format!("#{}", self.name(*name)),
            Pattern::Constructor(name, Some(field)) => format!("(#{} {})", self.name(*name), self.pattern(*field)),
        }
    }

    fn ty(&self, ty: TypeExprId) -> String {
        match self.tree[ty].clone() {
            TypeExpr::Unknown => "?".to_owned(),
            TypeExpr::Base(base) => base.name().to_owned(),
            TypeExpr::Named(name) => format!("#{}", self.names.text(name)),
            TypeExpr::Function(parameter, result) => format!("(-> {} {})", self.ty(parameter), self.ty(result)),
            TypeExpr::Tuple(parts) => format!("(* {})", joined(&parts, " ", |&part| self.ty(part))),
            TypeExpr::Ref(content) => format!("(Ref {})", self.ty(content)),
            TypeExpr::Array(element) => format!("(Array {})", self.ty(element)),
            TypeExpr::Code(code, tag) => format!("<{}>{}", self.ty(code), self.tag(tag)),
            TypeExpr::Splice(operand) => self.form("~", &[operand]),
            TypeExpr::Forall(name, body) => format!("(∀{} {})", self.name(name), self.ty(body)),
            TypeExpr::Constraint(lower, upper, body) => {
                format!("({}<:{} {})", self.classifier(lower), self.classifier(upper), self.ty(body))
            }
        }
    }
}
