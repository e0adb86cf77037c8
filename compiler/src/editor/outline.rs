//! What a file defines at its top level.

use hashbrown::HashMap;
use lariat_vm::Span;

use super::describe::Description;
use super::{Analysis, Sort};
use crate::check::Referent;
use crate::syntax::{Definition, Expr, Identifier, Item, Pattern, Tree, TypeBody, TypeDeclaration, TypeExprId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub name: String,
    pub sort: Sort,
    pub detail: Option<String>,
    /// The whole definition, from its name or pattern.
    pub span: Span,
    pub name_span: Span,
    /// A type's constructors or fields.
    pub children: Vec<Symbol>,
}

pub(super) fn of(analysis: &Analysis) -> Vec<Symbol> {
    let Some(module) = &analysis.survey.main else { return Vec::new() };
    let variables = analysis.variables().map(|it| (analysis.program.tree[it].span, Referent::Variable(it)));
    let referents = variables.chain(analysis.survey.recorder.declarations.iter().copied()).collect();
    let outliner = Outliner { analysis, syntax: &module.tree, referents };
    let mut symbols = Vec::new();
    for item in &module.items {
        match item {
            Item::Let(definition) => symbols.extend(outliner.definition(definition)),
            Item::Types(declarations) => symbols.extend(declarations.iter().filter_map(|it| outliner.declaration(it))),
            Item::Import { path, span, qualifier } => symbols.extend(qualifier.map(|qualifier| Symbol {
                name: analysis.text(qualifier.name).to_owned(),
                sort: Sort::Module,
                detail: Some(path.clone()),
                span: span.to(qualifier.span),
                name_span: qualifier.span,
                children: Vec::new(),
            })),
            // A `.lar` file is one term, whose outer `let*`s are its top level.
            &Item::Expr(mut expr) => {
                while let Expr::Let { definition, body } = &module.tree[expr] {
                    symbols.extend(outliner.definition(definition));
                    expr = *body;
                }
            }
        }
    }
    symbols
}

struct Outliner<'a> {
    analysis: &'a Analysis,
    syntax: &'a Tree,
    /// By the span of the name where it is bound.
    referents: HashMap<Span, Referent>,
}

impl Outliner<'_> {
    fn definition(&self, definition: &Definition) -> Vec<Symbol> {
        let mut symbols = Vec::new();
        for binding in &definition.bindings {
            let (whole, mut pending) = (binding.span.to(self.syntax.span(binding.value)), vec![binding.pattern]);
            while let Some(pattern) = pending.pop() {
                match &self.syntax[pattern] {
                    &Pattern::Variable(name) => {
                        symbols
                            .extend(self.symbol(Identifier { name, span: self.syntax.pattern_span(pattern) }, whole));
                    }
                    Pattern::Tuple(parts) => pending.extend(parts.iter().rev()),
                    Pattern::Constructor(_, field) => pending.extend(field),
                    Pattern::Record(fields) => pending.extend(fields.iter().rev().map(|field| field.value)),
                    Pattern::Wildcard | Pattern::Literal(_) => {}
                }
            }
        }
        symbols
    }

    fn declaration(&self, declaration: &TypeDeclaration) -> Option<Symbol> {
        let part = |name: Identifier, ty: Option<TypeExprId>| {
            self.symbol(name, ty.map_or(name.span, |ty| self.syntax.type_span(ty)))
        };
        let children: Vec<Symbol> = match &declaration.body {
            TypeBody::Variant { constructors, .. } => {
                constructors.iter().filter_map(|constructor| part(constructor.name, constructor.field)).collect()
            }
            TypeBody::Record(fields) => fields.iter().filter_map(|field| part(field.name, Some(field.value))).collect(),
            &TypeBody::Alias(ty) => return part(declaration.name, Some(ty)),
        };
        let last = children.last().map_or(declaration.name.span, |child| child.span);
        Some(Symbol { children, detail: None, ..self.symbol(declaration.name, last)? })
    }

    /// `None` for a name that an unfinished item lacks.
    fn symbol(&self, Identifier { name, span }: Identifier, rest: Span) -> Option<Symbol> {
        let name = Some(self.analysis.text(name).to_owned()).filter(|name| !name.is_empty())?;
        let Description { sort, detail, .. } = self.analysis.describer().referent(*self.referents.get(&span)?);
        Some(Symbol { name, sort, detail, span: span.to(rest), name_span: span, children: Vec::new() })
    }
}
